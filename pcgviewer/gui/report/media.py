"""What a ``Sheet`` is painted on: a PDF, a printer, or pictures for a preview. All get the same layout."""

from typing import Literal, Protocol

from PySide6.QtCore import QBuffer, QLocale, QMarginsF, QSizeF, Qt
from PySide6.QtGui import QImage, QPagedPaintDevice, QPageLayout, QPageSize, QPainter, QPdfWriter

from pcgviewer import __version__
from pcgviewer.errors import PcgError
from pcgviewer.wording import REPORT_TITLE

Paper = Literal["A4", "Letter"]

DOTS_PER_MM = 10
_DOTS_PER_INCH = round(25.4 * DOTS_PER_MM)


class Medium(Protocol):
    size_mm: QSizeF

    def next_page(self) -> QPainter:
        """Start a page, and return its painter, which counts ``DOTS_PER_MM`` from the corner of the paper."""

    def close(self) -> None: ...


class PagedDevice:
    """A printer or a PDF writer. Only the pages in its page ranges come out, if it has any."""

    def __init__(self, device: QPagedPaintDevice) -> None:
        self._device, self._ranges, self._count = device, device.pageRanges(), 0
        self._painter = QPainter()
        self._left_out = Pictures("A4", 1)
        self.size_mm = device.pageLayout().fullRect(QPageLayout.Unit.Millimeter).size()
        self.started = False

    def next_page(self) -> QPainter:
        self._count += 1
        if not (self._ranges.isEmpty() or self._ranges.contains(self._count)):
            return self._left_out.next_page()
        if self.started:
            self._device.newPage()
        elif self._painter.begin(self._device):
            self.started = True
            device = self._device
            self._painter.scale(device.logicalDpiX() / _DOTS_PER_INCH, device.logicalDpiY() / _DOTS_PER_INCH)
        else:
            raise PcgError("The printer did not take the job.")
        return self._painter

    def close(self) -> None:
        self._left_out.close()
        if self._painter.isActive():
            self._painter.end()


class Pdf(PagedDevice):
    def __init__(self, paper: Paper) -> None:
        self._buffer = QBuffer()
        self._buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        writer = QPdfWriter(self._buffer)
        writer.setPageSize(page_size(paper))
        writer.setPageMargins(QMarginsF())
        writer.setResolution(_DOTS_PER_INCH)
        writer.setTitle(REPORT_TITLE)
        writer.setCreator(f"pcgviewer {__version__}")
        super().__init__(writer)

    @property
    def content(self) -> bytes:
        """The file's bytes, once it is closed."""
        return bytes(self._buffer.data().data())


class Pictures:
    def __init__(self, paper: Paper, width_px: int) -> None:
        self.size_mm = page_size(paper).size(QPageSize.Unit.Millimeter)
        self.pages: list[QImage] = []
        self._pixels_per_mm = width_px / self.size_mm.width()
        self._painter = QPainter()

    def next_page(self) -> QPainter:
        self.close()
        self.pages.append(page := QImage((self.size_mm * self._pixels_per_mm).toSize(), QImage.Format.Format_RGB32))
        page.fill(Qt.GlobalColor.white)
        self._painter.begin(page)
        self._painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._painter.scale(self._pixels_per_mm / DOTS_PER_MM, self._pixels_per_mm / DOTS_PER_MM)
        return self._painter

    def close(self) -> None:
        if self._painter.isActive():
            self._painter.end()


def page_size(paper: Paper) -> QPageSize:
    return QPageSize(QPageSize.PageSizeId[paper])


def usual_paper() -> Paper:
    country = QLocale.Country
    letter = (
        country.UnitedStates,
        country.Canada,
        country.Mexico,
        country.Philippines,
        country.Chile,
        country.Colombia,
    )
    return "Letter" if QLocale.system().territory() in letter else "A4"
