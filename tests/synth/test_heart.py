import numpy as np
import pytest

from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.io.signals.demo import write_demo
from pcgviewer.model.segmentation import State
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound


def level_db(heart, state):
    recording, truth = synthesise(heart)
    parts = [recording.samples[round(i.start_s * 4000) : round(i.end_s * 4000)] for i in truth if i.state == state]
    return 20 * np.log10(np.concatenate(parts).std())


@pytest.mark.parametrize("rate_bpm", [30, 72, 140, 180])
def test_the_sounds_lie_in_their_segments_at_the_rate_asked_for(rate_bpm):
    heart = Heart(heart_rate_bpm=rate_bpm)
    lengths_s = [cycle.duration_s for cycle in synthesise(heart)[1].cycles if cycle.complete]
    assert 60 / np.mean(lengths_s) == pytest.approx(rate_bpm, rel=0.03)
    assert level_db(heart, State.S1) > level_db(heart, State.SYSTOLE) + 20
    assert level_db(heart, State.S2) > level_db(heart, State.DIASTOLE) + 20


def test_a_murmur_lies_in_its_phase():
    systolic, diastolic = (Heart(murmurs=(MurmurSound(phase),)) for phase in ("systolic", "diastolic"))
    assert level_db(systolic, State.SYSTOLE) > level_db(systolic, State.DIASTOLE) + 15
    assert level_db(diastolic, State.DIASTOLE) > level_db(diastolic, State.SYSTOLE) + 15


def test_the_demo_is_marked_as_synthetic_and_is_never_rewritten(tmp_path):
    paths = write_demo(tmp_path)
    assert len(paths) == 4
    assert all(read_recording(path).synthetic for path in paths)
    paths[0].write_bytes(b"kept")
    assert write_demo(tmp_path)[0].read_bytes() == b"kept"
