"""Choosing the beats that are least disturbed by cries, speech and rubbing."""

from collections.abc import Sequence

import numpy as np

from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import Span

CLEAREST_COUNT = 6
# Beside a clean beat, one that is this much more disturbed is not worth hearing.
TOLERANCE_DB = 1.5
BAND_EDGES_HZ = (20, 100, 250, 600, 2000)
FRAME_S = 0.04
# Each cycle is measured at these places, counted in its four parts: 0 to 1 is S1, 1 to 2 systole, and so on.
PLACES = (0.5, 1.2, 1.5, 1.8, 2.5, 3.08, 3.2, 3.32, 3.44, 3.56, 3.68, 3.8, 3.92)
INAUDIBLE_DB = 50.0
CUT_SEARCH_S = 0.06


def clearest_cycles(recording: Recording, cycles: Sequence[Cycle], count: int = CLEAREST_COUNT) -> list[Cycle]:
    """At most ``count``, in order of time. Doubtful and unfinished cycles serve only if there are no others."""
    candidates = [cycle for cycle in cycles if cycle.complete and not cycle.doubtful] or list(cycles)
    if not candidates:
        return []
    scores_db = disturbance_db(recording, candidates)
    best = np.argsort(scores_db, kind="stable")[:count]
    return [candidates[index] for index in np.sort(best[scores_db[best] <= scores_db.min() + TOLERANCE_DB])]


def disturbance_db(recording: Recording, cycles: Sequence[Cycle]) -> Floats:
    """How far each cycle stands out from the others, over bands and places. A murmur is in all, so it costs nothing.

    Noise only adds, so the measure is the lower quartile. Falling short of it counts too: the chestpiece was loose.
    """
    size = max(8, round(FRAME_S * recording.rate_hz))
    frequencies_hz = np.fft.rfftfreq(size, 1 / recording.rate_hz)
    in_band = np.digitize(frequencies_hz, BAND_EDGES_HZ)[:, None] == np.arange(1, len(BAND_EDGES_HZ))
    window, powers = np.hanning(size), []
    for cycle in cycles:
        centres = np.rint(np.interp(PLACES, range(5), cycle.boundaries_s) * recording.rate_hz).astype(int)
        frames = recording.samples.take(centres[:, None] + np.arange(size) - size // 2, mode="clip")
        powers.append(np.abs(np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * window)) ** 2 @ in_band)
    floor = np.median(powers, axis=0).max() * 10 ** (-INAUDIBLE_DB / 10) + 1e-30
    levels_db = 10 * np.log10(np.array(powers) + floor)
    excess_db = levels_db - np.percentile(levels_db, 25, axis=0)
    return np.asarray(np.sqrt(np.mean(excess_db**2, axis=(1, 2))))


def joined_spans(recording: Recording, cycles: Sequence[Cycle]) -> Floats:
    """Rows of start and end, with neighbours merged. Cut a little before each S1, where it is quietest."""
    spans_s: list[Span] = []
    for cycle in cycles:
        touching = spans_s and cycle.start_s <= spans_s[-1][1]
        spans_s.append((spans_s.pop()[0] if touching else cycle.start_s, cycle.end_s))
    edges = np.rint(np.array(spans_s) * recording.rate_hz).astype(int)
    leads = np.arange(round(CUT_SEARCH_S * recording.rate_hz) + 1)
    slopes = np.diff(recording.samples.take(edges.reshape(-1, 1) - leads, mode="clip")) ** 2
    # One lead for every cut, so that the rhythm is kept.
    window = np.hanning(max(3, len(leads) // 4))
    lead = np.argmin(np.convolve(slopes.sum(axis=0), window, "valid")) + len(window) // 2
    return np.asarray(np.maximum(edges - lead, 0) / recording.rate_hz)
