"""Going live and coming back, and the actions of the live page."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from pcgviewer.audio.stethoscope import KEPT_S
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.device_list import DeviceList
from pcgviewer.gui.features.listen.playback_controls import TOOLBAR_PLACE
from pcgviewer.gui.features.listen.preferences import Preferences
from pcgviewer.gui.features.listen.session import Session
from pcgviewer.gui.features.listen.takes import Takes

if TYPE_CHECKING:
    from pcgviewer.gui.features.listen.live_page import LivePage

_EXAM = "Guided exam"


class Live(QObject):
    """The input is open exactly while the page is on screen."""

    def __init__(self, workspace: Workspace, preferences: Preferences) -> None:
        super().__init__(workspace)
        self._workspace, self._preferences = workspace, preferences
        self.session = Session(workspace, preferences)
        self.takes = Takes(workspace, self.session, preferences)
        self.devices = DeviceList(workspace, preferences)
        self._page: LivePage | None = None
        self._add_actions()
        self._add_exam_actions()
        self.session.settled.connect(self.devices.scan)
        self.session.changed.connect(workspace.actions.refresh)
        self.takes.exam_changed.connect(self._exam_moved_on)
        workspace.panes.page_changed.connect(self._follow_the_page)
        workspace.quitting.connect(self.session.stop)

    @property
    def page(self) -> "LivePage":
        if self._page is None:
            from pcgviewer.gui.features.listen.live_page import LivePage

            self._page = LivePage(self._workspace, self.session, self.takes, self.devices, self._preferences)
        return self._page

    def shown(self) -> bool:
        return self._workspace.panes.page is self._page

    def _toggle(self) -> None:
        # Without the worklist, whose highlighted patient is not the one under the stethoscope.
        self._workspace.panes.show_page(None if self.shown() else self.page, whole_width=not self.shown())

    def _follow_the_page(self) -> None:
        if self.shown():
            self.session.start()
            self.page.setFocus()
        else:
            self.session.stop()

    def _exam_moved_on(self) -> None:
        self._workspace.actions.refresh()
        if self.shown():
            self.page.setFocus()

    def _add_actions(self) -> None:
        session, takes = self.session, self.takes
        add = partial(self._workspace.actions.add, menu="Listen", group=40)
        add(
            "listen.live",
            "Live",
            self._toggle,
            tip="See, hear and record the stethoscope; or go back to the review",
            keys="Ctrl+L",
            icon="mdi6.stethoscope",
            toolbar=TOOLBAR_PLACE - 1,
            word="Live",
            welcome=(30, "Listen live"),
            checked=self.shown,
        )
        add(
            "listen.monitor",
            "Monitor",
            lambda: session.set_monitoring(not session.monitoring),
            tip="Hear the stethoscope through headphones, or mute it",
            keys="Shift+L",
            enabled=lambda: session.live,
            checked=lambda: session.monitoring,
        )
        add(
            "listen.record",
            "Record or stop",
            takes.record_or_stop,
            tip="Record the unfiltered sound, or stop recording",
            keys="R",
            enabled=takes.can_record,
        )
        add(
            "listen.keep",
            f"Keep the last {KEPT_S} s",
            takes.keep,
            tip="Save what was just heard, and open it for review",
            keys="K",
            enabled=takes.can_keep,
        )
        add(
            "listen.reconnect",
            "Reconnect",
            session.start,
            tip="Look for devices again, and reopen the input",
            enabled=lambda: self.shown() and takes.idle,
        )
        add("listen.folder", "Folder for recordings…", takes.choose_folder, tip="Choose where recordings are saved")

    def _add_exam_actions(self) -> None:
        takes = self.takes
        add = partial(self._workspace.actions.add, menu="Listen", submenu=_EXAM, group=40)

        def between_takes() -> bool:
            return self.shown() and takes.idle

        add(
            "listen.start_exam",
            "Start an exam",
            lambda: self.page.exam.start(),
            tip="Record the patient's aortic, pulmonary, tricuspid and mitral sites in turn",
            enabled=lambda: between_takes() and not takes.exam,
        )
        add(
            "listen.retake",
            "Retake the last site",
            takes.retake,
            tip="Go back to the last site. Its earlier file is kept",
            enabled=lambda: between_takes() and bool(takes.exam and takes.exam.last),
        )
        add(
            "listen.skip",
            "Skip this site",
            takes.skip,
            tip="Go on without recording this site",
            enabled=lambda: between_takes() and bool(takes.exam and takes.exam.site),
        )
        add(
            "listen.finish_exam",
            "Finish the exam",
            takes.finish_exam,
            tip="End the exam, and open its recordings for review",
            enabled=lambda: between_takes() and bool(takes.exam),
        )
