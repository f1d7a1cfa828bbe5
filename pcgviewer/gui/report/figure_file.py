"""A figure for a paper as a PDF, an SVG or a PNG of exactly its size."""

from PySide6.QtCore import QBuffer, QMarginsF, QRect, QSizeF
from PySide6.QtGui import QImage, QImageWriter, QPageSize, QPainter, QPdfWriter

from pcgviewer import __version__
from pcgviewer.export.figure import MM_PER_INCH, Figure
from pcgviewer.gui.report.paper_figure import draw_figure
from pcgviewer.gui.report.sheet import DOTS_PER_MM, Surface

_TITLE = "Phonocardiogram"
_RESOLUTION = round(MM_PER_INCH * DOTS_PER_MM)


def figure_bytes(figure: Figure, suffix: str) -> bytes:
    content = QBuffer()
    content.open(QBuffer.OpenModeFlag.WriteOnly)
    if suffix == ".png":
        QImageWriter(content, b"png").write(figure_image(figure))
    else:
        (_write_pdf if suffix == ".pdf" else _write_svg)(figure, content)
    return bytes(content.data().data())


def figure_image(figure: Figure) -> QImage:
    image = QImage(*figure.size_px, QImage.Format.Format_RGB32)
    image.fill("white")
    with QPainter(image) as painter:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        painter.scale(figure.dpi / _RESOLUTION, figure.dpi / _RESOLUTION)
        draw_figure(Surface(painter), figure)
    dots_per_metre = round(1000 * figure.dpi / MM_PER_INCH)
    image.setDotsPerMeterX(dots_per_metre)
    image.setDotsPerMeterY(dots_per_metre)
    return image


def _write_pdf(figure: Figure, content: QBuffer) -> None:
    writer = QPdfWriter(content)
    exact = QPageSize.SizeMatchPolicy.ExactMatch
    writer.setPageSize(QPageSize(QSizeF(*figure.size_mm), QPageSize.Unit.Millimeter, "", exact))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(_RESOLUTION)
    writer.setTitle(_TITLE)
    writer.setCreator(f"pcgviewer {__version__}")
    with QPainter(writer) as painter:
        draw_figure(Surface(painter), figure)


def _write_svg(figure: Figure, content: QBuffer) -> None:
    from PySide6.QtSvg import QSvgGenerator

    width, height = (round(DOTS_PER_MM * side_mm) for side_mm in figure.size_mm)
    drawing = QSvgGenerator()
    drawing.setOutputDevice(content)
    drawing.setResolution(_RESOLUTION)
    drawing.setSize(QRect(0, 0, width, height).size())
    drawing.setViewBox(QRect(0, 0, width, height))
    drawing.setTitle(_TITLE)
    drawing.setDescription(f"Drawn by pcgviewer {__version__}")
    with QPainter(drawing) as painter:
        draw_figure(Surface(painter), figure)
