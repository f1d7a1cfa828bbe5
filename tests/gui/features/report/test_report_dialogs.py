import csv
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPlainTextEdit

from pcgviewer.model.assessment import Mark
from pcgviewer.model.marks import add_mark
from tests.cli.test_report import text_of
from tests.gui.features.exchange.conftest import SETTINGS, Hands
from tests.visit_rig import Rig


def test_a_colleagues_signed_visit_is_printed_and_exported(launch, qapp, heart_file, tmp_path):
    qapp.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    paths = [heart_file(name, seed) for seed, name in enumerate(("smith apex.wav", "Aortic_SMITH.wav"))]
    rig = Rig(paths, "Reviewer B")
    rig.edit(paths[0], partial(add_mark, mark=Mark("S3", 1, 1)))
    rig.sign(paths[0], category="pathological")
    driver = launch(["report", "worklist"], SETTINGS)
    hands = Hands(driver)
    driver.open(paths[0])

    def report(**answers):
        hands.fill({"Report on": "Patient", **answers})
        hands.name_file(out := tmp_path / f"{len(answers)}.pdf")
        return text_of(out, "-l", 1)

    def table(name, answers):
        driver.trigger(f"report.{name}")
        hands.fill({"Work of": "Reviewer B", **answers})
        hands.name_file(out := tmp_path / f"{name}.csv")
        return list(csv.DictReader(out.read_text("utf-8").splitlines()))

    driver.press("Ctrl+P")
    QTest.keyClicks(hands.dialog().findChild(QPlainTextEdit), "Heart Unit")
    assert "DRAFT" in report()
    driver.trigger("report.pdf")
    text = report(Work="Reviewer B")
    assert all(words in text for words in ("Heart Unit", "Signed by Reviewer B", "S3 at the apex", "Aortic", "Mitral"))
    (visit,), (mark,) = (table(name, {"De-identify": True}) for name in ("visits", "marks"))
    assert (visit["conclusion"], visit["marks"], mark["kind"]) == ("pathological", "S3: 1", "S3")
    assert visit["patient_id"] == mark["patient_id"] and "smith" not in str([visit, mark]).lower()
