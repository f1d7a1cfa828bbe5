"""The list itself: folding, selecting, and keeping what is open in sight without moving rows under the pointer."""

from itertools import groupby

from PySide6.QtCore import QEvent, QItemSelection, QItemSelectionModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QCursor, QKeyEvent, QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QHeaderView

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.worklist.row_layout import PADDING_PX, VISIT_SYMBOL_X, RowLayout
from pcgviewer.gui.features.worklist.row_painting import RowPainter
from pcgviewer.gui.features.worklist.rows import Row, RowModel
from pcgviewer.gui.widgets.row_table import RowTable

_Flag = QItemSelectionModel.SelectionFlag


class WorklistTable(RowTable):
    arrow_clicked = Signal()

    def __init__(self, workspace: Workspace, model: RowModel) -> None:
        super().__init__("Nothing matches the search and the filter.", PADDING_PX)
        self._navigator, self._model, self._listing = workspace.navigator, model, model.listing
        self.painter = RowPainter(model, workspace.theme, self._new_layout())
        self._on_arrow = False
        self._folding_put_off = False
        self.setModel(model)
        self.setItemDelegate(self.painter)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerItem)
        self.horizontalHeader().hide()
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        model.rowsInserted.connect(lambda _, first, last: self._fit_rows(range(first, last + 1)))

    @property
    def selected_rows(self) -> list[Row]:
        return [self._model.rows[number] for number in sorted(index.row() for index in self.selectedIndexes())]

    def is_pointed_at(self) -> bool:
        """An open menu counts, since it may be about to act on the rows."""
        return self.underMouse() or QApplication.activePopupWidget() is not None

    def rebuild(self) -> None:
        """Show the listing's new order. What the person has selected stays so, since filing acts on it."""
        model, scrolled = self._model, self.verticalScrollBar().value()
        selected = [] if model.is_of_another_list else self.selected_rows
        model.rebuild()
        self._fit_rows(range(self._model.rowCount()))
        self._mark_in_view()
        kept = {model.visit_row(row.entry) if row.is_visit else row for row in selected}
        numbers = [number for number, row in enumerate(model.rows) if row in kept] if kept else []
        self._select(numbers) if numbers else self._select_in_view()
        self.updateGeometries()
        self.verticalScrollBar().setValue(scrolled)

    def reveal_current(self) -> None:
        """Select the visit in the patient view, or else the open recording, and bring it into sight."""
        self._unfold_current()
        number = self._select_in_view()
        if number is None:
            return
        if not self.is_pointed_at():
            for each in (number - 1, number + 1, number):
                self.scrollTo(self._model.index(each))
        elif not self.visualRect(self._model.index(number)).intersects(self.viewport().rect()):
            self.scrollTo(self._model.index(number))

    def keyboardSearch(self, search: str) -> None:
        """Qt's own search would describe every row in turn, on a stray key."""

    def keyPressEvent(self, event: QKeyEvent) -> None:
        number = self.currentIndex().row()
        if event.key() not in (Qt.Key.Key_Left, Qt.Key.Key_Right) or number < 0:
            super().keyPressEvent(event)
        elif event.key() == Qt.Key.Key_Left:
            while not self._model.rows[number].is_visit:
                number -= 1
            self.setCurrentIndex(self._model.index(number))
            self._set_unfolded(number, False)
        elif self._model.rows[number].is_visit:
            self._set_unfolded(number, True)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not self._press_arrow(event):
            self.setAutoScroll(False)  # or a row that is half in sight would slide from under the pointer
            super().mousePressEvent(event)
            self.setAutoScroll(True)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if not self._press_arrow(event):
            super().mouseDoubleClickEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self._on_arrow:
            super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not self._on_arrow:
            super().mouseReleaseEvent(event)
        self._on_arrow = False

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        if self._folding_put_off and self.selected_rows in ([], [self.painter.in_view]):
            self.reveal_current()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        layout, old = self._new_layout(), self.painter.layout
        if (layout.right, layout.font) != (old.right, old.font):
            self.painter.layout = layout
            self._fit_rows(range(self._model.rowCount()))

    def _new_layout(self) -> RowLayout:
        """The scroll bar's room is always left free, or lines would break anew when unfolding brings it out."""
        return RowLayout(self.font(), self.width() - self.verticalScrollBar().sizeHint().width())

    def _fit_rows(self, numbers: range) -> None:
        header, layout, model = self.verticalHeader(), self.painter.layout, self._model
        in_words, one_line_px = self._listing.query.by_visit, layout.line_px + PADDING_PX
        header.setUpdatesEnabled(False)  # or Qt would add up all the heights again after each one
        for number in numbers:
            row = model.rows[number]
            px = layout.lines(model.text(row), row.is_visit).height_px if row.is_visit or in_words else one_line_px
            if px != header.sectionSize(number):
                header.resizeSection(number, px)
        header.setUpdatesEnabled(True)

    def _press_arrow(self, event: QMouseEvent) -> bool:
        at = event.position().toPoint()
        number = self.rowAt(at.y())
        on_visit = number >= 0 and self._model.rows[number].is_visit
        self._on_arrow = on_visit and at.x() < VISIT_SYMBOL_X and event.button() == Qt.MouseButton.LeftButton
        if self._on_arrow:
            self._set_unfolded(number, not self._model.is_unfolded(number))
            self.arrow_clicked.emit()
        return self._on_arrow

    def _set_unfolded(self, number: int, unfolded: bool) -> None:
        self._folding_put_off = False
        row = self._model.rows[number]
        if not unfolded and self.currentIndex().isValid():
            current = self._model.rows[self.currentIndex().row()]
            if self._model.visit_row(current.entry) == row:  # or Qt would move the selection to another patient
                self._set_current(self._model.index(number))
        self._model.set_unfolded(number, unfolded)
        self._mark_in_view()
        if not self.selectionModel().hasSelection():
            self._select_in_view()

    def _wanted_row(self) -> Row | None:
        in_view, current = self._listing.index_of(self._navigator.visit_path), self._listing.current
        if in_view is not None:
            return Row(in_view, True)
        return None if current is None else Row(current, False)

    def _unfold_current(self) -> None:
        """While the pointer is over the list, only rows below it may move. The rest waits until it has left."""
        model, wanted = self._model, self._wanted_row()
        self._folding_put_off = self.is_pointed_at()
        if wanted is None:
            return
        self._set_current(QModelIndex())
        if not self._folding_put_off:
            model.fold_again(but_for=None if wanted.is_visit else wanted.entry)
        if wanted.is_visit:
            return
        pointed = self.rowAt(self.viewport().mapFromGlobal(QCursor.pos()).y())
        number = model.number_of(model.visit_row(wanted.entry))
        if not self._folding_put_off or (number is not None and 0 <= pointed <= number):
            model.unfold_for(wanted.entry)

    def _mark_in_view(self) -> int | None:
        """Mark the row of what the window shows, or its visit's row while that is folded. Return its number."""
        model, row = self._model, self._wanted_row()
        if row and (row.is_visit or model.number_of(row) is None):
            row = model.visit_row(row.entry)
        self.painter.in_view = row
        self.viewport().update()
        return model.number_of(row)

    def _select_in_view(self) -> int | None:
        """A visit that only stands in for its open recording is not selected, or filing would act on all of it."""
        number, wanted = self._mark_in_view(), self._wanted_row()
        if number is not None and wanted and wanted.is_visit == self._model.rows[number].is_visit:
            self._select([number])
        else:
            self.clearSelection()
            self._set_current(QModelIndex() if number is None else self._model.index(number))
        return number

    def _select(self, numbers: list[int]) -> None:
        selection = QItemSelection()
        for _, pairs in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
            run = [number for _, number in pairs]
            selection.select(self._model.index(run[0]), self._model.index(run[-1]))
        self.selectionModel().select(selection, _Flag.ClearAndSelect)
        self._set_current(self._model.index(numbers[0]))

    def _set_current(self, index: QModelIndex) -> None:
        self.setAutoScroll(False)
        self.selectionModel().setCurrentIndex(index, _Flag.NoUpdate)
        self.setAutoScroll(True)
