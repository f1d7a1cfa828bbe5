"""Chooses a figure's rows, span and size, with a preview. All but the span is remembered for the next figure."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QGridLayout, QHBoxLayout, QWidget

from pcgviewer.errors import PcgError
from pcgviewer.export.figure import (
    DPI_RANGE,
    MM_PER_INCH,
    NARROWEST_MM,
    ROWS,
    SIZE_RANGE_MM,
    USUAL_ROWS,
    Figure,
    possible_rows,
)
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.report.figure_file import figure_image
from pcgviewer.gui.widgets.controls import described, label
from pcgviewer.gui.widgets.dialogs import Form

_PREVIEW_PX = (640, 290)
_PREVIEW_DELAY_MS = 150
_PREVIEW = "figure preview"


class FigureForm(Form):
    def __init__(self, workspace: Workspace, usual: Figure) -> None:
        sentence = "On white, with no handles, doubts or selection. Text keeps its size, whatever the figure's."
        super().__init__(workspace.window, "Figure for a paper", sentence, "Export…")
        self._workspace, self._usual, settings = workspace, usual, workspace.settings
        self._timer = QTimer(self, singleShot=True, interval=_PREVIEW_DELAY_MS)
        self._timer.timeout.connect(self._draw_preview)
        self._switches = self._add_rows(settings.get("figure/rows", " ".join(USUAL_ROWS)).split())
        times_s = (0.0, usual.recording.duration_s + 0.0005)
        self._start = self._number("Start", "s", times_s, usual.span_s[0], decimals=3)
        self._end = self._number("End", "s", times_s, usual.span_s[1], decimals=3)
        widths_mm = (NARROWEST_MM, SIZE_RANGE_MM[1])
        self._width = self._number("Width", "mm", widths_mm, settings.get("figure/width_mm", usual.size_mm[0]), 1)
        self._height = self._number("Height", "mm", (0, SIZE_RANGE_MM[1]), settings.get("figure/height_mm", 0.0), 1)
        self._height.setSpecialValueText("As the rows need")
        self._dpi = self._number("Resolution", "dpi", DPI_RANGE, settings.get("figure/dpi", float(usual.dpi)))
        self._add_line("Span", self._start, label("to"), self._end)
        self._add_line("Size", self._width, label("×"), self._height, label("at"), self._dpi)
        tip = "A scale in dB beside the spectrogram"
        self._colour_bar = self.add_switch("Colour bar", tip, settings.get("figure/colour_bar", True))
        self._colour_bar.toggled.connect(self._check)
        self.preview = described(label(wrap=True), "Preview", "The figure as it will be saved")
        self.preview.setFixedSize(*_PREVIEW_PX)
        self.preview.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.add_widget(self.preview)
        self.accepted.connect(self._remember)
        self.finished.connect(self._stop_preview)
        self._check()

    def figure(self) -> Figure:
        """Raises ``PcgError`` if what is chosen cannot be drawn."""
        usual, rows = self._usual, [name for name, on in self._switches.items() if on.isChecked() and on.isEnabled()]
        plan = partial(
            Figure.planned,
            usual.recording,
            usual.analysis,
            usual.marks,
            rows=rows,
            span_s=(self._start.value(), self._end.value()),
        )
        return plan(
            size_mm=(self._width.value(), self._height.value() or plan().size_mm[1]),
            dpi=self._dpi.value(),
            colour_bar=self._colour_bar.isChecked(),
        )

    def _add_rows(self, wanted: list[str]) -> dict[str, QCheckBox]:
        possible, grid = possible_rows(self._usual.recording, self._usual.analysis, self._usual.marks), QGridLayout()
        switches = {}
        for place, (name, kind) in enumerate(ROWS.items()):
            tip = "Draw this row" if name in possible else "This recording has nothing for this row"
            switch = switches[name] = described(QCheckBox(kind.title), kind.title, tip)
            switch.setChecked(name in wanted)
            switch.setEnabled(name in possible)
            switch.toggled.connect(self._check)
            grid.addWidget(switch, *divmod(place, 4))
        self.rows.addRow(label("Rows"), grid)
        return switches

    def _number(
        self, name: str, unit: str, limits: tuple[float, float], value: float, decimals: int = 0
    ) -> QDoubleSpinBox:
        field = QDoubleSpinBox(decimals=decimals, suffix=f" {unit}")
        field.setRange(*limits)
        field.setValue(value)
        field.valueChanged.connect(self._check)
        return described(field, name, f"{name} in {unit}")

    def _add_line(self, name: str, *widgets: QWidget) -> None:
        line = QHBoxLayout()
        for widget in widgets:
            line.addWidget(widget)
        line.addStretch(1)
        self.rows.addRow(label(name), line)

    def _check(self) -> None:
        self._stop_preview()
        try:
            self.figure()
        except PcgError as error:
            self.preview.setText(str(error))
            self.accept_button.setEnabled(False)
        else:
            self.accept_button.setEnabled(True)
            self._timer.start()

    def _stop_preview(self) -> None:
        self._timer.stop()
        self._workspace.tasks.cancel(_PREVIEW)

    def _draw_preview(self) -> None:
        figure, ratio = self.figure(), self.devicePixelRatioF()
        dpi = ratio * MM_PER_INCH * min(px / mm for px, mm in zip(_PREVIEW_PX, figure.size_mm, strict=True))

        def show(image: QImage) -> None:
            image.setDevicePixelRatio(ratio)
            self.preview.setPixmap(QPixmap.fromImage(image))

        self._workspace.tasks.start(_PREVIEW, lambda _: figure_image(replace(figure, dpi=dpi)), show)

    def _remember(self) -> None:
        settings = self._workspace.settings
        settings.set("figure/rows", " ".join(name for name, switch in self._switches.items() if switch.isChecked()))
        settings.set("figure/colour_bar", self._colour_bar.isChecked())
        for key, field in (("width_mm", self._width), ("height_mm", self._height), ("dpi", self._dpi)):
            settings.set(f"figure/{key}", field.value())
