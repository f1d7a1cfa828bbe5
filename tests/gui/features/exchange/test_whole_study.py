"""A dozen real recordings go through two blind annotators, adjudication and export, and on to the commands."""

import csv
import hashlib
import json
import shutil
import subprocess
import sys
from datetime import date
from functools import partial

import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialog, QLineEdit

from pcgviewer.gui.features import FEATURES
from pcgviewer.model.study import Study, StudyMark, StudyOption, StudyQuestion
from pcgviewer.store.study_file import STUDY_NAME, write_study
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.clinic import change_details
from pcgviewer.visits.work import on_clinic
from tests.visit_rig import save_edit

MURMURS = ("9979_MV", "14241_MV", "29045_MV", "33151_MV", "40840_MV", "47002_MV")
CLEAR = ("49568_MV", "49577_MV", "49631_MV", "49653_MV", "49661_MV", "49678_MV")
MISSED, CORRECTED, MARKED = "47002_MV", "49577_MV", "33151_MV"
QUALITY = StudyQuestion("Quality", (StudyOption("good", "8"), StudyOption("poor", "9")))
STUDY = Study("Two ears", "Each listened alone.", (StudyMark("Valve disc", "1"),), (QUALITY,))
DETAILS = {"name": "Withheld Surname", "birth_date": "2015-04-17", "date": "2024-11-23", "sex": "female"}


@pytest.fixture
def folder(data, tmp_path):
    (folder := tmp_path / "wardseven").mkdir()
    paths = [shutil.copyfile(data / "circor" / f"{name}.flac", folder / f"{name}.flac") for name in MURMURS + CLEAR]
    write_study(STUDY, folder / STUDY_NAME)
    visits = VisitRepository(paths)
    save_edit(visits, on_clinic(partial(change_details, key=visits.clinic.visit_of(paths[0]).key, **DETAILS)), "Lead")
    return folder


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def command(*words):
    done = subprocess.run([sys.executable, "-m", "pcgviewer", *words], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def become(driver, hands, name):
    driver.trigger("file.reviewer")
    field = hands.dialog(QDialog).findChild(QLineEdit)
    QTest.keyClicks(field, name)
    QTest.keyClick(field, Qt.Key.Key_Return)
    driver.settle()


def sign_off(driver):
    driver.settle()
    driver.press("F12")
    driver.settle()
    assert not driver.question


def annotate(driver, murmurs, corrects):
    document = driver.document
    for _ in MURMURS + CLEAR:
        driver.wait(lambda: document.analysis_is_current and document.review.status == "new")
        driver.settle()
        assert document.verdict_hidden
        record, cycle = document.path.stem, document.segmentation.cycles[3]
        driver.timeline.axis.reveal(cycle.start_s, cycle.end_s)
        if record == MARKED:
            driver.click(driver.timeline.spectrogram, cycle.end_s - 0.1)
            driver.press("Alt+1")
        if record == CORRECTED and corrects:
            driver.click(driver.timeline.spectrogram, cycle.s2_start_s - 0.03)
            driver.press("Shift+B")
        for key in ("Alt+8", *(("Ctrl+1", "Ctrl+6") if record in murmurs else ("Ctrl+2", "Ctrl+4"))):
            driver.press(key)
        sign_off(driver)


def adjudicate(driver, folder):
    driver.trigger("study.adjudicate")
    driver.settle()
    listing = driver.workspace.features["worklist"].listing
    assert {path.stem for path in listing.query.differing} == {MISSED, CORRECTED}
    driver.trigger("study.accept")
    driver.wait(lambda: driver.question)
    driver.answer("Accept")
    driver.wait(lambda: "Accepted 10 recordings" in driver.said)
    adjudicator = driver.workspace.features["second_opinion"].adjudicator
    for record, key, differences in ((MISSED, "Shift+F1", 2), (CORRECTED, "Shift+F2", 1)):
        driver.workspace.navigator.show_recording(folder / f"{record}.flac")
        driver.settle()
        assert len(adjudicator.open) == differences
        for _ in range(differences):
            driver.press(key)
        sign_off(driver)


@pytest.mark.timeout(600)
def test_from_two_blind_annotators_to_a_scored_model(start, folder, tmp_path, shared, analysis_in_this_process):
    driver, hands = start(*FEATURES, segmenter="neural", classifier="neural", reviewer="Annaliese")
    driver.press("Ctrl+B")
    driver.open(folder)
    annotate(driver, MURMURS, corrects=False)
    become(driver, hands, "Bartholomew")
    annotate(driver, set(MURMURS) - {MISSED}, corrects=True)
    become(driver, hands, "Cornelius")
    driver.press("Ctrl+B")
    adjudicate(driver, folder)
    driver.trigger("exchange.set")
    hands.dialog().fields["Licence"].setText("ODC-By-1.0")
    hands.fill({"Replace patient IDs": True, "Save the key": True})
    hands.name_file(out := tmp_path / "set")
    hands.name_file(key := tmp_path / "key.csv")

    original = {row["pseudonym"]: row["original"] for row in rows_of(key)}
    labels = {
        next(name for name in MURMURS + CLEAR if name in original[row["record"]]): row
        for row in rows_of(out / "labels.csv")
    }
    assert {name: (row["murmur"], row["outcome"]) for name, row in labels.items()} == {
        **dict.fromkeys(MURMURS, ("present", "abnormal")),
        **dict.fromkeys(CLEAR, ("absent", "normal")),
    }
    assert {(row["annotator"], row["quality"]) for row in labels.values()} == {("consensus", "good")}
    assert (labels[MURMURS[0]]["age"], labels[MURMURS[0]]["sex"]) == ("9", "female")
    assert [(row["record"], row["kind"]) for row in rows_of(out / "marks.csv")] == [
        (labels[MARKED]["record"], "Valve disc")
    ]
    checked = {row["record"] for row in rows_of(out / "intervals.csv") if row["by_person"] == "yes"}
    assert checked == {labels[CORRECTED]["record"]}
    own = rows_of(out / "annotator_labels.csv")
    assert len(own) == 24 and {(row["blind"], row["independent"]) for row in own} == {("yes", "yes")}
    # By hand: they agree on 11 of 12, and by chance would on half.
    assert rows_of(out / "agreement.csv")[0]["murmur_kappa"] == f"{5 / 6:.4f}"

    sums = dict(line.split("  ")[::-1] for line in (out / "SHA256SUMS").read_text("utf-8").splitlines())
    files = [path for path in out.iterdir() if path.name != "SHA256SUMS"]
    assert sums == {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in files}
    secrets = ["Annaliese", "Bartholomew", "Cornelius", "Withheld", "Surname", folder.name, tmp_path.name]
    secrets += [DETAILS["birth_date"], DETAILS["date"], date.today().isoformat(), *MURMURS, *CLEAR]
    for path in out.iterdir():
        held = (path.name.encode() + path.read_bytes()).lower()
        spellings = (secret.lower().encode(code) for secret in secrets for code in ("utf-8", "utf-16-le"))
        assert not [each for each in spellings if each in held], path.name
    assert not {row["patient"] for row in labels.values()} & {name.split("_")[0] for name in labels}
    assert not any(soundfile.SoundFile(path).copy_metadata() for path in out.glob("*.flac"))

    model, shipped, fitted = tmp_path / "own.pcgmodel", tmp_path / "shipped", tmp_path / "fitted"
    command("train", "neural", out, "--out", model)
    command("analyze", out, "--out", shipped)
    command("analyze", out, "--out", fitted, "--model", model)
    scores = json.loads(command("evaluate", out, shipped, "--json"))
    outside = subprocess.run([sys.executable, shared / "tools/score.py", out, shipped], capture_output=True, check=True)
    assert scores["segmentation"] == pytest.approx(json.loads(outside.stdout)["segmentation"], abs=1e-4)
    assert scores["segmentation"]["recordings"] == 12 and 0 < scores["reference_by_person"] < 0.01
    assert json.loads(command("evaluate", out, fitted, "--json"))["fitted_on"]["recordings"] == [12, 12]
