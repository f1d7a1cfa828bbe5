"""The live page with real keys and clicks, on a stethoscope that the sound server provides."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLineEdit

import pcgviewer
from pcgviewer import wording
from pcgviewer.audio.growing_wav import GrowingWav
from pcgviewer.audio.messages import Source
from pcgviewer.audio.recovery import Note, interrupted_recordings
from pcgviewer.dsp.resample import resample
from pcgviewer.gui.features.listen.exam_prompt import WHERE_TO_SWITCH_OFF
from pcgviewer.methods.protocols import SoundReport
from pcgviewer.methods.registry import EngineChoice, load_engine
from pcgviewer.model.segmentation import State
from pcgviewer.synth.murmur import MurmurSound
from tests.gui.features.listen.hands import banner_button, click, go_live, listen_for
from tests.sound_server import RATE_HZ, amplitude_at, best_match, tone

pytestmark = pytest.mark.realtime


def share_of(colour, pixels):
    return (np.abs(pixels - QColor(colour).getRgb()[:3]).max(axis=2) < 40).mean()


def onsets_s(segmentation, state):
    return np.array([each.start_s for each in segmentation if each.state is state])


def test_a_murmur_recorded_through_the_window_matches_its_file(start, server, heart_file, folder):
    murmur_file = heart_file(duration_s=14, heart_rate_bpm=100, murmurs=(MurmurSound(),))
    source = pcgviewer.read_recording(murmur_file)
    expected = pcgviewer.analyze(source)
    driver = go_live(start())
    page, colours = driver.page, driver.workspace.theme.colours

    click(page.bar.record_button)
    driver.wait(lambda: any(folder.iterdir()) and driver.session.status.up_to_s)
    patient = server.play(murmur_file)
    driver.wait(lambda: page.verdict.headline.text() != "Not yet" or patient.poll() is not None)
    assert "systolic murmur" in page.verdict.headline.text().lower()
    assert "Good signal" in page.signal.light.text()
    assert float(page.signal.heart_rate.text()) == pytest.approx(expected.heart_rate_bpm, rel=0.1)
    assert page.bar.meter.level_db > -40
    assert min(share_of(each, driver.pixels(page.plots.segments)) for each in (colours.s1, colours.s2)) > 0.03
    assert share_of(colours.signal, driver.pixels(page.plots.waveform)) > 0.005
    assert share_of(colours.series[0], driver.pixels(page.plots.envelope)) > 0.001
    assert share_of(colours.plot, driver.pixels(page.plots.spectrogram)) < 0.85

    driver.wait(lambda: patient.poll() is not None)
    listen_for(driver, 0.2)
    click(page.bar.record_button)
    driver.wait(lambda: driver.document.analysis and driver.workspace.viewing())

    samples, rate_hz = soundfile.read(driver.document.path)
    lag, correlation = best_match(samples, resample(source.samples, source.rate_hz, rate_hz))
    assert correlation >= 0.99
    for state in (State.S1, State.S2):
        wanted_s, found_s = onsets_s(expected.segmentation, state), onsets_s(driver.document.segmentation, state)
        matched = np.sum(np.abs(wanted_s[:, None] - (found_s - lag / rate_hz)).min(axis=1) < 0.04)
        assert 2 * matched / (len(wanted_s) + len(found_s)) >= 0.95
    verdict = driver.document.analysis.verdict
    assert (verdict.murmur, verdict.phase, verdict.outcome) == (
        "present",
        expected.verdict.phase,
        expected.verdict.outcome,
    )
    assert driver.session.stethoscope is None and not interrupted_recordings()


def test_monitoring_starts_muted_uses_the_toolbar_and_the_last_seconds_can_be_kept(start, server):
    server.play(tone(80, 30) + tone(600, 30))
    driver, ears = go_live(start()), server.tap()
    assert "headphones" in driver.page.bar.monitor_words.text()
    assert not ears.take(0.2, pause=driver.pause).any()

    click(driver.page.bar.monitor_button)
    driver.trigger("listen.bell")
    driver.wait(lambda: np.abs(ears.since()).max() > 0.08)
    heard = ears.take(0.4, pause=driver.pause)
    assert amplitude_at(heard, 80) > 10 * amplitude_at(heard, 600)

    heard_s = driver.session.stethoscope.captured_s
    driver.press("K")
    driver.wait(driver.workspace.viewing)
    kept = driver.document.recording
    assert kept.duration_s > heard_s - 0.001
    assert amplitude_at(kept.samples, 600, kept.rate_hz) == pytest.approx(0.1, rel=0.05)

    go_live(driver)
    assert not driver.session.monitoring and not ears.take(0.2, pause=driver.pause).any()


def test_a_pulled_cable_keeps_the_recording_and_replugging_needs_no_restart(start, server):
    server.play(tone(80, 30))
    driver = go_live(start())
    driver.press("R")
    listen_for(driver, 1.2)
    server.pull_the_cable()
    driver.wait(driver.workspace.viewing)
    assert driver.document.recording.duration_s > 1
    assert sum("Check its cable" in text for text in driver.workspace.banner.texts) == 1

    driver.press("Ctrl+L")
    driver.wait(lambda: any("There is no audio input" in text for text in driver.workspace.banner.texts))
    server.plug_in()
    click(banner_button(driver, "Try again"))
    driver.wait(lambda: "Allow pcgviewer to use the microphone" in driver.page.signal.advice.text())
    assert not any("cable" in text or "no audio input" in text for text in driver.workspace.banner.texts)
    server.play(np.sign(tone(80, 5)))
    driver.wait(lambda: driver.page.bar.clipping.text() == "Clipping")


def test_devices_are_chosen_and_remembered_and_quitting_finishes_a_recording(start, server, folder):
    driver = go_live(start())
    bar = driver.page.devices
    driver.wait(lambda: bar.input.count() > 1)
    first_input, first_output = bar.input.itemText(1), bar.output.itemText(1)
    for box in (bar.input, bar.output, bar.channel):
        driver.wait(lambda: driver.session.live and bar.channel.count() > 1)
        QTest.keyClick(box, Qt.Key.Key_Down)
    driver.wait(lambda: driver.session.live)
    server.play(np.column_stack((np.zeros(30 * RATE_HZ), tone(80, 30))))
    driver.wait(lambda: driver.page.bar.meter.level_db > -21)
    controls = [each for kind in (QAbstractButton, QComboBox, QLineEdit) for each in driver.page.findChildren(kind)]
    assert all(each.toolTip() and each.accessibleName() for each in controls if each.isVisible())

    driver.press("R")
    listen_for(driver, 0.5)
    process = driver.session.stethoscope.process
    driver.window.close()
    assert not process.is_alive()
    assert soundfile.info(next(folder.iterdir())).duration > 0.4

    preferences = start().listen.preferences
    assert (preferences.source, preferences.output) == (Source(first_input, 1), first_output)


def test_blind_mode_hides_the_provisional_verdict(start):
    driver = start("assessment", **{"review/blind": True})
    driver.press("Ctrl+L")
    assert driver.listen.live.page.verdict.headline.text() == "Hidden"


def test_a_signal_warning_is_shown_with_what_to_switch_off(start, server, heart_file, monkeypatch):
    class GainControlled:
        def check(self, recording, cycles):
            return SoundReport(True, ("gain control",))

    monkeypatch.setattr(EngineChoice, "load", lambda *_: replace(load_engine(), sound_check=GainControlled()))
    driver = go_live(start())
    strip = driver.page.warnings
    assert not strip.isVisible()
    server.play(heart_file(duration_s=40, heart_rate_bpm=130))
    driver.wait(strip.isVisible)
    assert strip.words.text().splitlines() == [wording.SIGNAL_WARNINGS["gain control"], WHERE_TO_SWITCH_OFF]
    assert driver.page.verdict.headline.text() != "No abnormal sound detected"
    assert "Good signal" not in driver.page.signal.light.text()


def test_the_next_start_offers_a_recording_that_was_cut_short_and_shows_its_gaps(start, tmp_path):
    wav, note = GrowingWav(tmp_path / "cut.wav", 8000), Note(tmp_path / "cut.wav")
    wav.append(tone(80, 3, rate_hz=8000))
    note.add_gaps([(1.0, 1.5)])
    wav.close()
    note.close(keep=True)

    driver = start()
    driver.wait(lambda: "cut short" in driver.workspace.banner.texts[0])
    click(banner_button(driver, "Open"))
    driver.wait(driver.workspace.viewing)
    assert driver.document.path == wav.path and not interrupted_recordings()
    assert any("Input was lost while this was recorded, at 1.0 s" in text for text in driver.workspace.banner.texts)
    assert share_of(driver.workspace.theme.colours.danger, driver.pixels(driver.timeline.waveform)) > 0.001


def test_the_live_page_does_not_bear_the_name_of_the_patient_under_review(start, heart_file):
    driver = start("worklist")
    driver.workspace.open_paths([heart_file("17_AV.wav"), heart_file("17_MV.wav")])
    driver.settle()
    for title, listed in (("Live", False), ("17_AV.wav", True)):
        driver.press("Ctrl+L")
        assert (driver.window.windowTitle(), driver.workspace.panes.left.isVisible()) == (
            f"{title} – pcgviewer",
            listed,
        )
