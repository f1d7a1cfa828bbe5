"""Putting a murmur into words, by small classifiers on its course and its contrast in the median beat."""

from collections.abc import Callable, Mapping

import numpy as np

from pcgviewer.measure.band_beat import HEARD_BANDS, BandBeat, decibels
from pcgviewer.measure.murmur_course import GRID, POINTS, MurmurCourse
from pcgviewer.methods.neural.head import Head
from pcgviewer.model.murmur_words import with_sure_words
from pcgviewer.model.segmentation import State
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import MurmurDescription

# A murmur that stands less far over the background has no course that can be measured.
MEASURABLE_DB = 3.0
PHASE_NAMES = {State.SYSTOLE: "systolic", State.DIASTOLE: "diastolic"}
_STEPS = np.array([5, 10, 15, 20, 25, 31, 37, 42, 46, 50])
_AROUND_S2 = np.array([0.15, 0.4, 0.6, 0.8, 0.95, 1.1, 1.25, 1.4, 1.6, 1.8])


def course_features(course: MurmurCourse) -> Floats:
    """Return where the murmur lies and peaks, its level in nine steps, and how deep the gap at either end is."""
    amplitude, energy = course.amplitude, course.amplitude[:POINTS] ** 2 + 1e-12
    steps = np.add.reduceat(amplitude, _STEPS)[:-1] / np.diff(_STEPS)
    places = np.array([course.peak(), *course.edges(0.5), *course.edges(0.7)]) - course.offset
    gaps = amplitude[8:24].min(), amplitude[36:50].min()
    return np.array([energy @ GRID[:POINTS] / energy.sum(), *places, *steps, *gaps, np.log1p(course.clarity_db)])


def band_features(course: MurmurCourse) -> Floats:
    """A stethoscope's gain and response are unknown, so each band is taken against its background and its sounds."""
    return np.concatenate([course.contrast_db, course.re_sounds_db])


def continuity_features(course: MurmurCourse) -> Floats:
    return course.raw_amplitude(_AROUND_S2)


# Each head, with its features and their number.
DESCRIBING_HEADS: dict[str, tuple[Callable[[MurmurCourse], Floats], int]] = {
    "systolic timing": (course_features, 18),
    "systolic shape": (course_features, 18),
    "systolic pitch": (band_features, 14),
    "diastolic timing": (course_features, 18),
    "diastolic shape": (course_features, 18),
    "diastolic pitch": (band_features, 14),
    "loudness": (band_features, 14),
    "continuous": (continuity_features, len(_AROUND_S2)),
}


def describe(beat: BandBeat, phase: State, heads: Mapping[str, Head]) -> MurmurDescription:
    course = MurmurCourse(beat, phase)
    measurable = course.clarity_db >= MEASURABLE_DB
    names = ["loudness", *(f"{PHASE_NAMES[phase]} {word}" for word in ("timing", "shape", "pitch") if measurable)]
    rows = {features: features(course) for features in {DESCRIBING_HEADS[name][0] for name in names}}
    probabilities = tuple(
        (word, round(probability, 3))
        for name in names
        for word, probability in zip(
            heads[name].classes, heads[name].probabilities(rows[DESCRIBING_HEADS[name][0]]).tolist(), strict=True
        )
    )
    level = course.level[HEARD_BANDS].sum()
    re_s1_db, re_s2_db = (
        float(decibels(level / beat.power[HEARD_BANDS, beat.part(state)].sum(axis=0).max()))
        for state in (State.S1, State.S2)
    )
    measured = MurmurDescription(
        course.start_peak_end() if measurable else None,
        loudness_re_s1_db=re_s1_db,
        loudness_re_s2_db=re_s2_db,
        clarity_db=course.clarity_db,
        loudness_db=course.loudness_db,
        word_probabilities=probabilities,
    )
    return with_sure_words(measured)


def is_continuous(beat: BandBeat, heads: Mapping[str, Head]) -> bool:
    """Return whether the murmurs of both phases are one, which swells towards S2 and goes on past it."""
    return bool(heads["continuous"].probability(continuity_features(MurmurCourse(beat, State.SYSTOLE))) >= 0.5)
