"""One figure of a segmenter's working, with its threshold to drag."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QRectF, Qt

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.theme import Colours
from pcgviewer.gui.widgets.lane import Pointer, Tool
from pcgviewer.methods.common.working import Figure
from pcgviewer.model.types import Floats

GRAB_PX = 6
HEADROOM = 0.25
TIP = "A step of the segmenter. Drag the dashed threshold to segment again; double-click it for the method's own."


class WorkingLane(Tool):
    """``set_threshold`` is given the dragged value, or ``None`` for the method's own."""

    def __init__(self, workspace: Workspace, order: int, set_threshold: Callable[[float | None], None]) -> None:
        self._theme, self._set_threshold = workspace.theme, set_threshold
        self.figure: Figure | None = None
        self._points: dict[str, Floats] = {}
        self._dragged: float | None = None
        self.lane = workspace.timeline.add_lane("Working", TIP, order, stretch=4)
        self.lane.hide()
        self.lane.add_layer(self._draw, 20)
        self.lane.add_tool(self)
        workspace.theme.changed.connect(self._write_legend)

    def show(self, figure: Figure | None) -> None:
        self.figure, self._dragged = figure, None
        self.lane.setVisible(figure is not None)
        if figure:
            self._points = {name: np.array(points).reshape(-1, 2) for name, points in figure.points.items()}
            self.lane.title = figure.title
            self.lane.setAccessibleName(figure.title)
            self.lane.set_value_range(*self._value_range(figure))
            self._write_legend()

    def hover(self, pointer: Pointer) -> Qt.CursorShape | None:
        return Qt.CursorShape.SizeVerCursor if self._on_threshold(pointer) else None

    def press(self, pointer: Pointer) -> bool:
        return self._on_threshold(pointer)

    def double_click(self, pointer: Pointer) -> bool:
        if on_threshold := self._on_threshold(pointer):
            self._set_threshold(None)
        return on_threshold

    def drag(self, pointer: Pointer) -> None:
        if self.figure and self.figure.threshold:
            self._dragged = round(self.figure.threshold[0].limited(pointer.value), 3)
            self.lane.refresh()

    def release(self, pointer: Pointer) -> None:
        if self._dragged is not None:
            self._set_threshold(self._dragged)

    def cancel(self) -> None:
        self._dragged = None
        self.lane.refresh()

    def _on_threshold(self, pointer: Pointer) -> bool:
        threshold = self.figure.threshold if self.figure else None
        return threshold is not None and abs(pointer.value - threshold[1]) <= GRAB_PX * pointer.pixel_value

    def _value_range(self, figure: Figure) -> tuple[float, float]:
        """One knock may run off the top, so that the beats stay readable."""
        series = [trace.values[:: max(1, len(trace.values) // 50_000)] for trace in figure.curves.values()]
        values = np.concatenate(series or [np.zeros(1), *(points[:, 1] for points in self._points.values())])
        low, high = (float(value) for value in np.percentile(values, [0.1, 99.9]))
        if figure.threshold:
            setting, threshold = figure.threshold
            high = max(min(high, 1.5 * setting.high), threshold)
        if figure.scale:
            low, high = figure.scale
        low = min(low, 0.0)
        return low - 0.06 * (high - low), high + HEADROOM * (high - low)

    def _inks(self, colours: Colours) -> dict[str, str]:
        assert self.figure is not None
        curves = dict(zip(self.figure.curves, [colours.signal, *colours.series[1:]], strict=False))
        return curves | dict(zip(self.figure.points, [colours.series[4], colours.series[3]], strict=False))

    def _write_legend(self) -> None:
        if self.figure:
            inks = self._inks(self._theme.colours)
            curves = [(name, inks[name]) for name in self.figure.curves] if len(self.figure.curves) > 1 else []
            points = [(f"{'●○'[index % 2]} {name}", inks[name]) for index, name in enumerate(self.figure.points)]
            self.lane.legend = curves + points
            self.lane.refresh()

    def _draw(self, canvas: Canvas) -> None:
        if not self.figure:
            return
        inks = self._inks(canvas.colours)
        for name, trace in reversed(list(self.figure.curves.items())):
            canvas.trace(trace, inks[name])
        for index, (name, points) in enumerate(self._points.items()):
            canvas.dots(points[:, 0], np.minimum(points[:, 1], canvas.high), inks[name], hollow=index % 2 == 1)
        if self.figure.threshold:
            value = self.figure.threshold[1] if self._dragged is None else self._dragged
            canvas.hline(value, canvas.colours.accent, 2, dashed=True)
            box = QRectF(canvas.rect.right() - 110, 2, 108, 16)
            canvas.painter.fillRect(box, canvas.colours.plot)
            canvas.text(box, f"threshold {value:.3f}", canvas.colours.accent)
