"""Reading visits with one reviewer's work: what the report, the tables and the follow-up are made from."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.methods.registry import Engine
from pcgviewer.model.review import Review, SoundId
from pcgviewer.model.types import Progress, each_in_turn, no_progress
from pcgviewer.store.cases import FolderReviews, load_case
from pcgviewer.store.sounds import Sound
from pcgviewer.visits.clinic import Clinic, visits_holding
from pcgviewer.visits.draft import Draft, draft_of, previous_visit
from pcgviewer.visits.patient import Visit
from pcgviewer.visits.site_findings import Case, SiteFindings


@dataclass(frozen=True)
class VisitCases:
    """``sites`` are the recordings that were asked for, and ``cases`` those of them that could be read.

    The draft always rests on every recording that counts, whether or not it was asked for.
    """

    draft: Draft
    sites: tuple[SiteFindings, ...]
    cases: Mapping[Path, Case]


@dataclass
class CaseReader:
    """``reviewer_of`` says whose work to show of a recording. ``shown`` is told of each sound whose verdict is.

    ``proposals`` are the segments on screen of recordings that nobody has worked on.
    """

    clinic: Clinic
    engine: Callable[[], Engine]
    reviewer_of: Callable[[Visit, Path | None], str]
    blind: bool = False
    shown: Callable[[SoundId], object] = lambda sound: None
    reviews: FolderReviews = field(default_factory=FolderReviews)
    proposals: Mapping[Path, Review] = field(default_factory=dict)

    def visit_of(self, path: Path) -> Visit:
        return visits_holding(self.clinic, [path])[0]

    def review(self, path: Path) -> Review | None:
        reviewer = self.reviewer_of(self.visit_of(path), path)
        saved, proposal = self.reviews.read(path, reviewer) if reviewer else None, self.proposals.get(path)
        return saved or (proposal if proposal and Sound(path).matches(proposal.sound) else None)

    def read(self, path: Path, progress: Progress = no_progress) -> tuple[Case, SiteFindings]:
        visit = self.visit_of(path)
        case = load_case(visit.take(path), self.review(path), self.engine(), progress)
        site = SiteFindings.of(case, visit, blind=self.blind)
        if site.verdict:
            self.shown(case.sound)
        return case, site

    def read_visit(
        self, visit: Visit, progress: Progress = no_progress, asked: Collection[Path] | None = None
    ) -> VisitCases:
        """``asked`` is by default every recording that counts. One that is set aside is read only if no other is."""
        counted = {take.path for take in visit.counted}
        asked = counted if asked is None else {path for path in counted if path in asked} or asked
        takes = [take for take in visit.takes if take.path in asked or not take.set_aside]
        sites, cases = [], {}
        for take, report in each_in_turn(takes, progress):
            try:
                cases[take.path], site = self.read(take.path, report)
            except PcgError as error:
                site = SiteFindings(take, error=str(error))
            sites.append(site)
        reviewer = self.reviewer_of(visit, None)
        draft = draft_of(visit, reviewer, sites, previous_visit(self.clinic, visit, reviewer, blind=self.blind))
        counting = {site.take.path: site for site in draft.sites}
        return VisitCases(draft, tuple(counting.get(s.take.path, s) for s in sites if s.take.path in asked), cases)
