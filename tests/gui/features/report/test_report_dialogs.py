import csv
from functools import partial

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QPlainTextEdit

from pcgviewer.model.assessment import Mark
from pcgviewer.model.marks import add_mark
from tests.cli.test_report import text_of
from tests.gui.features.exchange.conftest import SETTINGS, Hands
from tests.visit_rig import Rig


def test_a_colleagues_signed_visit_is_printed_and_exported(launch, heart_file, tmp_path):
    paths = [heart_file(name, seed) for seed, name in enumerate(("smith apex.wav", "Aortic_SMITH.wav"))]
    rig = Rig(paths, "Reviewer B")
    rig.edit(paths[0], partial(add_mark, mark=Mark("S3", 1, 1)))
    rig.sign(paths[0], category="pathological")
    driver = launch(["report", "worklist"], SETTINGS)
    hands = Hands(driver)
    driver.open(paths[0])

    def report(institution, answers):
        driver.trigger("report.pdf")
        QTest.keyClicks(hands.dialog().findChild(QPlainTextEdit), institution)
        hands.fill({"Save as": "One PDF", **answers})
        hands.name_file(out := tmp_path / f"{len(answers)}.pdf")
        return text_of(out, "-l", 1)

    def table(name, answers):
        driver.trigger(f"report.{name}")
        hands.fill({"Work of": "Reviewer B", **answers})
        hands.name_file(out := tmp_path / f"{name}.csv")
        return list(csv.DictReader(out.read_text("utf-8").splitlines()))

    assert "DRAFT" in report("Heart Unit", {})
    text = report("", {"Work of": "Reviewer B"})
    assert all(words in text for words in ("Heart Unit", "Signed by Reviewer B", "S3 at the apex", "Aortic", "Mitral"))
    (visit,), (mark,) = (table(name, {"De-identify": True}) for name in ("visits", "marks"))
    assert (visit["conclusion"], visit["marks"], mark["kind"]) == ("pathological", "S3: 1", "S3")
    assert visit["patient_id"] == mark["patient_id"] and "smith" not in str([visit, mark]).lower()


def test_the_folder_is_saved_as_a_pdf_for_each_visit_and_replaces_nothing(launch, heart_file, tmp_path_factory):
    paths = [heart_file(name, seed) for seed, name in enumerate(("1_AV.wav", "1_MV.wav", "2_MV.wav"))]
    driver, out = launch(["report", "worklist"], SETTINGS), tmp_path_factory.mktemp("out")
    hands = Hands(driver)
    driver.open(paths[0].parent)
    for _ in range(2):
        driver.trigger("report.pdf")
        hands.fill()
        hands.name_file(out)
    first, second = (sorted(folder.iterdir()) for folder in out.iterdir())
    assert [each.name for each in first] == [each.name for each in second] == ["1_report.pdf", "2_report.pdf"]
    assert "1_AV.wav" in text_of(first[0]) and "2_MV.wav" not in text_of(first[0])
