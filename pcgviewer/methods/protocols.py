"""What a segmenter, a classifier and a trainer are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, Protocol, TypeVar, runtime_checkable

from pcgviewer.measure.placed import Placed
from pcgviewer.methods.common.example import Example
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.r_peaks import RPeaks
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle, Interval, Segmentation
from pcgviewer.model.types import Floats, Progress, no_progress
from pcgviewer.model.verdict import SignalWarning, Verdict

MIN_HEART_RATE_BPM = 30.0
MAX_HEART_RATE_BPM = 220.0


@dataclass(frozen=True)
class Guidance:
    """What the person has told the segmenter.

    A segmenter may use ``held`` to decode around, or ignore it: ``analysis`` paints it over the result in any case.
    ``settings`` overrides, by name, thresholds that a paper sets by hand. ``r_peaks`` take the place of those that
    ``analysis`` would find in the recording's ECG.
    """

    held: tuple[Interval, ...] = ()
    heart_rate_bpm: float | None = None
    settings: Mapping[str, float] = field(default_factory=dict)
    r_peaks: RPeaks | None = None


NO_GUIDANCE = Guidance()


class Segmenter(Protocol):
    def segment(
        self, recording: Recording, guidance: Guidance = NO_GUIDANCE, progress: Progress = no_progress
    ) -> Segmentation:
        """Cover the whole recording. Time with no beats is unlabelled or unusable, never an error."""


class Classifier(Protocol):
    def rejections(self, recording: Recording, cycles: Sequence[Cycle]) -> list[str]:
        """For each cycle, why this method would leave it out, or an empty string."""

    def classify(self, recording: Recording, cycles: Sequence[Cycle]) -> Verdict:
        """Judge the included cycles. There is at least one, and the person may have put back a rejected one."""


@runtime_checkable
class Concluder(Protocol):
    """A classifier that also judges the rhythm, and draws the outcome from all its findings."""

    def conclude(
        self,
        verdict: Verdict,
        recording: Recording,
        cycles: Sequence[Cycle],
        intervals_s: Floats | None,
        placed: Placed,
    ) -> Verdict:
        """``verdict`` is its own, with the signal's warnings. ``cycles`` are all that the person has not excluded.

        ``intervals_s``, of shape ``(intervals, 2)``, go from one beat to the next, and take the place of the cycles'.
        What a person has ``placed`` overrules what the method finds.
        """


class SoundReport(NamedTuple):
    has_heart: bool
    warnings: tuple[SignalWarning, ...]


class SoundCheck(Protocol):
    def check(self, recording: Recording, cycles: Sequence[Cycle]) -> SoundReport:
        """Whether these cycles are a heart's, and what was done to their sound."""


Features = TypeVar("Features")


@dataclass(frozen=True, eq=False)
class TrainingSample(Generic[Features]):
    """What a trainer kept of one recording, and its class. A segmenter's samples have an empty class."""

    example: Example
    label: str
    features: Features


class Trainer(Protocol[Features]):
    """Inherit from this, take no arguments, and list the class in the registry."""

    starts_from_shipped: bool = False
    """Whether a new model builds on the shipped one. The two are then compared, and it inherits that one's data."""

    def class_of(self, example: Example, target: str) -> str:
        """The class that the example has in the column ``target``. An empty string leaves the example out."""
        return example.label(target)

    def describe(self, recording: Recording, segmentation: Segmentation, cycles: Sequence[Cycle]) -> Features | None:
        """All that ``fit`` needs of one recording, or ``None`` to leave it out. Called once, maybe in another process.

        ``cycles`` are those that neither failed nor were excluded by a person. A classifier is given at least one.
        """

    def fit(
        self, training_set: Sequence[TrainingSample[Features]], target: str, seed: int, progress: Progress
    ) -> FittedModel:
        """The same training set and seed give the same model. A classifier is given two classes or more.

        The classifier must answer with one of its classes in ``Verdict.label``, for that is what is scored.
        The caller adds the data, the sounds' digests, folds, seed, target, classes, command and scores to the card.
        """
