"""The table with a row for each finding in each beat: the same from ``analyze --findings`` and from Python."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter

from pcgviewer.export.cells import rounded
from pcgviewer.model.findings import proposed_findings
from pcgviewer.model.segmentation import TIME_EPSILON_S, Cycle, State
from pcgviewer.model.verdict import Analysis, Finding, Span

_InBeat = tuple[int | None, Span]
"""A beat's number, from 1, and where a finding lies in it."""


def finding_rows(analysis: Analysis) -> list[dict[str, object]]:
    """Return all columns but ``record``, in order of time.

    A murmur that the classifier names without placing it has one row, with no cycle and no times.
    """
    findings, duration_s = proposed_findings(analysis.verdict), analysis.segmentation.duration_s
    beats = [judged.cycle for judged in analysis.cycles]
    placed = [(span_s, number, each) for each in findings for number, span_s in _by_beat(each, beats)]
    return [
        *(_row(each, None, None, None) for each in findings if not each.spans_s),
        *(
            _row(each, number, max(start_s, 0.0), min(end_s, duration_s))
            for (start_s, end_s), number, each in sorted(placed, key=itemgetter(0))
        ),
    ]


def _row(finding: Finding, number: int | None, start_s: float | None, end_s: float | None) -> dict[str, object]:
    numbers = {"start_s": start_s, "end_s": end_s, "probability": finding.probability}
    return {"kind": finding.kind, "cycle": number, **{name: rounded(value, 4) for name, value in numbers.items()}}


def _by_beat(finding: Finding, beats: Sequence[Cycle]) -> Iterator[_InBeat]:
    if finding.kind == "irregular rhythm":
        return _cut_into_beats(finding.spans_s, beats)
    numbered = _numbered(finding.spans_s, beats)
    return _joined_over_s2(numbered) if finding.kind == "continuous murmur" else numbered


def _numbered(spans_s: Sequence[Span], beats: Sequence[Cycle]) -> Iterator[_InBeat]:
    """A beat counts from the middle of its S1, so that an S4 which runs into the next S1 stays in its own diastole."""
    middles_s = [sum(beat.span_s(State.S1)) / 2 for beat in beats]
    for span_s in spans_s:
        centre_s = sum(span_s) / 2
        index = bisect_right(middles_s, centre_s + TIME_EPSILON_S) - 1
        inside = index >= 0 and centre_s - middles_s[index] <= beats[index].duration_s
        yield index + 1 if inside else None, span_s


def _joined_over_s2(numbered: Iterator[_InBeat]) -> Iterator[_InBeat]:
    """A continuous murmur has a span in each phase of a beat."""
    for number, group in groupby(numbered, itemgetter(0)):
        spans_s = [span_s for _, span_s in group]
        yield from [(number, (spans_s[0][0], spans_s[-1][1]))] if number else ((None, each) for each in spans_s)


def _cut_into_beats(stretches_s: Sequence[Span], beats: Sequence[Cycle]) -> Iterator[_InBeat]:
    """A stretch that an ECG gave may hold no beat of the segments, and is then kept whole."""
    for start_s, end_s in stretches_s:
        parts: list[_InBeat] = [
            (number, (max(start_s, beat.start_s), min(end_s, beat.end_s)))
            for number, beat in enumerate(beats, start=1)
            if start_s <= (beat.start_s + beat.end_s) / 2 <= end_s
        ]
        yield from parts or [(None, (start_s, end_s))]
