"""Hearing one thing alone. The device is left out: what counts here is what the player is given."""

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from pcgviewer.audio.player import Player
from pcgviewer.gui.core.document import Span
from pcgviewer.model.segmentation import State
from pcgviewer.model.verdict import Finding
from pcgviewer.synth.murmur import MurmurSound


@pytest.fixture
def driver(launch, heart_file, monkeypatch):
    monkeypatch.setattr(Player, "_serve", lambda _: None)
    driver = launch(["listen"], research=True)
    driver.open(heart_file(duration_s=6, murmurs=(MurmurSound(),), noise_db=-50))
    driver.listen = driver.workspace.features["listen"]
    driver.player = driver.listen.playback.player
    return driver


def click(driver, title):
    QTest.mouseClick(driver.listen.focus.buttons[title], Qt.MouseButton.LeftButton)
    driver.settle()


def level_db(samples, rate_hz, cycle, state):
    start_s, end_s = cycle.span_s(state)
    margin_s = 0.2 * (end_s - start_s)
    return 20 * np.log10(samples[round((start_s + margin_s) * rate_hz) : round((end_s - margin_s) * rate_hz)].std())


def changes_db(driver, cycle):
    """Of S1 and of systole, in what is playing."""
    plain, trace = driver.document.recording, driver.player.passage.trace
    heard = np.pad(trace.values, (round(trace.start_s * trace.rate_hz), 0))
    return [
        level_db(heard, trace.rate_hz, cycle, state) - level_db(plain.samples, plain.rate_hz, cycle, state)
        for state in (State.S1, State.SYSTOLE)
    ]


def test_one_click_plays_each_part_alone_and_changes_nothing_else(driver):
    document, cycle = driver.document, driver.document.segmentation.cycles[2]
    before = document.review, document.analysis, document.cursor_s, driver.workspace.analyst.choice

    click(driver, "murmur alone")
    s1_db, systole_db = changes_db(driver, cycle)
    assert s1_db < -12 and systole_db > -3
    click(driver, "heart sounds alone")
    s1_db, systole_db = changes_db(driver, cycle)
    assert s1_db > -3 and systole_db < -15
    assert [title for title, each in driver.listen.focus.buttons.items() if each.isChecked()] == ["heart sounds alone"]

    click(driver, "heart sounds alone")
    assert not driver.player.playing
    assert (document.review, document.analysis, document.cursor_s, driver.workspace.analyst.choice) == before
    driver.press("Space")
    assert driver.player.passage.trace.values is document.recording.samples


def test_the_murmur_alone_follows_a_correction(driver):
    driver.press("J")
    driver.settle()
    cycle = driver.document.segmentation.cycles[2]
    driver.document.select(cycle.start_s, cycle.systole_start_s)
    driver.press("U")
    driver.settle()
    assert changes_db(driver, cycle)[0] > -1


def test_a_finding_is_looped_and_brought_forward_until_the_person_clicks_elsewhere(driver):
    cycles, sound = driver.document.segmentation.cycles, driver.workspace.sound
    finding = Finding("systolic murmur", tuple(cycle.span_s(State.SYSTOLE) for cycle in cycles))
    sound.player.play_finding(finding, Span(cycles[2].start_s, cycles[2].end_s))
    driver.settle()
    passage, (s1_db, systole_db) = driver.player.passage, changes_db(driver, cycles[2])
    assert passage.loop and passage.length_s == pytest.approx(cycles[2].duration_s, abs=0.01)
    assert systole_db > 0 and systole_db - s1_db > 10 and sound.player.finding is finding

    driver.click(driver.timeline.spectrogram, 0.5)
    driver.wait(lambda: sound.player.finding is None)
    assert driver.player.passage.trace.values is driver.document.recording.samples


def test_a_sound_that_is_still_being_prepared_never_plays_once_it_is_stopped(driver):
    driver.trigger("listen.clearest")
    driver.trigger("listen.clearest")
    driver.settle()
    assert not driver.player.playing


def test_what_was_last_heard_is_saved_under_a_name_that_says_how(driver, tmp_path):
    for key in ("[", "Q"):
        driver.press(key)
    driver.settle()
    period_s = driver.player.passage.length_s / 0.75
    driver.press("Space")
    driver.trigger("listen.save_heard")
    driver.window.findChild(QFileDialog).accept()
    driver.settle()
    saved = soundfile.info(tmp_path / "demo_MV (processed - clearest beats, 0.75x speed, wide filter).wav")
    assert saved.duration == pytest.approx(period_s * round(10 / period_s), abs=0.001)


def test_another_segmenter_is_an_undo_step_of_this_recording_unless_it_is_made_the_default(driver, launch, heart_file):
    document, before = driver.document, driver.document.segmentation
    driver.trigger("segmenter.springer")
    driver.settle()
    assert document.review.segmenter.name == "springer" and document.segmentation != before
    assert driver.workspace.analyst.choice.segmenter == "neural"
    driver.press("Ctrl+Z")
    assert (document.review.segmenter.name, document.segmentation) == ("neural", before)
    driver.press("Ctrl+Y")
    driver.open(heart_file("other.wav", seed=1, duration_s=4))
    assert document.review.segmenter.name == "neural"

    driver.trigger("segmenter.springer")
    driver.settle()
    driver.trigger("analysis.default_segmenter")
    driver.window.close()
    assert launch().workspace.analyst.choice.segmenter == "springer"
