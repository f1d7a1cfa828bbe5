import os
import shutil

import numpy as np
import pytest
import soundfile

from pcgviewer.audio import recorder
from pcgviewer.audio.recovery import interrupted_recordings
from pcgviewer.audio.ring import Ring
from pcgviewer.audio.whereabouts import rescue_folder
from tests.sound_server import wait_for

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows does not let an open file be moved or deleted")
SOUND = np.random.default_rng(0).integers(-(2**23), 2**23, 12000) / 2**23


@pytest.fixture
def record(tmp_path, monkeypatch):
    """``record(mishap)``: by the time of the mishap, the start of the sound is only in the file."""
    monkeypatch.setattr(recorder, "WRITE_EVERY_S", 0.005)

    def record(mishap, fault=""):
        (tmp_path / "clinic").mkdir()
        path, ring = tmp_path / "clinic" / "17_MV.wav", Ring(8000)
        recording = recorder.Recorder(path, ring, [], 8000, 0, None)
        for stop in (5000, 10000):
            ring.append(SOUND[stop - 5000 : stop])
            wait_for(lambda stop=stop: path.exists() and path.stat().st_size >= 3 * stop)
        mishap(path, recording)
        ring.append(SOUND[10000:])
        recording.stop(fault)
        saved = recording.wait()
        assert (saved.asked_path, saved.duration_s, saved.fault) == (path, 1.5, fault)
        assert str(saved.path) in saved.whereabouts
        return saved, soundfile.read(saved.path)[0]

    return record


def test_a_moved_folder_is_followed_and_the_next_start_looks_there(record, tmp_path):
    saved, samples = record(lambda path, _: path.parent.rename(tmp_path / "archive"), fault="The cable was pulled.")
    assert (saved.path, saved.rescued) == (tmp_path / "archive" / "17_MV.wav", False)
    assert np.array_equal(samples, SOUND)
    assert [each.path for each in interrupted_recordings()] == [saved.path]


@pytest.mark.parametrize("delete", [shutil.rmtree, lambda folder: folder.rename(folder.with_name(".Trash"))])
def test_a_deleted_folder_sends_all_the_sound_to_the_data_folder(record, delete):
    saved, samples = record(lambda path, _: delete(path.parent))
    assert (saved.path, saved.rescued) == (rescue_folder() / "17_MV.wav", True)
    assert np.array_equal(samples, SOUND)


def test_a_file_that_takes_its_place_is_left_alone(record, tmp_path):
    (tmp_path / "other").write_text("precious")
    saved, samples = record(lambda path, _: (tmp_path / "other").replace(path))
    assert saved.path == tmp_path / "clinic" / "17_MV_2.wav" and np.array_equal(samples, SOUND)
    assert saved.asked_path.read_text() == "precious"


def test_a_disk_that_is_pulled_out_leaves_what_is_still_in_memory(record):
    def pull_out(path, recording):
        with open(os.devnull, "rb") as dead:  # noqa: PTH123 (a device)
            shutil.rmtree(path.parent.rename(path.parent.with_name(".Trash")))
            os.dup2(dead.fileno(), recording._wav._file.fileno())

    saved, samples = record(pull_out)
    assert np.array_equal(samples[4000:], SOUND[4000:]) and saved.path.parent == rescue_folder()
    lost = np.zeros(len(SOUND), bool)
    for start_s, end_s in saved.gaps_s:
        lost[round(start_s * 8000) : round(end_s * 8000)] = True
    assert np.array_equal(samples != SOUND, lost)
