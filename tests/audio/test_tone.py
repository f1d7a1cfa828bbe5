import numpy as np
import pytest

from pcgviewer.audio.settings import Listening
from pcgviewer.audio.tone import ToneFilter
from tests.sound_server import amplitude_at, tone


def gain_db(listening, frequency_hz, rate_hz=8000, heard_hz=None):
    filtered = ToneFilter(listening, rate_hz).process(tone(frequency_hz, 2, 1.0, rate_hz))
    return 20 * np.log10(amplitude_at(filtered[rate_hz:], heard_hz or frequency_hz, rate_hz) + 1e-12)


@pytest.mark.parametrize("rate_hz", [4000, 44100, 192000])
@pytest.mark.parametrize(
    ("band", "passed_hz", "stopped_hz"), [("bell", 60, 600), ("diaphragm", 400, 40), ("wide", 500, None)]
)
def test_bands_at_any_rate(rate_hz, band, passed_hz, stopped_hz):
    assert gain_db(Listening(band), passed_hz, rate_hz) == pytest.approx(0, abs=0.5)
    if stopped_hz:
        assert gain_db(Listening(band), stopped_hz, rate_hz) < -30


@pytest.mark.parametrize(("mains_hz", "other_hz"), [(50, 60), (60, 50)])
def test_notch_takes_the_hum_and_its_overtones_and_little_else(mains_hz, other_hz):
    notched = Listening(mains_hz=mains_hz)
    assert max(gain_db(notched, mains_hz * harmonic) for harmonic in (1, 2, 3)) < -40
    assert gain_db(notched, mains_hz + 0.05) < -25
    assert gain_db(notched, other_hz) > -0.5


def test_gain():
    assert gain_db(Listening(gain_db=12), 200) == pytest.approx(12, abs=0.1)


@pytest.mark.parametrize("frequency_hz", [40, 100, 600])
def test_small_speaker_moves_the_sound_up_and_leaves_no_mirror_image(frequency_hz):
    small = Listening(small_speaker=True)
    assert gain_db(small, frequency_hz, heard_hz=frequency_hz + 300) == pytest.approx(0, abs=0.6)
    assert gain_db(small, frequency_hz) < -40
    assert gain_db(small, frequency_hz, heard_hz=abs(300 - frequency_hz)) < -40


def test_the_size_of_the_blocks_makes_no_difference():
    listening, noise = Listening("bell", 50, 6, True), np.random.default_rng(0).normal(size=4000)
    in_blocks = ToneFilter(listening, 8000)
    pieces = [in_blocks.process(block) for block in np.split(noise, [1, 100, 1500])]
    np.testing.assert_allclose(np.concatenate(pieces), ToneFilter(listening, 8000).process(noise), atol=1e-9)


def test_an_offset_makes_no_thump():
    assert np.abs(ToneFilter(Listening(), 48000).process(np.full(4800, 0.4))).max() < 1e-6
