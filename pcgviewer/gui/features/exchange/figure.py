"""The figure for a paper, saved or copied. It is the one that ``pcgviewer.save_figure`` draws."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtGui import QGuiApplication, QImage

from pcgviewer.errors import PcgError
from pcgviewer.export.figure import FIGURE_FORMATS, Figure, figure_format
from pcgviewer.gui.core.exports import run_export
from pcgviewer.gui.core.file_dialogs import ask_to_save
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.io.atomic import write_atomically
from pcgviewer.model.verdict import Span, Verdict

_COPYING = "copy picture"


def can_draw(workspace: Workspace) -> bool:
    return workspace.viewing() and workspace.actions.require(
        workspace.document.analysis_is_current, "Wait for the analysis."
    )


def export_figure(workspace: Workspace) -> None:
    from pcgviewer.gui.features.exchange.figure_form import FigureForm

    def choose_file(figure: Figure) -> None:
        if path := figure.recording.path:
            suggestion = path.with_name(f"{path.stem}_figure")
            ask_to_save(workspace, "Export a figure", suggestion, FIGURE_FORMATS, partial(_save, workspace, figure))

    if figure := _usual_figure(workspace):
        form = FigureForm(workspace, figure)
        form.ask(lambda: choose_file(form.figure()))


def copy_picture(workspace: Workspace) -> None:
    from pcgviewer.gui.report.figure_file import figure_image

    def copy(image: QImage) -> None:
        QGuiApplication.clipboard().setImage(image)
        workspace.status.hint("The picture is on the clipboard.")

    if figure := _usual_figure(workspace):
        workspace.tasks.start(_COPYING, lambda _: figure_image(figure), copy, label="Drawing", per_document=False)


def _save(workspace: Workspace, figure: Figure, out: Path) -> None:
    from pcgviewer.gui.report.figure_file import figure_bytes

    run_export(workspace, out, lambda _: write_atomically(out, figure_bytes(figure, figure_format(out))))


def _usual_figure(workspace: Workspace) -> Figure | None:
    """Of the selection, or else of what is in view."""
    document, axis = workspace.document, workspace.timeline.axis
    if not document.recording or not document.analysis or not document.review:
        return None
    analysis, review = document.analysis, document.review
    if document.verdict_hidden:
        analysis = replace(analysis, verdict=Verdict())
    span_s: Span = document.selection or (max(0.0, axis.start_s), axis.end_s)
    try:
        return Figure.planned(document.recording, analysis, review.marks, review.assessment, span_s=span_s)
    except PcgError:
        workspace.status.hint("The selection is too short to draw.")
        return None
