"""Asking whose work to compare over a folder, showing how far it agrees, and saving the table."""

from functools import partial
from pathlib import Path

from pcgviewer.export.agreement import QUESTIONS, Agreement, Side, compare_folder, write_agreement
from pcgviewer.gui.core.export_scope import folder_recordings, save_first
from pcgviewer.gui.core.exports import run_export
from pcgviewer.gui.core.file_dialogs import ask_to_save
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import described, label
from pcgviewer.gui.widgets.dialogs import Form
from pcgviewer.measure.agreement import cohens_kappa
from pcgviewer.model.types import Progress
from pcgviewer.store.cases import FolderReviews
from pcgviewer.store.review_names import reviewer_key
from pcgviewer.wording import capitalised, counted

_TITLE = "Agreement"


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
    names = sorted(reviewers, key=lambda name: reviewer_key(name) != reviewer_key(own))
    titles = {name: f"{name} ({counted(reviewers[name], 'review')})" for name in names}
    firsts = {own: own} if blind else {title: name for name, title in titles.items()}
    others = [name for name in names[::-1] if len(firsts) > 1 or reviewer_key(name) != reviewer_key(*firsts.values())]
    seconds = {titles[name]: Side("reviewer", name) for name in others}
    seconds |= {"Label files beside the recordings": Side("label files"), "The machine": Side("machine")}

    form = Form(
        workspace.window, _TITLE, f"How far two opinions agree over {counted(len(paths), 'recording')}.", "Compare"
    )
    first = form.add_choice("Compare", "Whose reviews to take. In blind mode, only your own.", firsts)
    second = form.add_choice("With", "The other opinion", seconds)
    signed = form.add_switch("Only reviews that are signed off", "Leave out work in progress and flagged", True)
    for choice in (first, second):
        choice.currentIndexChanged.connect(lambda: form.accept_button.setEnabled(first.value != second.value.reviewer))

    def compare() -> None:
        work = partial(
            compare_folder, paths, first.value, second.value, signed_off_only=signed.isChecked(), blind=blind
        )

        def run(progress: Progress) -> Agreement:
            return work(progress=progress)

        workspace.tasks.start(_TITLE, run, partial(_show, workspace), label="Comparing", per_document=False)

    form.ask(compare)


def _show(workspace: Workspace, agreement: Agreement) -> None:
    sentence = f"{agreement.first} and {agreement.second}, over {counted(len(agreement.recordings), 'recording')}."
    form = Form(workspace.window, _TITLE, sentence, "Save the table…")
    described(form.cancel_button, "Close", "Close this without saving the table").setText("Close")
    for name, value in _figures(agreement).items():
        form.rows.addRow(label(name, "muted"), label(value))
    untouched = sum(each.first.segmentation == each.second.segmentation for each in agreement.recordings)
    if untouched:
        caution = (
            f"In {untouched} of them both sides have the very same segments, as when neither corrected the machine."
        )
        form.add_widget(label(caution, "muted", wrap=True))
    if agreement.faults:
        form.add_widget(
            label(f"{counted(len(agreement.faults), 'warning')}. The first: {agreement.faults[0]}", wrap=True)
        )

    def write(out: Path) -> tuple[str, ...]:
        write_agreement(agreement, out)
        return agreement.faults

    def save(out: Path) -> None:
        run_export(workspace, out, lambda _: write(out))

    suggestion = agreement.recordings[0].path.with_name("agreement")
    form.ask(lambda: ask_to_save(workspace, "Save the agreement", suggestion, {".csv": "CSV table"}, save))


def _figures(agreement: Agreement) -> dict[str, str]:
    segments = agreement.segments
    figures = {}
    if segments.f1 is not None:
        alone = segments.only_first + segments.only_second
        figures["S1 and S2"] = f"F1 {segments.f1:.3f}: {segments.matched:,} matched, {alone:,} marked by one side only"
    if segments.matched:
        figures["Boundaries"] = (
            f"{segments.boundary_ms():.1f} ms apart on average, 95% within {segments.boundary_ms(95):.0f} ms"
        )
    if segments.same_state_share is not None:
        figures["Same state"] = f"{segments.same_state_share:.1%} of the time that both labelled"
    for question in QUESTIONS:
        pairs = agreement.answers(question)
        kappa = cohens_kappa(pairs)
        strength = "kappa is undefined, as only one answer was given" if kappa is None else f"Cohen's kappa {kappa:.2f}"
        same = f"the same in {sum(a == b for a, b in pairs)} of {len(pairs)}"
        figures[question.capitalize()] = f"{capitalised(strength)}; {same}" if pairs else "No answer from both sides"
    return figures
