import numpy as np
import pytest

from pcgviewer.dsp.entropy import approximate_entropy, lempel_ziv_complexity, shannon_entropy, spectral_entropy

RANDOM = np.random.default_rng(0)
SERIES = [
    RANDOM.standard_normal(500),
    np.abs(np.fft.rfft(RANDOM.standard_normal(900).cumsum())),
    np.sin(np.arange(301)),
]


def test_entropies_equal_those_of_antropy():
    import antropy

    for values in SERIES:
        assert approximate_entropy(values) == pytest.approx(antropy.app_entropy(values, 2, 0.1 * values.std()))
        bits = (values > np.median(values)).astype(int)
        assert lempel_ziv_complexity(values) == pytest.approx(antropy.lziv_complexity(bits, normalize=True))
    # With an odd length and no mean, the periodogram differs from the plain spectrum by a constant factor.
    samples = SERIES[0][:499] - SERIES[0][:499].mean()
    assert spectral_entropy(samples, 100, 0, 50) == pytest.approx(
        antropy.spectral_entropy(samples, 100, normalize=True)
    )


def test_shannon_entropy_has_its_closed_forms():
    assert shannon_entropy(np.linspace(0, 1, 1000)) == pytest.approx(1)
    assert shannon_entropy(np.repeat([0.0, 1.0], 800)) == pytest.approx(np.log(2) / np.log(16))
    assert shannon_entropy(np.zeros(1000)) == 0


def test_spectral_entropy_looks_only_inside_its_band():
    times_s = np.arange(1400) / 1400
    tones = sum(np.sin(2 * np.pi * hz * times_s) for hz in (50, 200, 300, 650))
    assert spectral_entropy(tones, 1400) == pytest.approx(np.log(2) / np.log(501))
