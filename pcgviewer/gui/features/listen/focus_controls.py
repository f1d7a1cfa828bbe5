"""The buttons and actions for hearing one thing by itself, and for saving what is heard."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from pcgviewer.gui.core.exports import run_export
from pcgviewer.gui.core.file_dialogs import ask_to_save
from pcgviewer.gui.core.navigator import PageAction, Role
from pcgviewer.gui.core.services import PARTS
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.focus import CLEAREST, Focus
from pcgviewer.gui.features.listen.playback import Playback
from pcgviewer.gui.features.listen.preferences import Preferences
from pcgviewer.gui.widgets.controls import action_button

SECTION_ORDER = 22
_MURMUR, _SOUNDS = PARTS
# The action's name, what it plays, the word on its button, its key and its tip.
_CHOICES = (
    ("listen.murmur_alone", _MURMUR, "Murmur", "J", "Play what lies between and under the heart sounds"),
    ("listen.sounds_alone", _SOUNDS, "S1 and S2", "Shift+J", "Play the heart sounds without the murmur"),
    ("listen.clearest", CLEAREST, "Clearest", "Q", "Loop the few beats that are least disturbed"),
)


class FocusControls(QWidget):
    def __init__(self, workspace: Workspace, focus: Focus, playback: Playback, preferences: Preferences) -> None:
        super().__init__()
        self._workspace, self._focus, self._playback, self._preferences = workspace, focus, playback, preferences
        self.buttons: dict[str, QPushButton] = {}
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(4)
        add = partial(workspace.actions.add, menu="Listen", group=15)
        here = PageAction(focus.toggle, self._segmented, checked=lambda title: focus.title == title)
        workspace.navigator.own(workspace.panes.review_page, Role.HEAR_ALONE, here)
        anywhere = workspace.navigator.shared(Role.HEAR_ALONE)
        for name, title, word, key, tip in _CHOICES:
            way = anywhere if title in PARTS else here
            action = add(
                name,
                f"Play the {title}",
                partial(way.run, title),
                tip=tip,
                keys=key,
                enabled=way.enabled,
                checked=partial(way.checked, title),
            )
            button = self.buttons[title] = action_button(action, word)
            button.setCheckable(True)
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.setMinimumWidth(1)
            button.clicked.connect(self._show)
            row.addWidget(button)
        add(
            "listen.save_heard",
            "Save what I hear…",
            self._ask_where,
            tip="Save what was last played, with its speed, filter and separation, as WAV or MP3",
            enabled=workspace.viewing,
        )
        workspace.panes.side.add_section("Hear alone", self, SECTION_ORDER)
        playback.changed.connect(self._show)

    def _segmented(self) -> bool:
        return self._workspace.viewing() and self._workspace.document.review is not None

    def _show(self) -> None:
        for title, button in self.buttons.items():
            button.setChecked(self._focus.title == title)

    def _ask_where(self) -> None:
        from pcgviewer.audio.heard_file import heard_name, processing_steps, write_heard

        workspace, playback, listening = self._workspace, self._playback, self._preferences.listening
        passage, what = playback.last_heard()
        speed, source = playback.speed, workspace.document.path or Path.home() / "sound"
        steps = [*what, *processing_steps(listening, speed)]

        def save(path: Path) -> None:
            if path.exists() and source.exists() and path.samefile(source):
                workspace.banner.post(f"{path.name} is the recording itself. Choose another name.", "error")
            else:
                run_export(workspace, path, partial(write_heard, passage, listening, speed, steps, path))

        suggestion = source.with_name(heard_name(source.stem, steps))
        ask_to_save(workspace, "Save what I hear", suggestion, {".wav": "WAV", ".mp3": "MP3"}, save)
