"""The base of every interactive plot that does not lie on the window's time axis. It is drawn by pyqtgraph.

pyqtgraph is slow to import, so nothing that the first frame needs may import this module.
"""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike, NDArray
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QVBoxLayout, QWidget

from pcgviewer.gui.drawing.axis import ticks
from pcgviewer.gui.drawing.canvas import Colour
from pcgviewer.gui.drawing.theme import LIGHT, Colours, Theme, translucent
from pcgviewer.gui.widgets.controls import described
from pcgviewer.model.segmentation import State

Range = tuple[float, float]

MAX_ZOOM = 200
SCALE_WIDTH_PX = 40
_HOW_TO_MOVE = "The wheel zooms, a drag pans, and a double click shows all."


class Graph(QWidget):
    """Subclasses override ``draw`` and call ``redraw`` when their data changes. A change of theme redraws too.

    ``title`` and the names of curves stand in the top right corner. With a ``message`` the graph shows only that. With
    no theme it is light, for a file. ``plot`` is pyqtgraph's ``PlotItem``, for what the methods here do not offer.
    """

    clicked = Signal(float, float)
    """The x and y of a left click."""

    def __init__(
        self,
        theme: Theme | None,
        name: str,
        tip: str,
        *,
        title: str = "",
        x_unit: str = "",
        y_scale: bool = True,
        zoom: Literal["x", "xy"] = "x",
    ) -> None:
        super().__init__()
        self._theme = theme
        self.title, self.message = title, ""
        self._whole: tuple[Range, Range] = ((0.0, 1.0), (0.0, 1.0))
        self._legend: list[tuple[str, Colour]] = []
        self._band_labels: list[tuple[Any, float, float]] = []
        self._captions: list[Any] = []
        self._font = self.font()
        self._font.setPointSizeF(max(self._font.pointSizeF() - 1, 7.5))
        axes = {side: _Axis(side, x_unit if side == "bottom" else "") for side in ("bottom", "left")}
        self.plot = pg.PlotItem(axisItems=axes, enableMenu=False)
        self.view = pg.GraphicsView(background=None)
        self.view.setCentralItem(self.plot)
        self.view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plot.hideButtons()
        self.plot.layout.setContentsMargins(1, 3, 4, 0)
        self.plot.setMouseEnabled(x=True, y=zoom == "xy")
        self.plot.disableAutoRange()
        self.plot.showAxis("left", y_scale)
        axes["left"].setWidth(SCALE_WIDTH_PX)
        self.view.scene().sigMouseClicked.connect(self._click)
        self.plot.vb.sigRangeChanged.connect(self._place_labels)
        self.plot.vb.sigResized.connect(self._place_labels)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.view)
        described(self, name, f"{tip.rstrip('.')}. {_HOW_TO_MOVE}")
        self.setMinimumSize(120, 60)
        if theme:
            theme.changed.connect(self.redraw)

    @property
    def colours(self) -> Colours:
        return self._theme.colours if self._theme else LIGHT

    @property
    def shown(self) -> tuple[Range, Range]:
        (left, right), (low, high) = self.plot.viewRange()
        return (left, right), (low, high)

    def draw(self) -> None:
        """Call ``set_extent``, and add the items."""
        raise NotImplementedError

    def redraw(self) -> None:
        colours = self.colours
        self.plot.clear()
        for caption in self._captions:
            self.view.scene().removeItem(caption)
        self._legend, self._band_labels, self._captions = [], [], []
        self.view.setBackground(colours.surface)
        self.plot.vb.setBackgroundColor(colours.plot)
        self.plot.vb.setBorder(pg.mkPen(colours.border))
        for side in ("bottom", "left", "top"):
            axis = self.plot.getAxis(side)
            axis.setPen(colours.border)
            axis.setTextPen(translucent(colours.muted, 0.0 if self.message else 1.0))
            axis.setTickFont(self._font)
        if self.message:
            self._add_caption(self.message, colours.muted, (0.5, 0.5))
        else:
            self.draw()
            for words, colour in reversed([(self.title, colours.muted), *self._legend]):
                self._add_caption(words, colour, (1, 0))
        self._place_labels()

    def set_extent(self, x: Range, y: Range) -> None:
        """The whole of the data. A view that the person has zoomed stays, as far as it still lies inside."""
        zoomed = not np.allclose(self.shown[0], self._whole[0])
        self._whole = (x, y)
        self.plot.setLimits(xMin=x[0], xMax=x[1], yMin=y[0], yMax=y[1])
        self.plot.setLimits(minXRange=(x[1] - x[0]) / MAX_ZOOM, minYRange=(y[1] - y[0]) / MAX_ZOOM)
        self.plot.setRange(xRange=self.shown[0] if zoomed else x, yRange=y, padding=0)

    def show_all(self) -> None:
        self.plot.setRange(xRange=self._whole[0], yRange=self._whole[1], padding=0)

    def follow(self, other: "Graph") -> None:
        """Zoom and pan along x together with another graph, wherever on the screen the two stand."""
        for leader, follower in ((self, other), (other, self)):
            leader.plot.vb.sigRangeChangedManually.connect(lambda *_, a=leader, b=follower: b._take_range(a))

    def position(self, x: float, y: float) -> QPoint:
        """Where a point lies in ``view``."""
        return QPoint(self.view.mapFromScene(self.plot.vb.mapViewToScene(QPointF(x, y))))

    def render_to(self, painter: QPainter) -> None:
        """Paint at the widget's size, as vectors where the device has them. It need not be on screen."""
        area = QRectF(self.rect())
        self.plot.setGeometry(area)
        self.plot.layout.activate()
        self.view.scene().prepareForPaint()
        self.view.scene().render(painter, area, area)

    # What ``draw`` adds. Each returns pyqtgraph's item.

    def add_curve(
        self, x: ArrayLike, y: ArrayLike, colour: Colour, name: str = "", *, width: float = 1.0, dashed: bool = False
    ) -> Any:
        """A line, broken at each NaN. A ``width`` over 1 is slow for more than some hundreds of points."""
        pen = pg.mkPen(colour, width=width, style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
        self._name(name, colour)
        return self._add(pg.PlotCurveItem(_floats(x), _floats(y), pen=pen, connect="finite", antialias=True), 20)

    def add_points(
        self, x: ArrayLike, y: ArrayLike, colour: Colour, name: str = "", *, hollow: bool = False, size: int = 6
    ) -> Any:
        brush = pg.mkBrush(self.colours.plot if hollow else colour)
        self._name(name, colour)
        return self._add(pg.ScatterPlotItem(_floats(x), _floats(y), size=size, pen=pg.mkPen(colour), brush=brush), 30)

    def add_spread(self, x: ArrayLike, lower: ArrayLike, upper: ArrayLike, colour: Colour) -> Any:
        """A shade between two curves."""
        edges = (pg.PlotCurveItem(_floats(x), _floats(y)) for y in (lower, upper))
        return self._add(pg.FillBetweenItem(*edges, brush=translucent(colour, 0.18)), 10)

    def add_band(self, start: float, end: float, colour: Colour, name: str = "") -> Any:
        """A tint over the whole height, named along the bottom where there is room."""
        if name:
            self._band_labels.append((self.add_text(start, 0, name, self.colours.muted, (0.5, 0.85)), start, end))
        region = pg.LinearRegionItem((start, end), movable=False, brush=translucent(colour, 0.22), pen=pg.mkPen(None))
        return self._add(region, 0)

    def add_state(self, start: float, end: float, state: State) -> Any:
        return self.add_band(start, end, self.colours.state(state), state.label)

    def add_line(self, colour: Colour, *, x: float | None = None, y: float | None = None, dashed: bool = False) -> Any:
        """Upright at ``x``, or else level at ``y``."""
        pen = pg.mkPen(colour, style=Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)
        return self._add(pg.InfiniteLine(y if x is None else x, angle=0 if x is None else 90, pen=pen), 15)

    def add_text(self, x: float, y: float, text: str, colour: Colour, anchor: Range = (0.5, 0.5)) -> Any:
        """Plain text. ``anchor`` is the share of its width and height that lies left of and above the point."""
        item = pg.TextItem(text, QColor(colour), anchor=anchor)
        item.setFont(self._font)
        item.setPos(x, y)
        return self._add(item, 40)

    def add_image(self, pixels: NDArray[np.uint32], x: Range, y: Range) -> Any:
        """ARGB pixels, bottom row first, stretched over the two ranges."""
        channels = np.stack([pixels >> shift & 0xFF for shift in (16, 8, 0)], axis=-1).astype(np.uint8)
        image = pg.ImageItem(channels, axisOrder="row-major", levels=None, autoLevels=False)
        image.setRect(QRectF(x[0], y[0], x[1] - x[0], y[1] - y[0]))
        self.view.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        return self._add(image, 0)

    def set_tick_labels(self, side: Literal["bottom", "left", "top"], labels: Sequence[tuple[float, str]]) -> None:
        """Words in place of numbers along an axis."""
        self.plot.showAxis(side)
        self.plot.getAxis(side).setTicks([list(labels)])

    def _add(self, item: Any, z: int) -> Any:
        item.setZValue(z)
        self.plot.addItem(item, ignoreBounds=True)
        return item

    def _name(self, name: str, colour: Colour) -> None:
        if name:
            self._legend.append((f"— {name}", colour))

    def _add_caption(self, words: str, colour: Colour, anchor: Range) -> None:
        if words:
            caption = pg.TextItem(words, QColor(colour), anchor=anchor, fill=translucent(self.colours.plot, 0.85))
            caption.textItem.document().setDocumentMargin(2)
            caption.setFont(self._font)
            caption.setParentItem(self.plot.vb)
            caption.setZValue(100)
            self._captions.append(caption)

    def _place_labels(self, *_: object) -> None:
        (left, right), (low, _high) = self.shown
        box = self.plot.vb
        for item, start, end in self._band_labels:
            start, end = max(start, left), min(end, right)
            item.setPos((start + end) / 2, low)
            item.setVisible(bool(item.boundingRect().width() - 6 <= box.width() * (end - start) / (right - left)))
        edge_px = box.width() - 2
        for caption in self._captions:
            caption.setPos(*((box.width() / 2, box.height() / 2) if self.message else (edge_px, 2)))
            edge_px -= caption.textItem.boundingRect().width() + 4

    def _take_range(self, leader: "Graph") -> None:
        self.plot.setXRange(*leader.shown[0], padding=0)

    def _click(self, event: Any) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        if event.double():
            self.show_all()
            self.plot.vb.sigRangeChangedManually.emit([True, True])
        elif not self.message and self.plot.vb.sceneBoundingRect().contains(event.scenePos()):
            point = self.plot.vb.mapSceneToView(event.scenePos())
            self.clicked.emit(point.x(), point.y())


class _Axis(pg.AxisItem):  # type: ignore[misc]
    """Each number carries its unit, which saves the row that a title would take."""

    def __init__(self, side: str, unit: str) -> None:
        super().__init__(side, maxTickLength=3)
        self._unit = unit
        self.setStyle(maxTickLevel=0, maxTextLevel=0, tickAlpha=255)

    def tickSpacing(self, low: float, high: float, size_px: float) -> list[tuple[float, float]]:
        """As on the timeline, so that the two look alike."""
        room = size_px / (60 if self.orientation == "bottom" else 22)
        return [(ticks(low, high, room)[1], 0)] if high > low else []

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [f"{round(value, 9) + 0:g} {self._unit}".strip().replace("-", "−") for value in values]


def _floats(values: ArrayLike) -> NDArray[np.float64]:
    return np.asarray(values, dtype=np.float64)
