"""Fitting a head with scikit-learn, and keeping only its arrays."""

import warnings
from collections.abc import Sequence

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier

from pcgviewer.methods.neural.head import Head, standard_scores
from pcgviewer.model.types import Floats

HIDDEN_UNITS = 32
MEMBERS = 4


def linear_head(rows: Floats, labels: Sequence[str], weights: Floats | None = None, strength: float = 1.0) -> Head:
    """Logistic regression. A smaller ``strength`` keeps the weights nearer to zero."""
    mean, scale = rows.mean(axis=0), rows.std(axis=0) + 1e-6
    fitted = LogisticRegression(C=strength, max_iter=500).fit(standard_scores(rows, mean, scale), labels, weights)
    return Head(tuple(map(str, fitted.classes_)), mean, scale, (_with_both_classes(fitted.coef_.T, fitted.intercept_),))


def layered_head(rows: Floats, labels: Sequence[str], weights: Floats, seed: int, penalty: float, epochs: int) -> Head:
    """A few small perceptrons side by side, whose logits are averaged."""
    mean, scale = rows.mean(axis=0), rows.std(axis=0) + 1e-6
    scores = standard_scores(rows, mean, scale).astype(np.float32)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # stopping early is part of the regularisation
        members = [
            MLPClassifier(
                (HIDDEN_UNITS,), alpha=penalty, learning_rate_init=2e-3, max_iter=epochs, random_state=seed + i
            ).fit(scores, labels, sample_weight=weights / weights.mean())
            for i in range(MEMBERS)
        ]
    hidden = np.hstack([m.coefs_[0] for m in members]), np.concatenate([m.intercepts_[0] for m in members])
    output = np.vstack([m.coefs_[1] for m in members]) / MEMBERS, np.mean([m.intercepts_[1] for m in members], axis=0)
    return Head(tuple(map(str, members[0].classes_)), mean, scale, (hidden, _with_both_classes(*output)))


def _with_both_classes(weight: Floats, bias: Floats) -> tuple[Floats, Floats]:
    """With two classes, scikit-learn keeps only the second's logit."""
    return (np.pad(weight, ((0, 0), (1, 0))), np.pad(bias, (1, 0))) if len(bias) == 1 else (weight, bias)
