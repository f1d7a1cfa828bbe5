"""Fitted weights, as plain arrays with a card."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class FittedModel:
    """``method`` names the segmenter or classifier that runs these arrays.

    ``card`` is JSON: ``data``, ``folds``, ``seed``, ``command``, ``scores``, and any settings of the method.
    """

    method: str
    arrays: Mapping[str, NDArray[Any]]
    card: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def version(self) -> str:
        """A short digest of the weights."""
        digest = hashlib.sha256()
        for name in sorted(self.arrays):
            digest.update(name.encode() + self.arrays[name].tobytes())
        return digest.hexdigest()[:12]
