"""The visit that is being read: its recordings, what stands for each, and the edits on them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.patients import UndoStep
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.patient.review_writer import write_reviews
from pcgviewer.methods.given import engine_for_files
from pcgviewer.methods.registry import EngineChoice
from pcgviewer.model.review import Review
from pcgviewer.model.types import Progress, no_progress
from pcgviewer.visits.clinic import ClinicEdit
from pcgviewer.visits.draft import StandingConclusion, rewrite, site_findings, standing_conclusion
from pcgviewer.visits.patient import Take, Visit, VisitKey
from pcgviewer.visits.site_findings import SiteFindings
from pcgviewer.worklist.cache import file_key
from pcgviewer.worklist.visit_sites import LoadedSite, load_site, same_work

LOADING, AHEAD = "patient", "next patient"
MAX_RECORDINGS = 40
_MESSAGE = "patients"

_Sites = dict[Path, LoadedSite | str]
"""With why it cannot be read, in place of a recording that cannot."""


class Reading(QObject):
    """``conclusion`` is ``None`` until every recording that counts has been read."""

    changed = Signal()
    loaded = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._patients = workspace, workspace.patients
        self.sites: dict[Path, SiteFindings] = {}
        self.conclusion: StandingConclusion | None = None
        self.fault = ""
        self._sites: _Sites = {}
        self._ahead: _Sites = {}
        self._takes: tuple[Take, ...] | None = None
        self._ready = self._writing = False
        self._patients.exam_changed.connect(self.load)
        self._patients.changed.connect(self._follow_records)
        workspace.document.review_changed.connect(self._follow_open_review)
        workspace.blind.changed.connect(self._refresh)
        workspace.opener.reviewer_changed.connect(self.load)
        workspace.analyst.choice_changed.connect(self.load)

    @property
    def visit(self) -> Visit | None:
        return self._patients.visit_of(self._patients.exam_path)

    def loaded_site(self, path: Path) -> LoadedSite | None:
        site = self._sites.get(path)
        return site if isinstance(site, LoadedSite) else None

    def load(self) -> None:
        workspace, visit = self._workspace, self.visit
        document = workspace.document
        workspace.tasks.cancel(LOADING)
        self._takes, self._ready, self.fault = _to_read(visit), False, ""
        if visit and len(visit.counted) > MAX_RECORDINGS:
            self.fault = f"This view takes up to {MAX_RECORDINGS} recordings. Split the visit, or set some aside."
        elif visit:
            workspace.tasks.cancel(AHEAD)
            on_screen = {document.path: document.review} if document.path and document.review else {}
            work = self._loader(visit.counted, on_screen)
            workspace.tasks.start(
                LOADING, work, self._take, failed=self._fail, label="Reading the sites", per_document=False
            )
        self._refresh()

    def edit(self, description: str, reviews: Mapping[Path, Review], record: ClinicEdit | None = None) -> bool:
        """One undo step over several reviews and then the visit's record. A refusal is shown to the person.

        A review that the edit changes goes back in progress, unless the edit signs it off.
        """
        before = {path: site.review for path in reviews if (site := self.loaded_site(path))}
        after = {path: review for path, review in reviews.items() if not same_work(review, before[path])}
        if record is None:
            after = {p: r if r.status == "flagged" else replace(r, status="in progress") for p, r in after.items()}
        steps: list[UndoStep] = []
        try:
            if any(file_key(path) != site.conditions[0] for path in reviews if (site := self.loaded_site(path))):
                raise PcgError("A recording has changed since it was read, so nothing was done.")
            self._write(description, before, after)
            if after:
                earlier = {path: before[path] for path in after}
                undo = partial(self._write, f"Undo: {description}", after, earlier)
                steps.append(UndoStep(description, undo, partial(self._write, f"Redo: {description}", earlier, after)))
            steps += filter(None, [record and self._patients.save(description, record)])
        except PcgError as error:
            self._workspace.banner.post(str(error), "error", key=_MESSAGE, per_document=False)
            self.load()
            return False
        finally:
            if steps:
                undo_all, redo_all = _in_turn([s.undo for s in steps]), _in_turn([s.redo for s in steps])
                self._patients.push(UndoStep(description, undo_all, redo_all, self._patients.exam_path))
        self._workspace.banner.dismiss(_MESSAGE)
        return True

    def conclude(self, description: str, key: VisitKey, **fields: Any) -> bool:
        """Put the person's own words in place of the draft's, and say whether they are saved."""
        sites = self.conclusion.sites if self.conclusion else None
        edit = partial(rewrite, key=key, reviewer=self._workspace.opener.reviewer, sites=sites, **fields)
        try:
            self._patients.edit(description, edit)
        except PcgError as error:
            self._workspace.banner.post(str(error), "error", key=_MESSAGE, per_document=False)
            return False
        return True

    def _write(self, description: str, before: Mapping[Path, Review], after: Mapping[Path, Review]) -> None:
        self._writing = True
        try:
            written = write_reviews(self._workspace, description, before, after)
        finally:
            self._writing = False
        for path, review in written.items():
            if site := self.loaded_site(path):
                self._sites[path] = replace(site, review=review)
        self._refresh()

    def _loader(self, takes: Sequence[Take], on_screen: Mapping[Path, Review]) -> Callable[[Progress], _Sites]:
        reviewer, choice = self._workspace.opener.reviewer, self._workspace.analyst.choice
        return partial(_load, takes, reviewer, choice, {**self._ahead, **self._sites}, on_screen)

    def _take(self, sites: _Sites) -> None:
        self._sites, self._ready = sites, True
        self._refresh()
        self._follow_open_review()
        if self._ready:
            self._read_ahead()
            self.loaded.emit()

    def _fail(self, fault: Exception) -> None:
        self.fault = str(fault) or "Reading the recordings was cancelled. Press F5 to read them."
        self._refresh()

    def _read_ahead(self) -> None:
        patients = self._patients
        visit = patients.visit_of(patients.exam_path and patients.next_waiting(patients.exam_path))
        if visit and len(visit.counted) <= MAX_RECORDINGS:
            work, done = self._loader(visit.counted, {}), partial(setattr, self, "_ahead")
            self._workspace.tasks.start(AHEAD, work, done, failed=lambda fault: None, per_document=False)

    def _follow_records(self) -> None:
        self._refresh() if _to_read(self.visit) == self._takes else self.load()

    def _follow_open_review(self) -> None:
        document = self._workspace.document
        site = self.loaded_site(document.path) if document.path and self._ready and not self._writing else None
        if site and document.review and not same_work(site.review, document.review):
            self.load()

    def _refresh(self) -> None:
        visit, blind = self.visit, self._workspace.blind
        self.sites, self.conclusion = {}, None
        if visit and self._ready:
            for take in visit.counted:
                if site := self.loaded_site(take.path):
                    hidden = blind.hides(site.review)
                    self.sites[take.path] = site_findings(
                        take, site.review, site.recording, site.analysis, hidden=hidden
                    )
                    blind.seen.add("" if hidden else site.review.audio_sha256)
                else:
                    self.sites[take.path] = SiteFindings(take, error=str(self._sites[take.path]))
            self.conclusion = standing_conclusion(visit, self._workspace.opener.reviewer, self.sites.values())
        self.changed.emit()
        self._workspace.actions.refresh()


def _to_read(visit: Visit | None) -> tuple[Take, ...] | None:
    """Without what no analysis depends on."""
    if visit is None:
        return None
    return tuple(sorted((Take(take.path, take.site) for take in visit.counted), key=lambda take: take.path))


def _in_turn(steps: Sequence[Callable[[], object]]) -> Callable[[], object]:
    return lambda: [step() for step in steps]


def _load(
    takes: Sequence[Take],
    reviewer: str,
    choice: EngineChoice,
    known: _Sites,
    on_screen: Mapping[Path, Review],
    progress: Progress = no_progress,
) -> _Sites:
    engine, sites = engine_for_files(choice), _Sites()
    for done, take in enumerate(takes):
        earlier = known.get(take.path)
        report = partial(lambda done, share: progress((done + share) / len(takes)), done)
        report(0.0)
        try:
            sites[take.path] = load_site(
                take, reviewer, engine, None if isinstance(earlier, str) else earlier, on_screen.get(take.path), report
            )
        except PcgError as error:
            sites[take.path] = str(error)
    return sites
