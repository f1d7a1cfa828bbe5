import numpy as np
import pytest

from pcgviewer.dsp.mains import remove_mains_hum
from pcgviewer.synth.heart import Heart, synthesise


def heart(**changes):
    return synthesise(Heart(rate_hz=1000, **changes))[0].samples.astype(float)


@pytest.mark.parametrize("mains_hz", [50, 49.83, 60, 60.1])
def test_hum_and_its_harmonics_go(mains_hz):
    clean = heart()
    phase = 2 * np.pi * mains_hz * np.arange(len(clean)) / 1000
    hum = 0.3 * np.sin(phase + 1) + 0.1 * np.sin(3 * phase)
    assert np.std(remove_mains_hum(clean + hum, 1000) - clean) < 0.06 * np.std(hum)


@pytest.mark.parametrize("rate_bpm", [60, 100, 150])
def test_the_lines_of_a_steady_heartbeat_are_not_hum(rate_bpm):
    clean = heart(heart_rate_bpm=rate_bpm, breathing_variation=0)
    np.testing.assert_array_equal(remove_mains_hum(clean, 1000), clean)
