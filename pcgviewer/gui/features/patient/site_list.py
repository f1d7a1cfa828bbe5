"""A visit's recordings in rows, with a site's postures together, over one time scale."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from pcgviewer.gui.core.gathering import MAX_RECORDINGS
from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.features.patient.open_visit import STRIP_S, OpenVisit
from pcgviewer.gui.features.patient.site_row import RowStyle, SiteRow
from pcgviewer.gui.features.patient.strip import StripView, has_bars, small_font
from pcgviewer.model.recording import SITES
from pcgviewer.visits.patient import Take

_SCALE_PX = 15


class SiteList(QWidget):
    row_added = Signal(object)
    row_shown = Signal(Path)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self._all_rows: list[SiteRow] = []
        self.rows: list[SiteRow] = []
        self.area = QScrollArea()
        self._holder = holder = QWidget()
        holder.setObjectName("side")
        self._column = QVBoxLayout(holder)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(0)
        self._column.addStretch(0)
        self.area.setAccessibleName("Sites")
        self.area.setWidget(holder)
        self.area.setWidgetResizable(True)
        self.area.setFrameShape(QFrame.Shape.NoFrame)
        self.area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        whole = QVBoxLayout(self)
        whole.setContentsMargins(0, 0, 0, _SCALE_PX)
        whole.addWidget(self.area)

    @property
    def paths(self) -> list[Path]:
        return [row.take.path for row in self.rows if row.take]

    def show_visit(self, open_visit: OpenVisit, view: StripView, *, hidden: bool, nameless: bool) -> None:
        sites, visit = open_visit.sites, open_visit.visit

        def group(take: Take) -> tuple[bool, int]:
            site = sites[take.path].site if take.path in sites else take.site
            return take.set_aside, SITES.index(site) if site else len(SITES)

        takes = sorted(visit.takes if visit and not open_visit.fault else (), key=group)[: 2 * MAX_RECORDINGS]
        while len(self._all_rows) < len(takes):
            self._column.insertWidget(len(self._all_rows), row := SiteRow(self._theme), 1)
            self._all_rows.append(row)
            row.strip.painted.connect(partial(self._note_painted, row))
            self.row_added.emit(row)
        self.rows = self._all_rows[: len(takes)]
        has_findings = any(has_bars(each) for site in sites.values() for each in site.proposed)
        style = RowStyle(view, has_findings, hidden, nameless)
        for place, (row, take) in enumerate(zip(self.rows, takes, strict=True)):
            leads = not place or not take.site or group(takes[place - 1]) != group(take)
            row.show_site(take, sites.get(take.path), open_visit.loaded_site(take.path), style, leads=leads)
        for row in self._all_rows:
            row.setVisible(row in self.rows)
        self.update()

    def choose(self, path: Path | None) -> None:
        for row in self.rows:
            row.show_current(row.take is not None and row.take.path == path)
            if row.current:
                self.area.ensureWidgetVisible(row, 0, 0)

    def _note_painted(self, row: SiteRow) -> None:
        """New rows can be painted once, all squeezed into view, before the area has made room. That is no look."""
        if row.take and self._holder.height() >= self._column.minimumSize().height():
            self.row_shown.emit(row.take.path)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Draw the scale under the rows."""
        colours, top = self._theme.colours, self.height() - _SCALE_PX
        with QPainter(self) as painter:
            painter.fillRect(0, top, self.width(), _SCALE_PX, QColor(colours.surface))
            if not (row := next((each for each in self.rows if each.strip.isVisible()), None)):
                return
            painter.setFont(small_font(self))
            painter.setPen(QColor(colours.muted))
            plot, left = row.strip.plot, row.strip.mapTo(self, QPoint()).x()
            for second in range(round(STRIP_S)):
                x = round(left + plot.left() + plot.width() * second / STRIP_S)
                painter.drawLine(x, top, x, top + 5)
                painter.drawText(x + 3, top + 11, f"{second} s")
            if row.beat.isVisible():
                painter.drawText(row.beat.mapTo(self, QPoint()).x(), top + 11, "Average beat")
