"""The list as a researcher uses it, recording by recording."""

import shutil
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from pcgviewer.model.verdict import Verdict
from pcgviewer.store.review_file import read_review
from pcgviewer.store.review_names import review_path
from pcgviewer.synth.murmur import MurmurSound
from pcgviewer.visits.history import REOPENED
from pcgviewer.worklist.entry import Result

FEATURES = ["worklist", "assessment", "patient"]


@pytest.fixture
def folder(heart_file, tmp_path):
    heart_file("1_AV.wav", 1)
    heart_file("1_MV.wav", 2, murmurs=(MurmurSound(level_db=-3),))
    heart_file("2_AV.wav", 3)
    (tmp_path / "._1_AV.wav").write_text("stray")
    return tmp_path


def opened(launch, path, **settings):
    driver = launch(FEATURES, settings, research=True)
    driver.worklist = driver.workspace.features["worklist"]
    driver.panel = driver.worklist.panel
    driver.open(path) if path else driver.workspace.started_empty.emit()
    rest(driver)
    return driver


def rest(driver):
    driver.wait(lambda: not driver.workspace.busy and not driver.worklist.listing.busy)


def rows(driver):
    return [driver.panel.model.index(row).data() for row in range(driver.panel.model.rowCount())]


def listed(driver):
    return [row.split(".wav")[0] for row in rows(driver) if not row.startswith("Patient")]


def click_row(driver, start):
    view = driver.panel.view
    index = view.model().index(next(n for n, row in enumerate(rows(driver)) if row.startswith(start)))
    QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=view.visualRect(index).center())
    rest(driver)


def press(driver, *keys):
    for each in keys:
        driver.press(each)
        rest(driver)


def test_a_folder_fills_in_and_blind_mode_hides_it(launch, folder):
    (folder / "3_AV.wav").write_text("<html>Not found</html>")
    driver = opened(launch, folder)
    assert listed(driver) == ["1_AV", "1_MV", "2_AV", "3_AV"]
    assert all("0:08, new" in row and "Doubt: " in row for row in rows(driver)[1:3])
    assert "murmur" in rows(driver)[2].casefold()
    assert "web page" in rows(driver)[-1]
    shown = driver.pixels(driver.panel.view)

    press(driver, "Ctrl+B")
    assert "murmur" not in " ".join(rows(driver)).casefold()
    assert (driver.pixels(driver.panel.view) != shown).any()
    press(driver, "PgDown", "Ctrl+2")
    assert driver.document.review.log[-1].what.endswith("shown before)")  # in the list, though never opened
    press(driver, "P")
    assert all("Hidden" in card.state.text() for card in driver.workspace.features["patient"].page.sites.rows)
    press(driver, "Return")
    assert driver.workspace.viewing()


def test_sign_off_goes_to_the_next_that_needs_work(launch, folder, analysis_in_this_process):
    driver = opened(launch, folder)
    press(driver, "PgDown", "F", "PgUp", "Ctrl+2")
    driver.press("Ctrl+Return")
    driver.settle()
    assert driver.document.path.name == "2_AV.wav"  # past the flagged one
    assert driver.document.segmentation.cycles
    assert read_review(review_path(folder / "1_AV.wav", "Reviewer A")).status == "signed off"
    press(driver, "Ctrl+2", "F12")
    assert driver.workspace.banner.texts == ["The list is done. Not signed off: 1 flagged."]
    assert driver.panel.footer.tally.text() == "0 of 2 visits signed by Reviewer A\n2 of 3 recordings signed off"

    click_row(driver, "1_AV")
    press(driver, "Ctrl+1")
    assert "in progress" in rows(driver)[1]
    assert REOPENED in [entry.what for entry in driver.document.review.log]


def test_sorted_by_doubt_the_next_is_the_most_doubtful_that_is_left(
    launch, folder, heart_file, analysis_in_this_process
):
    heart_file("3_AV.wav")
    driver = opened(launch, folder)
    entries, headings = driver.worklist.listing.entries, driver.panel.headings
    for index, doubt in enumerate((0.3, 0.2, 0.1, 0.9)):
        entries[index] = replace(entries[index], result=Result(Verdict(), doubt))
    QTest.mouseClick(headings, Qt.MouseButton.LeftButton, pos=QPoint(headings.columns.doubt + 5, 5))
    assert listed(driver) == ["3_AV", "1_AV", "1_MV", "2_AV"]
    for expected in ("1_MV", "3_AV", "2_AV"):
        press(driver, "Ctrl+2", "Ctrl+Return")
        assert driver.document.path.stem == expected
    assert driver.panel.footer.tally.text().startswith("3 of 4 recordings signed off")


def test_a_recording_that_changed_after_it_was_read_ahead_is_read_again(
    launch, folder, heart_file, analysis_in_this_process
):
    driver = opened(launch, folder)
    heart_file("1_MV.wav", duration_s=5.0)
    press(driver, "PgDown")
    assert driver.document.recording.duration_s == 5


def test_an_unreadable_recording_does_not_block_the_way(launch, folder, analysis_in_this_process):
    for name in ("0_AV.wav", "1_PV.wav"):
        (folder / name).touch()
    driver = opened(launch, folder)
    assert (driver.document.path.name, driver.window.focusWidget()) == ("1_AV.wav", driver.timeline)
    press(driver, "PgDown")
    assert driver.document.recording is None
    assert "empty" in driver.workspace.panes.page.line.text()
    press(driver, "PgDown")
    assert driver.document.path.name == "1_MV.wav"


def test_the_program_reopens_where_it_was_left(launch, folder, analysis_in_this_process):
    driver = opened(launch, folder)
    press(driver, "Ctrl+2", "Ctrl+Return")
    driver.timeline.axis.set_range(2.0, 5.0)
    driver.window.close()

    driver = opened(launch, None)
    assert driver.document.path.name == "1_MV.wav"
    assert (driver.timeline.axis.start_s, driver.timeline.axis.end_s) == (2, 5)
    assert "signed off" in rows(driver)[1]
    driver.workspace.naming.work_as("Reviewer B")
    rest(driver)
    assert driver.panel.footer.tally.text() == "0 of 2 visits signed by Reviewer B\n0 of 3 recordings signed off"


@pytest.mark.parametrize("places", [[[["/no/such/folder"], "x", [0.0, 1.0, 0.0]]], [7, [[1], "x", []]]])
def test_a_place_that_is_gone_or_garbled_is_forgotten_quietly(launch, places):
    driver = opened(launch, None, **{"worklist/places": places})
    assert (driver.document.recording, driver.workspace.banner.texts) == (None, [])


def test_search_and_filter_from_the_keyboard(launch, folder, analysis_in_this_process):
    driver = opened(launch, folder)
    press(driver, "Ctrl+F")
    QTest.keyClicks(driver.window.focusWidget(), "mitral")
    assert listed(driver) == ["1_MV"]
    press(driver, "Return", "F", "Ctrl+F", "Esc")
    assert (driver.document.path.name, len(listed(driver))) == ("1_MV.wav", 3)
    driver.panel.filter.setCurrentText("Flagged")
    assert listed(driver) == ["1_MV"]


def test_the_analysis_can_be_cancelled_and_resumed(launch, folder):
    driver = launch(FEATURES)
    worklist = driver.worklist = driver.workspace.features["worklist"]
    worklist.browser.listed.connect(lambda: QTest.mouseClick(worklist.panel.footer.pause, Qt.MouseButton.LeftButton))
    driver.open(folder)
    rest(driver)
    assert (worklist.panel.footer.analysing.text(), worklist.panel.footer.pause.text()) == ("2 not analysed", "Resume")
    QTest.mouseClick(worklist.panel.footer.pause, Qt.MouseButton.LeftButton)
    rest(driver)
    assert all(entry.result for entry in worklist.listing.entries)
    assert not worklist.panel.footer.pause.isVisible()


def test_a_published_patient_with_all_sites_together(launch, data, tmp_path, analysis_in_this_process):
    for path in (data / "formats" / "as_published").glob("33151*"):
        shutil.copy(path, tmp_path)
    driver = opened(launch, tmp_path / "33151.txt")
    assert listed(driver) == ["33151_AV", "33151_PV", "33151_TV", "33151_MV"]
    click_row(driver, "Patient 33151")
    page = driver.workspace.features["patient"].page
    assert page.header.facts.whole == "Child  ·  Female"
    assert [card.title.whole for card in page.sites.rows] == ["Aortic", "Pulmonary", "Tricuspid", "Mitral"]
    QTest.mouseClick(page.sites.rows[2].title, Qt.MouseButton.LeftButton)
    QTest.mouseClick(page.chosen_bar.open, Qt.MouseButton.LeftButton)
    rest(driver)
    assert (driver.document.path.name, driver.workspace.viewing()) == ("33151_TV.wav", True)


def test_the_list_survives_a_bad_file_and_takes_in_a_new_recording(
    launch, folder, heart_file, analysis_in_this_process
):
    driver = opened(launch, folder)
    driver.open(folder.parent / "missing.wav")
    driver.open(heart_file("3_TV.wav"))
    rest(driver)
    assert (listed(driver), driver.document.path.name) == (["1_AV", "1_MV", "2_AV", "3_TV"], "3_TV.wav")
    assert driver.panel.view.currentIndex().data().startswith("3_TV")


def test_one_file_needs_no_list_and_an_empty_folder_says_so(launch, folder):
    driver = opened(launch, folder / "1_MV.wav")
    assert not driver.panel.isVisible()
    (folder / "none").mkdir()
    driver.open(folder / "none")
    assert "no recordings" in driver.workspace.banner.texts[0]
    press(driver, "P")
    assert len(driver.workspace.features["patient"].page.sites.rows) == 2
