import numpy as np
import pytest
from scipy.signal import correlate
from scipy.spatial.distance import cdist
from scipy.special import softmax

from pcgviewer.methods.neural.filterbank import RATE_HZ, band_levels
from pcgviewer.methods.neural.layers import MAX_COMPARED_FRAMES, OWN_FRAMES, SHARPNESS, Architecture, Network
from pcgviewer.methods.neural.main_network import MAIN_NETWORK
from pcgviewer.methods.neural.pooling import span_means
from pcgviewer.methods.neural.screening_network import SCREENING
from pcgviewer.methods.neural.specialist_network import SPECIALIST
from pcgviewer.synth.heart import Heart, synthesise

RANDOM = np.random.default_rng(0)
HEART = synthesise(Heart(rate_hz=RATE_HZ, noise_db=-20))[0].samples


class ByDefinition:
    def __init__(self, layers, arrays):
        self.layers, self.arrays = layers, arrays

    def layer(self, name, x):
        layer, weight = self.layers[name], self.arrays[f"{name}.weight"]
        kernel = np.zeros(((layer.kernel_size - 1) * layer.dilation + 1, *weight.shape[1:]))
        kernel[:: layer.dilation] = weight
        padded = np.pad(x, ((layer.dilation * (layer.kernel_size == 3),) * 2, (0, 0)))
        y = np.hstack([correlate(padded, kernel[..., i], "valid") for i in range(layer.outputs)])
        y = y[:: 2 if layer.kernel_size == 2 else 1] + self.arrays[f"{name}.bias"]
        return y.clip(0) if layer.rectified else y

    def upsample(self, x):
        return np.kron(x, [[1], [1]])

    def attend(self, keys, values):
        cosines, frames = 1 - cdist(keys, keys, "cosine"), np.arange(len(keys))
        others = [abs(frames - frame) > OWN_FRAMES for frame in frames]
        return np.array([softmax(SHARPNESS * row[far]) @ values[far] for row, far in zip(cosines, others, strict=True)])


@pytest.mark.parametrize("architecture", [MAIN_NETWORK, SCREENING, SPECIALIST])
def test_the_networks_compute_plain_convolutions_and_attention(architecture):
    arrays = {}
    for name, layer in architecture.layers.items():
        arrays[f"{name}.weight"] = RANDOM.normal(0, 0.05, (layer.kernel_size, layer.inputs, layer.outputs))
        arrays[f"{name}.bias"] = RANDOM.normal(0, 0.1, layer.outputs)
    levels = RANDOM.normal(size=(96, architecture.layers["enter0"].inputs))
    expected = architecture.forward(levels, ByDefinition(architecture.layers, arrays))
    assert Network(architecture, arrays)(levels) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("count", [7, 80, 81, 333, MAX_COMPARED_FRAMES])
def test_attention_is_right_across_the_strips_that_it_is_worked_out_in(count):
    keys, values = np.random.default_rng(count).normal(size=(2, count, 8)).astype(np.float32)
    network = Network(Architecture({}, forward=None), {})
    assert network.attend(keys, values) == pytest.approx(ByDefinition({}, {}).attend(keys, values), abs=1e-5)


@pytest.mark.parametrize("hum_hz", [49.9, 50, 60.05, 150])
def test_levels_ignore_gain_sign_offset_and_hum(hum_hz):
    changed = -1e-3 * (HEART + 0.5 * np.sin(2 * np.pi * hum_hz * np.arange(len(HEART)) / RATE_HZ)) + 0.01
    difference_db = 10 * np.abs(band_levels(changed).levels - band_levels(HEART).levels)
    assert difference_db.mean(axis=0).max() < 3


def test_span_means_weigh_part_frames():
    values = np.array([[1.0], [3.0], [5.0]])
    assert span_means(values, np.array([0.005, 0.02, 0.02, 0.05]))[:, 0] == pytest.approx([7 / 3, 0, 5])
