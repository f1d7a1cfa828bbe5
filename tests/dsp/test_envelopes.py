import numpy as np
import pytest
from scipy import signal

from pcgviewer.dsp import envelopes

RATE_HZ = 2000
TIMES_S = np.arange(4 * RATE_HZ) / RATE_HZ
CARRIER = np.sin(2 * np.pi * 97 * TIMES_S)
MIDDLE = slice(RATE_HZ, -RATE_HZ)


def test_hilbert_equals_scipys():
    noise = np.random.default_rng(0).normal(size=4096)
    np.testing.assert_allclose(envelopes.hilbert_envelope(noise), np.abs(signal.hilbert(noise)), atol=1e-10)


def test_closed_forms():
    slow = 1 + 0.3 * np.sin(2 * np.pi * 0.5 * TIMES_S)
    np.testing.assert_allclose(envelopes.homomorphic_envelope(slow * CARRIER, RATE_HZ)[MIDDLE], slow[MIDDLE], rtol=0.01)
    np.testing.assert_allclose(envelopes.energy_envelope(2 * CARRIER, RATE_HZ)[MIDDLE], 2, rtol=0.01)
    np.testing.assert_allclose(envelopes.shannon_envelope(CARRIER, RATE_HZ)[MIDDLE], np.log(2) - 0.5, rtol=0.02)


@pytest.mark.parametrize("envelope", envelopes.ENVELOPES.values())
def test_a_burst_stays_where_it_is(envelope):
    weights = envelope(CARRIER * np.exp(-(((TIMES_S - 1.5) / 0.03) ** 2)), RATE_HZ) ** 2
    assert np.average(TIMES_S, weights=weights) == pytest.approx(1.5, abs=0.002)


@pytest.mark.parametrize("envelope", envelopes.ENVELOPES.values())
@pytest.mark.parametrize("length", [0, 1, 100])
def test_silence_has_a_zero_envelope(envelope, length):
    np.testing.assert_array_equal(envelope(np.zeros(length), RATE_HZ), np.zeros(length))
