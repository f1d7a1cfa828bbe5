"""The person's word on the findings of the visit in view."""

from functools import partial
from pathlib import Path

from pcgviewer import wording
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.patient.open_visit import OpenVisit
from pcgviewer.model.assessment import SoundKind
from pcgviewer.visits import site_edits
from pcgviewer.visits.heart import HeartFinding
from pcgviewer.visits.visit_murmurs import VisitMurmur


class Judging:
    def __init__(self, workspace: Workspace, open_visit: OpenVisit) -> None:
        self._workspace, self._visits, self._open = workspace, workspace.visits, open_visit

    @property
    def murmurs(self) -> tuple[VisitMurmur, ...]:
        return self._open.draft.murmurs if self._open.draft else ()

    def give_answer(self, path: Path, answer: site_edits.SiteAnswer | None) -> None:
        blind = " (blind)" * self._workspace.blind.is_unseen(self._visits.work, path)
        edit = partial(site_edits.give_answer, site=self._open.sites[path], answer=answer)
        self._visits.apply(f"Answer: {answer or 'none'}{blind}", edit)

    def decide(self, found: HeartFinding, accepted: bool | None) -> None:
        sites = list(self._open.sites.values())
        edit = partial(site_edits.decide_for_heart, sites=sites, found=found, accepted=accepted)
        self._visits.apply(site_edits.decision_words(found.finding, accepted), edit)

    def hear_sound(self, path: Path, kind: SoundKind, heard: bool) -> None:
        if site := self._open.sites.get(path):
            edit = partial(site_edits.hear_sound, site=site, kind=kind, heard=heard)
            self._visits.apply(site_edits.hearing_words(kind, heard), edit)

    def accept_all(self) -> None:
        """Accept every open finding. Ask first about one that the machine is not sure of at any site."""
        sites = list(self._open.sites.values())
        hedged, edit = site_edits.only_possible_kinds(sites), partial(site_edits.accept_all, sites=sites)
        accept = partial(
            self._visits.apply, "Accept the findings" + ", of which some were only possible" * bool(hedged), edit
        )
        self._workspace.navigator.confirm(
            "Accept the findings", wording.only_possible_words(hedged), "Accept", accept
        ) if hedged else accept()

    def describe(self, place: int, field: str, value: object) -> int:
        """Return the murmur's place afterwards."""
        murmur = self.murmurs[place]
        site, within = murmur.hearings[0]
        if field == "loudest" and value is None and site.murmurs[within].loudest is None:
            value = murmur.murmur.loudest  # a click on the drafted site confirms it
        self._visits.apply(
            f"Describe the murmur: {field}", lambda work: site_edits.describe_everywhere(work, murmur, **{field: value})
        )
        return site_edits.place_among(self.murmurs, site.take.path, within) or 0

    def remove_murmur(self, place: int) -> None:
        self._visits.apply("Remove a murmur", partial(site_edits.remove_everywhere, murmur=self.murmurs[place]))

    def add_murmur(self, path: Path) -> int | None:
        """Add one that is heard in this recording, and return its place among the visit's murmurs."""
        if not (site := self._open.sites.get(path)) or not site.review:
            self._workspace.status.hint("Choose the recording in which you hear it first.")
        elif self._visits.apply("Add a murmur", partial(site_edits.add_another_murmur, path=path)):
            return site_edits.place_among(self.murmurs, path, len(site.murmurs))
        return None
