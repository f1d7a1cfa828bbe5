"""Saving a drawing as a PNG, or as an SVG whose lines and text stay sharp."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QBuffer, QPoint, QRect, QSize
from PySide6.QtGui import QImage, QImageWriter, QPainter

from pcgviewer.io.atomic import write_atomically

PNG_SCALE = 2

Drawing = Callable[[QPainter], None]


def save_picture(draw: Drawing, size: QSize, title: str, path: Path) -> None:
    content = QBuffer()
    content.open(QBuffer.OpenModeFlag.WriteOnly)
    if path.suffix.lower() == ".svg":
        _write_svg(draw, size, title, content)
    else:
        _write_png(draw, size, content)
    write_atomically(path, bytes(content.data().data()))


def _write_png(draw: Drawing, size: QSize, content: QBuffer) -> None:
    image = QImage(size * PNG_SCALE, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(PNG_SCALE)
    with QPainter(image) as painter:
        draw(painter)
    QImageWriter(content, b"png").write(image)


def _write_svg(draw: Drawing, size: QSize, title: str, content: QBuffer) -> None:
    from PySide6.QtSvg import QSvgGenerator

    # Only version 1.1 keeps the clipping that holds each plot inside its frame.
    drawing = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    drawing.setOutputDevice(content)
    drawing.setSize(size)
    drawing.setViewBox(QRect(QPoint(), size))
    drawing.setResolution(QImage(1, 1, QImage.Format.Format_RGB32).logicalDpiX())  # the screen's, as text is measured
    drawing.setTitle(title)
    drawing.setDescription("Drawn by pcgviewer")
    with QPainter(drawing) as painter:
        draw(painter)
