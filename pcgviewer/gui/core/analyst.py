"""Keeps the segments and the verdict up to date with the document, in the background."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal

from pcgviewer.errors import Cancelled, PcgError
from pcgviewer.gui.core.document import Document
from pcgviewer.gui.core.engine_work import Decoded, Proposal, decode, first_proposal, in_channel, judge
from pcgviewer.gui.core.messages import Banner
from pcgviewer.gui.core.tasks import Tasks
from pcgviewer.gui.settings import Settings
from pcgviewer.methods import registry
from pcgviewer.methods.given import with_segments
from pcgviewer.methods.registry import CLASSIFIERS, SEGMENTERS, Engine, EngineChoice
from pcgviewer.model import edits
from pcgviewer.model.assessment import NO_ASSESSMENT
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.r_peaks import RPeaks
from pcgviewer.model.review import IMPORTED, MethodVersion, Review, Setting
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.verdict import Span
from pcgviewer.wording.plain import clock

if TYPE_CHECKING:
    from pcgviewer.io.labels.folder import LabelFolder

ANOTHER_SITE = "That signal is of another site. To review both, choose Signals and sample rate, and Open as one visit."
NO_SEGMENTER = MethodVersion("none", "")
SEGMENTING, JUDGING, READING_CHANNEL = "segment", "judge", "channel"


class Analyst(QObject):
    choice_changed = Signal()
    segmented_again = Signal(object, bool)
    """The segments as they were before, and whether only a selection was decoded."""
    proposed = Signal(object)
    """The first segments of a recording are on screen: a ``Proposal``."""
    proposal_refused = Signal(object)
    """The folder of proposals gave none for this recording: the fault."""
    gave_up = Signal()
    """There will be no verdict on the present segments, and the last one is withdrawn."""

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
        self._giving_up = False
        self._document, self._tasks, self._banner, self._settings = document, tasks, banner, settings
        segmenter, classifier = settings.get("segmenter", ""), settings.get("classifier", "")
        self.choice = EngineChoice(
            segmenter if segmenter in SEGMENTERS else registry.DEFAULT_SEGMENTER,
            classifier if classifier in CLASSIFIERS else registry.DEFAULT_CLASSIFIER,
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

    @property
    def imported(self) -> bool:
        """Whether the open review's proposal is another program's."""
        return self._document.review is not None and self._document.review.segmenter.name == IMPORTED

    def use_proposals(self, folder: "LabelFolder | None") -> None:
        """For every recording that the person has not begun on, until the program ends."""
        self._choose(replace(self.choice, proposals=folder))

    def propose_afresh(self) -> None:
        """Only for a review that holds no work."""
        self._propose(afresh=True)

    def use_segments(self, description: str, segments: Segmentation) -> None:
        """Make another program's segments the proposal, as one undo step. What the person set is kept."""
        self._segment_again(description, segments, propose=True, segmenter_settings=())

    def choose_segmenter(self, name: str) -> None:
        """For this recording alone, as one undo step. What the person set is kept."""
        review = self._document.review
        if review and (review.log or review.segmenter != NO_SEGMENTER):
            self._segment_again(f"Segment with {SEGMENTERS[name].title}", name, propose=True, segmenter_settings=())
        else:
            self._propose(name)

    def set_default_segmenter(self, name: str) -> None:
        """For recordings that have no segments yet, and for listening live. It is remembered."""
        self._settings.set("segmenter", name)
        self._choose(replace(self.choice, segmenter=name))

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
            self._choose(replace(self.choice, segmenter=model.method))
            self.choose_segmenter(model.method)

    def use_shipped_models(self) -> None:
        replaced = [model.method for model in self.choice.models]
        self.choice = replace(self.choice, models=())
        self.choose_classifier(self.choice.classifier)
        if self.segmenter in replaced:
            self.choose_segmenter(self.segmenter)

    def decode_rest(self, within_s: Span | None = None) -> None:
        """Segment again around what the person has set: everywhere, or in one span."""
        where = f" from {clock(within_s[0])} to {clock(within_s[1])}" if within_s else ""
        ours = f" with {SEGMENTERS[self.segmenter].title}" if self.imported else ""
        self._segment_again(f"Redo the automatic segments{where}{ours}", self.segmenter, within_s=within_s)

    def give_heart_rate(self, rate_bpm: float | None) -> None:
        description = f"Give the heart rate as {rate_bpm:g}" if rate_bpm else "Let the segmenter find the heart rate"
        self._segment_again(description, self.segmenter, heart_rate_hint_bpm=rate_bpm)

    def set_settings(self, settings: Mapping[str, float]) -> None:
        """Segment again with these ``Guidance.settings``. They are kept in ``Review.segmenter_settings``."""
        chosen = tuple(Setting(name, float(value)) for name, value in sorted(settings.items()))
        self._segment_again("Set the segmenter's thresholds", self.segmenter, propose=True, segmenter_settings=chosen)

    def choose_channel(self, channel: int) -> None:
        """A signal of another site takes the review there, unless that would move the person's own word with it."""
        recording, review, moved = self._document.recording, self._document.review, dict[str, Any]()
        if (
            recording
            and review
            and (site := recording.named_site(channel)) not in (None, recording.named_site(review.channel))
        ):
            take = self._document.take
            if review.assessment != NO_ASSESSMENT or (take and take.site not in (None, site)):
                self._document.refused.emit(ANOTHER_SITE)
                self.choice_changed.emit()
                return
            moved = {"site": site, "r_peaks": None}
        self._segment_again(f"Use channel {channel + 1}", self._proposer(), propose=True, channel=channel, **moved)

    def use_r_peaks(self, description: str, r_peaks: RPeaks | None) -> None:
        self._segment_again(description, self._proposer(), propose=True, r_peaks=r_peaks)

    def _proposer(self) -> str | Segmentation:
        """Another program's proposal stays until the person asks for ours."""
        return self._document.review.proposal if self._document.review and self.imported else self.segmenter

    def _choose(self, choice: EngineChoice) -> None:
        self.choice = choice
        self._banner.dismiss(JUDGING)
        self.choice_changed.emit()

    def _propose(self, segmenter: str = "", afresh: bool = False) -> None:
        recording = self._document.recording
        choice = replace(self.choice, segmenter=segmenter, proposals=None) if segmenter else self.choice
        if not recording or (self._document.review and not (segmenter or afresh)):
            return

        def done(result: Proposal) -> None:
            review = self._document.review
            if not (review and review.log):
                self._document.begin_review(self._new_review(result.segmentation, result.version))
                self.proposed.emit(result)
            elif segmenter:
                self.choose_segmenter(segmenter)  # the person began to edit meanwhile

        def failed(fault: Exception) -> None:
            if not (review := self._document.review) or (afresh and not review.log):
                self._document.begin_review(self._new_review(Segmentation.blank(recording.duration_s), NO_SEGMENTER))
            if choice.proposals:
                self.proposal_refused.emit(fault)
            else:
                self._report_unsegmented(fault, partial(self.choose_segmenter, choice.segmenter))

        self._banner.dismiss(SEGMENTING)
        work = partial(first_proposal, recording, choice)
        self._tasks.start(SEGMENTING, work, done, failed=failed, label="Segmenting")

    def _segment_again(
        self,
        description: str,
        segmenter: str | Segmentation,
        propose: bool = False,
        within_s: Span | None = None,
        **changes: object,
    ) -> None:
        """One undo step that makes ``changes`` to the review and brings the machine's segments into line."""
        document = self._document
        if not document.recording or not document.review or not document.editable:
            document.apply(description, lambda review: review)  # says why not
            self.choice_changed.emit()
            return
        before = document.review
        retry = partial(self._segment_again, description, segmenter, propose, within_s, **changes)

        def done(result: Decoded) -> None:
            if document.review and document.review.segmentation != before.segmentation:
                retry()  # the person corrected more meanwhile
                return
            if document.review and document.review.status == "signed off" != before.status:
                document.refused.emit("The segments stay as you signed them off.")
                self.choice_changed.emit()
                return

            def edit(review: Review) -> Review:
                if result.proposal is not None:
                    review = replace(review, proposal=result.proposal, segmenter=result.version)
                return edits.adopt(replace(review, **changes), result.segmentation)  # type: ignore[arg-type]

            if document.apply(description, edit) or within_s:
                self.segmented_again.emit(before.segmentation, within_s is not None)
                if self.imported and not propose:
                    text = "That was redone by our segmenter. The proposal is still the other program's."
                    self._banner.post(text, key=SEGMENTING)
            else:
                document.refused.emit("The segmenter found nothing to change.")

        wanted = replace(before, **changes)  # type: ignore[arg-type]
        propose = propose or before.segmenter == NO_SEGMENTER
        work = partial(
            decode, document.recording, wanted, partial(_engine, self.choice, segmenter), propose, within_s=within_s
        )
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
        if not recording or not review or document.analysis_is_current or self._giving_up:
            return
        self._banner.dismiss(JUDGING)
        self._tasks.cancel(JUDGING)
        self._tasks.cancel(READING_CHANNEL)
        if recording.channel != review.channel:
            work = partial(in_channel, recording, review.channel)
            self._tasks.start(
                READING_CHANNEL, work, document.replace_recording, failed=self._give_up, label="Reading the channel"
            )
        elif recording.site != review.site:
            document.replace_recording(replace(recording, site=review.site))
        else:
            self._tasks.start(
                JUDGING,
                partial(judge, recording, review, choice),
                lambda result: document.set_analysis(*result),
                failed=self._give_up,
            )

    def _give_up(self, fault: Exception) -> None:
        self._giving_up = True
        try:
            self._document.set_analysis(None)
        finally:
            self._giving_up = False
        self.gave_up.emit()
        why = "reading the channel was cancelled." if isinstance(fault, Cancelled) else fault
        self._banner.post(f"There is no verdict: {why}", "error", key=JUDGING, buttons={"Try again": self._follow})


def _engine(choice: EngineChoice, segmenter: str | Segmentation) -> Engine:
    return choice.load(segmenter) if isinstance(segmenter, str) else with_segments(choice.load(), segmenter)
