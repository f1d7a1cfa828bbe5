"""The test on unseen patients, which the model cards and the table of figures share."""

import random
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pcgviewer.methods.common.example import Example
from pcgviewer.training.labelled_set import read_labelled_set
from pcgviewer.training.scoring import Confusion

METHODS = ("gal", "mfcc-svm", "mfcc-knn", "energy-bayes", "energy-gmm", "ls-svm")
UNSEEN_FOLD = 0
UNSEEN_NORMALS = 150
SEED = 0


def drawn(examples: Sequence[Example], count: int) -> list[Example]:
    """A seeded sample."""
    return random.Random(SEED).sample(list(examples), min(count, len(examples)))


def circor(data: Path, unseen: bool) -> tuple[list[Example], list[Example]]:
    """The segmented recordings with a murmur and those without, of the unseen fold or of the others."""
    examples = [
        one for one in read_labelled_set(data / "circor") if one.segmented and (one.fold == UNSEEN_FOLD) == unseen
    ]
    with_murmur, without = ([one for one in examples if one.label("murmur") == word] for word in ("present", "absent"))
    return with_murmur, drawn(without, UNSEEN_NORMALS if unseen else len(without))


def murmur_score(pairs: Sequence[tuple[str, str | None]]) -> dict[str, Any]:
    """From pairs of the true and the given answer. No answer is a wrong one."""
    confusion = Confusion.of(pairs)
    return {
        "mean_recall": round(confusion.mean_recall, 3),
        "recall": {name: round(confusion.sensitivity(name), 3) for name in confusion.counts},
        "data": f"CirCor fold {UNSEEN_FOLD}, {confusion.total} recordings",
    }
