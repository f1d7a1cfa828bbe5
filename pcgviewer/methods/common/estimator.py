"""What the estimators share."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from pcgviewer.model.types import Floats, Ints

ROWS_AT_ONCE = 512
_CLASSES = ("classes_", "c")


class ArrayClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """A classifier that picks the class with the highest score, and can be stored without pickle.

    ``STATE`` names the fitted attributes besides ``classes_``. Each is an array, with a letter for each axis: ``c``
    for classes, ``f`` for features, and any other for a size that its arrays share.
    """

    STATE: ClassVar[tuple[tuple[str, str], ...]] = ()
    classes_: NDArray[Any]

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        features, labels = validate_data(self, X, y, dtype=np.float64)
        check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        self._fit(features, codes)
        return self

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        check_is_fitted(self)
        features = validate_data(self, X, dtype=np.float64, reset=False)
        starts = range(0, len(features), ROWS_AT_ONCE)
        winners = [self._scores(features[start : start + ROWS_AT_ONCE]).argmax(axis=1) for start in starts]
        return np.asarray(self.classes_[np.concatenate(winners)])

    def state(self) -> dict[str, NDArray[Any]]:
        return {name.removesuffix("_"): np.asarray(getattr(self, name)) for name, _ in (_CLASSES, *self.STATE)}

    def restore(self, arrays: Mapping[str, NDArray[Any]], feature_count: int) -> Self:
        """Take up a ``state``. Arrays that do not fit together raise ``ValueError``, ``IndexError`` or the like."""
        sizes = {"f": feature_count}
        for name, axes in (_CLASSES, *self.STATE):
            array = arrays[name.removesuffix("_")]
            if not array.size or any(sizes.setdefault(a, n) != n for a, n in zip(axes, array.shape, strict=True)):
                raise ValueError(f"{name.removesuffix('_')} has the wrong shape")
            setattr(self, name, array)
        self.n_features_in_ = feature_count
        self._scores(np.zeros((1, feature_count)))
        return self

    def _fit(self, features: Floats, codes: Ints) -> None:
        """``codes`` index ``classes_``."""
        raise NotImplementedError

    def _scores(self, features: Floats) -> Floats:
        """A row for each sample and a column for each class."""
        raise NotImplementedError
