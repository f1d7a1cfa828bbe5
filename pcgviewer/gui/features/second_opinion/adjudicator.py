"""Working on the consensus: the annotators of the open recording, what they differ on, and settling it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from pcgviewer.gui.core.export_scope import folder_recordings
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.model.imports import fitted_to
from pcgviewer.model.review import Review
from pcgviewer.store.review_names import is_consensus
from pcgviewer.study.annotations import Annotated, read_annotations
from pcgviewer.study.consensus import begin_consensus, differences, settle, with_agreed_conclusions, with_conclusion_of
from pcgviewer.study.differences import CONCLUSION, Topic, marks_named
from pcgviewer.visits.work import Work, on_clinic

_TASK = "annotations"


class Adjudicator(QObject):
    """``annotated`` is ``None`` until the open recording's reviews are read. ``current`` is the chosen difference."""

    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._document, self._visits = workspace, workspace.document, workspace.visits
        self.annotated: Annotated | None = None
        self.differences: list[Topic] = []
        self.current: Topic | None = None
        self.warnings: list[str] = []
        self._shown = False
        self._document.opened.connect(self._read)
        self._visits.reviewer_changed.connect(self._read)
        for signal in (self._document.review_changed, self._visits.gathered):
            signal.connect(self._follow)
        self._document.selection_changed.connect(self._follow_cursor)
        workspace.navigator.recording_signed.connect(self._conclude_as_agreed)

    @property
    def on(self) -> bool:
        return is_consensus(self._visits.reviewer)

    @property
    def annotations(self) -> tuple[Review, ...]:
        return self.annotated.annotations if self.annotated else ()

    @property
    def open(self) -> list[Topic]:
        review = self._document.review
        return [each for each in self.differences if review and each.key in review.unsettled]

    @property
    def outdated_by(self) -> list[str]:
        """The annotators whose work has come or changed since this consensus was begun."""
        annotated = self.annotated and replace(self.annotated, consensus=self._document.review)
        return annotated.changed_since_consensus if annotated else []

    def switch(self, on: bool) -> None:
        listed = self._workspace.navigator.recordings
        narrow = on and listed is not None and len(folder_recordings(self._workspace)) > 1
        self._workspace.naming.adjudicate(on, lambda: listed.list_differing(narrow) if listed else None)

    def choose(self, topic: Topic | None) -> None:
        """Select where it lies, ready to play."""
        self.current = topic
        marks = [mark for each in self.annotations for mark in marks_named(each, topic.marks)] if topic else []
        if topic and topic.span_s:
            self._workspace.timeline.go_to(*topic.span_s)
        elif marks:
            self._workspace.timeline.axis.reveal(marks[0].start_s, marks[0].end_s)
        if topic and not topic.span_s:
            self._document.set_cursor(marks[0].start_s if marks else 0.0)
        self.current = topic
        self.changed.emit()

    def step(self, direction: int) -> None:
        """To the next or the last one that is open, going round."""
        ordered, waiting = self.differences[::direction], self.open[::direction]
        beyond = ordered[ordered.index(self.current) + 1 :] if self.current in ordered else []
        self.choose(next((each for each in (*beyond, *waiting) if each in waiting), None))
        if not waiting:
            self._workspace.status.hint("Every difference is settled. Sign off to go on.")

    def take(self, place: int | None) -> None:
        """Settle the chosen difference as that annotator has it. With ``None``, as the consensus now stands."""
        if self.current and self._settle([self.current], place):
            self.step(1)

    def take_all(self, place: int) -> None:
        if self._settle(self.open, place):
            self.step(1)

    def start_again(self) -> None:
        if (start := self._start()) and self._document.apply(
            "Start again from what the annotators agree on", lambda review: replace(start, log=review.log)
        ):
            self.current = None
            self.step(1)

    def _settle(self, topics: Sequence[Topic], place: int | None) -> bool:
        theirs, path, visit = (
            None if place is None else self.annotations[place],
            self._document.path,
            self._document.visit,
        )
        person = self._workspace.naming.person

        def edit(work: Work, path: Path) -> Work:
            for topic in topics:
                work = work.with_reviews({path: settle(work.reviews[path], topic, theirs, person)})
                if topic.key == CONCLUSION and theirs and visit:
                    work = replace(work, clinic=with_conclusion_of(work.clinic, visit, theirs.reviewer))
            return work

        what = topics[0].key if len(topics) == 1 else f"{len(topics)} differences"
        description = f"Settle {what}: {f'as {theirs.reviewer} has it' if theirs else 'as it stands'}"
        return bool(path and topics) and self._document.apply_to_visit(description, partial(edit, path=path or Path()))

    def _read(self) -> None:
        path = self._document.path
        self.annotated, self.differences, self.current, self.warnings, self._shown = None, [], None, [], False
        self._workspace.tasks.cancel(_TASK)
        if self.on and path:
            warnings: list[str] = []
            work = partial(read_annotations, [path], warn=warnings.append)
            self._workspace.tasks.start(_TASK, lambda _: work()[0], partial(self._take_annotations, warnings))
        self.changed.emit()

    def _take_annotations(self, warnings: list[str], annotated: Annotated) -> None:
        self.annotated, self.warnings = annotated, warnings
        self._follow()

    def _start(self) -> Review | None:
        own = self._document.review
        if not own or not self.annotated or not self.annotations:
            return None
        start = begin_consensus(self.annotated, self._document.visit, self._workspace.naming.person)
        return replace(fitted_to(start, own.segmentation.duration_s), audio_sha256=own.audio_sha256, audio=own.audio)

    def _follow(self) -> None:
        review = self._document.review
        if not self.on or not self.annotated or not review or not self._visits.ready:
            return
        if not review.adjudication and not review.log and (start := self._start()):
            self._document.begin_review(start)  # as with the machine's proposal, only a change saves it
        elif not self._shown:
            self._shown, self.differences = True, differences(self.annotated, self._document.visit)
            self._workspace.blind.note_opinion_shown(review.audio_sha256, self._workspace.naming.person)
            self.choose(next(iter(self.open), None))
        else:
            self.changed.emit()

    def _follow_cursor(self) -> None:
        time_s = self._document.place_s
        here = next((e for e in self.differences if e.span_s and e.span_s[0] <= time_s <= e.span_s[1]), None)
        if here and here is not self.current:
            self.current = here
            self.changed.emit()

    def _conclude_as_agreed(self) -> None:
        """A conclusion that the annotators share is no difference, and becomes the consensus's at the sign-off."""
        if self.on and self.annotated:
            edit = on_clinic(partial(with_agreed_conclusions, recordings=[self.annotated]))
            self._visits.apply("Conclude as the annotators agree", edit, reopens=())
