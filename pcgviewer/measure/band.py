"""The signal that amplitudes are measured on."""

import numpy as np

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
        return np.asarray(bandpass(samples, RATE_HZ, LOW_HZ, HIGH_HZ), dtype=np.float32)

    return recording.derived("measure.heart_band", compute)
