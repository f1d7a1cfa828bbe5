"""Single recordings: under which name each is made, whose it is, and what becomes of it."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from pcgviewer.audio.exam import checked_patient_id, take_path
from pcgviewer.audio.recorder import Saved
from pcgviewer.audio.stethoscope import KEPT_S
from pcgviewer.errors import PcgError
from pcgviewer.gui.core.file_dialogs import ask_for_folder
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.preferences import Preferences
from pcgviewer.gui.features.listen.session import NOTICE as INPUT_NOTICE
from pcgviewer.gui.features.listen.session import Session
from pcgviewer.live.status import LiveStatus
from pcgviewer.model.recording import Posture, Site
from pcgviewer.model.verdict import Span
from pcgviewer.visits.clinic import TakeRole

NOTICE = "recording"
_INPUT_LOST = "recording without its input"
NOTHING_SINCE = "Nothing has been heard since the patient, the site or the posture was changed. Listen again first."
SHORTEST_KEPT_S = 0.25


@dataclass(frozen=True)
class Subject:
    """Who is being listened to, where and how. With no ``patient`` a take is filed under nobody.

    ``day`` is the date of the visit. Empty means today; an exam fixes it, so that midnight does not split it in two.
    """

    patient: str = ""
    site: Site | None = None
    posture: Posture | None = None
    day: str = ""


class Heard(NamedTuple):
    """Sound that can still be kept, and whose it is."""

    subject: Subject
    span_s: Span

    @property
    def duration_s(self) -> float:
        return max(0.0, self.span_s[1] - self.span_s[0])


Receiver = Callable[[Saved, Subject], object]


class Takes(QObject):
    subject_changed = Signal()

    def __init__(self, workspace: Workspace, session: Session, preferences: Preferences) -> None:
        super().__init__(workspace)
        self._workspace, self._session, self._preferences = workspace, session, preferences
        self.subject = Subject()
        self.last_patient = ""
        self._subject_since_s = 0.0
        self._under_way: tuple[Subject, Receiver] = (Subject(), self._open)
        session.saved.connect(self._deal_with)
        session.restarted.connect(self._note_the_time)
        session.restarted.connect(lambda: workspace.banner.dismiss(_INPUT_LOST))

    @property
    def idle(self) -> bool:
        return self._session.take is None

    def can_keep(self) -> bool:
        stethoscope = self._session.stethoscope
        return self.idle and stethoscope is not None and stethoscope.can_keep

    def describe(self, **changes: Any) -> None:
        """Change fields of ``subject``."""
        if (subject := replace(self.subject, **changes)) != self.subject:
            self._note_the_time()
        self.subject = subject
        self.subject_changed.emit()

    def forget_subject(self) -> None:
        """So that the next patient is not filed under this one."""
        self.last_patient = self.subject.patient or self.last_patient
        self.describe(**asdict(Subject()))

    def record(self, from_s: float | None = None, then: Receiver | None = None) -> bool:
        """Says whether it began. ``then`` is given the take once it is filed, in place of the review."""
        return self._begin(partial(self._session.record, from_s=from_s), self.subject, then or self._open)

    def just_heard(self) -> Heard:
        """Return the present contact, without any sound from before the subject was changed."""
        analyser, now_s = self._session.analyser, self._session.now_s
        start_s, end_s = (analyser.status if analyser else LiveStatus()).contact_span_s(now_s)
        return Heard(self.subject, (max(start_s, self._subject_since_s, now_s - KEPT_S), end_s))

    def keep(self, frozen: Heard | None = None) -> None:
        """What is ``frozen`` stays with the subject of that moment."""
        heard = frozen or self.just_heard()
        if heard.duration_s < SHORTEST_KEPT_S:
            self._workspace.banner.post(NOTHING_SINCE, "warning", key=NOTICE)
        else:
            self._begin(partial(self._session.keep, span_s=heard.span_s, held=bool(frozen)), heard.subject, self._open)

    def file(self, path: Path, subject: Subject, role: TakeRole) -> None:
        who, notices = self._workspace.visits.reviewer, list[str]()

        def write() -> list[str]:
            from pcgviewer.store.visit_repository import file_new_take

            file_new_take(
                path, subject.patient, subject.site, subject.posture, who, notices.append, role=role, day=subject.day
            )
            return notices

        def done(fault: Exception | None) -> None:
            if fault:
                text = f"{path.name} is saved, but could not be filed in the patient's visit. {fault}"
                self._workspace.banner.post(text, "warning", per_document=False)

        self._workspace.autosave.run(write, done)

    def show_patient(self, paths: list[Path]) -> None:
        self._workspace.autosave.finish()  # they must be filed before they are listed
        listed = self._workspace.navigator.recordings
        listed.show_new(paths[0]) if listed else self._workspace.open_paths(paths)

    def choose_folder(self) -> None:
        preferences = self._preferences
        ask_for_folder(self._workspace.window, "Folder for recordings", preferences.folder, preferences.choose_folder)

    def _note_the_time(self) -> None:
        self._subject_since_s = self._session.now_s

    def _begin(self, start: Callable[[Path], None], subject: Subject, then: Receiver) -> bool:
        banner = self._workspace.banner
        banner.dismiss(NOTICE)
        buttons = {}
        try:
            subject = replace(subject, patient=subject.patient.strip() and checked_patient_id(subject.patient))
            buttons = {"Choose a folder": self.choose_folder}
            path = take_path(self._preferences.folder, subject.patient, subject.site)
        except PcgError as error:
            banner.post(str(error), "error", key=NOTICE, buttons=buttons)
            return False
        self._under_way = subject, then
        start(path)
        return True

    def _deal_with(self, saved: Saved) -> None:
        subject, then = self._under_way
        post = partial(self._workspace.banner.post, key=NOTICE, per_document=False)
        if saved.fault and (stethoscope := self._session.stethoscope) and saved.fault == stethoscope.fault:
            self._workspace.banner.dismiss(INPUT_NOTICE)  # which would say the same again
            post = partial(post, key=_INPUT_LOST)
        if not saved.duration_s:
            post(saved.fault or "Nothing was recorded.", "error")
        elif saved.fault:
            post(f"{saved.fault} The {saved.duration_s:.0f} s until then are in {saved.path.name}.", "error")
        elif saved.silent:
            post(f"{saved.path.name} holds no sound. Check the input and its channel, and record again.", "warning")
        if saved.whereabouts:
            post(saved.whereabouts, "warning", key=str(saved.path))
            if not saved.rescued and saved.asked_path.parent == self._preferences.folder != saved.path.parent:
                self._follow_the_folder(saved.path.parent)
        if saved.duration_s and subject.patient:
            self.file(saved.path, subject, "additional")
        then(saved, subject)

    def _follow_the_folder(self, folder: Path) -> None:
        if not self._preferences.folder.exists():
            self._preferences.choose_folder(folder)

    def _open(self, saved: Saved, subject: Subject) -> None:
        if not saved.duration_s:
            return
        workspace = self._workspace
        review = partial(workspace.open_paths, [saved.path])
        show = partial(self.show_patient, [saved.path]) if subject.patient else review
        if self._session.stethoscope:
            show()
        elif not saved.fault and not saved.silent:
            # The person has gone on to something else, which this must not take the place of.
            text = f"The recording was stopped, and is saved as {saved.path.name}."
            workspace.banner.post(text, key=NOTICE, per_document=False, buttons={"Open": show})
