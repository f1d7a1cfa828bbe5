"""The guided exam: each site in turn, recorded on good contact, checked, and filed in the patient's visit."""

from datetime import date
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from pcgviewer.audio.exam import Exam
from pcgviewer.audio.recorder import Saved
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.session import Session
from pcgviewer.gui.features.listen.takes import Subject, Takes
from pcgviewer.live.hands_free import HandsFree
from pcgviewer.model.recording import Site
from pcgviewer.model.verdict import SignalWarning

if TYPE_CHECKING:
    from pcgviewer.live.take_check import TakeCheck

CHECKING = "check the take"
_HANDS_FREE = "listen/hands_free"


class GuidedExam(QObject):
    changed = Signal()
    began = Signal()

    def __init__(self, workspace: Workspace, session: Session, takes: Takes) -> None:
        super().__init__(workspace)
        self._workspace, self._session, self._takes = workspace, session, takes
        self.exam: Exam | None = None
        self.pacing = HandsFree()
        self.hands_free = workspace.settings.get(_HANDS_FREE, True)
        self.halted = False
        """A take could not be made, so the next waits for the person."""
        self._stopping = False
        self._waived: set[SignalWarning] = set()
        self._failed: dict[Site, tuple[Subject, TakeCheck]] = {}
        session.polled.connect(self._step)
        session.restarted.connect(self._start_afresh)

    @property
    def checking(self) -> bool:
        return self._workspace.tasks.busy(CHECKING)

    @property
    def between_takes(self) -> bool:
        return self._takes.idle and not self.checking

    def begin(self) -> None:
        """Raises ``PcgError`` if the ID cannot name files."""
        self.exam = Exam(self._takes.subject.patient)
        self._waived, self._failed = set(), {}
        self._takes.describe(day=date.today().isoformat())
        self._start_afresh()
        self.began.emit()

    def set_hands_free(self, hands_free: bool) -> None:
        self.hands_free = hands_free
        self._workspace.settings.set(_HANDS_FREE, hands_free)
        self._call_for_site() if self.between_takes else self.changed.emit()

    def record(self, from_s: float | None = None) -> None:
        self._stopping = False
        self.halted = not self._takes.record(from_s, self._check)
        if not self.halted:
            self.pacing.began(self._session.take_began_s)
        self.changed.emit()

    def go_to(self, site: Site | None) -> None:
        if self.exam and self.between_takes:
            self.exam.site = site
            self._call_for_site(by_person=True)

    def skip(self) -> None:
        if self.exam:
            self.exam.skip()
            self._call_for_site()

    def keep_failed_take(self) -> None:
        """The person overrules the check. The same warnings then stop no later take of this exam."""
        if self.exam and (site := self.exam.site) in self.exam.failed:
            subject, check = self._failed[site]
            self._waived.update(check.warnings)
            path = self.exam.failed[site].path
            self._takes.file(path, subject, "retake")
            self.exam.accept(site, path)
            self._go_on()

    def finish(self) -> None:
        paths = [path for path in self.exam.paths if path.exists()] if self.exam else []
        self.exam = None
        self._takes.forget_subject()
        self._session.set_site(None)
        self.changed.emit()
        if paths:
            self._takes.show_patient(paths)

    def _start_afresh(self) -> None:
        self.pacing = HandsFree()
        self._call_for_site()

    def _call_for_site(self, *, by_person: bool = False) -> None:
        if self.exam:
            self.halted = False
            self.pacing.call_for(self.exam.site, self._session.status, self._session.now_s, by_person=by_person)
            self._takes.describe(site=self.exam.site)
        self.changed.emit()

    def _step(self) -> None:
        session, status = self._session, self._session.status
        if not (self.exam and self.exam.site and session.live):
            return
        # A new site makes the tracker start afresh, which would hide the lift.
        if self._takes.idle and not self.pacing.must_lift(status):
            session.set_site(self.exam.site)
        if not self.hands_free or self.halted or self.checking:
            return
        if self._takes.idle and (start_s := self.pacing.start_s(status)) is not None:
            self.record(start_s)
        elif not self._takes.idle and not self._stopping and self.pacing.should_stop(status, session.now_s):
            self._stopping = True
            session.stop_recording()

    def _check(self, saved: Saved, subject: Subject) -> None:
        from pcgviewer.live.take_check import TakeCheck, check_take

        self.halted = not saved.duration_s
        if saved.duration_s:
            choice, waived = self._workspace.analyst.choice, frozenset(self._waived)
            done = partial(self._checked, saved, subject)
            self._workspace.tasks.start(
                CHECKING,
                lambda _: check_take(saved, choice.load(), waived),
                done,
                failed=lambda fault: done(TakeCheck(f"It could not be checked. {fault}")),
                per_document=False,
            )
        self.changed.emit()

    def _checked(self, saved: Saved, subject: Subject, check: "TakeCheck") -> None:
        assert self.exam and subject.site
        if not check.fault:
            self._takes.file(saved.path, subject, "retake")
            self.exam.accept(subject.site, saved.path)
        else:
            if subject.site in self.exam.takes:
                self._takes.file(saved.path, subject, "set aside")
            self._failed[subject.site] = subject, check
            self.exam.reject(subject.site, saved.path, check.fault)
        self._go_on()

    def _go_on(self) -> None:
        if self.exam and self.exam.site is None and self.hands_free and self._session.stethoscope:
            self.finish()
        else:
            self._call_for_site()
