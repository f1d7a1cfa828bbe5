"""The plots as they are on screen, as a PNG or as an SVG whose lines and text stay sharp."""

from pathlib import Path

from PySide6.QtCore import QBuffer
from PySide6.QtGui import QImage, QImageWriter, QPainter

from pcgviewer.gui.timeline.timeline import Timeline
from pcgviewer.io.atomic import write_atomically

PNG_SCALE = 2


def save_view(timeline: Timeline, path: Path) -> None:
    content = QBuffer()
    content.open(QBuffer.OpenModeFlag.WriteOnly)
    (_draw_svg if path.suffix.lower() == ".svg" else _draw_png)(timeline, content)
    write_atomically(path, bytes(content.data().data()))


def _draw_png(timeline: Timeline, content: QBuffer) -> None:
    image = QImage(timeline.size() * PNG_SCALE, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(PNG_SCALE)
    with QPainter(image) as painter:
        timeline.draw(painter)
    QImageWriter(content, b"png").write(image)


def _draw_svg(timeline: Timeline, content: QBuffer) -> None:
    from PySide6.QtSvg import QSvgGenerator

    # Only version 1.1 keeps the clipping that holds each plot inside its frame.
    drawing = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    drawing.setOutputDevice(content)
    drawing.setSize(timeline.size())
    drawing.setViewBox(timeline.rect())
    drawing.setResolution(timeline.logicalDpiX())
    drawing.setTitle("Phonocardiogram")
    drawing.setDescription("Drawn by pcgviewer")
    with QPainter(drawing) as painter:
        timeline.draw(painter)
