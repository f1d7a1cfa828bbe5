"""Signing the visit in view, once the person has had it before them."""

import time
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from pcgviewer import wording
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.patient.reading import Reading
from pcgviewer.visits.draft import StandingConclusion
from pcgviewer.visits.patient import VisitKey
from pcgviewer.visits.signing import concerns, obstacle, sign, signed_review

# A key that comes sooner than this after a visit appears was meant for the one before it.
LEAST_LOOK_S = 0.6


class Signing(QObject):
    def __init__(self, workspace: Workspace, reading: Reading) -> None:
        super().__init__(workspace)
        self._workspace, self._reading = workspace, reading
        self._shown: set[Path] = set()
        self._appeared_s: float | None = None
        self._resume: VisitKey | None = None
        workspace.patients.exam_changed.connect(self._follow_visit)
        workspace.document.analysis_changed.connect(self._note_open_recording)
        reading.loaded.connect(self._go_on)

    def note_shown(self, path: Path) -> None:
        self._shown.add(path)
        self._appeared_s = self._appeared_s or time.monotonic()

    def sign(self) -> None:
        workspace, visit, conclusion = self._workspace, self._reading.visit, self._reading.conclusion
        if not visit or not conclusion:
            return
        if conclusion.signed_at:
            workspace.patients.concluded.emit(visit.takes[0].path)
        elif why_not := obstacle(conclusion):
            workspace.status.hint(f"Not signed. {why_not}")
        elif self._has_just_appeared(conclusion):
            workspace.status.hint("Not signed: this visit has only just appeared.")
        elif not workspace.naming.known:
            workspace.naming.ask(partial(self._sign_when_read, visit.key))
        elif lines := concerns(visit, conclusion) + self._not_shown(conclusion):
            title = f"Sign as {conclusion.category}"
            workspace.confirm(title, " ".join(lines), "Sign anyway", partial(self._sign, conclusion))
        else:
            self._sign(conclusion)

    def _sign(self, conclusion: StandingConclusion) -> None:
        visit, now = self._reading.visit, self._reading.conclusion
        if not visit or not now or _said(now) != _said(conclusion):
            self._workspace.status.hint("Not signed: the visit has changed meanwhile.")
            return
        reviews = {site.take.path: signed_review(site, now) for site in now.sites if site.review}
        if self._reading.edit("Sign the visit", reviews, partial(sign, key=visit.key, conclusion=now, reviews=reviews)):
            self._workspace.status.hint(f"{visit.patient.name or visit.patient.id} is signed: {now.category}.")
            self._workspace.patients.concluded.emit(visit.takes[0].path)

    def _has_just_appeared(self, conclusion: StandingConclusion) -> bool:
        if self._appeared_s is None:
            return any(site.review for site in conclusion.sites)  # none of their strips is painted yet
        return time.monotonic() - self._appeared_s < LEAST_LOOK_S

    def _not_shown(self, conclusion: StandingConclusion) -> list[str]:
        unseen = [
            s for s in conclusion.sites if s.review and s.review.status == "new" and s.take.path not in self._shown
        ]
        return [f"You have neither seen nor heard {wording.recordings_at(unseen)}."] if unseen else []

    def _sign_when_read(self, key: VisitKey) -> None:
        """Under a new name the reviews are read again."""
        self._resume = key
        if self._reading.conclusion:
            self._go_on()

    def _go_on(self) -> None:
        key, self._resume, visit = self._resume, None, self._reading.visit
        if visit and visit.key == key:
            self.sign()

    def _follow_visit(self) -> None:
        self._appeared_s = self._resume = None

    def _note_open_recording(self) -> None:
        document = self._workspace.document
        if document.path and document.analysis and self._workspace.viewing():
            self._shown.add(document.path)


def _said(conclusion: StandingConclusion) -> tuple[object, ...]:
    return replace(conclusion, murmurs=(), sites=()), [(site.take.path, site.state) for site in conclusion.sites]
