"""The figures of agreement for two or more sides, each with its confidence interval by patient."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from pcgviewer.measure.agreement import (
    MarkAgreement,
    SegmentAgreement,
    compare_marks,
    compare_segments,
    f1_score,
    pooled_agreement,
)
from pcgviewer.measure.reliability import Estimate, cohens_kappa, coincidences, estimate, krippendorffs_alpha
from pcgviewer.model.assessment import Mark
from pcgviewer.model.segmentation import Segmentation


@dataclass(frozen=True)
class Rating:
    """One opinion of one recording. ``marks`` is ``None`` where it has no say on them."""

    name: str
    segmentation: Segmentation
    calls: Mapping[str, str] = field(default_factory=dict)
    marks: tuple[Mark, ...] | None = None
    blind: bool = False
    from_file: bool = False


@dataclass(frozen=True, eq=False)
class Rated:
    """A recording with each side's rating. Recordings that may share a person have one ``group``."""

    record: str
    patient: str
    site: str | None
    group: str
    ratings: Mapping[str, Rating]


@dataclass(frozen=True)
class Compared:
    recording: Rated
    first: Rating
    second: Rating
    segments: SegmentAgreement
    marks: Mapping[str, MarkAgreement]

    @staticmethod
    def of(recording: Rated, first_side: str, second_side: str) -> "Compared":
        first, second = recording.ratings[first_side], recording.ratings[second_side]
        segments = compare_segments(first.segmentation, second.segmentation)
        marks = {} if first.marks is None or second.marks is None else compare_marks(first.marks, second.marks)
        # A label file does not say who set its segments.
        return Compared(
            recording, first, second, replace(segments, untouched=0) if second.from_file else segments, marks
        )


class MarkFigures(NamedTuple):
    counts: MarkAgreement
    f1: Estimate


class CallFigures(NamedTuple):
    """Of ``pairs`` of answers, ``agreed`` are the same. Two sides have a ``kappa``, and more have an ``alpha``."""

    pairs: int
    agreed: int
    kappa: Estimate = Estimate()
    alpha: Estimate = Estimate()


@dataclass(frozen=True)
class Figures:
    """With more than two ``sides``, the counts are summed over each pair of them.

    ``f1_by_person`` leaves out the matched sounds that no person set or checked.
    """

    sides: tuple[str, ...]
    recordings: int
    patients: int
    segments: SegmentAgreement
    f1: Estimate
    f1_by_person: Estimate
    boundary_mean_ms: Estimate
    same_state_share: Estimate
    marks: Mapping[str, MarkFigures]
    calls: Mapping[str, CallFigures]


def figures_of(sides: tuple[str, ...], compared: Sequence[Compared], calls: Sequence[str]) -> Figures:
    def ratio(parts: Callable[[SegmentAgreement], tuple[float, float]]) -> Estimate:
        counts = ((each.recording.group, dict(enumerate(parts(each.segments)))) for each in compared)
        return estimate(counts, lambda sums: sums[0] / sums[1])

    segments = [(each.recording.group, each.segments) for each in compared]
    by_person = [(group, replace(each, matched=each.matched - each.untouched)) for group, each in segments]
    return Figures(
        sides,
        len({each.recording for each in compared}),
        len({each.recording.group for each in compared}),
        pooled_agreement([each.segments for each in compared]),
        _f1(segments),
        Estimate() if compared[0].second.from_file else _f1(by_person),
        ratio(lambda each: (1000 * sum(each.boundary_differences_s), len(each.boundary_differences_s))),
        ratio(lambda each: (each.same_state_s, each.compared_s)),
        {name: _mark_figures(name, compared) for name in sorted({name for each in compared for name in each.marks})},
        {call: _call_figures(call, compared, several=len(sides) > 2) for call in calls},
    )


def _f1(parts: Sequence[tuple[str, SegmentAgreement | MarkAgreement]]) -> Estimate:
    counts = ((group, {"both": each.matched, "one": each.only_first + each.only_second}) for group, each in parts)
    return estimate(counts, lambda sums: f1_score(sums["both"], sums["one"]))


def _mark_figures(name: str, compared: Sequence[Compared]) -> MarkFigures:
    parts = [(each.recording.group, each.marks[name]) for each in compared if name in each.marks]
    return MarkFigures(MarkAgreement(*map(sum, zip(*(counts for _, counts in parts), strict=True))), _f1(parts))


def _call_figures(call: str, compared: Sequence[Compared], *, several: bool) -> CallFigures:
    pairs = [
        (each.recording.group, (each.first.calls[call], each.second.calls[call]))
        for each in compared
        if call in each.first.calls and call in each.second.calls
    ]
    counted = CallFigures(len(pairs), sum(first == second for _, (first, second) in pairs))
    if not several:
        return counted._replace(kappa=estimate(((group, Counter([pair])) for group, pair in pairs), cohens_kappa))
    matrices = (
        (each.group, coincidences([rating.calls[call] for rating in each.ratings.values() if call in rating.calls]))
        for each in dict.fromkeys(each.recording for each in compared)
    )
    return counted._replace(alpha=estimate(matrices, krippendorffs_alpha))
