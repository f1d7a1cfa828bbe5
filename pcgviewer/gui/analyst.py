"""Keeps the segments and the verdict up to date with the document, in the background."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from pcgviewer import methods
from pcgviewer.errors import Cancelled, PcgError
from pcgviewer.gui.document import Document
from pcgviewer.gui.messages import Banner
from pcgviewer.gui.settings import Settings
from pcgviewer.gui.tasks import Tasks
from pcgviewer.methods import CLASSIFIERS, SEGMENTERS, Engine
from pcgviewer.model import edits
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import MethodVersion, Review, Setting
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.types import Progress
from pcgviewer.model.verdict import Analysis
from pcgviewer.segment.protocol import Guidance

NO_SEGMENTER = MethodVersion("none", "")
SEGMENTING, JUDGING, READING_CHANNEL = "segment", "judge", "channel"


@dataclass(frozen=True)
class EngineChoice:
    """The chosen methods and the user's own models. A worker thread may hold one, and ``load`` it there."""

    segmenter: str
    classifier: str
    models: tuple[FittedModel, ...] = ()
    _loaded: dict[str, Engine] = field(default_factory=dict, init=False, repr=False, compare=False)

    def load(self, segmenter: str | None = None) -> Engine:
        name = segmenter if segmenter and segmenter in SEGMENTERS else self.segmenter
        if name not in self._loaded:
            models = [model for model in self.models if model.method in (name, self.classifier)]
            self._loaded[name] = methods.load_engine(name, self.classifier, models)
        return self._loaded[name]


class Analyst(QObject):
    choice_changed = Signal()

    def __init__(
        self,
        document: Document,
        tasks: Tasks,
        banner: Banner,
        settings: Settings,
        new_review: Callable[[Segmentation, MethodVersion], Review],
    ) -> None:
        super().__init__(document)
        self._new_review = new_review
        self._document, self._tasks, self._banner, self._settings = document, tasks, banner, settings
        segmenter, classifier = settings.get("segmenter", ""), settings.get("classifier", "")
        self.choice = EngineChoice(
            segmenter if segmenter in SEGMENTERS else methods.DEFAULT_SEGMENTER,
            classifier if classifier in CLASSIFIERS else methods.DEFAULT_CLASSIFIER,
        )

    def start(self) -> None:
        """Begin to follow the document, from its next announcement."""
        self._document.opened.connect(self._propose)
        self._document.analysis_changed.connect(self._follow)

    @property
    def segmenter(self) -> str:
        """The method behind the segments on screen, which a saved review may have from another day."""
        review = self._document.review
        return review.segmenter.name if review and review.segmenter.name in SEGMENTERS else self.choice.segmenter

    def choose_segmenter(self, name: str) -> None:
        """For this recording, where what the person set is kept, and for those opened later."""
        self._settings.set("segmenter", name)
        self._choose(replace(self.choice, segmenter=name))
        review = self._document.review
        if review and review.log:
            self._segment_again(f"Segment with {SEGMENTERS[name].title}", name, propose=True, segmenter_settings=())
        elif self._document.recording:
            self._propose(again=True)

    def choose_classifier(self, name: str) -> None:
        self._settings.set("classifier", name)
        self._choose(replace(self.choice, classifier=name))
        self._tasks.cancel(JUDGING)
        self._document.set_analysis(None)

    def use_model(self, model: FittedModel) -> None:
        """Switch to a model's method, with these weights in place of the shipped ones, until the program ends."""
        if model.method not in SEGMENTERS | CLASSIFIERS:
            raise PcgError(f"The model is for the method '{model.method}', which this program does not have.")
        others = tuple(each for each in self.choice.models if each.method != model.method)
        self.choice = replace(self.choice, models=(*others, model))
        if model.method in CLASSIFIERS:
            self.choose_classifier(model.method)
        if model.method in SEGMENTERS:
            self.choose_segmenter(model.method)

    def use_shipped_models(self) -> None:
        replaced = [model.method for model in self.choice.models]
        self.choice = replace(self.choice, models=())
        self.choose_classifier(self.choice.classifier)
        if self.segmenter in replaced:
            self.choose_segmenter(self.segmenter)

    def decode_rest(self) -> None:
        """Segment again around what the person has set."""
        self._segment_again("Decode the rest again", self.segmenter)

    def give_heart_rate(self, rate_bpm: float | None) -> None:
        description = f"Give the heart rate as {rate_bpm:g}" if rate_bpm else "Let the segmenter find the heart rate"
        self._segment_again(description, self.segmenter, heart_rate_hint_bpm=rate_bpm)

    def set_settings(self, settings: Mapping[str, float]) -> None:
        """Segment again with these ``Guidance.settings``. They are kept in ``Review.segmenter_settings``."""
        chosen = tuple(Setting(name, float(value)) for name, value in sorted(settings.items()))
        self._segment_again("Set the segmenter's thresholds", self.segmenter, propose=True, segmenter_settings=chosen)

    def choose_channel(self, channel: int) -> None:
        self._segment_again(f"Use channel {channel + 1}", self.segmenter, propose=True, channel=channel)

    def _choose(self, choice: EngineChoice) -> None:
        self.choice = choice
        self._banner.dismiss(JUDGING)
        self.choice_changed.emit()

    def _propose(self, again: bool = False) -> None:
        recording, choice = self._document.recording, self.choice
        if not recording or (self._document.review and not again):
            return

        def done(result: tuple[Segmentation, MethodVersion]) -> None:
            review = self._document.review
            if review and review.log:
                self.choose_segmenter(choice.segmenter)  # the person began to edit meanwhile
            else:
                self._document.begin_review(self._new_review(*result))

        def failed(fault: Exception) -> None:
            if not self._document.review:
                self._document.begin_review(self._new_review(Segmentation.blank(recording.duration_s), NO_SEGMENTER))
            self._report_unsegmented(fault, partial(self.choose_segmenter, choice.segmenter))

        self._banner.dismiss(SEGMENTING)
        work = partial(_first_proposal, recording, choice)
        self._tasks.start(SEGMENTING, work, done, failed=failed, label="Segmenting")

    def _segment_again(self, description: str, segmenter: str, propose: bool = False, **changes: object) -> None:
        """One undo step that makes ``changes`` to the review and brings the machine's segments into line."""
        document = self._document
        if not document.recording or not document.review or not document.editable:
            document.apply(description, lambda review: review)  # says why not
            return
        before = document.review
        retry = partial(self._segment_again, description, segmenter, propose, **changes)

        def done(result: _Decoded) -> None:
            if document.review and document.review.segmentation != before.segmentation:
                retry()  # the person corrected more meanwhile
                return

            def edit(review: Review) -> Review:
                if result.proposal is not None:
                    review = replace(review, proposal=result.proposal, segmenter=result.version)
                return edits.adopt(replace(review, **changes), result.segmentation)  # type: ignore[arg-type]

            if not document.apply(description, edit):
                document.refused.emit("The segmenter found nothing to change.")

        wanted = replace(before, **changes)  # type: ignore[arg-type]
        propose = propose or before.segmenter == NO_SEGMENTER
        work = partial(_decode, document.recording, wanted, partial(self.choice.load, segmenter), propose)
        failed = partial(self._report_unsegmented, retry=retry)
        self._banner.dismiss(SEGMENTING)
        self._tasks.start(SEGMENTING, work, done, failed=failed, label="Segmenting")

    def _report_unsegmented(self, fault: Exception, retry: Callable[[], None]) -> None:
        text = "Segmenting was cancelled." if isinstance(fault, Cancelled) else f"Segmenting failed: {fault}"
        self._banner.post(text, "warning", key=SEGMENTING, buttons={"Try again": retry})
        self.choice_changed.emit()

    def _follow(self) -> None:
        """Bring the recording into line with the review, and then the analysis with both."""
        document, choice = self._document, self.choice
        recording, review = document.recording, document.review
        if not recording or not review or document.analysis_is_current:
            return
        self._tasks.cancel(JUDGING)
        self._tasks.cancel(READING_CHANNEL)
        if recording.channel != review.channel:
            work = partial(_in_channel, recording, review.channel)
            self._tasks.start(READING_CHANNEL, work, document.replace_recording, label="Reading the channel")
        elif recording.site != review.site:
            document.replace_recording(replace(recording, site=review.site))
        else:
            self._tasks.start(
                JUDGING,
                partial(_judge, recording, review, choice),
                lambda result: document.set_analysis(*result),
                failed=self._report_unjudged,
            )

    def _report_unjudged(self, fault: Exception) -> None:
        self._banner.post(f"There is no verdict: {fault}", "error", key=JUDGING)


@dataclass(frozen=True)
class _Decoded:
    segmentation: Segmentation
    proposal: Segmentation | None
    version: MethodVersion


# These run on a worker thread, which also bears the cost of importing the analysis.


def _first_proposal(
    recording: Recording, choice: EngineChoice, progress: Progress
) -> tuple[Segmentation, MethodVersion]:
    from pcgviewer import analysis

    engine = choice.load()
    return analysis.segment(recording, engine, progress=progress), engine.segmenter_version


def _decode(
    recording: Recording, review: Review, load: Callable[[], Engine], propose: bool, progress: Progress
) -> _Decoded:
    from pcgviewer import analysis

    engine, recording = load(), _in_channel(recording, review.channel, progress)
    unguided = Guidance(settings={setting.name: setting.value for setting in review.segmenter_settings})
    held = edits.held_intervals(review.segmentation)
    guidance = replace(unguided, held=held, heart_rate_bpm=review.heart_rate_hint_bpm)
    segmentation = analysis.segment(recording, engine, guidance, progress)
    proposal = None
    if propose:
        proposal = segmentation if guidance == unguided else analysis.segment(recording, engine, unguided, progress)
    return _Decoded(segmentation, proposal, engine.segmenter_version)


def _judge(
    recording: Recording, review: Review, choice: EngineChoice, progress: Progress
) -> tuple[Analysis, MethodVersion]:
    from pcgviewer import analysis

    engine = choice.load()
    return analysis.judge(recording, review.segmentation, engine, review.cycle_choices), engine.classifier_version


def _in_channel(recording: Recording, channel: int, progress: Progress) -> Recording:
    from pcgviewer.io.audio_file import read_recording

    if recording.channel == channel or not recording.path:
        return recording
    return replace(read_recording(recording.path, channel, progress), ecg=recording.ecg)
