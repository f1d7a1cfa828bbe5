"""Whether the outcome has learnt CinC's microphones instead of its hearts."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from pcgviewer.io.model_file import read_model
from pcgviewer.methods.neural.ensemble import Ensemble
from pcgviewer.methods.neural.heads import Heads
from pcgviewer.model.fitted import FittedModel
from pcgviewer.training.scoring import Confusion, auroc
from tools.neural.corpus import FOLDS, read_corpus
from tools.neural.fit import Fold, fold_model_path
from tools.neural.heads import fit_outcome, probabilities
from tools.neural.networks import Fit, screening_without
from tools.neural.observations import OTHER_MICROPHONE, Observation, observe_source


class Answer(NamedTuple):
    truth: str
    said: str
    abnormal_probability: float


def figures(fit: Fit, folds: Sequence[Fold], jobs: int) -> dict[str, Any]:
    observations = [one for _, seen in folds for one in seen]
    heads = {fold: Heads.load(read_model(fold_model_path(fit.work, fold))) for fold in FOLDS}
    adults = [one for one in observations if one.origin == "cinc2016"]
    report = {
        "own microphone": _score(_answers(adults, heads)),
        "another microphone": _score(_answers([one for one in observations if one.origin == OTHER_MICROPHONE], heads)),
    }
    names = sorted({one.database for one in adults})
    left_out = Parallel(jobs)(delayed(_left_out)(fit, folds, heads, name) for name in names)
    for name, answers in zip(names, left_out, strict=True):
        own = [one for one in adults if one.database == name]
        report[name] = {"cross-validated": _score(_answers(own, heads)), "left out": _score(answers)}
    return report | {"each left out, pooled": _score([answer for answers in left_out for answer in answers])}


def _left_out(fit: Fit, folds: Sequence[Fold], heads: dict[int, Heads], name: str) -> list[Answer]:
    """Refits both parts that are taught outcomes. The main networks have met the database's sounds and segments."""
    screening = screening_without(fit, name)
    with threadpool_limits(1):
        outcome = fit_outcome([one for _, seen in folds for one in seen if one.database != name], fit.seed)
        ensembles = [
            Ensemble(FittedModel("neural", own._replace(screening=screening).model_arrays())) for own, _ in folds
        ]
        sources = [source for source in read_corpus(fit.data, ["cinc2016"]) if source.database == name]
        own = [observe_source(ensembles[source.fold], source) for source in sources]
    return _answers(own, {fold: replace(h, by_name=h.by_name | {"outcome": outcome}) for fold, h in heads.items()})


def _answers(observations: Sequence[Observation], heads: dict[int, Heads]) -> list[Answer]:
    answers = []
    for one in observations:
        truth, found = one.labels["outcome"], probabilities(heads[one.fold], one)
        said = found.outcome(heads[one.fold].thresholds)
        answers.append(
            Answer(truth, truth if (said, one.labels["quality"]) == ("unsure", "poor") else said, found.abnormal)
        )
    return answers


def _score(answers: Sequence[Answer]) -> dict[str, Any]:
    confusion = Confusion.of((answer.truth, answer.said) for answer in answers)
    area = auroc([(answer.truth == "abnormal", answer.abnormal_probability) for answer in answers])
    return {"n": len(answers), "mean_recall": round(confusion.mean_recall, 3), "auroc": round(area or np.nan, 3)}
