"""Which observations teach each head, and how the thresholds are chosen."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from pcgviewer.methods.neural.head import Head
from pcgviewer.methods.neural.head_fitting import layered_head, linear_head
from pcgviewer.methods.neural.heads import CHARACTERS, Heads, Probabilities, Thresholds
from pcgviewer.model.patient_verdict import patient_verdict
from pcgviewer.model.types import Floats, Ints
from pcgviewer.model.verdict import Verdict
from tools.neural.observations import MADE, OTHER_MICROPHONE, Observation

# An observation's class and weight for one head, or nothing if it has none.
Teaching = Callable[[Observation], tuple[str | bool, float] | None]

MAX_READABLE_REFUSED = 0.05
PATIENT_WEIGHTS = {"present": 5, "unknown": 3, "absent": 1}
OUTCOME_PENALTY = 0.3
OUTCOME_EPOCHS = 25
DOUBT_PENALTY, DOUBT_EPOCHS = 0.3, 4
# A recording that is wrong throughout is one lesson, however many cycles it has.
MOST_WRONG_CYCLES, MOST_CYCLE_ERRORS = 8, 4
# Only CirCor's segments were all checked by people.
OTHER_DOUBT_WEIGHT = 0.3
NO_CYCLES = Probabilities(0, 0.0, 0.0, 1.0, 1.0, 0.5)


def fit_doubt(observations: Sequence[Observation], seed: int) -> Head:
    """A wrong cycle weighs by its errors. All the wrong ones together keep their weight, and so the calibration."""
    taught = [
        (one.origin, one.doubt, one.errors) for one in observations if one.doubt is not None and one.errors is not None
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
    heads = {
        "systolic": linear_head(*_lessons(observations, "systolic", _systolic), strength=0.05),
        "diastolic": linear_head(*_lessons(observations, "diastolic", _diastolic), strength=0.05),
        "unclear": linear_head(*_lessons(observations, "quality", _unclear)),
        "outcome": fit_outcome(observations, seed),
    }
    heads |= {name: fit_character(observations, name) for name in CHARACTERS}
    return _with_thresholds(Heads(heads), observations)


def fit_outcome(observations: Sequence[Observation], seed: int) -> Head:
    """CinC's normals and abnormals weigh the same, so 0.5 is the point where neither is favoured."""
    counts = Counter(one.labels["outcome"] for one in observations if one.origin == "cinc2016")

    def teaching(one: Observation) -> tuple[bool, float] | None:
        if not (outcome := one.labels.get("heard_outcome")):
            return None
        return outcome == "abnormal", counts.total() / 2 / counts[outcome] if one.database else 0.35

    return layered_head(*_lessons(observations, "outcome", teaching), seed, OUTCOME_PENALTY, OUTCOME_EPOCHS)


def fit_character(observations: Sequence[Observation], name: str) -> Head:
    def teaching(one: Observation) -> tuple[str, float] | None:
        label = character_label(one, name)
        return (label, 0.25 if one.origin == MADE else 1.0) if label else None

    return linear_head(*_lessons(observations, "character", teaching), strength=0.1)


def character_label(one: Observation, name: str) -> str:
    return one.labels.get(name, "") if one.labels.get("phase") in ("systolic", "both") else ""


def probabilities(heads: Heads, one: Observation) -> Probabilities:
    return heads.probabilities(one.features) if one.features else NO_CYCLES


def _systolic(one: Observation) -> tuple[bool, float] | None:
    phase = one.labels.get("phase")
    return (phase in ("systolic", "both"), 0.1 if one.origin == MADE else 1.0) if phase else None


def _diastolic(one: Observation) -> tuple[bool, float] | None:
    """Nearly all the positives are made ones. The negatives include CinC's clean normals."""
    phase = one.labels.get("phase")
    if not phase and (one.labels.get("outcome"), one.labels.get("quality")) == ("normal", "good"):
        phase = "none"
    return (phase in ("diastolic", "both"), 1.0) if phase else None


def _is_readable(one: Observation) -> bool:
    return one.labels.get("murmur") in ("present", "absent") or one.labels.get("quality") == "good"


def _unclear(one: Observation) -> tuple[bool, float] | None:
    if one.origin == OTHER_MICROPHONE or not one.labels:
        return None
    return not _is_readable(one), 5.0 if one.origin == "hls" else 1.0


def _lessons(observations: Sequence[Observation], group: str, teaching: Teaching) -> tuple[Floats, list[str], Floats]:
    taught = [
        (getattr(one.features, group), *lesson) for one in observations if one.features and (lesson := teaching(one))
    ]
    labels = [label if isinstance(label, str) else "yes" if label else "no" for _, label, _ in taught]
    return np.array([row for row, _, _ in taught]), labels, np.array([weight for _, _, weight in taught])


def _with_thresholds(heads: Heads, observations: Sequence[Observation]) -> Heads:
    """The best weighted accuracy by patient that refuses few readable recordings, of children or of adults."""
    real = [(one, probabilities(heads, one)) for one in observations if one.origin in ("circor", "cinc2016")]
    patients = defaultdict(list)
    for one, chances in real:
        if one.labels["patient_murmur"]:
            patients[one.labels["patient"], one.labels["patient_murmur"]].append(chances)

    def merit(thresholds: Thresholds) -> tuple[float, float]:
        refused = defaultdict(list)
        for one, chances in real:
            if _is_readable(one):
                refused[one.origin].append(chances.murmur_answer(thresholds) == "unknown")
        excess = max(0.0, max(float(np.mean(answers)) for answers in refused.values()) - MAX_READABLE_REFUSED)
        score = sum(
            PATIENT_WEIGHTS[truth]
            for (_, truth), sites in patients.items()
            if patient_verdict(Verdict(murmur=site.murmur_answer(thresholds)) for site in sites).murmur == truth
        )
        return -excess, score

    grid = product((0.5, 0.45, 0.4, 0.35, 0.3, 0.25), (0.8, 0.7, 0.6, 0.5, 0.45, 0.4, 0.35, 0.3, 0.25))
    return replace(heads, thresholds=max((Thresholds(murmur=m, unclear=u) for m, u in grid), key=merit))
