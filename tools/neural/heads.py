"""Which observations teach each head, and how the thresholds are chosen."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from operator import attrgetter

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from pcgviewer.methods.neural.head import Head
from pcgviewer.methods.neural.head_fitting import layered_head, linear_head
from pcgviewer.methods.neural.heads import Heads, Probabilities, Thresholds
from pcgviewer.methods.neural.heart_sounds import APEX, BASE
from pcgviewer.methods.neural.rhythm import (
    MIN_INTERVALS,
    MIN_INTERVALS_IRREGULAR,
    Intervals,
    early_beats_s,
    rhythm_features,
)
from pcgviewer.model.types import Floats, Ints
from pcgviewer.synth.noise import log_uniform
from tools.neural.describing_heads import fit_describing_heads
from tools.neural.observations import MADE, OTHER_MICROPHONE, PROCESSED, Observation

# An observation's class and weight for one head, or nothing if it has none.
Teaching = Callable[[Observation], tuple[str | bool, float] | None]

MAX_READABLE_REFUSED = 0.04
# The shares of healthy hearts that may be given each. An S3 is no alarm, and nor is a loud or a soft S1.
MAX_HEALTHY_MURMUR, MAX_HEALTHY_S3, MAX_HEALTHY_EXTRA_SOUND = 0.03, 0.025, 0.005
MAX_HEALTHY_DIASTOLIC, MAX_HEALTHY_FAINT_SNAP, MAX_HEALTHY_ALTERED_S1 = 0.005, 0.005, 0.025
OUTCOME_PENALTY = 0.3
OUTCOME_EPOCHS = 25
DOUBT_PENALTY, DOUBT_EPOCHS = 0.3, 4
# A recording that is wrong throughout is one lesson, however many cycles it has.
MOST_WRONG_CYCLES, MOST_CYCLE_ERRORS = 8, 4
# Only CirCor's segments were all checked by people.
OTHER_DOUBT_WEIGHT = 0.3
RHYTHM_PENALTY, RHYTHM_EPOCHS, RHYTHM_WINDOWS = 0.05, 40, 6
# How much each rhythm weighs in all. Most hearts are regular, and a false "irregular" is an alarm.
RHYTHM_WEIGHTS = {"regular": 2.5, "ectopic": 1.0, "irregular": 0.6}
BREATHING_HEARTS = 400
NO_CYCLES = Probabilities(0, 0.0, 0.0, 1.0)


def fit_doubt(observations: Sequence[Observation], seed: int) -> Head:
    """A wrong cycle weighs by its errors. All the wrong ones together keep their weight, and so the calibration."""
    taught = [
        (one.origin, one.doubt, one.errors)
        for one in observations
        if one.unseen and one.doubt is not None and one.errors is not None
    ]
    weights = np.concatenate([_error_weights(errors) for _, _, errors in taught])
    wrong = weights > 0
    weights = np.where(wrong, weights / weights[wrong].mean(), 1.0)
    weights *= [1.0 if origin == "circor" else OTHER_DOUBT_WEIGHT for origin, _, errors in taught for _ in errors]
    rows = np.vstack([doubt for _, doubt, _ in taught])
    return layered_head(rows, np.where(wrong, "no", "yes").tolist(), weights, seed, DOUBT_PENALTY, DOUBT_EPOCHS)


def _error_weights(errors: Ints) -> Floats:
    return np.asarray(errors.clip(0, MOST_CYCLE_ERRORS) / max(1, np.count_nonzero(errors) / MOST_WRONG_CYCLES))


def fit_heads(observations: Sequence[Observation], seed: int) -> Heads:
    """A head that reads the network's evidence learns only from recordings that the network never met."""
    unseen = [one for one in observations if one.unseen]
    judged = [one for one in unseen if one.features]
    heads = {
        "systolic": linear_head(*_lessons(judged, attrgetter("features.systolic"), _systolic), strength=0.05),
        "diastolic": linear_head(*_lessons(judged, attrgetter("features.diastolic"), _diastolic), strength=0.05),
        "unclear": linear_head(*_lessons(judged, attrgetter("features.quality"), _unclear)),
        "rhythm": fit_rhythm(observations, seed),
    }
    return _with_thresholds(Heads(heads | fit_describing_heads(observations, seed)), unseen)


def fit_outcome(observations: Sequence[Observation], seed: int) -> Head:
    """CinC's normals and abnormals weigh the same, so 0.5 is the point where neither is favoured."""
    counts = Counter(one.labels["outcome"] for one in observations if one.origin == "cinc2016")

    def teaching(one: Observation) -> tuple[bool, float] | None:
        if not (outcome := one.labels.get("heard_outcome")):
            return None
        return outcome == "abnormal", counts.total() / 2 / counts[outcome] if one.database else 0.35

    return layered_head(
        *_lessons(observations, lambda one: one.outcome, teaching), seed, OUTCOME_PENALTY, OUTCOME_EPOCHS
    )


def fit_rhythm(observations: Sequence[Observation], seed: int) -> Head:
    """On whole recordings and on short runs of their beats, since a clip may hold only a few."""
    random, rows, labels, weights = np.random.default_rng(seed), [], [], []
    real = [
        (_rhythm_of(one), one.intervals and one.intervals.trusted(), bool(one.labels.get("rhythm")))
        for one in observations
    ]
    for rhythm, whole, labelled in real + [("regular", _breathing(random), False) for _ in range(BREATHING_HEARTS)]:
        if not rhythm or not whole:
            continue
        count, windows = len(whole.starts_s), RHYTHM_WINDOWS if labelled else 1
        lengths = random.integers(MIN_INTERVALS, count + 1, windows)
        runs = [whole.chosen(slice(first := random.integers(count - length + 1), first + length)) for length in lengths]
        for run in (whole, *runs):
            shows_it = {
                "regular": True,
                "ectopic": run is whole or len(early_beats_s(run)) > 0,
                "irregular": len(run.starts_s) >= MIN_INTERVALS_IRREGULAR - 2,
            }
            if shows_it[rhythm] and (row := rhythm_features(run)) is not None:
                rows.append(row)
                labels.append(rhythm)
                weights.append(1.0 if run is whole else 0.5)
    totals = {
        name: sum(w for w, label in zip(weights, labels, strict=True) if label == name) for name in RHYTHM_WEIGHTS
    }
    balanced = np.array([w * RHYTHM_WEIGHTS[label] / totals[label] for w, label in zip(weights, labels, strict=True)])
    return layered_head(np.array(rows), labels, balanced, seed, RHYTHM_PENALTY, RHYTHM_EPOCHS)


def _breathing(random: Generator) -> Intervals:
    """A young heart that slows deeply with each breath out, as few of CirCor's uneasy children do."""
    usual_s, depth, breath_s = log_uniform(random, 0.55, 1.1), random.uniform(0.05, 0.22), random.uniform(2.6, 6)
    times_s, phase, sharpness = [0.0], random.random(), random.uniform(0, 0.4)
    for _ in range(random.integers(8, 30)):
        angle = 2 * np.pi * phase
        change = depth * random.lognormal(0, 0.25) * (np.sin(angle) + sharpness * np.sin(2 * angle))
        times_s.append(times_s[-1] + usual_s * np.exp(change + random.normal(0, 0.025)))
        phase += (times_s[-1] - times_s[-2]) / breath_s * random.lognormal(0, 0.15)
    return Intervals.of_ecg(np.column_stack([times_s[:-1], times_s[1:]]))


def _rhythm_of(one: Observation) -> str:
    """CirCor has no labels for rhythm, and its children are taken to be regular. That teaches breathing variation."""
    return one.labels.get("rhythm") or ("regular" if one.origin in ("circor", PROCESSED) else "")


def probabilities(heads: Heads, one: Observation) -> Probabilities:
    return heads.probabilities(one.features) if one.features else NO_CYCLES


def _systolic(one: Observation) -> tuple[bool, float] | None:
    phase = one.labels.get("phase")
    if (
        not phase
        or one.origin in (OTHER_MICROPHONE, "rhythm")
        or ("gated" in one.labels.get("processing", "") and phase != "none")
    ):
        return None  # a gate may have removed the murmur
    return phase in ("systolic", "both"), 0.1 if one.origin == MADE else 1.0


def _diastolic(one: Observation) -> tuple[bool, float] | None:
    """Nearly all the positives are made ones. The negatives include CinC's clean normals."""
    phase = one.labels.get("phase")
    if not phase and (one.labels.get("outcome"), one.labels.get("quality")) == ("normal", "good"):
        phase = "none"
    return (phase in ("diastolic", "both"), 1.0) if phase else None


def _is_readable(one: Observation) -> bool:
    quality = one.labels.get("quality")
    return quality == "good" or (quality != "poor" and one.labels.get("murmur") in ("present", "absent"))


def _unclear(one: Observation) -> tuple[bool, float] | None:
    if one.origin in (OTHER_MICROPHONE, "rhythm") or not {"murmur", "quality"} & one.labels.keys():
        return None
    return not _is_readable(one), 5.0 if one.origin == "hls" or one.labels.get("quality") == "no heart sound" else 1.0


def _lessons(
    observations: Sequence[Observation], row_of: Callable[[Observation], Floats | None], teaching: Teaching
) -> tuple[Floats, list[str], Floats]:
    taught = [(row, *lesson) for one in observations if (row := row_of(one)) is not None and (lesson := teaching(one))]
    labels = [label if isinstance(label, str) else "yes" if label else "no" for _, label, _ in taught]
    return np.array([row for row, _, _ in taught]), labels, np.array([weight for _, _, weight in taught])


def _with_thresholds(heads: Heads, observations: Sequence[Observation]) -> Heads:
    """Each is the quantile that flags the stated share of healthy hearts, or refuses that of readable ones."""
    real = [one for one in observations if one.is_real or one.origin == PROCESSED]
    healthy = [one for one in real if one.is_real and one.is_healthy and one.features]
    extra = np.array([one.extra_sounds for one in healthy])
    unclear = [
        [probabilities(heads, one).unclear for one in real if one.origin == origin and _is_readable(one)]
        for origin in {one.origin for one in real}
    ]
    # So few pass this threshold that their copies through other devices are needed to place it.
    copies = [o for o in observations if o.origin in (OTHER_MICROPHONE, PROCESSED) and o.is_healthy and o.features]
    diastolic = [probabilities(heads, one).diastolic for one in healthy + copies]
    snaps = [float(heads.by_name["snap"].probability(one.snap)) for one in healthy if one.snap is not None]
    # An adult's S1 is louder than a child's, and the adults' sites are not known, so they count at every site.
    levels = [(one.labels["site"], one.s1_re_s2_db or 0) for one in healthy]
    at_base, at_apex = ([db for site, db in levels if site in (*sites, "")] for sites in (BASE, APEX))
    thresholds = Thresholds(
        murmur=_passed_by([probabilities(heads, one).murmur for one in healthy], MAX_HEALTHY_MURMUR),
        diastolic_murmur=_passed_by(diastolic, MAX_HEALTHY_DIASTOLIC),
        unclear=max(_passed_by(each, MAX_READABLE_REFUSED) for each in unclear if each),
        s3=_passed_by(extra[:, 0], MAX_HEALTHY_S3),
        extra_sound=_passed_by(extra[:, 1:].max(axis=1), MAX_HEALTHY_EXTRA_SOUND),
        faint_snap=_passed_by(snaps, MAX_HEALTHY_FAINT_SNAP),
        loud_s1_db=_passed_by(at_base, MAX_HEALTHY_ALTERED_S1),
        soft_s1_db=_passed_by(at_apex, 1 - MAX_HEALTHY_ALTERED_S1),
    )
    return replace(heads, thresholds=thresholds)


def _passed_by(values: ArrayLike, share: float) -> float:
    return round(float(np.quantile(np.asarray(values, float), 1 - share)), 3)
