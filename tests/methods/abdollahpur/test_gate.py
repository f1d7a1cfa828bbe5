from pathlib import Path

import numpy as np

from pcgviewer.methods.abdollahpur.classifier import Voters
from pcgviewer.methods.abdollahpur.classifier_trainer import Cycles, VotingTrainer
from pcgviewer.methods.abdollahpur.features import FEATURE_COUNT
from pcgviewer.methods.common.example import Example
from pcgviewer.methods.protocols import TrainingSample
from pcgviewer.model.types import no_progress


def overlapping_classes(seed, count):
    random = np.random.default_rng(seed)
    abnormal, poor = np.arange(count) % 3 == 0, np.arange(count) % 7 == 0
    features = random.standard_normal((count, FEATURE_COUNT))
    features[:, 0] += 2.5 * abnormal
    features[:, 1] += 3 * poor
    return features, abnormal, poor


def test_the_gate_passes_most_new_normals_and_few_others():
    training_set = [
        TrainingSample(
            Example(f"{i}", Path(), f"{i}", f"{i}", labels={"quality": "poor" if poor else "good"}),
            "abnormal" if abnormal else "normal",
            Cycles(row[None]),
        )
        for i, (row, abnormal, poor) in enumerate(zip(*overlapping_classes(0, 600), strict=True))
    ]
    voters = Voters.from_arrays(VotingTrainer().fit(training_set, "outcome", 0, no_progress).arrays)
    features, abnormal, poor = overlapping_classes(1, 3000)
    passed = voters.gated(features)
    assert passed[~abnormal & ~poor].mean() > 0.6
    assert passed[abnormal].mean() < 0.25
