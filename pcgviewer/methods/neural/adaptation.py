"""Adapting a shipped head to a user's recordings: a linear correction to its logits, which a penalty keeps small."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from pcgviewer.methods.neural.head import Head, log_softmax, standard_scores
from pcgviewer.model.types import Floats, Ints

# As scikit-learn's C. With 0 the head stays as it is.
STRENGTHS = (0.0, 0.0005, 0.005, 0.05)
INNER_FOLDS = 5
# The intercept is a feature of this size, and so is penalised less: another clinic mostly needs another threshold.
INTERCEPT_SCALE = 10.0


def adapted_head(
    start: Head, rows: Floats, labels: Sequence[str], weights: Floats, groups: Sequence[str], seed: int
) -> Head:
    """``start`` has one hidden layer, and a class for each label. The strength is chosen on these rows alone."""
    scores = standard_scores(rows, start.mean, start.scale)
    (hidden, hidden_bias), (output, output_bias) = start.layers
    logits = np.maximum(scores @ hidden + hidden_bias, 0) @ output + output_bias
    centre = scores.mean(axis=0)
    design = np.column_stack([scores - centre, np.full(len(rows), INTERCEPT_SCALE)])
    truth = np.array([start.classes.index(label) for label in labels])
    group_numbers = np.unique(groups, return_inverse=True)[1]
    strength = _choose_strength(design, logits, truth, weights, group_numbers, seed)
    correction = _correction(design, logits, truth, strength * weights)
    slope, bias = correction[:-1], correction[-1] * INTERCEPT_SCALE - centre @ correction[:-1]
    # A linear term passes the hidden layer as relu(x) - relu(-x), so that the result is a head like any other.
    unit = np.eye(len(start.classes))
    first = np.hstack([hidden, slope, -slope]), np.pad(hidden_bias, (0, 2 * len(unit)))
    return replace(start, layers=(first, (np.vstack([output, unit, -unit]), output_bias + bias)))


def _choose_strength(design: Floats, logits: Floats, truth: Ints, weights: Floats, groups: Ints, seed: int) -> float:
    """The one-standard-error rule: the least strength whose cross-validated log loss is as good as the best."""
    folds = (np.random.default_rng(seed).permutation(groups.max() + 1) % INNER_FOLDS)[groups]
    losses = np.zeros((len(STRENGTHS), groups.max() + 1))
    for row, strength in zip(losses, STRENGTHS, strict=True):
        for fold in np.unique(folds):
            out = folds == fold
            correction = _correction(design[~out], logits[~out], truth[~out], strength * weights[~out])
            log_probabilities = log_softmax(logits[out] + design[out] @ correction)
            np.add.at(row, groups[out], -weights[out] * log_probabilities[np.arange(out.sum()), truth[out]])
    excess = losses - losses[losses.mean(axis=1).argmin()]
    as_good = excess.mean(axis=1) <= excess.std(axis=1) / np.sqrt(max(1, losses.shape[1] - 1))
    return STRENGTHS[int(as_good.argmax())]


def _correction(design: Floats, logits: Floats, truth: Ints, weights: Floats) -> Floats:
    """Ridge logistic regression with ``logits`` as its offset, which scikit-learn's does not take."""
    shape = design.shape[1], logits.shape[1]
    wanted = np.eye(shape[1])[truth]

    def loss(flat: Floats) -> tuple[float, Floats]:
        log_probabilities = log_softmax(logits + design @ flat.reshape(shape))
        value = flat @ flat / 2 - weights @ (wanted * log_probabilities).sum(axis=1)
        return float(value), flat + (design.T @ (weights[:, None] * (np.exp(log_probabilities) - wanted))).ravel()

    return np.asarray(minimize(loss, np.zeros(shape).ravel(), jac=True, method="L-BFGS-B").x).reshape(shape)
