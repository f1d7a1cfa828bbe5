import numpy as np
import pytest

from pcgviewer.audio.monitor import Follower
from pcgviewer.audio.ring import Ring


def follow(drift, input_hz=8000, output_hz=12000, stall=range(0)):
    """A minute of a ramp that tells the time, in blocks of 4 ms. Returns the delays, and all that was pulled."""
    ring, delays_s, pulled = Ring(input_hz), [], []
    follower = Follower(ring, input_hz, output_hz)
    for block in range(1, 15000):
        now_s = block * 0.004
        if block not in stall:
            ring.append(np.arange(ring.written, int(now_s * (1 + drift) * input_hz) // 40 * 40) / input_hz)
        pulled.append(follower.pull(round(0.004 * output_hz)))
        delays_s.append(now_s * (1 + drift) - pulled[-1][-1])
    return np.array(delays_s), np.concatenate(pulled)


@pytest.mark.parametrize("drift", [-0.001, 0.001])
def test_devices_with_different_clocks_neither_drift_apart_nor_run_dry(drift):
    delays_s, pulled = follow(drift)
    assert delays_s[1000:].max() < 0.012
    assert np.diff(pulled[60000::4]) * 3000 == pytest.approx(1, abs=0.05)


def test_a_stall_is_silent_and_leaves_no_lasting_delay():
    delays_s, pulled = follow(0.0, stall=range(1000, 1100))
    assert np.ptp(pulled[48 * 1010 : 48 * 1090]) == 0
    assert delays_s[1400:].max() < 0.012
