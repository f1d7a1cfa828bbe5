"""What is recorded, under which name, and what becomes of it: single recordings and the guided exam."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from pcgviewer.audio.exam import Exam, timed_path
from pcgviewer.audio.recorder import Saved
from pcgviewer.errors import PcgError
from pcgviewer.gui.core.file_dialogs import ask_for_folder
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.preferences import Preferences
from pcgviewer.gui.features.listen.session import Session
from pcgviewer.model.recording import Site

# In an exam the hands are busy, so each site stops by itself.
SITE_SECONDS = 20
NOTICE = "recording"


class Takes(QObject):
    exam_changed = Signal()

    def __init__(self, workspace: Workspace, session: Session, preferences: Preferences) -> None:
        super().__init__(workspace)
        self._workspace, self._session, self._preferences = workspace, session, preferences
        self.exam: Exam | None = None
        session.saved.connect(self._deal_with)

    @property
    def idle(self) -> bool:
        return self._session.take is None

    def can_record(self) -> bool:
        return not self.idle or (self._session.live and not (self.exam and self.exam.site is None))

    def can_keep(self) -> bool:
        """Not in an exam, where the last half minute may hold another site."""
        stethoscope = self._session.stethoscope
        return self.idle and not self.exam and stethoscope is not None and stethoscope.can_keep

    def record_or_stop(self) -> None:
        if not self.idle:
            self._session.stop_recording()
        elif self.exam:
            self._begin(self.exam.next_path, partial(self._session.record, seconds=SITE_SECONDS))
            self.exam_changed.emit()
        else:
            self._begin(timed_path, self._session.record)

    def keep(self) -> None:
        self._begin(timed_path, self._session.keep)

    def begin_exam(self, patient: str) -> None:
        """Raises ``PcgError`` if the ID cannot name files."""
        self.exam = Exam(patient)
        self._show_exam()

    def go_to(self, site: Site | None) -> None:
        if self.exam and self.idle:
            self.exam.site = site
            self._show_exam()

    def retake(self) -> None:
        if self.exam:
            self.go_to(self.exam.last)

    def skip(self) -> None:
        if self.exam:
            self.exam.skip()
            self._show_exam()

    def finish_exam(self) -> None:
        paths, self.exam = self.exam.paths if self.exam else [], None
        self._show_exam()
        if paths:
            self._workspace.open_paths(paths)

    def choose_folder(self) -> None:
        preferences = self._preferences
        ask_for_folder(self._workspace.window, "Folder for recordings", preferences.folder, preferences.choose_folder)

    def _begin(self, name: Callable[[Path], Path], start: Callable[[Path], None]) -> None:
        self._workspace.banner.dismiss(NOTICE)
        try:
            start(name(self._preferences.folder))
        except PcgError as error:
            self._workspace.banner.post(
                str(error), "error", key=NOTICE, buttons={"Choose a folder": self.choose_folder}
            )

    def _show_exam(self) -> None:
        self._session.set_site(self.exam.site if self.exam else None)
        self.exam_changed.emit()

    def _deal_with(self, saved: Saved) -> None:
        post = partial(self._workspace.banner.post, key=NOTICE, per_document=False)
        review = partial(self._workspace.open_paths, [saved.path])
        if not saved.duration_s:
            post(saved.fault or "Nothing was recorded.", "error")
        elif saved.fault:
            post(f"{saved.fault} The {saved.duration_s:.0f} s until then are in {saved.path.name}.", "error")
        elif saved.silent:
            post(f"{saved.path.name} holds no sound. Check the input and its channel, and record again.", "warning")
        sound = saved.duration_s and not saved.fault and not saved.silent
        if self.exam and self.exam.site:
            if sound:
                self.exam.accept(self.exam.site, saved.path)
            self._show_exam()
        elif saved.duration_s and self._session.stethoscope:
            review()
        elif sound:
            # The person has gone on to something else, which this must not take the place of.
            post(f"The recording was stopped, and is saved as {saved.path.name}.", buttons={"Open": review})
