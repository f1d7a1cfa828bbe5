"""Which other opinion is on show, where it differs from the person's, and settling those places."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from pcgviewer.gui.core.label_questions import options_for, read_asking
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.second_opinion.sources import (
    MACHINE,
    Opinion,
    colleague,
    from_labels,
    machine_opinion,
    opinions_of,
)
from pcgviewer.io.labels import Labels
from pcgviewer.io.own_files import is_review
from pcgviewer.measure.agreement import SLIGHT_S, Disagreement, SegmentAgreement, compare_segments, disagreements
from pcgviewer.model.assessing import take_murmurs
from pcgviewer.model.assessment import Mark
from pcgviewer.model.edits import paint
from pcgviewer.model.imports import import_marks
from pcgviewer.model.review import Review
from pcgviewer.model.segmentation import Interval, State
from pcgviewer.visits.summary import AssessmentSummary, summary_of
from pcgviewer.visits.work import Work, conclude, on_review

MAX_TOLERANCE_MS = 200
HIDDEN = "In blind mode, this is hidden until you have signed off your own review."
_TASK = "second opinion"
_TOLERANCE, _LARGEST_FIRST = "second_opinion/tolerance_ms", "second_opinion/largest_first"


class Comparison(QObject):
    """Once switched on it stays on, with the same source where there is one, from recording to recording."""

    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._document = workspace, workspace.document
        self.on = False
        stored_ms = workspace.settings.get(_TOLERANCE, round(1000 * SLIGHT_S))
        self.tolerance_ms = min(max(stored_ms, 0), MAX_TOLERANCE_MS)
        self.largest_first = workspace.settings.get(_LARGEST_FIRST, False)
        self.opinions: list[Opinion] = []
        self.disagreements: list[Disagreement] = []
        self.agreement: SegmentAgreement | None = None
        self._wanted = ""
        self._chosen: dict[str, Opinion] = {}
        self._looked = False
        self._compared: tuple[object, object] = (None, None)
        self._kept: set[tuple[str, tuple[Interval, ...]]] = set()
        self._document.opened.connect(self._forget)
        self._document.review_changed.connect(self._update)
        self._document.analysis_changed.connect(self.changed)
        self.changed.connect(self._refresh_actions)

    @property
    def opinion(self) -> Opinion | None:
        if not self.on or not self.opinions or not self._document.review:
            return None
        chosen = next((each for each in self.opinions if each.key == self._wanted), self.opinions[0])
        if chosen.key == MACHINE:
            return machine_opinion(self._document.review)
        return Opinion(chosen.key, chosen.name, notes=(HIDDEN,)) if self._is_hidden(self._document.review) else chosen

    @property
    def summary(self) -> AssessmentSummary:
        return summary_of(self.opinion.review if self.opinion else None, self._document.visit)

    @property
    def marks(self) -> tuple[Mark, ...]:
        return self.opinion.marks if self.opinion else ()

    @property
    def current(self) -> Disagreement | None:
        """The one under the cursor, or under the middle of the selection."""
        time_s = self._document.place_s
        return next((each for each in self.disagreements if each.start_s <= time_s <= each.end_s), None)

    def is_kept(self, disagreement: Disagreement) -> bool:
        return bool(self.opinion and (self.opinion.key, disagreement.own) in self._kept)

    def switch(self, on: bool) -> None:
        self.on, self._looked = on, False
        self._update()

    def set_tolerance(self, tolerance_ms: int) -> None:
        self.tolerance_ms, self._compared = tolerance_ms, (None, None)
        self._workspace.settings.set(_TOLERANCE, tolerance_ms)
        self._update()

    def set_order(self, largest_first: bool) -> None:
        self.largest_first, self._compared = largest_first, (None, None)
        self._workspace.settings.set(_LARGEST_FIRST, largest_first)
        self._update()

    def choose(self, opinion: Opinion) -> None:
        if opinion.ask_about:
            self.compare_with(opinion.ask_about)
        self._wanted = opinion.key
        self._update()

    def compare_with(self, path: Path) -> None:
        self._workspace.arrangement.switch(True)
        review = self._document.review
        if review and (path.suffix.lower() == ".json" or is_review(path)):
            self._workspace.tasks.start(f"{_TASK} file", lambda _: colleague(str(path), path, review), self._add)
        else:
            read_asking(self._workspace, path, partial(self._add_file, path))

    def go_to(self, disagreement: Disagreement) -> None:
        self._workspace.timeline.go_to(disagreement.start_s, disagreement.end_s)

    def step(self, direction: int) -> None:
        """To the next or the last one in the list that is not settled, going round."""
        time_s, here = self._document.place_s, self.current if self._document.selection else None
        waiting = [each for each in self.disagreements if not self.is_kept(each)][::direction]
        if self.largest_first:
            ordered = self.disagreements[::direction]
            beyond = [each for each in ordered[ordered.index(here) + 1 :] if not self.is_kept(each)] if here else []
        else:
            ahead = (each for each in waiting if (each.end_s > time_s if direction > 0 else each.start_s < time_s))
            beyond = [each for each in ahead if each != here]
        if waiting:
            self.go_to((beyond or waiting)[0])
        else:
            self._workspace.status.hint("No disagreement is left in the segments.")

    def take_theirs(self) -> None:
        if (here := self.current) and (opinion := self.opinion):
            theirs = [interval for interval in here.other if interval.state != State.UNLABELLED]
            if self._document.apply(f"Take the segments of {opinion.name}", lambda review: paint(review, theirs)):
                self.step(1)

    def keep_own(self) -> None:
        """Makes the span the person's own, so that no later analysis moves it."""
        if (here := self.current) and (opinion := self.opinion):
            self._document.apply(f"Keep own segments against {opinion.name}", lambda review: paint(review, here.own))
            # Undo gives back the intervals as they were, which then no longer count as kept.
            self._kept.add((opinion.key, (self.current or here).own))
            self.changed.emit()
            self.step(1)

    def take_answer(self) -> None:
        """The person's own comment and diagnosis stay."""
        opinion, path, visit = self.opinion, self._document.path, self._document.visit
        if not opinion or not (theirs := opinion.review) or not path or not visit:
            return
        concluded, own = visit.conclusion_by(theirs.reviewer), self._workspace.visits.conclusion(path)

        def take(work: Work) -> Work:
            work = on_review(path, partial(take_murmurs, theirs=theirs.assessment))(work)
            if len(visit.counted) > 1 or not concluded.effective_category:
                return work
            return conclude(
                work, path, category=concluded.effective_category, diagnosis=own.diagnosis or concluded.diagnosis
            )

        self._document.apply_to_visit(f"Take the answer of {opinion.name}", take)

    def take_marks(self) -> None:
        if opinion := self.opinion:
            self._document.apply(f"Take the marks of {opinion.name}", partial(import_marks, marks=self.marks))

    def _is_hidden(self, own: Review) -> bool:
        """Another's work would sway a blind reviewer as much as the machine's verdict. Once seen, it stays in sight."""
        blind = self._workspace.blind
        return blind.on and own.status != "signed off" and not blind.has_seen_others(own)

    def _refresh_actions(self) -> None:
        if self.on:
            self._workspace.actions.refresh()

    def _forget(self) -> None:
        self.opinions, self._looked = [], False
        self._kept.clear()
        self._chosen.clear()

    def _add_file(self, path: Path, labels: Labels) -> None:
        if self._document.path and self._document.review:
            self._add(from_labels(self._document.path, path, labels, self._document.review))

    def _add(self, opinion: Opinion) -> None:
        self._chosen[opinion.key] = opinion
        self.on, self._wanted = True, opinion.key
        self._found(self.opinions)

    def _found(self, opinions: list[Opinion]) -> None:
        """A file that the person chose or explained stays as it was read."""
        self.opinions = list(({each.key: each for each in opinions} | self._chosen).values())
        self._update()

    def _update(self) -> None:
        recording, path, review = self._document.recording, self._document.path, self._document.review
        if self.on and not self._looked and recording and path and review:
            self._looked = True
            work = partial(opinions_of, path, review, options_for(recording))
            self._workspace.tasks.start(_TASK, lambda _: work(), self._found)
        own, other = review and review.segmentation, self.opinion and self.opinion.segmentation
        if review and other and self.opinion and self.opinion.key != MACHINE:
            self._workspace.blind.note_opinion_shown(review.audio_sha256)
        if own is not self._compared[0] or other is not self._compared[1]:
            self._compared = own, other
            self.disagreements = disagreements(own, other, self.tolerance_ms / 1000) if own and other else []
            if self.largest_first:
                self.disagreements.sort(key=lambda each: -each.length_s)
            self.agreement = compare_segments(own, other) if own and other else None
        self.changed.emit()
