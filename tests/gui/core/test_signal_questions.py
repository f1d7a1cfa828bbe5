import shutil
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import scipy.io
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLineEdit

from pcgviewer.model.status import set_flag
from pcgviewer.store.review_file import read_review
from pcgviewer.store.review_names import review_path
from pcgviewer.store.sounds import Sound
from pcgviewer.store.work_store import data_folder
from pcgviewer.synth.heart import Heart, MurmurSound, synthesise
from pcgviewer.visits.clinic import assign

LEFT = Qt.MouseButton.LeftButton
QUICK = {"segmenter": "springer", "classifier": "voting"}


@pytest.fixture(scope="module")
def sound():
    return synthesise(Heart(duration_s=6.0), 0)[0]


def give_rate(driver, text):
    driver.wait(lambda: driver.question)
    field = driver.question.findChild(QLineEdit)
    field.clear()
    assert not driver.question.accept_button.isEnabled()
    QTest.keyClicks(field, text)
    return driver.answer("Open")


def flag(driver):
    assert driver.document.apply("Flag", partial(set_flag, flagged=True)) and driver.workspace.autosave.flush()


def test_a_rate_is_asked_for_once_and_travels_with_the_review(launch, sound, tmp_path):
    np.savetxt(path := tmp_path / "bare.txt", sound.samples, "%.5f")
    driver = launch(["exchange"], QUICK)
    driver.open(path)
    assert "does not state its sample rate" in give_rate(driver, f"{sound.rate_hz:g}")
    assert driver.document.recording.duration_s == 6.0 and f"{sound.rate_hz:g} Hz" in driver.said
    driver.open(path)
    assert not driver.question and driver.document.recording.duration_s == 6.0
    flag(driver)
    assert read_review(review_path(driver.document.path, "Reviewer A")).given_rate_hz == sound.rate_hz

    shutil.rmtree(data_folder("signals"))  # as on another computer
    driver.open(path)
    assert not driver.question and driver.document.review.status == "flagged"

    driver.choose("Change…")
    give_rate(driver, f"{sound.rate_hz / 2:g} Hz")
    assert driver.document.recording.duration_s == 12.0 and not driver.document.editable
    driver.choose("Go back to that")
    assert driver.document.recording.duration_s == 6.0 and driver.document.review.status == "flagged"

    driver.trigger("analysis.signals")
    give_rate(driver, f"{sound.rate_hz * 2:g}")
    driver.choose("Start a new review")
    driver.wait(lambda: driver.document.editable and driver.document.review.log)
    driver.trigger("file.close")
    driver.open(path)
    assert driver.document.recording.duration_s == 3.0 and driver.document.editable
    assert driver.document.review.status != "flagged"
    assert read_review(next(tmp_path.glob("*.kept-1"))).status == "flagged"


def test_the_signal_and_its_rate_are_asked_for_beside_a_preview(launch, sound, tmp_path):
    scipy.io.savemat(path := tmp_path / "two.mat", {"first": sound.samples[:-4000], "second": sound.samples})
    driver = launch(["exchange"], QUICK)
    driver.open(path)
    driver.answer("Cancel")
    driver.choose("Answer…")
    signals = driver.question.list
    assert [signals.topLevelItem(row).text(2) for row in (0, 1)] == ["20,000 samples", "24,000 samples"]
    QTest.mouseClick(signals.viewport(), LEFT, pos=signals.visualItemRect(signals.topLevelItem(1)).center())
    QTest.keyClicks(driver.question.rate, "4000")
    assert signals.topLevelItem(1).text(2) == "6.0 s at 4000 Hz"
    driver.answer("Open")
    assert driver.document.recording.duration_s == 6.0 and "channel 2 (second)" in driver.said
    driver.workspace.analyst.choose_channel(0)
    driver.settle()
    assert driver.document.review.channel == 1 and "another length" in driver.said


def test_a_folder_says_what_it_passed_over_and_takes_a_rate_for_all(launch, sound, tmp_path):
    for name in ("a.npy", "b.npy"):
        np.save(tmp_path / name, sound.samples)
    (tmp_path / "protocol.pdf").write_text("Listen at four sites.")
    driver = launch(["worklist"], QUICK)
    driver.open(tmp_path)
    assert "want of a sample rate: a.npy, b.npy." in driver.said and "no recording: protocol.pdf." in driver.said
    driver.choose("Give their sample rate…")
    give_rate(driver, f"{sound.rate_hz:g}")
    entries = lambda: driver.workspace.features["worklist"].listing.entries  # noqa: E731
    driver.wait(lambda: len(entries()) == 2 and all(entry.result or entry.error for entry in entries()))
    assert [entry.error for entry in entries()] == ["", ""] and entries()[1].duration_s == 6.0
    assert "want of a sample rate" not in driver.said


@pytest.fixture
def two_sites(sound, tmp_path):
    murmur = synthesise(Heart(duration_s=6.0, murmurs=(MurmurSound(),)), 1)[0]
    variables = {"pcg_aortic": sound.samples, "pcg_mitral": murmur.samples, "fs": sound.rate_hz}
    scipy.io.savemat(path := tmp_path / "lesson.mat", variables)
    return path


def test_a_files_heart_sounds_open_as_the_sites_of_the_visit_that_it_was_in(launch, two_sites):
    driver = launch(["worklist", "patient"])
    driver.open(two_sites)
    assert (driver.document.review.site, driver.document.analysis.verdict.murmur) == ("MV", "present")
    assert "also holds heart sound in channel 1 (pcg_aortic)" in driver.said
    driver.workspace.visits.file("Assign", partial(assign, paths=[two_sites], patient_id="A17", day="2024-03-01"))
    driver.settle()
    assert driver.document.apply("Comment", lambda r: replace(r, assessment=replace(r.assessment, comment="Harsh")))
    driver.choose("Signals…")
    driver.answer("Open as one visit")
    driver.wait(lambda: (visit := driver.workspace.visits.visit) and len(visit.takes) == 3)
    visit = driver.workspace.visits.visit
    assert (visit.patient.id, visit.date) == ("A17", "2024-03-01")
    assert [(take.path.name, take.site) for take in visit.counted] == [("lesson_AV.wav", "AV"), ("lesson_MV.wav", "MV")]
    driver.settle()
    reviews = [driver.workspace.visits.review(take.path) for take in visit.counted]
    assert [review.assessment.comment if review else "" for review in reviews] == ["", "Harsh"]
    assert not driver.workspace.navigator.recordings.twins_of(visit.counted[1].path)


def test_a_review_of_one_site_is_not_offered_for_a_file_of_several(launch, sound, two_sites):
    driver = launch([], QUICK)
    for site, variable in (("AV", "pcg_aortic"), ("MV", "pcg_mitral")):
        part = two_sites.with_name(f"other_{site}.wav")
        soundfile.write(part, scipy.io.loadmat(two_sites)[variable].ravel(), round(sound.rate_hz), "FLOAT")
        driver.open(part)
        flag(driver)
    assert Sound(two_sites).samples_sha256 in {Sound(each).samples_sha256 for each in part.parent.glob("*.wav")}
    driver.open(two_sites)
    assert "same sound" not in driver.said


def test_the_site_follows_the_signal_and_a_persons_word_does_not(launch, two_sites):
    driver = launch()
    driver.open(two_sites)
    driver.workspace.analyst.choose_channel(0)
    driver.settle()
    assert driver.document.review.site == "AV" and "The verdict is of channel 1 (pcg_aortic) alone" in driver.said
    assert driver.document.apply("Comment", lambda r: replace(r, assessment=replace(r.assessment, comment="Clear")))
    driver.workspace.analyst.choose_channel(1)
    driver.settle()
    assert (driver.document.review.channel, driver.document.review.site) == (0, "AV")


def test_a_review_made_with_a_given_rate_opens_once_the_file_is_seen_to_state_it(launch, sound, tmp_path):
    path = tmp_path / "scope.csv"
    np.savetxt(path, sound.samples, "%.5f", header="XIncrement,0.00025\nCH1", comments="")
    driver = launch([], QUICK)
    driver.open(path)
    assert driver.document.apply("Flag", lambda review: replace(set_flag(review, True), given_rate_hz=4000.0))
    driver.trigger("file.close")
    driver.open(path)
    assert driver.document.editable and driver.document.review.status == "flagged"
