"""The inputs and outputs to choose from. They are read off the GUI thread, since a scan can be slow."""

from functools import partial

from PySide6.QtCore import QObject, Signal

from pcgviewer.audio.devices import Device, list_devices, offered
from pcgviewer.audio.faults import Direction
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.preferences import Preferences

SYSTEM_DEFAULT = "System default"


class DeviceList(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace, preferences: Preferences) -> None:
        super().__init__(workspace)
        self._workspace, self._preferences = workspace, preferences
        self._devices: list[Device] = []
        self._menu = workspace.actions.menu("Listen", "Output", 30)
        self._menu.aboutToShow.connect(self.scan)
        preferences.sound_changed.connect(self._tick_the_output)
        self._take([])

    def scan(self) -> None:
        # A fault is reported when sound is asked for. Here it only means that there is nothing to choose.
        self._workspace.tasks.start(
            "devices", lambda _: list_devices(), self._take, failed=lambda _: self._take([]), per_document=False
        )

    def choices(self, direction: Direction) -> dict[str, str]:
        """Words by label. The chosen device is always there: ALSA does not list one that is in use."""
        chosen = self._preferences.source.device if direction == "input" else self._preferences.output
        labels = [device.label for device in offered(self._devices, direction)]
        return {label: label or SYSTEM_DEFAULT for label in ("", *labels, chosen)}

    def _take(self, devices: list[Device]) -> None:
        self._devices = devices
        self._menu.clear()
        for label, words in self.choices("output").items():
            action = self._menu.addAction(words.replace("&", "&&"))
            action.setData(label)
            action.setCheckable(True)
            action.setStatusTip("Play and monitor through this output")
            action.triggered.connect(partial(self._choose_output, label))
        self._tick_the_output()
        self.changed.emit()

    def _choose_output(self, label: str, _checked: bool = False) -> None:
        self._preferences.choose_output(label)

    def _tick_the_output(self) -> None:
        for action in self._menu.actions():
            action.setChecked(action.data() == self._preferences.output)
