"""Measuring one murmur in the average beat: its start, peak and end, and from those its timing and shape.

As at the bedside, what counts is whether a gap parts the murmur from the heart sound at either end. So its course is
followed from the peak of one sound to the peak of the next, and not only between their segments.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pcgviewer.methods.neural.ensemble import FrameOutputs
from pcgviewer.methods.neural.filterbank import SHORT_CORNERS_HZ
from pcgviewer.methods.neural.head import Head
from pcgviewer.methods.neural.pooling import edges_of, frames_of, span_means
from pcgviewer.model.segmentation import Cycle, State
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import MurmurDescription, Pitch, Shape, Timing

SLICES = 24
STEP_S = 0.005
GRADE_FEATURE_COUNT = 4
BAND_CENTRES_HZ = np.array(SHORT_CORNERS_HZ[1:-1])
# A murmur that stands less far over the background has no course that can be measured.
MEASURABLE_DB = 4.0
# Past this, more contrast only means a quieter room.
MAX_CONTRAST_DB = 15.0
# A murmur lasts while it is within the first of its usual level, and is softer where it is under the second.
EDGE_DB, SOFTER_DB = -6.0, -3.0
SHORTEST_EXTENT = 0.02
# As shares of the phase.
EARLY_START, LATE_START, EARLY_END, LATE_END = 0.05, 0.3, 0.8, 0.92
LOW_PITCH_UP_TO_HZ, HIGH_PITCH_FROM_HZ = 110.0, 240.0
EXTRA_SOUND_FROM, EXTRA_SOUND_REACH_S = 0.3, 0.02
# A murmur that leaves a gap has to rise from it or fall into it.
_SHAPES: dict[Timing, Shape] = {"early": "decrescendo", "mid": "diamond", "late": "crescendo"}


@dataclass(frozen=True, eq=False)
class AverageBeat:
    """The median over the cycles, with each of the four parts stretched to its usual length.

    ``power`` is ``(4, SLICES, bands)``, and ``extra`` is ``(4, SLICES)``: the probability of an extra sound.
    """

    power: Floats
    extra: Floats
    lengths_s: Floats

    @classmethod
    def of(cls, outputs: FrameOutputs, cycles: Sequence[Cycle]) -> "AverageBeat":
        edges_s = edges_of([cycle for cycle in cycles if cycle.complete] or cycles)
        slice_edges_s = edges_s[:, :4, None] + np.diff(edges_s)[..., None] * np.linspace(0, 1, SLICES + 1)
        frames = frames_of(edges_s, len(outputs.short_db))
        columns = np.column_stack([10 ** (outputs.short_db[frames] / 10), outputs.extra_sounds[frames].sum(axis=1)])
        medians = np.median(span_means(columns, slice_edges_s, frames.start), axis=0)
        return cls(medians[..., :-1] + 1e-9, medians[..., -1], np.median(np.diff(edges_s), axis=0).clip(STEP_S))

    @property
    def background(self) -> Floats:
        return np.asarray(np.quantile(self.power[1::2], 0.15, axis=(0, 1)))

    @property
    def sounds(self) -> Floats:
        """The peaks of S1 and S2, ``(2, bands)``."""
        return np.asarray(self.power[::2].max(axis=1))

    def murmur(self, state: State, evidence: Floats) -> Floats:
        """Its power in each band. ``evidence`` is the network's, in even steps over the phase."""
        return np.asarray(
            np.exp(np.average(np.log(self.power[state - 1]), axis=0, weights=self.weights(state, evidence)))
        )

    def weights(self, state: State, evidence: Floats) -> Floats:
        """How surely each slice of the phase holds the murmur alone. The heart sounds ring on into either end."""
        weights = np.interp(np.linspace(0, 1, SLICES), np.linspace(0, 1, len(evidence)), evidence) ** 2
        return np.asarray(weights * np.hanning(SLICES + 2)[1:-1] * (self.extra[state - 1] < EXTRA_SOUND_FROM) + 1e-9)


class _Course(NamedTuple):
    """Levels against the murmur's usual one, from one heart sound's peak to the next. Times start with the phase."""

    times_s: Floats
    decibels: Floats
    centre: int


def grade_features(beat: AverageBeat, state: State, evidence: Floats) -> Floats:
    """A stethoscope's gain is unknown, so loudness is taken against the heart sounds and the background."""
    murmur, sounds = beat.murmur(state, evidence), beat.sounds.mean(axis=0)
    against_sounds_db, contrast_db = _db(murmur / sounds), _db(murmur / beat.background).clip(0, MAX_CONTRAST_DB)
    overall_db = _db(murmur[1:].sum() / sounds[1:].sum())
    return np.array([overall_db, against_sounds_db[1:4].mean(), contrast_db[1:].max(), contrast_db[1:].mean()])


def describe(beat: AverageBeat, state: State, evidence: Floats, grade: Head | None) -> MurmurDescription:
    murmur, background = beat.murmur(state, evidence), beat.background
    re_s1_db, re_s2_db = _db(murmur.sum() / beat.power[::2].sum(axis=2).max(axis=1)).tolist()
    described = MurmurDescription(loudness_re_s1_db=re_s1_db, loudness_re_s2_db=re_s2_db)
    if grade:
        loud = grade.probability(grade_features(beat, state, evidence)) >= 0.5
        described = replace(described, grade="loud" if loud else "soft")
    excess = np.where(_db(murmur / background) >= MEASURABLE_DB, murmur - background, 0)
    if not excess.any():
        return described
    times_s, decibels, centre = _course(beat, state, excess, beat.weights(state, evidence))
    before, after = np.flatnonzero(decibels[:centre] < EDGE_DB), centre + np.flatnonzero(decibels[centre:] < EDGE_DB)
    first, last = before[-1] + 1 if len(before) else 0, after[0] - 1 if len(after) else len(decibels) - 1
    shares = times_s / beat.lengths_s[state - 1]
    # The loudest point lies between the dips, beyond which the heart sounds take over.
    opening, closing = int(decibels[: centre + 1].argmin()), centre + int(decibels[centre:].argmin())
    inside = np.flatnonzero((shares >= 0) & (shares <= 1))
    inside = inside[(inside >= max(first, opening)) & (inside <= min(last, closing))]
    peak = inside[decibels[inside].argmax()] if len(inside) else centre
    start, loudest, end = shares[[first, peak, last]].clip(0, 1).tolist()
    timing = _timing(start, end, first > 0, last < len(shares) - 1)
    shape = _SHAPES.get(timing) or _outline(decibels[inside])
    extent, pitch = (start, loudest, max(end, start + SHORTEST_EXTENT)), _pitch((murmur - background).clip(1e-12))
    return replace(described, extent=extent, timing=timing, shape=shape, pitch=pitch)


def _course(beat: AverageBeat, state: State, excess: Floats, weights: Floats) -> _Course:
    parts = [(state - 2) % 4, state - 1, state % 4]
    lengths_s = beat.lengths_s[parts]
    slices_s = (np.cumsum(lengths_s) - lengths_s - lengths_s[0])[:, None] + lengths_s[:, None] * (
        np.arange(SLICES) + 0.5
    ) / SLICES
    # The bands in which the heart sounds disturb it least count most.
    shares = (excess / beat.sounds.max(axis=0)) ** 2
    power = (beat.power[parts] - beat.background).clip(0) @ (shares / (excess + 1e-30)) / shares.sum()
    peaks = beat.power[parts].sum(axis=2).argmax(axis=1)
    times_s = np.arange(slices_s[0, peaks[0]], slices_s[2, peaks[2]] + STEP_S, STEP_S)
    extras_s = slices_s[beat.extra[parts] >= EXTRA_SOUND_FROM]
    clear = np.abs(slices_s[..., None] - extras_s).min(axis=2, initial=np.inf) > EXTRA_SOUND_REACH_S
    # Across an extra sound, the murmur is taken to stay at the lower of its levels on either side.
    known = np.flatnonzero(clear.ravel()) if clear.any() else np.arange(clear.size)
    right = np.searchsorted(known, np.arange(clear.size)).clip(max=len(known) - 1)
    left = (np.searchsorted(known, np.arange(clear.size), "right") - 1).clip(0)
    power = np.minimum(power.ravel()[known[left]], power.ravel()[known[right]])
    course = np.convolve(
        np.pad(np.interp(times_s, slices_s.ravel(), power), 2, "edge"), np.hanning(7)[1:-1] / 3, "valid"
    )
    decibels, at = _db(course + 1e-3), np.interp(times_s, slices_s[1], weights, 1e-12, 1e-12)
    usual_db = float(_db(np.average(course, weights=at) + 1e-3))
    centre = int((at * (decibels >= min(usual_db, decibels.max()))).argmax())
    return _Course(times_s, decibels - usual_db, centre)


def _timing(start: float, end: float, gap_before: bool, gap_after: bool) -> Timing:
    if start >= LATE_START and end >= LATE_END:
        return "late"
    # A gap that lies within a heart sound's own segment counts only if the murmur also falls short at its other end.
    if not gap_after or (end == 1 and (start == 0 or not gap_before)):
        return "holo"
    # An ejection murmur may start under S1, and is then known by lasting long yet stopping short of S2.
    return "mid" if start > EARLY_START or end > (EARLY_END if gap_before else LATE_END) else "early"


def _outline(decibels: Floats) -> Shape:
    if len(decibels) < 3:
        return "plateau"
    opening, middle, closing = (float(third.mean()) for third in np.array_split(decibels, 3))
    rises, falls = (level < max(opening, middle, closing) + SOFTER_DB for level in (opening, closing))
    return "diamond" if rises and falls else "crescendo" if rises else "decrescendo" if falls else "plateau"


def _pitch(excess: Floats) -> Pitch:
    centre_hz = float(np.exp(np.average(np.log(BAND_CENTRES_HZ), weights=excess)))
    return "low" if centre_hz <= LOW_PITCH_UP_TO_HZ else "high" if centre_hz >= HIGH_PITCH_FROM_HZ else "medium"


def _db(ratio: Floats) -> Floats:
    return np.asarray(10 * np.log10(ratio))
