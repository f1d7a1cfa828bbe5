import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from pcgviewer.audio.limiter import LOOK_AHEAD_S, Limiter
from tests.sound_server import RATE_HZ, amplitude_at, tone

AHEAD = round(LOOK_AHEAD_S * RATE_HZ)


def limited(samples, block=100):
    limiter = Limiter(RATE_HZ, 0.5)
    return np.concatenate([limiter.process(samples[at : at + block]) for at in range(0, len(samples), block)])


def test_quiet_sound_passes_unchanged():
    sound = tone(80, 0.1, 0.45)
    np.testing.assert_array_equal(limited(sound)[AHEAD:], sound[:-AHEAD])


@given(st.integers(0, 999), st.integers(10, 500), st.floats(1, 1000))
def test_a_knock_is_turned_down_before_it_arrives(seed, block, loudness):
    knock = np.random.default_rng(seed).normal(size=1000) * loudness * (np.arange(1000) > 300)
    # Below the ceiling, not at it: the last-resort clip had nothing to do.
    assert np.abs(limited(knock, block)).max() < 0.5


def test_a_loud_tone_keeps_its_shape_and_the_level_comes_back():
    heard = limited(np.concatenate((tone(60, 0.5, 5.0), tone(60, 1.2, 0.2))))
    loud = heard[4800:24000]
    assert amplitude_at(loud, 180) < 0.01 * amplitude_at(loud, 60)
    assert np.abs(heard[-4800:]).max() > 0.199
