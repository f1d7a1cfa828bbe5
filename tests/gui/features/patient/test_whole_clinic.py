"""Real patients, from their folders to the signed report and the tables, on the machine's own verdicts."""

import csv
import shutil
from pathlib import Path

import soundfile

from pcgviewer.gui.features import FEATURES
from pcgviewer.store.review_file import read_review
from pcgviewer.store.review_names import review_path
from pcgviewer.store.sounds import Sound
from tests.cli.test_report import text_of
from tests.gui.features.exchange.conftest import Hands

VERSION_1 = Path(__file__).parents[3] / "fixtures" / "review-v1.json"
SIGN = "Ctrl+Return"


def lay_out(data, clinic):
    """CirCor heard one child as 36327 and again as 49630. The dates are made up."""
    files = {f"circor/50277_{site}": f"50277_{site}" for site in ("PV", "MV")}
    files |= {f"bmdhs/MR_002_{take}": f"MR_002_{take}" for take in ("sit_Mit", "sup_Mit", "sit_Aor")}
    for day, patient in (("2014-07-01", 36327), ("2015-07-01", 49630)):
        files |= {f"circor/{patient}_{site}": f"{day}/36327_{site}" for site in ("TV", "MV")}
    for source, name in files.items():
        (clinic / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(data / f"{source}.flac", clinic / f"{name}.flac")
    soundfile.write(old := clinic / "old_MV.wav", [[0.1, 0.2], [-0.1, 0.0]] * 2000, 2000)
    stored = VERSION_1.read_text("utf-8").replace(read_review(VERSION_1).audio_sha256, Sound(old).file_sha256)
    review_path(old, "Reviewer A").write_text(stored, "utf-8")


def read_and_sign(doctor, row, diagnosis, *murmurs):
    """Whatever the machine finds, the doctor hears these murmurs at each site."""
    page = doctor.page
    doctor.click_rows(row)
    for line in page.heart.rows:
        doctor.click(line.answers.buttons[False])
    for each in page.sites.rows:
        doctor.click(each.state)
        doctor.click(page.chosen_bar.answers.buttons["murmur"])
    for number, words in enumerate(murmurs):
        if number:
            doctor.click(page.murmurs.add)
        for field, value in words.items():
            doctor.describe(field, value)
    doctor.press("Ctrl+6")
    doctor.type(page.conclusion.diagnosis, diagnosis)
    doctor.press(SIGN)
    if doctor.driver.question:
        assert "Impossible segments" in doctor.answer("Sign anyway")


def test_circor_and_bmdhs_patients_to_the_signed_report_and_the_tables(attend, data, tmp_path):
    lay_out(data, clinic := tmp_path / "clinic")
    doctor = attend(clinic, FEATURES)
    driver, hands = doctor.driver, Hands(doctor.driver)
    driver.choose("Yes, link their visits")
    assert sum(row.startswith("Patient") for row in doctor.rows) == 5

    doctor.click_rows("Patient 50277")
    doctor.press("F2")
    doctor.answer("Save", **{"Name": "Example <One>", "Or age": "14", "Date of this visit": "2014-07-02"})
    systolic = {"phase": "systolic", "timing": "holo", "loudest": "PV", "grade": 3, "quality": "harsh"}
    read_and_sign(
        doctor, "Patient 50277", "Two murmurs", systolic, {"phase": "diastolic", "timing": "early", "grade": 3}
    )
    apical = {"phase": "systolic", "loudest": "MV", "radiates": "axilla"}
    read_and_sign(doctor, "Patient MR_002", "Mitral regurgitation", apical)
    for grade, day in enumerate(("2014-07-01", "2015-07-01"), 1):
        read_and_sign(doctor, f"Patient 36327 · {day}", "Followed up", {"phase": "systolic", "grade": grade})

    assert doctor.patient == "old"
    before, opened = read_review(VERSION_1), doctor.draft.sites[0].review
    for part in ("segmentation", "proposal", "marks", "cycle_choices", "assessment", "status", "log", "channel"):
        assert getattr(opened, part) == getattr(before, part)
    assert "Grade 3/6 blowing, high-pitched, plateau holosystolic murmur" in doctor.findings
    doctor.press(SIGN)
    assert "Every visit is signed." in driver.workspace.banner.texts

    doctor.click_rows("Patient 36327 · 2015")
    doctor.click(doctor.page.header.buttons["follow_up.show"])
    assert len(driver.workspace.features["follow_up"].page.rows) == 2
    doctor.press("Shift+F")
    doctor.click_rows("Patient 50277")
    driver.press("Ctrl+P")
    hands.send("Save PDF…")
    hands.name_file(tmp_path / "report.pdf")
    driver.answer("Close")
    first_page = " ".join(text_of(tmp_path / "report.pdf", "-l", 1).split())
    assert "DRAFT" not in first_page and "Holosystolic murmur: rejected" not in first_page
    for words in ("Example <One>", "Pathological", "Two murmurs", "Grade 3/6", "Grade 3/4", "Signed by Reviewer A"):
        assert words in first_page

    def table(name):
        driver.trigger(f"report.{name}")
        hands.fill({"Recordings": "The whole folder"})
        hands.name_file(out := tmp_path / f"{name}.csv")
        return list(csv.DictReader(out.read_text("utf-8-sig").splitlines(keepends=True)))

    visits = table("visits")
    assert {(row["status"], row["conclusion"]) for row in visits} == {("signed", "pathological")}
    assert sorted(
        (row["patient_id"], row["visit_number"], row["murmur_grade"], row["recordings"]) for row in visits
    ) == [
        ("36327", "1", "1", "2"),
        ("36327", "2", "2", "2"),
        ("50277", "1", "3", "2"),
        ("MR_002", "1", "", "3"),
        ("old", "1", "3", "1"),
    ]
    assert [row["kind"] for row in table("marks") if row["patient_id"] == "old"] == ["murmur", "S3"]
