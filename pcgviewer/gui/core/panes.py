"""The places in the window that features fill."""

from bisect import bisect_right

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSplitter, QStackedWidget, QTabWidget, QVBoxLayout, QWidget

from pcgviewer.gui.core.arrangement import Arrangement
from pcgviewer.gui.settings import Settings
from pcgviewer.gui.widgets.controls import described
from pcgviewer.gui.widgets.side_panel import SidePanel

LEFT_WIDTH = 270
SIDE_WIDTH = 290
TABS_HEIGHT = 138


class Panes(QSplitter):
    """A left pane, and beside it one page at a time. The review page has the plots, the tabs and the side panel."""

    page_changed = Signal()
    title_changed = Signal()
    """The ``windowTitle`` of the page, which stands for the recording's name where it has one."""

    def __init__(self, plots: QWidget, settings: Settings, arrangement: Arrangement) -> None:
        super().__init__()
        self._settings, self._arrangement = settings, arrangement
        self.left = QStackedWidget()
        self.left_wanted = False
        self._whole_width = False
        self.tabs = QTabWidget()
        self.tabs.setObjectName("tabs")
        self.tabs.setMinimumHeight(90)
        described(self.tabs.tabBar(), "Details", "Tables and views of the open recording")
        self._tab_orders: list[tuple[int, str]] = []
        self.side = SidePanel("Verdict and details")
        upper = QWidget()
        self._upper = _column(upper, plots)
        self._rows = _arrange(QSplitter(Qt.Orientation.Vertical), upper, self.tabs, stretching=0)
        self.tabs.setVisible(settings.get("window/tabs", True))
        self.review_page = _arrange(QSplitter(), self._rows, self.side, stretching=0)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.review_page)
        self._home: QWidget = self.review_page
        _arrange(self, self.left, self._pages, stretching=1)
        self.left.hide()
        self._sized = (
            ("left_width", self, 0, LEFT_WIDTH),
            ("side_width", self.review_page, 1, SIDE_WIDTH),
            ("tabs_height", self._rows, 1, TABS_HEIGHT),
        )
        for key, splitter, index, size in self._sized:
            size = min(max(settings.get(f"window/{key}", size), 90), 900)
            splitter.setSizes([size, 1000] if index == 0 else [1000, size])
            splitter.splitterMoved.connect(self._remember_sizes)

    @property
    def page(self) -> QWidget:
        return self._pages.currentWidget() or self.review_page

    def set_left(self, widget: QWidget) -> None:
        """Fill the left pane. It stays hidden until ``show_left``."""
        self.left.setCurrentIndex(self.left.addWidget(widget))

    def set_header(self, widget: QWidget) -> None:
        """Put a strip above the plots."""
        self._upper.insertWidget(0, widget)

    def show_left(self, wanted: bool) -> None:
        self.left_wanted = wanted
        self.left.setVisible(wanted and not self._whole_width)

    def add_tab(self, title: str, widget: QWidget, order: int = 50, *, research: bool = False) -> None:
        index = bisect_right(self._tab_orders, (order, title))
        self._tab_orders.insert(index, (order, title))
        self.tabs.insertTab(index, widget, title)
        if research:
            self._arrangement.only_in_research(lambda shown: self.tabs.setTabVisible(self.tabs.indexOf(widget), shown))

    def restore_tab(self) -> None:
        """Once every tab is there: go to the one that was last in front, or else the first, and remember it."""
        shown = {self.tabs.tabText(index): index for index in range(self.tabs.count()) if self.tabs.isTabVisible(index)}
        self.tabs.setCurrentIndex(shown.get(self._settings.get("window/tab", ""), min(shown.values(), default=0)))
        self.tabs.currentChanged.connect(lambda index: self._settings.set("window/tab", self.tabs.tabText(index)))

    def show_tab(self, widget: QWidget) -> None:
        self.tabs.show()
        self.tabs.setCurrentWidget(widget)

    def toggle_tabs(self) -> None:
        self._settings.set("window/tabs", self.tabs.isHidden())
        self.tabs.setVisible(self.tabs.isHidden())

    def show_page(self, page: QWidget | None = None, *, whole_width: bool = False) -> None:
        """Put a page in place of the review page, and of the left pane too if ``whole_width``. ``None`` goes back."""
        page = page or self._home
        if self._pages.indexOf(page) < 0:
            self._pages.addWidget(page)
            page.windowTitleChanged.connect(self.title_changed)
        if page is not self.page:
            self.set_whole_width(whole_width)
            self._pages.setCurrentWidget(page)
            self.page_changed.emit()
            self.title_changed.emit()

    def set_whole_width(self, whole_width: bool) -> None:
        self._whole_width = whole_width
        self.show_left(self.left_wanted)

    def set_home(self, page: QWidget) -> None:
        """Choose the page to go back to: the review page, or the welcome page while nothing is open."""
        at_home, self._home = self.page is self._home, page
        if at_home:
            self.show_page()

    def _remember_sizes(self) -> None:
        for key, splitter, index, _ in self._sized:
            if splitter is self.sender():
                self._settings.set(f"window/{key}", splitter.sizes()[index])


def _column(holder: QWidget, stretching: QWidget) -> QVBoxLayout:
    column = QVBoxLayout(holder)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(0)
    column.addWidget(stretching, 1)
    return column


def _arrange(splitter: QSplitter, first: QWidget, second: QWidget, stretching: int) -> QSplitter:
    splitter.setChildrenCollapsible(False)
    splitter.setHandleWidth(1)
    splitter.addWidget(first)
    splitter.addWidget(second)
    splitter.setStretchFactor(stretching, 1)
    return splitter
