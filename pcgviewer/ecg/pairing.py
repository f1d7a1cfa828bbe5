"""The R peaks that go with a recording: those of its ECG, if that is readable and in step with the sound."""

import numpy as np

from pcgviewer.dsp.blocks import in_blocks
from pcgviewer.dsp.envelopes import energy_envelope
from pcgviewer.dsp.filters import bandpass
from pcgviewer.dsp.resample import resample
from pcgviewer.ecg.detection import detect_r_peaks
from pcgviewer.model.r_peaks import RPeaks
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.types import Floats

OUT_OF_STEP = "the ECG is not in step with the sound"

SOUND_RATE_HZ, FRAME_RATE_HZ = 1000, 50
S1_BAND_HZ = (25.0, 200.0)
S1_WINDOW_S = 0.06
S1_LAGS_S = (-0.02, 0.18)
# The median beat has an S1 that is louder than this share of all frames. Another heart's R peaks give about 0.6.
LEAST_S1_RANK = 0.7


def r_peaks_of(recording: Recording) -> RPeaks | None:
    """``None`` with no ECG. One that cannot be used gives a ``fault`` and no peaks."""
    ecg = recording.ecg
    return recording.derived((r_peaks_of, ecg), lambda: paired_r_peaks(recording, ecg)) if ecg else None


def paired_r_peaks(recording: Recording, ecg: Trace) -> RPeaks:
    found = detect_r_peaks(ecg).within(0, recording.duration_s)
    if found.fault or _s1_rank(recording, np.array(found.times_s)) >= LEAST_S1_RANK:
        return found
    return RPeaks(fault=OUT_OF_STEP)


def _s1_rank(recording: Recording, peaks_s: Floats) -> float:
    """No segments are used, so that a swap cannot be put down to the ECG."""
    samples = resample(recording.samples, recording.rate_hz, SOUND_RATE_HZ)
    energy = np.ravel(in_blocks(_frame_energy, samples, SOUND_RATE_HZ, FRAME_RATE_HZ))
    lags = np.arange(round(S1_LAGS_S[0] * FRAME_RATE_HZ), round(S1_LAGS_S[1] * FRAME_RATE_HZ) + 1)
    frames = np.round(peaks_s * FRAME_RATE_HZ).astype(int)[:, None] + lags
    frames = frames[(frames[:, 0] >= 0) & (frames[:, -1] < len(energy))]
    if not len(frames):
        return 0.0
    # The ECG may be readable in only a part, where the sound may be louder or softer than in the rest.
    return float(np.mean(energy[frames.min() : frames.max() + 1] < np.median(energy[frames], axis=0).max()))


def _frame_energy(samples: Floats) -> Floats:
    band = bandpass(samples, SOUND_RATE_HZ, *S1_BAND_HZ, order=2)
    step = SOUND_RATE_HZ // FRAME_RATE_HZ
    return energy_envelope(band, SOUND_RATE_HZ, S1_WINDOW_S)[step // 2 :: step][None, : len(samples) // step]
