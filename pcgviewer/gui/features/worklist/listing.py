"""The entries of the open folder, kept up to date from the background and from the open review."""

import time
from collections.abc import Hashable
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.model.review import Review
from pcgviewer.model.signature import signature_holds
from pcgviewer.visits.patient import Conclusion, Visit
from pcgviewer.worklist.background import BackgroundAnalyzer
from pcgviewer.worklist.entry import Entry, Result, by_visit
from pcgviewer.worklist.order import Query, arrange

COLLECT_MS = 100
ENTRIES_PER_COLLECT_MS = 50  # the tally looks at every entry, so a long list is collected less often
# While results arrive, sorting takes at most this share of the window's time.
ARRANGING_SHARE = 0.02
ARRANGE_EVERY_S = 0.5
QUIT_PATIENCE_S = 0.1


class Listing(QObject):
    """``groups`` holds the indices of the entries that are shown, by patient and in their order."""

    arranged = Signal()
    updated = Signal()
    """Entries or the progress of the analysis changed, but not the order."""
    current_changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._blind = workspace, workspace.blind
        self.entries: list[Entry] = []
        self.groups: list[list[int]] = []
        self.patients: dict[Hashable, list[int]] = {}
        """The entries of each visit, whatever the filter."""
        self._signed: dict[Hashable, Conclusion | None] = {}
        self.query = Query(blind=self._blind.on)
        self.current: int | None = None
        """The recording that is open, is being opened, or has just failed to."""
        self.fill: BackgroundAnalyzer | None = None
        self.held = False
        """The pointer is over the list, where a row must not move from under it."""
        self._indices: dict[Path, int] = {}
        self._open: int | None = None
        self._live_result: Result | None = None
        self._out_of_order = False
        self._arrange_at_s = 0.0
        self._timer = QTimer(self, interval=COLLECT_MS)
        self._timer.timeout.connect(self._collect)

        document = workspace.document
        for signal in (document.closing, document.segmentation_changed, workspace.timeline.axis.changed):
            signal.connect(self.give_way)
        document.opened.connect(self._follow_opening)
        document.review_changed.connect(self._follow_review)
        document.analysis_changed.connect(self._follow_review)
        workspace.opener.started.connect(self._point_at)
        workspace.opener.failed.connect(self._note_failure)
        workspace.opener.reviewer_changed.connect(self._forget_reviews)
        workspace.analyst.choice_changed.connect(self._follow_methods)
        workspace.analyst.gave_up.connect(self._withdraw_verdict)
        workspace.patients.changed.connect(self._follow_records)
        workspace.patients.reviews_changed.connect(self._follow_saved_reviews)
        workspace.quitting.connect(self._quit)
        self._blind.changed.connect(lambda: self.ask(replace(self.query, blind=self._blind.on)))
        self._methods = workspace.analyst.choice

    @property
    def busy(self) -> bool:
        return self._timer.isActive()

    @property
    def paused(self) -> bool:
        return self.fill is not None and self.fill.paused

    @property
    def by_visit(self) -> bool:
        """Whether a visit is in view, and not the open recording."""
        return self._workspace.patients.in_exam()

    def index_of(self, path: Path | None) -> int | None:
        return self._indices.get(path) if path else None

    def show(self, entries: list[Entry], first: Path | None) -> None:
        """Take a new list, of which ``first`` is about to be opened."""
        self.entries = entries
        self._indices = {entry.path: index for index, entry in enumerate(entries)}
        self._timer.setInterval(max(COLLECT_MS, len(entries) // ENTRIES_PER_COLLECT_MS))
        self._group()
        self.current, self._open = self.index_of(first), None
        self._restart_fill()
        self.ask(replace(self.query, search="", filter="All"))

    def ask(self, query: Query) -> None:
        started_s = time.monotonic()
        self.query, self._out_of_order = query, False
        keep = self._workspace.patients.exam_path or (None if self.current is None else self.entries[self.current].path)
        self.groups = arrange(self.entries, query, keep, (i for group in self.patients.values() for i in group))
        self.arranged.emit()
        self._arrange_at_s = started_s + max(ARRANGE_EVERY_S, (time.monotonic() - started_s) / ARRANGING_SHARE)

    def neighbour(self, step: int) -> int | None:
        """The recording shown after or before the current one."""
        order = self._order()
        place = order.index(self.current) + step if self.current in order else 0
        return order[place] if 0 <= place < len(order) else None

    def next_waiting(self) -> int | None:
        """The next that still needs work. The search goes round, so a new order leaves nothing behind.

        In a list sorted by urgency that is the topmost, once the present patient is done.
        """
        order = self._order()
        if self.current is not None and self.current in order:
            place, patient = order.index(self.current), self.patients[self.entries[self.current].patient_key]
            onward = order[place + 1 :]
            if self.query.sort != Query().sort:
                onward = list(takewhile(patient.__contains__, onward))
            order = [index for index in onward + order if index != self.current]
        return next((index for index in order if self.entries[index].waiting), None)

    def counted(self, entry: Entry) -> list[Entry]:
        """The listed recordings of its visit that are not set aside."""
        return [each for index in self.patients[entry.patient_key] if not (each := self.entries[index]).set_aside]

    def shares_id(self, visit: Visit) -> bool:
        clinic = self._workspace.patients.clinic
        return bool(clinic.namesakes(visit)) or clinic.has_other_visits(visit)

    def signed(self, entry: Entry) -> Conclusion | None:
        """The reviewer's conclusion on its visit, if that is signed and nothing has changed since."""
        visit, reviewer = entry.visit, self._workspace.opener.reviewer
        if visit is None or not visit.conclusions:
            return None
        if visit.key not in self._signed:
            holds = signature_holds(visit, reviewer, {each.path: each.digest for each in self.counted(entry)})
            self._signed[visit.key] = visit.conclusion_by(reviewer) if holds else None
        return self._signed[visit.key]

    def visit_waits(self, entry: Entry) -> bool:
        counted = self.counted(entry)
        flagged = any(each.status == "flagged" for each in counted)
        return not flagged and any(not each.error for each in counted) and not self.signed(entry)

    def other_visit(self, path: Path, step: int, *, waiting: bool = False) -> Path | None:
        """A recording of the visit shown after or before that of ``path``. The search for ``waiting`` goes round."""
        index = self.index_of(path)
        key = None if index is None else self.entries[index].patient_key
        firsts = [self.entries[group[0]] for group in self.groups][::step]
        place = next((place for place, entry in enumerate(firsts) if entry.patient_key == key), -1)
        if waiting and self.query.sort != Query().sort:
            place = -1
        onward = firsts[place + 1 :] + (firsts[: max(place, 0)] if waiting else [])
        return next((e.path for e in onward if e.patient_key != key and (not waiting or self.visit_waits(e))), None)

    def set_paused(self, paused: bool) -> None:
        if self.fill:
            self.fill.pause() if paused else self.fill.start()
            self._timer.start()
            self.updated.emit()

    def give_way(self) -> None:
        if self.fill:
            self.fill.give_way()

    def follow_document(self) -> None:
        """For a new list that holds the recording which is already open."""
        self._follow_opening()
        self._follow_review()

    def note_shown(self, entry: Entry) -> None:
        """A verdict that was on screen in the list has been seen, as much as one beside the plots."""
        if entry.verdict(self.query.blind):
            self._blind.seen.add(entry.audio_sha256)

    def _group(self) -> None:
        self.patients = {self.entries[group[0]].patient_key: group for group in by_visit(self.entries)}
        self._signed.clear()

    def _put(self, index: int, entry: Entry) -> None:
        self.entries[index] = entry = entry if entry.visit else entry.filed(self.entries[index].visit)
        self._signed.pop(entry.patient_key, None)

    def _follow_records(self) -> None:
        clinic, regrouped = self._workspace.patients.clinic, False
        for index, old in enumerate(self.entries):
            if (visit := clinic.visit_of(old.path)) and visit is not old.visit:
                self._put(index, old.filed(visit))
                regrouped |= _place(old) != _place(self.entries[index])
        if regrouped:
            self._group()
            self.ask(self.query)
        self.updated.emit()

    def _follow_saved_reviews(self, saved: list[tuple[Path, Review, Result | None]]) -> None:
        for path, review, result in saved:
            if (index := self.index_of(path)) is not None:
                self._put(index, replace(self.entries[index].reviewed(review), result=result))
                self._hand_back(index, result)
        self.updated.emit()

    def _order(self) -> list[int]:
        return [index for group in self.groups for index in group]

    def _restart_fill(self, paused: bool = False) -> None:
        self._close()
        self.fill = BackgroundAnalyzer(self.entries, self._workspace.opener.reviewer, self._methods)
        for index in {self.current, self._open}:
            if index is not None:
                self.fill.forget(index)
                self.fill.prefer(self.patients[self.entries[index].patient_key])
        self.set_paused(paused)

    def _close(self) -> None:
        self._timer.stop()
        if self.fill:
            self.fill.close()

    def _quit(self) -> None:
        self._close()
        if self.fill:
            self.fill.join(QUIT_PATIENCE_S)

    def _collect(self) -> None:
        assert self.fill
        finished = not self.fill.busy
        for index, entry in self.fill.take().items():
            self._put(index, entry)
            self._out_of_order |= self.query != Query(blind=self.query.blind)
        if self._out_of_order and not self.held and (finished or time.monotonic() >= self._arrange_at_s):
            self.ask(self.query)
        if finished and not self._out_of_order:
            self._timer.stop()
        self.updated.emit()

    def _follow_methods(self) -> None:
        if self._workspace.analyst.choice != self._methods:
            self._methods = self._workspace.analyst.choice
            self._start_over([replace(entry, result=None) for entry in self.entries])

    def _forget_reviews(self) -> None:
        self._start_over([replace(Entry.named(e.path), duration_s=e.duration_s).filed(e.visit) for e in self.entries])

    def _start_over(self, entries: list[Entry]) -> None:
        if self.fill:
            self.entries = entries
            self._signed.clear()
            self._restart_fill(self.fill.paused and not self.fill.fault)
            self.ask(self.query)

    def _point_at(self, path: Path | None) -> None:
        left, self.current = self.current, self.index_of(path)
        if left is not None and left not in (self.current, self._open) and not self.entries[left].result:
            self._hand_back(left)  # passed over before it had opened
        self.current_changed.emit()

    def _follow_opening(self) -> None:
        path = self._workspace.document.path
        left, self._open = self._open, self.index_of(path)
        if left != self._open:
            self._hand_back(left, self._live_result)
        self._live_result = None
        if self.fill and self._open is not None:
            self.fill.forget(self._open)
            self.fill.prefer(self.patients[self.entries[self._open].patient_key])
        if path:
            self._point_at(path)

    def _hand_back(self, index: int | None, known: Result | None = None) -> None:
        """Leave to the background what the window did not get to finish. What is on disk is the truth again."""
        if self.fill and index is not None and len(self.entries) > 1:
            self.fill.request(index, known)
            self._timer.start()

    def _follow_review(self) -> None:
        document = self._workspace.document
        if self._open is None or not document.recording or not document.review:
            return
        entry = self.entries[self._open].reviewed(document.review)
        entry = replace(entry, audio_sha256=document.audio_sha256, error="", review_error=document.read_only_reason)
        self._live_result = None
        if document.analysis and document.analysis_is_current:
            self._live_result = Result.of(document.analysis.verdict, document.analysis.segmentation)
            entry = replace(entry, result=self._live_result)
        if entry != self.entries[self._open]:
            self._put(self._open, entry)
            self.updated.emit()

    def _withdraw_verdict(self) -> None:
        if self._open is not None:
            self.entries[self._open] = replace(self.entries[self._open], result=None)
            self.updated.emit()

    def _note_failure(self, path: Path, reason: str) -> None:
        index = self.index_of(path)
        if index is not None and reason:
            self.entries[index] = replace(self.entries[index], error=reason, result=None)
            self.updated.emit()
        elif not reason:
            self._point_at(self._workspace.document.path)


def _place(entry: Entry) -> tuple[object, ...]:
    """All that decides where its row stands."""
    visit, take = entry.visit, entry.take
    return (visit.key, visit.patient, visit.date, take.site, take.posture, take.set_aside) if visit and take else ()
