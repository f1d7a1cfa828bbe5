"""The left pane: search, filter and sort, the list, and its footer."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QEvent, QModelIndex, QObject, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.worklist.footer import Footer
from pcgviewer.gui.features.worklist.headings import Headings
from pcgviewer.gui.features.worklist.listing import Listing
from pcgviewer.gui.features.worklist.rows import RowModel
from pcgviewer.gui.features.worklist.table import WorklistTable
from pcgviewer.gui.widgets.controls import described
from pcgviewer.model.types import Progress
from pcgviewer.wording import counted
from pcgviewer.worklist.entry import Entry
from pcgviewer.worklist.order import DIFFERING, FILTERS, SORTS, VISIT_SORTS

_SORT_SETTING = "worklist/sort"
_ARROW_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_Left, Qt.Key.Key_Right)
_LIST_KEYS = (*_ARROW_KEYS, Qt.Key.Key_Home, Qt.Key.Key_End, Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape)
_LIST_MODIFIERS = Qt.KeyboardModifier.KeypadModifier | Qt.KeyboardModifier.ShiftModifier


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
        self.filter = described(QComboBox(), "Filter", "What to list")
        self.filter.addItems(list(FILTERS))
        self.sort = described(QComboBox(), "Sort", "The order of the list. A visit's recordings stay together.")
        self.view = described(
            WorklistTable(workspace, self.model),
            "Worklist",
            "Click a visit to read it, or its arrow to see its recordings. Ctrl or Shift selects several",
        )
        self.headings = Headings(self.view.painter, workspace.theme)
        self.footer = Footer(workspace, listing)
        self._lay_out()

        listing.is_pointed_at = self.view.is_pointed_at
        self.search.textEdited.connect(self._ask)
        for box in (self.filter, self.sort):
            box.currentIndexChanged.connect(self._ask)
            box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.filter.currentTextChanged.connect(self._find_differing)
        self.sort.currentTextChanged.connect(lambda sort: workspace.settings.set(_SORT_SETTING, sort))
        self.headings.sort_chosen.connect(self.sort.setCurrentText)
        self.view.verticalScrollBar().valueChanged.connect(lambda: listing.give_way())
        self.view.clicked.connect(self._click)
        self.view.arrow_clicked.connect(lambda: workspace.timeline.setFocus())
        listing.arranged.connect(self._show_rows)
        listing.updated.connect(self._show_progress)
        listing.current_changed.connect(self.view.reveal_current)
        workspace.navigator.visit_changed.connect(self.view.reveal_current)
        workspace.document.opened.connect(self._give_up_focus)
        workspace.arrangement.only_in_research(self.headings.setVisible, self._follow_arrangement)
        self.search.installEventFilter(self)
        self.view.installEventFilter(self)

    def begin_search(self) -> None:
        self._workspace.panes.show_left(True)
        self.search.setFocus()
        self.search.selectAll()

    @property
    def selected(self) -> list[Entry]:
        """A selected visit gives all its recordings."""
        return list({e.path: e for row in self.view.selected_rows for e in self.model.entries_of(row)}.values())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QKeyEvent) or event.modifiers() & ~_LIST_MODIFIERS:
            return False
        if event.type() == QEvent.Type.ShortcutOverride and event.key() in _LIST_KEYS:
            event.accept()  # these are the window's shortcuts anywhere else
            return True
        return event.type() == QEvent.Type.KeyPress and self._press(watched, event.key())

    def _follow_arrangement(self, research: bool) -> None:
        """A saved order that Clinical does not offer is kept for Research."""
        self.filter.removeItem(self.filter.findText(DIFFERING))
        self.filter.addItems([DIFFERING] * research)
        with QSignalBlocker(self.sort):
            self.sort.clear()
            self.sort.addItems(list(SORTS if research else VISIT_SORTS))
            self.sort.setCurrentText(self._workspace.settings.get(_SORT_SETTING, ""))
        self._listing.ask(replace(self._listing.query, sort=self.sort.currentText(), by_visit=not research))
        self.view.reveal_current()

    def _click(self, index: QModelIndex) -> None:
        """With Ctrl or Shift, or after a drag over rows, it only selects."""
        extending = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier
        if not QGuiApplication.keyboardModifiers() & extending and len(self.view.selected_rows) < 2:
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
                self.view.reveal_current()
            self._workspace.timeline.setFocus()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            searching = watched is self.search
            self._choose(self.model.index(self.model.first_match()) if searching else self.view.currentIndex())
        elif key == Qt.Key.Key_Down and watched is self.search:
            self.view.setFocus()
            self.view.setCurrentIndex(self.model.index(self.model.first_match()))
        else:
            return False
        return True

    def _lay_out(self) -> None:
        self.setObjectName("side")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self.setMinimumWidth(230)
        choices, top = QHBoxLayout(), QVBoxLayout()
        choices.addWidget(self.filter, 1)
        choices.addWidget(self.sort, 1)
        top.addWidget(self.search)
        top.addLayout(choices)
        top.setContentsMargins(8, 6, 8, 6)
        top.setSpacing(5)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(top)
        column.addWidget(self.headings)
        column.addWidget(self.view, 1)
        column.addWidget(self.footer)

    def _ask(self) -> None:
        chosen = {"search": self.search.text(), "filter": self.filter.currentText(), "sort": self.sort.currentText()}
        self._listing.ask(replace(self._listing.query, **chosen))  # type: ignore[arg-type]
        self.view.scrollToTop()

    def _find_differing(self, chosen: str) -> None:
        """That takes everyone's reviews, so it is worked out only when it is asked for."""
        workspace, listing = self._workspace, self._listing
        workspace.tasks.cancel(DIFFERING)
        if chosen != DIFFERING or not workspace.autosave.flush():
            return
        paths, clinic = [entry.path for entry in listing.entries], workspace.visits.clinic

        def work(progress: Progress) -> frozenset[Path]:
            from pcgviewer.study.folder import standing_of

            return frozenset(standing_of(paths, clinic, progress).differing)

        def done(differing: frozenset[Path]) -> None:
            listing.ask(replace(listing.query, differing=differing))
            workspace.status.hint(f"The annotators differ on {counted(len(differing), 'recording')}.")

        workspace.tasks.start(DIFFERING, work, done, label="Comparing the annotators", per_document=False)

    def _choose(self, index: QModelIndex) -> None:
        if index.isValid():
            row = self.model.rows[index.row()]
            self._workspace.timeline.setFocus()
            (self.patient_chosen if row.is_visit else self.recording_chosen).emit(row.entry)

    def _show_rows(self) -> None:
        query = self._listing.query
        self.view.rebuild()
        if self.search.text() != query.search:
            self.search.setText(query.search)
        with QSignalBlocker(self.filter):
            self.filter.setCurrentText(query.filter)
        self._show_progress()

    def _show_progress(self) -> None:
        self.footer.refresh()
        self.view.viewport().update()
