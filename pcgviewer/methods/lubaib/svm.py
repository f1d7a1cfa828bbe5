"""The polynomial support vector machine of Lubaib et al., section 3.5.1."""

from itertools import combinations

import numpy as np

from pcgviewer.methods.common.estimator import ArrayClassifier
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
