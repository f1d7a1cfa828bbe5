"""A visit with its recordings read, and its conclusion as it stands: what the report and the tables are made from."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.export.case import Case
from pcgviewer.model.types import Progress
from pcgviewer.visits.clinic import Clinic
from pcgviewer.visits.draft import StandingConclusion, site_findings, standing_conclusion
from pcgviewer.visits.patient import Patient, Take, Visit, VisitKey
from pcgviewer.visits.site_findings import SiteFindings

Loader = Callable[[Path, Progress], Case]


@dataclass(frozen=True)
class VisitCases:
    """``sites`` are the recordings that were asked for, and ``cases`` those of them that could be read.

    The conclusion always rests on every recording that counts, whether or not it was asked for.
    """

    visit: Visit
    conclusion: StandingConclusion
    sites: tuple[SiteFindings, ...]
    cases: Mapping[Path, Case]

    @property
    def faults(self) -> list[str]:
        return [site.error for site in self.sites if site.error]

    @property
    def status(self) -> str:
        if self.conclusion.signed_at:
            return "signed"
        return "changed since signing" if self.conclusion.lapsed else "draft"


def visits_holding(clinic: Clinic, paths: Sequence[Path]) -> list[Visit]:
    """In the order of the paths, but with each patient's visits together and the earliest first."""
    by_patient: dict[str, dict[VisitKey, Visit]] = {}
    for path in paths:
        visit = clinic.visit_of(path) or Visit(
            VisitKey(path.parent, path.name), Patient(str(path), path.stem), (Take(path),)
        )
        by_patient.setdefault(visit.patient.uid, {})[visit.key] = visit
    return [visit for own in by_patient.values() for visit in sorted(own.values(), key=lambda v: (v.date, v.key))]


def read_visit(
    visit: Visit, reviewer: str, load: Loader, progress: Progress, asked: Collection[Path] | None = None
) -> VisitCases:
    """``asked`` is by default every recording that counts. One that is set aside is read only if no other is."""
    counted = {take.path for take in visit.counted}
    asked = counted if asked is None else {path for path in counted if path in asked} or asked
    takes = [take for take in visit.takes if take.path in asked or not take.set_aside]
    sites, cases = [], {}
    for done, take in enumerate(takes):
        report = _part(progress, done, len(takes))
        try:
            case = load(take.path, report)
        except PcgError as error:
            sites.append(SiteFindings(take, error=str(error)))
            continue
        sites.append(site_findings(take, case.review, case.recording, case.analysis, hidden=case.verdict is None))
        if take.path in asked:
            cases[take.path] = case
    conclusion = standing_conclusion(visit, reviewer, sites)
    return VisitCases(visit, conclusion, tuple(site for site in sites if site.take.path in asked), cases)


def read_visits(
    clinic: Clinic, paths: Sequence[Path], reviewer: Callable[[Visit], str], load: Loader, progress: Progress
) -> Iterator[VisitCases]:
    """One at a time, so that a folder's recordings are never all in memory."""
    asked = set(paths)
    for visit, report in each_visit(visits_holding(clinic, paths), progress):
        yield read_visit(visit, reviewer(visit), load, report, asked)


def each_visit(visits: Sequence[Visit], progress: Progress) -> Iterator[tuple[Visit, Progress]]:
    """Each with its share of the progress."""
    for done, visit in enumerate(visits):
        yield visit, _part(progress, done, len(visits))


def _part(progress: Progress, done: int, count: int) -> Progress:
    progress(done / count)
    return lambda share: progress((done + share) / count)
