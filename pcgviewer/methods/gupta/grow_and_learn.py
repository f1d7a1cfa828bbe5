"""Grow and Learn (Alpaydin 1991), as Gupta et al. use it."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.distance import cdist
from sklearn.utils import check_random_state
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import validate_data

from pcgviewer.methods.common.estimator import ArrayClassifier
from pcgviewer.model.types import Floats, Ints


class GrowAndLearn(ArrayClassifier):
    """The nearest exemplar wins. Each of ``sweeps`` learns from all examples, and all but the last then forget."""

    STATE = (("exemplars_", "nf"), ("exemplar_codes_", "n"))

    def __init__(self, sweeps: int = 3, random_state: int | None = 0) -> None:
        self.sweeps = sweeps
        self.random_state = random_state

    def partial_fit(self, X: ArrayLike, y: ArrayLike, classes: ArrayLike | None = None) -> Self:
        """Learn these examples until all are classified rightly, and forget nothing. A new class may appear."""
        first = not hasattr(self, "classes_")
        features, labels = validate_data(self, X, y, dtype=np.float64, reset=first)
        check_classification_targets(labels)
        if first:
            self.classes_, self.exemplars_, self.exemplar_codes_ = labels[:0], features[:0], np.zeros(0, dtype=int)
        known = self.classes_[self.exemplar_codes_]
        self.classes_ = np.unique(np.concatenate([self.classes_, labels, labels if classes is None else classes]))
        self.exemplar_codes_ = np.searchsorted(self.classes_, known)
        while self._learn(features, np.searchsorted(self.classes_, labels)):
            pass
        return self

    def _fit(self, features: Floats, codes: Ints) -> None:
        random = check_random_state(self.random_state)
        firsts = np.unique(codes, return_index=True)[1]
        self.exemplars_, self.exemplar_codes_ = features[firsts], codes[firsts]
        for sweep in range(self.sweeps):
            if sweep:
                self._forget()
            order = random.permutation(len(codes))
            self._learn(features[order], codes[order])

    def _learn(self, features: Floats, codes: Ints) -> bool:
        """A misclassified example becomes an exemplar. Says whether any did."""
        nearest, said = np.full(len(codes), np.inf), np.full(len(codes), -1)
        if len(self.exemplars_):
            distances = cdist(features, self.exemplars_)
            nearest, said = distances.min(axis=1), self.exemplar_codes_[distances.argmin(axis=1)]
        added = []
        for index in range(len(codes)):
            # An example that lies on an exemplar of another class can never be learnt.
            if said[index] != codes[index] and nearest[index] > 0:
                added.append(index)
                to_new = np.linalg.norm(features - features[index], axis=1)
                said, nearest = np.where(to_new < nearest, codes[index], said), np.minimum(to_new, nearest)
        self.exemplars_ = np.vstack([self.exemplars_, features[added]])
        self.exemplar_codes_ = np.concatenate([self.exemplar_codes_, codes[added]])
        return bool(added)

    def _forget(self) -> None:
        """Remove each exemplar that the others already classify rightly."""
        distances = cdist(self.exemplars_, self.exemplars_)
        np.fill_diagonal(distances, np.inf)
        kept = np.ones(len(distances), dtype=bool)
        for index, row in enumerate(distances):
            other = row.argmin()
            if np.isfinite(row[other]) and self.exemplar_codes_[other] == self.exemplar_codes_[index]:
                kept[index], distances[:, index] = False, np.inf
        self.exemplars_, self.exemplar_codes_ = self.exemplars_[kept], self.exemplar_codes_[kept]

    def _scores(self, features: Floats) -> Floats:
        winners = self.exemplar_codes_[cdist(features, self.exemplars_).argmin(axis=1)]
        return np.asarray(winners[:, None] == np.arange(len(self.classes_)), dtype=float)
