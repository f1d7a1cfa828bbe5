"""Small classifiers that turn pooled network outputs into calibrated probabilities."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from pcgviewer.model.types import Floats

# A feature far outside what the head was fitted on must not make it ever surer.
MAX_STANDARD_SCORE = 4.0


@dataclass(frozen=True, eq=False)
class Head:
    """Standardised features through dense layers, with ReLU between them, to a logit for each of ``classes``."""

    classes: tuple[str, ...]
    mean: Floats
    scale: Floats
    layers: tuple[tuple[Floats, Floats], ...]

    @classmethod
    def load(cls, arrays: Mapping[str, NDArray[Any]], name: str, feature_count: int) -> Self:
        """Raises ``KeyError`` or ``ValueError`` unless the arrays make a head for this many features."""
        depth = sum(key.startswith(f"{name}.weight") for key in arrays)
        layers = tuple((arrays[f"{name}.weight{i}"], arrays[f"{name}.bias{i}"]) for i in range(depth))
        head = cls(tuple(arrays[f"{name}.classes"].tolist()), arrays[f"{name}.mean"], arrays[f"{name}.scale"], layers)
        if head.probabilities(np.zeros(feature_count)).shape != (len(head.classes),):
            raise ValueError(f"the head '{name}' does not fit its classes")
        return head

    def arrays(self, name: str) -> dict[str, NDArray[Any]]:
        arrays = {"classes": np.array(self.classes), "mean": self.mean, "scale": self.scale}
        for i, (weight, bias) in enumerate(self.layers):
            arrays |= {f"weight{i}": weight.astype(np.float32), f"bias{i}": bias.astype(np.float32)}
        return {f"{name}.{key}": array for key, array in arrays.items()}

    def probabilities(self, features: Floats) -> Floats:
        x = standard_scores(features, self.mean, self.scale)
        for i, (weight, bias) in enumerate(self.layers):
            x = (np.maximum(x, 0) if i else x) @ weight + bias
        return np.exp(log_softmax(x))

    def probability(self, features: Floats, name: str = "yes") -> Floats:
        return self.probabilities(features)[..., self.classes.index(name)]

    def likeliest(self, features: Floats) -> str:
        return self.classes[int(self.probabilities(features).argmax())]


def standard_scores(features: Floats, mean: Floats, scale: Floats) -> Floats:
    return np.clip((features - mean) / scale, -MAX_STANDARD_SCORE, MAX_STANDARD_SCORE)


def log_softmax(logits: Floats) -> Floats:
    shifted = logits - logits.max(axis=-1, keepdims=True)
    return np.asarray(shifted - np.log(np.exp(shifted).sum(axis=-1, keepdims=True)))


def sigmoid(logits: Floats) -> Floats:
    return 0.5 + 0.5 * np.tanh(logits / 2)


def logit(probability: Floats) -> Floats:
    clipped = np.clip(probability, 1e-4, 1 - 1e-4)
    return np.log(clipped / (1 - clipped))
