"""Teaching a neural classifier a user's own classes. The networks stay as shipped, so PyTorch is not needed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pcgviewer.methods.common.questions import Question, is_label_only, question_of
from pcgviewer.methods.neural.adaptation import adapted_head
from pcgviewer.methods.neural.beat_profile import MURMUR_FEATURE_COUNT
from pcgviewer.methods.neural.ensemble import Ensemble
from pcgviewer.methods.neural.head import Head, logit
from pcgviewer.methods.neural.head_fitting import linear_head
from pcgviewer.methods.neural.heads import Heads
from pcgviewer.methods.neural.own_classes import whole_features
from pcgviewer.methods.protocols import Trainer, TrainingSample
from pcgviewer.methods.registry import shipped_model
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle, Segmentation
from pcgviewer.model.types import Floats, Progress

STRENGTH = 0.05
# A class for "cannot tell" starts as unlikely, since the shipped head for noise still gives that answer.
UNKNOWN_LOGIT = -2.0
_POSITIVE = ("present", "abnormal")


class NeuralTrainer(Trainer[Floats]):
    method = "neural"
    starts_from_shipped = True

    def describe(self, recording: Recording, segmentation: Segmentation, cycles: Sequence[Cycle]) -> Floats:
        return whole_features(Ensemble(shipped_model(self.method)).predict(recording), cycles)

    def fit(
        self, training_set: Sequence[TrainingSample[Floats]], target: str, seed: int, progress: Progress
    ) -> FittedModel:
        """The new head gives the label, and the murmur or the outcome too if that is the column that it learns."""
        labels = [sample.label for sample in training_set]
        counts = Counter(labels)
        weights = np.array([len(labels) / len(counts) / counts[label] for label in labels])
        rows = np.array([sample.features for sample in training_set])
        shipped = shipped_model(self.method)
        heads = Heads.load(shipped)
        if (question := question_of(target, counts)) and question.column in ("murmur", "outcome"):
            groups = [sample.example.group for sample in training_set]
            head = adapted_head(shipped_head(heads, question, rows), rows, labels, weights, groups, seed)
        else:
            head = linear_head(rows, labels, weights, STRENGTH)
        new = {"label": head}
        if head.classes == ("abnormal", "normal") and "outcome" in heads.by_name and not is_label_only(target):
            new["outcome"] = replace(head, classes=("yes", "no"))
            heads = replace(heads, screening_share=0.0)
        progress(1.0)
        return replace(heads, by_name=heads.by_name | new).as_model(replace(shipped, card={}))


class ScreeningTrainer(NeuralTrainer):
    method = "screening"


def shipped_head(heads: Heads, question: Question, rows: Floats) -> Head:
    """Return what the shipped heads say of a murmur or of the outcome, as one head with the question's classes."""
    if question.column == "outcome" and "outcome" in heads.by_name:
        source, threshold = heads.by_name["outcome"], heads.thresholds.abnormal
    else:
        source, threshold = _either_murmur(heads, rows), 0.5
    weight, bias = _yes_logit(source, threshold)
    words = sorted(question.classes, key=question.classes.__getitem__)
    positive = np.array([word in _POSITIVE for word in words])
    output = np.outer(weight, positive), bias * positive + UNKNOWN_LOGIT * np.isin(words, ("unknown", "unsure"))
    return Head(tuple(question.classes[word] for word in words), source.mean, source.scale, (source.layers[0], output))


def _either_murmur(heads: Heads, rows: Floats) -> Head:
    """The larger of the two phases' logits, each less its threshold. Their features are the first of the ``rows``."""
    mean, scale = rows.mean(axis=0), rows.std(axis=0) + 1e-6
    weights, biases = np.zeros((len(mean), 2)), np.zeros(2)
    thresholds = {"systolic": heads.thresholds.murmur, "diastolic": heads.thresholds.diastolic_murmur}
    for phase, (name, threshold) in enumerate(thresholds.items()):
        head, own = heads.by_name[name], slice(phase * MURMUR_FEATURE_COUNT, (phase + 1) * MURMUR_FEATURE_COUNT)
        mean[own], scale[own] = head.mean, head.scale
        weights[own, phase], biases[phase] = _yes_logit(head, min(threshold, heads.thresholds.murmur))
    # max(s, d) = relu(s) - relu(-s) + relu(d - s)
    units = np.array([[1.0, -1.0, -1.0], [0.0, 0.0, 1.0]])
    output = np.array([[0.0, 1.0], [0.0, -1.0], [0.0, 1.0]]), np.zeros(2)
    return Head(("no", "yes"), mean, scale, ((weights @ units, biases @ units), output))


def _yes_logit(head: Head, threshold: float) -> tuple[Floats, float]:
    """Return the last layer's weights and bias for the log odds of "yes", shifted to be 0 at the threshold."""
    weight, bias = head.layers[-1]
    signs = np.array([1.0 if name == "yes" else -1.0 for name in head.classes])
    return weight @ signs, float(bias @ signs - logit(np.array(threshold)))
