"""Asking how to export the folder as a labelled set, and where to."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QDialog, QSpinBox

from pcgviewer.export.results import Exported
from pcgviewer.gui.core.export_scope import folder_recordings, save_first
from pcgviewer.gui.core.exports import run_export
from pcgviewer.gui.core.file_dialogs import ask_for_file, ask_for_new_folder
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import described, label
from pcgviewer.gui.widgets.dialogs import CheckedForm
from pcgviewer.model.types import Progress
from pcgviewer.store.cases import FolderReviews
from pcgviewer.store.review_names import is_consensus, reviewer_key
from pcgviewer.wording import counted

_CHECKING = "exchange.set"


class _SetForm(CheckedForm):
    """It stays open until the work that ``check`` returns, which reads every review, has raised nothing."""

    def __init__(self, workspace: Workspace, sentence: str) -> None:
        super().__init__(workspace.window, "Export a labelled set", sentence, "Export…")
        self._tasks = workspace.tasks
        self.check: Callable[[], Callable[[Progress], object]]
        self.finished.connect(lambda: workspace.tasks.cancel(_CHECKING))

    def accept(self) -> None:
        def refused(fault: Exception) -> None:
            self.show_fault(str(fault).replace("with --reviewer", "under Reference"))

        def passed(_: object) -> None:
            QDialog.accept(self)

        self.show_fault("")
        self._tasks.start(_CHECKING, self.check(), passed, failed=refused, label="Reading reviews", per_document=False)


def export_labelled_set(workspace: Workspace) -> None:
    if not save_first(workspace):
        return
    paths = folder_recordings(workspace)
    references, caution = _references(paths, workspace.visits.reviewer)
    sentence = "Audio, segments, labels, each annotator's own work and a README, as a set to train on or to publish."
    form = _SetForm(workspace, f"{sentence} {caution}".strip())
    reference = form.add_choice("Reference", "Whose segments and labels are the set's truth", references)
    licence = form.add_text("Licence", "Such as CC-BY-4.0")
    device = form.add_text("Device", "The stethoscope, if known")
    seed = described(QSpinBox(maximum=999_999), "Seed", "The same recordings, labels and seed give the same folds")
    form.rows.addRow(label("Seed for the folds"), seed)
    signed = form.add_switch("Only recordings that are signed off", "Leave out work in progress and flagged", True)
    tip = "Also drops notes, diagnoses, comments and reviewer names. Speech in the sound itself stays."
    anonymous = form.add_switch("Replace patient IDs and file names, and drop free text", tip, False)
    keyed = form.add_switch("Save the key to the pseudonyms apart", "A table that leads back to the names", False)

    def choose_folder() -> None:
        from pcgviewer.export.labelled_set import write_labelled_set

        write = partial(
            write_labelled_set,
            paths,
            reference.value,
            anonymous=anonymous.isChecked(),
            signed_off_only=signed.isChecked(),
            licence=licence.text(),
            device=device.text().strip(),
            seed=seed.value(),
        )

        def save(out: Path, key: Path | None = None) -> None:
            def work(progress: Progress) -> Exported:
                done = write(out, key=key, progress=progress)
                return Exported(done.count, (*done.warnings, *done.faults, *done.left_out))

            if save_first(workspace):
                run_export(workspace, out, work)

        def choose_key(out: Path) -> None:
            title, suggestion = "Save the key, outside the set", out.with_name(f"{out.name}-key")
            ask_for_file(workspace.window, title, suggestion, {".csv": "CSV table"}, partial(save, out))

        # Beside the folder, not in it, where the copies would join the worklist.
        suggestion = paths[0].parent.parent / "labelled-set"
        then = choose_key if keyed.isChecked() else save
        ask_for_new_folder(workspace.window, "Name a new folder for the set", suggestion, then)

    form.check = lambda: partial(_check, paths, reference.value, signed.isChecked())
    form.ask(choose_folder)


def _check(paths: Sequence[Path], reviewer: str, signed_off_only: bool, progress: Progress) -> None:
    from pcgviewer.export.labelled_set import check_references

    check_references(paths, reviewer, signed_off_only, progress)


def _references(paths: Sequence[Path], own: str) -> tuple[dict[str, str], str]:
    """Return whose work can be the reference, the likeliest first, and a caution if none is agreed on."""
    saved = FolderReviews(thorough=False)
    reviewers = [saved.reviewers_of(path) for path in paths]
    spelt = {reviewer_key(name): name for names in reviewers for name in names if not is_consensus(name)}
    counts = Counter(reviewer_key(name) for names in reviewers for name in names)
    keys = sorted(spelt, key=lambda key: (key != reviewer_key(own), key))
    alone = {f"{spelt[key]} alone ({counted(counts[key], 'review')})": spelt[key] for key in keys}
    agreed = {"The consensus, or else the only annotator": ""}
    adjudicated = len(counts) > len(spelt)
    waiting = sum(len(names) > 1 and not any(map(is_consensus, names)) for names in reviewers)
    caution = (
        f"Several annotators have reviewed {counted(waiting, 'recording')} with no consensus yet." if waiting else ""
    )
    return (alone | agreed if waiting and not adjudicated else agreed | alone), caution
