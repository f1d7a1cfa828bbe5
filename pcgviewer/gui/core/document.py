"""The open recording and its analysis, and where the person is in it. Its review is the visit controller's."""

from collections.abc import Hashable
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from pcgviewer.gui.core.blind import BlindMode
from pcgviewer.gui.core.visit_controller import VisitController
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import Edit, MethodVersion, Review
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.verdict import Analysis
from pcgviewer.visits.patient import Take, Visit
from pcgviewer.visits.site_findings import SiteFindings
from pcgviewer.visits.summary import AssessmentSummary, summary_of
from pcgviewer.visits.work import WorkEdit, on_review


class Span(NamedTuple):
    start_s: float
    end_s: float


class Document(QObject):
    """One object for the life of the window. Read its attributes; change them only through its methods.

    ``recording`` comes first, ``review`` once there are segments, and ``analysis`` last. Each is ``None`` until then.
    """

    opened = Signal()
    """Another recording, or none. Every signal below but ``refused`` follows it."""
    recording_changed = Signal()
    """As ``opened``, and also when the same file is held with another channel or site."""
    review_changed = Signal()
    """Also when its visit's conclusion changes, or whether it may be edited."""
    segmentation_changed = Signal()
    """The segments to draw, which follow the pointer during a drag."""
    analysis_changed = Signal()
    """Also when ``verdict_hidden`` or ``analysis_is_current`` changes."""
    selection_changed = Signal()
    """The cursor or the selection."""
    refused = Signal(str)

    def __init__(self, visits: VisitController, blind: BlindMode) -> None:
        super().__init__(visits)
        self._visits, self._blind = visits, blind
        self.recording: Recording | None = None
        self.analysis: Analysis | None = None
        self.analysis_is_current = False
        self.cursor_s = 0.0
        self.selection: Span | None = None
        self._announced: tuple[Review | None, bool, object] = None, False, None
        self._preview: Segmentation | None = None
        for signal in (visits.reviews_changed, visits.clinic_changed, visits.reviewer_changed, blind.changed):
            signal.connect(self._follow)
        self.analysis_changed.connect(self._note_shown_verdict)

    @property
    def path(self) -> Path | None:
        return self.recording.path if self.recording else None

    @property
    def review(self) -> Review | None:
        return self._visits.review(self.path)

    @property
    def summary(self) -> AssessmentSummary:
        return summary_of(self.review, self.visit)

    @property
    def visit(self) -> Visit | None:
        return self._visits.visit_of(self.path)

    @property
    def take(self) -> Take | None:
        return self.visit.take(self.path) if self.visit and self.path else None

    @property
    def site(self) -> SiteFindings:
        """The person's word on it, under the verdict that is on screen."""
        verdict = self.analysis.verdict if self.analysis and not self.verdict_hidden else None
        return SiteFindings(self.take or Take(self.path or Path()), self.review, verdict, self.summary)

    @property
    def read_only_reason(self) -> str:
        return self._visits.read_only_reason(self.path)

    @property
    def segmentation(self) -> Segmentation | None:
        if self._preview is not None:
            return self._preview
        return self.review.segmentation if self.review else None

    @property
    def anchor_s(self) -> float:
        """The end of the selection that the cursor is not at."""
        return sum(self.selection) - self.cursor_s if self.selection else self.cursor_s

    @property
    def place_s(self) -> float:
        """Where a command acts: the middle of the selection, or else the cursor."""
        return sum(self.selection) / 2 if self.selection else self.cursor_s

    @property
    def editable(self) -> bool:
        return self.review is not None and not self.read_only_reason

    @property
    def verdict_hidden(self) -> bool:
        """If so, show nothing that gives away the machine's verdict: no words, votes or evidence."""
        return self._blind.on and self._blind.hides(self.summary, self._visits.conclusion(self.path))

    def apply(self, description: str, edit: Edit, gesture: Hashable = None) -> bool:
        """Make one undo step, logged and saved, and say whether it was made. A refusal is shown to the person.

        Edits in a row with the same ``gesture`` share a step.
        """
        return self.apply_to_visit(description, on_review(self.path or Path(), edit), gesture)

    def apply_to_visit(self, description: str, edit: WorkEdit, gesture: Hashable = None) -> bool:
        """As ``apply``, for an edit that may reach the visit's other recordings. Their sign-offs stand."""
        if not self.path or not self.editable:
            self.refused.emit(self.read_only_reason or "There is nothing to change until a recording is segmented.")
            return False
        return self._visits.apply(description, edit, gesture, [self.path])

    def set_cursor(self, time_s: float) -> None:
        """Move the cursor, and select nothing."""
        self.cursor_s, self.selection = self._inside(time_s), None
        self.selection_changed.emit()

    def select(self, anchor_s: float, cursor_s: float) -> None:
        """Select between two times, in either order. The cursor goes to the second."""
        self.cursor_s = self._inside(cursor_s)
        start_s, end_s = sorted((self._inside(anchor_s), self.cursor_s))
        self.selection = Span(start_s, end_s) if end_s > start_s else None
        self.selection_changed.emit()

    def preview(self, segmentation: Segmentation | None) -> None:
        """Draw these segments in place of the review's, until the next edit or ``None``."""
        self._preview = segmentation
        self.segmentation_changed.emit()

    # The rest is for the opener and the analyst.

    def load(self, recording: Recording | None) -> None:
        """Its review must be held already."""
        self.recording = recording
        self.analysis, self.analysis_is_current, self._preview = None, False, None
        self.cursor_s, self.selection, self._announced = 0.0, None, self._state()
        self.announce()

    def announce(self) -> None:
        """Tell every listener everything, as if the recording had just opened."""
        for signal in (self.opened, self.recording_changed, self.review_changed, self.segmentation_changed):
            signal.emit()
        self.analysis_changed.emit()
        self.selection_changed.emit()

    def begin_review(self, review: Review) -> None:
        self._visits.begin(review, self.path or Path())
        self._preview, self._announced = None, self._state()
        self._outdate_analysis()
        self.review_changed.emit()
        self.segmentation_changed.emit()
        self.analysis_changed.emit()

    def replace_recording(self, recording: Recording) -> None:
        self.recording = recording
        self._outdate_analysis()
        self.recording_changed.emit()
        self.analysis_changed.emit()

    def set_analysis(self, analysis: Analysis | None, classifier: MethodVersion | None = None) -> None:
        self.analysis, self.analysis_is_current = analysis, analysis is not None
        if self.path and (review := self.review):
            # A saved review holds the verdict on its own segments, or none. Doubts and the sign-off need the R peaks.
            verdict, r_peaks = (
                analysis and analysis.verdict.compact(),
                review.r_peaks or (analysis and analysis.r_peaks),
            )
            self._visits.annotate(self.path, machine_verdict=verdict, classifier=classifier, r_peaks=r_peaks)
            self._announced = self.review, *self._announced[1:]
        self.analysis_changed.emit()

    def _outdate_analysis(self) -> None:
        self.analysis_is_current = False
        if self.path:
            self._visits.annotate(self.path, machine_verdict=None, classifier=None)

    def _state(self) -> tuple[Review | None, bool, object]:
        return self.review, self.verdict_hidden, (self.visit, self.read_only_reason, self._blind.on)

    def _follow(self) -> None:
        (before, was_hidden, beyond), self._announced = self._announced, self._state()
        after, hidden, _ = self._announced
        if after is before and beyond == self._announced[2]:
            return
        outdated = (before and before.judged_part) != (after and after.judged_part)
        self.analysis_is_current &= not outdated
        self.review_changed.emit()
        if after is not before:
            self._preview = None
            self.segmentation_changed.emit()
        if outdated or hidden != was_hidden:
            self.analysis_changed.emit()

    def _note_shown_verdict(self) -> None:
        if (review := self.review) and not self.verdict_hidden and (self.analysis or self._blind.on):
            self._blind.seen.add(review.audio_sha256)

    def _inside(self, time_s: float) -> float:
        return min(max(float(time_s), 0.0), self.recording.duration_s if self.recording else 0.0)
