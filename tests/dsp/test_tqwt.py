import numpy as np
import pytest

from pcgviewer.dsp.tqwt import Tqwt, theta

NOISE = np.random.default_rng(0).standard_normal(4096)
TRANSFORMS = [Tqwt(1, 8, 10), Tqwt(1, 8, 12), Tqwt(1, 3, 1), Tqwt(1.5, 12, 40), Tqwt(4, 3, 30)]


@pytest.mark.parametrize("transform", TRANSFORMS)
@pytest.mark.parametrize("length", [4096, 3002])
def test_reconstruction_is_perfect_and_energy_is_kept(transform, length):
    samples = NOISE[:length]
    bands = transform.forward(samples)
    assert np.abs(transform.inverse(bands, length) - samples).max() < 1e-10
    assert sum(band @ band for band in bands) == pytest.approx(samples @ samples)


def test_scalings_sizes_and_the_limit_on_levels_follow_the_paper():
    transform = Tqwt(3, 4, 3)
    assert (transform.beta, transform.alpha) == (0.5, 0.875)
    assert [len(band) for band in transform.forward(NOISE)] == [2048, 1792, 1568, 2744]
    assert transform.max_levels(4096) == 41
    with pytest.raises(ValueError, match="42 levels"):
        Tqwt(3, 4, 42).forward(NOISE)


def test_the_transition_is_power_complementary():
    omega = np.linspace(0, np.pi, 50)
    assert theta(omega) ** 2 + theta(np.pi - omega) ** 2 == pytest.approx(np.ones(50))


@pytest.mark.parametrize("transform", TRANSFORMS)
def test_the_closed_form_that_the_search_uses_is_the_low_pass_reconstruction(transform):
    *high, low = transform.forward(NOISE)
    by_bands = transform.inverse([*map(np.zeros_like, high), low], len(NOISE))
    by_gain = np.fft.irfft(np.fft.rfft(NOISE) * transform.lowpass_gain(np.linspace(0, np.pi, 2049)))
    assert np.linalg.norm(by_bands - by_gain) < 0.02 * np.linalg.norm(by_bands)
