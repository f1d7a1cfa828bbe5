import csv
from xml.etree import ElementTree

import numpy as np
import soundfile
from PySide6.QtGui import QImage

from pcgviewer.gui.core.exports import run_export
from pcgviewer.io.labels import read_labels
from pcgviewer.visits.summary import AssessmentSummary


def test_labels_and_the_selection(start, heart_file, tmp_path):
    driver, hands = start("exchange")
    driver.open(path := heart_file(rate_hz=16_000))
    assert not driver.workspace.actions["exchange.selection"].isEnabled()
    driver.press("Ctrl+E")
    hands.name_file(tmp_path / "out.TextGrid")
    wanted = [interval[:3] for interval in driver.document.review.segmentation if interval.state]
    assert np.allclose(
        [interval[:3] for interval in read_labels(tmp_path / "out.TextGrid").intervals], wanted, atol=1e-6
    )

    driver.document.select(1.0, 2.5)
    driver.press("Ctrl+Shift+E")
    hands.name_file(tmp_path / "part.v2")
    assert np.array_equal(soundfile.read(tmp_path / "part.v2.wav")[0], soundfile.read(path)[0][16_000:40_000])


def test_the_view_as_a_picture_and_as_a_drawing(start, heart_file, tmp_path):
    driver, hands = start("exchange")
    driver.open(heart_file())
    for name in ("view.png", "view.svg"):
        driver.trigger("exchange.view")
        hands.name_file(tmp_path / name)
    image = QImage(str(tmp_path / "view.png"))
    assert image.width() == 2 * driver.timeline.width()
    row = 2 * driver.timeline.segments.geometry().center().y()
    assert driver.workspace.theme.colours.s1 in {image.pixelColor(x, row).name() for x in range(image.width())}
    drawing = ElementTree.parse(tmp_path / "view.svg").getroot()
    assert {"S1", "S2"} <= {each.text for each in drawing.iterfind(".//{*}text")}
    assert max(len(each.get("points")) for each in drawing.iterfind(".//{*}polyline")) > 5000


def test_measurements_of_a_folder_name_what_could_not_be_read(start, heart_file, tmp_path):
    heart_file("b_AV.wav", heart_rate_bpm=90)
    (tmp_path / "c.wav").write_text("not sound")
    driver, hands = start("assessment", "exchange")
    driver.press("Ctrl+B")
    driver.open(heart_file("a_MV.wav", heart_rate_bpm=60))
    driver.trigger("exchange.measurements")
    hands.fill({"Recordings": "The whole folder (3", "A row for": "Each recording"})
    hands.name_file(tmp_path / "table.csv")
    rows = list(csv.DictReader((tmp_path / "table.csv").read_text().splitlines()))
    assert [(row["record"], round(float(row["heart_rate_bpm"]), -1)) for row in rows] == [("a_MV", 60), ("b_AV", 90)]
    assert {row["machine_outcome"] for row in rows} == {""}
    assert "2 recordings. c.wav is not a sound file" in driver.workspace.banner.texts[0]


def test_an_answer_is_not_blind_once_a_report_has_shown_the_verdict(start, heart_file, tmp_path):
    other = heart_file("1_AV.wav", seed=1)
    driver, hands = start("assessment", "exchange", "report")
    driver.open(heart_file("1_MV.wav"))
    driver.press("Ctrl+P")
    hands.send("Close")
    driver.press("Ctrl+B")
    driver.open(other)
    driver.trigger("assessment.answer.no murmur")
    driver.trigger("assessment.conclude.normal")
    assert driver.document.summary == AssessmentSummary("absent", "normal", blind=False)


def test_a_table_that_excel_holds_is_named_before_the_work(start, tmp_path, hold):
    driver, _ = start()
    run_export(driver.workspace, hold(tmp_path / "table.csv"), lambda _: ["The work was done."])
    driver.settle()
    assert "such as Excel. Close table.csv there, and try again." in driver.said
