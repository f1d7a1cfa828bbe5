from dataclasses import replace

import numpy as np
import pytest

from pcgviewer.ecg.detection import FLAT, POOR, TOO_SHORT, TOO_SLOW, detect_r_peaks
from pcgviewer.ecg.pairing import OUT_OF_STEP, r_peaks_of
from pcgviewer.model.recording import Trace
from pcgviewer.synth.heart import Heart, synthesise
from tests.synthetic_ecg import heart_with_ecg, lead

PEAKS_S = np.arange(0.5, 14.6, 0.8)
TIMES_S = np.arange(7500) / 500
NOISE = np.random.default_rng(1).standard_normal(7500)


@pytest.mark.parametrize(
    "change",
    [
        lambda values: values,
        lambda values: -values,
        lambda values: 1e-6 * values,
        lambda values: 2000 * values + 30000,
        lambda values: values + 3 * np.sin(2 * np.pi * 0.3 * TIMES_S),
        lambda values: values + 2 * np.sin(2 * np.pi * 50 * TIMES_S),
        lambda values: values * np.linspace(1, 0.2, len(values)),
    ],
    ids=["clean", "inverted", "tiny", "counts", "wander", "mains", "fading"],
)
def test_every_beat_is_found_to_a_sample(change):
    found = detect_r_peaks(Trace(change(lead(PEAKS_S, 15).values), 500))
    assert found.times_s == pytest.approx(PEAKS_S, abs=0.005)
    assert len(found.intervals_s()) == len(PEAKS_S) - 1


@pytest.mark.parametrize("rate_hz", [100, 360, 8000])
@pytest.mark.parametrize("intervals_s", [[1.8], [0.33], [0.45, 1.1, 0.6, 0.9, 0.5]], ids=["slow", "fast", "irregular"])
def test_any_sample_rate_and_rhythm(rate_hz, intervals_s):
    peaks_s = 0.5 + np.cumsum([0, *(intervals_s * 10)[:20]])
    found = detect_r_peaks(lead(peaks_s, peaks_s[-1] + 0.5, rate_hz))
    assert found.times_s == pytest.approx(peaks_s, abs=0.008)


@pytest.mark.parametrize(
    ("ecg", "fault"),
    [
        (Trace(np.full(7500, 0.3), 500), FLAT),
        (Trace(np.full(7500, np.nan), 500), FLAT),
        (Trace(NOISE, 500), POOR),
        (Trace(np.cumsum(NOISE), 500), POOR),
        (Trace(np.sin(2 * np.pi * 50 * TIMES_S), 500), POOR),
        (Trace(NOISE[:100], 500), TOO_SHORT),
        (Trace(NOISE, 25), TOO_SLOW),
    ],
)
def test_a_lead_with_no_beats_says_why(ecg, fault):
    found = detect_r_peaks(ecg)
    assert (found.fault, found.usable, found.times_s) == (fault, False, ())


def test_a_noisy_stretch_is_unreadable_and_gives_no_interval():
    values = lead(PEAKS_S, 15).values + 2 * NOISE * ((TIMES_S > 6) & (TIMES_S < 9))
    found = detect_r_peaks(Trace(values, 500))
    assert found.readable_at(np.array([2.0, 7.5, 12.0])).tolist() == [True, False, True]
    assert np.diff(found.intervals_s()).ravel() == pytest.approx(0.8, abs=0.04)


def test_an_ecg_is_used_only_if_it_is_in_step_with_the_sound():
    recording, _, peaks_s = heart_with_ecg()
    assert r_peaks_of(recording).times_s == pytest.approx(peaks_s, abs=0.005)
    stranger = lead(np.arange(0.3, 10, 0.67), 10)
    assert r_peaks_of(replace(recording, ecg=stranger)).fault == OUT_OF_STEP
    assert r_peaks_of(replace(recording, ecg=lead(peaks_s + 0.55, 10))).fault == OUT_OF_STEP
    assert r_peaks_of(synthesise(Heart(2.0))[0]) is None
