"""Draws the pictures of reviewing.md from synthetic recordings: ``xvfb-run python docs/images/reviewing.py``."""

import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[1]))

MURMUR_LEVELS_DB = {"AV": -20, "PV": -16, "TV": -11, "MV": -6}


def write_clinic(folder):
    from pcgviewer.io.audio_stream import SYNTHETIC_COMMENT
    from pcgviewer.synth.heart import Heart, synthesise
    from pcgviewer.synth.murmur import MurmurSound

    folder.mkdir()
    for patient in range(1, 6):
        for seed, (site, level_db) in enumerate(MURMUR_LEVELS_DB.items(), 4 * patient):
            heart = Heart(duration_s=12 + seed % 7, heart_rate_bpm=62 + 7 * patient)
            heart = replace(heart, murmurs=(MurmurSound(level_db=level_db),) if patient == 2 else ())
            heart = replace(heart, artefacts_s=((3, 9),) if seed == 14 else (), artefact_level_db=6)
            with soundfile.SoundFile(folder / f"demo-{patient}_{site}.wav", "w", 4000, 1) as file:
                file.comment = SYNTHETIC_COMMENT
                file.write(synthesise(heart, seed)[0].samples)
    (folder / "training_data.csv").write_text("Patient ID,Age,Sex\ndemo-2,Adolescent,Female\n")


def sketch_ecg(recording, cycles):
    """P, Q, R, S and T as bells around each S1."""
    from pcgviewer.model.recording import Trace

    since_s = np.arange(0, recording.duration_s, 0.002)[:, None] - [cycle.start_s for cycle in cycles]
    waves = ((-0.17, 0.025, 0.12), (-0.04, 0.008, -0.1), (-0.02, 0.01, 1), (0.005, 0.01, -0.2), (0.23, 0.045, 0.28))
    return Trace(sum(mv * np.exp(-(((since_s - at_s) / wide_s) ** 2)).sum(axis=1) for at_s, wide_s, mv in waves), 500)


def draw(folder):
    from pcgviewer.gui.app import create_application
    from pcgviewer.gui.main_window import MainWindow
    from pcgviewer.model.segmentation import State
    from tests.gui.conftest import Driver

    create_application()
    window = MainWindow()
    window.workspace.settings.set("hint/correcting", True)
    window.resize(1366, 768)
    window.show()
    window.finish_launch()
    driver = Driver(window)
    workspace, document, features = driver.workspace, driver.document, driver.workspace.features
    workspace.opener.set_reviewer("Reviewer A")

    def save(name):
        driver.wait(lambda: not (workspace.tasks.busy() or features["worklist"].busy or workspace.autosave.unsaved))
        workspace.status.clearMessage()
        window.grab().save(str(HERE / name))

    driver.open(folder)
    for grade in (None, None, None, None, 1, "flag", 2):
        if grade == "flag":
            driver.trigger("worklist.flag")
        else:
            features["findings"].call.answer("levine_grade", grade)
        driver.trigger("worklist.next" if grade == "flag" else "call.accept_and_sign_off")
        driver.settle()
    cycles = document.segmentation.cycles
    document.select(*cycles[1].span_s(State.SYSTOLE))
    for action in ("findings.mark_murmur", "findings.repeat", "call.accept"):
        driver.trigger(action)
    features["findings"].call.answer("levine_grade", 3)
    document.set_cursor(0)
    workspace.panes.show_tab(features["measure"].beat)
    save("reviewing.png")

    driver.trigger("worklist.patient")
    save("reviewing-patient.png")

    driver.trigger("worklist.patient")
    document.replace_recording(replace(document.recording, ecg=sketch_ecg(document.recording, cycles)))
    workspace.panes.show_tab(features["measure"].table)
    driver.trigger("measure.calipers")
    driver.settle()
    waveform, (start_s, end_s) = driver.timeline.waveform, cycles[3].span_s(State.SYSTOLE)
    driver.drag(driver.timeline.spectrogram, (start_s, 80), (end_s, 420))
    driver.drag(waveform, (cycles[1].start_s, 0.6 * waveform.high), (cycles[2].start_s, 0.6 * waveform.high))
    save("reviewing-measure.png")
    window.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ.update({f"XDG_{kind}_HOME": f"{home}/{kind}" for kind in ("CONFIG", "DATA", "CACHE")})
        write_clinic(Path(home, "clinic"))
        draw(Path(home, "clinic"))
