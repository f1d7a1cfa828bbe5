"""What is unusual in S1 and S2 themselves, and what lies just after S2."""

import statistics
from collections.abc import Sequence
from dataclasses import replace

from pcgviewer.measure.band_beat import BandBeat
from pcgviewer.measure.snap_delay import snap_delays_ms
from pcgviewer.methods.neural.extra_sounds import without_extra_sound
from pcgviewer.methods.neural.heads import Thresholds
from pcgviewer.methods.neural.split import GAP_S, SAME_WIDTH_S, Split, find_split
from pcgviewer.model.hedging import BY_LEVEL, is_possible
from pcgviewer.model.recording import Recording, Site
from pcgviewer.model.segmentation import Cycle, State
from pcgviewer.model.verdict import WIDE_SPLIT_MS, AlteredSound, Finding, Verdict

BASE: tuple[Site, ...] = ("AV", "PV")
APEX: tuple[Site, ...] = ("MV",)
# A murmur's own unevenness reaches about this.
DISTINCT_DB = 4.0
# From the start of S2: the 30 ms to its first peak, and the widest split.
LATEST_SPLIT_MS = 30 + 1000 * GAP_S[1]


def with_heart_sounds(
    verdict: Verdict, beat: BandBeat, cycles: Sequence[Cycle], site: Site | None, thresholds: Thresholds
) -> Verdict:
    """Measure S1 against S2, and name what few healthy hearts have at that site."""
    firm = {each.kind for each in verdict.findings if not is_possible(each)}
    systolic = "systolic murmur" in firm
    if (systolic or "continuous murmur" in firm) and beat.prominence_db(State.S2) < DISTINCT_DB:
        return _with(verdict, "buried S2", cycles, State.S2)
    level_db = float(beat.s1_re_s2_db())
    verdict = replace(verdict, s1_re_s2_db=level_db)
    if site in BASE and thresholds.loud_s1_db is not None and level_db >= thresholds.loud_s1_db:
        # The ratio cannot say which of the two has changed. Under a murmur at the base, it is most often A2.
        return _with(verdict, "soft A2", cycles, State.S2) if systolic else _with(verdict, "loud S1", cycles, State.S1)
    if site in APEX and thresholds.soft_s1_db is not None and level_db <= thresholds.soft_s1_db:
        return _with(verdict, "soft S1", cycles, State.S1)
    return verdict


def without_untrusted_levels(verdict: Verdict) -> Verdict:
    """On doubtful segments S1 and S2 may be swapped, and some processing alters their levels."""
    if not verdict.doubtful and not {"gain control", "clipped", "narrow band"} & set(verdict.signal):
        return verdict
    kept = tuple(each for each in verdict.findings if each.kind not in BY_LEVEL)
    return replace(verdict, findings=kept, s1_re_s2_db=None)


def without_snaps_from_processing(verdict: Verdict) -> Verdict:
    """A gate that flutters after S2, or rounding, makes a faint snap of its tail. Only a clear one stands there."""
    snap = next((each for each in verdict.findings if each.kind in ("snap", "split or snap")), None)
    if not snap or not is_possible(snap) or not {"gated", "coarse"} & set(verdict.signal):
        return verdict
    split_ms = verdict.s2_split_ms if snap.kind == "snap" else None
    return replace(without_extra_sound(verdict, snap), snap_delay_ms=None, s2_split_ms=split_ms)


def with_split(verdict: Verdict, split: Split) -> Verdict:
    findings = (*verdict.findings, Finding("split S2", split.spans_s))
    return replace(verdict, s2_split_ms=split.median_ms, s2_split=split.behaviour, findings=findings)


def with_placed_split(verdict: Verdict, split: Split) -> Verdict:
    """What could have been a split or a snap is that split, if the person has placed its later part there."""
    either = next((each for each in verdict.findings if each.kind == "split or snap"), None)
    on_it = (
        any(start_s <= later_s <= end_s + SAME_WIDTH_S for start_s, end_s in either.spans_s) if either else False
        for _, later_s in split.spans_s
    )
    as_wide = split.median_ms >= (verdict.s2_split_ms or 0) - 1000 * SAME_WIDTH_S
    if either and as_wide and 2 * sum(on_it) > len(split.spans_s):
        verdict = replace(without_extra_sound(verdict, either), snap_delay_ms=None)
    verdict = replace(verdict, findings=tuple(each for each in verdict.findings if each.kind != "split S2"))
    if split.median_ms < 1000 * GAP_S[0]:  # heard as one sound
        return replace(verdict, s2_split_ms=split.median_ms, s2_split=None)
    return with_split(verdict, split)


def with_split_or_snap(verdict: Verdict, recording: Recording, cycles: Sequence[Cycle]) -> Verdict:
    """Measure a snap's delay. Name as both what could be a snap or the second part of a wide split.

    A split that varies with breathing is a split. A sound before a diastolic murmur, or beside a split, is a snap.
    """
    named = {each.kind: each for each in verdict.findings}
    snap, split, either = named.get("snap"), named.get("split S2"), None
    if snap and not split and "diastolic murmur" not in named:
        either = snap if statistics.median(snap_delays_ms(verdict, cycles)) <= LATEST_SPLIT_MS else None
    elif split and not snap and verdict.s2_split != "variable" and (verdict.s2_split_ms or 0) >= WIDE_SPLIT_MS:
        either = split
    both = either and replace(either, kind="split or snap")
    if both and either is snap and (as_split := find_split(recording, cycles, ())):
        verdict, both = replace(verdict, s2_split_ms=as_split.median_ms), replace(both, spans_s=as_split.spans_s)
    findings = tuple(both if both and each is either else each for each in verdict.findings)
    verdict = replace(verdict, findings=findings)
    if both and (s3 := named.get("S3")) and is_possible(s3):  # that late sound's tail comes where an early S3 would
        verdict = without_extra_sound(verdict, s3)
    delays_ms = snap_delays_ms(verdict, cycles)
    return replace(verdict, snap_delay_ms=round(statistics.median(delays_ms))) if delays_ms else verdict


def _with(verdict: Verdict, kind: AlteredSound, cycles: Sequence[Cycle], state: State) -> Verdict:
    return replace(verdict, findings=(*verdict.findings, Finding(kind, tuple(c.span_s(state) for c in cycles))))
