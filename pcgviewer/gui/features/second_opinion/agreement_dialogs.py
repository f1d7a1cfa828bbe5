"""Asking whose work to compare over a folder, showing how far it agrees, and saving the table."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFormLayout, QScrollArea, QWidget

from pcgviewer.export.agreement import Agreement, Side, compare_folder
from pcgviewer.export.agreement_figures import Figures
from pcgviewer.export.agreement_table import write_agreement
from pcgviewer.export.agreement_text import cautions, figure_lines, provenance, scope
from pcgviewer.gui.core.export_scope import folder_recordings, save_first
from pcgviewer.gui.core.exports import run_export
from pcgviewer.gui.core.file_dialogs import ask_to_save
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import described, label
from pcgviewer.gui.widgets.dialogs import Form
from pcgviewer.model.types import Progress
from pcgviewer.store.cases import FolderReviews
from pcgviewer.store.review_names import is_consensus, reviewer_key
from pcgviewer.wording import counted, listed

_TITLE = "Agreement"
_WIDTH, _MOST_HEIGHT = 720, 400


def ask_for_agreement(workspace: Workspace) -> None:
    if not save_first(workspace):
        return
    paths, own = folder_recordings(workspace), workspace.visits.reviewer
    reviewers = FolderReviews(thorough=False).reviewers(paths)
    if not reviewers:
        workspace.banner.post("Nobody has reviewed a recording in this folder yet, so there is nothing to compare.")
        return
    # In blind mode two colleagues' assessments would show what is still hidden, so the first side is the person.
    blind = workspace.blind.on
    names = sorted(reviewers, key=lambda name: (is_consensus(name), reviewer_key(name) != reviewer_key(own)))
    titles = {name: f"{name} ({counted(reviewers[name], 'review')})" for name in names}
    firsts = {own: own} if blind else {title: name for name, title in titles.items()}
    others = [name for name in names[::-1] if len(firsts) > 1 or reviewer_key(name) != reviewer_key(*firsts.values())]
    seconds: dict[str, tuple[Side, ...]] = {}
    if sum(not is_consensus(name) for name in names) > 2:
        seconds["All other annotators"] = ()
    seconds |= {titles[name]: (Side("reviewer", name),) for name in sorted(others, key=is_consensus)}
    seconds |= {"Label files beside the recordings": (Side("label files"),), "The machine": (Side("machine"),)}

    sentence = f"How far opinions agree over {counted(len(paths), 'recording')}."
    form = Form(workspace.window, _TITLE, sentence, "Compare")
    first = form.add_choice("Compare", "Whose reviews to take. In blind mode, only your own.", firsts)
    second = form.add_choice("With", "The other opinions", seconds)
    signed = form.add_switch("Only reviews that are signed off", "Leave out work in progress and flagged", True)

    def check() -> None:
        form.accept_button.setEnabled(Side("reviewer", first.value) not in second.value)

    for choice in (first, second):
        choice.currentIndexChanged.connect(check)
    second.setCurrentIndex(int(Side("reviewer", first.value) in second.value))

    def compare() -> None:
        work = partial(
            compare_folder, paths, first.value, *second.value, signed_off_only=signed.isChecked(), blind=blind
        )

        def run(progress: Progress) -> Agreement:
            return work(progress=progress)

        show = partial(_show, workspace, paths[0].with_name("agreement"))
        workspace.tasks.start(_TITLE, run, show, label="Comparing", per_document=False)

    form.ask(compare)


def _show(workspace: Workspace, suggestion: Path, agreement: Agreement) -> None:
    form = Form(workspace.window, _TITLE, f"{scope(agreement.overall)}.", "Save the table…")
    described(form.cancel_button, "Close", "Close this without saving the table").setText("Close")
    area = described(QScrollArea(widgetResizable=True), "Figures", "How far the opinions agree")
    if pairs := {listed(each.sides): each for each in agreement.figures[1:]}:
        options = {"All together": agreement.overall} | pairs
        shown = form.add_choice("Show", "All annotators together, or one pair of them", options)
        shown.currentIndexChanged.connect(lambda: area.setWidget(_page(shown.value)))
    area.setWidget(page := _page(agreement.overall))
    area.setMinimumSize(_WIDTH, min(page.heightForWidth(_WIDTH - 24) + 8, _MOST_HEIGHT))
    form.add_widget(area)
    form.add_widget(label(" ".join(cautions(agreement)), "muted", wrap=True))
    if agreement.faults:
        form.add_widget(
            label(f"{counted(len(agreement.faults), 'warning')}. The first: {agreement.faults[0]}", wrap=True)
        )

    def write(out: Path) -> tuple[str, ...]:
        write_agreement(agreement, out)
        return agreement.faults

    def save(out: Path) -> None:
        run_export(workspace, out, lambda _: write(out))

    form.ask(lambda: ask_to_save(workspace, "Save the agreement", suggestion, {".csv": "CSV table"}, save))


def _page(figures: Figures) -> QWidget:
    page = QWidget()
    rows = QFormLayout(page)
    # First, since it says how to read the figures and must not be scrolled out of sight.
    if notes := provenance(figures):
        rows.addRow(label(" ".join(notes), wrap=True))
    for name, value in figure_lines(figures):
        rows.addRow(label(name, "muted"), label(value, wrap=True))
    return page
