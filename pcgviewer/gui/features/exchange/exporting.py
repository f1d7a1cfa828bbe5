"""Exports of the open recording and of the whole folder."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.export.results import Exported
from pcgviewer.gui.core.export_scope import case_reader, scopes
from pcgviewer.gui.core.exports import EXPORT_MESSAGE, run_export, tell
from pcgviewer.gui.core.file_dialogs import ask_to_save
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.picture_file import save_picture
from pcgviewer.gui.widgets.dialogs import Form
from pcgviewer.io.labels import Labels
from pcgviewer.io.labels.formats import FORMATS
from pcgviewer.model.types import Progress


def export_labels(workspace: Workspace) -> None:
    document = workspace.document
    if not document.path or not document.review:
        return
    path, review, recording = document.path, document.review, document.recording

    def save(out: Path) -> None:
        from pcgviewer.export.dicom_study import write_labels_of_visit

        # The segmenter may have finished while the dialog was open.
        latest = document.review if document.review and document.path == path else review
        labels, sound = Labels.of(latest), recording and replace(recording, site=latest.site)
        known = {path: visit} if (visit := workspace.visits.visit_of(path)) else {}
        run_export(workspace, out, lambda _: (*labels.warnings, *write_labels_of_visit(labels, out, sound, known)))

    # Not the recording's own stem, which is where its published labels lie.
    suggestion = document.path.with_name(f"{document.path.stem}_labels")
    ask_to_save(workspace, "Export labels", suggestion, {known.suffix: known.title for known in FORMATS}, save)


def export_selection(workspace: Workspace) -> None:
    from pcgviewer.io.signals.sound_export import write_selection

    recording, path, selection = workspace.document.recording, workspace.document.path, workspace.document.selection
    if not recording or not path or not selection:
        return

    def save(out: Path) -> None:
        run_export(workspace, out, partial(write_selection, recording, *selection, out))

    suggestion = path.with_name(f"{path.stem}_{1000 * selection.start_s:.0f}-{1000 * selection.end_s:.0f}ms")
    ask_to_save(workspace, "Export the selection", suggestion, {".wav": "WAV"}, save)


def export_view(workspace: Workspace) -> None:
    def save(out: Path) -> None:
        try:
            save_picture(workspace.timeline.draw, workspace.timeline.size(), "Phonocardiogram", out)
            tell(workspace, f"Saved {out}.", (), EXPORT_MESSAGE, lasting=False)
        except PcgError as error:
            workspace.banner.post(str(error), "error", key=EXPORT_MESSAGE)

    if path := workspace.document.path:
        kinds = {".png": "PNG picture", ".svg": "SVG drawing"}
        ask_to_save(workspace, "Export the view", path.with_name(path.stem), kinds, save)


def export_measurements(workspace: Workspace) -> None:
    sentence = "A CSV table of durations, ratios and heart rate, from your segments."
    form = Form(workspace.window, "Export measurements", sentence, "Export…")
    scope = form.add_choice("Recordings", "Which recordings to measure", scopes(workspace))
    layouts = {"Each cycle": True, "Each recording, with your word and the machine's verdict": False}
    layout = form.add_choice("A row for", "What one row of the table stands for", layouts)

    def save(paths: list[Path], by_cycle: bool, out: Path) -> None:
        reader = case_reader(workspace, paths)

        def work(progress: Progress) -> Exported:
            from pcgviewer.export.measurements import write_measurements

            return write_measurements(paths, reader().read, out, by_cycle=by_cycle, progress=progress)

        run_export(workspace, out, work)

    def choose_file() -> None:
        first = scope.value[0]
        suggestion = first.with_name(f"{first.stem}_measurements" if len(scope.value) == 1 else "measurements")
        then = partial(save, scope.value, layout.value)
        ask_to_save(workspace, "Export measurements", suggestion, {".csv": "CSV table"}, then)

    form.ask(choose_file)
