"""What a trainer is."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle, Segmentation
from pcgviewer.model.types import Progress
from pcgviewer.training.example import Example

Features = TypeVar("Features")


@dataclass(frozen=True, eq=False)
class Lesson(Generic[Features]):
    """What a trainer kept of one recording, and its class. A segmenter's lessons have an empty class."""

    example: Example
    label: str
    features: Features


class Trainer(Protocol[Features]):
    """Inherit from this, take no arguments, and list the class in ``trainers.TRAINERS``."""

    def class_of(self, example: Example, target: str) -> str:
        """The class that the example has in the column ``target``. An empty string leaves the example out."""
        return example.label(target)

    def describe(self, recording: Recording, segmentation: Segmentation, cycles: Sequence[Cycle]) -> Features | None:
        """All that ``fit`` needs of one recording, or ``None`` to leave it out. Called once, maybe in another process.

        ``cycles`` are those that neither failed nor were excluded by a person. A classifier is given at least one.
        """

    def fit(self, lessons: Sequence[Lesson[Features]], target: str, seed: int, progress: Progress) -> FittedModel:
        """The same lessons and seed give the same model. A classifier is given two classes or more.

        The classifier must answer with one of the lessons' classes in ``Verdict.label``, for that is what is scored.
        The caller adds the data, folds, seed, target, classes, command and scores to the card.
        """
