"""The nearest-neighbour classifiers that Lubaib et al. list."""

from typing import Literal, get_args

import numpy as np
from scipy.spatial.distance import cdist

from pcgviewer.methods.common.estimator import ArrayClassifier
from pcgviewer.model.types import Floats, Ints

Variant = Literal["plain", "weighted", "density", "variable", "class"]
VARIANTS: tuple[Variant, ...] = get_args(Variant)

_CLOSEST = 1e-9


class NearestNeighbours(ArrayClassifier):
    """Five ways to let the ``k`` nearest examples decide.

    - ``plain``: a majority vote.
    - ``weighted``: a vote weighs the inverse of its distance.
    - ``density``: a vote weighs its example's structural density over its distance.
    - ``variable``: each example keeps the k, up to ``k``, that classifies it with most certainty, and lends it to the
      samples that it is nearest to.
    - ``class``: the class wins whose nearest examples have the least harmonic mean distance. Their number, up to ``k``,
      is the one that gives most certainty.
    """

    STATE = (("examples_", "nf"), ("codes_", "n"), ("densities_", "n"), ("best_k_", "n"))

    def __init__(self, variant: Variant = "plain", k: int = 5) -> None:
        self.variant = variant
        self.k = k

    def _fit(self, features: Floats, codes: Ints) -> None:
        self.examples_, self.codes_ = features, codes
        self.densities_: Floats = np.ones(len(codes))
        self.best_k_ = np.full(len(codes), self.k)
        if self.variant in ("plain", "weighted") or len(codes) < 2:
            return
        distances = cdist(features, features)
        if self.variant == "density":
            self.densities_ = structural_densities(features, distances)
            return
        np.fill_diagonal(distances, np.inf)
        choices = np.arange(1, min(self.k, len(codes) - 1) + 1)
        if self.variant == "variable":
            certainties = np.cumsum(codes[_nearest(distances, len(choices))] == codes[:, None], axis=1) / choices
            # Of equally certain counts, the largest is the steadiest.
            self.best_k_ = choices[::-1][certainties[:, ::-1].argmax(axis=1)]
        else:
            scores = [self._closeness_by_class(distances, int(k)) for k in choices]
            certainty = [np.mean(rows[np.arange(len(codes)), codes] / rows.sum(axis=1)) for rows in scores]
            self.best_k_ = np.full(len(codes), choices[np.argmax(certainty)])

    def _scores(self, features: Floats) -> Floats:
        if self.variant not in VARIANTS:
            raise ValueError(f"there is no variant '{self.variant}'")
        distances = cdist(features, self.examples_)
        if self.variant == "class":
            return self._closeness_by_class(distances, int(self.best_k_[0]))
        nearest = _nearest(distances, self.k)
        if self.variant in ("weighted", "density"):
            weights = self.densities_[nearest] / (np.take_along_axis(distances, nearest, axis=1) + _CLOSEST)
        else:
            # A tied vote goes to the class of the nearer example.
            ranks = np.arange(nearest.shape[1])
            weights = (ranks < self.best_k_[nearest[:, :1]]) * (1 + 0.1 * 0.5**ranks)
        voters = self.codes_[nearest][:, :, None] == np.arange(len(self.classes_))
        return np.asarray((voters * weights[:, :, None]).sum(axis=1))

    def _closeness_by_class(self, distances: Floats, k: int) -> Floats:
        """The inverse of the harmonic mean distance to each class's ``k`` nearest."""
        nearest = [np.sort(distances[:, self.codes_ == code], axis=1)[:, :k] for code in range(len(self.classes_))]
        return np.column_stack([(1 / (rows + _CLOSEST)).mean(axis=1) for rows in nearest])


def structural_densities(features: Floats, distances: Floats) -> Floats:
    """Each example's count of neighbours within a radius, against the mean count.

    The radius is the one at which the mean density equals that of the whole set in its bounding sphere.
    """
    whole_radius = float(np.linalg.norm(features - features.mean(axis=0), axis=1).max())
    low, high = 0.0, 2 * whole_radius
    for _ in range(20 if whole_radius else 0):
        radius = (low + high) / 2
        denser = np.log(np.mean(distances <= radius)) > features.shape[1] * np.log(radius / whole_radius)
        low, high = (radius, high) if denser else (low, radius)
    counts = np.count_nonzero(distances <= high, axis=1)
    return np.asarray(counts / counts.mean())


def _nearest(distances: Floats, k: int) -> Ints:
    return np.argsort(distances, axis=1, kind="stable")[:, :k]
