"""Abdollahpur et al. 2016: Fisher's discriminant with a gate for clear normals, three networks and a weighted vote."""

import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, cast

import numpy as np
from numpy.typing import NDArray
from scipy import special

from pcgviewer.methods.abdollahpur.features import FEATURE_COUNT, cycle_features, select_cycles
from pcgviewer.methods.common.class_names import LABEL_ONLY, NO_MURMUR
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle
from pcgviewer.model.types import Bools, Floats
from pcgviewer.model.verdict import Murmur, Verdict

NETWORK_COUNT = 3
LAYER_COUNT = 3
# A feature far outside what was fitted on must not outvote the other 88.
MAX_Z_SCORE = 5.0
MIN_CONFIDENCE = 0.35
MIN_CONFIDENCE_FOR_NORMAL = 0.5

Network = Sequence[Floats]
"""A matrix for each layer, whose last row is the bias."""


@dataclass(frozen=True, eq=False)
class FisherSpace:
    """Standardises the 89 features, and adds their position on Fisher's axes as further columns."""

    mean: Floats
    spread: Floats
    axes: Floats

    def inputs(self, features: Floats) -> Floats:
        standard = np.clip((features - self.mean) / self.spread, -MAX_Z_SCORE, MAX_Z_SCORE)
        return np.hstack([standard, standard @ self.axes])


@dataclass(frozen=True, eq=False)
class Voters:
    """``gate`` has the lower and the upper corner of a box on Fisher's axes that holds clear normals."""

    classes: tuple[str, ...]
    space: FisherSpace
    gate: Floats
    networks: Sequence[Network]
    weights: Floats

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Self:
        numbers = {name: array.astype(float) for name, array in arrays.items() if name != "classes"}
        networks = [[numbers[f"network{n}_{layer}"] for layer in range(LAYER_COUNT)] for n in range(NETWORK_COUNT)]
        space = FisherSpace(numbers["mean"], numbers["spread"], numbers["axes"])
        voters = cls(tuple(map(str, arrays["classes"])), space, numbers["gate"], networks, numbers["weights"])
        if not all(np.isfinite(array).all() for array in numbers.values()):
            raise ValueError("a weight is infinite")
        if min(space.spread.min(), voters.weights.min()) <= 0:
            raise ValueError("a spread or a vote's weight is not positive")
        if voters.vote(np.zeros((1, FEATURE_COUNT)))[1].shape != (1, len(voters.classes)):
            raise ValueError("the networks do not match the classes")
        return voters

    def arrays(self) -> dict[str, NDArray[Any]]:
        numbers = {"mean": self.space.mean, "spread": self.space.spread, "axes": self.space.axes}
        numbers |= {"gate": self.gate, "weights": self.weights}
        numbers |= {
            f"network{n}_{i}": layer for n, layers in enumerate(self.networks) for i, layer in enumerate(layers)
        }
        return {"classes": np.array(self.classes)} | {name: array.astype(np.float32) for name, array in numbers.items()}

    def gated(self, features: Floats) -> Bools:
        """Whether each row lies inside the gate."""
        return inside(self.gate, self.space.inputs(features)[:, FEATURE_COUNT:])

    def vote(self, features: Floats) -> tuple[list[str], Floats]:
        """The class of each row, and the probability of each class. A row inside the gate is normal outright."""
        inputs = self.space.inputs(features)
        probabilities = np.average([forward(network, inputs) for network in self.networks], 0, self.weights)
        if (healthy := healthy_class(self.classes)) is not None:
            gated = self.gated(features)
            # The gate's is one more vote, and one that weighs as much as all the others.
            probabilities[gated] = (probabilities[gated] + np.eye(len(self.classes))[healthy]) / 2
        return [self.classes[index] for index in probabilities.argmax(axis=1)], probabilities


class VotingClassifier:
    def __init__(self, model: FittedModel) -> None:
        self._voters = Voters.from_arrays(model.arrays)
        self._label_only = bool(model.card.get(LABEL_ONLY))

    def rejections(self, recording: Recording, cycles: Sequence[Cycle]) -> list[str]:
        return select_cycles(recording, cycles)

    def classify(self, recording: Recording, cycles: Sequence[Cycle]) -> Verdict:
        """The verdict is on the mean of the cycles' features. Each cycle's own vote is only shown."""
        features = cycle_features(recording, cycles)
        (label, *votes), probabilities = self._voters.vote(np.vstack([features.mean(axis=0), features]))
        verdict = Verdict(label=label) if self._label_only else _verdict(self._voters.classes, label, probabilities[0])
        needed = MIN_CONFIDENCE_FOR_NORMAL if label.lower() in NO_MURMUR else MIN_CONFIDENCE
        if statistics.fmean(cycle.confidence for cycle in cycles) < needed:
            reason = "the heartbeats are not clear enough to judge"
            verdict = replace(verdict, murmur=verdict.murmur and "unknown", outcome="unsure", label="", reason=reason)
        return replace(verdict, cycle_votes=tuple(votes))


def forward(network: Network, inputs: Floats) -> Floats:
    """Two tanh layers and a softmax."""
    for layer in network[:-1]:
        inputs = np.tanh(inputs @ layer[:-1] + layer[-1])
    return np.asarray(special.softmax(inputs @ network[-1][:-1] + network[-1][-1], axis=1))


def inside(box: Floats, points: Floats) -> Bools:
    return np.asarray(np.all((points > box[0]) & (points < box[1]), axis=1))


def healthy_class(classes: Sequence[str]) -> int | None:
    return next((index for index, name in enumerate(classes) if name.lower() in NO_MURMUR), None)


def _verdict(classes: Sequence[str], label: str, probabilities: Floats) -> Verdict:
    """Only classes that name an outcome or a murmur give one."""
    by_name = {name.lower(): float(probability) for name, probability in zip(classes, probabilities, strict=True)}
    if "normal" in by_name:
        # Of several diseases none may be the likeliest class, while together they are.
        abnormal = 1 - by_name["normal"]
        return Verdict(outcome="abnormal" if abnormal > 0.5 else "normal", abnormal_probability=abnormal, label=label)
    if {"present", "absent"} <= by_name.keys() <= {"present", "absent", "unknown"}:
        return Verdict(murmur=cast(Murmur, label.lower()), murmur_probability=by_name["present"], label=label)
    return Verdict(label=label)
