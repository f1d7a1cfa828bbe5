"""The table of methods that can be fitted. Each trainer is imported when it is first used."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any, cast

from pcgviewer.errors import UsageError
from pcgviewer.training.protocol import Trainer


@dataclass(frozen=True)
class Trainable:
    """``implementation`` is ``module:class``, in this package.

    A classifier learns the first of ``targets`` that the set has labels for, unless told otherwise. A method with no
    targets is a segmenter.
    """

    implementation: str
    targets: tuple[str, ...] = ()

    def load(self) -> Trainer[Any]:
        module, class_name = self.implementation.split(":")
        return cast(Trainer[Any], getattr(import_module(f"pcgviewer.training.{module}"), class_name)())


_MURMUR_TYPES = ("class", "murmur_type", "diagnosis", "outcome")

TRAINERS = {
    "neural": Trainable("neural.trainer:NeuralTrainer", ("murmur", "outcome", "class")),
    "springer": Trainable("springer:SpringerTrainer"),
    "voting": Trainable("voting:VotingTrainer", ("outcome", "class", "murmur", "diagnosis")),
    "gal": Trainable("gal:GalTrainer", ("class", "phase", "diagnosis", "outcome")),
    "mfcc-svm": Trainable("lubaib:MfccSvmTrainer", _MURMUR_TYPES),
    "mfcc-knn": Trainable("lubaib:MfccKnnTrainer", _MURMUR_TYPES),
    "energy-bayes": Trainable("lubaib:EnergyBayesTrainer", _MURMUR_TYPES),
    "energy-gmm": Trainable("lubaib:EnergyGmmTrainer", _MURMUR_TYPES),
    "ls-svm": Trainable("ls_svm:LsSvmTrainer", _MURMUR_TYPES),
}


def trainable(method: str) -> Trainable:
    if method not in TRAINERS:
        raise UsageError(f"'{method}' cannot be fitted. Choose from: {', '.join(TRAINERS)}.")
    return TRAINERS[method]
