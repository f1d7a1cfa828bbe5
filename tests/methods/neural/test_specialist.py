import numpy as np
import pytest
from scipy.special import softmax

from pcgviewer.methods.neural.ensemble import SPECIALIST_PREFIX, Ensemble
from pcgviewer.methods.neural.specialist_network import ensemble_logits
from pcgviewer.methods.registry import shipped_model
from pcgviewer.model.fitted import FittedModel
from pcgviewer.synth.heart import Heart, synthesise


def test_the_surer_network_decides_between_s1_and_s2():
    leaning_to_s1 = np.log([[0.5, 0.05, 0.3, 0.05, 0.1]] * 2)
    specialist = np.log([[0.05, 0.02, 0.9, 0.03, 1], [0.4, 0.05, 0.5, 0.05, 1]])
    assert ensemble_logits(leaning_to_s1, specialist).argmax(axis=1).tolist() == [2, 0]


def test_the_specialist_has_no_say_in_what_is_unusable():
    own, specialist = np.random.default_rng(0).normal(0, 5, (2, 50, 5))
    assert softmax(ensemble_logits(own, specialist), axis=1)[:, 4] == pytest.approx(softmax(own, axis=1)[:, 4])


def test_the_shipped_specialist_moves_the_states_and_not_the_murmurs_evidence():
    shipped, recording = shipped_model("neural"), synthesise(Heart(noise_db=-10))[0]
    others = {name: array for name, array in shipped.arrays.items() if not name.startswith(SPECIALIST_PREFIX)}
    outputs, without = (Ensemble(model).predict(recording) for model in (shipped, FittedModel("neural", others)))
    assert np.abs(outputs.log_states - without.log_states).max() > 0.5
    assert np.array_equal(outputs.murmur, without.murmur)
