"""Support vector machines: Lubaib's polynomial one, and Patidar's least-squares one."""

from itertools import combinations

import numpy as np
from scipy import linalg
from scipy.spatial.distance import cdist

from pcgviewer.classify.estimators.base import ArrayClassifier
from pcgviewer.model.types import Floats, Ints


class PolynomialSvm(ArrayClassifier):
    """scikit-learn's ``SVC`` with the kernel (1 + x·y / features) ** degree. Degree 1 is the linear machine."""

    STATE = (("support_vectors_", "nf"), ("support_counts_", "c"), ("dual_coef_", "on"), ("intercept_", "p"))

    def __init__(self, degree: int = 2, C: float = 1.0) -> None:
        self.degree = degree
        self.C = C

    def _fit(self, features: Floats, codes: Ints) -> None:
        from sklearn.svm import SVC

        svc = SVC(kernel="poly", degree=self.degree, gamma="auto", coef0=1.0, C=self.C).fit(features, codes)
        # With two classes scikit-learn turns libsvm's signs round.
        sign = -1 if len(self.classes_) == 2 else 1
        self.support_vectors_, self.support_counts_ = svc.support_vectors_, svc.n_support_
        self.dual_coef_, self.intercept_ = sign * svc.dual_coef_, sign * svc.intercept_

    def _scores(self, features: Floats) -> Floats:
        """The votes of one machine for each pair of classes."""
        kernel = (1 + features @ self.support_vectors_.T / features.shape[1]) ** self.degree
        edges = np.concatenate([[0], np.cumsum(self.support_counts_)])
        votes = np.zeros((len(features), len(self.classes_)))
        for pair, (one, other) in enumerate(combinations(range(len(self.classes_)), 2)):
            of_one, of_other = slice(edges[one], edges[one + 1]), slice(edges[other], edges[other + 1])
            margin = kernel[:, of_one] @ self.dual_coef_[other - 1, of_one] + self.intercept_[pair]
            margin += kernel[:, of_other] @ self.dual_coef_[one, of_other]
            votes[:, one] += margin > 0
            votes[:, other] += margin <= 0
        return votes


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
