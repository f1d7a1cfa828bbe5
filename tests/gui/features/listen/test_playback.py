"""Playback with real keys and clicks, heard through the sound server."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest

from pcgviewer.audio.settings import Listening
from pcgviewer.dsp.resample import resample
from pcgviewer.model.recording import Trace
from pcgviewer.model.segmentation import State
from pcgviewer.synth.murmur import MurmurSound
from tests.sound_server import RATE_HZ, amplitude_at, best_match, tone

pytestmark = pytest.mark.realtime


@pytest.fixture
def driver(start, heart_file):
    driver = start()
    driver.open(heart_file(murmurs=(MurmurSound(),), noise_db=-50, breathing_variation=0))
    driver.playback, driver.player = driver.listen.playback, driver.listen.playback.player
    return driver


def test_space_plays_from_the_cursor_the_view_follows_a_click_seeks_and_space_pauses(driver):
    waveform, axis = driver.timeline.waveform, driver.timeline.axis
    driver.click(driver.timeline.spectrogram, 5.5)
    driver.press("Space")
    driver.wait(lambda: axis.start_s > 0)
    assert axis.start_s <= driver.player.position_s <= axis.end_s
    playhead = QColor(driver.workspace.theme.colours.accent).getRgb()[:3]
    assert (driver.pixels(waveform)[40] == playhead).all(axis=1).any()

    driver.click(driver.timeline.spectrogram, 3.0)
    driver.wait(lambda: 3.2 < driver.player.position_s < 5)
    driver.press("Space")
    assert not driver.playback.playing and 3.2 < driver.document.cursor_s < 5


def test_a_looped_cycle_goes_on_through_an_edit_and_follows_it(driver, server):
    cycle = driver.document.segmentation.cycles[2]
    driver.document.set_cursor(cycle.s2_start_s)
    driver.press("L")
    driver.press("Shift+Space")
    assert (driver.player.passage.start_s, driver.player.passage.end_s) == (cycle.start_s, cycle.end_s)

    driver.drag(driver.timeline.segments, cycle.start_s, cycle.start_s - 0.05)
    heard = server.tap().take(2 * cycle.duration_s, after_s=0.3, pause=driver.pause)
    assert driver.player.passage.start_s == pytest.approx(cycle.start_s - 0.05, abs=0.015)
    assert np.abs(heard[-round(1.1 * cycle.duration_s * RATE_HZ) :]).max() > 0.3

    driver.press("L")
    driver.wait(lambda: not driver.playback.playing)


def test_a_selection_plays_once_and_a_pause_goes_on_where_it_was(driver):
    driver.drag(driver.timeline.spectrogram, 1.0, 2.0)
    driver.press("Space")
    driver.wait(lambda: driver.player.position_s > 1.2)
    driver.press("Space")
    driver.press("Space")
    assert driver.player.position_s > 1.2
    driver.wait(lambda: not driver.playback.playing)
    assert driver.player.position_s == driver.document.selection.end_s


def test_only_diastole_silences_a_systolic_murmur_and_settings_change_nothing_stored(driver, server):
    document, ears = driver.document, server.tap()
    before = document.path.read_bytes(), document.recording.samples.copy(), document.review, document.analysis

    def loudness(phase):
        driver.trigger(f"listen.only_{phase}")
        return ears.take(0.9, after_s=0.4, pause=driver.pause).std()

    driver.trigger("listen.diaphragm")
    driver.press("Ctrl+Up")
    driver.press("Space")
    driver.wait(lambda: driver.player.position_s > 0)
    assert loudness("systole") > 10 * loudness("diastole") > 0
    assert driver.listen.controls.filter_button.text().startswith("Diaphragm, only diastole")
    assert document.path.read_bytes() == before[0] and np.array_equal(document.recording.samples, before[1])
    assert (document.review, document.analysis) == before[2:]


def test_a_segment_and_any_other_trace_play_and_another_recording_stops_them(driver, server, heart_file):
    s1 = driver.document.segmentation.cycles[1].span_s(State.S1)
    driver.document.set_cursor(sum(s1) / 2)
    driver.press("Ctrl+Shift+Space")
    assert (driver.player.passage.start_s, driver.player.passage.end_s) == s1

    driver.press("[")
    driver.workspace.sound.player.play_trace(Trace(tone(300, 8, 0.2, 1000), 1000))
    ears = server.tap()
    driver.wait(lambda: driver.player.position_s > s1[1] + 0.1)
    assert amplitude_at(ears.take(0.4, pause=driver.pause), 300) == pytest.approx(0.2, rel=0.15)
    assert driver.playback.speed == 0.75

    driver.open(heart_file("other.wav"))
    assert not driver.playback.playing and not ears.take(0.2, after_s=0.4, pause=driver.pause).any()


def test_each_of_patidars_traces_is_heard_alone(start, server, heart_file):
    driver = start("methods", segmenter="tqwt", classifier="mfcc-svm", research=True)
    driver.open(heart_file(murmurs=(MurmurSound(level_db=-6, pitch="high"),)))
    driver.press("V")
    driver.settle()
    working, ears = driver.workspace.features["methods"].working, server.tap()
    traces = {title: working.sound(title) for title in working.play_buttons}
    sounds = {title: resample(trace.values, trace.rate_hz, 2000) for title, trace in traces.items()}
    driver.press("L")
    for title, button in working.play_buttons.items():
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)
        driver.wait(lambda: 0 < driver.listen.playback.player.position_s < 3)
        heard = resample(ears.take(2.4, after_s=0.4, pause=driver.pause), RATE_HZ, 2000)
        # Beat by beat, since a busy machine may drop some of the sound.
        match = {name: max(best_match(sound, beat)[1] for beat in np.split(heard, 3)) for name, sound in sounds.items()}
        assert match.pop(title) > 0.75 and max(match.values()) < 0.5


def test_with_no_device_play_says_what_to_do_and_review_goes_on(driver, server):
    server.pull_the_cable()
    driver.press("Space")
    driver.wait(lambda: not driver.playback.playing)
    assert "Plug in headphones" in driver.workspace.banner.texts[-1]
    assert driver.workspace.editing() and driver.document.analysis


def test_filters_are_remembered_and_nonsense_is_not(start):
    first = start()
    for name in ("bell", "notch_60", "small_speaker", "softer"):
        first.trigger(f"listen.{name}")
    first.window.close()
    assert start().listen.preferences.listening == Listening("bell", 60, -3.0, True)

    damaged = {"listen/band": "loud", "listen/mains_hz": 7, "listen/gain_db": float("nan"), "listen/small_speaker": 3}
    assert start(**damaged).listen.preferences.listening == Listening()
