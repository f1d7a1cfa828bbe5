"""Going live and coming back, and the actions of the live page."""

from datetime import datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from pcgviewer.audio.stethoscope import KEPT_S
from pcgviewer.errors import PcgError
from pcgviewer.gui.core.document import Span
from pcgviewer.gui.core.file_dialogs import ask_to_save
from pcgviewer.gui.core.navigator import PageAction, Role
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.device_list import DeviceList
from pcgviewer.gui.features.listen.freeze import Freeze
from pcgviewer.gui.features.listen.guided_exam import GuidedExam
from pcgviewer.gui.features.listen.playback_controls import TOOLBAR_PLACE
from pcgviewer.gui.features.listen.preferences import Preferences
from pcgviewer.gui.features.listen.session import NOTICE, Session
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
        self.guide = GuidedExam(workspace, self.session, self.takes)
        self.freeze = Freeze(workspace, self.session, self.takes, preferences)
        self.devices = DeviceList(workspace, preferences)
        self._page: LivePage | None = None
        self._add_actions()
        self._add_freeze_actions()
        self._add_exam_actions()
        self.session.settled.connect(self.devices.scan)
        self.session.changed.connect(workspace.actions.refresh)
        self.session.polled.connect(self._notice_sound)
        self.freeze.changed.connect(workspace.actions.refresh)
        self.guide.changed.connect(self._exam_moved_on)
        self.guide.began.connect(self.freeze.thaw)
        self.takes.subject_changed.connect(self._follow_the_site)
        workspace.panes.page_changed.connect(self._follow_the_page)
        workspace.quitting.connect(self.session.stop)

    @property
    def page(self) -> "LivePage":
        if self._page is None:
            from pcgviewer.gui.features.listen.live_page import LivePage

            self._page = LivePage(
                self._workspace, self.session, self.takes, self.guide, self.freeze, self.devices, self._preferences
            )
            own, freeze = partial(self._workspace.navigator.own, self._page), self.freeze
            own(Role.PLAY, PageAction(freeze.toggle, self._can_freeze, lambda: "Freeze or resume"))
            own(Role.PLAY_PART, PageAction(self._replay_or_stop, self._is_frozen, lambda: "Replay"))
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
            self._workspace.banner.dismiss(NOTICE)
            if not self.guide.exam:
                self.takes.forget_subject()

    def _notice_sound(self) -> None:
        if self.freeze.can_toggle() != self._workspace.actions["listen.freeze"].isEnabled():
            self._workspace.actions.refresh()

    def _follow_the_site(self) -> None:
        if not self.guide.exam:
            self.session.set_site(self.takes.subject.site)

    def _exam_moved_on(self) -> None:
        self._workspace.actions.refresh()
        if self.shown() and self.guide.exam:
            self.page.setFocus()

    def _can_freeze(self) -> bool:
        return self._workspace.actions.require(self.freeze.can_toggle(), "Start listening live first.")

    def _is_frozen(self) -> bool:
        return self._workspace.actions.require(self.freeze.frozen, "Freeze the live trace first.")

    def _can_record(self) -> bool:
        exam = self.guide.exam
        ready = self.session.live and not self.guide.checking and not (exam and exam.site is None)
        return ready or not self.takes.idle

    def _record_or_stop(self) -> None:
        if not self.takes.idle:
            self.session.stop_recording()
        elif self.guide.exam:
            self.guide.record()
        else:
            self.takes.record()

    def _replay_or_stop(self) -> None:
        axis = self.page.plots.axis
        self.freeze.stop_replay() if self.freeze.replaying else self.freeze.replay(Span(axis.start_s, axis.end_s))

    def _show_to_a_class(self) -> None:
        from pcgviewer.gui.features.listen.class_view import ClassView

        view = ClassView(self._workspace, self.session, self.freeze, self.page.plots)
        view.showFullScreen()
        view.activateWindow()

    def _ask_where_to_draw(self) -> None:
        from pcgviewer.gui.drawing.picture_file import save_picture

        plots, folder = self.page.plots, self._preferences.folder

        def save(path: Path) -> None:
            try:
                save_picture(plots.draw, plots.size(), "Live stethoscope", path)
            except PcgError as error:
                self._workspace.banner.post(str(error), "error")
            else:
                self._workspace.status.hint(f"Saved {path}.")

        suggestion = (folder if folder.is_dir() else Path.home()) / f"trace-{datetime.now():%Y-%m-%d-%H%M%S}"
        ask_to_save(self._workspace, "Save the frozen trace", suggestion, {".png": "PNG", ".svg": "SVG"}, save)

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
            why_not="Start listening live first.",
            checked=lambda: session.monitoring,
        )
        add(
            "listen.record",
            "Record or stop",
            self._record_or_stop,
            tip="Record the unfiltered sound, or stop recording",
            keys="R",
            enabled=self._can_record,
            why_not="Listen live first. In an exam, choose a site.",
        )
        add(
            "listen.keep",
            "Keep what was just heard",
            lambda: takes.keep(self.freeze.frozen.heard if self.freeze.frozen else None),
            tip=f"Save up to {KEPT_S} s of this contact, or of the frozen one, and open it for review",
            keys="K",
            enabled=lambda: takes.can_keep() and not self.guide.exam,  # in an exam it may hold another site
            why_not="Listen live first, outside an exam.",
        )
        add(
            "listen.reconnect",
            "Reconnect",
            session.start,
            tip="Look for devices again, and reopen the input",
            enabled=lambda: self.shown() and takes.idle,
            why_not="Only on the live page, while nothing is being recorded.",
        )
        add(
            "listen.class_view",
            "Full screen for a class",
            self._show_to_a_class,
            tip="Fill the screen with the live trace, the rate and the findings in large type. Esc comes back",
            keys="Ctrl+Shift+K",
            enabled=self.shown,
            why_not="Start listening live first.",
        )
        add("listen.folder", "Folder for recordings…", takes.choose_folder, tip="Choose where recordings are saved")

    def _add_freeze_actions(self) -> None:
        freeze = self.freeze
        add = partial(self._workspace.actions.add, menu="Listen", group=41)

        tip = "Hold the live trace still while the capture goes on; or let it run again (Space)"
        add(
            "listen.freeze",
            "Freeze or resume",
            freeze.toggle,
            tip=tip,
            enabled=self._can_freeze,
        )
        tip = "Play the measured span of the frozen trace, or else what is shown (Shift+Space)"
        add(
            "listen.replay",
            "Replay",
            self._replay_or_stop,
            tip=tip,
            enabled=self._is_frozen,
        )
        tip = "Save the frozen trace as it is shown, as PNG or SVG"
        add(
            "listen.save_picture",
            "Save the frozen trace…",
            self._ask_where_to_draw,
            tip=tip,
            enabled=self._is_frozen,
        )

    def _add_exam_actions(self) -> None:
        guide = self.guide
        add = partial(self._workspace.actions.add, menu="Listen", submenu=_EXAM, group=40)

        def between_takes() -> bool:
            return self.shown() and guide.between_takes

        add(
            "listen.start_exam",
            "Start an exam",
            lambda: self.page.exam.start(),
            tip="Record the patient's aortic, pulmonary, tricuspid and mitral sites in turn",
            enabled=lambda: between_takes() and not guide.exam,
            why_not="Only on the live page, with no take or exam under way.",
        )
        add(
            "listen.hands_free",
            "Hands-free",
            lambda: guide.set_hands_free(not guide.hands_free),
            tip="Start each take on good contact, and stop it when it has enough good beats",
            checked=lambda: guide.hands_free,
        )
        add(
            "listen.keep_failed",
            "Keep the take anyway",
            guide.keep_failed_take,
            tip="Overrule the check, and go on with the take that it failed",
            enabled=lambda: between_takes() and bool(guide.exam and guide.exam.site in guide.exam.failed),
            why_not="Only in an exam, after a take has failed its check.",
        )
        add(
            "listen.retake",
            "Retake the last site",
            lambda: guide.go_to(guide.exam.last if guide.exam else None),
            tip="Go back to the last site. A good new take sets the earlier one aside",
            enabled=lambda: between_takes() and bool(guide.exam and guide.exam.last),
            why_not="Only in an exam, after a take.",
        )
        add(
            "listen.skip",
            "Skip this site",
            guide.skip,
            tip="Go on without recording this site",
            enabled=lambda: between_takes() and bool(guide.exam and guide.exam.site),
            why_not="Only in an exam, between takes.",
        )
        add(
            "listen.finish_exam",
            "Finish the exam",
            guide.finish,
            tip="End the exam, and read the patient",
            why_not="Only in an exam, between takes.",
            enabled=lambda: between_takes() and bool(guide.exam),
        )
