"""The Send dialog, and the offer of it after signing, by real clicks."""

import sys
import time
from pathlib import Path

import numpy as np
import pydicom
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QPageLayout, QPageRanges
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QCheckBox, QComboBox, QFileDialog, QLabel, QLineEdit, QPlainTextEdit

from pcgviewer.errors import PcgError
from pcgviewer.gui.features.patient.signing import LEAST_LOOK_S
from pcgviewer.gui.features.report.send_dialog import SendDialog
from pcgviewer.gui.report.media import page_size
from pcgviewer.gui.report.pages import print_report, write_report
from pcgviewer.visits.clinic import link_visits
from tests.cli.test_report import poppler, text_of
from tests.gui.features.exchange.conftest import SETTINGS, Hands
from tests.visit_rig import Rig, save_conclusion

FIRST, SECOND = "First <b>&One", "Second"


@pytest.fixture
def rig(heart_file):
    rig = Rig(heart_file(name, seed) for seed, name in enumerate(("1_AV.wav", "1_MV.wav", "2_MV.wav", "3_MV.wav")))
    rig.describe(rig.paths[0], name=FIRST, date="2024-04-11")
    rig.describe(rig.paths[2], name=SECOND)
    return rig


@pytest.fixture
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("out")


@pytest.fixture
def start(launch, tmp_path, analysis_in_this_process):
    def start(path=tmp_path, **settings):
        features = ["exchange", "patient", "report", "worklist"]
        driver = launch(features, SETTINGS | {"worklist/by_patient": path.is_dir()} | settings)
        driver.open(path)
        if path.is_dir():
            driver.workspace.navigator.show_visit(path / "1_AV.wav")
            driver.settle()
        return driver, Hands(driver)

    return start


def opened(driver, hands):
    dialog = hands.dialog(SendDialog)
    driver.settle()
    return dialog


def copied(hands):
    hands.send("Copy text")
    return QApplication.clipboard().text()


def choose(dialog, name, text):
    next(each for each in dialog.findChildren(QComboBox) if each.accessibleName() == name).setCurrentText(text)


def tick(dialog, name):
    switch = next(each for each in dialog.findChildren(QCheckBox) if each.text().startswith(name))
    QTest.mouseClick(switch, Qt.MouseButton.LeftButton, pos=switch.rect().adjusted(4, 6, 0, 0).topLeft())


def suggested(hands):
    dialog = hands.dialog(QFileDialog)
    return Path(dialog.directory().path()), dialog.findChild(QLineEdit, "fileNameEdit").text()


def sign(driver):
    looked_until = time.monotonic() + LEAST_LOOK_S + 0.3
    driver.wait(lambda: time.monotonic() > looked_until and not driver.workspace.busy)
    driver.press("Ctrl+Return")
    if driver.question:
        driver.answer("Sign anyway")
    driver.settle()


def test_every_way_sends_the_visit_that_is_named_wherever_the_window_goes(rig, start, out, tmp_path):
    rig.sign(rig.paths[0], category="normal")
    driver, hands = start()
    driver.press("Ctrl+P")
    driver.workspace.navigator.show_visit(rig.paths[2])
    dialog = opened(driver, hands)
    assert FIRST in dialog.patient.text() and "2024-04-11" in dialog.visit.text()
    assert dialog.state.text().startswith("Signed by Reviewer A")

    hands.send("Institution and paper…")
    QTest.keyClicks(hands.dialog().findChild(QPlainTextEdit), "Heart Unit")
    hands.fill({"Paper": "Letter"})
    assert f"Patient: {FIRST}" in copied(hands) and "Heart Unit" in copied(hands)

    hands.send("Save PDF…")
    folder, name = suggested(hands)
    assert name == "1_First_b_One_2024-04-11_report.pdf" and not folder.is_relative_to(tmp_path)
    hands.name_file(pdf := out / "a.pdf")
    assert FIRST in text_of(pdf) and SECOND not in text_of(pdf) and "Saved a.pdf" in dialog.outcome.text()
    assert b"(letter)" in poppler("pdfinfo", pdf)
    pages = dialog.preview.findChildren(QLabel)
    assert len(pages) == poppler("pdftotext", pdf, "-").count(b"\f") and (driver.pixels(pages[0]) < 100).mean() > 0.005

    hands.send("Save DICOM…")
    assert suggested(hands)[0] == out
    hands.name_file(out)
    letter, *sounds = map(pydicom.dcmread, sorted((out / "1_First_b_One_2024-04-11_report_dicom").iterdir()))
    (inner := out / "inner.pdf").write_bytes(letter.EncapsulatedDocument)
    assert [each.PatientName for each in sounds] == [FIRST] * 2 and text_of(inner) == text_of(pdf)

    hands.send("Save page with sound…")
    hands.name_file(out / "named.html")
    hands.send("Save de-identified page…")
    assert suggested(hands)[1] == "heart_sounds.html"
    hands.name_file(out / "hidden.html")
    named, hidden = ((out / name).read_text("utf-8") for name in ("named.html", "hidden.html"))
    assert "2024-04-11" in named and "2024-04-11" not in hidden and "Mitral" in hidden


def test_the_letter_can_go_without_its_detail_and_never_replaces_an_earlier_file(rig, start, out):
    driver, hands = start(rig.paths[0])
    driver.press("Ctrl+P")
    dialog = opened(driver, hands)
    hands.send("Save PDF…")
    hands.name_file(whole := out / suggested(hands)[1])
    tick(dialog, "With the pages of detail")
    hands.send("Save PDF…")
    assert suggested(hands)[1] == f"{whole.stem}~2.pdf"
    hands.name_file(short := out / "short.pdf")
    assert "Probability" in text_of(whole) and "Probability" not in text_of(short) and "Conclusion" in text_of(short)


def test_dicom_among_the_recordings_is_warned_of_and_never_suggested(rig, start, tmp_path):
    driver, hands = start(rig.paths[0])
    driver.press("Ctrl+P")
    hands.send("Save DICOM…")
    hands.name_file(tmp_path)
    assert "listed as new" in opened(driver, hands).outcome.text()
    hands.send("Save DICOM…")
    assert not suggested(hands)[0].is_relative_to(tmp_path)


def test_a_failure_is_told_even_after_the_dialog_has_closed(rig, start, out):
    rig.describe(rig.paths[0], id="1\\2")
    driver, hands = start(rig.paths[0])
    driver.press("Ctrl+P")
    hands.send("Save DICOM…")
    hands.name_file(out, settle=False)
    driver.answer("Close")
    assert "no backslash" in driver.said and not list(out.iterdir())


def test_one_recording_all_visits_a_colleagues_letter_and_those_that_were_amended(rig, start):
    rig.describe(rig.paths[3], date="2023-01-01")
    rig.apply(lambda clinic: link_visits(clinic, [rig.visit(rig.paths[0]).key, rig.visit(rig.paths[3]).key]))
    colleague = Rig(rig.paths, "Reviewer B")
    colleague.sign(rig.paths[0], category="normal", remarks="First thought")
    colleague.amend(rig.paths[0])
    colleague.sign(rig.paths[0], remarks="Second thought")
    driver, hands = start(rig.paths[1])
    driver.press("Ctrl+P")
    dialog = opened(driver, hands)
    assert dialog.state.text().startswith("Signed by Reviewer B")
    choose(dialog, "Work of", "Reviewer A")
    assert "\nAortic: " in copied(hands) and dialog.state.text() == "DRAFT: not signed"
    choose(dialog, "Covers", "This recording only")
    assert "\nAortic: " not in copied(hands) and "this report shows 1" in copied(hands)
    choose(dialog, "Covers", "This visit")
    choose(dialog, "Work of", "Reviewer B")
    assert "Second thought" in copied(hands) and "First thought" not in copied(hands)
    assert dialog.state.text().startswith("Signed by Reviewer B")
    tick(dialog, "With the letters")
    choose(dialog, "Covers", "All 2 visits")
    assert "First thought" in copied(hands) and "2023-01-01" in copied(hands)
    assert dialog.state.text() == "DRAFT: 1 of 2 letters not signed"


def test_blind_mode_keeps_the_verdict_and_a_colleagues_letter_out(rig, start):
    Rig(rig.paths, "Reviewer B").sign(rig.paths[0], category="normal")
    driver, hands = start(**{"review/blind": True})
    driver.press("Ctrl+P")
    dialog = opened(driver, hands)
    assert "Blind mode" in dialog.warnings.text()
    assert "Work of" not in [each.accessibleName() for each in dialog.findChildren(QComboBox)]
    assert "Not concluded" in copied(hands) and "Automatic" not in copied(hands)


def test_the_visit_just_signed_is_sent_with_the_next_patient_on_screen(rig, start):
    for path in (rig.paths[0], rig.paths[2]):
        save_conclusion(path, category="normal")
    driver, hands = start()
    visits, navigator = driver.workspace.visits, driver.workspace.navigator
    sign(driver)
    assert f"Signed: {FIRST}, normal." in driver.said and visits.visit.patient.name == SECOND
    driver.choose("Send First <b>&&One's letter…")
    assert f"Patient: {FIRST}" in copied(hands) and "Signed by Reviewer A" in copied(hands)
    driver.answer("Close")

    sign(driver)
    navigator.show_visit(rig.paths[0])
    sign(driver)  # only goes on
    assert visits.visit.patient.id == "3" and "Signed: Second" in driver.said and FIRST not in driver.said


@pytest.mark.parametrize("event", ["amended", "another reviewer", "another folder"])
def test_the_offer_goes_when_it_no_longer_holds(rig, start, out, event):
    save_conclusion(rig.paths[0], category="normal")
    driver, _ = start()
    sign(driver)
    assert "Signed: " in driver.said
    if event == "amended":
        driver.workspace.navigator.show_visit(rig.paths[0])
        driver.settle()
        driver.trigger("patient.amend")
        driver.answer("Amend")
    elif event == "another reviewer":
        driver.workspace.visits.set_reviewer("Reviewer B")
    else:
        (out / "1_AV.wav").write_bytes(rig.paths[3].read_bytes())
        driver.open(out)
    driver.settle()
    assert "Signed: " not in driver.said


def test_exported_labels_carry_the_visits_patient(rig, start, out):
    driver, hands = start(rig.paths[1])
    driver.trigger("exchange.labels")
    hands.name_file(out / "a.dcm")
    dataset = pydicom.dcmread(out / "a.dcm")
    assert (dataset.PatientID, dataset.PatientName, dataset.StudyDate) == ("1", FIRST, "20240411")


@pytest.mark.skipif(sys.platform != "linux", reason="the system draws this dialog itself, and waits for a person")
def test_print_goes_through_the_systems_dialog(rig, start, out):
    driver, hands = start(rig.paths[0])
    driver.press("Ctrl+P")
    hands.send("Print…")
    dialog = hands.dialog(QPrintDialog)
    file, printers = dialog.findChild(QLineEdit, "filename"), dialog.findChild(QComboBox, "printers")
    printers.setCurrentIndex(printers.count() - 1)  # to a file, never to a real printer
    file.setText(str(out / "printed.pdf"))
    driver.choose("&Print", dialog)
    assert FIRST in text_of(out / "printed.pdf") and "Printed to" in opened(driver, hands).outcome.text()


def test_a_printer_gets_the_pdfs_pages_to_scale_or_is_refused(rig, qapp, out):
    rig.sign(rig.paths[0], category="normal")
    letters, printer = rig.visits(rig.paths[:2]), QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setOutputFileName(str(printed := out / "printed.pdf"))
    printer.setPageSize(page_size("A4"))
    print_report(letters, printer)
    write_report(letters, pdf := out / "saved.pdf", "A4")
    ours, theirs = (np.frombuffer(poppler("pdftoppm", "-gray", "-r", 40, each), np.uint8) for each in (pdf, printed))
    assert (np.abs(ours.astype(int) - theirs) > 60).mean() < 0.002

    printer.setPageRanges(QPageRanges.fromString("2"))
    print_report(letters, printer)
    assert text_of(printed) == text_of(pdf, "-f", 2, "-l", 2)
    printer.setPageRanges(QPageRanges.fromString("9"))
    with pytest.raises(PcgError, match="none of the pages"):
        print_report(letters, printer)
    printer.setPageOrientation(QPageLayout.Orientation.Landscape)
    with pytest.raises(PcgError, match="upright"):
        print_report(letters, printer)
