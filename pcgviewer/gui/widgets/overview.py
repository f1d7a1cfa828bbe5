"""The whole recording in one strip, with the visible range marked on it."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen

from pcgviewer.gui.drawing.axis import TimeAxis
from pcgviewer.gui.drawing.theme import Theme, translucent
from pcgviewer.gui.widgets.lane import GRIP_PX, Lane, Pointer, Tool
from pcgviewer.gui.widgets.overrides import reports_exceptions

HEIGHT_PX = 34
_TIP = "The whole recording. Drag the frame to move, or its edges to zoom. Bars mark findings, and triangles doubts."


class Overview(Lane):
    def __init__(self, axis: TimeAxis, theme: Theme) -> None:
        super().__init__("Overview", _TIP, axis, theme)
        self.setFixedHeight(HEIGHT_PX)
        self.add_tool(_Navigate(axis))
        # Only the frame moves with the view, so the picture under it is kept.
        axis.changed.disconnect(self.refresh)
        axis.changed.connect(self.update)

    @property
    def shown_s(self) -> tuple[float, float]:
        return 0.0, self.axis.duration_s

    @reports_exceptions
    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        colours, rect = self._theme.colours, self.plot_rect
        left, right = self.position(self.axis.start_s).x(), self.position(self.axis.end_s).x()
        frame = QRectF(left, 1, max(right - left, 2.0), rect.height() - 2)
        with QPainter(self) as painter:
            painter.fillRect(frame, translucent(colours.accent, 0.10))
            painter.setPen(QPen(QColor(colours.accent), 2, j=Qt.PenJoinStyle.MiterJoin))
            painter.drawRect(frame)


class _Navigate(Tool):
    def __init__(self, axis: TimeAxis) -> None:
        self._axis = axis
        self._fixed_edge_s: float | None = None
        self._grabbed_at_s = 0.0

    def hover(self, pointer: Pointer) -> Qt.CursorShape:
        return Qt.CursorShape.OpenHandCursor if self._opposite_edge(pointer) is None else Qt.CursorShape.SizeHorCursor

    def press(self, pointer: Pointer) -> bool:
        axis = self._axis
        self._fixed_edge_s = self._opposite_edge(pointer)
        if self._fixed_edge_s is None and not axis.start_s <= pointer.time_s <= axis.end_s:
            axis.centre_on(pointer.time_s)
        self._grabbed_at_s = pointer.time_s - axis.start_s
        return True

    def drag(self, pointer: Pointer) -> None:
        if self._fixed_edge_s is None:
            self._axis.pan(pointer.time_s - self._grabbed_at_s - self._axis.start_s)
        else:
            self._axis.set_range(*sorted((self._fixed_edge_s, pointer.time_s)))

    def _opposite_edge(self, pointer: Pointer) -> float | None:
        axis, grip_s = self._axis, GRIP_PX * pointer.pixel_s
        if axis.width_s < 4 * grip_s:
            return None
        edges = ((axis.start_s, axis.end_s), (axis.end_s, axis.start_s))
        return next((other_s for edge_s, other_s in edges if abs(pointer.time_s - edge_s) <= grip_s), None)
