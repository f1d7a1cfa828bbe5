import numpy as np
import pytest

from pcgviewer.dsp import mfcc

NOISE = np.random.default_rng(0).normal(size=2000)


def test_the_mel_scale_is_anchored_at_1000_hz():
    assert mfcc.hz_to_mel(1000) == pytest.approx(1000, abs=0.1)
    assert mfcc.mel_to_hz(mfcc.hz_to_mel(123)) == pytest.approx(123)


def test_the_bank_sums_to_one_inside_its_band_and_ends_at_850_hz():
    total = mfcc.mel_filterbank(4000, 4000, 20, 20.0, mfcc.HIGHEST_HZ).sum(axis=0)
    np.testing.assert_allclose(total[60:780], 1)
    assert not total[851:].any()


def test_gain_moves_only_the_first_coefficient():
    change = mfcc.mfcc(10 * NOISE, 2000) - mfcc.mfcc(NOISE, 2000)
    assert change.shape == (100, 13)
    np.testing.assert_allclose(change[:, 0], np.log(100) * np.sqrt(20))
    np.testing.assert_allclose(change[:, 1:], 0, atol=1e-6)


def test_frames_are_centred_on_their_hops():
    np.testing.assert_array_equal(mfcc.frames(NOISE, 1000, 0.021, 0.010)[:, 10], NOISE[::10])


@pytest.mark.parametrize("length", [0, 3])
def test_a_short_silence_gives_one_finite_frame(length):
    assert np.isfinite(mfcc.mfcc(np.zeros(length), 1000)).sum() == 13
