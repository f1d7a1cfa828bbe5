"""Whether the outcome has learnt CinC's microphones instead of its hearts."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from pcgviewer.classify.neural_heads import Heads
from pcgviewer.io.model_file import read_model
from pcgviewer.training.neural.corpus import FOLDS
from pcgviewer.training.neural.heads import database, fit_outcome, probabilities
from pcgviewer.training.neural.observations import OTHER_MICROPHONE, Observation
from pcgviewer.training.scoring import Confusion, auroc
from tools.neural.fit import fold_model_path


def figures(observations: Sequence[Observation], work: Path, seed: int) -> dict[str, Any]:
    """Leaving a database out refits the one head that sees outcomes. The networks have met its sounds and segments."""
    heads = {fold: Heads.load(read_model(fold_model_path(work, fold))) for fold in FOLDS}
    adults = [one for one in observations if one.origin == "cinc2016"]
    report = {
        "own microphone": _score(adults, heads),
        "another microphone": _score([one for one in observations if one.origin == OTHER_MICROPHONE], heads),
    }
    for name in sorted(set(map(database, adults))):
        own = [one for one in adults if database(one) == name]
        outcome = fit_outcome([one for one in observations if database(one) != name], seed)
        without = {fold: Heads(h.by_name | {"outcome": outcome}, h.thresholds) for fold, h in heads.items()}
        report[name] = {"cross-validated": _score(own, heads), "left out": _score(own, without)}
    return report


def _score(observations: Sequence[Observation], heads: dict[int, Heads]) -> dict[str, Any]:
    answers, chances = [], []
    for one in observations:
        truth, found = one.labels["outcome"], probabilities(heads[one.fold], one)
        said = found.outcome(heads[one.fold].thresholds)
        answers.append((truth, truth if (said, one.labels["quality"]) == ("unsure", "poor") else said))
        chances.append((truth == "abnormal", found.abnormal))
    mean_recall, area = np.round([Confusion.of(answers).mean_recall, auroc(chances) or np.nan], 3).tolist()
    return {"n": len(answers), "mean_recall": mean_recall, "auroc": area}
