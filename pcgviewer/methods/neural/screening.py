"""The ``screening`` classifier: a normal-or-abnormal score that is fitted on CinC 2016, beside the murmur.

The score has learnt that set's microphones as well as its hearts, which is why the default verdict does without it.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pcgviewer.methods.neural.ensemble import Ensemble, FrameOutputs, names_findings
from pcgviewer.methods.neural.head import logit, sigmoid
from pcgviewer.methods.neural.heads import MIN_CYCLES, Heads, Thresholds
from pcgviewer.methods.neural.layers import Network
from pcgviewer.methods.neural.murmurs import murmur_verdict
from pcgviewer.methods.neural.own_classes import OwnClasses, whole_features
from pcgviewer.methods.neural.pooling import span_means
from pcgviewer.methods.neural.rejection import unfit_cycles
from pcgviewer.methods.neural.screening_network import ABNORMAL_OUTPUT, POOR_OUTPUT, SCREENING, SCREENING_PREFIX
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.segmentation import Cycle
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import Murmur, Outcome, Verdict


class ScreeningClassifier:
    def __init__(self, model: FittedModel) -> None:
        self._ensemble, self._judges_quality = Ensemble(model), names_findings(model)
        self._network = Network(SCREENING, model.arrays, SCREENING_PREFIX)
        self._heads, self._version = Heads.load(model), model.version
        self._outcome = self._heads.by_name["outcome"]

    def rejections(self, recording: Recording, cycles: Sequence[Cycle]) -> list[str]:
        return unfit_cycles(self._ensemble.predict(recording), cycles)

    def classify(self, recording: Recording, cycles: Sequence[Cycle]) -> Verdict:
        outputs, logits = recording.derived((ScreeningClassifier, self._version), lambda: self._predict(recording))
        own = OwnClasses.of(self._heads, outputs, cycles)
        verdict = own.labelled(murmur_verdict(recording, outputs, cycles, self._heads, own.murmur))
        from_head = logit(self._outcome.probability(whole_features(outputs, cycles)))
        score = float(sigmoid(from_head + self._heads.screening_share * (mean_over(logits, cycles) - from_head)))
        # A murmur is an abnormal sound, so the one is never less likely than the other.
        abnormal = max(score, verdict.murmur_probability or 0.0)
        enough = len(cycles) >= MIN_CYCLES
        outcome = screening_outcome(verdict.murmur, abnormal, self._heads.thresholds) if enough else "unsure"
        return replace(verdict, outcome=outcome, abnormal_probability=abnormal)

    def frame_probabilities(self, recording: Recording) -> dict[str, Trace]:
        return {"murmur": self._ensemble.predict(recording).murmur_trace()}

    def _predict(self, recording: Recording) -> tuple[FrameOutputs, Floats]:
        outputs = self._ensemble.predict(recording)
        logits = self._network(outputs.levels)
        return outputs if self._judges_quality else replace(outputs, poor=logits[:, POOR_OUTPUT]), logits[
            :, ABNORMAL_OUTPUT
        ]


def mean_over(logits: Floats, cycles: Sequence[Cycle]) -> float:
    spans_s = np.array([(cycle.start_s, cycle.end_s) for cycle in cycles])
    return float(np.average(span_means(logits[:, None], spans_s)[:, 0, 0], weights=np.diff(spans_s)[:, 0]))


def screening_outcome(murmur: Murmur | None, abnormal: float, thresholds: Thresholds) -> Outcome:
    """Noise stops "normal" as it stops "absent", and only a very likely "abnormal" is reported through it."""
    if murmur == "unknown":
        return "abnormal" if abnormal >= thresholds.abnormal_through_noise else "unsure"
    return "abnormal" if abnormal >= thresholds.abnormal or murmur == "present" else "normal"
