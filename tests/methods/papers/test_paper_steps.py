"""Single steps of Gupta, Lubaib, Courtemanche and Patidar, against closed forms and the papers' own rules."""

import numpy as np
import pytest
from scipy import stats

from pcgviewer.methods.common.beats import FAILED, SURE, pair_sounds, systolic_gaps
from pcgviewer.methods.common.sounds import Sound
from pcgviewer.methods.courtemanche import segmenter as shannon_mswt
from pcgviewer.methods.gupta import segmenter as homomorphic
from pcgviewer.methods.lubaib import segmenter as energy
from pcgviewer.methods.patidar import segmenter as tqwt
from pcgviewer.methods.protocols import Guidance
from pcgviewer.model.types import no_progress
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound


def sound(start_s, width_s=0.1, height=1.0):
    return Sound(start_s, start_s + width_s, start_s + width_s / 2, height)


def test_the_homomorphic_envelope_recovers_a_slow_factor():
    times_s = np.arange(16_000) / homomorphic.RATE_HZ
    slow = 3 + np.sin(2 * np.pi * 1.5 * times_s)
    envelope = homomorphic.homomorphic_envelope(slow * np.sin(2 * np.pi * 137 * times_s))
    # The mean of log sin² is log 1/4.
    assert envelope[300:-300] == pytest.approx(slow[::8][300:-300] ** 2 / 4, rel=0.1)


def test_peaks_are_dropped_joined_and_limited():
    narrow = sound(0.5, 0.02)
    kept, dropped = homomorphic.condition_peaks([sound(0), narrow, sound(1, 0.05), sound(1.11, 0.05, 2), sound(2, 0.2)])
    assert dropped == [narrow]
    assert np.array(kept)[:, :2] == pytest.approx(np.array([[0, 0.1], [1.04, 1.16], [2.04, 2.16]]))


@pytest.mark.parametrize(("s2_height", "threshold"), [(0.5, 0.35), (0.3, 0.245)])
def test_the_papers_threshold_is_lowered_only_as_far_as_is_needed(s2_height, threshold):
    beat = np.zeros(400)
    beat[50:100], beat[200:250] = 1, s2_height
    assert homomorphic.choose_threshold(np.tile(beat, 10), no_progress) == threshold


@pytest.mark.parametrize("rule", [homomorphic.cluster_gaps, energy.separate_systole_and_diastole])
def test_an_extra_peak_fails_its_cycle(rule):
    sounds = sorted([sound(beat + at) for beat in range(8) for at in (0, 0.3)] + [sound(3.52)])
    beats = pair_sounds(sounds, systolic_gaps(sounds, rule))
    assert [beat.s1.start_s for beat in beats] == list(range(8))
    assert [beat.confidence for beat in beats] == [SURE] * 3 + [FAILED] + [SURE] * 4


def test_sublevel_tracking_keeps_the_sounds_and_drops_the_noise():
    recording, truth = synthesise(Heart(rate_hz=2000, noise_db=-15), 0)
    kept = shannon_mswt.adaptive_sublevel_tracking(recording.samples.astype(float))

    def kept_share(spans_s):
        rows = np.concatenate([np.arange(round(2000 * a), round(2000 * b)) for a, b in spans_s])
        return np.sum(kept[rows] ** 2) / np.sum(recording.samples[rows] ** 2)

    assert kept_share((c.start_s, c.systole_start_s) for c in truth.cycles) > 0.8
    assert kept_share((c.diastole_start_s, c.end_s) for c in truth.cycles) < 0.4


def test_lobes_keep_to_their_limits_and_the_stronger_of_a_split_stays():
    lobes = [sound(0, 0.02), sound(0.5, 0.03), sound(1, 0.26), sound(2, 0.05), sound(2.09, 0.05, 2), sound(2.19, 0.05)]
    assert shannon_mswt.validate_lobes(lobes)[0] == [lobes[1], lobes[4], lobes[5]]


@pytest.mark.parametrize("rate_bpm", [40, 75, 105])
def test_heart_rate_from_the_shannon_energy(rate_bpm):
    recording, _ = synthesise(Heart(15, 2000, heart_rate_bpm=rate_bpm), 0)
    found_bpm = shannon_mswt.heart_rate_bpm(shannon_mswt.shannon_energy(recording.samples))
    assert found_bpm == pytest.approx(rate_bpm, rel=0.04)


def test_a_given_heart_rate_replaces_the_estimate():
    recording, _ = synthesise(Heart(heart_rate_bpm=80), 0)
    cycles = shannon_mswt.ShannonMswtSegmenter().segment(recording, Guidance(heart_rate_bpm=40)).cycles
    assert np.median([cycle.duration_s for cycle in cycles]) == pytest.approx(1.5, abs=0.1)


def train(start_s, count, strong_is_s1=True):
    strong = [sound(start_s + 0.6 * beat) for beat in range(count)]
    weak = [None, *(lobe.moved(0.29)._replace(height=0.5) for lobe in strong)]
    return shannon_mswt.Train(strong, weak, 0.29, 0.31, strong_is_s1)


@pytest.mark.parametrize(("site", "strong_is_s1"), [("MV", True), ("AV", False), ("PV", False), (None, True)])
def test_the_site_decides_between_equal_gaps(site, strong_is_s1):
    assert shannon_mswt.identify_s1(train(0, 5), site).strong_is_s1 == strong_is_s1


def test_the_clusters_correct_a_train_that_was_labelled_the_wrong_way_round():
    trains = [train(0, 8), train(6, 4, strong_is_s1=False)]
    coefficients = np.zeros((4, 1000))
    for lobe in (lobe for one in trains for lobe in one.strong):
        coefficients[:, round(100 * lobe.start_s) : round(100 * lobe.end_s)] = 1
    found = shannon_mswt.validate_with_clusters(trains, coefficients)
    assert [beat.s1 for beat in found] == [*trains[0].strong, *trains[1].strong]


def test_the_mswt_is_the_haar_approximation_of_the_mel_spectrum():
    log_mel = np.random.default_rng(0).standard_normal((3, 16))
    assert shannon_mswt.mel_scaled_wavelet_transform(log_mel) == pytest.approx(log_mel.reshape(3, 4, 4).sum(2) / 2)


def test_the_characteristic_waveform_is_a_damped_oscillators_response():
    omega, zeta = 2 * np.pi * 10, 0.707
    times_s = (np.arange(600) + round(2 * zeta / omega * tqwt.RATE_HZ) + 0.5) / tqwt.RATE_HZ
    damped = omega * np.sqrt(1 - zeta**2)
    step = 1 - np.exp(-zeta * omega * times_s) * (
        np.cos(damped * times_s) + zeta * omega / damped * np.sin(damped * times_s)
    )
    assert tqwt.characteristic_waveform(-np.ones(1000))[:600] == pytest.approx(step, abs=2e-3)


def test_the_tqwt_parts_a_murmur_from_the_heart_sounds():
    recording, truth = synthesise(Heart(murmurs=(MurmurSound(timing="mid", pitch="high", level_db=-3),)), 0)
    parts = tqwt.separate(recording)
    sounds, murmur = parts.heart_sounds.values, parts.murmur.values
    whole = tqwt.preprocess(recording.samples, recording.rate_hz)
    assert sounds + murmur == pytest.approx(whole, abs=1e-6)
    assert stats.kurtosis(sounds) > stats.kurtosis(whole)
    assert tqwt.kurtosis(whole.astype(float)) == pytest.approx(stats.kurtosis(whole, fisher=False), rel=1e-3)

    def murmur_share(state):
        spans = np.round(np.array([cycle.span_s(state) for cycle in truth.cycles]) * tqwt.RATE_HZ).astype(int)
        rows = np.concatenate([np.arange(*span) for span in spans])
        return np.sum(murmur[rows] ** 2) / np.sum(whole[rows] ** 2)

    assert murmur_share(1) < 0.25
    assert murmur_share(2) > 0.8
