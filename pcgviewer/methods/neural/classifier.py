"""The default classifier: the network's evidence, pooled over the current systoles and diastoles."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pcgviewer.methods.common.signal_check import ONE_USABLE_CYCLE, SHORT_RECORDING_S
from pcgviewer.methods.neural.beat_profile import BeatProfile
from pcgviewer.methods.neural.ensemble import Ensemble, FrameOutputs, span_means
from pcgviewer.methods.neural.filterbank import FRAME_RATE_HZ
from pcgviewer.methods.neural.head import sigmoid
from pcgviewer.methods.neural.heads import CHARACTERS, MIN_CYCLES, Features, Heads, Probabilities
from pcgviewer.methods.neural.lesions import typical_of
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.segmentation import DOUBTFUL_BELOW, Cycle, State
from pcgviewer.model.verdict import Verdict

MAX_UNUSABLE = 0.7
MIN_SOUND_FIT = 0.2
MIN_MEAN_CONFIDENCE = 0.4
MURMUR_HINT = 0.1
NOTICEABLE_CLIPPING = 0.03


def unfit_cycles(outputs: FrameOutputs, cycles: Sequence[Cycle]) -> list[str]:
    """Why each cycle is no evidence, or nothing. A cycle that a person set is always used."""
    parts = span_means(np.exp(outputs.log_states), np.array([cycle.boundaries_s[:4] for cycle in cycles]))
    unusable = parts[:, :, 4].mean(axis=1) > MAX_UNUSABLE
    # Either sound will do: which is S1 is for the segmentation to say.
    misplaced = parts[:, ::2, :4:2].sum(axis=2).mean(axis=1) < MIN_SOUND_FIT
    return [
        "" if cycle.checked else "no readable heart sound" if lost else "S1 and S2 are not clear" if off else ""
        for cycle, lost, off in zip(cycles, unusable, misplaced, strict=True)
    ]


class NeuralClassifier:
    def __init__(self, model: FittedModel) -> None:
        self._ensemble = Ensemble(model)
        self._heads = Heads.load(model)

    def rejections(self, recording: Recording, cycles: Sequence[Cycle]) -> list[str]:
        return unfit_cycles(self._ensemble.predict(recording), cycles)

    def classify(self, recording: Recording, cycles: Sequence[Cycle]) -> Verdict:
        outputs, thresholds = self._ensemble.predict(recording), self._heads.thresholds
        profile = BeatProfile.of(outputs, cycles)
        features = Features.of(profile)
        chances = self._heads.probabilities(features)
        # Wrong segments smear a murmur over both phases, so a hint of one can then be neither ruled out nor placed.
        confidence = np.mean([cycle.confidence for cycle in cycles])
        if confidence < MIN_MEAN_CONFIDENCE and chances.murmur >= MURMUR_HINT:
            chances = replace(chances, unclear=1.0)
        murmur, outcome = chances.murmur_answer(thresholds), chances.outcome(thresholds)
        verdict = Verdict(
            murmur=murmur,
            murmur_probability=chances.murmur,
            outcome=outcome,
            abnormal_probability=chances.abnormal,
            evidence=Trace(sigmoid(outputs.murmur), FRAME_RATE_HZ, 0.5 / FRAME_RATE_HZ),
        )
        if murmur == "unknown":
            return replace(verdict, label="unknown", reason=self._why_unknown(recording, chances))
        loudest = np.maximum(profile.cycle_murmur(State.SYSTOLE), profile.cycle_murmur(State.DIASTOLE))
        verdict = replace(verdict, cycle_votes=tuple("murmur" if share >= 0.5 else "no murmur" for share in loudest))
        if outcome == "unsure":
            verdict = replace(verdict, reason="a faint murmur may be present")
        if murmur == "absent":
            verdict = replace(verdict, phase="none", label="no murmur")
        elif chances.unclear >= thresholds.unclear and confidence < DOUBTFUL_BELOW:
            verdict = replace(verdict, label="murmur", reason="too noisy to tell S1 from S2, and so the murmur's phase")
        else:
            verdict = self._described(verdict, recording, profile, features, chances)
        own_classes = self._heads.by_name.get("label")
        return replace(verdict, label=own_classes.likeliest(features.outcome)) if own_classes else verdict

    def _why_unknown(self, recording: Recording, chances: Probabilities) -> str:
        if chances.cycle_count < MIN_CYCLES and recording.duration_s < SHORT_RECORDING_S:
            return f"too short: a verdict needs {MIN_CYCLES} heartbeats or more"
        if chances.no_heartbeat >= self._heads.thresholds.no_heartbeat:
            return "no heartbeat: what is heard does not sound like a heart"
        if chances.cycle_count < MIN_CYCLES:
            return ONE_USABLE_CYCLE
        if recording.clipped_share > NOTICEABLE_CLIPPING:
            return "clipped: the sound is distorted; lower the gain"
        return "too noisy: a murmur could be hidden"

    def _described(
        self, verdict: Verdict, recording: Recording, profile: BeatProfile, features: Features, chances: Probabilities
    ) -> Verdict:
        """Timing, shape and pitch were learnt from systolic murmurs, so only those get them."""
        phase = chances.phase(self._heads.thresholds)
        if phase == "diastolic":
            timing = shape = pitch = None
            lesions = typical_of(phase, "early" if profile.starts_early(State.DIASTOLE) else None, None, recording.site)
        else:
            timing, shape, pitch = (self._heads.character(name, features) for name in CHARACTERS)
            lesions = typical_of(phase, timing, shape, recording.site)
        re_s1_db, re_s2_db = profile.loudness_db(State.DIASTOLE if phase == "diastolic" else State.SYSTOLE)
        return replace(
            verdict,
            phase=phase,
            timing=timing,
            shape=shape,
            pitch=pitch,
            loudness_re_s1_db=re_s1_db,
            loudness_re_s2_db=re_s2_db,
            label="systolic and diastolic murmur" if phase == "both" else f"{phase} murmur",
            typical_of=lesions,
        )
