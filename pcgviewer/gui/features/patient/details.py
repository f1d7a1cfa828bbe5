"""The dialog for a patient's details and the visit's date."""

from functools import partial

from PySide6.QtWidgets import QComboBox, QPlainTextEdit

from pcgviewer import wording
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.patient.amending import amend_visit
from pcgviewer.gui.widgets.controls import described, label
from pcgviewer.gui.widgets.dialogs import CheckedForm
from pcgviewer.visits.clinic import Clinic, change_details
from pcgviewer.visits.conclusion import same_reviewer
from pcgviewer.visits.patient import Visit
from pcgviewer.visits.work import on_clinic

_SEXES = ("", "Female", "Male", "Other")


def ask_for_details(workspace: Workspace, visit: Visit) -> None:
    patient, visits = visit.patient, len(workspace.visits.clinic.visits_of(visit.patient))
    shared = f" Name, ID, birth date and sex hold for all {visits} visits, but change no signed letter." * (visits > 1)
    own = visit.conclusion_by(workspace.visits.reviewer)
    others = [
        each.reviewer for each in visit.conclusions if each.signed and not same_reviewer(each.reviewer, own.reviewer)
    ]
    sentence = wording.sentences(
        f"Each is optional. No file is renamed.{shared}",
        "You have signed this visit, so a change amends it" * bool(own.signed),
        f"The letter that {wording.listed(others)} signed keeps the present details" if others else "",
    )
    form = CheckedForm(workspace.window, "Patient's details", sentence, "Amend and save" if own.signed else "Save")
    lines = {
        "name": form.add_text("Name", "As it should stand in the report", patient.name),
        "id": form.add_text("ID", "The record number", patient.id),
        "birth_date": form.add_text("Birth date", "Year-month-day, such as 2017-03-01", patient.birth_date),
        "age": form.add_text("Or age", "At this visit, such as 7, or 3 months", visit.age),
    }
    sex = described(QComboBox(), "Sex", "The patient's sex")
    sex.addItems(list(dict.fromkeys((*_SEXES, patient.sex))))
    sex.setCurrentText(patient.sex)
    form.rows.addRow(label("Sex"), sex)
    history = described(QPlainTextEdit(), "History", "Why the patient is seen, and what is known")
    history.setPlainText(visit.history)
    history.setTabChangesFocus(True)
    history.setFixedHeight(90)
    form.rows.addRow(label("History at this visit"), history)
    lines["referrer"] = form.add_text("Referred by", "Who asked for this visit. The letter names them", visit.referrer)
    lines["date"] = form.add_text("Date of this visit", "Year-month-day", visit.date)

    def save() -> None:
        typed = {name: line.text() for name, line in lines.items()}
        typed |= {"sex": sex.currentText(), "history": history.toPlainText()}

        def change(clinic: Clinic) -> Clinic:
            return change_details(clinic, visit.key, **typed)

        step = "Edit the patient's details", on_clinic(change)
        if not own.signed:
            workspace.visits.commit(*step)
        elif change(workspace.visits.clinic) != workspace.visits.clinic:  # it raises for what cannot be saved
            amend_visit(workspace, partial(workspace.visits.try_to_commit, *step))

    form.attempt(save)
