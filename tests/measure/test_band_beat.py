"""The median beat by band, a murmur's course in it, and the classical phonocardiogram."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from pcgviewer.dsp.band_power import POWER_RATE_HZ, band_powers
from pcgviewer.dsp.resample import resample
from pcgviewer.measure.band_beat import BandBeat
from pcgviewer.measure.murmur_course import MurmurCourse
from pcgviewer.measure.phonocardiogram import MOST_BACKGROUND, band_envelopes, band_traces
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import State
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound

DIAMOND = MurmurSound("systolic", "mid", "diamond", "high")


def course_of(murmur, through=lambda samples: samples, rate_hz=4000):
    recording, truth = synthesise(Heart(duration_s=15, murmurs=(murmur,)))
    heard = Recording(resample(through(recording.samples), 4000, rate_hz), rate_hz)
    return MurmurCourse(BandBeat.of(heard, truth.cycles), murmur.state)


@pytest.mark.parametrize("rate_hz", [2000, 11_025, 48_000])
def test_a_tone_has_its_mean_square_in_its_own_band_from_when_it_starts(rate_hz):
    times_s = np.arange(rate_hz) / rate_hz
    tone = 0.2 * np.sin(2 * np.pi * 270 * times_s) * (times_s > 0.5)
    ((low, own),) = band_powers(tone, rate_hz, np.array([0.3]), 0.5, [(60, 100), (220, 320)], 0.016)
    assert own[150:200] == pytest.approx(0.02, rel=0.25) and low[150:200].max() < 1e-5
    assert np.argmax(own > 0.005) / POWER_RATE_HZ == pytest.approx(0.2, abs=0.005)


def test_stretches_beyond_either_end_are_measured():
    powers = band_powers(np.ones(100), 2000, np.array([-1.0, 0.0, 5.0]), 0.4, [(60, 100)], 0.016)
    assert powers.shape[:2] == (3, 1) and powers.max() < 1e-9


def test_the_peak_is_counted_from_the_start_of_s1():
    shapes = (("early", "decrescendo"), ("mid", "diamond"), ("late", "crescendo"))
    peaks = [course_of(MurmurSound("systolic", *each)).peak() for each in shapes]
    assert peaks == pytest.approx([0.42, 0.67, 0.93], abs=0.08)
    assert 1.2 < course_of(MurmurSound("diastolic", "early", "decrescendo")).peak() < 1.45


@pytest.mark.parametrize("rate_hz", [2000, 8000])
def test_the_microphone_the_gain_and_the_sample_rate_drop_out(rate_hz):
    plain = course_of(DIAMOND)
    muffled = course_of(DIAMOND, lambda x: 0.05 * signal.filtfilt(*signal.butter(1, 150, fs=4000), x), rate_hz)
    assert muffled.contrast_db == pytest.approx(plain.contrast_db, abs=2.5)
    assert muffled.start_peak_end() == pytest.approx(plain.start_peak_end(), abs=0.04)


def test_the_high_band_tells_a_diamond_from_a_plateau_and_noise_stays_flat():
    def high_band(murmur):
        beat = course_of(murmur).beat
        return band_envelopes(beat)[0, beat.part(State.SYSTOLE)]

    diamond, plateau = high_band(DIAMOND), high_band(MurmurSound(pitch="high"))
    quarter = len(diamond) // 4
    assert diamond[quarter] < 0.7 * diamond.max() and plateau[quarter:-quarter].min() > 0.7 * plateau.max()
    noise = Recording(np.random.default_rng(0).standard_normal(20_000), 4000)
    assert all(np.quantile(np.abs(each.values), 0.9) < 1.5 * MOST_BACKGROUND for each in band_traces(noise, 0, 4))


def test_each_band_has_its_own_gain():
    recording, _ = synthesise(Heart(murmurs=(MurmurSound(pitch="high", level_db=-24),), noise_db=-50))
    assert all(np.abs(each.values).max() > 0.8 for each in band_traces(recording, 2, 6))
    assert len(band_traces(recording, 11, 15)) == 3


def test_a_murmur_is_not_followed_into_long_loud_heart_sounds():
    recording, truth = synthesise(Heart(duration_s=15, murmurs=(replace(DIAMOND, level_db=-14),)))
    samples, random = recording.samples.copy(), np.random.default_rng(0)
    for start_s in [time_s for cycle in truth.cycles[:-1] for time_s in (cycle.start_s, cycle.s2_start_s)]:
        samples[round(4000 * start_s) :][:440] += 0.4 * np.hanning(440) * random.standard_normal(440)
    course = MurmurCourse(BandBeat.of(Recording(samples, 4000), truth.cycles), State.SYSTOLE)
    start, _, end = course.start_peak_end()
    assert course.amplitude[-3] > 1 and 0.25 < start < end < 1
