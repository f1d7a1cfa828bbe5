"""The default classifier: murmurs, extra sounds, a split S2 and the rhythm, and the outcome that follows from them."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace

from pcgviewer.measure.band_beat import BandBeat
from pcgviewer.measure.placed import Placed
from pcgviewer.methods.neural.ensemble import Ensemble, FrameOutputs, names_findings
from pcgviewer.methods.neural.extra_sounds import (
    MOST_MEASURED_CYCLES,
    find_extra_sounds,
    with_faint_snap,
    without_extra_sound,
)
from pcgviewer.methods.neural.heads import Heads
from pcgviewer.methods.neural.heart_sounds import (
    with_heart_sounds,
    with_placed_split,
    with_split,
    with_split_or_snap,
    without_snaps_from_processing,
    without_untrusted_levels,
)
from pcgviewer.methods.neural.main_network import EXTRA_SOUNDS
from pcgviewer.methods.neural.murmurs import TOO_NOISY, murmur_verdict, without_what_processing_distorts
from pcgviewer.methods.neural.outcome import ALARMS, are_frequent, with_outcome
from pcgviewer.methods.neural.own_classes import OwnClasses
from pcgviewer.methods.neural.rejection import unfit_cycles
from pcgviewer.methods.neural.rhythm import FoundRhythm, Intervals, find_rhythm, with_early_beats
from pcgviewer.methods.neural.screening import ScreeningClassifier
from pcgviewer.methods.neural.split import find_split, placed_split
from pcgviewer.methods.protocols import Classifier
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.segmentation import Cycle, mostly_checked
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import WIDE_SPLIT_MS, Verdict


def load_classifier(model: FittedModel) -> Classifier:
    """An older model file names no findings, and has a screening score for its outcome."""
    return NeuralClassifier(model) if names_findings(model) else ScreeningClassifier(model)


class NeuralClassifier:
    def __init__(self, model: FittedModel) -> None:
        self._ensemble = Ensemble(model)
        self._heads = Heads.load(model)
        self._rhythm = self._heads.by_name["rhythm"]
        own = None if self._heads.label_only else self._heads.by_name.get("label")
        self._has_own_outcome = own is not None and set(own.classes) == {"normal", "abnormal"}

    def rejections(self, recording: Recording, cycles: Sequence[Cycle]) -> list[str]:
        return unfit_cycles(self._ensemble.predict(recording), cycles)

    def classify(self, recording: Recording, cycles: Sequence[Cycle]) -> Verdict:
        """All but the rhythm and the outcome. Noise that could hide a murmur could also pass for an extra sound."""
        outputs = self._ensemble.predict(recording)
        own = OwnClasses.of(self._heads, outputs, cycles)
        verdict = murmur_verdict(recording, outputs, cycles, self._heads, own.murmur)
        verdict = replace(verdict, abnormal_probability=verdict.murmur_probability)
        if verdict.murmur != "unknown" and verdict.phase is not None:
            verdict = _with_other_sounds(verdict, recording, outputs, cycles, self._heads)
        return own.labelled(verdict)

    def conclude(
        self,
        verdict: Verdict,
        recording: Recording,
        cycles: Sequence[Cycle],
        intervals_s: Floats | None,
        placed: Placed,
    ) -> Verdict:
        found = with_early_beats(self._rhythm_of(verdict, recording, cycles, intervals_s), placed.early_beats_s)
        if placed.s2_parts:
            verdict = with_placed_split(verdict, placed_split(placed.s2_parts, len(cycles)))
        probability = max(verdict.abnormal_probability or 0.0, found.irregular_probability)
        verdict = without_untrusted_levels(without_snaps_from_processing(without_what_processing_distorts(verdict)))
        verdict = _without_early_beats_as_s3(verdict, found)
        named = replace(verdict, rhythm=found.rhythm, findings=verdict.findings + found.findings)
        concluded = with_outcome(replace(named, abnormal_probability=probability), len(cycles))
        if not self._has_own_outcome or verdict.label not in ("normal", "abnormal"):
            return concluded
        outcome = "abnormal" if verdict.label == "abnormal" else "unsure" if concluded.outcome == "unsure" else "normal"
        return replace(concluded, outcome=outcome, abnormal_probability=verdict.abnormal_probability)  # type: ignore[arg-type]

    def frame_probabilities(self, recording: Recording) -> dict[str, Trace]:
        outputs = self._ensemble.predict(recording)
        return {"murmur": outputs.murmur_trace(), **outputs.extra_sound_traces()}

    def _rhythm_of(
        self, verdict: Verdict, recording: Recording, cycles: Sequence[Cycle], intervals_s: Floats | None
    ) -> FoundRhythm:
        if intervals_s is not None:
            return find_rhythm(Intervals.of_ecg(intervals_s), cycles, self._rhythm)
        # A beat that noise hides or mimics would look like an arrhythmia.
        if verdict.reason == TOO_NOISY and not mostly_checked(cycles):
            return FoundRhythm("unknown")
        found = find_rhythm(Intervals.of_cycles(self._ensemble.predict(recording), cycles), cycles, self._rhythm)
        # On doubtful segments, one false S1 would make an early beat.
        by_chance = found.rhythm == "ectopic" and verdict.doubtful and not are_frequent(found.findings[0], len(cycles))
        return FoundRhythm("unknown") if by_chance else found


def _without_early_beats_as_s3(verdict: Verdict, found: FoundRhythm) -> Verdict:
    """An early beat that has no S2 comes where an S3 would."""
    s3 = next((each for each in verdict.findings if each.kind == "S3"), None)
    edges_s = sorted(
        time_s for each in found.findings if each.kind == "early beat" for span in each.spans_s for time_s in span
    )
    if not s3 or 2 * sum(bisect(edges_s, sum(span_s) / 2) % 2 for span_s in s3.spans_s) <= len(s3.spans_s):
        return verdict
    return without_extra_sound(verdict, s3)


def _with_other_sounds(
    verdict: Verdict, recording: Recording, outputs: FrameOutputs, cycles: Sequence[Cycle], heads: Heads
) -> Verdict:
    beat = BandBeat.of(recording, cycles, MOST_MEASURED_CYCLES)
    candidates = find_extra_sounds(recording, outputs, cycles, heads.thresholds)
    split = find_split(recording, cycles, [span_s for finding in candidates for span_s in finding.spans_s])
    if not split or split.median_ms < WIDE_SPLIT_MS:  # the second part of a wide one would pass for a snap
        candidates = with_faint_snap(candidates, beat, cycles, heads)
    named = [finding for finding in candidates if finding.spans_s]
    if any(
        each.kind == "diastolic murmur" and each.murmur and each.murmur.timing == "late" for each in verdict.findings
    ):
        named = [finding for finding in named if finding.kind != "S4"]  # it cannot be told from that murmur's crescendo
    alarming = [finding.probability or 0.0 for finding in candidates if finding.kind in ALARMS]
    verdict = replace(
        verdict,
        extra_sounds=tuple(kind for kind in EXTRA_SOUNDS if any(finding.kind == kind for finding in named)),
        findings=(*verdict.findings, *named),
        abnormal_probability=max(verdict.abnormal_probability or 0.0, *alarming),
    )
    verdict = with_split_or_snap(with_split(verdict, split) if split else verdict, recording, cycles)
    return with_heart_sounds(verdict, beat, cycles, recording.site, heads.thresholds)
