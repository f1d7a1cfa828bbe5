"""The least-squares support vector machine of Patidar and Pachori."""

import numpy as np
from scipy import linalg
from scipy.spatial.distance import cdist

from pcgviewer.methods.common.estimator import ArrayClassifier
from pcgviewer.model.types import Floats, Ints


class LeastSquaresSvm(ArrayClassifier):
    """Suykens and Vandewalle's multi-class LS-SVM: a hyperplane for each class, and an RBF kernel of width ``sigma``.

    A larger ``gamma`` follows the examples more closely.
    """

    STATE = (("support_vectors_", "nf"), ("dual_coef_", "nc"), ("intercept_", "c"))

    def __init__(self, sigma: float = 1.0, gamma: float = 10.0) -> None:
        self.sigma = sigma
        self.gamma = gamma

    def _fit(self, features: Floats, codes: Ints) -> None:
        self.support_vectors_ = features
        targets = np.where(codes[:, None] == np.arange(len(self.classes_)), 1.0, -1.0)
        # The bordered system of the paper, reduced to one that is positive definite.
        factor = linalg.cho_factor(self._kernel(features) + np.eye(len(codes)) / self.gamma)
        for_ones, for_targets = linalg.cho_solve(factor, np.ones(len(codes))), linalg.cho_solve(factor, targets)
        self.intercept_ = for_targets.sum(axis=0) / for_ones.sum()
        self.dual_coef_ = for_targets - np.outer(for_ones, self.intercept_)

    def _scores(self, features: Floats) -> Floats:
        return np.asarray(self._kernel(features) @ self.dual_coef_ + self.intercept_)

    def _kernel(self, features: Floats) -> Floats:
        return np.asarray(np.exp(-cdist(features, self.support_vectors_, "sqeuclidean") / (2 * self.sigma**2)))
