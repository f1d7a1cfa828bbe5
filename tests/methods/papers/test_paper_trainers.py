from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import soundfile

from pcgviewer import analysis
from pcgviewer.io.labels.circor_tsv import format_tsv
from pcgviewer.io.model_file import read_model, write_model
from pcgviewer.methods.common.cycle_trainer import MAX_CYCLES, balanced_cycles
from pcgviewer.methods.common.example import Example
from pcgviewer.methods.lubaib.trainers import EnergyBayesTrainer
from pcgviewer.methods.protocols import TrainingSample
from pcgviewer.methods.registry import load_engine
from pcgviewer.model.types import no_progress
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound
from pcgviewer.training.fitting import train
from pcgviewer.training.plan import Plan
from tools.papers.unseen import METHODS

MURMURS = {
    "Normal": (),
    "Blowing": (MurmurSound(pitch="high", level_db=-2),),
    "Cooing": (MurmurSound("diastolic", pitch="medium", level_db=-2, musical=True),),
}


def heart(kind, seed):
    return synthesise(Heart(6.0, 2000.0, murmurs=MURMURS[kind]), seed)


def sample(name, label, features):
    return TrainingSample(Example(name, Path(name), name, name), label, features)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("set")
    for kind in MURMURS:
        (folder / kind).mkdir()
        for seed in range(4):
            recording, truth = heart(kind, seed)
            soundfile.write(folder / kind / f"{kind}{seed}.wav", recording.samples, 2000)
            (folder / kind / f"{kind}{seed}.tsv").write_text(format_tsv(truth))
    return folder


@pytest.mark.parametrize("method", METHODS)
def test_a_users_classes_are_learnt_saved_and_used(method, folder, tmp_path):
    write_model(train(Plan(method, (folder,), cross_validate=False)), tmp_path / "own.pcgmodel")
    model = read_model(tmp_path / "own.pcgmodel")
    assert model.card["classes"] == sorted(set(MURMURS) - ({"Normal"} if method == "ls-svm" else set()))
    engine = load_engine("energy", method, [model])
    for kind in model.card["classes"]:
        assert analysis.judge(*heart(kind, 99), engine).verdict.label == kind


def test_cross_validation_scores_it_and_the_same_seed_gives_the_same_model(folder):
    first, second = (train(Plan("gal", (folder,), cross_validate=scored)) for scored in (True, False))
    assert first.card["scores"]["cross_validation"]["mean_recall"] > 0.8
    assert first.version == second.version


def test_a_large_set_is_thinned_over_all_its_recordings():
    counts = {"normal": 300, "common": 200, "rare": 3}
    training_set = [sample(f"{k}{i}", k, np.zeros((20, 2))) for k, count in counts.items() for i in range(count)]
    cycles = balanced_cycles(training_set, 0)
    assert Counter(cycles.labels) == {"normal": MAX_CYCLES / 2, "common": MAX_CYCLES / 4, "rare": 60}
    assert len(set(cycles.groups)) == len(training_set)


def test_held_out_patients_choose_among_the_papers_cases():
    # The classes differ only in their spread, which no shared covariance can tell.
    random = np.random.default_rng(0)
    training_set = [sample(str(i), str(i % 2), random.normal(0, 1 + 2 * (i % 2), (20, 16))) for i in range(12)]
    assert EnergyBayesTrainer().fit(training_set, "class", 0, no_progress).card["estimator"]["covariance"] == "full"
