"""Signing the visit in view, once the person has had it before them."""

import time
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from pcgviewer import wording
from pcgviewer.errors import PcgError
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.patient.open_visit import OpenVisit
from pcgviewer.store.review_names import is_consensus
from pcgviewer.visits.draft import Draft
from pcgviewer.visits.patient import VisitKey

# A key that comes sooner than this after a visit appears was meant for the one before it.
LEAST_LOOK_S = 0.6


class Signing(QObject):
    def __init__(self, workspace: Workspace, open_visit: OpenVisit) -> None:
        super().__init__(workspace)
        self._workspace, self._open = workspace, open_visit
        self._shown: set[Path] = set()
        self._appeared_s: float | None = None
        self._resume: VisitKey | None = None
        workspace.navigator.visit_changed.connect(self._follow_visit)
        workspace.document.analysis_changed.connect(self._note_open_recording)
        open_visit.loaded.connect(self._go_on)

    def note_shown(self, path: Path) -> None:
        self._shown.add(path)
        self._appeared_s = self._appeared_s or time.monotonic()

    def sign(self) -> None:
        workspace, draft = self._workspace, self._open.draft
        if not draft or workspace.autosave.committing:
            return
        if draft.own.signed:
            workspace.navigator.visit_signed.emit(draft.visit.takes[0].path)
        elif is_consensus(workspace.visits.reviewer):
            workspace.status.hint("A consensus signs no letter. Open each recording to settle and sign it off.")
        elif why_not := wording.obstacle(draft):
            workspace.status.hint(f"Not signed. {why_not}")
        elif self._has_just_appeared(draft):
            workspace.status.hint("Not signed: this visit has only just appeared.")
        elif not workspace.naming.known:
            workspace.naming.ask(partial(self._sign_when_read, draft.visit.key))
        elif lines := wording.concerns(draft) + self._window_concerns(draft):
            workspace.navigator.confirm(
                f"Sign as {draft.category}", " ".join(lines), "Sign anyway", partial(self._sign, draft)
            )
        else:
            self._sign(draft)

    def _sign(self, asked: Draft) -> None:
        from pcgviewer.export.letters import sign_visit

        workspace, cases, visits = self._workspace, self._open.cases, self._workspace.visits
        if not cases or _said(cases.draft) != _said(asked):
            workspace.status.hint("Not signed: the visit has changed meanwhile.")
            return
        is_current, patient, path = visits.is_current(), asked.visit.patient, asked.visit.takes[0].path

        def check() -> None:
            if not is_current():
                raise PcgError("The visit has changed on disk since it was read. Look at it again.")

        def go_on() -> None:
            workspace.status.hint(f"{patient.name or patient.id} is signed: {asked.category}.")
            if visits.visit is visits.visit_of(path):
                workspace.navigator.visit_signed.emit(path)

        visits.try_to_commit("Sign the visit", partial(sign_visit, read=cases), go_on, undoable=False, check=check)

    def _has_just_appeared(self, draft: Draft) -> bool:
        if self._appeared_s is None:
            return any(site.review for site in draft.sites)  # none of their strips is painted yet
        return time.monotonic() - self._appeared_s < LEAST_LOOK_S

    def _window_concerns(self, draft: Draft) -> list[str]:
        unseen = [s for s in draft.sites if s.review and s.review.status == "new" and s.take.path not in self._shown]
        lines = [f"You have neither seen nor heard {wording.recordings_at(unseen, draft.sites)}."] if unseen else []
        if offered := sum(len(each.takes) for each in self._workspace.visits.clinic.offers_to(draft.visit)):
            lines.append(f"Left out: {wording.counted(offered, 'recording')} that came or changed later.")
        if not self._workspace.blind.on:
            lines += filter(None, [wording.signed_otherwise(draft.visit, draft.own.reviewer, draft.category)])
        return [*lines, *self._open.twin_sentences()]

    def _sign_when_read(self, key: VisitKey) -> None:
        """Under a new name the reviews are read again."""
        self._resume = key
        if self._open.draft:
            self._go_on()

    def _go_on(self) -> None:
        key, self._resume, visit = self._resume, None, self._open.visit
        if visit and visit.key == key:
            self.sign()

    def _follow_visit(self) -> None:
        self._appeared_s = self._resume = None

    def _note_open_recording(self) -> None:
        document = self._workspace.document
        if document.path and document.analysis and self._workspace.viewing():
            self._shown.add(document.path)


def _said(draft: Draft) -> tuple[object, ...]:
    return draft.visit, draft.category, draft.plan, wording.drafted_findings(draft), wording.comparison(draft)
