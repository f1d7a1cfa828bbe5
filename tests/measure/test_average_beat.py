import numpy as np
import pytest

from pcgviewer.measure.average_beat import average_beat
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import State


def envelope_at(beat, time_s):
    return np.interp(time_s, beat.times_s, beat.envelope)


def test_a_murmur_as_faint_as_the_noise_shows_its_time_and_pitch(beats):
    beat = average_beat(*beats([0.4] * 40, murmur=0.02, noise=0.02))
    assert beat.boundaries_s == pytest.approx((0, 0.12, 0.32, 0.4, 0.8))
    assert beat.times_s[beat.envelope.argmax()] == pytest.approx(0.06, abs=0.005)
    assert envelope_at(beat, 0.22) > 1.25 * envelope_at(beat, 0.6)
    mid_systole = beat.spectrogram_db[:, np.searchsorted(beat.times_s, 0.22)]
    assert beat.frequencies_hz[mid_systole.argmax()] == pytest.approx(300, abs=15)


def test_early_beats_leave_no_ghost_of_s1_in_diastole(beats):
    beat = average_beat(*beats([0.15, 0.6, 0.6, 0.15, 0.6, 0.6]))
    assert beat.upper_quartile[(beat.times_s > 0.45) & (beat.times_s < 0.95)].max() < 0.02


def test_one_knock_48_db_over_the_noise_barely_shows(beats):
    recording, cycles = beats([0.4] * 20, noise=0.002)
    samples = recording.samples.copy()
    samples[3100:3300] += np.random.default_rng(1).normal(0, 0.5, 200)
    clean, knocked = average_beat(recording, cycles), average_beat(Recording(samples, 4000), cycles)
    assert np.abs(knocked.envelope - clean.envelope).max() < 0.01
    assert np.abs(knocked.spectrogram_db - clean.spectrogram_db).max() < 5


def test_alignment_on_s2(beats):
    beat = average_beat(*beats([0.4] * 4), align_on=State.S2)
    assert beat.boundaries_s == pytest.approx((-0.32, -0.2, 0, 0.08, 0.48))
    assert envelope_at(beat, 0.04) == pytest.approx(0.5, abs=0.03)


def test_only_included_cycles_count(beats):
    recording, cycles = beats([0.4] * 3)
    excluded = [cycle._replace(rejection="noisy") for cycle in cycles]
    assert average_beat(recording, excluded) is None
    assert average_beat(recording, [*excluded[:2], cycles[2]]).cycle_count == 1


def test_silence_gives_finite_values(beats):
    recording, cycles = beats([0.4] * 3)
    beat = average_beat(Recording(recording.samples * 0, 4000), cycles)
    assert not beat.envelope.any()
    assert np.isfinite(beat.spectrogram_db).all()
