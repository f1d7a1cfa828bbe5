"""No correction is lost, and no file is overwritten unread."""

import errno
import os
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial

import pytest
from PySide6.QtWidgets import QFileDialog

from pcgviewer.gui.core import autosave
from pcgviewer.io.atomic import WriteError, write_atomically
from pcgviewer.model import edits
from pcgviewer.store import work_store
from pcgviewer.store.review_file import read_review, write_review
from pcgviewer.store.review_names import review_path
from tests.gui.saved_reviews import find_review, find_reviews


@pytest.fixture
def audio(heart_file):
    return heart_file()


@pytest.fixture
def window(launch, audio):
    driver = launch()
    driver.open(audio)
    return driver


@pytest.fixture
def reviewed(window, audio):
    """The path of a saved review, with its recording closed."""
    assert correct(window) and window.workspace.opener.close()
    return review_path(audio, "Reviewer A")


def correct(driver, time_s=2.0):
    return driver.document.apply("Delete a beat", partial(edits.delete_beat, time_s=time_s))


def refuse_writes(monkeypatch, number, only_in=None):
    def write(path, content, **options):
        if only_in in (None, path.parent) and path.name != "copy.json":
            raise WriteError(path, OSError(number, os.strerror(number)))
        write_atomically(path, content, **options)

    monkeypatch.setattr(work_store, "write_atomically", write)


def test_an_edit_is_saved_unasked(window, audio):
    correct(window)
    window.settle()
    window.wait(lambda: window.workspace.status.saved.text() == "Saved")
    assert read_review(*find_reviews(audio)) == window.document.review


def test_a_saved_review_never_holds_the_verdict_on_earlier_segments(window, audio):
    assert window.document.review.machine_verdict
    correct(window)
    window.window.close()
    assert read_review(*find_reviews(audio)).machine_verdict is None


def test_each_reviewer_has_their_own_review(window, audio):
    correct(window)
    window.workspace.naming.work_as("Reviewer B")
    window.settle()
    assert not window.document.review.log and correct(window, 4.0)
    window.workspace.naming.work_as("Reviewer A")
    window.settle()
    assert [entry.who for entry in window.document.review.log] == ["Reviewer A"]
    assert [read_review(path).reviewer for path in find_reviews(audio)] == ["Reviewer A", "Reviewer B"]


def test_a_read_only_folder_falls_back_and_says_so(window, audio, monkeypatch, private_home):
    refuse_writes(monkeypatch, errno.EACCES, only_in=audio.parent)
    correct(window)
    window.press("Ctrl+S")
    assert "Permission denied" in window.said and str(private_home) in window.said
    window.open(audio)
    assert find_review(audio, "Reviewer A").is_relative_to(private_home) and window.document.review.log


def test_a_full_disk_keeps_the_window_open_and_saving_resumes(window, audio, heart_file, monkeypatch):
    monkeypatch.setattr(autosave, "RETRY_MS", 20)
    with monkeypatch.context() as disk:
        refuse_writes(disk, errno.ENOSPC)
        correct(window)
        assert not window.window.close()
        window.open(heart_file("other.wav"))
        assert window.document.path == audio and "the disk is full" in window.said
        assert window.workspace.status.saved.text() == "Not saved"
        window.workspace.autosave.finish()  # a retry that is half done would find room only in the data folder
    window.wait(lambda: window.workspace.status.saved.text() == "Saved")
    assert not window.said and read_review(*find_reviews(audio)) == window.document.review


def test_an_unexpected_error_in_saving_keeps_the_window_open_too(window, monkeypatch):
    def break_down(path, content, **options):
        raise MemoryError

    logged = []
    monkeypatch.setattr(work_store, "write_atomically", break_down)
    monkeypatch.setattr(sys, "excepthook", lambda kind, *_: logged.append(kind))
    correct(window)
    assert not window.window.close() and "not saved yet" in window.said and logged == [MemoryError]


def test_a_copy_can_be_saved_elsewhere_before_leaving(window, tmp_path, monkeypatch):
    refuse_writes(monkeypatch, errno.ENOSPC)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "copy.json"), ""))
    correct(window)
    corrected = window.document.review.segmentation
    window.window.close()
    window.choose("Save a copy…")
    assert not window.window.isVisible()
    assert read_review(tmp_path / "copy.json").segmentation == corrected


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda content: content[:300], "is damaged"),
        (lambda content: content.replace(b'"format_version": 4', b'"format_version": 9'), "Update pcgviewer"),
    ],
)
def test_a_review_that_cannot_be_read_is_left_alone(window, audio, reviewed, spoil, words):
    reviewed.write_bytes(content := spoil(reviewed.read_bytes()))
    window.open(audio)
    assert words in window.said and window.document.analysis
    assert not correct(window) and not window.workspace.actions["segments.swap"].isEnabled()
    assert window.window.close() and reviewed.read_bytes() == content


def test_a_new_review_keeps_the_damaged_one(window, audio, reviewed):
    reviewed.write_bytes(b"{")
    window.open(audio)
    window.choose("Start a new review")
    window.settle()
    assert correct(window) and window.workspace.autosave.flush()
    assert reviewed.with_name(reviewed.name + ".kept-1").read_bytes() == b"{" and read_review(reviewed).log


def test_changed_audio_gets_its_old_review_only_if_the_person_says_so(window, audio, reviewed, heart_file):
    old = read_review(reviewed)
    window.open(heart_file(seed=1))
    assert "audio has changed" in window.said and not window.document.review.log and not correct(window)
    window.choose("Use the saved review")
    window.settle()
    assert window.workspace.autosave.flush() and window.document.analysis
    new = read_review(reviewed)
    assert new.segmentation == old.segmentation and new.audio_sha256 != old.audio_sha256
    assert "changed audio" in new.log[-1].what


def test_a_second_window_only_looks_until_the_first_has_left(launch, window, audio):
    correct(window)
    second = launch()
    second.open(audio)
    assert "another window" in second.said and not correct(second, 4.0)
    window.window.close()
    second.choose("Try again")
    assert len(second.document.review.log) == 1 and correct(second, 4.0)


def test_a_review_changed_before_the_first_edit_is_read_again_in_place_of_that_edit(window, audio, reviewed):
    window.open(audio)
    write_review(theirs := replace(read_review(reviewed), status="flagged"), reviewed)
    assert not correct(window, 4.0) and "changed meanwhile" in window.workspace.status.currentMessage()
    window.settle()
    assert read_review(reviewed) == theirs and window.document.review.status == "flagged"
    assert correct(window, 4.0) and window.workspace.autosave.flush() and not window.said
    assert read_review(reviewed).log[:-1] == theirs.log


def test_a_review_changed_from_another_machine_is_not_overwritten(window, audio, reviewed):
    window.open(audio)
    assert correct(window, 4.0) and window.workspace.autosave.flush()
    write_review(theirs := replace(read_review(reviewed), status="flagged"), reviewed)
    assert correct(window, 6.0)
    assert window.workspace.autosave.flush()
    assert "changed by another program" in window.said and read_review(reviewed) == theirs
    window.open(audio)
    assert "changed apart" in window.said


EDIT_FOR_EVER = """
import itertools, sys
from functools import partial
from pathlib import Path
from PySide6.QtCore import QTimer
from pcgviewer.gui.app import create_application
from pcgviewer.gui.main_window import MainWindow
from pcgviewer.model.assessing import set_comment

application, window, numbers = create_application(), MainWindow(), itertools.count(1)
window.finish_launch(())
window.workspace.navigator.show_recording(Path(sys.argv[1]))

def edit():
    if window.workspace.document.editable:
        number = next(numbers)
        window.workspace.document.apply("Comment", partial(set_comment, text=str(number)))
        print(number, flush=True)

timer = QTimer(interval=20, timeout=edit)
timer.start()
application.exec()
"""


def test_a_killed_program_leaves_a_recent_review_and_no_lock(window, audio, reviewed):
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    with subprocess.Popen(
        [sys.executable, "-c", EDIT_FOR_EVER, audio], stdout=subprocess.PIPE, env=environment
    ) as child:
        try:
            while int(child.stdout.readline()) < 150:
                assert read_review(reviewed)  # whole at every moment
                time.sleep(0.005)
        finally:
            child.kill()
    window.open(audio)
    # A hundred edits take at least two seconds.
    assert window.document.editable and int(window.document.review.assessment.comment) >= 150 - 100
