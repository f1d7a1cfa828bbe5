"""S3, S4, clicks and opening snaps. The network finds them, and their place in the present cycle names them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pcgviewer.measure.band_beat import BandBeat
from pcgviewer.methods.neural.ensemble import FrameOutputs
from pcgviewer.methods.neural.filterbank import FRAME_RATE_HZ
from pcgviewer.methods.neural.heads import Heads, Thresholds
from pcgviewer.methods.neural.main_network import EXTRA_SOUNDS
from pcgviewer.methods.neural.pooling import edges_of, frames_of
from pcgviewer.methods.neural.snap import bump_after_s2
from pcgviewer.methods.neural.stretches import MIN_CYCLES_ALONE, SURE_IN_ONE_STRETCH, by_stretch
from pcgviewer.model.hedging import LIKELY_FROM
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import ExtraSound, Finding, Verdict

MARKED_FROM = 0.25
MIN_BEATS = 2
MOST_MEASURED_CYCLES = 24
# From the middle of S2, and for an S4 to the middle of S1.
SNAP_DELAY_S, S3_DELAY_S, S4_LEAD_S = (0.03, 0.13), (0.07, 0.3), (0.03, 0.25)
# What lies this near to the middle of S1 or S2 is that sound.
OWN_SOUND_S = 0.025
LENGTHS_S: dict[ExtraSound, float] = {"S3": 0.07, "S4": 0.06, "click": 0.04, "snap": 0.04}
# The network's own name for a sound stands wherever it fits. Where it does not, as after a swap, pitch decides.
_KINSHIP = np.array([[1, 0.5, 0.1, 0.2], [0.5, 1, 0.1, 0.2], [0.2, 0.2, 1, 0.5], [0.2, 0.2, 0.5, 1]])


class Beats(NamedTuple):
    """Each is ``(cycles, kinds)``. ``weights`` say how clearly a beat is heard, and are 0 where it has no room."""

    probabilities: Floats
    times_s: Floats
    weights: Floats

    def means(self) -> Floats:
        means = (self.probabilities * self.weights).sum(axis=0) / (self.weights.sum(axis=0) + 1e-9)
        return np.where((self.probabilities >= MARKED_FROM).sum(axis=0) >= MIN_BEATS, means, 0.0)


def find_extra_sounds(
    recording: Recording, outputs: FrameOutputs, cycles: Sequence[Cycle], thresholds: Thresholds
) -> list[Finding]:
    """Return a finding for each kind of extra sound, however unlikely. Only one over its threshold has spans."""

    def measure(own: Sequence[Cycle], frames: slice) -> tuple[Beats, Floats]:
        return (found := beats_of(outputs, own)), found.means()

    stretches = by_stretch(recording, cycles, (beats_of, outputs), measure)
    beats = Beats(*map(np.concatenate, zip(*(each for each, _ in stretches), strict=True)))
    means, counts = np.array([each for _, each in stretches]), [len(each.weights) for each, _ in stretches]
    surest = means[np.array(counts) >= MIN_CYCLES_ALONE].max(axis=0, initial=0)
    probabilities = np.where(surest >= SURE_IN_ONE_STRETCH, surest, beats.means())
    marked = (beats.probabilities >= MARKED_FROM) & np.repeat(means >= MARKED_FROM, counts, axis=0)
    findings = []
    for column, (kind, probability) in enumerate(zip(EXTRA_SOUNDS, probabilities.tolist(), strict=True)):
        least = thresholds.s3 if kind == "S3" else thresholds.extra_sound
        times_s, half_s = beats.times_s[marked[:, column] & (probability >= least), column], LENGTHS_S[kind] / 2
        findings.append(Finding(kind, tuple((max(0.0, t - half_s), t + half_s) for t in times_s.tolist()), probability))
    return findings


def with_faint_snap(found: list[Finding], beat: BandBeat, cycles: Sequence[Cycle], heads: Heads) -> list[Finding]:
    """Add a snap that shows only in the median beat. No beat shows it by itself, so it is never more than possible."""
    bump = None if any(each.spans_s for each in found if each.kind in ("S3", "snap")) else bump_after_s2(beat)
    probability = float(heads.by_name["snap"].probability(bump.features)) if bump else 0.0
    if not bump or probability < heads.thresholds.faint_snap:
        return found
    half_s = LENGTHS_S["snap"] / 2
    times_s = [time_s for cycle in cycles if (time_s := cycle.s2_start_s + bump.delay_s) + half_s < cycle.end_s]
    snap = Finding("snap", tuple((t - half_s, t + half_s) for t in times_s), probability * LIKELY_FROM * 0.99)
    return [snap if each.kind == "snap" else each for each in found]


def without_extra_sound(verdict: Verdict, finding: Finding) -> Verdict:
    """Take a sound out of the findings, and out of the column that lists it."""
    listed = "snap" if finding.kind == "split or snap" else finding.kind
    return replace(
        verdict,
        findings=tuple(each for each in verdict.findings if each is not finding),
        extra_sounds=tuple(each for each in verdict.extra_sounds or () if each != listed),
    )


def beats_of(outputs: FrameOutputs, cycles: Sequence[Cycle]) -> Beats:
    edges_s = edges_of(cycles)
    s1_s, s2_s = edges_s[:, :2].mean(axis=1), edges_s[:, 2:4].mean(axis=1)
    next_s1_s = edges_s[:, 4] + s1_s - edges_s[:, 0]
    frames = frames_of(np.append(s1_s, next_s1_s), len(outputs.legible))
    kinds = outputs.extra_sounds[frames]
    total = np.pad(kinds.sum(axis=1).clip(0, 1), 1)
    peaks = np.flatnonzero((total[1:-1] > total[:-2]) & (total[1:-1] >= total[2:]) & (total[1:-1] > 0.02))
    at_s = (frames.start + peaks + 0.5) / FRAME_RATE_HZ
    index = (np.searchsorted(s1_s, at_s) - 1).clip(0)
    after_s1_s, after_s2_s, before_s1_s = at_s - s1_s[index], at_s - s2_s[index], next_s1_s[index] - at_s
    complete = np.array([cycle.complete for cycle in cycles])
    in_diastole = (after_s2_s > OWN_SOUND_S) & (before_s1_s > OWN_SOUND_S)
    fits = np.column_stack(
        [
            in_diastole & _within(after_s2_s, S3_DELAY_S),
            in_diastole & _within(before_s1_s, S4_LEAD_S) & complete[index],
            (after_s1_s > OWN_SOUND_S) & (after_s2_s < -OWN_SOUND_S),
            in_diastole & _within(after_s2_s, SNAP_DELAY_S),
        ]
    )
    names = (kinds[peaks] @ _KINSHIP * fits).argmax(axis=1)
    probabilities, times_s = np.zeros((2, len(cycles), len(EXTRA_SOUNDS)))
    order = np.flatnonzero(fits.any(axis=1))
    order = order[np.argsort(total[peaks[order] + 1])]  # the strongest in a beat is written last
    probabilities[index[order], names[order]], times_s[index[order], names[order]] = (
        total[peaks[order] + 1],
        at_s[order],
    )
    legible = outputs.legible.take((np.column_stack([s1_s, s2_s]) * FRAME_RATE_HZ).astype(int), mode="clip").mean(
        axis=1
    )
    room = np.column_stack([complete, complete, np.ones(len(cycles)), complete])
    return Beats(probabilities, times_s, (0.05 + legible[:, None] ** 2) * np.maximum(room, probabilities))


def _within(values_s: Floats, range_s: tuple[float, float]) -> Floats:
    return np.asarray((range_s[0] <= values_s) & (values_s <= range_s[1]))
