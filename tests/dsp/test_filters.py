import numpy as np
import pytest

from pcgviewer.dsp import filters


def tone(hz, rate_hz, duration_s=4):
    return np.sin(2 * np.pi * hz * np.arange(duration_s * rate_hz) / rate_hz)


@pytest.mark.parametrize("rate_hz", [1000, 4000, 8000])
@pytest.mark.parametrize(("hz", "gain"), [(5, 0), (25, 0.5), (100, 1), (400, 0.5)])
def test_bandpass_has_the_squared_butterworth_gain_and_no_delay(rate_hz, hz, gain):
    wave = tone(hz, rate_hz)
    middle = slice(rate_hz, -rate_hz)
    np.testing.assert_allclose(filters.bandpass(wave, rate_hz, 25, 400)[middle], gain * wave[middle], atol=2e-3)


def test_an_edge_beyond_nyquist_is_left_open():
    wave = tone(450, 1000)
    np.testing.assert_allclose(filters.bandpass(wave, 1000, 25, 800)[500:-500], wave[500:-500], atol=1e-3)
    np.testing.assert_array_equal(filters.lowpass(wave, 1000, 800), wave)


def test_chebyshev_keeps_a_constant_and_stops_a_tone():
    np.testing.assert_allclose(filters.chebyshev_lowpass(2 + tone(200, 1000), 1000, 10)[900:-900], 2, atol=1e-3)


@pytest.mark.parametrize("length", [0, 1, 2, 10])
def test_short_signals_keep_their_length(length):
    assert len(filters.bandpass(np.ones(length), 1000, 25, 400)) == length
    assert len(filters.remove_spikes(np.ones(length), 1000)) == length


@pytest.mark.parametrize("silence_s", [0, 20])
def test_a_spike_goes_between_its_zero_crossings_and_nothing_else(silence_s):
    wave = np.append(tone(50, 1000) + 1e-9, np.zeros(1000 * silence_s))
    spiked, expected = wave.copy(), wave.copy()
    spiked[1205] = 10
    expected[1200:1211] = 0
    np.testing.assert_array_equal(filters.remove_spikes(spiked, 1000), expected)


def test_scaling_leaves_silence_alone():
    assert not filters.normalise(np.zeros(5)).any()
    np.testing.assert_allclose(filters.normalise(np.array([1.0, -4.0])), [0.25, -1])
