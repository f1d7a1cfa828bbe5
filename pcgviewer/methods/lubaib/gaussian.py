"""Lubaib's Bayes classifiers and Gaussian mixtures."""

import warnings
from typing import Literal

import numpy as np
from scipy import special

from pcgviewer.methods.common.estimator import ArrayClassifier
from pcgviewer.model.types import Floats, Ints

Covariance = Literal["spherical", "shared", "full"]


class GaussianBayes(ArrayClassifier):
    """The discriminant of equation 14, in its three cases: σ²I, one shared covariance, and one for each class.

    ``ridge`` is added to each variance, so that a class with few examples still has a density.
    """

    STATE = (("log_priors_", "c"), ("means_", "cf"), ("covariances_", "cff"))

    def __init__(self, covariance: Covariance = "shared", ridge: float = 0.01) -> None:
        self.covariance = covariance
        self.ridge = ridge

    def _fit(self, features: Floats, codes: Ints) -> None:
        members = [features[codes == code] for code in range(len(self.classes_))]
        priors = np.bincount(codes) / len(codes)
        self.log_priors_, self.means_ = np.log(priors), np.array([rows.mean(axis=0) for rows in members])
        centred = [rows - mean for rows, mean in zip(members, self.means_, strict=True)]
        own = np.array([rows.T @ rows / len(rows) for rows in centred])
        shared = np.tensordot(priors, own, axes=1)
        identity = np.eye(features.shape[1])
        cases = {"spherical": identity * shared.diagonal().mean(), "shared": shared, "full": own}
        self.covariances_ = np.broadcast_to(cases[self.covariance], own.shape) + self.ridge * identity

    def _scores(self, features: Floats) -> Floats:
        return _log_densities(features, self.means_, self.covariances_) + self.log_priors_


class GaussianMixtureClassifier(ArrayClassifier):
    """Section 3.5.4: a Gaussian mixture for each class, fitted by EM.

    The paper compares likelihoods. Here they are weighed by the class priors, or five murmur classes outvote normal.
    A class gets fewer than ``components`` if it has few examples. ``component_codes_`` shows how many it got.
    """

    STATE = (("log_weights_", "n"), ("means_", "nf"), ("covariances_", "nff"), ("component_codes_", "n"))
    MIN_EXAMPLES_PER_COMPONENT = 10

    def __init__(self, components: int = 4, ridge: float = 0.01, random_state: int | None = 0) -> None:
        self.components = components
        self.ridge = ridge
        self.random_state = random_state

    def _fit(self, features: Floats, codes: Ints) -> None:
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.mixture import GaussianMixture

        parts = []
        for code in range(len(self.classes_)):
            rows = features[codes == code]
            count = min(self.components, max(1, len(rows) // self.MIN_EXAMPLES_PER_COMPONENT))
            mixture = GaussianMixture(count, reg_covar=self.ridge, random_state=self.random_state)
            # Repeated cycles leave k-means short of distinct points, which does the mixture no harm.
            with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
                mixture.fit(rows if len(rows) > 1 else rows.repeat(2, axis=0))
            log_weights = np.log(mixture.weights_ * len(rows) / len(codes))
            parts.append((log_weights, mixture.means_, mixture.covariances_, np.full(count, code)))
        self.log_weights_, self.means_, self.covariances_, self.component_codes_ = map(
            np.concatenate, zip(*parts, strict=True)
        )

    def _scores(self, features: Floats) -> Floats:
        joint = _log_densities(features, self.means_, self.covariances_) + self.log_weights_
        by_class = [joint[:, self.component_codes_ == code] for code in range(len(self.classes_))]
        return np.column_stack([special.logsumexp(columns, axis=1) for columns in by_class])


def _log_densities(features: Floats, means: Floats, covariances: Floats) -> Floats:
    """A column for each Gaussian, without the constant that all share."""
    roots = np.linalg.cholesky(covariances.astype(float))
    whitened = np.linalg.solve(roots, features.T - means[:, :, None])
    return np.asarray(-0.5 * np.square(whitened).sum(axis=1).T - np.log(roots.diagonal(axis1=1, axis2=2)).sum(axis=1))
