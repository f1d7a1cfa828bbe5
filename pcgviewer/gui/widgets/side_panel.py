"""A scrolling column of titled sections."""

from bisect import bisect_right

from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from pcgviewer.gui.widgets.controls import label


class SidePanel(QScrollArea):
    def __init__(self, name: str) -> None:
        super().__init__()
        content = QWidget()
        content.setObjectName("side")
        self._sections = QVBoxLayout(content)
        self._sections.setContentsMargins(0, 0, 0, 0)
        self._sections.setSpacing(0)
        self._sections.addStretch(1)
        self._orders: list[tuple[int, str]] = []
        self.setAccessibleName(name)
        self.setWidget(content)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setMinimumWidth(240)

    def add_whole(self, widget: QWidget) -> None:
        """Append a part that brings its own heading and margins."""
        self._sections.insertWidget(self._sections.count() - 1, widget)

    def move_whole(self, widget: QWidget, place: int) -> None:
        if self._sections.indexOf(widget) != place:
            self._sections.removeWidget(widget)
            self._sections.insertWidget(place, widget)

    def add_section(self, title: str, widget: QWidget, order: int = 50) -> QWidget:
        """Lower ``order`` stands higher; the findings are at 5. Returns the section, so that it can be hidden."""
        section = QFrame()
        section.setObjectName("section")
        column = QVBoxLayout(section)
        column.setContentsMargins(12, 9, 12, 10)
        column.setSpacing(5)
        column.addWidget(label(title.upper(), "heading"))
        column.addWidget(widget)
        index = bisect_right(self._orders, (order, title))
        self._orders.insert(index, (order, title))
        self._sections.insertWidget(index, section)
        return section
