"""Whether there is a murmur, in which phase, and in which beats."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from pcgviewer.measure.band_beat import MOST_CYCLES, BandBeat
from pcgviewer.methods.common.signal_check import ONE_USABLE_CYCLE, SHORT_RECORDING_S
from pcgviewer.methods.neural.beat_profile import BeatProfile
from pcgviewer.methods.neural.ensemble import FrameOutputs
from pcgviewer.methods.neural.head import logit, sigmoid
from pcgviewer.methods.neural.heads import MIN_CYCLES, Features, Heads, Probabilities, Thresholds
from pcgviewer.methods.neural.murmur_description import PHASE_NAMES, describe, is_continuous
from pcgviewer.methods.neural.stretches import MIN_CYCLES_ALONE, SURE_IN_ONE_STRETCH, by_stretch
from pcgviewer.model.lesions import with_lesions
from pcgviewer.model.murmur_words import without_words
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.segmentation import DOUBTFUL_BELOW, Cycle, State
from pcgviewer.model.types import Floats, Ints
from pcgviewer.model.verdict import Finding, FindingKind, MurmurDescription, Verdict

MIN_MEAN_CONFIDENCE = 0.5
MURMUR_HINT = 0.1
NOTICEABLE_CLIPPING = 0.03
TOO_NOISY = "too noisy: a murmur could be hidden"
# A beat is marked if its own evidence is at least this share of that in the clearer beats.
MARKED_SHARE = 0.4

_PHASES = (State.SYSTOLE, State.DIASTOLE)
_KINDS: dict[State, FindingKind] = {State.SYSTOLE: "systolic murmur", State.DIASTOLE: "diastolic murmur"}


@dataclass(frozen=True, eq=False)
class _Stretch:
    """``by_cycle`` is ``(2 phases, cycles)``: the evidence, from 0 to 1."""

    cycles: Sequence[Cycle]
    edges_s: Floats
    probabilities: Probabilities
    by_cycle: Floats

    def probability(self, state: State) -> float:
        return self.probabilities.systolic if state == State.SYSTOLE else self.probabilities.diastolic


def murmur_verdict(
    recording: Recording, outputs: FrameOutputs, cycles: Sequence[Cycle], heads: Heads, own: float | None = None
) -> Verdict:
    """The murmur's columns and findings. ``own`` is the probability by a user's model, which then decides."""

    def judge(cycles: Sequence[Cycle], frames: slice) -> _Stretch:
        profile = BeatProfile.of(outputs, cycles, frames)
        by_cycle = np.array([profile.cycle_murmur(state) for state in _PHASES])
        return _Stretch(cycles, profile.edges_s, heads.probabilities(Features.of(profile)), by_cycle)

    stretches = by_stretch(recording, cycles, (murmur_verdict, outputs, *heads.by_name.values()), judge)
    probabilities, thresholds = _overall(stretches, heads.thresholds), heads.thresholds
    if own is not None:
        scale = own / max(probabilities.murmur, 1e-9)
        probabilities = replace(
            probabilities, systolic=probabilities.systolic * scale, diastolic=probabilities.diastolic * scale
        )
        thresholds = replace(thresholds, murmur=0.5, diastolic_murmur=0.5)
    # Wrong segments smear a murmur over both phases, so a hint of one can then be neither ruled out nor placed.
    confidence = sum(cycle.confidence for cycle in cycles) / len(cycles)
    if confidence < MIN_MEAN_CONFIDENCE and probabilities.murmur >= MURMUR_HINT:
        probabilities = replace(probabilities, unclear=1.0)
        # What is not known to keep time with the heart may be a wheeze, unless it is plainly a murmur.
        thresholds = replace(thresholds, murmur=thresholds.abnormal_through_noise)
    murmur = probabilities.murmur_answer(thresholds)
    evidence = recording.derived((Trace, outputs), outputs.murmur_trace)
    verdict = Verdict(murmur=murmur, murmur_probability=probabilities.murmur, evidence=evidence)
    if murmur == "unknown":
        return replace(verdict, label="unknown", reason=_why_unknown(recording, probabilities))
    loudest = np.concatenate([stretch.by_cycle.max(axis=0) for stretch in stretches]).tolist()
    verdict = replace(verdict, cycle_votes=tuple("murmur" if share >= 0.5 else "no murmur" for share in loudest))
    if murmur == "absent":
        return replace(verdict, phase="none", label="no murmur")

    phase = probabilities.phase(thresholds)
    by_phase = {State.SYSTOLE: probabilities.systolic, State.DIASTOLE: probabilities.diastolic}
    measured = [
        _finding(recording, stretches, state, probability, heads)
        for state, probability in by_phase.items()
        if phase in (PHASE_NAMES[state], "both")
    ]
    findings = [finding for finding, _ in measured]
    if probabilities.unclear >= thresholds.unclear and confidence < DOUBTFUL_BELOW:
        likeliest = max(findings, key=lambda finding: finding.probability or 0)
        unplaced = replace(likeliest, kind="murmur", murmur=_only_its_level(likeliest.murmur))
        reason = "too noisy to tell S1 from S2, and so the murmur's phase"
        return replace(verdict, label="murmur", reason=reason).with_findings((unplaced,))
    if phase == "both" and is_continuous(measured[0][1], heads.by_name):
        findings = [_as_continuous(*findings)]
    label = "systolic and diastolic murmur" if phase == "both" else f"{phase} murmur"
    named = with_lesions(findings, recording.site) if confidence >= DOUBTFUL_BELOW else tuple(findings)
    return replace(verdict, phase=phase, label=label).with_findings(named)


def without_what_processing_distorts(verdict: Verdict) -> Verdict:
    """A gain that moves changes a murmur's level and outline, and a narrow band leaves only a part of it."""

    def stripped(murmur: MurmurDescription) -> MurmurDescription:
        if "narrow band" in verdict.signal:
            return MurmurDescription()
        murmur = replace(murmur, typical_of="", loudness_db=None)
        return without_words(murmur, "grade") if "gain control" in verdict.signal else murmur

    if verdict.murmur != "present" or not {"narrow band", "gain control", "gated"} & set(verdict.signal):
        return verdict
    return verdict.with_findings(
        tuple(replace(each, murmur=stripped(each.murmur)) if each.murmur else each for each in verdict.findings)
    )


def _overall(stretches: Sequence[_Stretch], thresholds: Thresholds) -> Probabilities:
    """The mean over the clear stretches, unless one of them is sure of a murmur by itself."""
    if len(stretches) == 1:
        return stretches[0].probabilities
    counts = np.array([stretch.probabilities.cycle_count for stretch in stretches])
    rows = np.array([(p.systolic, p.diastolic, p.unclear) for p in (s.probabilities for s in stretches)])
    clear = rows[:, 2] < thresholds.unclear
    means = sigmoid(np.average(logit(rows), axis=0, weights=counts))
    if 2 * counts[clear].sum() >= counts.sum():
        means = sigmoid(np.average(logit(rows[clear]), axis=0, weights=counts[clear]))
    surest = rows[clear & (counts >= MIN_CYCLES_ALONE), :2].max(axis=0, initial=0)
    if (sure := surest >= SURE_IN_ONE_STRETCH).any():
        means[:2], means[2:] = np.where(sure, surest, means[:2]), rows[clear, 2:].mean(axis=0)
    return Probabilities(int(counts.sum()), *means.tolist())


def _finding(
    recording: Recording, stretches: Sequence[_Stretch], state: State, probability: float, heads: Heads
) -> tuple[Finding, BandBeat]:
    row, best = _PHASES.index(state), max(stretch.probability(state) for stretch in stretches)
    likely = np.array([stretch.probability(state) >= min(0.5, best / 2) for stretch in stretches])
    least = MARKED_SHARE * np.quantile(
        np.concatenate([each.by_cycle[row] for each in compress(stretches, likely)]), 0.8
    )
    # It may begin and end in the stretches to either side.
    own = list(compress(stretches, np.convolve(np.pad(likely, 1), np.ones(3), "valid")))
    cycles = [cycle for stretch in own for cycle in stretch.cycles]
    evidence = np.concatenate([stretch.by_cycle[row] for stretch in own])
    marked = np.flatnonzero(evidence >= least)
    beat = BandBeat.of(recording, [cycles[index] for index in _clearest_run(evidence, marked).tolist()])
    murmur = describe(beat, state, heads.by_name)
    edges_s = np.concatenate([stretch.edges_s for stretch in own])[marked]
    sound_s, first_s, last_s = edges_s[edges_s[:, state] > edges_s[:, state - 1], state - 2 : state + 1].T
    # A mark stays between the heart sounds, though the murmur may start under one and end under the other.
    start, _, end = np.array(murmur.course) - row if murmur.course else (0, 0, 1)
    starts_s, ends_s = (np.clip(sound_s + at * (last_s - sound_s), first_s, last_s) for at in (start, end))
    starts_s, ends_s = np.where(ends_s > starts_s, (starts_s, ends_s), (first_s, last_s))
    spans_s = tuple(zip(starts_s.tolist(), ends_s.tolist(), strict=True))
    return Finding(_KINDS[state], spans_s, probability, alarm=True, murmur=murmur), beat


def _clearest_run(evidence: Floats, marked: Ints) -> Ints:
    """Return the run of consecutive marked cycles that has the most evidence."""
    length = min(len(marked), MOST_CYCLES)
    return marked[int(np.convolve(evidence[marked], np.ones(length), "valid").argmax()) :][:length]


def _only_its_level(murmur: MurmurDescription | None) -> MurmurDescription | None:
    return murmur and replace(without_words(murmur, "timing", "shape", "pitch"), course=None, loudness_db=None)


def _as_continuous(systolic: Finding, diastolic: Finding) -> Finding:
    murmur = systolic.murmur and replace(without_words(systolic.murmur, "timing", "shape"), course=None)
    spans_s = tuple(sorted(systolic.spans_s + diastolic.spans_s))
    return replace(systolic, kind="continuous murmur", spans_s=spans_s, murmur=murmur)


def _why_unknown(recording: Recording, probabilities: Probabilities) -> str:
    if probabilities.cycle_count < MIN_CYCLES and recording.duration_s < SHORT_RECORDING_S:
        return f"too short: a verdict needs {MIN_CYCLES} heartbeats or more"
    if probabilities.cycle_count < MIN_CYCLES:
        return ONE_USABLE_CYCLE
    if recording.clipped_share > NOTICEABLE_CLIPPING:
        return "clipped: the sound is distorted; lower the gain"
    return TOO_NOISY
