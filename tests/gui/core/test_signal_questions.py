import shutil
from functools import partial

import numpy as np
import pytest
import scipy.io
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QComboBox, QLineEdit

from pcgviewer.model.status import set_flag
from pcgviewer.store.review_file import read_review
from pcgviewer.store.review_names import review_path
from pcgviewer.store.work_store import data_folder
from pcgviewer.synth.heart import Heart, synthesise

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


def test_the_signal_is_asked_for_and_then_its_rate(launch, sound, tmp_path):
    scipy.io.savemat(path := tmp_path / "two.mat", {"first": sound.samples[:-4000], "second": sound.samples})
    driver = launch(["exchange"], QUICK)
    driver.open(path)
    driver.answer("Cancel")
    driver.choose("Answer…")
    driver.question.findChild(QComboBox).setCurrentIndex(1)
    assert "1 first, 2 second" in driver.answer("Open")
    give_rate(driver, f"{sound.rate_hz:g}")
    assert driver.document.recording.duration_s == 6.0 and "signal 2 of 2" in driver.said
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
