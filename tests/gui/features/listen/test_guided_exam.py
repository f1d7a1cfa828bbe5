"""The exam through the virtual stethoscope, with short takes."""

import time
from datetime import date

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from pcgviewer.dsp.resample import resample
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound
from tests.cli.test_report import text_of
from tests.gui.features.exchange.conftest import Hands
from tests.gui.features.listen.hands import click, go_live, listen_for
from tests.sound_server import RATE_HZ, amplitude_at, brown_noise, tone

pytestmark = pytest.mark.realtime


def heart(seconds):
    recording, _ = synthesise(Heart(duration_s=seconds, heart_rate_bpm=115, murmurs=(MurmurSound(),)))
    return 0.5 * resample(recording.samples, recording.rate_hz, RATE_HZ)


def filed(folder):
    (visit,) = VisitRepository(folder.glob("17*.wav")).clinic.visits.values()
    assert (visit.patient.id, visit.date) == ("17", date.today().isoformat())
    return {take.path.stem: (take.site, take.posture, take.set_aside) for take in visit.takes}


def patient_view(driver, patient="17"):
    driver.wait(driver.workspace.navigator.in_visit_view)
    reading = driver.workspace.features["patient"].page.open_visit
    driver.wait(lambda: reading.draft and not driver.workspace.busy)
    assert reading.visit.patient.id == patient
    return reading


def choose(box, text):
    while box.currentText() != text:
        QTest.keyClick(box, Qt.Key.Key_Down)


def test_a_hands_free_exam_asks_for_a_retake_after_noise_and_ends_in_a_signed_report(
    start, server, folder, monkeypatch
):
    monkeypatch.setattr("pcgviewer.live.hands_free.SHORTEST_TAKE_S", 5)
    monkeypatch.setattr("pcgviewer.live.hands_free.ENOUGH_BEATS", 9)
    driver = go_live(start("worklist", "assessment", "patient", "report"))
    panel, prompt, guide = driver.page.exam, driver.page.prompt, driver.listen.live.guide
    choose(panel.posture, "Sitting")
    QTest.keyClicks(panel.patient, "17\r")
    click(panel.skip_button)
    click(panel.skip_button)
    assert prompt.title.text() == "Tricuspid"

    chest = server.play(heart(40))
    driver.wait(lambda: prompt.title.text() == "Lift the chestpiece. Next: mitral")
    listen_for(driver, 1)
    assert not driver.session.take
    chest.kill()
    driver.wait(lambda: prompt.title.text() == "Mitral")

    chest = server.play(heart(40))
    driver.wait(lambda: driver.session.take)
    chest.kill()
    chest = server.play(brown_noise(30, 0.2))
    driver.wait(lambda: prompt.title.text() == "Retake mitral")
    assert "MV" not in guide.exam.takes and prompt.keep_button.isVisible()
    chest.kill()
    server.play(heart(40))
    driver.wait(lambda: not driver.listen.live.shown())

    assert filed(folder) == {
        "17_TV": ("TV", "sitting", False),
        "17_MV": ("MV", "sitting", True),
        "17_MV_2": ("MV", "sitting", False),
    }
    assert len(list(folder.glob("*.visit.json"))) == 1
    assert panel.patient.text() == "" and guide.exam is None

    reading = patient_view(driver)
    assert [site.take.path.stem for site in reading.draft.sites] == ["17_TV", "17_MV_2"]
    driver.press("Ctrl+8")
    driver.wait(lambda: reading.draft.category == "pathological")
    looked_until = time.monotonic() + 1  # a key that comes at once does not sign
    driver.wait(lambda: time.monotonic() > looked_until)
    driver.press("Ctrl+Return")
    if driver.question:
        driver.answer("Sign anyway")
    driver.wait(lambda: reading.draft and reading.draft.own.signed)
    driver.press("Ctrl+P")
    hands = Hands(driver)
    hands.send("Save PDF…")
    hands.name_file(report := folder.parent / "report.pdf")
    text = text_of(report)
    assert all(words in text for words in ("Signed by Reviewer A", "systolic murmur", "Mitral, sitting"))
    assert "DRAFT" not in text


def test_the_person_overrules_the_check_and_a_bad_retake_displaces_nothing(start, server, folder):
    folder.mkdir()
    (folder / "17_MV.tsv").write_text("notes")
    server.play(brown_noise(60, 0.05))
    driver = go_live(start("worklist"))
    panel, prompt, guide = driver.page.exam, driver.page.prompt, driver.listen.live.guide

    def record(seconds, then):
        driver.press("R")
        assert not panel.skip_button.isEnabled() and not driver.page.devices.input.isEnabled()
        listen_for(driver, seconds)
        driver.press("R")
        driver.wait(lambda: prompt.title.text() == then)

    QTest.mouseClick(panel.hands_free, Qt.MouseButton.LeftButton, pos=panel.hands_free.rect().center() * 0.3)
    for patient in ("../17", "17"):
        assert not guide.exam
        panel.patient.selectAll()
        QTest.keyClicks(panel.patient, patient + "\r")
    record(1.5, "Retake aortic")
    assert "heartbeat" in prompt.advice.text() and not guide.exam.takes
    click(prompt.keep_button)
    assert prompt.title.text() == "Pulmonary"
    click(panel.retake_button)
    record(0.2, "Retake aortic")
    click(panel.skip_button)
    QTest.mouseClick(panel.chest, Qt.MouseButton.LeftButton, pos=panel.chest.position("MV").toPoint())
    record(0.2, "Retake mitral")
    for _ in range(3):
        click(panel.skip_button)
    assert prompt.title.text() == "No good take: pulmonary, tricuspid, mitral"
    assert not driver.page.bar.record_button.isEnabled()
    click(panel.finish_button)
    driver.wait(lambda: not driver.listen.live.shown())

    assert filed(folder) == {
        "17_AV": ("AV", None, False),
        "17_AV_2": ("AV", None, True),
        "17_MV_2": ("MV", None, False),
    }
    assert (folder / "17_MV.tsv").read_text() == "notes"


def test_what_is_kept_is_filed_with_its_site_and_posture_beside_the_earlier_take(start, server, folder):
    server.play(tone(80, 60) * np.resize(np.hanning(RATE_HZ // 2), 60 * RATE_HZ))
    driver = start("worklist", "patient")
    for again in (False, True):
        panel = go_live(driver).page.exam
        assert panel.patient.text() == ""
        click(panel.again_button) if again else QTest.keyClicks(panel.patient, "17")
        choose(panel.site, "Erb's point")
        choose(panel.posture, "Leaning forward")
        listen_for(driver, 0.3)
        click(driver.page.bar.keep_button)
        assert len(patient_view(driver).draft.sites) == 1 + again
    assert filed(folder) == dict.fromkeys(("17_Erb", "17_Erb_2"), ("Erb", "leaning forward", False))


def test_keep_holds_nothing_from_before_the_patient_changed(start, server, folder):
    first = server.play(tone(200, 60))
    driver = go_live(start("worklist", "patient"))
    QTest.keyClicks(driver.page.exam.patient, "17")
    listen_for(driver, 1.5)
    first.kill()
    server.play(tone(600, 60))
    listen_for(driver, 1)
    driver.page.exam.patient.setText("18")
    driver.trigger("listen.keep")
    assert "Nothing has been heard since" in driver.workspace.banner.texts[0]
    listen_for(driver, 1)
    click(driver.page.bar.keep_button)
    patient_view(driver, "18")
    ((samples, rate_hz),) = map(soundfile.read, folder.glob("*.wav"))
    assert amplitude_at(samples, 200, rate_hz) < 0.002 < 0.09 < amplitude_at(samples, 600, rate_hz)


def test_a_frozen_trace_stays_with_its_patient_and_an_exam_ends_the_freeze(start, server, folder):
    server.play(tone(200, 60))
    driver = go_live(start("worklist", "patient"))
    driver.page.exam.patient.setText("17")
    listen_for(driver, 1)
    driver.trigger("listen.freeze")
    driver.page.exam.patient.setText("18")
    click(driver.page.bar.keep_button)
    patient_view(driver, "17")

    go_live(driver).page.exam.patient.setText("18")
    listen_for(driver, 0.5)
    driver.trigger("listen.freeze")
    click(driver.page.exam.start_button)
    assert driver.listen.live.guide.exam and driver.listen.live.freeze.frozen is None
