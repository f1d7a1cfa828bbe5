"""The two rows of controls around the strips: how to see and hear them, and what to say of the chosen one."""

from collections.abc import Callable
from functools import partial
from typing import Any, get_args

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QMenu, QPushButton, QWidget

from pcgviewer import wording
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.patient.strip import StripView
from pcgviewer.gui.widgets.chips import Chips
from pcgviewer.gui.widgets.controls import ElidedLabel, action_button, described, label, set_enabled
from pcgviewer.gui.widgets.sound_menu import sound_menu
from pcgviewer.model.assessment import SoundKind
from pcgviewer.model.recording import POSTURES, SITE_NAMES
from pcgviewer.visits.clinic import change_takes
from pcgviewer.visits.patient import Take
from pcgviewer.visits.site_edits import site_answer
from pcgviewer.visits.site_findings import SiteFindings

_ALONE = {"listen.murmur_alone": "Murmur", "listen.sounds_alone": "S1 and S2"}


class ViewBar(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        actions = workspace.actions
        self.play = action_button(actions["patient.play"], "Play all")
        self.play.setFixedWidth(76)
        self.alone = [action_button(actions[name], text) for name, text in _ALONE.items() if name in actions]
        names = {each: each.capitalize() for each in get_args(StripView)}
        self.view = Chips("Show", names, {each: actions[f"patient.view.{each}"].toolTip() for each in names})
        self.view.setProperty("role", "switch")
        self.view.setFixedWidth(250)
        self.view.clicked.connect(lambda view, _: actions[f"patient.view.{view}"].trigger())
        _fill(self, self.play, *[label("   Hear alone", "small")] * bool(self.alone), *self.alone, None, self.view)


class ChosenBar(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.title = ElidedLabel("strong")
        self.title.setFixedWidth(180)
        tips = {each: f"Your answer on this recording (Ctrl+{key})" for key, each in enumerate(wording.ANSWERS, 1)}
        self.answers = Chips("Your answer", wording.ANSWERS, tips)
        self.answers.setFixedWidth(250)
        self.open = action_button(workspace.actions["patient.open"], "Open to correct")
        tip = "Say what else you hear here, set the site or the posture, or set the recording aside"
        self.more = described(QPushButton("More…"), "More", tip)
        _fill(self, self.title, self.answers, None, self.open, self.more)

    def show_site(self, take: Take | None, site: SiteFindings | None, read_only: str, *, nameless: bool) -> None:
        where = site.site if site else take.site if take else None
        if take and nameless:
            self.title.set_text(wording.site_and_posture(where, take.posture))
        else:
            self.title.set_text(wording.take_name(take, where) if take else "")
        self.answers.show_chosen(site_answer(site.assessment) if site else None)
        set_enabled(self.answers, read_only if site and site.review else "This recording is not in use.")


def recording_menu(
    workspace: Workspace,
    take: Take,
    site: SiteFindings | None,
    hear: Callable[[SoundKind, bool], object],
    parent: QWidget,
) -> QMenu:
    visits, menu = workspace.visits, QMenu(parent)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    if site and site.review:
        sounds = sound_menu(site.sounds, hear, menu)
        sounds.setEnabled(not visits.read_only_reason(take.path))
        menu.addMenu(sounds)
    choices = {"site": SITE_NAMES, "posture": {each: wording.capitalised(each) for each in POSTURES}}
    for field, names in choices.items():
        submenu = menu.addMenu(field.capitalize())
        for value, name in {**names, None: "Not known"}.items():  # type: ignore[dict-item]
            changes: dict[str, Any] = {field: value}
            edit = partial(change_takes, paths=[take.path], **changes)
            action = submenu.addAction(name, partial(visits.file, f"Set the {field} to {name.lower()}", edit))
            action.setCheckable(True)
            action.setChecked(getattr(take, field) == value)
    words = "Use it again" if take.set_aside else "Set aside as a bad recording"
    menu.addAction(words, partial(visits.set_aside, [take.path], not take.set_aside))
    return menu


def _fill(bar: QFrame, *widgets: QWidget | None) -> None:
    """``None`` stands for the free room."""
    bar.setObjectName("bar")
    bar.setFixedHeight(bar.fontMetrics().height() + 14)
    row = QHBoxLayout(bar)
    row.setContentsMargins(8, 2, 6, 2)
    row.setSpacing(4)
    for widget in widgets:
        row.addWidget(widget) if widget else row.addStretch(1)
        if isinstance(widget, QPushButton):
            widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
