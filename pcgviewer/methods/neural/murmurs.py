"""Whether there is a murmur, in which phase, and in which beats."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from pcgviewer.methods.common.signal_check import NO_HEART, ONE_USABLE_CYCLE, SHORT_RECORDING_S
from pcgviewer.methods.neural.beat_profile import BeatProfile
from pcgviewer.methods.neural.ensemble import FrameOutputs
from pcgviewer.methods.neural.filterbank import FRAME_RATE_HZ
from pcgviewer.methods.neural.head import logit, sigmoid
from pcgviewer.methods.neural.heads import MIN_CYCLES, Features, Heads, Probabilities, Thresholds
from pcgviewer.methods.neural.lesions import typical_of
from pcgviewer.methods.neural.murmur_description import AverageBeat, describe
from pcgviewer.methods.neural.stretches import MIN_CYCLES_ALONE, SURE_IN_ONE_STRETCH, by_stretch
from pcgviewer.model.hedging import is_possible
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.segmentation import DOUBTFUL_BELOW, Cycle, State
from pcgviewer.model.types import Floats, Ints
from pcgviewer.model.verdict import Finding, FindingKind, MurmurDescription, Verdict

MIN_MEAN_CONFIDENCE = 0.4
MURMUR_HINT = 0.1
NOTICEABLE_CLIPPING = 0.03
TOO_NOISY = "too noisy: a murmur could be hidden"
# Lesions are named only for a murmur that is at least this likely.
CLEAR_MURMUR = 0.8
MOST_DESCRIBED_CYCLES = 40
# A beat is marked if its own evidence is at least this share of that in the clearer beats.
MARKED_SHARE = 0.4
CONTINUOUS_STEP_DB = 9.0
# Against the louder heart sound, for a low pitch.
INAUDIBLE_DB = -36.0

_PHASES = (State.SYSTOLE, State.DIASTOLE)
_KINDS: dict[State, FindingKind] = {State.SYSTOLE: "systolic murmur", State.DIASTOLE: "diastolic murmur"}


@dataclass(frozen=True, eq=False)
class _Stretch:
    """``by_cycle`` is ``(2 phases, cycles)`` and ``course`` is ``(2 phases, slices)``: the evidence, from 0 to 1."""

    cycles: Sequence[Cycle]
    edges_s: Floats
    probabilities: Probabilities
    by_cycle: Floats
    course: Floats

    def probability(self, state: State) -> float:
        return self.probabilities.systolic if state == State.SYSTOLE else self.probabilities.diastolic


def murmur_verdict(
    recording: Recording, outputs: FrameOutputs, cycles: Sequence[Cycle], heads: Heads, own: float | None = None
) -> Verdict:
    """The murmur's columns and findings. ``own`` is the probability by a user's model, which then decides."""

    def judge(cycles: Sequence[Cycle], frames: slice) -> _Stretch:
        profile = BeatProfile.of(outputs, cycles, frames)
        by_cycle, course = (
            [each(state) for state in _PHASES] for each in (profile.cycle_murmur, profile.murmur_course)
        )
        return _Stretch(
            cycles, profile.edges_s, heads.probabilities(Features.of(profile)), np.array(by_cycle), np.array(course)
        )

    stretches = by_stretch(recording, cycles, (murmur_verdict, outputs, *heads.by_name.values()), judge)
    probabilities, thresholds = _overall(stretches, heads.thresholds), heads.thresholds
    if own is not None:
        scale = own / max(probabilities.murmur, 1e-9)
        probabilities = replace(
            probabilities, systolic=probabilities.systolic * scale, diastolic=probabilities.diastolic * scale
        )
        thresholds = replace(thresholds, murmur=0.5)
    # Wrong segments smear a murmur over both phases, so a hint of one can then be neither ruled out nor placed.
    confidence = sum(cycle.confidence for cycle in cycles) / len(cycles)
    if confidence < MIN_MEAN_CONFIDENCE and probabilities.murmur >= MURMUR_HINT:
        probabilities = replace(probabilities, unclear=1.0)
    murmur = probabilities.murmur_answer(thresholds)
    evidence = recording.derived(
        (Trace, outputs), lambda: Trace(sigmoid(outputs.murmur), FRAME_RATE_HZ, 0.5 / FRAME_RATE_HZ)
    )
    verdict = Verdict(murmur=murmur, murmur_probability=probabilities.murmur, evidence=evidence)
    if murmur == "unknown":
        return replace(verdict, label="unknown", reason=_why_unknown(recording, probabilities, thresholds))
    loudest = np.concatenate([stretch.by_cycle.max(axis=0) for stretch in stretches]).tolist()
    verdict = replace(verdict, cycle_votes=tuple("murmur" if share >= 0.5 else "no murmur" for share in loudest))
    if murmur == "absent":
        return replace(verdict, phase="none", label="no murmur")

    phase = probabilities.phase(thresholds)
    found = {
        state: _finding(outputs, stretches, state, probability, heads)
        for state, name, probability in zip(
            _PHASES, ("systolic", "diastolic"), (probabilities.systolic, probabilities.diastolic), strict=True
        )
        if phase in (name, "both")
    }
    if phase == "systolic" and _is_inaudible(found[State.SYSTOLE]):
        faint = min(probabilities.murmur, thresholds.murmur / 2)
        return replace(verdict, murmur="absent", murmur_probability=faint, phase="none", label="no murmur")
    if probabilities.unclear >= thresholds.unclear and confidence < DOUBTFUL_BELOW:
        likeliest = max(found.values(), key=lambda finding: finding.probability or 0)
        grade = likeliest.murmur.grade if likeliest.murmur else None
        unplaced = replace(likeliest, kind="murmur", murmur=MurmurDescription(grade=grade))
        reason = "too noisy to tell S1 from S2, and so the murmur's phase"
        return replace(verdict, label="murmur", reason=reason, grade=grade, findings=(unplaced,))
    # Beside a diastolic murmur, a systolic one is no longer typical of what it would be alone, such as a flow murmur.
    *others, last = _joined(found)
    findings = (*others, _with_lesions(last, recording, confidence >= DOUBTFUL_BELOW))
    label = "systolic and diastolic murmur" if phase == "both" else f"{phase} murmur"
    return _summarised(replace(verdict, phase=phase, label=label, findings=findings))


def without_what_processing_distorts(verdict: Verdict) -> Verdict:
    """A gain that moves changes a murmur's level and outline, and a narrow band leaves only a part of it."""

    def stripped(murmur: MurmurDescription) -> MurmurDescription:
        if "narrow band" in verdict.signal:
            return MurmurDescription()
        return replace(murmur, typical_of="", grade=None if "gain control" in verdict.signal else murmur.grade)

    if verdict.murmur != "present" or not {"narrow band", "gain control", "gated"} & set(verdict.signal):
        return verdict
    findings = tuple(replace(each, murmur=stripped(each.murmur)) if each.murmur else each for each in verdict.findings)
    return _summarised(replace(verdict, findings=findings))


def _summarised(verdict: Verdict) -> Verdict:
    """The columns are those of the first murmur. Timing and shape are given only for a systolic one."""
    first, systolic = verdict.findings[0].murmur or MurmurDescription(), verdict.findings[0].kind == "systolic murmur"
    return verdict.describing(first if systolic else replace(first, timing=None, shape=None))


def _overall(stretches: Sequence[_Stretch], thresholds: Thresholds) -> Probabilities:
    """The mean over the clear stretches, unless one of them is sure of a murmur by itself."""
    if len(stretches) == 1:
        return stretches[0].probabilities
    counts = np.array([stretch.probabilities.cycle_count for stretch in stretches])
    rows = np.array(
        [(p.systolic, p.diastolic, p.unclear, p.no_heartbeat) for p in (s.probabilities for s in stretches)]
    )
    clear = (rows[:, 2] < thresholds.unclear) & (rows[:, 3] < thresholds.no_heartbeat)
    means = sigmoid(np.average(logit(rows), axis=0, weights=counts))
    if 2 * counts[clear].sum() >= counts.sum():
        means = sigmoid(np.average(logit(rows[clear]), axis=0, weights=counts[clear]))
    surest = rows[clear & (counts >= MIN_CYCLES_ALONE), :2].max(axis=0, initial=0)
    if (sure := surest >= SURE_IN_ONE_STRETCH).any():
        means[:2], means[2:] = np.where(sure, surest, means[:2]), rows[clear, 2:].mean(axis=0)
    return Probabilities(int(counts.sum()), *means.tolist())


def _finding(
    outputs: FrameOutputs, stretches: Sequence[_Stretch], state: State, probability: float, heads: Heads
) -> Finding:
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
    course = np.average([stretch.course[row] for stretch in own], axis=0, weights=[len(s.cycles) for s in own])
    beat = AverageBeat.of(outputs, [cycles[index] for index in _clearest_run(evidence, marked).tolist()])
    murmur = describe(beat, state, course, heads.by_name.get("grade"))
    first, _, last = murmur.extent or (0.0, 0.5, 1.0)
    phases_s = np.concatenate([stretch.edges_s for stretch in own])[marked, state - 1 : state + 1]
    phases_s = phases_s[phases_s[:, 1] > phases_s[:, 0]]
    spans_s = tuple(zip(*(phases_s[:, :1] + np.diff(phases_s) * (first, last)).T.tolist(), strict=True))
    return Finding(_KINDS[state], spans_s, probability, alarm=True, murmur=murmur)


def _is_inaudible(finding: Finding) -> bool:
    """The network is taught this limit. Where it wavers all the same, what it has found is the tail of S1."""
    murmur = finding.murmur or MurmurDescription()
    level_db = min(murmur.loudness_re_s1_db or 0, murmur.loudness_re_s2_db or 0)
    return is_possible(finding) and murmur.pitch == "low" and level_db < INAUDIBLE_DB


def _clearest_run(evidence: Floats, marked: Ints) -> Ints:
    """Return the run of consecutive marked cycles that has the most evidence."""
    length = min(len(marked), MOST_DESCRIBED_CYCLES)
    return marked[int(np.convolve(evidence[marked], np.ones(length), "valid").argmax()) :][:length]


def _joined(found: dict[State, Finding]) -> list[Finding]:
    """Two murmurs are one, and continuous, if the sound swells towards S2 and goes on past it much as it was."""
    findings = list(found.values())
    before, after = (findings[i].murmur for i in (0, -1))
    if len(findings) < 2 or not (before and before.extent and after and after.extent):
        return findings
    swells, goes_on = before.shape == "crescendo", after.timing in ("early", "holo")
    step_db = abs((before.loudness_re_s1_db or 0) - (after.loudness_re_s1_db or 0))
    if not (swells and goes_on and {before.pitch, after.pitch} != {"low", "high"} and step_db <= CONTINUOUS_STEP_DB):
        return findings
    spans_s = tuple(sorted(findings[0].spans_s + findings[1].spans_s))
    murmur = replace(before, extent=None, timing=None, shape=None)
    return [replace(findings[0], kind="continuous murmur", spans_s=spans_s, murmur=murmur)]


def _with_lesions(finding: Finding, recording: Recording, segments_are_sure: bool) -> Finding:
    if not (finding.murmur and segments_are_sure and (finding.probability or 0) >= CLEAR_MURMUR):
        return finding
    lesions = typical_of(finding.kind, finding.murmur, recording.site)
    return replace(finding, murmur=replace(finding.murmur, typical_of=lesions))


def _why_unknown(recording: Recording, probabilities: Probabilities, thresholds: Thresholds) -> str:
    if probabilities.cycle_count < MIN_CYCLES and recording.duration_s < SHORT_RECORDING_S:
        return f"too short: a verdict needs {MIN_CYCLES} heartbeats or more"
    if probabilities.no_heartbeat >= thresholds.no_heartbeat:
        return NO_HEART
    if probabilities.cycle_count < MIN_CYCLES:
        return ONE_USABLE_CYCLE
    if recording.clipped_share > NOTICEABLE_CLIPPING:
        return "clipped: the sound is distorted; lower the gain"
    return TOO_NOISY
