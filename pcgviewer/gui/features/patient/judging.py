"""The person's word on the findings of the visit in view."""

from functools import partial
from pathlib import Path

from pcgviewer import wording
from pcgviewer.errors import PcgError
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.patient.reading import Reading
from pcgviewer.model.hedging import is_possible
from pcgviewer.model.verdict import Finding
from pcgviewer.visits import site_edits
from pcgviewer.visits.visit_murmurs import VisitMurmur


class Judging:
    def __init__(self, workspace: Workspace, reading: Reading) -> None:
        self._workspace, self._reading = workspace, reading

    @property
    def murmurs(self) -> tuple[VisitMurmur, ...]:
        return self._reading.conclusion.murmurs if self._reading.conclusion else ()

    def give_call(self, path: Path, answer: site_edits.SiteCall | None) -> None:
        site = self._reading.sites[path]
        assert site.review
        unseen = site.verdict is None and site.review.audio_sha256 not in self._workspace.blind.seen
        description = f"Call: {answer or 'none'}{' (blind)' * unseen}"
        self._reading.edit(description, {path: site_edits.give_call(site, answer, unseen=unseen)})

    def decide(self, path: Path, finding: Finding, accepted: bool | None) -> None:
        verb = {True: "Accept", False: "Reject", None: "Reopen"}[accepted]
        review = site_edits.decide(self._reading.sites[path], finding, accepted)
        self._reading.edit(f"{verb} the finding: {finding.kind}", {path: review})

    def accept_all(self) -> None:
        """What the machine holds only possible, at every site that has it, is asked about first."""
        sites = [site for site in self._reading.sites.values() if site.undecided]
        firm = {each.kind for site in self._reading.sites.values() for each in site.proposed if not is_possible(each)}
        hedged = list(dict.fromkeys(each.kind for site in sites for each in site.undecided if each.kind not in firm))
        reviews = {site.take.path: site_edits.accept_all(site) for site in sites}
        if not hedged:
            self._reading.edit("Accept the findings", reviews)
            return
        sentence = f"The machine holds the {wording.listed(hedged)} only possible. Accepting says that you hear it."
        accept = partial(self._reading.edit, "Accept the findings, of which some were only possible", reviews)
        self._workspace.confirm("Accept the findings", sentence, "Accept", accept)

    def describe(self, place: int, field: str, value: object) -> int:
        """Returns the murmur's place afterwards."""
        site, within = self.murmurs[place].hearings[0]
        if field == "loudest" and value is None and site.murmurs[within].loudest is None:
            value = self.murmurs[place].murmur.loudest  # a click on the drafted site confirms it
        try:
            reviews = site_edits.describe_everywhere(self.murmurs[place], **{field: value})
        except PcgError as error:
            self._workspace.status.hint(str(error))
        else:
            self._reading.edit(f"Describe the murmur: {field}", reviews)
        return self.place_of(site.take.path, within) or 0

    def remove_murmur(self, place: int) -> None:
        self._reading.edit("Remove a murmur", site_edits.remove_everywhere(self.murmurs[place]))

    def add_murmur(self, beside: int) -> int | None:
        """In the recording where another is loudest. Returns its place among the visit's murmurs."""
        site = self.murmurs[beside].hearings[0].findings
        try:
            review = site_edits.describe(site, [*site.murmurs, site_edits.another_murmur(site.murmurs)])
        except PcgError as error:
            self._workspace.status.hint(str(error))
            return None
        self._reading.edit("Add a murmur", {site.take.path: review})
        return self.place_of(site.take.path, len(site.murmurs))

    def place_of(self, path: Path, place: int) -> int | None:
        """Which of the visit's murmurs has this murmur of one recording."""
        held = ([(each.findings.take.path, each.place) for each in murmur.hearings] for murmur in self.murmurs)
        return next((index for index, hearings in enumerate(held) if (path, place) in hearings), None)
