"""A ``voting`` model that the first release wrote, when the gate was a box around the normals' centre."""

from pathlib import Path

import numpy as np
import pytest

from pcgviewer.io.model_file import read_model
from pcgviewer.methods.registry import load_engine
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import CYCLE_STATES, Interval, Segmentation

FIXTURE = Path(__file__).parents[2] / "fixtures" / "voting-v1.pcgmodel"
EDGES_S = (0, 0.1, 0.35, 0.45, 1)


def beats(murmur_level):
    """Made here and not by the synthesiser, so that the sound never changes."""
    times_s, noise = np.arange(8 * 2000) / 2000 % 1, np.random.RandomState(0).normal(size=8 * 2000)
    s1 = np.exp(-(((times_s - 0.05) / 0.025) ** 2)) * np.sin(2 * np.pi * 50 * times_s)
    s2 = np.exp(-(((times_s - 0.40) / 0.020) ** 2)) * np.sin(2 * np.pi * 70 * times_s)
    samples = 0.5 * s1 + 0.4 * s2 + noise * (0.002 + murmur_level * (np.abs(times_s - 0.225) < 0.125))
    parts = [
        Interval(t + EDGES_S[i], t + EDGES_S[i + 1], state) for t in range(8) for i, state in enumerate(CYCLE_STATES)
    ]
    return Recording(samples.astype("f4"), 2000), Segmentation.from_intervals(parts, 8.0).cycles


@pytest.mark.parametrize(("murmur_level", "probability"), [(0.0, 0.0029), (0.1, 0.9924)])
def test_it_gives_the_probabilities_that_it_gave_then(murmur_level, probability):
    classifier = load_engine("springer", "voting", [read_model(FIXTURE)]).classifier
    assert classifier.classify(*beats(murmur_level)).abnormal_probability == pytest.approx(probability, abs=0.002)
