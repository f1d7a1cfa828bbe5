"""The open recording, its review and its analysis, and where the person is in it."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from pcgviewer.errors import PcgError
from pcgviewer.model.marks import artefacts
from pcgviewer.model.recording import Recording, Site
from pcgviewer.model.review import Edit, MethodVersion, Review
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.verdict import Analysis
from pcgviewer.visits.history import History


class Span(NamedTuple):
    start_s: float
    end_s: float


class Document(QObject):
    """One object for the life of the window. Read its attributes; change them only through its methods.

    ``recording`` comes first, ``review`` once there are segments, and ``analysis`` last. Each is ``None`` until then.
    """

    closing = Signal()
    """The recording is about to go."""
    opened = Signal()
    """Another recording, or none. Every signal below but ``edited`` and ``refused`` follows it."""
    recording_changed = Signal()
    """As ``opened``, and also when the same file is held with another channel or site."""
    review_changed = Signal()
    segmentation_changed = Signal()
    """The segments to draw, which follow the pointer during a drag."""
    analysis_changed = Signal()
    """Also when ``verdict_hidden`` or ``analysis_is_current`` changes."""
    selection_changed = Signal()
    """The cursor or the selection."""
    edited = Signal()
    """The person changed the review, or undid a change."""
    refused = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.recording: Recording | None = None
        self.audio_sha256 = ""
        self.analysis: Analysis | None = None
        self.analysis_is_current = False
        self.cursor_s = 0.0
        self.selection: Span | None = None
        self.read_only_reason = ""
        self.history: History | None = None
        self._preview: Segmentation | None = None
        self.hides_verdict_of: Callable[[Review | None], bool] = lambda review: False

    @property
    def path(self) -> Path | None:
        return self.recording.path if self.recording else None

    @property
    def review(self) -> Review | None:
        return self.history.review if self.history else None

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
        return self.history is not None and not self.read_only_reason

    @property
    def verdict_hidden(self) -> bool:
        """If so, show nothing that gives away the machine's verdict: no words, votes or evidence."""
        return self.hides_verdict_of(self.review)

    def hide_verdict_when(self, rule: Callable[[Review | None], bool]) -> None:
        """Call it again whenever the rule's answer changes for a reason outside the review."""
        self.hides_verdict_of = rule
        self.analysis_changed.emit()

    def apply(self, description: str, edit: Edit, gesture: Hashable = None) -> bool:
        """Make one undo step, logged and saved, and say whether it was made. A refusal is shown to the person.

        Edits in a row with the same ``gesture`` share a step.
        """
        return self._change(lambda history: history.apply(description, edit, gesture))

    def put(self, description: str, review: Review) -> bool:
        """As ``apply``, for a review whose status is to be taken as it is."""
        return self._change(lambda history: history.put(description, review))

    def note(self, what: str, reopen: bool = False) -> bool:
        """Log and save something that cannot be undone. With ``reopen``, a sign-off no longer stands."""
        return self._change(lambda history: history.note(what, reopen))

    def undo(self) -> bool:
        return self._change(History.undo)

    def redo(self) -> bool:
        return self._change(History.redo)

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

    def load(
        self, recording: Recording | None, sha256: str = "", review: Review | None = None, read_only_reason: str = ""
    ) -> None:
        self.recording, self.audio_sha256, self.read_only_reason = recording, sha256, read_only_reason
        self.history = History(review) if review else None
        self.analysis, self.analysis_is_current, self._preview = None, False, None
        self.cursor_s, self.selection = 0.0, None
        self.announce()

    def announce(self) -> None:
        """Tell every listener everything, as if the recording had just opened."""
        for signal in (self.opened, self.recording_changed, self.review_changed, self.segmentation_changed):
            signal.emit()
        self.analysis_changed.emit()
        self.selection_changed.emit()

    def begin_review(self, review: Review) -> None:
        self.history, self._preview = History(review), None
        self._outdate_analysis()
        self.review_changed.emit()
        self.segmentation_changed.emit()
        self.analysis_changed.emit()

    def replace_recording(self, recording: Recording) -> None:
        self.recording = recording
        self._outdate_analysis()
        self.recording_changed.emit()
        self.analysis_changed.emit()

    def set_site(self, site: Site | None) -> None:
        """Follow the visit's record. That is no edit of the review, so a sign-off stands."""
        if self.history:
            self.history.amend(lambda review: replace(review, site=site))
            self._outdate_analysis()
            self.review_changed.emit()
            self.analysis_changed.emit()

    def set_analysis(self, analysis: Analysis | None, classifier: MethodVersion | None = None) -> None:
        self.analysis, self.analysis_is_current = analysis, analysis is not None
        self._record_verdict(analysis, classifier)
        self.analysis_changed.emit()

    def _change(self, step: Callable[[History], bool]) -> bool:
        if not self.history or self.read_only_reason:
            self.refused.emit(self.read_only_reason or "There is nothing to change until a recording is segmented.")
            return False
        before, was_hidden = self.history.review, self.verdict_hidden
        try:
            if not step(self.history):
                return False
        except PcgError as error:
            self.refused.emit(str(error))
            return False
        after, self._preview = self.history.review, None
        outdated = _judged_part(after) != _judged_part(before)
        if outdated:
            self._outdate_analysis()
        self.review_changed.emit()
        self.segmentation_changed.emit()
        if outdated or was_hidden != self.verdict_hidden:
            self.analysis_changed.emit()
        self.edited.emit()
        return True

    def _outdate_analysis(self) -> None:
        self.analysis_is_current = False
        self._record_verdict(None, None)

    def _record_verdict(self, analysis: Analysis | None, classifier: MethodVersion | None) -> None:
        # A saved review holds the verdict on its own segments, or none.
        if self.history:
            verdict = analysis.verdict.compact() if analysis else None
            self.history.amend(lambda review: replace(review, machine_verdict=verdict, classifier=classifier))
            if analysis and analysis.r_peaks:  # doubts and the sign-off need them, and have only the review
                self.history.amend(lambda review: replace(review, r_peaks=review.r_peaks or analysis.r_peaks))

    def _inside(self, time_s: float) -> float:
        return min(max(float(time_s), 0.0), self.recording.duration_s if self.recording else 0.0)


def _judged_part(review: Review) -> tuple[object, ...]:
    return review.segmentation, review.cycle_choices, artefacts(review), review.site, review.channel, review.r_peaks
