"""The left pane: search, filter and sort, the list, and the progress of its analysis."""

from dataclasses import replace

from PySide6.QtCore import QEvent, QItemSelectionModel, QModelIndex, QObject, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QProgressBar,
    QSizePolicy,
    QTableView,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.worklist.listing import Listing
from pcgviewer.gui.features.worklist.row_painting import Headings, RowPainter
from pcgviewer.gui.features.worklist.rows import RowModel
from pcgviewer.gui.widgets.controls import described, label, plain_tip
from pcgviewer.gui.widgets.row_table import RowTable
from pcgviewer.worklist.entry import Entry
from pcgviewer.worklist.order import FILTERS, SORTS

_SORT_SETTING = "worklist/sort"
_LIST_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_Home, Qt.Key.Key_End, Qt.Key.Key_Return, Qt.Key.Key_Enter)
_LIST_MODIFIERS = Qt.KeyboardModifier.KeypadModifier | Qt.KeyboardModifier.ShiftModifier


class _Table(RowTable):
    def keyboardSearch(self, search: str) -> None:
        """Qt's own search would describe every row in turn, on a stray key."""


class WorklistPanel(QWidget):
    recording_chosen = Signal(int)
    patient_chosen = Signal(int)

    def __init__(self, workspace: Workspace, listing: Listing) -> None:
        super().__init__()
        self._workspace, self._listing = workspace, listing
        self.model = RowModel(listing)
        self.search = described(
            QLineEdit(), "Search", "Find by patient, date, file name, site, or your own diagnosis or comment"
        )
        self.search.setPlaceholderText("Search")
        self.filter = described(QComboBox(), "Filter", "Which recordings to list")
        self.filter.addItems(list(FILTERS))
        self.sort = described(QComboBox(), "Sort", "The order of the list. A patient's recordings stay together.")
        self.sort.addItems(list(SORTS))
        self.sort.setCurrentText(workspace.settings.get(_SORT_SETTING, ""))
        self.view = self._table()
        self.headings = Headings(self.view.viewport(), workspace.theme)
        self.tally = label(role="muted")
        self.progress = described(QProgressBar(), "Signed off", "The share of the recordings that is signed off")
        self.progress.setTextVisible(False)
        self.analysing = label(role="muted")
        self.pause = described(QToolButton(), "Stop or resume the analysis", "Stop or resume the analysis of the list")
        self.pause.setAutoRaise(True)
        self._lay_out()

        listing.query = replace(listing.query, sort=self.sort.currentText())
        self.search.textEdited.connect(self._ask)
        for box in (self.filter, self.sort):
            box.currentIndexChanged.connect(self._ask)
            box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.pause.clicked.connect(lambda: listing.set_paused(not listing.paused))
        self.headings.sort_chosen.connect(self.sort.setCurrentText)
        self.view.verticalScrollBar().valueChanged.connect(lambda: listing.give_way())
        self.view.clicked.connect(self._click)
        listing.arranged.connect(self._show_rows)
        listing.updated.connect(self._show_progress)
        listing.current_changed.connect(self.reveal_current)
        workspace.navigator.visit_changed.connect(self.reveal_current)
        workspace.document.opened.connect(self._give_up_focus)
        self.search.installEventFilter(self)
        self.view.installEventFilter(self)

    def begin_search(self) -> None:
        self._workspace.panes.show_left(True)
        self.search.setFocus()
        self.search.selectAll()

    @property
    def selected(self) -> list[Entry]:
        """A selected heading gives all the recordings of its visit."""
        rows = sorted(index.row() for index in self.view.selectedIndexes())
        return list({e.path: e for row in rows for e in self.model.entries_of(self.model.rows[row])}.values())

    def reveal_current(self) -> None:
        index = self._select_current()
        below = len(self.model.entries_of(self.model.rows[index.row()])) if index.isValid() else 1
        for row in (index.row() - 1, index.row() + below, index.row()):
            self.view.scrollTo(self.model.index(row))
        self.view.viewport().update()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if watched is self.view and event.type() in (QEvent.Type.Enter, QEvent.Type.Leave):
            self._listing.held = event.type() == QEvent.Type.Enter
        if not isinstance(event, QKeyEvent) or event.modifiers() & ~_LIST_MODIFIERS:
            return False
        if event.type() == QEvent.Type.ShortcutOverride and event.key() in (*_LIST_KEYS, Qt.Key.Key_Escape):
            event.accept()  # these are the window's shortcuts anywhere else
            return True
        return event.type() == QEvent.Type.KeyPress and self._press(watched, event.key())

    def _select_current(self) -> QModelIndex:
        """The visit in the patient view, or else the open recording."""
        in_view = self._listing.index_of(self._workspace.navigator.visit_path)
        index = self.model.find(self._listing.current) if in_view is None else self.model.heading_of(in_view)
        self.view.selectionModel().setCurrentIndex(index, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        return index

    def _click(self, index: QModelIndex) -> None:
        """With Ctrl or Shift, or after a drag over rows, it only selects."""
        extending = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier
        if not QGuiApplication.keyboardModifiers() & extending and len(self.view.selectedIndexes()) < 2:
            self._choose(index)

    def _give_up_focus(self) -> None:
        """Qt hands the focus to the search box when a page goes, and Space would then be typed instead of playing."""
        if self.isAncestorOf(self.window().focusWidget()) and not (self.search.hasFocus() and self.search.text()):
            self._workspace.timeline.setFocus()

    def _press(self, watched: QObject, key: int) -> bool:
        if key == Qt.Key.Key_Escape:
            if watched is self.search:
                self.search.clear()
                self._ask()
                self.reveal_current()
            self._workspace.timeline.setFocus()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._choose(self.model.index(1) if watched is self.search else self.view.currentIndex())
        elif key == Qt.Key.Key_Down and watched is self.search:
            self.view.setFocus()
            self.view.setCurrentIndex(self.model.index(1))
        else:
            return False
        return True

    def _table(self) -> QTableView:
        view = described(
            _Table("No recording matches the search and the filter.", padding_px=8),
            "Worklist",
            "Click a recording to open it, or a patient to see all sites. Ctrl or Shift selects several",
        )
        view.setModel(self.model)
        view.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        view.setItemDelegate(RowPainter(self.model, self._workspace.theme))
        view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        view.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerItem)
        view.horizontalHeader().hide()
        view.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        return view

    def _lay_out(self) -> None:
        self.setObjectName("side")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setMinimumWidth(230)
        for each in (self.tally, self.analysing):
            each.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        choices, background, top, bottom = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(), QVBoxLayout()
        choices.addWidget(self.filter, 1)
        choices.addWidget(self.sort, 1)
        background.addWidget(self.analysing, 1)
        background.addWidget(self.pause)
        top.addWidget(self.search)
        top.addLayout(choices)
        bottom.addLayout(background)
        bottom.addWidget(self.tally)
        bottom.addWidget(self.progress)
        for part in (top, bottom):
            part.setContentsMargins(8, 6, 8, 6)
            part.setSpacing(5)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(top)
        column.addWidget(self.headings)
        column.addWidget(self.view, 1)
        column.addLayout(bottom)

    def _ask(self) -> None:
        self._workspace.settings.set(_SORT_SETTING, self.sort.currentText())
        chosen = {"search": self.search.text(), "filter": self.filter.currentText(), "sort": self.sort.currentText()}
        self._listing.ask(replace(self._listing.query, **chosen))  # type: ignore[arg-type]
        self.view.scrollToTop()

    def _choose(self, index: QModelIndex) -> None:
        if index.isValid():
            row = self.model.rows[index.row()]
            self._workspace.timeline.setFocus()
            (self.patient_chosen if row.is_patient else self.recording_chosen).emit(row.entry)

    def _show_rows(self) -> None:
        query, scrolled = self._listing.query, self.view.verticalScrollBar().value()
        self.model.rebuild()
        if self.search.text() != query.search:
            self.search.setText(query.search)
        self.filter.blockSignals(True)
        self.filter.setCurrentText(query.filter)
        self.filter.blockSignals(False)
        self.view.setAutoScroll(False)
        self._select_current()
        self.view.setAutoScroll(True)
        self.view.verticalScrollBar().setValue(scrolled)
        self._show_progress()

    def _show_progress(self) -> None:
        entries, analyzer = self._listing.entries, self._listing.analyzer
        statuses = [entry.finished for entry in entries if not (entry.take and entry.take.set_aside)]
        signed = sum(statuses)
        shown = len(self.model.rows) - len(self._listing.groups)
        tally = f"{signed:,} of {len(statuses):,} signed off"
        by_whom = f"{tally} by {self._workspace.visits.reviewer}" if self._workspace.naming.known else tally
        self.tally.setText(f"{tally}, {shown:,} listed" if shown < len(entries) else by_whom)
        self.progress.setRange(0, max(1, len(statuses)))
        self.progress.setValue(signed)
        left = min(analyzer.remaining, sum(not (entry.result or entry.error) for entry in entries)) if analyzer else 0
        self.analysing.setVisible(bool(left))
        self.pause.setVisible(bool(left))
        if analyzer:
            self.analysing.setText(
                analyzer.fault or (f"{left:,} not analysed" if analyzer.paused else f"Analysing: {left:,} to go")
            )
            self.analysing.setToolTip(plain_tip(analyzer.fault))
            self.pause.setText("Resume" if analyzer.paused else "Cancel")
        self.view.viewport().update()
        self.headings.update()
