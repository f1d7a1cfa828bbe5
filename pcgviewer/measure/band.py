"""The signal that amplitudes are measured on."""

from pcgviewer.dsp.blocks import in_blocks
from pcgviewer.dsp.resample import resample
from pcgviewer.model.recording import Recording
from pcgviewer.model.types import Floats

RATE_HZ = 2000.0
LOW_HZ = 25.0
HIGH_HZ = 800.0


def heart_band(recording: Recording) -> Floats:
    """25 to 800 Hz at ``RATE_HZ``, so that neither baseline drift nor the file's sample rate changes a measurement."""

    def compute() -> Floats:
        from pcgviewer.dsp.filters import bandpass  # scipy.signal, which the window must not wait for

        samples = resample(recording.samples, recording.rate_hz, RATE_HZ)
        return in_blocks(lambda block: bandpass(block, RATE_HZ, LOW_HZ, HIGH_HZ), samples, RATE_HZ, RATE_HZ)

    return recording.derived("measure.heart_band", compute)
