"""A review follows its sound, and nothing that a person decided is replaced without a word."""

import errno
import os
import shutil
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
import soundfile
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

from pcgviewer.cli.main import main
from pcgviewer.gui.core import autosave
from pcgviewer.io.atomic import WriteError, write_atomically
from pcgviewer.model import edits
from pcgviewer.store import work_store
from pcgviewer.store.review_file import read_review
from pcgviewer.store.review_names import review_path
from pcgviewer.store.sounds import Sound
from tests.gui.conftest import ANSWERS

# Quick methods, on whose exact answers nothing here depends.
SETTINGS = {"segmenter": "springer", "classifier": "voting"}


@pytest.fixture
def audio(heart_file, tmp_path):
    (tmp_path / "clinic").mkdir()
    return heart_file("clinic/1_MV.wav", duration_s=5.0)


@pytest.fixture
def window(launch, audio):
    driver = launch(["assessment", "exchange"], SETTINGS)
    driver.open(audio)
    return driver


@pytest.fixture
def read_only(monkeypatch):
    """The folders that refuse writes, even to the root user."""
    folders = set()

    def write(path, content, **options):
        if folders & set(path.parents):
            raise WriteError(path, OSError(errno.EROFS, os.strerror(errno.EROFS)))
        write_atomically(path, content, **options)

    monkeypatch.setattr(work_store, "write_atomically", write)
    return folders


def answer(driver, word):
    QTest.mouseClick(driver.workspace.features["assessment"].panel.murmur.buttons[ANSWERS[word]], Qt.LeftButton)
    driver.press("Ctrl+S")


def murmur(driver):
    return driver.document.review.assessment.murmur


def test_a_touched_old_review_does_not_replace_the_newer_answer(window, audio, read_only):
    answer(window, "present")
    read_only.add(audio.parent)
    answer(window, "absent")
    window.workspace.opener.close()
    os.utime(review_path(audio, "Reviewer A"), (4e9, 4e9))
    window.open(audio)
    window.press("Ctrl+4")
    window.open(audio)
    assert (murmur(window), window.document.summary.outcome) == ("absent", "normal")


def test_the_review_is_written_back_once_the_folder_allows_it(window, audio, read_only, monkeypatch):
    monkeypatch.setattr(autosave, "WRITE_BACK_MS", 20)
    read_only.add(audio.parent)
    answer(window, "absent")
    assert "instead" in window.said
    read_only.clear()
    window.wait(lambda: not window.said)
    assert read_review(review_path(audio, "Reviewer A")).assessment.murmur == "absent"
    assert not list(work_store.data_folder("reviews").rglob("*.json"))


@pytest.mark.parametrize("looks", [0, 1])
def test_diverged_reviews_are_both_kept_and_the_person_chooses(window, audio, read_only, looks):
    beside = review_path(audio, "Reviewer A")
    window.press("Ctrl+6")
    answer(window, "present")
    from_the_laptop = beside.read_bytes().replace(b'"comment": ""', b'"comment": "from the laptop"')
    read_only.add(audio.parent)
    answer(window, "absent")
    window.workspace.opener.close()
    read_only.clear()
    beside.write_bytes(from_the_laptop)

    window.open(audio)
    assert "changed apart" in window.said and "no murmur" in window.said and not window.document.editable
    for _ in range(looks):
        window.choose("Show the other")
    chosen = murmur(window)
    window.choose("Go on with this one")
    kept = read_review(Path(window.said.removeprefix("The other work is kept as ").removesuffix(".")))
    assert {chosen, kept.assessment.murmur} == {"present", "absent"}
    window.open(audio)
    assert (murmur(window), read_review(beside).assessment.murmur, window.said) == (chosen, chosen, "")


def test_work_goes_on_in_a_folder_that_is_renamed_while_open(window, audio, tmp_path):
    answer(window, "present")
    moved = audio.parent.rename(tmp_path / "done") / audio.name
    answer(window, "absent")
    assert "renamed" in window.said
    window.open(moved)
    assert murmur(window) == read_review(review_path(moved, "Reviewer A")).assessment.murmur == "absent"


def test_renamed_audio_keeps_its_review_in_the_window_and_the_commands(window, audio, tmp_path):
    window.document.apply("Delete a beat", partial(edits.delete_beat, time_s=2.0))
    answer(window, "absent")
    corrected = window.document.review.segmentation
    window.workspace.opener.close()
    renamed = audio.rename(audio.with_name("2_MV.wav"))
    assert main(["report", str(renamed), "--reviewer", "Reviewer A", "--out", str(tmp_path / "report.pdf")]) == 0
    window.open(renamed)
    assert "found by its sound" in window.said
    assert (murmur(window), window.document.review.segmentation) == ("absent", corrected)
    assert sorted(audio.parent.iterdir()) == [renamed, review_path(renamed, "Reviewer A")]


def test_the_same_samples_in_another_format_are_offered_the_review(window, audio):
    answer(window, "absent")
    window.press("Ctrl+4")
    window.workspace.sign_off.run()
    flac = audio.with_name("converted.flac")
    soundfile.write(flac, *soundfile.read(audio, dtype="int16"))
    window.open(flac)
    assert murmur(window) is None and "1_MV.wav.reviewer-a.review.json (signed off, no murmur" in window.said
    window.choose("Use that review")
    window.open(flac)
    assert (murmur(window), window.document.review.status, window.said) == ("absent", "signed off", "")
    window.open(audio)
    assert (murmur(window), window.said) == ("absent", "")


def test_a_colleagues_work_is_named_but_their_answer_is_not_given_away(window):
    answer(window, "present")
    window.workspace.naming.work_as("Reviewer B")
    window.settle()
    assert window.said == "This recording also has a review by Reviewer A (in progress)."


def test_the_longest_file_name_still_saves(window, audio):
    window.open(audio := audio.rename(audio.with_name("x" * 251 + ".wav")))
    answer(window, "absent")
    window.open(audio)
    assert (murmur(window), window.said, len(list(audio.parent.iterdir()))) == ("absent", "", 2)


@pytest.fixture
def rescued(window, audio, read_only, tmp_path, private_home, monkeypatch):
    """The review as it was when no folder took it, and its rescue copy. The recording is open again without it."""
    read_only.update((audio.parent, private_home))
    window.document.apply("Delete a beat", partial(edits.delete_beat, time_s=2.0))
    answer(window, "absent")
    window.workspace.sign_off.run()
    window.settle()
    review, copy = window.document.review, tmp_path / "rescue.json"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(copy), ""))
    window.workspace.opener.close()
    window.choose("Save a copy…")
    read_only.clear()
    window.open(audio)
    assert not window.document.review.log
    return review, copy


def test_a_rescue_copy_restores_the_whole_review(window, audio, rescued):
    review, copy = rescued
    window.workspace.features["exchange"].import_file(copy)
    window.open(audio)
    restored = window.document.review
    assert (restored.assessment, restored.status, restored.log[:-1]) == (review.assessment, "signed off", review.log)
    assert restored.segmentation == review.segmentation and not restored.segmentation.by_person.all()


def test_restoring_asks_before_it_replaces_other_work_and_keeps_that(window, audio, rescued):
    answer(window, "present")
    window.open(rescued[1])
    window.choose("Restore it")
    assert "present work" in window.answer("Cancel") and murmur(window) == "present"
    window.open(rescued[1])
    window.choose("Restore it")
    window.answer("Restore it")
    window.open(audio)
    assert (murmur(window), window.said) == ("absent", "")
    assert read_review(*audio.parent.glob("*.kept-1")).assessment.murmur == "present"


def test_a_colleagues_review_is_taken_only_on_consent_and_without_their_sign_off(window, rescued):
    window.workspace.naming.work_as("Reviewer B")
    window.settle()
    window.workspace.features["exchange"].import_file(rescued[1])
    assert "Reviewer A would become yours" in window.answer("Restore it")
    review = window.document.review
    assert (review.reviewer, murmur(window), review.status) == ("Reviewer B", "absent", "in progress")


def test_the_review_of_another_recording_is_refused(window, rescued, heart_file):
    window.open(heart_file("other.wav", duration_s=6.0))
    window.workspace.features["exchange"].import_file(rescued[1])
    assert window.said == "rescue.json is the review of another recording (1_MV.wav)." and murmur(window) is None


def test_a_review_of_format_1_opens_whole_and_follows_a_rename(window, audio):
    old = Path(__file__).parents[2] / "fixtures" / "review-v1.json"
    saved, audio = read_review(old), audio.with_name("3_MV.wav")
    soundfile.write(audio, [[0.1, 0.2], [-0.1, 0.0]] * round(saved.segmentation.duration_s * 1000), 2000)
    window.open(audio)
    checksum = Sound(audio).file_sha256
    review_path(audio, "Reviewer A").write_text(old.read_text().replace(saved.audio_sha256, checksum))
    window.open(Path(shutil.move(audio, audio.with_name("4_MV.wav"))))
    for part in ("segmentation", "proposal", "marks", "cycle_choices", "assessment", "status", "log", "channel"):
        assert getattr(window.document.review, part) == getattr(saved, part)


EDIT_AND_WAIT = """
import sys
from pathlib import Path
from pcgviewer.gui import app
from pcgviewer.gui.core import autosave, document
from pcgviewer.model.assessing import set_comment

autosave.DELAY_MS = 600_000
set_analysis = document.Document.set_analysis

def edit(self, *arguments):
    set_analysis(self, *arguments)
    self.apply("Comment", lambda review: set_comment(review, "unsaved"))
    print(flush=True)

document.Document.set_analysis = edit
sys.exit(app.run_window([Path(sys.argv[1])], False, None))
"""


@pytest.mark.skipif(os.name == "nt", reason="Windows has no hang-up signal")
def test_a_closed_terminal_saves_the_review(window, audio):
    window.window.close()
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    heeding = partial(signal.signal, signal.SIGHUP, signal.SIG_DFL)  # the tests may run under nohup
    command = [sys.executable, "-c", EDIT_AND_WAIT, audio]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment, preexec_fn=heeding) as child:
        child.stdout.readline()
        child.send_signal(signal.SIGHUP)
        assert child.wait(60) == 0
    assert read_review(review_path(audio, "Reviewer A")).assessment.comment == "unsaved"
