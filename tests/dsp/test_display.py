import tracemalloc

import numpy as np
import pytest

from pcgviewer.dsp import display
from pcgviewer.dsp.snap import snap
from pcgviewer.model.recording import Recording


def burst(rate_hz, start_s=1.0, duration_s=2.0, pitch_hz=200):
    times_s = np.arange(round(duration_s * rate_hz)) / rate_hz
    tone = np.sin(2 * np.pi * pitch_hz * times_s) * ((times_s >= start_s) & (times_s < start_s + 0.1))
    return Recording(0.5 * tone + 0.002 * np.random.default_rng(0).standard_normal(len(times_s)), rate_hz)


@pytest.mark.parametrize("rate_hz", [1000, 4000])
def test_a_burst_shows_at_its_own_time_and_pitch(rate_hz):
    spectrogram = display.display_spectrogram(burst(rate_hz), range_db=55)
    rows, bins = np.nonzero(spectrogram.levels[0] > 240)
    assert rows.mean() * spectrogram.hop_s == pytest.approx(1.05, abs=0.004)
    assert bins.mean() * spectrogram.bin_hz == pytest.approx(200, abs=8)


def test_a_faint_high_sound_shows_by_itself_beside_a_far_louder_low_one():
    times_s = np.arange(8000) / 2000
    low, high = (
        np.sin(2 * np.pi * hz * times_s) * (abs(times_s % 1 - at_s) < 0.1) for hz, at_s in ((40, 0.2), (350, 0.6))
    )
    recording = Recording(0.5 * low + 3e-4 * high + 1e-5 * np.random.default_rng(0).standard_normal(8000), 2000)
    automatic, fixed = (display.display_spectrogram(recording, range_db=range_db) for range_db in (None, 55))
    sound, gap = ((round(time_s / fixed.hop_s), round(350 / fixed.bin_hz)) for time_s in (1.6, 1.9))
    assert fixed.levels[0][sound] == 0
    assert automatic.levels[0][sound] > 128 and automatic.levels[0][gap] < 60 and automatic.sounding_to_hz >= 400


def test_a_sound_that_never_stops_is_not_taken_for_background():
    hum = Recording(burst(2000, 0, 0.1).samples[np.arange(4000) % 200] + burst(2000, 5).samples, 2000)
    spectrogram = display.display_spectrogram(hum)
    assert spectrogram.levels[0][:, round(200 / spectrogram.bin_hz)].mean() > 200


def test_envelopes_keep_their_time_across_the_join_of_two_pieces():
    for envelope in display.display_envelopes(burst(2000, start_s=59.95, duration_s=64)).values():
        assert len(envelope.values) == 64 * envelope.rate_hz
        loud = np.flatnonzero(envelope.values > envelope.values.max() / 2)
        assert loud.mean() / envelope.rate_hz == pytest.approx(60.0, abs=0.01)


@pytest.mark.parametrize("length", [1, 5, 4000])
def test_silence_of_any_length_is_drawn_as_nothing(length):
    silence = Recording(np.zeros(length, dtype=np.float32), 8000)
    assert not display.display_spectrogram(silence).levels[0].any()
    assert not any(envelope.values.any() for envelope in display.display_envelopes(silence).values())


@pytest.mark.parametrize(("landmark", "near_s", "edge_s"), [("onset", 1.005, 0.99), ("offset", 1.095, 1.11)])
def test_snapping_finds_the_foot_of_a_sound_within_reach(landmark, near_s, edge_s):
    assert snap(burst(4000), near_s, landmark, 0.02) == pytest.approx(edge_s, abs=0.003)
    assert snap(burst(4000), near_s, landmark, 0.005) == near_s


def test_nothing_snaps_to_noise():
    assert snap(burst(4000), 0.4, "onset", 0.02) == 0.4


def test_snapping_all_along_a_recording_keeps_little():
    recording = burst(8000, duration_s=8)
    snap(recording, 0.0, "onset", 0.02)
    tracemalloc.start()
    for time_s in np.arange(0, 8, 0.04):
        snap(recording, time_s, "onset", 0.02)
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept < 1e6  # every envelope would be 3.8 MB
