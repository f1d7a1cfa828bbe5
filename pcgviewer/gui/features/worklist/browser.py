"""Opening folders and moving through them."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.exports import tell
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.worklist.listing import Listing
from pcgviewer.gui.features.worklist.places import Places
from pcgviewer.gui.features.worklist.read_ahead import ReadAhead
from pcgviewer.io.model_file import MODEL_SUFFIX
from pcgviewer.io.signals.audio_file import Search
from pcgviewer.io.signals.circor_patient import is_patient_file, read_patient
from pcgviewer.model.types import Progress
from pcgviewer.store.signal_answers import search_as_answered
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.wording import counted
from pcgviewer.worklist.entry import Entry, by_visit, entries_for

LISTING, RECORDS = "list", "records"
BY_PATIENT_SETTING = "worklist/by_patient"


class Browser(QObject):
    listed = Signal()

    def __init__(self, workspace: Workspace, listing: Listing) -> None:
        super().__init__(workspace)
        self._workspace, self._navigator, self._listing = workspace, workspace.navigator, listing
        self._places = Places(workspace)
        self._read_ahead = ReadAhead(workspace, listing)
        self._chosen_for_them: Path | None = None
        self.roots: list[Path] = []
        """The folders and files that the list was made from."""
        workspace.add_path_handler(self._take_paths, 50)
        workspace.navigator.visit_signed.connect(self._advance_from_visit)
        workspace.started_empty.connect(self._resume)
        workspace.document.opened.connect(self._follow_opening)
        workspace.opener.failed.connect(self._pass_over)

    def open(self, index: int | None, *, by_person: bool = True) -> None:
        if index is None:
            return
        path = self._listing.entries[index].path
        self._chosen_for_them = None if by_person else path
        if path == self._workspace.document.path and index == self._listing.current:
            self._workspace.panes.show_page()
            return
        self._navigator.show_recording(path, self._read_ahead.take(path))

    def step(self, by: int) -> None:
        if path := self._navigator.visit_path:
            if other := self._listing.other_visit(path, by):
                self._navigator.show_visit(other)
            else:
                self._workspace.status.hint(f"This is the {'last' if by > 0 else 'first'} visit in the list.")
            return
        index = self._listing.neighbour(by)
        if index is None:
            self._workspace.status.hint(f"This is the {'last' if by > 0 else 'first'} recording in the list.")
        self.open(index)

    def advance(self) -> None:
        """Go to the next recording that needs work, or say that none does."""
        path = self._workspace.document.path
        if path and path == self._navigator.stepped_into:
            self._navigator.show_visit(path)
            return
        index, entries = self._listing.next_waiting(), self._listing.entries
        if index is None and len(entries) > 1:
            others = sum(entry.waiting for entry in entries)
            flagged = sum(entry.status == "flagged" for entry in entries)
            unreadable = sum(bool(entry.error) for entry in entries)
            counts = ((others, "outside the search or filter"), (flagged, "flagged"), (unreadable, "unreadable"))
            left = ", ".join(f"{count:,} {words}" for count, words in counts if count)
            text = f"The list is done. Not signed off: {left}." if left else "Every recording is signed off."
            self._workspace.banner.post(text, key=LISTING)
        self.open(index, by_person=False)

    def list_again(self) -> None:
        in_view = self._navigator.visit_path
        self._list(self.roots, in_view or self._workspace.document.path, by_visit=bool(in_view))

    def _advance_from_visit(self, path: Path) -> None:
        listing = self._listing
        if other := listing.other_visit(path, 1, waiting=True):
            self._navigator.show_visit(other)
        elif len(listing.patients) > 1:
            firsts = (listing.entries[group[0]] for group in listing.patients.values())
            left = sum(not entry.conclusion.signed for entry in firsts)
            text = f"The list is done. Not signed: {counted(left, 'visit')}, flagged, unreadable or filtered out."
            self._workspace.banner.post(text if left else "Every visit is signed.", key=LISTING)

    def show_new(self, path: Path) -> None:
        listed = any(root in path.parents for root in self.roots)
        self._list(self.roots if listed else [path.parent], path, by_visit=True)

    def _take_paths(self, paths: list[Path]) -> list[Path]:
        models = [path for path in paths if path.suffix == MODEL_SUFFIX]
        roots = [path for path in paths if path.suffix != MODEL_SUFFIX]
        if len(roots) == 1 and not os.path.isdir(roots[0]) and not is_patient_file(roots[0]):  # noqa: PTH112 (never raises)
            self._workspace.tasks.cancel(LISTING)
            self._navigator.show_recording(roots[0])  # the list stays, unless this opens and is no part of it
        elif roots:
            self._list(roots, by_visit=None)
        return models

    def _resume(self) -> None:
        if roots := self._places.last_roots():
            # A folder that has gone is no fault of this launch.
            self._list(roots, failed=lambda fault: None, by_visit=None)

    def _list(
        self,
        roots: list[Path],
        first: Path | None = None,
        failed: Callable[[Exception], object] | None = None,
        by_visit: bool | None = False,
    ) -> None:
        """Where ``by_visit`` is ``None``, the person's setting and the kind of list decide."""

        def done(found: _Found) -> None:
            if not by_visit:
                self._workspace.searched.emit(found.search, partial(self._list, roots))
            if found.entries:
                self._workspace.visits.use(found.repository, partial(show, found))

        def show(found: _Found) -> None:
            self._workspace.naming.offer_earlier_work([entry.path for entry in found.entries])
            if found.warnings:
                tell(self._workspace, "Patients:", found.warnings, RECORDS)
            shown = self._show(roots, first, found.entries)
            if by_visit or (by_visit is None and self._is_read_by_patient(shown)):
                self._navigator.show_visit(shown)

        self._workspace.autosave.flush()
        work = partial(_find, [*roots, first] if first else roots, self._workspace.visits.reviewer)
        self._workspace.tasks.start(LISTING, work, done, failed=failed, label="Listing", per_document=False)

    def _is_read_by_patient(self, path: Path) -> bool:
        workspace, listing = self._workspace, self._listing
        wanted = workspace.settings.get(BY_PATIENT_SETTING, True) and not workspace.arrangement.research
        has_several_sites = len(listing.patients) < len(listing.entries)
        return wanted and has_several_sites and self._navigator.has_visit_view and bool(workspace.visits.visit_of(path))

    def _show(self, roots: list[Path], first: Path | None, entries: list[Entry]) -> Path:
        workspace, listing = self._workspace, self._listing
        paths = {entry.path for entry in entries}
        choices = (first, self._places.recording_in(roots), workspace.document.path, entries[0].path)
        first = next(path for path in choices if path in paths)
        self.roots = roots
        self._read_ahead.forget()
        self._places.enter(roots)
        listing.show(entries, first)
        self.listed.emit()
        if first == workspace.document.path:
            listing.follow_document()
            workspace.panes.show_page()
        else:
            self.open(listing.current, by_person=False)
        return first

    def _pass_over(self, path: Path, reason: str) -> None:
        """An unreadable file that the person did not ask for must not halt them. Its row says what is wrong."""
        if reason and path == self._chosen_for_them and not self._navigator.in_visit_view():
            self.open(self._listing.next_waiting(), by_person=False)

    def _follow_opening(self) -> None:
        """A recording that is new in the listed folder joins the list. Any other becomes a list of its own."""
        path = self._workspace.document.path
        if not path or self._listing.index_of(path) is not None or self._workspace.tasks.busy(LISTING):
            return
        if any(root in path.parents for root in self.roots):
            self.list_again()
        else:
            visits = self._workspace.visits
            self._show([path], path, [Entry.named(path).filed(visits.visit_of(path), visits.reviewer)])
            self._workspace.naming.offer_earlier_work([path])


class _Found(NamedTuple):
    entries: list[Entry]
    repository: VisitRepository
    warnings: list[str]
    search: Search


def _find(roots: Sequence[Path], reviewer: str, progress: Progress) -> _Found:
    paths: list[Path] = []
    for root in roots:
        paths += [each.path for each in read_patient(root).recordings] if is_patient_file(root) else [root]
    found = search_as_answered(paths)
    entries, warnings = entries_for(found.recordings), list[str]()
    if not entries and not found.without_rate:
        raise PcgError(" ".join([f"There are no recordings in {roots[0]}.", *found.notes()]))
    repository = VisitRepository([entry.path for entry in entries], warnings.append)
    entries = [entry.filed(repository.clinic.visit_of(entry.path), reviewer) for entry in entries]
    return _Found([entries[index] for group in by_visit(entries) for index in group], repository, warnings, found)
