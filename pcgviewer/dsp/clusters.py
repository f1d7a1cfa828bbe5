"""Splitting values into two groups."""

import numpy as np
from scipy.cluster.vq import kmeans2

from pcgviewer.model.types import Bools, Floats


def two_means(points: Floats) -> Bools:
    """K-means with two clusters on rows. True marks the cluster that lies higher along the points' main axis.

    It starts from the two sides of that axis, so the result needs no seed.
    """
    centred = points - points.mean(axis=0)
    axis = np.linalg.eigh(centred.T @ centred)[1][:, -1]
    upper = centred @ (axis if axis.sum() >= 0 else -axis) > 0
    if upper.all() or not upper.any():
        return np.zeros(len(points), dtype=bool)
    _, labels = kmeans2(points, np.array([points[~upper].mean(axis=0), points[upper].mean(axis=0)]), minit="matrix")
    return np.asarray(labels == 1)


def fuzzy_c_means(values: Floats, iterations: int = 100, tolerance: float = 1e-6) -> tuple[float, float]:
    """The lower and upper centre of two fuzzy clusters of numbers, with fuzziness 2 (Bezdek 1981)."""
    low, high = np.percentile(values, [10, 90])
    if low == high:
        low, high = values.min(), values.max()
    for _ in range(iterations if low < high else 0):
        to_low, to_high = (values - low) ** 2, (values - high) ** 2
        in_high = to_low / (to_low + to_high)
        before = low, high
        low, high = (np.average(values, weights=share**2) for share in (1 - in_high, in_high))
        if abs(low - before[0]) + abs(high - before[1]) < tolerance * (high - low):
            break
    return float(low), float(high)
