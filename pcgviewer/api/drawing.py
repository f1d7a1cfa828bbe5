"""Drawing a figure from a script, which may have no Qt application of its own."""

from pcgviewer.export.figure import Figure
from pcgviewer.gui.drawing.headless import borrowed_qt

NOTEBOOK_DPI = 130


def drawn(figure: Figure, suffix: str) -> bytes:
    with borrowed_qt():
        from pcgviewer.gui.report.figure_file import figure_bytes

        return figure_bytes(figure, suffix)
