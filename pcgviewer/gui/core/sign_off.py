"""Signing off the open recording, which is what Sign does beside the plots."""

from functools import partial
from pathlib import Path

from pcgviewer.gui.core.document import Document
from pcgviewer.gui.core.naming import Naming
from pcgviewer.gui.core.navigator import Navigator
from pcgviewer.gui.core.status_bar import StatusBar
from pcgviewer.gui.core.visit_controller import VisitController
from pcgviewer.model.doubts import doubtful_spans
from pcgviewer.model.status import sign_off, sign_off_concerns
from pcgviewer.wording import counted


class SignOff:
    def __init__(
        self, document: Document, visits: VisitController, naming: Naming, navigator: Navigator, status: StatusBar
    ) -> None:
        self._document, self._visits, self._naming, self._navigator, self._status = (
            document,
            visits,
            naming,
            navigator,
            status,
        )
        self._needs_answer = True
        self._resume: Path | None = None
        visits.gathered.connect(self._go_on)
        document.review_changed.connect(self._go_on)

    @property
    def visit_is_signed(self) -> bool:
        return self._visits.conclusion(self._document.path).signed is not None

    def run(self) -> None:
        """Finish the open review. A worklist then goes on to the next. What is left open is asked about first."""
        review = self._document.review
        if self.visit_is_signed:
            self._navigator.recording_signed.emit()
        elif not self._naming.known:
            self._naming.ask(partial(self._resume_at, self._document.path))
        elif review and review.status != "signed off" and (lines := sign_off_concerns(review, self._needs_answer)):
            form = self._navigator.confirm("Sign off", " ".join(lines), "Sign off anyway", self._sign_off)
            if self._needs_answer and review.assessment.murmur is None:
                tip = "Sign off with no word on a murmur, until the program is closed"
                waived = form.add_switch("I am only correcting segments: do not ask about a murmur again", tip, False)
                form.accepted.connect(lambda: setattr(self, "_needs_answer", not waived.isChecked()))
        else:
            self._sign_off()

    def _resume_at(self, path: Path | None) -> None:
        """Under a new name the review is read again."""
        self._resume = path
        self._go_on()

    def _go_on(self) -> None:
        if self._resume and self._document.editable and self._visits.ready:
            path, self._resume = self._resume, None
            if path == self._document.path:
                self.run()

    def _sign_off(self) -> None:
        document = self._document
        document.apply("Sign off", sign_off)
        if document.path and document.review and document.review.status == "signed off":
            doubts = len(doubtful_spans(document.review))
            left = f", with {counted(doubts, 'doubt')} left open" if doubts else ""
            self._status.hint(f"{document.path.name} is signed off{left}.")
            self._navigator.recording_signed.emit()
