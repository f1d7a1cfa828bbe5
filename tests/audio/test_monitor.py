from unittest import mock

import numpy as np
import pytest

from pcgviewer.audio.monitor import Follower, Monitor
from pcgviewer.audio.ring import Ring
from pcgviewer.audio.settings import Listening
from tests.sound_server import RATE_HZ, amplitude_at, tone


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


def test_the_fade_in_is_gentle_and_over_after_a_second():
    ring, source = Ring(RATE_HZ), tone(80, 1.1)
    with mock.patch("pcgviewer.audio.monitor.Stream", **{"return_value.rate_hz": RATE_HZ}) as stream:
        Monitor(ring, RATE_HZ, mock.Mock(channels=1), Listening("bell"))
    on_block, heard = stream.call_args.args[-1], np.zeros((len(source), 1))
    for samples, block in zip(np.split(source, 110), np.split(heard, 110), strict=True):
        ring.append(samples)
        on_block(block, len(block), None, None)
    tenths = [amplitude_at(tenth, 80) for tenth in np.split(heard[:, 0], 11)]
    assert tenths[0] < 0.01 and tenths == sorted(tenths)
    assert tenths[-1] == pytest.approx(0.1, rel=0.02)
