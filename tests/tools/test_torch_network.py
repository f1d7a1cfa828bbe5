"""The networks are fitted in PyTorch and run on numpy."""

import numpy as np
import pytest

from pcgviewer.methods.neural.filterbank import band_levels
from pcgviewer.methods.neural.layers import Network
from pcgviewer.methods.neural.main_network import MAIN_NETWORK, STATE_OUTPUTS, network_inputs
from pcgviewer.methods.neural.screening_network import SCREENING
from pcgviewer.methods.neural.specialist_network import SPECIALIST
from tools.neural import pool
from tools.neural.hearts import synthetic_clip

torch = pytest.importorskip("torch", reason="PyTorch is not installed: run bootstrap.py setup fit")


@pytest.fixture(autouse=True)
def keep_subnormal_numbers():
    """A fit flushes them to zero for the whole thread, and Hypothesis would then draw no floats in later tests."""
    yield
    torch.set_flush_denormal(False)


@pytest.mark.parametrize("architecture", [MAIN_NETWORK, SPECIALIST, SCREENING], ids=["main", "specialist", "screening"])
def test_pytorch_and_numpy_give_the_same_outputs(architecture):
    from tools.neural import optimiser
    from tools.neural.torch_network import TorchNetwork

    optimiser.start(0)
    network = TorchNetwork(architecture)
    inputs = torch.randn(3, 320, architecture.layers["enter0"].inputs) * 2 + 1
    with torch.no_grad():
        for _ in range(5):  # so that batch normalisation has statistics to fold in
            network(inputs)
        arrays = network.arrays()
        expected = network(inputs[:1])[0].numpy()
    assert expected.std() > 0.05
    np.testing.assert_allclose(Network(architecture, arrays)(inputs[0].numpy()), expected, atol=1e-3)


def test_a_few_steps_learn_the_states_and_a_stopped_fit_goes_on_to_the_same_weights(tmp_path, monkeypatch):
    from tools.neural import network_fitting, optimiser

    random = np.random.default_rng(0)
    clips = np.array([pool.as_record(synthetic_clip(random), 0) for _ in range(4)], pool.CLIP_RECORD)
    monkeypatch.setattr(network_fitting, "BATCH_FRAMES", 1280)
    monkeypatch.setattr(optimiser, "WARM_UP_STEPS", 2)
    monkeypatch.setattr(optimiser, "CHECKPOINT_STEPS", 15)

    def fit(name, report=lambda step, loss: None):
        return network_fitting.fit_segmenting(clips, np.arange(4), 30, 0, tmp_path / name, report)

    def stop(step, loss):
        raise KeyboardInterrupt

    whole = fit("whole.pt")
    with pytest.raises(KeyboardInterrupt):
        fit("stopped.pt", stop)
    resumed = fit("stopped.pt")
    assert all(np.allclose(whole[name], resumed[name], atol=1e-5) for name in whole)

    bands = band_levels(synthetic_clip(np.random.default_rng(0)).samples)
    said = Network(MAIN_NETWORK, whole)(network_inputs(bands.levels, bands.baseline_db))[:, STATE_OUTPUTS].argmax(
        axis=1
    )
    truth = clips["state"][0]
    assert np.mean((said == truth)[truth >= 0]) > 0.75
