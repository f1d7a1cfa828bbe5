"""Real patients, from the folder to the signed report and the tables. It holds for whatever the engine finds."""

import csv
import json
import shutil
from pathlib import Path

import pytest
import soundfile
from PySide6.QtCore import Qt

from pcgviewer.io.review_file import audio_sha256
from pcgviewer.io.review_store import review_path
from tests.cli.test_report import text_of
from tests.gui.features.exchange.conftest import Hands
from tests.gui.features.patient.conftest import attend  # noqa: F401

# CirCor's 49574 and 69068 are one child, recorded in two years.
FILES = {
    "2014-07-01/17_PV.flac": "circor/49574_PV",
    "2014-07-01/17_MV.flac": "circor/49574_MV",
    "2015-07-01/17_PV.flac": "circor/69068_PV",
    "2015-07-01/17_MV.flac": "circor/69068_MV",
    "adults/AR_016_sit_Aor.flac": "bmdhs/AR_016_sit_Aor",
    "adults/AR_016_sup_Mit.flac": "bmdhs/AR_016_sup_Mit",
}


@pytest.fixture
def folder(data, tmp_path):
    """One recording has a review of format 1, with a grade, a diagnosis and an S3."""
    for name, source in FILES.items():
        (path := tmp_path / "clinic" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(data / f"{source}.flac", path)
    path = tmp_path / "clinic/2014-07-01/17_MV.flac"
    old = json.loads((Path(__file__).parents[1] / "fixtures/review-v1.json").read_text("utf-8"))
    for name in ("proposal", "segmentation"):
        old[name][-1][1] = soundfile.info(path).duration
    review_path(path, "Reviewer A").write_text(json.dumps(old | {"audio_sha256": audio_sha256(path), "channel": 0}))
    return tmp_path / "clinic"


def sign_as_pathological(doctor, call):
    for key in ("Shift+A", *call, "Ctrl+3", "Ctrl+Return"):
        doctor.press(key)
        if doctor.driver.question:
            doctor.answer(doctor.driver.question.accept_button.text())


def test_three_visits_of_two_patients_to_the_report_and_the_tables(attend, folder, tmp_path, qapp):  # noqa: F811
    qapp.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    doctor = attend(folder, ("worklist", "call", "patient", "report", "follow_up"), size=(1366, 900))
    driver, hands = doctor.driver, Hands(doctor.driver)
    driver.choose("Yes, link their visits")
    doctor.rest()
    doctor.press("F2")
    doctor.answer("Save", **{"Name": "Aname", "Birth date": "2005-02-03"})
    sign_as_pathological(doctor, [])
    assert doctor.workspace.patients.visit.date == "2015-07-01"

    doctor.click(doctor.page.header.buttons["follow_up.show"])
    page = doctor.workspace.features["follow_up"].page
    assert [row.history.title for row in page.rows] == ["Pulmonary", "Mitral"]
    assert page.headings[0].conclusion.whole.startswith("Pathological. MR.") and "3/6" in page.rows[1].words[0].whole
    assert page.headings[1].conclusion.whole == "Not signed" and page.table.item(0, 3).text()
    doctor.press("Esc")
    sign_as_pathological(doctor, ["M", "2"])
    assert doctor.patient == "AR_016"
    doctor.press("M")

    def export(action, name, answers):
        driver.trigger(action)
        hands.fill(answers)
        hands.name_file(tmp_path / name)
        return tmp_path / name

    pages = text_of(export("report.pdf", "all.pdf", {"Report on": "The whole"})).split("Phonocardiogram report")[1:]
    first, second, adult = (text.partition("Measurements")[0] + text.partition("Signed by")[1] for text in pages)
    assert all(words in first for words in ("Aname", "9 years", "Diagnosis MR", "Grade 3/6", "S3 at the", "Signed by"))
    assert all(words in second for words in ("2015-07-01", "10 years", "Pathological", "Grade 2/6", "Signed by"))
    assert all(words in adult for words in ("DRAFT", "AR_016", "Aortic, sitting", "Mitral, supine"))
    assert "DRAFT" not in pages[0] + pages[1].partition("Methods")[0] and "=1+1" in pages[0]

    visits, marks = (
        list(csv.DictReader(export(f"report.{name}", f"{name}.csv", {}).read_text("utf-8-sig").splitlines(True)))
        for name in ("visits", "marks")
    )
    assert [(row["patient_id"], row["visit_number"], row["conclusion"], row["murmur_grade"]) for row in visits] == [
        ("17", "1", "pathological", "3"),
        ("17", "2", "pathological", "2"),
        ("AR_016", "1", "", ""),
    ]
    own = [(row["kind"], row["start_s"]) for row in marks if row["source"] == "reviewer"]
    assert own == [("murmur", "0.3"), ("S3", "0.75")]
