"""Setting opinions of many recordings side by side: those of annotators, of label files, or the machine's."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from pathlib import Path
from typing import Literal

from pcgviewer.errors import PcgError
from pcgviewer.export.agreement_figures import Compared, Figures, Rated, Rating, figures_of
from pcgviewer.export.calls import FINDING, MAIN_CALLS, MURMUR_CALLS, QUESTION, calls_of, is_remark
from pcgviewer.export.sources import Sources
from pcgviewer.io.labels import ReadOptions, read_labels
from pcgviewer.io.labels.beside import label_files_beside
from pcgviewer.io.labels.content import NoLabels
from pcgviewer.model.recording import patient_and_site
from pcgviewer.model.review import Review
from pcgviewer.model.types import Progress, Warn, each_in_turn, no_progress
from pcgviewer.store.review_names import is_consensus, reviewer_key
from pcgviewer.study.annotations import Annotated, annotators_of, check_reviewers, read_annotations
from pcgviewer.visits.patient import Visit
from pcgviewer.visits.summary import is_given, summary_of
from pcgviewer.wording import counted, listed


@dataclass(frozen=True)
class Side:
    """Whose opinion the first reviewer's is set against."""

    kind: Literal["reviewer", "label files", "machine"]
    reviewer: str = ""


@dataclass(frozen=True)
class Agreement:
    """``figures`` has all sides together, and then each pair if there are more than two.

    ``dependent`` and ``unfinished`` count each side's reviews that were left out. ``faults`` name the reviews that
    could not be read, and the faulty rows of label files.
    """

    recordings: tuple[Compared, ...]
    figures: tuple[Figures, ...]
    dependent: Mapping[str, int] = field(default_factory=dict)
    unfinished: Mapping[str, int] = field(default_factory=dict)
    faults: tuple[str, ...] = ()

    @property
    def overall(self) -> Figures:
        return self.figures[0]


def compare_folder(
    paths: Sequence[Path],
    reviewer: str = "",
    *others: Side,
    signed_off_only: bool = True,
    blind: bool = False,
    progress: Progress = no_progress,
) -> Agreement:
    """Compare ``reviewer`` and the ``others``, who are by default all annotators, wherever two have an opinion.

    With ``blind``, only what ``reviewer`` has reviewed is compared, and an answer shows only beside their own.
    """
    sources, faults = Sources(paths), list[str]()
    recordings = read_annotations(
        sources.paths, signed_off_only=signed_off_only, progress=lambda share: progress(share / 2), warn=faults.append
    )
    named = [name for name in (reviewer, *(side.reviewer for side in others)) if name]
    try:
        check_reviewers(recordings, named)
    except PcgError as error:
        raise PcgError(" ".join([str(error), *faults[:2]])) from error
    spelt = {reviewer_key(name): name for name in (*named, *annotators_of(recordings))}
    names = [spelt[key] for key in dict.fromkeys(map(reviewer_key, named) if others else spelt)]
    outside = [side.kind for side in others if side.kind != "reviewer"]
    rated, dependent = [], Counter[str]()
    for each, _ in each_in_turn(recordings, lambda _: progress(0.5)):
        own, visit = each.by(names[0]) if names else None, sources.visits[each.path]
        one = rate(each, dict(zip(names, names, strict=True)), sources, dependent)
        ratings = dict(one.ratings)
        for kind in outside:
            if own and ratings and (rating := _OUTSIDE[kind](each.path, own, faults.append)):
                ratings[kind] = rating
        rated.append(replace(one, ratings=_unswaying(ratings, own, visit) if blind else ratings))
    unfinished = Counter(
        name
        for each in recordings
        for name in each.unfinished
        if (reviewer_key(name) in map(reviewer_key, names) if others else not is_consensus(name))
    )
    sides = [*names, *outside]
    if agreement := compare(rated, sides, lambda share: progress((1 + share) / 2)):
        return replace(agreement, dependent=dependent, unfinished=unfinished, faults=tuple(faults))
    which = "signed-off review" if signed_off_only else "review"
    lacks = (
        f"both a {which} by {sides[0]} and one from {sides[1]}" if len(sides) == 2 else f"{which}s by two annotators"
    )
    raise PcgError(" ".join([f"No recording has {lacks}.", *on_dependent(dependent), *faults[:2]]))


def rate(recording: Annotated, names: Mapping[str, str], sources: Sources, dependent: Counter[str]) -> Rated:
    """Return the reviews by the keys of ``names``, under its values. Those not independent are only counted.

    A consensus never is, and is taken because it was asked for.
    """
    path, ratings, site = recording.path, {}, None
    for reviewer, name in names.items():
        if not (review := recording.by(reviewer)):
            continue
        if not review.independent and review is not recording.consensus:
            dependent[name] += 1
            continue
        summary, site = summary_of(review, sources.visits[path]), site or review.site
        marks = tuple(mark for mark in review.marks if not is_remark(mark))
        ratings[name] = Rating(name, review.segmentation, calls_of(review.assessment, summary), marks, summary.blind)
    return Rated(path.stem, patient_and_site(path.stem)[0], site, sources.group_of(path), ratings)


def compare(rated: Sequence[Rated], sides: Sequence[str], progress: Progress = no_progress) -> Agreement | None:
    """Return ``None`` if no recording has the opinions of two of the ``sides``."""
    rated = [each for each in rated if len(each.ratings) > 1]
    pairs = {
        pair: own
        for pair in combinations(sides, 2)
        if (own := [Compared.of(each, *pair) for each in rated if set(pair) <= set(each.ratings)])
    }
    if not pairs:
        return None
    everything = [each for own in pairs.values() for each in own]
    present = tuple(side for side in sides if any(side in pair for pair in pairs))
    parts, calls = list(({present: everything} | pairs).items()), _calls_given(rated)
    figures = [figures_of(who, own, calls) for (who, own), _ in each_in_turn(parts, progress)]
    return Agreement(tuple(everything), tuple(figures))


def on_dependent(dependent: Mapping[str, int]) -> list[str]:
    """Return the sentence, if one is due, on the reviews that were left out as not independent."""
    why = "not independent, having been changed after another opinion was seen"
    return on_left_out(dependent, why)


def on_left_out(reviews: Mapping[str, int], why: str) -> list[str]:
    if not reviews:
        return []
    whose = listed(f"{count:,} by {name}" for name, count in sorted(reviews.items()))
    return [f"Left out as {why}: {counted(sum(reviews.values()), 'review')} ({whose})."]


def _calls_given(rated: Sequence[Rated]) -> list[str]:
    """A finding that nobody reported is left out: all would agree on it."""
    answers = {pair for each in rated for rating in each.ratings.values() for pair in rating.calls.items()}
    given = {call for call, answer in answers if answer == "present" or not call.startswith(FINDING)}
    return [
        *MAIN_CALLS,
        *(call for call in MURMUR_CALLS if call in given),
        *sorted(given - {*MAIN_CALLS, *MURMUR_CALLS}),
    ]


def _unswaying(ratings: Mapping[str, Rating], own: Review | None, visit: Visit) -> dict[str, Rating]:
    """Return what may be shown to the author of ``own`` in blind mode."""
    if own is None:
        return {}
    given = is_given(summary_of(own, visit), visit.conclusion_by(own.reviewer))
    answered = {QUESTION + question for question, _ in own.assessment.choices}

    def hidden(other: Rating) -> Rating:
        calls = {call: said for call, said in other.calls.items() if call in answered or not call.startswith(QUESTION)}
        return replace(other, calls=calls) if given else replace(other, calls={}, marks=None, blind=False)

    return {
        side: rating if reviewer_key(side) == reviewer_key(own.reviewer) else hidden(rating)
        for side, rating in ratings.items()
    }


def _machine(audio: Path, review: Review, warn: Warn) -> Rating:
    answers = {call: getattr(review.machine_verdict, call, None) for call in MAIN_CALLS}
    return Rating("machine", review.proposal, {call: answer for call, answer in answers.items() if answer})


def _label_file(audio: Path, review: Review, warn: Warn) -> Rating | None:
    duration_s = review.segmentation.duration_s
    for path in label_files_beside(audio):
        try:
            labels = read_labels(path, ReadOptions(duration_s))
        except NoLabels:
            continue
        except PcgError as error:
            warn(str(error))
            continue
        for warning in labels.warnings:
            warn(warning)
        if labels.labelled:
            return Rating(path.name, labels.segmentation(duration_s), from_file=True)
    return None


_OUTSIDE: dict[str, Callable[[Path, Review, Warn], Rating | None]] = {"machine": _machine, "label files": _label_file}
