"""Tables with a row for each beat, and columns such as ``S1 start``, ``S1 end`` or ``S2 duration``."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from typing import NamedTuple

from pcgviewer.io.cells import UNIT_WORDS, Line, Unit, groups_thousands, parse_time
from pcgviewer.io.labels.columns import SAMPLED_LINES, caption_words, role_of
from pcgviewer.io.labels.rows import Faults, Row
from pcgviewer.io.labels.time_formats import in_unit
from pcgviewer.io.labels.words import MISSING, quoted
from pcgviewer.model.segmentation import CYCLE_STATES, SOUNDS, State

_BEFORE = r"(?:(?<![a-z])|(?<=start)|(?<=end)|(?<=set)|(?<=\bt)|(?<=peak))"
_STATE_NAMES = {
    State.S1: re.compile(_BEFORE + r"(?:s ?1(?![0-9])|first (?:heart )?sound)"),
    State.SYSTOLE: re.compile(_BEFORE + r"(?:s[yi]stol(?:ic|e|a)?|syst?(?![a-z]))"),
    State.S2: re.compile(_BEFORE + r"(?:s ?2(?![0-9])|second (?:heart )?sound)"),
    State.DIASTOLE: re.compile(_BEFORE + r"(?:diastol(?:ic|e|a)?|dia(?:st?)?(?![a-z]))"),
}
# In the order in which a caption is tested. A bare "S1" is a point too.
_ROLES = {
    "derived": "next previous prev ratio amplitude amp frequency freq hz energy level db power rms confidence prob",
    "end": "end ends stop offset off finish fin ende",
    "length": "duration length len dur width interval dauer duree",
    "start": "start starts begin beginning onset on debut anfang beginn inicio",
    "point": "peak time location loc locs position pos centre center t",
}
_CAPTION_LINES = 3


class _Column(NamedTuple):
    place: int
    unit: Unit | None


class _Span(NamedTuple):
    """The columns of one state. A row may hold several beats, and so several of one state."""

    state: State
    start: _Column | None
    end: _Column | None
    length: _Column | None


@dataclass(frozen=True)
class BeatLayout:
    """``onsets`` says that the times are called starts. ``unit`` is that of the first, which all are given in."""

    spans: tuple[_Span, ...]
    onsets: bool
    unit: Unit | None


@dataclass
class _Timed:
    line: int
    span: _Span
    start: float | None
    end: float | None
    length: float | None


def find_beat_layout(above: Sequence[Line], body: Sequence[Line]) -> BeatLayout | None:
    """Return nothing unless the header names S1 and S2, and their times rise along each row."""
    captions = _captions(above)
    found: dict[tuple[State, str], list[tuple[_Column, list[str]]]] = {}
    for place, caption in enumerate(captions):
        states, words = states_in(caption)
        if len(states) == 1:  # "S1 to S2" is worked out from the others
            found.setdefault((states[0], _role(words)), []).append((_column(place, words), words))

    def columns(state: State, *roles: str) -> list[_Column]:
        """Of one time in two units, the first. Captions that are alike are those of further beats."""
        named = next((found[state, role] for role in roles if (state, role) in found), [])
        return [column for column, words in named if words == named[0][1]]

    onsets = any(role in ("start", "end", "length") for state, role in found if state == State.S1)
    spans = []
    for state in CYCLE_STATES:
        starts, ends, lengths = columns(state, "start"), columns(state, "end"), columns(state, "length")
        if not starts and (state in SOUNDS or not columns(State.S1, "start")):
            starts = columns(state, "point", "unknown")
            # A peak is no start, so the sound's length cannot be laid out from it.
            is_peak = any({"peak", "centre", "center"} & set(caption_words(captions[c.place])) for c in starts)
            if is_peak:
                onsets, ends, lengths = False, [], []
        spans += [(n, _Span(state, *each)) for n, each in enumerate(zip_longest(starts, ends, lengths))]
    ordered = _placed([span for _, span in sorted(spans, key=lambda each: each[0])], captions)
    if not set(SOUNDS) <= {span.state for span in ordered} or not (first := ordered[0].start):
        return None
    layout = BeatLayout(tuple(ordered), onsets, first.unit)
    return layout if _rises(layout, body[:SAMPLED_LINES]) else None


def states_in(caption: str) -> tuple[list[State], list[str]]:
    """Return the states that a caption names, and its other words. The "s_1" of "ROILimits_1" is none."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[_.-]", " ", unicodedata.normalize("NFKC", caption[:120])).lower()
    states = [state for state, pattern in _STATE_NAMES.items() if pattern.search(spaced)]
    for state in states:
        spaced = _STATE_NAMES[state].sub(" ", spaced)
    return states, caption_words(spaced)


def beat_rows(
    layout: BeatLayout, body: Sequence[Line], faults: Faults, rate_hz: float | None, stated: Unit | None
) -> tuple[list[Row], Unit | None]:
    """Return a row for each state of each beat. A state whose cells are all empty is not in that beat."""
    places = [column.place for span in layout.spans for column in span[1:] if isinstance(column, _Column)]
    cells = [line.cell(place) for line in body for place in places]
    grouped = groups_thousands(cells, whole=(stated or layout.unit) == "samples")
    unit = layout.unit or next((time.unit for cell in cells if (time := parse_time(cell))), None)

    def value(line: Line, column: _Column | None) -> float | None:
        if column is None or (cell := line.cell(column.place)).casefold() in MISSING:
            return None
        if time := parse_time(cell, grouped=grouped):
            return in_unit(time.value, time.unit or column.unit, unit or stated or "s", rate_hz, faults.name)
        faults.add(line.number, f"{quoted(cell)} is not a time; left out")
        return None

    timed = [
        _Timed(line.number, span, value(line, span.start), value(line, span.end), value(line, span.length))
        for line in body
        for span in layout.spans
    ]
    has_ends = any(span.end or span.length for span in layout.spans)
    return list(_spans(timed, faults) if has_ends else _points(timed, faults)), unit


def _captions(above: Sequence[Line]) -> list[str]:
    """A state may head several columns from a merged cell, over a line of "start" and "end" and one of units."""
    for first in range(len(above) - 1, max(-1, len(above) - 1 - _CAPTION_LINES), -1):
        top, *under = above[first:]
        if sum(len(states_in(cell)[0]) == 1 for cell in top.cells) > 1:
            places = range(max(len(line.cells) for line in above[first:]))
            heads: list[str] = []
            for place in places:
                heads.append(top.cell(place) or (heads[-1] if heads and under else ""))
            return [" ".join([heads[place], *(line.cell(place) for line in under)]) for place in places]
    return []


def _role(words: Sequence[str]) -> str:
    named = next((role for role, names in _ROLES.items() if set(words) & set(names.split())), None)
    return named or ("point" if all(word in UNIT_WORDS or word == "in" for word in words) else "unknown")


def _column(place: int, words: Sequence[str]) -> _Column:
    return _Column(place, next((UNIT_WORDS[word] for word in words if word in UNIT_WORDS), None))


def _placed(spans: list[_Span], captions: Sequence[str]) -> list[_Span]:
    """Keep the states that have a place in time. Lengths alone give one only if no column places S2."""
    if any(span.state == State.S2 and (span.start or span.end) for span in spans):
        placed = [span for span in spans if span.start or span.end]
        # Columns with no ends stand in the order of their times, and a row may begin with S2.
        points = all(span.start and not (span.end or span.length) for span in placed)
        by_place = sorted(placed, key=lambda span: span.start.place if span.start else 0)
        return by_place if points and len(placed) > len({span.state for span in placed}) else placed
    if [span.state for span in spans[:3]] != list(CYCLE_STATES[:3]):
        return []
    starts = (p for p, caption in enumerate(captions) if role_of(caption) == "start" and not states_in(caption)[0])
    if not spans[0].start and (place := next(starts, None)) is not None:
        spans[0] = spans[0]._replace(start=_column(place, caption_words(captions[place])))
    return spans


def _rises(layout: BeatLayout, sample: Sequence[Line]) -> bool:
    """Amplitudes and lengths under the same captions neither rise along the rows nor down the first column."""
    columns = [span.start for span in layout.spans if span.start and span.start.unit in (None, layout.unit)]
    rows = [[time.value for column in columns if (time := parse_time(line.cell(column.place)))] for line in sample]
    across = [a < b for row in rows for a, b in pairwise(row)]
    down = [a < b for a, b in pairwise(row[0] for row in rows if row)]
    if len(columns) > 1 and not (across and sum(across) >= 0.8 * len(across)):
        # A row may begin with its S2, under a header in that order.
        return bool(across) and len(columns) == 2 and not any(across) and columns[0].place > columns[1].place
    return layout.onsets or len(layout.spans) > len(CYCLE_STATES) or 3 * sum(down) >= 2 * len(down)


def _meet(before: _Timed, after: _Timed) -> bool:
    """Return whether one state ends where the other starts, as they follow each other in the cycle."""
    return after.span.state == CYCLE_STATES[(CYCLE_STATES.index(before.span.state) + 1) % len(CYCLE_STATES)]


def _spans(timed: Sequence[_Timed], faults: Faults) -> Iterator[Row]:
    for before, each, after in zip([None, *timed], timed, [*timed[1:], None], strict=False):
        if (each.start, each.end, each.length) == (None, None, None):
            continue
        if each.start is None and each.end is not None and each.length is not None:
            each.start = each.end - each.length
        if each.start is None and before and before.line == each.line and _meet(before, each):
            each.start = before.end
        if each.end is None and each.start is not None and each.length is not None:
            each.end = each.start + each.length
        # The next row need not be the next beat, so it gives an end only where no column does.
        if each.end is None and after and _meet(each, after) and (after.line == each.line or not each.span.end):
            each.end = after.start
        if each.start is None or each.end is None:
            lacking = "start" if each.start is None else "end"
            faults.add(each.line, f"{each.span.state.label} has no {lacking}; left out")
        else:
            yield Row(each.line, each.start, each.end, each.span.state.label)


def _points(timed: Sequence[_Timed], faults: Faults) -> Iterator[Row]:
    """Where each state lasts until the next, one before an empty cell must not take that state's time too."""
    lasting = any(each.span.state not in SOUNDS for each in timed)
    last = max((index for index, each in enumerate(timed) if each.start is not None), default=0)
    for index, each in enumerate(timed):
        if each.start is None:
            continue
        if is_open := lasting and index < last and timed[index + 1].start is None:
            faults.add(each.line, f"{each.span.state.label} has no end; left out")
        yield Row(each.line, each.start, each.start, (State.UNLABELLED if is_open else each.span.state).label)
