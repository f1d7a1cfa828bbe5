from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from pcgviewer.model.assessment import Mark
from pcgviewer.store.study_file import STUDY_NAME, read_study


def fill(table, *rows):
    for row, cells in enumerate(rows):
        for column, text in enumerate(cells):
            QTest.mouseClick(
                table.viewport(),
                Qt.MouseButton.LeftButton,
                pos=table.visualRect(table.model().index(row, column)).center(),
            )
            QTest.keyClicks(table.focusWidget(), text)


def test_a_study_is_set_up_in_the_window_and_its_keys_label(launch, heart_file, tmp_path):
    driver = launch(["marks"], research=True)
    driver.open(heart_file())
    feature, document = driver.workspace.features["marks"], driver.document
    driver.trigger("marks.study")
    dialog = driver.question
    QTest.qWaitForWindowActive(dialog)
    fill(dialog.marks, ("Disc & ring", "1"), ("prosthetic click", "2"))
    fill(dialog.questions, ("Quality", "good", "2"), ("", "poor", "9"))
    dialog.accept()
    assert dialog.fault.text() == "The key 2 is given twice."
    dialog.questions.item(0, 2).setText("8")
    dialog.accept()
    study = read_study(tmp_path / STUDY_NAME)
    assert [(each.name, each.key) for each in study.questions[0].options] == [("good", "8"), ("poor", "9")]

    document.select(1.0, 1.3)
    driver.press("Alt+1")
    document.set_cursor(2.0)
    driver.press("Alt+2")
    driver.press("Alt+9")
    assert document.review.marks == (Mark("note", 1.0, 1.3, label="Disc & ring"), Mark("prosthetic click", 2.0, 2.0))
    assert document.review.assessment.choices == (("Quality", "poor"),)
    QApplication.processEvents()
    assert (driver.pixels(feature.lane) == QColor(study.marks[0].colour).getRgb()[:3]).all(axis=2).any()
    chips = feature.labels.questions["Quality"].buttons
    assert chips["poor"].isChecked()
    QTest.mouseClick(chips["poor"], Qt.MouseButton.LeftButton)
    assert document.review.assessment.choices == ()


def test_a_damaged_study_is_named_and_never_written_over(launch, heart_file, tmp_path):
    (tmp_path / STUDY_NAME).write_text("{")
    driver = launch(["marks"], research=True)
    driver.open(heart_file())
    assert "damaged at line 1" in driver.said and not driver.workspace.actions["marks.study"].isEnabled()


def test_a2_p2_and_a_beat_with_no_s2_by_their_keys(launch, heart_file):
    driver = launch(["marks", "measure"], research=True)
    driver.open(heart_file())
    document, table = driver.document, driver.workspace.features["measure"].table
    first, second = document.segmentation.cycles[1:3]
    for key, after_s in (("Shift+O", 0.02), ("Shift+P", 0.06)):
        document.set_cursor(first.s2_start_s + after_s)
        driver.press(key)
    document.set_cursor(second.s2_start_s)
    driver.press("Shift+B")
    driver.settle()
    model, last = table.model(), table.model().columnCount() - 1
    assert not table.isColumnHidden(last) and model.index(1, last).data() == "40"
    assert [model.index(2, column).data() for column in (0, 3, 4)] == ["(3)", "", ""]
