"""Which few seconds stand for a recording, in the patient view and in the report."""

from collections.abc import Sequence

import numpy as np

from pcgviewer.measure.band import RATE_HZ, heart_band
from pcgviewer.model.assessment import Mark
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import JudgedCycle

GRID_S = 0.1


def clearest_start_s(
    recording: Recording, cycles: Sequence[JudgedCycle], length_s: float, findings: Sequence[Mark] = ()
) -> float:
    """Where a strip holds the most kinds of finding, and then the most time in clear, included cycles."""
    good = [judged.cycle for judged in cycles if judged.included]
    latest_s = max(0.0, recording.duration_s - length_s)
    # A strip starts on a grid line, a little before an S1 or a finding.
    anchors_s = [0.0, *(cycle.start_s for cycle in good), *(finding.start_s for finding in findings)]
    starts_s = np.unique(np.floor(np.clip(np.array(anchors_s) - GRID_S, 0, latest_s) / GRID_S) * GRID_S)
    times_s = [0.0, *(time_s for cycle in good for time_s in (cycle.start_s, cycle.end_s))]
    gains = np.zeros(len(times_s))
    if good:
        gains[2::2] = _clarity(recording, good) * [cycle.duration_s for cycle in good]
    covered = np.interp([starts_s, starts_s + length_s], times_s, np.cumsum(gains))
    score = np.round((covered[1] - covered[0]) / length_s, 2)
    for kind in {finding.kind for finding in findings} - {"artefact"}:
        marks_s = np.sort([finding.start_s for finding in findings if finding.kind == kind])
        score += np.searchsorted(marks_s, starts_s + length_s - GRID_S) > np.searchsorted(marks_s, starts_s)
    return float(starts_s[np.argmax(score)])


def _clarity(recording: Recording, cycles: Sequence[Cycle]) -> Floats:
    """From 0 to 1. A breath or a knock makes a cycle louder than the rest, and a lifted chestpiece makes it fainter."""
    sound = heart_band(recording)
    spans = (sound[int(cycle.start_s * RATE_HZ) : int(cycle.end_s * RATE_HZ) + 1] for cycle in cycles)
    levels = np.array([np.abs(span).sum() / max(len(span), 1) for span in spans]) + 1e-12
    usual = np.median(levels)
    similarity = np.minimum(levels / usual, usual / levels)
    return np.asarray(similarity**2 * [0.5 + cycle.confidence / 2 for cycle in cycles])
