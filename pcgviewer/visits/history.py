"""The steps of a reviewer's work: what each changed, its entry in the logs, and taking it back."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import TypeVar

from pcgviewer.errors import PcgError
from pcgviewer.model.imports import as_influenced
from pcgviewer.model.review import LogEntry, Review
from pcgviewer.visits.conclusion import Conclusion, same_reviewer
from pcgviewer.visits.patient import Visit, VisitKey
from pcgviewer.visits.work import SIGNED, Signed, Work

K = TypeVar("K")
V = TypeVar("V")

REOPENED = "Reopened by an edit after sign-off"


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


@dataclass(frozen=True)
class Step:
    """What one edit changed: each review and visit as it was before, and after."""

    description: str
    reviews: Mapping[Path, tuple[Review, Review]]
    visits: Mapping[VisitKey, tuple[Visit, Visit]]

    def reversed(self) -> "Step":
        reviews = {path: (new, old) for path, (old, new) in self.reviews.items()}
        return Step(self.description, reviews, {key: (new, old) for key, (old, new) in self.visits.items()})

    def followed_by(self, later: "Step") -> "Step":
        return Step(later.description, _joined(self.reviews, later.reviews), _joined(self.visits, later.visits))


@dataclass
class History:
    """The steps that can be undone and redone in one visit, whichever view they were made in."""

    done: list[Step] = field(default_factory=list)
    undone: list[Step] = field(default_factory=list)
    gesture: Hashable = None

    def push(self, step: Step, gesture: Hashable = None) -> None:
        """Steps in a row with one ``gesture``, such as typing, become one."""
        lean = replace(step, reviews={path: (_lean(old), _lean(new)) for path, (old, new) in step.reviews.items()})
        self.done.append(self.done.pop().followed_by(lean) if self.continues(gesture) else lean)
        self.undone.clear()
        self.gesture = gesture

    def continues(self, gesture: Hashable) -> bool:
        return gesture is not None and gesture == self.gesture


def step_between(description: str, before: Work, after: Work) -> Step | None:
    """Return what has changed, if anything has. Raises ``Signed`` if that is a signed visit or one of its reviews."""
    reviews = {
        p: (old, new) for p, new in after.reviews.items() if (old := before.reviews[p]) is not new and old != new
    }
    visits = {}
    for key, visit in after.clinic.visits.items() if after.clinic is not before.clinic else ():
        known = before.clinic.visits.get(key)
        if visit is not known and visit != known:
            visits[key] = known or replace(visit, takes=(), conclusions=()), visit
    if any(before.conclusion(path).signed and after.conclusion(path).signed for path in reviews):
        raise Signed(SIGNED)
    for was, visit in visits.values():
        locked = was.conclusion_by(before.reviewer).signed and visit.conclusion_by(before.reviewer).signed
        # The patient's details are shared with their other visits, and the signed letter has its own copy.
        if locked and replace(visit, patient=was.patient, disputes=was.disputes) != was:
            raise Signed(SIGNED)
    return Step(description, reviews, visits) if reviews or visits else None


def in_progress(before: Work, after: Work, paths: Iterable[Path]) -> Work:
    """Put each of these reviews in progress if an edit changed it, unless the edit set its status or restored it."""
    reviews = {}
    for path in paths:
        old, new = before.reviews[path], after.reviews[path]
        if old is not new and old != new and new.status == old.status != "flagged" and not _restores(old, new):
            reviews[path] = replace(new, status="in progress")
    return after.with_reviews(reviews)


def noting_blindness(before: Work, after: Work, unseen: Callable[[Path], bool]) -> Work:
    """An assessment is blind if its murmur and its outcome were last changed before the verdict was ever shown."""
    reviews = {}
    for path, review in after.reviews.items():
        old, new = before.summary(path), after.summary(path)
        if (old.murmur, old.outcome) != (new.murmur, new.outcome) and not _restores(before.reviews[path], review):
            blind = new.murmur is not None and unseen(path)
            reviews[path] = replace(review, assessment=replace(review.assessment, blind=blind))
    return after.with_reviews(reviews)


def noting_influence(before: Work, after: Work, has_seen_others: Callable[[Review], bool]) -> Work:
    """A review is independent, and can be blind, if its labels were last changed before anyone else's were shown."""

    def labels(work: Work, path: Path) -> object:
        own = work.reviews[path]
        return own.segmentation, own.notes, replace(own.assessment, comment=""), work.summary(path).outcome

    return after.with_reviews(
        {
            path: as_influenced(review)
            for path, review in after.reviews.items()
            if (has_seen_others(review) and labels(before, path) != labels(after, path))
            or (review.assessment.blind and not review.independent)
        }
    )


def take_step(work: Work, step: Step, what: str, *, repeats: bool = False) -> Work:
    """Make the step's changes, and log them as ``what``. A step that ``repeats`` the last takes its entry.

    The logs only ever grow: an undo is logged like any other change.
    """
    entry, reviews, visits = LogEntry(now(), work.reviewer, what), {}, []

    def logged(log: tuple[LogEntry, ...], *first: LogEntry) -> tuple[LogEntry, ...]:
        repeated = repeats and log and log[-1].what[:_VERB_LENGTH] == what[:_VERB_LENGTH]
        return *(log[:-1] if repeated else log), *first, entry

    for path, (old, new) in step.reviews.items():
        present = work.reviews.get(path)
        if present is None or not same_work(present, old):
            raise PcgError(f"The review of {path.name} has changed since, so nothing was done.")
        reopened = (present.status, new.status) == ("signed off", "in progress") and what == step.description
        log = logged(new.log if _restores(present, new) else present.log, *[replace(entry, what=REOPENED)] * reopened)
        current = present.judged_part == new.judged_part
        machine = (present.machine_verdict, present.classifier) if current else (None, None)
        reviews[path] = replace(new, log=log, machine_verdict=machine[0], classifier=machine[1])
    for key, (was, visit) in step.visits.items():
        known = work.clinic.visits.get(key) or was
        if _facts(known) != _facts(was) or _words(known, work.reviewer) != _words(was, work.reviewer):
            raise PcgError("This visit has changed since, so nothing was done.")
        conclusions = list(visit.conclusions)
        for place, each in enumerate(conclusions):
            present_own = known.conclusion_by(each.reviewer)
            changed = _words(visit, each.reviewer) != _words(was, each.reviewer)
            conclusions[place] = replace(each, log=logged(present_own.log)) if changed else present_own
        for each in known.conclusions:
            if not any(same_reviewer(each.reviewer, other.reviewer) for other in conclusions):
                own = same_reviewer(each.reviewer, work.reviewer)
                conclusions.append(Conclusion(each.reviewer, log=logged(each.log)) if own else each)
        log = known.log if _facts(visit) == _facts(was) else logged(known.log)
        visits.append(replace(visit, conclusions=tuple(conclusions), log=log))
    return replace(work, clinic=work.clinic.with_visits(*visits) if visits else work.clinic).with_reviews(reviews)


def same_work(one: Review, other: Review) -> bool:
    """Return whether the person did the same in both, whatever the machine has noted."""
    return one is other or all(getattr(one, name) == getattr(other, name) for name in _WORK)


_WORK = ("reviewer", "channel", "segmentation", "cycle_choices", "assessment", "notes", "status", "adjudication")
_VERB_LENGTH = 6


def _restores(old: Review, new: Review) -> bool:
    """Return whether ``new`` is other work, which brings its own log and status."""
    return len(new.log) > len(old.log) and new.log[: len(old.log)] == old.log


def _facts(visit: Visit) -> Visit:
    return replace(visit, conclusions=(), log=())


def _words(visit: Visit, reviewer: str) -> Conclusion:
    return replace(visit.conclusion_by(reviewer), reviewer="", log=())


def _joined(first: Mapping[K, tuple[V, V]], then: Mapping[K, tuple[V, V]]) -> dict[K, tuple[V, V]]:
    return {key: (first.get(key, pair)[0], pair[1]) for key, pair in {**first, **then}.items()}


def _lean(review: Review) -> Review:
    """Without the log, the verdict and the cached intervals, a step of an hour's recording takes a tenth as much."""
    return replace(review, segmentation=replace(review.segmentation), log=(), machine_verdict=None)
