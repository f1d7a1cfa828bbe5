"""The pages of a letter, one below the other."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPalette, QPixmap
from PySide6.QtWidgets import QLabel, QScrollArea, QVBoxLayout, QWidget

from pcgviewer.gui.widgets.controls import label

_PAGE_PX, _MARGIN_PX = 740, 14


class Preview(QScrollArea):
    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.setAccessibleName("Preview of the letter")
        self.setBackgroundRole(QPalette.ColorRole.Mid)
        self.setFrameShape(QScrollArea.Shape.NoFrame)

    @property
    def wanted_width(self) -> int:
        return _PAGE_PX + 2 * _MARGIN_PX + self.verticalScrollBar().sizeHint().width()

    @property
    def page_width_px(self) -> int:
        """The width of a page in the screen's own pixels."""
        return round(_PAGE_PX * self.devicePixelRatioF())

    def show_words(self, text: str) -> None:
        words = label(text, wrap=True)
        words.setAlignment(Qt.AlignmentFlag.AlignCenter)
        words.setMargin(4 * _MARGIN_PX)
        self.setWidget(words)

    def show_pages(self, pages: Sequence[QImage]) -> None:
        column = QVBoxLayout(holder := QWidget())
        column.setContentsMargins(*[_MARGIN_PX] * 4)
        column.setSpacing(_MARGIN_PX)
        for number, page in enumerate(pages, 1):
            picture = QPixmap.fromImage(page)
            picture.setDevicePixelRatio(page.width() / _PAGE_PX)
            shown = QLabel(pixmap=picture)
            shown.setAccessibleName(f"Page {number}")
            column.addWidget(shown, 0, Qt.AlignmentFlag.AlignHCenter)
        self.setWidget(holder)
