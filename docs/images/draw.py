"""Draws the manual's pictures from synthetic recordings: ``python -m docs.images.draw [NAME...]``.

It needs Xvfb or a display, ``pdftoppm`` for the report, and the virtual stethoscope for the live page.
"""

import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import soundfile
from PySide6.QtWidgets import QToolButton

from pcgviewer.dsp.resample import resample
from pcgviewer.gui.report.pages import write_report
from pcgviewer.io.signals.audio_stream import SYNTHETIC_COMMENT
from pcgviewer.io.signals.demo import DEMO, write_demo
from pcgviewer.methods.registry import DEFAULT_CLASSIFIER, DEFAULT_SEGMENTER
from pcgviewer.model import edits
from pcgviewer.model.assessment import LEVINE_SCALE, HeardMurmur
from pcgviewer.model.recording import Trace
from pcgviewer.model.segmentation import State
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound
from pcgviewer.visits.clinic import change_details
from pcgviewer.visits.work import on_clinic
from tests.benchmarks.window_rig import private_folder, show_window
from tests.gui.conftest import Driver
from tests.sound_server import RATE_HZ, running
from tests.visit_rig import Rig, hearing

HERE = Path(__file__).resolve().parent
SIZE = (1366, 820)
MURMUR_LEVELS_DB = {"AV": -20, "PV": -16, "TV": -11, "MV": -6}


def save(driver, name, widget=None):
    workspace = driver.workspace
    driver.wait(
        lambda: not (workspace.tasks.busy() or workspace.features["worklist"].busy or workspace.autosave.unsaved), 600
    )
    workspace.status.clearMessage()
    workspace.timeline.hovered.emit(None)
    assert (widget or driver.window).grab().save(str(HERE / f"{name}.png"), quality=0)  # for a PNG, the smallest
    print(f"{name}.png", flush=True)


def mark_the_murmur(driver, grade):
    driver.document.select(*driver.document.segmentation.cycles[1].span_s(State.SYSTOLE))
    for action in ("marks.mark_murmur", "marks.repeat", "assessment.accept"):
        driver.trigger(action)
    driver.workspace.features["assessment"].panel.describe(0, "grade", grade)
    driver.document.set_cursor(0)


def demo(driver, folder):
    driver.workspace.open_paths(write_demo(folder))
    save(driver, "demo")


def correcting(driver, folder):
    paths = write_demo(folder)
    driver.workspace.open_paths(paths)
    driver.settle()
    driver.open(paths[-1])
    document, timeline = driver.document, driver.timeline
    document.select(*DEMO[paths[-1].stem].artefacts_s[0])
    driver.trigger("segments.label_unusable")
    timeline.axis.set_range(3.3, 8.1)
    driver.settle()
    end_s = next(cycle.diastole_start_s for cycle in document.segmentation.cycles if cycle.start_s > 3.5)
    driver.drag(timeline.segments, end_s, end_s + 0.03)
    save(driver, "correcting")


def reviewing(driver, folder):
    workspace, document, features = driver.workspace, driver.document, driver.workspace.features
    write_clinic(folder)
    driver.open(folder)
    for grade in (None, None, None, None, 1, "flag", 2):
        if grade == "flag":
            driver.trigger("worklist.flag")
        elif grade:
            driver.trigger("assessment.accept")
            features["assessment"].panel.describe(0, "grade", grade)
        driver.trigger("worklist.next" if grade == "flag" else "assessment.accept_and_sign_off")
        driver.settle()
    mark_the_murmur(driver, 3)
    workspace.panes.show_tab(features["measure"].beat)
    save(driver, "reviewing")

    cycles = document.segmentation.cycles
    document.replace_recording(replace(document.recording, ecg=sketch_ecg(document.recording, cycles)))
    workspace.panes.show_tab(features["measure"].table)
    driver.trigger("measure.calipers")
    driver.settle()
    waveform, (start_s, end_s) = driver.timeline.waveform, cycles[3].span_s(State.SYSTOLE)
    driver.drag(driver.timeline.spectrogram, (start_s, 80), (end_s, 420))
    driver.drag(waveform, (cycles[1].start_s, 0.6 * waveform.high), (cycles[2].start_s, 0.6 * waveform.high))
    save(driver, "reviewing-measure")
    driver.trigger("measure.calipers")


def patient(driver, folder):
    write_clinic(folder)
    driver.open(folder)
    feature, visits = driver.workspace.features["patient"], driver.workspace.visits
    driver.workspace.navigator.show_visit(path := folder / "demo-2_MV.wav")
    driver.settle()
    details = {"date": "2024-03-01", "history": "Murmur heard at a sports check. No symptoms."}
    visits.apply("Edit the details", on_clinic(partial(change_details, key=visits.visit.key, **details)))
    driver.trigger("assessment.accept")
    if driver.question:
        driver.answer("Accept")
    driver.trigger("assessment.grade.3")
    feature.page.describe(0, "timing", "holo")
    feature.page.describe(0, "radiates", ("axilla",))
    feature.page.choose(path)
    save(driver, "patient")
    driver.trigger("worklist.sign_off")
    if driver.question:
        driver.question.accept()
    driver.settle()
    driver.workspace.navigator.show_visit(path)
    driver.settle()
    driver.trigger("send.visit")
    save(driver, "send", driver.question)
    driver.answer("Close")
    driver.workspace.panes.show_page()


def adjudication(driver, folder):
    workspace, document, path = driver.workspace, driver.document, write_demo(folder)[0]
    workspace.arrangement.switch(True)
    for name, grade in (("Reviewer A", 3), ("Reviewer B", 2), ("Reviewer C", 3)):
        workspace.naming.work_as(name)
        driver.open(path)
        driver.trigger("assessment.accept")
        driver.trigger(f"assessment.grade.{grade}")
        second, fourth = document.segmentation.cycles[1:4:2]
        if name == "Reviewer B":
            index = document.segmentation.index_at(second.systole_start_s + 0.001)
            document.apply("Move", partial(edits.move_boundary, index=index, time_s=second.systole_start_s + 0.06))
        if name == "Reviewer C":
            document.apply("Swap", partial(edits.swap_sounds, start_s=fourth.start_s, end_s=fourth.diastole_start_s))
        driver.trigger("worklist.sign_off")
        if driver.question:
            driver.question.accept()
    driver.trigger("study.adjudicate")
    driver.settle()
    driver.trigger("study.take_1")
    save(driver, "adjudication")
    workspace.arrangement.switch(False)
    workspace.naming.work_as("Reviewer A")


def follow_up(driver, folder):
    for year, (day, rate_bpm) in enumerate((("2023-02-14", 84), ("2024-03-01", 80), ("2025-06-20", 76))):
        (folder / day).mkdir()
        for seed, (site, level_db) in enumerate(MURMUR_LEVELS_DB.items(), 4 * year):
            heart = Heart(
                duration_s=12, heart_rate_bpm=rate_bpm, murmurs=(MurmurSound(level_db=level_db - 8 + 5 * year),)
            )
            write_synthetic(path := folder / day / f"demo_{site}.wav", heart, seed)
    driver.open(folder)
    driver.workspace.navigator.show_recording(path)
    driver.settle()
    driver.trigger("follow_up.show")
    driver.answer("Link and compare")
    page = driver.workspace.features["follow_up"].page
    page.choose(page.rows[-1])
    save(driver, "follow-up")
    driver.trigger("follow_up.show")


def report(driver, folder):
    write_clinic(folder)
    rig = Rig(paths := sorted(folder.glob("demo-2_*.wav")), methods=(DEFAULT_SEGMENTER, DEFAULT_CLASSIFIER))
    rig.describe(paths[0], date="2024-03-01", history="Murmur heard at a sports check. No symptoms.")
    rig.edit(
        folder / "demo-2_MV.wav", partial(replace, assessment=hearing(HeardMurmur("systolic", 3, LEVINE_SCALE, "holo")))
    )
    rig.sign(paths[0], diagnosis="Suspected mitral regurgitation")
    write_report(rig.visits(), folder / "report.pdf", "A4", "Example clinic")
    subprocess.run(["pdftoppm", "-png", "-singlefile", "-r", "100", folder / "report.pdf", HERE / "report"], check=True)
    print("report.png", flush=True)


def listening(driver, folder):
    listen = driver.workspace.features["listen"]
    session = listen.live.session
    listen.preferences.choose_folder(folder)
    for message in driver.workspace.banner.findChildren(QToolButton):  # left by the pictures before
        message.click()

    def press(name, until):
        driver.trigger(f"listen.{name}")
        driver.wait(until)

    heart, _ = synthesise(Heart(duration_s=90, murmurs=(MurmurSound(),)), seed=1)
    with running(folder) as server:
        sound = resample(0.6 * heart.samples, heart.rate_hz, RATE_HZ)
        chest = server.play(sound)
        press("live", driver.workspace.actions["listen.record"].isEnabled)
        listen.live.page.exam.patient.setText("Synthetic")
        driver.trigger("listen.start_exam")
        driver.wait(lambda: listen.live.guide.exam.takes)
        chest.kill()
        driver.wait(lambda: listen.live.page.prompt.title.text() == "Pulmonary")
        server.play(sound)
        press("monitor", lambda: session.take and "murmur" in listen.live.page.verdict.headline.text())
        save(driver, "listening")
        driver.trigger("listen.live")


def write_synthetic(path, heart, seed):
    with soundfile.SoundFile(path, "w", 4000, 1) as file:
        file.comment = SYNTHETIC_COMMENT
        file.write(synthesise(heart, seed)[0].samples)


def write_clinic(folder):
    for patient in range(1, 6):
        for seed, (site, level_db) in enumerate(MURMUR_LEVELS_DB.items(), 4 * patient):
            heart = Heart(duration_s=12 + seed % 7, heart_rate_bpm=62 + 7 * patient)
            heart = replace(heart, murmurs=(MurmurSound(level_db=level_db),) if patient == 2 else ())
            heart = replace(heart, artefacts_s=((3, 9),) if seed == 14 else (), artefact_level_db=6)
            write_synthetic(folder / f"demo-{patient}_{site}.wav", heart, seed)
    (folder / "training_data.csv").write_text("Patient ID,Age,Sex\ndemo-2,Adolescent,Female\n")


def sketch_ecg(recording, cycles):
    """P, Q, R, S and T as bells around each S1."""
    since_s = np.arange(0, recording.duration_s, 0.002)[:, None] - [cycle.start_s for cycle in cycles]
    waves = ((-0.17, 0.025, 0.12), (-0.04, 0.008, -0.1), (-0.02, 0.01, 1), (0.005, 0.01, -0.2), (0.23, 0.045, 0.28))
    return Trace(sum(mv * np.exp(-(((since_s - at_s) / wide_s) ** 2)).sum(axis=1) for at_s, wide_s, mv in waves), 500)


SCENES = {
    scene.__name__: scene
    for scene in (demo, correcting, reviewing, patient, adjudication, follow_up, report, listening)
}


def main(names):
    with private_folder() as home:
        driver = Driver(show_window())
        driver.window.resize(*SIZE)
        driver.workspace.naming.work_as("Reviewer A")
        driver.workspace.settings.set("worklist/by_patient", False)
        for name in names:
            (home / name).mkdir()
            driver.workspace.panes.tabs.setCurrentIndex(0)
            SCENES[name](driver, home / name)
        driver.window.close()


if __name__ == "__main__":
    main(sys.argv[1:] or SCENES)
