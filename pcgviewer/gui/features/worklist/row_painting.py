"""Painting the worklist's rows.

A row is a single cell that paints itself whole. A cell for each field would cost ten times the calls into Python.
"""

from functools import cache
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPixmap
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem

from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.features.worklist.entry_text import Word, length, recording_word, short_place, visit_word
from pcgviewer.gui.features.worklist.row_layout import (
    ARROW_X,
    GAP_PX,
    ICON_PX,
    RECORDING_SYMBOL_X,
    RECORDING_TEXT_X,
    VISIT_SYMBOL_X,
    VISIT_TEXT_X,
    Lines,
    RowLayout,
)
from pcgviewer.gui.features.worklist.rows import Row, RowModel
from pcgviewer.gui.widgets.overrides import reports_exceptions
from pcgviewer.gui.widgets.row_table import Index
from pcgviewer.model.review import Status
from pcgviewer.worklist.entry import Entry

HIGH_DOUBT = 0.5
_colour = cache(QColor)
# Symbols differ in shape as well as in colour. None is a tick, which means "accepted", and none is green or red.
_SYMBOLS = {
    "new": ("mdi6.circle-outline", "disabled"),
    "in progress": ("mdi6.circle-half-full", "accent"),
    "signed off": ("mdi6.circle", "person"),
    "flagged": ("mdi6.flag", "warning"),
    "fault": ("mdi6.alert", "warning"),
    "copy": ("mdi6.content-copy", "warning"),
    "person": ("mdi6.account", "person"),
    "overruled": ("mdi6.account-alert", "person"),
    "folded": ("mdi6.chevron-right", "muted"),
    "unfolded": ("mdi6.chevron-down", "muted"),
}


class RowPainter(QStyledItemDelegate):
    def __init__(self, model: RowModel, theme: Theme, layout: RowLayout) -> None:
        super().__init__(model)
        self.layout = layout
        self.in_view: Row | None = None
        """The row of what the window shows, which need not be the selected one."""
        self._model, self._listing, self._theme = model, model.listing, theme
        self._symbols: dict[tuple[str, bool, float], QPixmap] = {}
        self._ratio = 1.0

    @reports_exceptions
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        style: Any = option
        number, colours, rect = index.row(), self._theme.colours, style.rect
        row, top = self._model.rows[number], rect.top()
        unfolded = row.is_visit and self._model.is_unfolded(number)
        self._ratio = painter.device().devicePixelRatioF()
        if style.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(rect, _colour(colours.selected))
        elif unfolded or row == self.in_view:
            painter.fillRect(rect, _colour(colours.window))
        if row == self.in_view:
            painter.fillRect(0, top, 3, rect.height(), _colour(colours.accent))
        if row.is_visit:
            painter.fillRect(0, top, rect.width(), 1, _colour(colours.border if self._theme.dark else colours.grid))
            self._draw_symbol(painter, ARROW_X, top, "unfolded" if unfolded else "folded")
            self._paint_visit(painter, row, top)
        else:
            self._paint_recording(painter, row, top)

    def _paint_visit(self, painter: QPainter, row: Row, top: int) -> None:
        listing = self._listing
        visit = listing.visit(listing.entries[row.entry].patient_key)
        self._draw_symbol(painter, VISIT_SYMBOL_X, top, self._status_symbol(visit.status, visit.counted))
        word = visit_word(visit, listing.query.blind)
        if word.by_machine:
            for entry in visit.counted:
                listing.note_shown(entry)
        lines = self.layout.lines(self._model.text(row), True)
        self._draw_lines(painter, VISIT_TEXT_X, top, lines, "text" if visit.counted else "disabled", word)

    def _paint_recording(self, painter: QPainter, row: Row, top: int) -> None:
        listing, layout = self._listing, self.layout
        entry, columns = listing.entries[row.entry], layout.columns
        word, role = recording_word(entry, listing.query.blind), "disabled" if entry.set_aside else "text"
        if not entry.set_aside:
            listing.note_shown(entry)
            symbol = "fault" if entry.error or entry.review_error else self._status_symbol(entry.status, [entry])
            self._draw_symbol(painter, RECORDING_SYMBOL_X if listing.query.by_visit else columns.status, top, symbol)
        if listing.query.by_visit:
            self._draw_lines(painter, RECORDING_TEXT_X, top, layout.lines(self._model.text(row), False), role, word)
            return
        self._write(painter, columns.site, top, short_place(entry), role)
        if entry.set_aside or entry.error:
            self._draw_word(painter, columns.length, layout.right, top, word)
            return
        copy = listing.has_twin(entry)
        self._write(
            painter, columns.length, top, "Copy" if copy else length(entry.duration_s), "warning" if copy else "muted"
        )
        self._draw_word(painter, columns.answer, columns.doubt, top, word)
        if (doubt := entry.doubt(listing.query.blind)) is not None:
            colours, x, y = self._theme.colours, columns.doubt + GAP_PX, top + layout.icon_top + 5
            painter.fillRect(x, y, layout.right - x, 5, _colour(colours.border if self._theme.dark else colours.grid))
            colour = colours.warning if doubt >= HIGH_DOUBT else colours.muted
            painter.fillRect(x, y, round((layout.right - x) * doubt), 5, _colour(colour))

    def _status_symbol(self, status: Status, entries: list[Entry]) -> str:
        """What is wrong with a recording must show while its visit is folded, until the person has dealt with it."""
        if status in ("new", "in progress"):
            for entry in entries:
                if entry.error or entry.review_error:
                    return "fault"
                if self._listing.has_twin(entry):
                    return "copy"
        return status

    def _draw_lines(self, painter: QPainter, x: int, top: int, lines: Lines, role: str, word: Word) -> None:
        layout = self.layout
        self._draw_word(painter, x + lines.title_px + GAP_PX, layout.right, top, word, flush_right=True)
        for line in lines.title:
            self._write(painter, x, top, line, role)
            top += layout.line_px
        if lines.notes:
            painter.setFont(layout.small_font)
            for line in lines.notes:
                self._write(painter, x, top, line, "muted")
                top += layout.line_px
            painter.setFont(layout.font)

    def _draw_word(
        self, painter: QPainter, left: int, right: int, top: int, word: Word, *, flush_right: bool = False
    ) -> None:
        if not word.text:
            return
        metrics, text, symbol_px = self.layout.metrics, word.text, ICON_PX if word.symbol else 0
        spare_px = right - left - metrics.horizontalAdvance(text)
        if spare_px < symbol_px:  # the word matters more than whose it is, which the tooltip says too
            symbol_px = 0
        if spare_px < 0:
            text = metrics.elidedText(text, Qt.TextElideMode.ElideRight, right - left)
        elif flush_right:
            left += spare_px - symbol_px
        if symbol_px:
            self._draw_symbol(painter, left - 1, top, word.symbol)
        self._write(painter, left + symbol_px, top, text, word.role)

    def _write(self, painter: QPainter, x: int, top: int, text: str, role: str) -> None:
        painter.setPen(_colour(getattr(self._theme.colours, role)))
        painter.drawText(x, top + self.layout.baseline, text)

    def _draw_symbol(self, painter: QPainter, x: int, top: int, name: str) -> None:
        key = (name, self._theme.dark, self._ratio)
        if key not in self._symbols:
            glyph, role = _SYMBOLS[name]
            icon = self._theme.icon(glyph, getattr(self._theme.colours, role))
            self._symbols[key] = icon.pixmap(QSize(ICON_PX, ICON_PX), self._ratio)
        painter.drawPixmap(x, top + self.layout.icon_top, self._symbols[key])
