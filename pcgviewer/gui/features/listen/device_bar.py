"""Choosing the input, its channel and the output."""

from collections.abc import Mapping

from PySide6.QtWidgets import QComboBox, QHBoxLayout, QWidget

from pcgviewer.audio.messages import Source
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.device_list import DeviceList
from pcgviewer.gui.features.listen.preferences import Preferences
from pcgviewer.gui.features.listen.session import Session
from pcgviewer.gui.widgets.controls import action_button, described, label, set_enabled


class DeviceBar(QWidget):
    def __init__(self, workspace: Workspace, session: Session, devices: DeviceList, preferences: Preferences) -> None:
        super().__init__()
        self._session, self._devices, self._preferences = session, devices, preferences
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(12, 8, 8, 8)
        self.input = self._add_box("Input", "The stethoscope, or the socket that it is plugged into", 3)
        self.channel = self._add_box("Channel", "The input's channel that carries the sound: 1 is left, 2 is right", 0)
        self.output = self._add_box("Output", "Your headphones, for monitoring and playback", 3)
        self._row.addWidget(action_button(workspace.actions["listen.reconnect"]))
        self._row.addStretch(1)

        self.input.activated.connect(lambda: preferences.choose_source(Source(self.input.currentData())))
        self.channel.activated.connect(
            lambda index: preferences.choose_source(Source(preferences.source.device, index))
        )
        self.output.activated.connect(lambda: preferences.choose_output(self.output.currentData()))
        for signal in (devices.changed, session.changed, preferences.sound_changed):
            signal.connect(self._show)
        self._show()

    def _add_box(self, name: str, tip: str, stretch: int) -> QComboBox:
        box = described(QComboBox(), name, tip)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setMinimumContentsLength(8 if stretch else 2)
        box.setMaximumWidth(280)
        self._row.addWidget(label(name, "muted"))
        self._row.addWidget(box, stretch)
        self._row.addSpacing(6)
        return box

    def _show(self) -> None:
        source, stethoscope = self._preferences.source, self._session.stethoscope
        count = max(source.channel + 1, stethoscope.opened.channels if stethoscope and stethoscope.opened else 1)
        _fill(self.input, self._devices.choices("input"), source.device)
        _fill(self.channel, {str(index): str(index + 1) for index in range(count)}, str(source.channel))
        _fill(self.output, self._devices.choices("output"), self._preferences.output)
        for box in (self.input, self.channel):
            set_enabled(box, "Stop recording first." if self._session.take else "")


def _fill(box: QComboBox, choices: Mapping[str, str], chosen: str) -> None:
    if [box.itemData(index) for index in range(box.count())] != list(choices):
        box.clear()
        for value, words in choices.items():
            box.addItem(words, value)
    box.setCurrentIndex(box.findData(chosen))
