"""The spectrogram lane, with its range, its contrast and its colour bar."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.colour_ramp import colour_ramp
from pcgviewer.gui.drawing.spectrogram import draw_spectrogram
from pcgviewer.gui.drawing.theme import translucent
from pcgviewer.gui.widgets.lane import Pointer, Tool
from pcgviewer.model.recording import Recording
from pcgviewer.model.types import Progress

if TYPE_CHECKING:
    from pcgviewer.dsp.display import Spectrogram

AUTOMATIC = 0
TOPS_HZ = (AUTOMATIC, 200, 400, 600, 800, 1000)
RANGES_DB = (AUTOMATIC, 40, 55, 70, 85, 100)
_MENU = "Spectrogram"
_SHOWN, _TOP, _RANGE = "plots/spectrogram", "plots/spectrogram_top_hz", "plots/spectrogram_range_db"
_RAMP_PX, _KEY_HEIGHT_PX = 64, 16


class SpectrogramPlot(Tool):
    """As a tool, it opens its menu at a click on the colour bar."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._lane, self._settings = workspace, workspace.timeline.spectrogram, workspace.settings
        self.spectrogram: Spectrogram | None = None
        self.colour_bar = QRectF()
        self.shown = self._settings.get(_SHOWN, True)
        self._lane.setVisible(self.shown)
        self._lane.add_layer(self._draw, 20)
        self._lane.add_layer(self._draw_colour_bar, 85)
        self._lane.add_tool(self, 95)
        self._take(None)
        self._add_actions()
        workspace.ready.connect(lambda: workspace.document.recording_changed.connect(self._load))

    def toggle(self) -> None:
        self.shown = not self.shown
        self._settings.set(_SHOWN, self.shown)
        self._lane.setVisible(self.shown)

    def hover(self, pointer: Pointer) -> Qt.CursorShape | None:
        on_bar = self.colour_bar.contains(self._lane.position(pointer.time_s, pointer.value))
        return Qt.CursorShape.PointingHandCursor if on_bar else None

    def press(self, pointer: Pointer) -> bool:
        if on_bar := self.hover(pointer) is not None:
            corner = self._lane.mapToGlobal(self.colour_bar.bottomLeft().toPoint())
            self._workspace.actions.menu("View", _MENU).popup(corner)
        return on_bar

    def _chosen(self, setting: str) -> int:
        value = self._settings.get(setting, AUTOMATIC)
        return value if value in (TOPS_HZ if setting == _TOP else RANGES_DB) else AUTOMATIC

    def _choose(self, setting: str, value: int) -> None:
        self._settings.set(setting, value)
        if setting == _RANGE:
            self._compute()
        else:
            self._take(self.spectrogram)

    def _add_actions(self) -> None:
        add = partial(self._workspace.actions.add, menu="View", submenu=_MENU)
        tip = "Show or hide the spectrogram"
        add("view.spectrogram", "Show", self.toggle, tip=tip, group=20, checked=lambda: self.shown)
        tops = {hz: (f"Up to {hz} Hz", f"Show frequencies up to {hz} Hz") for hz in TOPS_HZ}
        tops[AUTOMATIC] = ("Automatic range", "Show the frequencies in which this recording has sound")
        ranges = {db: (f"Loudest {db} dB", f"Show the true levels, down to {db} dB under the peak") for db in RANGES_DB}
        ranges[AUTOMATIC] = ("Automatic contrast", "Show each frequency against its own background")
        for group, setting, name, choices in ((21, _TOP, "top", tops), (22, _RANGE, "contrast", ranges)):
            for value, (text, tip) in choices.items():
                add(
                    f"view.spectrogram_{name}_{value or 'automatic'}",
                    text,
                    partial(self._choose, setting, value),
                    tip=tip,
                    group=group,
                    one_of=setting,
                    checked=partial(lambda setting, value: self._chosen(setting) == value, setting, value),
                )

    def _load(self) -> None:
        self._take(None)
        self._compute()

    def _compute(self) -> None:
        if recording := self._workspace.document.recording:
            work = partial(_spectrogram, recording, self._chosen(_RANGE))
            self._workspace.tasks.start("spectrogram", work, self._take)

    def _take(self, spectrogram: "Spectrogram | None") -> None:
        self.spectrogram = spectrogram
        usual_hz = spectrogram.sounding_to_hz if spectrogram else max(self._lane.high, TOPS_HZ[1])
        self._lane.set_value_range(0.0, self._chosen(_TOP) or usual_hz)

    def _draw(self, canvas: Canvas) -> None:
        if self.spectrogram:
            draw_spectrogram(canvas, self.spectrogram)

    def _draw_colour_bar(self, canvas: Canvas) -> None:
        self.colour_bar = QRectF()
        if not (spectrogram := self.spectrogram):
            return
        low_db, high_db = spectrogram.scale_db
        low = f"{low_db:.0f}".replace("-", "−")
        high = f"{high_db:.0f} dB{' over background' * spectrogram.over_background} ▾"
        low_px, high_px = canvas.text_width(low) + 8, canvas.text_width(high) + 8
        width, colours = low_px + _RAMP_PX + high_px, canvas.colours
        self.colour_bar = bar = QRectF(canvas.rect.right() - width - 3, 3, width, _KEY_HEIGHT_PX)
        ramp = bar.adjusted(low_px, 4, -high_px, -4)
        canvas.painter.fillRect(bar, translucent(colours.plot, 0.9))
        canvas.painter.fillRect(ramp.adjusted(-1, -1, 1, 1), QColor(colours.border))
        canvas.image(colour_ramp(self._workspace.theme.dark)[None, :], ramp)
        canvas.text(bar.adjusted(0, 0, low_px - width, 0), low, colours.muted)
        canvas.text(bar.adjusted(width - high_px, 0, 0, 0), high, colours.muted)


def _spectrogram(recording: Recording, range_db: int, progress: Progress) -> "Spectrogram":
    from pcgviewer.dsp.display import display_spectrogram

    return display_spectrogram(recording, progress, range_db or None)
