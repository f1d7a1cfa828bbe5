"""Painting the worklist's rows and their headings.

A row is a single cell that paints itself whole. A cell for each field would cost ten times the calls into Python.
"""

from functools import cache
from typing import Any, NamedTuple

from PySide6.QtCore import QRect, Qt, Signal
from PySide6.QtGui import QColor, QFont, QMouseEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.features.worklist.entry_text import answer_colour, length, short_error, short_place, visit_state
from pcgviewer.gui.features.worklist.rows import RowModel
from pcgviewer.gui.widgets.controls import described
from pcgviewer.gui.widgets.overrides import reports_exceptions
from pcgviewer.gui.widgets.row_table import Index
from pcgviewer.model.assessment import SPLITS
from pcgviewer.wording import SHORT_ANSWERS, SHORT_CATEGORIES, short_headline
from pcgviewer.wording.verdict import short_sound
from pcgviewer.worklist.answer import answer, person_answer
from pcgviewer.worklist.entry import Entry

ICON_PX = 15
HIGH_DOUBT = 0.5
_LEFT = int(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter) | Qt.TextFlag.TextSingleLine.value
_ELIDE_END = Qt.TextElideMode.ElideRight
_colour = cache(QColor)
_COLUMN_SORTS = ("By status", "By patient", "Shortest first", "Murmurs first", "Most doubtful")
# Icons differ in shape as well as in colour.
_STATUS_ICONS = {
    "new": ("mdi6.circle-outline", "disabled"),
    "in progress": ("mdi6.circle-half-full", "accent"),
    "signed off": ("mdi6.check-circle", "good"),
    "flagged": ("mdi6.flag", "warning"),
    "fault": ("mdi6.alert", "danger"),
    "person": ("mdi6.account", "person"),
    "overruled": ("mdi6.account-alert", "person"),
}


class Columns(NamedTuple):
    status: QRect
    site: QRect
    length: QRect
    answer: QRect
    doubt: QRect

    @classmethod
    def of(cls, rect: QRect, digit_px: int) -> "Columns":
        site = rect.left() + 30
        time = site + round(7 * digit_px)
        answer = time + round(5.4 * digit_px)
        doubt = rect.right() - round(5.6 * digit_px)
        edges = (rect.left() + 10, site, time, answer, doubt, rect.right() - 2)
        return cls(*(QRect(edges[i], rect.top(), edges[i + 1] - edges[i] - 2, rect.height()) for i in range(5)))


class RowPainter(QStyledItemDelegate):
    def __init__(self, model: RowModel, theme: Theme) -> None:
        super().__init__(model)
        self._model, self._theme = model, theme
        self._icons: dict[tuple[str, bool, float], QPixmap] = {}

    @reports_exceptions
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        style: Any = option
        row, colours, rect = self._model.rows[index.row()], self._theme.colours, style.rect
        entry = self._model.listing.entries[row.entry]
        columns = Columns.of(rect, style.fontMetrics.horizontalAdvance("0"))
        painter.setFont(style.font)
        if style.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(rect, _colour(colours.selected))
        elif row.is_patient:
            painter.fillRect(rect, _colour(colours.window))
        if row.is_patient:
            self._paint_patient(painter, entry, columns)
        else:
            if row.entry == self._model.listing.current and not self._model.listing.by_visit:
                painter.fillRect(rect.left(), rect.top(), 3, rect.height(), _colour(colours.accent))
            self._paint_recording(painter, entry, columns)

    def _paint_patient(self, painter: QPainter, entry: Entry, columns: Columns) -> None:
        colours, font = self._theme.colours, painter.font()
        if state := visit_state(entry):
            words, icon, colour = state, "", colours.warning
        elif (signed := entry.conclusion.signed) and (category := signed.letter.category):
            words, icon = SHORT_CATEGORIES[category], "signed off"
            colour = colours.danger if category == "pathological" else colours.muted
        else:
            found, own = self._model.patient_answer(entry)
            words, icon, colour = SHORT_ANSWERS[found], "person" if own else "", answer_colour(found, colours)
        room = columns.status.united(columns.doubt).adjusted(0, 0, -4, 0)
        if words:
            answer = QRect(room)
            answer.setLeft(room.right() - painter.fontMetrics().horizontalAdvance(words) - (ICON_PX + 1) * bool(icon))
            self._paint_words(painter, answer, words, colour, icon)
            room.setRight(answer.left() - 6)
        bold = QFont(font)
        bold.setWeight(QFont.Weight.DemiBold)
        painter.setFont(bold)
        _write(painter, room, self._model.patient_name(entry), colours.text, Qt.TextElideMode.ElideMiddle)

    def _paint_recording(self, painter: QPainter, entry: Entry, columns: Columns) -> None:
        colours, blind = self._theme.colours, self._model.listing.query.blind
        _write(painter, columns.site, short_place(entry), colours.disabled if entry.set_aside else colours.text)
        if entry.set_aside:
            _write(painter, columns.length.united(columns.doubt), "Set aside", colours.disabled)
            return
        self._paint_icon(painter, columns.status, "fault" if entry.error or entry.review_error else entry.status)
        if entry.error:
            _write(painter, columns.length.united(columns.doubt), short_error(entry), colours.danger, _ELIDE_END)
            return
        twin = self._model.listing.twins_of(entry.path)
        _write(
            painter,
            columns.length,
            "Copy" if twin else length(entry.duration_s),
            colours.warning if twin else colours.muted,
        )
        self._model.listing.note_shown(entry)
        if found := answer(entry, blind):
            own = person_answer(entry, blind)
            icon = "overruled" if entry.is_overruled(blind) else "person" if own else ""
            verdict = None if own else entry.effective_verdict(blind)
            words = short_headline(verdict) if verdict else SHORT_ANSWERS[found]
            if own == "abnormal" and not entry.summary.outcome:  # they have named a sound, and not judged it
                words = short_sound(next(kind for kind in entry.assessment.sounds if kind not in SPLITS))
            self._paint_words(painter, columns.answer, words, answer_colour(found, colours), icon)
        else:
            label = (verdict.label if (verdict := entry.verdict(blind)) else "hidden") if entry.result else "…"
            _write(painter, columns.answer, label, colours.disabled, _ELIDE_END)
        if (doubt := entry.doubt(blind)) is not None:
            bar = QRect(columns.doubt.left() + 2, columns.doubt.center().y() - 2, columns.doubt.width() - 6, 5)
            painter.fillRect(bar, _colour(colours.grid if not self._theme.dark else colours.border))
            bar.setWidth(round(bar.width() * doubt))
            painter.fillRect(bar, _colour(colours.warning if doubt >= HIGH_DOUBT else colours.muted))

    def _paint_words(self, painter: QPainter, rect: QRect, words: str, colour: str, icon: str) -> None:
        if icon:
            self._paint_icon(painter, rect, icon)
            rect = rect.adjusted(ICON_PX + 1, 0, 0, 0)
        _write(painter, rect, words, colour)

    def _paint_icon(self, painter: QPainter, rect: QRect, name: str) -> None:
        ratio = painter.device().devicePixelRatioF()
        key = (name, self._theme.dark, ratio)
        if key not in self._icons:
            glyph, role = _STATUS_ICONS[name]
            icon = self._theme.icon(glyph, getattr(self._theme.colours, role))
            self._icons[key] = icon.pixmap(QRect(0, 0, ICON_PX, ICON_PX).size(), ratio)
        painter.drawPixmap(rect.left(), rect.top() + (rect.height() - ICON_PX) // 2, self._icons[key])


class Headings(QWidget):
    """The names of the columns, over the view's own width. A click on one asks for its order."""

    sort_chosen = Signal(str)

    def __init__(self, viewport: QWidget, theme: Theme) -> None:
        super().__init__()
        self._viewport, self._theme = viewport, theme
        self.setFixedHeight(self.fontMetrics().height() + 2)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        described(self, "Columns", "Click to sort. Doubt is how unsure the machine is of its verdict and its segments.")

    @property
    def columns(self) -> Columns:
        return Columns.of(QRect(0, 0, self._viewport.width(), self.height()), self.fontMetrics().horizontalAdvance("0"))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for column, sort in zip(self.columns, _COLUMN_SORTS, strict=True):
            if column.contains(event.position().toPoint()):
                self.sort_chosen.emit(sort)

    def paintEvent(self, event: QPaintEvent) -> None:
        font = self.font()
        font.setPointSizeF(max(font.pointSizeF() - 1, 7.5))
        with QPainter(self) as painter:
            painter.setFont(font)
            for column, name in zip(self.columns[1:], ("Site", "Length", "Finding", "Doubt"), strict=True):
                _write(painter, column, name, self._theme.colours.muted)


def _write(painter: QPainter, rect: QRect, text: str, colour: str, elide: Qt.TextElideMode | None = None) -> None:
    """Measuring text costs as much as drawing it, so only what can be long is elided."""
    painter.setPen(_colour(colour))
    painter.drawText(rect, _LEFT, painter.fontMetrics().elidedText(text, elide, rect.width()) if elide else text)
