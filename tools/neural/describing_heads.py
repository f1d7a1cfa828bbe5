"""Which observations teach the heads that describe a murmur, and the one that finds a faint snap."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from pcgviewer.methods.neural.head import Head
from pcgviewer.methods.neural.head_fitting import layered_head, linear_head
from pcgviewer.methods.neural.murmur_description import MEASURABLE_DB
from pcgviewer.model.murmur_words import WORDS
from pcgviewer.model.segmentation import State
from pcgviewer.model.types import Floats
from tools.neural.observations import DESCRIBED, Observation

COURSE_PENALTY, COURSE_EPOCHS = 0.3, 60
# CirCor's annotators call a broad, loud murmur high. Made ones teach that a loud rumble is low all the same.
MADE_PITCH_WEIGHT = 0.1
# A word with fewer real patients than this is taught by made murmurs alone.
MIN_PATIENTS = 5
# A wrong "early" reads as innocent, so that word needs more evidence than the others.
WORD_WEIGHTS = {("systolic timing", "early"): 0.6}
_GRADES = {"i/vi": "soft", "ii/vi": "soft", "iii/vi": "loud"}

Lesson = tuple[Observation, str]


def fit_describing_heads(observations: Sequence[Observation], seed: int) -> dict[str, Head]:
    made = [one for one in observations if one.origin == DESCRIBED and one.described]
    real = [one for one in observations if one.origin == "circor" and one.described]
    heads = {}
    for phase, state in (("systolic", State.SYSTOLE), ("diastolic", State.DIASTOLE)):
        for word in ("timing", "shape", "pitch"):
            name = f"{phase} {word}"
            taught = [(one, one.labels[name]) for one in made if name in one.labels]
            heard = [(one, label) for one in real if phase == "systolic" and (label := _annotated(one, word))]
            sources = (heard, 1.0), (taught, MADE_PITCH_WEIGHT if word == "pitch" and heard else 1.0)
            rows, labels, weights = _balanced(name, state, sources)
            heads[name] = (
                linear_head(rows, labels, weights, strength=0.5)
                if word == "pitch"
                else layered_head(rows, labels, weights, seed, COURSE_PENALTY, COURSE_EPOCHS)
            )
    # CirCor grades a patient's murmur where it is loudest.
    graded = [(one, grade) for one in real if one.labels["loudest"] and (grade := _GRADES.get(one.labels["grading"]))]
    heads["loudness"] = linear_head(*_balanced("loudness", None, [(graded, 1.0)]), strength=0.05)
    kinds = [(one, one.labels.get("made kind")) for one in made]
    joined = [(one, "yes" if kind == "continuous" else "no") for one, kind in kinds if kind in ("continuous", "both")]
    heads["continuous"] = linear_head(*_balanced("continuous", None, [(joined, 1.0)]), strength=0.2)
    return heads | {"snap": _fit_snap(observations)}


def _annotated(one: Observation, word: str) -> str:
    """Half of CirCor's early murmurs are labelled a plateau, though they die away before S2. Those teach no shape."""
    label = one.labels[word]
    return label if label in WORDS[word] and (label, one.labels["timing"]) != ("plateau", "early") else ""


def _balanced(
    name: str, state: State | None, sources: Sequence[tuple[Sequence[Lesson], float]]
) -> tuple[Floats, list[str], Floats]:
    """Each word has a fixed weight in all, and a recording counts by how clearly its murmur stands out."""
    rows, labels, weights = [], [], []
    for lessons, share in sources:
        clear = [(one, label, one.clarity_db[state] if state else MEASURABLE_DB) for one, label in lessons]
        clear = [each for each in clear if each[2] >= MEASURABLE_DB]
        patients = Counter(label for _, label in {(one.labels.get("patient") or one, label) for one, label, _ in clear})
        totals = {word: sum(clarity for _, label, clarity in clear if label == word) for word in patients}
        for one, label, clarity in clear:
            if patients[label] >= MIN_PATIENTS or len(sources) == 1 or one.origin == DESCRIBED:
                rows.append(one.described[name])
                labels.append(label)
                weights.append(share * clarity / totals[label])
    by_word = {word: sum(w for w, label in zip(weights, labels, strict=True) if label == word) for word in set(labels)}
    scales = {word: 100 * WORD_WEIGHTS.get((name, word), 1.0) / total for word, total in by_word.items()}
    return np.array(rows), labels, np.array(weights) * [scales[label] for label in labels]


def _fit_snap(observations: Sequence[Observation]) -> Head:
    """Made snaps, against real hearts that are held to be normal."""
    lessons = [
        (one.snap, one.labels.get("made snap", "no"))
        for one in observations
        if one.snap is not None and ("made snap" in one.labels or (one.is_real and one.is_healthy))
    ]
    return linear_head(np.array([row for row, _ in lessons]), [label for _, label in lessons])
