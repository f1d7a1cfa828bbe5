"""Two reviewers take a folder of real patients, blind, to the agreement table, the labelled set and the report."""

import csv
import json
import shutil
import subprocess
import sys

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialog, QLabel, QLineEdit

from pcgviewer.gui.features import FEATURES
from pcgviewer.training.labelled_set import load, read_labelled_set

KEYS = {"present": "Ctrl+1", "absent": "Ctrl+2", "normal": "Ctrl+4", "pathological": "Ctrl+6"}
WORDS_OF_A = {
    "47002_AV": ("absent", "pathological"),
    "47002_MV": ("present", "pathological"),
    "49987_AV": ("absent", "normal"),
    "49987_MV": ("absent", "normal"),
    "49989_PV": ("present", "pathological"),
    "49989_MV": ("absent", "pathological"),
}
WORDS_OF_B = WORDS_OF_A | {"49989_PV": ("absent", "pathological")}
CORRECTED = "49987_AV"


@pytest.fixture
def folder(data, tmp_path):
    (folder := tmp_path / "clinic").mkdir()
    for name in [f"{record}.flac" for record in WORDS_OF_A] + [f"{CORRECTED}.tsv", "training_data.csv"]:
        shutil.copyfile(data / "circor" / name, folder / name)
    return folder


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def on_screen(driver):
    return " ".join(label.text() for label in driver.window.findChildren(QLabel) if label.isVisible())


def report_text(driver, hands, out):
    driver.press("Ctrl+P")
    hands.send("Save PDF…")
    hands.name_file(out)
    driver.answer("Close")
    return " ".join(subprocess.run(["pdftotext", out, "-"], capture_output=True, check=True).stdout.decode().split())


def review_the_folder(driver, hands, words, correct):
    for _ in words:
        driver.wait(lambda: driver.document.analysis_is_current and driver.document.review.status == "new")
        driver.settle()
        record = driver.document.path.stem
        assert driver.document.verdict_hidden and "They say:" not in on_screen(driver)
        if record == CORRECTED:
            hands.click_banner("Import")
            hands.fill()
            correct()
        for answer in words[record]:
            driver.press(KEYS[answer])
        driver.settle()
        assert not driver.document.verdict_hidden
        driver.press("Ctrl+Return")


def test_two_blind_reviewers_to_agreement_set_and_report(start, folder, tmp_path, shared, analysis_in_this_process):
    driver, hands = start(*FEATURES)
    document = driver.document
    driver.press("Ctrl+B")
    driver.open(folder)
    early = report_text(driver, hands, tmp_path / "early.pdf")
    assert early.count("blind mode is on") == 3 and "Probability" not in early

    def mark_an_s3():
        driver.click(driver.timeline.spectrogram, document.review.segmentation.cycles[0].end_s - 0.1)
        driver.trigger("marks.mark_s3")

    def delete_a_beat():
        cycle = document.review.segmentation.cycles[1]
        driver.timeline.axis.reveal(cycle.start_s, cycle.end_s)
        driver.click(driver.timeline.spectrogram, cycle.s2_start_s - 0.03)
        driver.press("Del")

    review_the_folder(driver, hands, WORDS_OF_A, mark_an_s3)

    driver.trigger("file.reviewer")
    field = hands.dialog(QDialog).findChild(QLineEdit)
    QTest.keyClicks(field, "Reviewer B")
    QTest.keyClick(field, Qt.Key.Key_Return)
    driver.settle()
    driver.press("O")
    review_the_folder(driver, hands, WORDS_OF_B, delete_a_beat)

    driver.trigger("second_opinion.agreement")
    hands.fill({"Compare": "Reviewer B", "With": "Reviewer A (6"})
    driver.settle()
    assert "Cohen's kappa 0.57; the same in 5 of 6" in hands.words()
    hands.fill()
    hands.name_file(tmp_path / "agreement.csv")
    total, *rows = rows_of(tmp_path / "agreement.csv")
    # By hand: they agree on 30 of 36 parts, and by chance would on 22.
    assert (total["murmur_kappa"], total["outcome_kappa"]) == (f"{8 / 14:.4f}", "1.0")
    assert (total["sounds_first_only"], total["sounds_second_only"]) == ("0", "2")
    assert [row["record"] for row in rows if float(row["f1"]) < 1] == [CORRECTED]
    assert {row[f"blind_{side}"] for row in rows for side in ("first", "second")} == {"yes"}

    driver.workspace.navigator.show_recording(folder / f"{CORRECTED}.flac")
    driver.settle()
    for keys in ("G", "T"):
        driver.press(keys)
    driver.trigger("second_opinion.marks")
    assert document.review.status == "in progress"
    driver.press("Ctrl+Return")

    driver.trigger("exchange.set")
    hands.fill({"Replace patient IDs": True})
    hands.name_file(out := tmp_path / "set")
    examples = read_labelled_set(out)
    assert sorted(example.labels["murmur"] for example in examples) == sorted(
        murmur for murmur, _ in WORDS_OF_B.values()
    )
    assert len({example.patient for example in examples}) == 3
    assert not any(record.split("_")[0] in path.stem.split("_") for record in WORDS_OF_A for path in out.iterdir())
    (finding,) = rows_of(out / "findings.csv")
    corrected = next(example for example in examples if example.path.stem == finding["record"])
    published = [line.split() for line in (folder / f"{CORRECTED}.tsv").read_text().splitlines()]
    assert [(interval.start_s, interval.state) for interval in load(corrected)[1] if interval.state] == [
        (pytest.approx(float(start_s), abs=1e-3), int(state)) for start_s, _, state in published if state != "0"
    ]
    scored = subprocess.run([sys.executable, shared / "tools/score.py", out, out], capture_output=True, check=True)
    assert json.loads(scored.stdout)["segmentation"]["recordings"] == 5
    # Every cycle of the sixth is a doubt that nobody settled.
    (bare,) = (example.record for example in examples if not example.segmented)
    assert next(int(row["open_doubts"]) for row in rows_of(out / "reviews.csv") if row["record"] == bare) > 0

    driver.workspace.navigator.show_recording(folder / "47002_AV.flac")
    driver.settle()
    report = report_text(driver, hands, tmp_path / "report.pdf")
    assert report.count("Given blind") == report.count("Probability") == report.count("Reviewer B") == 2
    assert all(words in report for words in ("Pathological (draft)", "No murmur.", "Murmur. Judged abnormal."))
    assert "Hidden" not in report and "This conclusion has not been signed" in report
