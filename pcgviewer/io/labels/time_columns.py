"""Which columns of numbers are the start and the end, in a table whose header does not say."""

from collections.abc import Sequence
from itertools import pairwise, permutations
from typing import NamedTuple

from pcgviewer.errors import PcgError
from pcgviewer.io.cells import Line, parse_time

_MAX_TIME_COLUMNS = 12
# Times are often rounded to the millisecond.
_OVERLAP_SHARE = 0.02

Values = Sequence[float | None]


class _Pair(NamedTuple):
    start: int
    second: int
    is_length: bool


def find_time_columns(body: Sequence[Line], columns: Sequence[int], start: int | None, name: str) -> dict[str, int]:
    """``start`` is the column that the header names so, if any. A result with it alone means points in time."""
    if len(columns) == 1:
        return {"start": columns[0]}
    columns = columns[:_MAX_TIME_COLUMNS]
    values = {c: [time.value if (time := parse_time(line.cell(c))) else None for line in body] for c in columns}

    def spans(pair: _Pair) -> list[tuple[float, float]]:
        times = zip(values[pair.start], values[pair.second], strict=True)
        return [(a, b + a * pair.is_length) for a, b in times if a is not None and b is not None]

    pairs = [_Pair(a, b, is_length) for a, b in permutations(columns, 2) for is_length in (False, True)]
    pairs = [pair for pair in pairs if start in (None, pair.start)]
    chained = {pair: _chained(spans(pair), strict=len(columns) > 2) for pair in pairs}
    counters = {column for column in columns if _counts(values[column])}
    clocks = [column for column in columns if column not in counters and _advances(values[column])]

    if len(columns) == 2 and (plain := _Pair(columns[0], columns[1], False)) in pairs:
        rows = spans(plain)
        ordered = 2 * sum(a <= b for a, b in rows) >= len(rows) and chained[plain._replace(is_length=True)] <= 0.5
        both_move = not counters and all(_advances(values[column], 0.65) for column in columns)
        if ordered and (len(clocks) != 1 or both_move or _apart(rows)):
            return _roles(plain)
    best = max(pairs, key=lambda pair: (chained[pair], not pair.is_length), default=None)
    if best and chained[best] > 0.5:
        return _roles(best)
    # Heart sounds alone leave gaps. Sonic Visualiser writes a value between the start and the length.
    apart = [pair for pair in pairs if pair.start in clocks and _apart(spans(pair))]
    if apart:
        return _roles(min(apart, key=lambda p: (p.is_length, p.start, -p.second if p.is_length else p.second)))
    if len(clocks) == 1 and start in (None, clocks[0]):
        return {"start": clocks[0]}
    raise PcgError(
        f"{name}, line {body[0].number}: cannot tell which columns hold the start and the end. "
        "Add a first line that names them: start, end, label."
    )


def _roles(pair: _Pair) -> dict[str, int]:
    return {"start": pair.start, "length" if pair.is_length else "end": pair.second}


def _chained(rows: Sequence[tuple[float, float]], strict: bool) -> float:
    """The share of rows that start where the row before ends."""
    links = sum(a < b and abs(b - c) < _OVERLAP_SHARE * (b - a) for (a, b), (c, _) in pairwise(sorted(rows)))
    # Decimal commas in a comma-separated file make columns of fractions, which chain but keep falling back.
    falls = sum(later[0] < earlier[0] for earlier, later in pairwise(rows))
    return 0.0 if strict and falls > 0.1 * len(rows) else links / max(1, len(rows) - 1)


def _apart(rows: Sequence[tuple[float, float]]) -> bool:
    """Whether nearly every row has a length, and ends before the next starts, as they stand or once sorted."""

    def count(rows: Sequence[tuple[float, float]]) -> int:
        return sum(a < b <= c + _OVERLAP_SHARE * (b - a) for (a, b), (c, _) in pairwise(rows))

    return len(rows) > 1 and max(count(rows), count(sorted(rows))) >= 0.8 * (len(rows) - 1)


def _steps(values: Values) -> list[float]:
    return [b - a for a, b in pairwise(value for value in values if value is not None)]


def _counts(values: Values) -> bool:
    """Whether it numbers the rows, the cycles or the recordings."""
    steps = _steps(values)
    whole = all(value.is_integer() for value in values if value is not None)
    return whole and len(steps) > 1 and sum(step in (0, 1) for step in steps) >= 0.8 * len(steps)


def _advances(values: Values, share: float = 0.8) -> bool:
    steps = _steps(values)
    return max(sum(step > 0 for step in steps), sum(step < 0 for step in steps)) >= share * len(steps)
