"""The included cycles laid over one another, so that what repeats stands out from what does not."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pcgviewer.dsp.display import background_db
from pcgviewer.measure.band import HIGH_HZ, RATE_HZ, heart_band
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import State
from pcgviewer.model.types import Floats, Progress, no_progress
from pcgviewer.model.verdict import JudgedCycle

STEP_S = 0.004
LEAD_IN_S = 0.06
LONGEST_BEAT_S = 2.5
ENVELOPE_WINDOW_S = 0.024
SPECTRUM_WINDOW_S = 0.048
SPECTRUM_POINTS = 256
FLOOR_DB = -100.0
MIN_SPAN_DB = 20.0


@dataclass(frozen=True, eq=False)
class AverageBeat:
    """``times_s`` is 0 at the start of the sound that the cycles are aligned on.

    ``envelope`` is the median RMS envelope with its peak at 1, between its quartiles. ``spectrogram_db`` is the mean
    level, shaped (frequencies, times), with its peak at 0. ``boundaries_s`` holds the median starts of S1, systole, S2
    and diastole, and the end. ``peak_rms`` is what 1 stands for in the envelope, against full scale.
    """

    times_s: Floats
    envelope: Floats
    lower_quartile: Floats
    upper_quartile: Floats
    frequencies_hz: Floats
    spectrogram_db: Floats
    boundaries_s: tuple[float, ...]
    cycle_count: int
    peak_rms: float = 1.0


def average_beat(
    recording: Recording, cycles: Sequence[JudgedCycle], align_on: State = State.S1, progress: Progress = no_progress
) -> AverageBeat | None:
    """``None`` if no cycle is included. Each counts only up to its own end, so an early beat leaves no ghost."""
    included = [judged.cycle for judged in cycles if judged.included]
    if not included:
        return None
    anchors_s = np.array([cycle.span_s(align_on)[0] for cycle in included])
    own_boundaries_s = np.array([cycle.boundaries_s for cycle in included]) - anchors_s[:, None]
    boundaries_s = np.median(own_boundaries_s, axis=0)
    if any(complete := [cycle.complete for cycle in included]):
        boundaries_s[-1] = max(boundaries_s[-2], np.median(own_boundaries_s[complete, -1]))
    boundaries_s = boundaries_s.clip(-LONGEST_BEAT_S, LONGEST_BEAT_S)
    times_s = STEP_S * np.arange(np.ceil((boundaries_s[0] - LEAD_IN_S) / STEP_S), boundaries_s[-1] // STEP_S + 1)
    frequencies_hz = np.fft.rfftfreq(SPECTRUM_POINTS, 1 / RATE_HZ)
    frequencies_hz = frequencies_hz[frequencies_hz <= HIGH_HZ]

    band = heart_band(recording)
    envelopes = np.full((len(included), len(times_s)), np.nan, dtype=np.float32)
    level_sum_db = np.zeros((len(times_s), len(frequencies_hz)))
    for row, (anchor_s, own_s) in enumerate(zip(anchors_s, own_boundaries_s, strict=True)):
        progress(row / len(included))
        inside = (times_s >= own_s[0] - LEAD_IN_S - STEP_S) & (times_s <= own_s[-1] + STEP_S)
        centres_s = anchor_s + times_s[inside]
        envelopes[row, inside] = np.sqrt(np.sum(_frames(band, centres_s, ENVELOPE_WINDOW_S) ** 2, axis=1))
        spectra = np.fft.rfft(_frames(band, centres_s, SPECTRUM_WINDOW_S), SPECTRUM_POINTS)[:, : len(frequencies_hz)]
        # Levels are averaged, not powers: one knock would outweigh a hundred beats.
        level_sum_db[inside] += 20 * np.log10(np.abs(spectra) + 1e-9)

    counts = np.isfinite(envelopes).sum(axis=0)
    covered = counts > 0
    median, lower, upper = np.nanpercentile(envelopes[:, covered], [50, 25, 75], axis=0)
    peak = median.max() or 1.0
    level_db = (level_sum_db[covered] / counts[covered, None]).T
    return AverageBeat(
        times_s=times_s[covered],
        envelope=median / peak,
        lower_quartile=lower / peak,
        upper_quartile=upper / peak,
        frequencies_hz=frequencies_hz,
        spectrogram_db=np.maximum(level_db - level_db.max(), FLOOR_DB),
        boundaries_s=tuple(boundaries_s.tolist()),
        cycle_count=len(included),
        peak_rms=float(peak / np.linalg.norm(_window(ENVELOPE_WINDOW_S))),
    )


def over_background(beat: AverageBeat) -> Floats:
    """The spectrogram from 0 to 1, each frequency against its own background, so that high pitches are not blank."""
    floors_db, span_db = background_db(beat.spectrogram_db.T, 0.0, MIN_SPAN_DB)
    return np.asarray(np.clip((beat.spectrogram_db - floors_db[:, None]) / span_db, 0, 1))


def _window(length_s: float) -> Floats:
    return np.hanning(2 * round(length_s * RATE_HZ / 2) + 1)


def _frames(band: Floats, centres_s: Floats, length_s: float) -> Floats:
    """A Hann-windowed frame around each of the rising times. Beyond the recording there is silence."""
    window = _window(length_s)
    half = len(window) // 2
    centres = np.round(centres_s * RATE_HZ).astype(int)
    indices = np.arange(centres[0] - half, centres[-1] + half + 1)
    stretch = np.zeros(len(indices))
    real = (indices >= 0) & (indices < len(band))
    stretch[real] = band[indices[real]]
    return np.asarray(sliding_window_view(stretch, len(window))[centres - centres[0]] * window)
