import shutil
from functools import partial
from pathlib import Path

import pytest

from pcgviewer.io.labels import read_labels
from pcgviewer.model.edits import relabel
from pcgviewer.model.segmentation import State


def labelled(driver):
    return [interval[:3] for interval in driver.document.review.segmentation if interval.state]


@pytest.fixture
def clean(data):
    return [interval[:3] for interval in read_labels(data / "formats/labels/clean.tsv").intervals]


def test_labels_beside_a_recording_are_offered_and_import_is_one_undo_step(start, circor_file, data, clean):
    shutil.copy(data / "formats/labels/praat_utf16.TextGrid", circor_file.with_suffix(".TextGrid"))
    circor_file.with_suffix(".txt").write_text("Recorded supine.\n")
    driver, hands = start("exchange")
    driver.open(circor_file)
    proposal = driver.document.review.segmentation
    assert driver.workspace.banner.texts == ["There are labels for this recording in 33151_MV.TextGrid."]

    hands.click_banner("Import")
    hands.fill()
    assert labelled(driver) == clean and driver.document.review.segmentation.cycles[1].checked
    assert [mark.text for mark in driver.document.review.marks] == ['souffle "râpeux" → aisselle']
    driver.press("Ctrl+Z")
    assert (driver.document.review.segmentation, driver.document.review.marks) == (proposal, ())
    driver.open(circor_file)
    assert driver.workspace.banner.texts == []


def test_unknown_words_and_units_are_asked_about_and_faulty_rows_named(start, circor_file, tmp_path, clean):
    words = {1: "lub", 2: "", 3: "dub", 4: ""}
    rows = [f"{a * 4000:.0f};{b * 4000:.0f};{words[state]}" for a, b, state in clean if words[state]]
    (tmp_path / "other.csv").write_text("\n".join([*rows, "oops;12;lub"]))
    driver, hands = start("exchange")
    driver.open(circor_file)
    driver.press("Ctrl+I")
    hands.name_file(tmp_path / "other.csv")
    assert not hands.dialog().accept_button.isEnabled()
    hands.fill({"'lub'": "S1", "'dub'": "S2"})
    driver.settle()
    assert "milliseconds or samples" in hands.words()
    hands.fill({"Unit": "Samples at 4000 Hz: the labels end at 7.9 s"})
    driver.settle()
    hands.fill()
    assert labelled(driver) == [pytest.approx(interval, abs=2e-4) for interval in clean]
    assert f"line {len(rows) + 1}: 'oops' is not a time" in driver.workspace.banner.texts[0]


def test_corrections_are_replaced_only_on_consent_and_kept_where_the_file_has_nothing(start, circor_file, data):
    driver, hands = start("exchange")
    driver.open(circor_file)
    for span_s in ((0.0, 0.2), (2.3, 2.5)):
        driver.document.apply("Mark", partial(relabel, start_s=span_s[0], end_s=span_s[1], state=State.UNUSABLE))
    driver.workspace.open_paths([data / "formats/labels/audacity.txt"])
    hands.click_banner("Import")
    assert "1 interval that you set" in hands.words() and (2.3, 2.5, State.UNUSABLE) in labelled(driver)
    hands.fill()
    assert [each for each in labelled(driver) if each[2] == State.UNUSABLE] == [(0.0, 0.2, State.UNUSABLE)]


def test_a_question_does_not_outlive_its_recording(start, heart_file, tmp_path):
    (tmp_path / "words.csv").write_text("0.5,0.6,lub\n")
    driver, hands = start("exchange")
    driver.open(heart_file("a.wav"))
    driver.workspace.features["exchange"].import_file(tmp_path / "words.csv")
    form = hands.dialog()
    closed = []
    form.rejected.connect(lambda: closed.append(True))
    driver.open(heart_file("b.wav"))
    assert closed and not driver.document.review.log


def test_opening_a_label_file_brings_up_its_recording(start, data, tmp_path):
    for path in (data / "formats/as_published").glob("a0002*"):
        shutil.copy(path, tmp_path)
    driver, hands = start("exchange")
    driver.open(tmp_path / "a0002_StateAns.mat")
    hands.click_banner("Import")
    hands.fill()
    assert driver.document.path.name == "a0002.wav" and len(labelled(driver)) == 109
    driver.open(tmp_path / "a0002.dat")
    assert driver.document.path.name == "a0002.hea" and driver.document.recording.ecg is not None


@pytest.mark.parametrize("name", ["regions_as_loops.wav", "state_per_sample.mat"])
def test_a_recording_offers_the_labels_that_it_holds(start, data, tmp_path, clean, name):
    driver, hands = start("exchange")
    driver.open(Path(shutil.copy(data / "formats/lab/labels" / name, tmp_path)))
    hands.click_banner("Import")
    hands.fill()
    assert labelled(driver) == [pytest.approx(interval, abs=1e-3) for interval in clean]


def test_the_labs_label_files_are_imported_with_no_question(start, circor_file, data, clean):
    driver, hands = start("exchange")
    driver.open(circor_file)
    for path in (data / "formats/lab/labels").iterdir():
        driver.press("Ctrl+I")
        hands.name_file(path)
        hands.fill()
        assert labelled(driver) == [pytest.approx(interval, abs=1e-3) for interval in clean], path.name
        driver.press("Ctrl+Z")
