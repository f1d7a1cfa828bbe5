"""The entries of the open folder, kept up to date from the background and from the open review."""

import time
from collections.abc import Callable
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.worklist.background import BackgroundAnalyzer
from pcgviewer.worklist.captions import Caption, visit_captions
from pcgviewer.worklist.entry import Entry, Result, VisitOrName, by_visit
from pcgviewer.worklist.order import BY_PATIENT, Query, arrange, arrange_visits
from pcgviewer.worklist.tally import Tally
from pcgviewer.worklist.visit_entry import VisitEntry

COLLECT_MS = 100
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
        self._visits = workspace.visits
        self.entries: list[Entry] = []
        self.groups: list[list[int]] = []
        self.patients: dict[VisitOrName, list[int]] = {}
        """The entries of each visit, whatever the filter."""
        self.captions: dict[VisitOrName, Caption] = {}
        self.tally = Tally()
        self.query = Query(blind=self._blind.on)
        self.current: int | None = None
        """The recording that is open, is being opened, or has just failed to."""
        self.analyzer: BackgroundAnalyzer | None = None
        self.is_pointed_at: Callable[[], bool] = lambda: False
        """Whether the pointer is over the list, where a row must not move from under it."""
        self._indices: dict[Path, int] = {}
        self._open: int | None = None
        self._by_sound: dict[str, set[int]] = {}
        self._visit_entries: dict[VisitOrName, VisitEntry] = {}
        self._live_result: Result | None = None
        self._out_of_order = False
        self._arrange_at_s = 0.0
        self._timer = QTimer(self, interval=COLLECT_MS)
        self._timer.timeout.connect(self._collect)

        document = workspace.document
        for signal in (workspace.autosave.leaving, document.segmentation_changed, workspace.timeline.axis.changed):
            signal.connect(self.give_way)
        document.opened.connect(self._follow_opening)
        document.review_changed.connect(self._follow_review)
        document.analysis_changed.connect(self._follow_review)
        workspace.opener.started.connect(self._point_at)
        workspace.opener.started.connect(lambda: self.give_way())
        workspace.opener.failed.connect(self._note_failure)
        workspace.visits.reviewer_changed.connect(self._forget_reviews)
        workspace.analyst.choice_changed.connect(self._follow_methods)
        workspace.analyst.gave_up.connect(self._withdraw_verdict)
        workspace.visits.clinic_changed.connect(self._follow_records)
        workspace.visits.reviews_changed.connect(self._follow_held_reviews)
        workspace.autosave.saved.connect(self._follow_saved_reviews)
        workspace.quitting.connect(self._quit)
        self._blind.changed.connect(lambda: self.ask(replace(self.query, blind=self._blind.on)))
        self._methods = workspace.analyst.choice

    @property
    def busy(self) -> bool:
        return self._timer.isActive()

    @property
    def paused(self) -> bool:
        return self.analyzer is not None and self.analyzer.paused

    def index_of(self, path: Path | None) -> int | None:
        return self._indices.get(path) if path else None

    def show(self, entries: list[Entry], first: Path | None) -> None:
        """Take a new list, of which ``first`` is about to be opened."""
        self.entries = entries
        self._indices = {entry.path: index for index, entry in enumerate(entries)}
        self._group()
        self.current, self._open = self.index_of(first), None
        self._start_over(entries, replace(self.query, search="", filter="All"), paused=False)

    def ask(self, query: Query) -> None:
        started_s = time.monotonic()
        if query.blind != self.query.blind:
            self._visit_entries.clear()
        self.query, self._out_of_order = query, False
        keep = self._workspace.navigator.visit_path or (
            None if self.current is None else self.entries[self.current].path
        )
        if query.by_visit:
            self.groups = arrange_visits(self.entries, query, keep, self.patients, self.visit)
        else:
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
            if self.query.sort != BY_PATIENT:
                onward = list(takewhile(patient.__contains__, onward))
            order = [index for index in onward + order if index != self.current]
        return next((index for index in order if self.entries[index].waiting), None)

    def visit(self, key: VisitOrName) -> VisitEntry:
        if (visit := self._visit_entries.get(key)) is None:
            visit = VisitEntry([self.entries[index] for index in self.patients[key]], self.query.blind)
            self._visit_entries[key] = visit
        return visit

    def twins_of(self, path: Path) -> list[Path]:
        """Return the other recordings that the analysis has found to hold the same sound."""
        index = self._indices.get(path)
        same = () if index is None else self._by_sound.get(_sound(self.entries[index]), ())
        return [self.entries[other].path for other in sorted(same) if other != index]

    def has_twin(self, entry: Entry) -> bool:
        """Return whether another recording that is not set aside holds the same sound."""
        same = self._by_sound.get(_sound(entry), ())
        return len(same) > 1 and any((other := self.entries[i]) is not entry and not other.set_aside for i in same)

    def other_visit(self, path: Path, step: int, *, waiting: bool = False) -> Path | None:
        """A recording of the visit shown after or before that of ``path``. The search for ``waiting`` goes round."""
        index = self.index_of(path)
        key = None if index is None else self.entries[index].patient_key
        firsts = [self.entries[group[0]] for group in self.groups][::step]
        place = next((place for place, entry in enumerate(firsts) if entry.patient_key == key), -1)
        if waiting and self.query.sort != BY_PATIENT:
            place = -1
        onward = firsts[place + 1 :] + (firsts[: max(place, 0)] if waiting else [])
        others = (entry for entry in onward if entry.patient_key != key)
        return next((e.path for e in others if not waiting or self.visit(e.patient_key).waiting), None)

    def set_paused(self, paused: bool) -> None:
        if self.analyzer:
            self.analyzer.pause() if paused else self.analyzer.start()
            self._timer.start()
            self.updated.emit()

    def give_way(self) -> None:
        if self.analyzer:
            self.analyzer.give_way()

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
        captions = visit_captions([self.entries[group[0]] for group in self.patients.values()])
        self.captions = dict(zip(self.patients, captions, strict=True))
        self._visit_entries.clear()

    def _put(self, index: int, entry: Entry) -> None:
        """A review that is in memory is newer than any that the background has read."""
        old, held = self.entries[index], self._visits.held(entry.path)
        entry = entry if entry.visit else entry.filed(old.visit, self._visits.reviewer)
        if held and held.review and not held.problem:
            entry = entry.reviewed(review := held.review)
            if review.machine_verdict and index != self._open:
                entry = replace(
                    entry, result=entry.result or Result.of(review.machine_verdict, review.segmentation, review.sound)
                )
        self._store(index, entry)

    def _store(self, index: int, entry: Entry) -> None:
        """Every change to an entry comes here, to keep up what is derived from them all."""
        old, self.entries[index] = self.entries[index], entry
        self.tally.replace(old, entry)
        self._visit_entries.pop(entry.patient_key, None)
        self._by_sound.get(_sound(old), set()).discard(index)
        self._note_sound(index)

    def _note_sound(self, index: int) -> None:
        if sound := _sound(self.entries[index]):
            self._by_sound.setdefault(sound, set()).add(index)

    def _follow_records(self) -> None:
        clinic, regrouped = self._visits.clinic, False
        for index, old in enumerate(self.entries):
            if (visit := clinic.visit_of(old.path)) and visit is not old.visit:
                self._put(index, old.filed(visit, self._visits.reviewer))
                regrouped |= _place(old) != _place(self.entries[index])
                self._out_of_order |= old.signed_by_others != self.entries[index].signed_by_others
        if regrouped:
            self._group()
            self.ask(self.query)
        elif self._out_of_order:  # a colleague's signature takes a line, so it waits for the pointer too
            self._timer.start()
        self.updated.emit()

    def _follow_held_reviews(self, paths: list[Path]) -> None:
        for index in (self._indices[path] for path in paths if path in self._indices):
            self._put(index, self.entries[index])
        self.updated.emit()

    def _follow_saved_reviews(self, paths: list[Path]) -> None:
        for index in (self._indices[path] for path in paths if path in self._indices):
            if index != self._open:
                self._hand_back(index)

    def _order(self) -> list[int]:
        return [index for group in self.groups for index in group]

    def _restart_analyzer(self, paused: bool = False) -> None:
        self._close()
        self.analyzer = BackgroundAnalyzer(self.entries, self._visits.reviewer, self._methods)
        for index in {self.current, self._open}:
            if index is not None:
                self.analyzer.forget(index)
                self.analyzer.prefer(self.patients[self.entries[index].patient_key])
        self.set_paused(paused)

    def _close(self) -> None:
        self._timer.stop()
        if self.analyzer:
            self.analyzer.close()

    def _quit(self) -> None:
        self._close()
        if self.analyzer:
            self.analyzer.join(QUIT_PATIENCE_S)

    def _collect(self) -> None:
        assert self.analyzer
        finished = not self.analyzer.busy
        for index, entry in self.analyzer.take().items():
            self._put(index, entry)
            self._out_of_order |= not self.query.is_plain
        if self._out_of_order and not self.is_pointed_at() and (finished or time.monotonic() >= self._arrange_at_s):
            self.ask(self.query)
        if finished and not self._out_of_order:
            self._timer.stop()
        self.updated.emit()

    def _follow_methods(self) -> None:
        if self._workspace.analyst.choice != self._methods:
            self._methods = self._workspace.analyst.choice
            self._restart([replace(entry, result=None) for entry in self.entries])

    def _forget_reviews(self) -> None:
        reviewer = self._visits.reviewer
        self._restart(
            [replace(Entry.named(e.path), duration_s=e.duration_s).filed(e.visit, reviewer) for e in self.entries]
        )

    def _restart(self, entries: list[Entry]) -> None:
        if self.analyzer:
            self._start_over(entries, self.query, paused=self.analyzer.paused and not self.analyzer.fault)

    def _start_over(self, entries: list[Entry], query: Query, *, paused: bool) -> None:
        """The rows are made again before anything else can paint, since they hold indices into the entries."""
        self.entries, self.tally, self._by_sound, self._visit_entries = entries, Tally(entries), {}, {}
        for index in range(len(entries)):
            self._note_sound(index)
        self.ask(query)
        self._restart_analyzer(paused)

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
        if self.analyzer and self._open is not None:
            self.analyzer.forget(self._open)
            self.analyzer.prefer(self.patients[self.entries[self._open].patient_key])
        if path:
            self._point_at(path)

    def _hand_back(self, index: int | None, known: Result | None = None) -> None:
        """Leave to the background what the window did not get to finish. What is on disk is the truth again."""
        if self.analyzer and index is not None and len(self.entries) > 1:
            self.analyzer.request(index, known)
            self._timer.start()

    def _follow_review(self) -> None:
        document = self._workspace.document
        if self._open is None or not (held := self._visits.held(document.path)) or not document.review:
            return
        entry = self.entries[self._open].reviewed(document.review)
        entry = replace(entry, audio_sha256=document.review.audio_sha256, error="", review_error=held.problem)
        self._live_result = None
        if document.analysis and document.analysis_is_current:
            self._live_result = Result.of(
                document.analysis.verdict, document.analysis.segmentation, document.review.sound
            )
            entry = replace(entry, result=self._live_result)
        if entry != self.entries[self._open]:
            self._put(self._open, entry)
            self.updated.emit()

    def _withdraw_verdict(self) -> None:
        if self._open is not None:
            self._store(self._open, replace(self.entries[self._open], result=None))
            self.updated.emit()

    def _note_failure(self, path: Path, reason: str) -> None:
        index = self.index_of(path)
        if index is not None and reason:
            self._store(index, replace(self.entries[index], error=reason, result=None))
            self.updated.emit()
        elif not reason:
            self._point_at(self._workspace.document.path)


def _sound(entry: Entry) -> str:
    """What is set aside counts towards nothing, so it is nobody's twin."""
    return entry.result.samples_sha256 if entry.result and not entry.set_aside else ""


def _place(entry: Entry) -> tuple[object, ...]:
    """All that decides where its row stands."""
    visit, take = entry.visit, entry.take
    return (visit.key, visit.patient, visit.date, take.site, take.posture, take.set_aside) if visit and take else ()
