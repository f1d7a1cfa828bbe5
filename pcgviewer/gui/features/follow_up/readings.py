"""What the follow-up keeps of each recording. It is read on a worker, and no whole recording is held."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from pcgviewer import wording
from pcgviewer.export.visit_cases import CaseReader
from pcgviewer.measure.average_beat import LEAD_IN_S, AverageBeat, average_beat
from pcgviewer.measure.band import RATE_HZ, heart_band
from pcgviewer.measure.clearest import clearest_start_s
from pcgviewer.measure.follow_up import SiteMeasures, site_measures
from pcgviewer.model.assessment import MURMUR_PHASES
from pcgviewer.model.findings import nothing_stands
from pcgviewer.model.recording import Posture, Site, Trace
from pcgviewer.model.segmentation import Cycle, Interval, State
from pcgviewer.model.types import Floats, Progress, each_in_turn
from pcgviewer.model.verdict import Verdict
from pcgviewer.visits.conclusion import Conclusion
from pcgviewer.visits.patient import Take, Visit
from pcgviewer.visits.site_findings import Case, SiteFindings
from pcgviewer.visits.site_series import site_series

STRIP_S = 3.0
_PHASES = {"systolic": {State.SYSTOLE}, "diastolic": {State.DIASTOLE}}
_BOTH_PHASES = frozenset({State.SYSTOLE, State.DIASTOLE})


@dataclass(frozen=True)
class Excerpt:
    """The clearest seconds, with time counted from just before an S1.

    ``heard`` is unfiltered, and holds the whole beats among them, so that it can be looped.
    """

    shown: Trace
    heard: Trace
    intervals: tuple[Interval, ...]
    cycles_s: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class SiteSummary:
    """``verdict`` is the machine's without what was rejected, and ``None`` while it is hidden.

    ``murmur_in`` holds the phases that have a murmur, or is ``None`` if nobody has said.
    """

    take: Take
    words: str
    measures: SiteMeasures
    verdict: Verdict | None = None
    murmur_in: frozenset[State] | None = None
    beat: AverageBeat | None = None
    excerpt: Excerpt | None = None
    take_count: int = 1

    def lacks_murmur_in(self, phase: State) -> bool:
        return self.murmur_in is not None and phase not in self.murmur_in


@dataclass(frozen=True)
class SiteHistory:
    """A reading for each visit in turn, or ``None`` where the site was not recorded."""

    site: Site | None
    posture: Posture | None
    readings: tuple[SiteSummary | None, ...]

    @property
    def title(self) -> str:
        return wording.site_and_posture(self.site, self.posture)


@dataclass(frozen=True)
class Course:
    """``conclusions`` has a line for each visit in turn."""

    histories: Sequence[SiteHistory] = ()
    conclusions: Sequence[str] = ()


def read_course(visits: Sequence[Visit], make_reader: Callable[[], CaseReader], progress: Progress) -> Course:
    """Of several takes at a site, the one with the most included beats stands for its visit."""
    readings: dict[Path, SiteSummary] = {}
    conclusions, reader = [], make_reader()
    for visit, report in each_in_turn(visits, progress):
        read = reader.read_visit(visit, report)
        readings |= {site.take.path: _reading(site, read.cases.get(site.take.path)) for site in read.sites}
        conclusions.append(_conclusion_words(read.draft.own))

    def best(takes: Sequence[Take]) -> SiteSummary | None:
        found = max((readings[take.path] for take in takes), key=_beat_count, default=None)
        return found and replace(found, take_count=len(takes))

    series = site_series([[readings[take.path].take for take in visit.counted] for visit in visits])
    return Course([SiteHistory(each.site, each.posture, tuple(map(best, each.takes))) for each in series], conclusions)


def _conclusion_words(own: Conclusion) -> str:
    letter = own.signed.letter if own.signed else None
    if not letter or not letter.category:
        return "Being amended" if own.amending else "Not signed"
    return wording.sentences(wording.CATEGORIES[letter.category], letter.diagnosis, letter.findings, letter.remarks)


def _beat_count(reading: SiteSummary) -> int:
    return reading.beat.cycle_count if reading.beat else 0


def _reading(site: SiteFindings, case: Case | None) -> SiteSummary:
    take, verdict = replace(site.take, site=site.site), site.effective_verdict
    if case is None:
        return SiteSummary(take, site.error, SiteMeasures({}))
    measures = site_measures(case.recording, case.analysis, verdict)
    beat = average_beat(case.recording, case.analysis.cycles) if measures.values else None
    beat = beat if beat and len(beat.times_s) > 1 else None
    return SiteSummary(take, _words(site), measures, verdict, _murmur_phases(site), beat, _excerpt(case))


def _words(site: SiteFindings) -> str:
    """The person's word comes before the machine's."""
    if own := wording.own_site_words(site):
        return f"You: {own}"
    if site.verdict is None:
        return "Hidden until you have given your own"
    left = site.effective_verdict or site.verdict
    return wording.ALL_REJECTED if nothing_stands(site.verdict, left) else f"Machine: {wording.headline(left)}"


def _murmur_phases(site: SiteFindings) -> frozenset[State] | None:
    phases = [murmur.phase for murmur in site.murmurs]
    phases += [MURMUR_PHASES[finding.kind] for finding in site.undecided if finding.kind in MURMUR_PHASES]
    if not phases and not site.murmur_ruled_out:
        return None
    return frozenset(state for phase in phases for state in _PHASES.get(phase or "", _BOTH_PHASES))


def _excerpt(case: Case) -> Excerpt:
    recording, judged = case.recording, case.analysis.cycles
    start_s = clearest_start_s(recording, judged, STRIP_S)
    cycles: list[Cycle] = []
    for each in judged:
        begins = not cycles and each.included and start_s <= each.cycle.start_s < start_s + STRIP_S
        if begins or (cycles and each.cycle.complete and each.cycle.end_s <= cycles[0].start_s + STRIP_S):
            cycles.append(each.cycle)
    start_s = max(0.0, cycles[0].start_s - LEAD_IN_S) if cycles else start_s
    loop_s = cycles[-1].end_s - cycles[0].start_s if cycles else STRIP_S

    def cut(samples: Floats, rate_hz: float, length_s: float) -> Trace:
        return Trace(samples[round(start_s * rate_hz) : round((start_s + length_s) * rate_hz)].copy(), rate_hz)

    segmentation = case.analysis.segmentation
    intervals = segmentation.intervals[segmentation.index_at(start_s) : segmentation.index_at(start_s + STRIP_S) + 1]
    return Excerpt(
        cut(heart_band(recording), RATE_HZ, STRIP_S),
        cut(recording.samples, recording.rate_hz, loop_s),
        tuple(Interval(each.start_s - start_s, each.end_s - start_s, each.state) for each in intervals),
        tuple(tuple(time_s - start_s for time_s in cycle.boundaries_s) for cycle in cycles),
    )
