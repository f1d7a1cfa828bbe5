import wave

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from pcgviewer.audio.growing_wav import GrowingWav, read_gaps_s
from pcgviewer.audio.recorder import Recorder
from pcgviewer.audio.recovery import Note, interrupted_recordings
from pcgviewer.audio.ring import Ring
from pcgviewer.errors import PcgError
from pcgviewer.io.signals.audio_file import read_recording


def marked(path):
    wav = GrowingWav(path, 8000)
    wav.append(np.full(8001, 0.25))
    wav.close([(800, 1600), (4000, 4080)])
    return path


def test_the_file_is_whole_and_exact_after_every_write(tmp_path):
    samples = np.random.default_rng(0).integers(-(2**23), 2**23, 3000) / 2**23
    wav = GrowingWav(tmp_path / "a.wav", 8000)
    for count in (1000, 2000, 3000):
        wav.append(samples[count - 1000 : count].astype("f4"))
        np.testing.assert_array_equal(soundfile.read(wav.path)[0], samples[:count])
    wav.close()


def test_other_readers_open_a_file_with_marks(tmp_path):
    path = marked(tmp_path / "a.wav")
    assert read_gaps_s(path) == [(0.1, 0.2), (0.5, 0.51)]
    with wave.open(str(path)) as plain:
        assert plain.getnframes() == soundfile.info(path).frames == len(read_recording(path).samples) == 8001
    assert "Input lost" in soundfile.info(path, verbose=True).extra_info


def test_a_file_that_appeared_meanwhile_is_not_overwritten(tmp_path):
    (tmp_path / "a.wav").write_text("blocks_quit")
    with pytest.raises(PcgError, match="never overwritten"):
        GrowingWav(tmp_path / "a.wav", 8000)
    assert (tmp_path / "a.wav").read_text() == "blocks_quit"


@given(st.lists(st.tuples(st.integers(-160, 43), st.integers(0, 255)), max_size=4), st.integers(0, 200))
def test_damaged_marks_give_spans_or_nothing(tmp_path_factory, damage, cut):
    path = marked(tmp_path_factory.mktemp("marks") / "a.wav")
    content = bytearray(path.read_bytes())
    for at, value in damage:
        content[at] = value
    path.write_bytes(content[: len(content) - cut])
    assert all(0 <= start_s <= end_s for start_s, end_s in read_gaps_s(path))


def test_sound_that_a_stalled_disk_missed_is_marked(tmp_path):
    ring = Ring(16000)
    ring.append(np.full(20000, 0.5))
    saved = Recorder(tmp_path / "a.wav", ring, [], 8000, 0, 20000).wait()
    assert (saved.duration_s, saved.gaps_s) == (2.5, ((0.0, 0.5),))


@pytest.mark.parametrize(("stop", "cut_short"), [(8000, False), (8001, True), (None, True)])
def test_the_greatest_length_is_a_fault_only_if_more_was_wanted(tmp_path, monkeypatch, stop, cut_short):
    monkeypatch.setattr("pcgviewer.audio.recorder.MAX_RECORDING_S", 1)
    ring = Ring(16000)
    ring.append(np.full(16000, 0.5))
    saved = Recorder(tmp_path / "a.wav", ring, [], 8000, 0, stop).wait()
    assert (saved.duration_s, "greatest length" in saved.fault) == (1.0, cut_short)


def test_a_recording_is_offered_only_once_nobody_is_making_it_and_until_it_is_forgotten(tmp_path):
    note = Note(marked(tmp_path / "a.wav"))
    note.add_gaps([(1.0, 1.5)])
    assert not interrupted_recordings()
    note.close(keep=True)
    [offered] = interrupted_recordings()
    assert (offered.path, offered.gaps_s) == (tmp_path / "a.wav", ((1.0, 1.5),))
    offered.forget()
    assert not interrupted_recordings()


@given(
    st.binary(max_size=30) | st.sampled_from([b"[]\n", b"null\n", b'{"path": 3}\n', b"[" * 9999 + b"\n"]), st.booleans()
)
def test_a_damaged_note_never_stops_the_start(tmp_path_factory, content, after_the_path):
    path = marked(tmp_path_factory.mktemp("notes") / "a.wav")
    Note(path).close(keep=True)
    [offered] = interrupted_recordings()
    offered.note.write_bytes(offered.note.read_bytes() * after_the_path + content)
    assert [each.path for each in interrupted_recordings()] == [path] * after_the_path
    offered.forget()
