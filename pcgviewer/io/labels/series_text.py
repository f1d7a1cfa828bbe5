"""A state for each sample or frame as text: a column or a row of them, perhaps beside a time and the sound."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from pcgviewer.io.cells import Line, find_separator, parse_time, split_cells
from pcgviewer.io.labels.columns import SAMPLED_LINES, role_of, unit_of
from pcgviewer.io.labels.content import Labels, Meaning, ReadOptions, WhichTier
from pcgviewer.io.labels.rows import Faults, Row, interpret, refuse_too_many
from pcgviewer.io.labels.state_codes import refuse_other_codes
from pcgviewer.io.labels.state_series import (
    MAX_SERIES_STATES,
    MIN_SERIES_LENGTH,
    Sound,
    labels_of_series,
    without_unlabelled,
)
from pcgviewer.io.labels.time_formats import stated_rates_hz
from pcgviewer.io.labels.words import MISSING, folded, listed, quoted, understand, vocabulary
from pcgviewer.model.segmentation import State

_MAX_TITLE_LINES = 50
_LONGEST_LINE = 200
_FEWEST_RUNS = 4
_SEPARATOR_LINES = 20
_BETWEEN_VALUES = re.compile(r"[\s,;|\[\]]+")


class _Layout(NamedTuple):
    """``first`` is the index of the first line of values. ``states`` are the columns that could hold them."""

    separator: str
    first: int
    above: list[Line]
    states: list[int]
    time: int | None


def parse_series(text: str, name: str, options: ReadOptions) -> Labels | None:
    """Return nothing if the text is another kind of table."""
    lines = _lines(text)
    if len(lines) < MIN_SERIES_LENGTH or not (layout := _layout(lines, vocabulary(options.words))):
        return None
    body, header = lines[layout.first :], _header(layout.above)
    found = {header.cell(c) or f"column {c + 1}": _runs(body, layout, c, name) for c in layout.states}
    found = {title: runs for title, runs in found.items() if _FEWEST_RUNS <= len(runs) <= len(body) / 2}
    if not found:
        return None
    if len(found) > 1 and options.tier not in found:
        raise WhichTier(f"{name} has several columns that could hold the states: {listed(found)}.", tuple(found))
    runs, faults = found.get(options.tier or "") or next(iter(found.values())), Faults(name, "value")
    rates_hz = stated_rates_hz(
        layout.above, header, [Line(0, split_cells(line, layout.separator)) for line in body[:9]]
    )
    if layout.time is None:
        # With no times, a line that is passed over moves every state after it.
        if "\n\n" in text[max(0, text.find(f"{body[0]}\n")) :].rstrip("\n"):
            faults.note(f"{name} has empty lines, which were not counted as values. Write 0 where there is no state.")
        if header.cells and layout.above[-1] is not header:
            faults.note(f"In {name}, {quoted(layout.above[-1].cell(0))} under the header was not counted as a value.")
        return labels_of_series(runs, Sound(rates_hz), faults, options)
    refuse_other_codes(runs, options, name)

    def time(index: float) -> float:
        if index == len(body):
            return 2 * time(index - 1) - time(index - 2)
        cell = parse_time(Line(0, split_cells(body[int(index)], layout.separator)).cell(layout.time))
        return cell.value if cell else float("nan")

    rows = [run._replace(start=time(run.start), end=time(run.end)) for run in without_unlabelled(runs, options)]
    unit = unit_of(layout.above[-2:], layout.time)
    return interpret(rows, faults, options, unit, stated_hz=next(iter(rates_hz), None))


def _lines(text: str) -> list[str]:
    """MATLAB writes a row vector, and Python a list, on one line."""
    lines = [line for line in text.split("\n") if line.strip("\t ,;|") and not line.startswith("```")]
    if 0 < len(lines) < MIN_SERIES_LENGTH and len(lines[-1]) > _LONGEST_LINE and "." not in lines[-1].replace(".0", ""):
        return [*lines[:-1], *filter(None, _BETWEEN_VALUES.split(lines[-1]))]
    return lines


def _layout(lines: Sequence[str], words: Mapping[str, Meaning]) -> _Layout | None:
    middle = max(len(lines) // 4, (len(lines) - SAMPLED_LINES) // 2)
    sample = [line[:_LONGEST_LINE] for line in lines[middle:-2][:SAMPLED_LINES]]
    separator = find_separator(sample[:_SEPARATOR_LINES])
    probe = [Line(0, split_cells(line, separator)) for line in sample]
    columns = {c: [line.cell(c) for line in probe] for c in range(max(len(line.cells) for line in probe))}
    columns = {c: cells for c, cells in columns.items() if any(cells)}
    steps = {c: _steps(cells) for c, cells in columns.items()}
    rising = [c for c in columns if sum(step > 0 for step in steps[c]) > 0.8 * len(probe)]
    # Labels come at uneven times, and have another state on each line.
    if not all(_is_even(steps[c]) for c in rising):
        return None
    known = [c for c, cells in columns.items() if all(_is_state(cell, words) for cell in cells)]
    if any(2 * sum(a != b for a, b in pairwise(columns[c])) > len(probe) for c in known):
        return None
    head = [Line(0, split_cells(line[:_LONGEST_LINE], separator)) for line in lines[:_MAX_TITLE_LINES]]
    few = [c for c, cells in columns.items() if c not in rising and len(set(cells)) <= MAX_SERIES_STATES]
    captioned = next((i for i, line in enumerate(head) if "label" in map(role_of, line.cells)), 0)
    starts = (i for i, line in enumerate(head) if _is_values(line, head, columns, few))
    first = next((i for i in starts if i >= captioned or any(head[i].cells)), 0)  # an empty cell may follow a title
    header = _header(head[:first])
    roles = {c: role_of(header.cell(c)) for c in columns}
    named = [c for c in few if roles[c] == "label"]
    states = sorted({*known, *named}) or (few if len(columns) - len(rising) == 1 else [])
    of_several = any(role == "file" and not steps[c] for c, role in roles.items())
    has_times = any(role in ("start", "end", "length", "point") for role in roles.values())
    if not states or of_several or not (rising or len(columns) in (1, len(known)) or (named and not has_times)):
        return None
    counts = [c for c in rising if set(steps[c]) == {1} and unit_of([header], c) in (None, "samples")]
    return _Layout(separator, first, head[:first], states, next((c for c in rising if c not in counts), None))


def _header(above: Sequence[Line]) -> Line:
    """A line of units may stand under it."""
    named = (line for line in above[:-3:-1] if "label" in map(role_of, line.cells))
    return next(named, above[-1] if above else Line(0, []))


def _steps(cells: Sequence[str]) -> list[float]:
    return [b.value - a.value for a, b in pairwise(filter(None, map(parse_time, cells)))]


def _is_even(steps: Sequence[float]) -> bool:
    """Rounding gives even times up to three sizes of step."""
    return max(steps) <= 2.01 * min(steps) and len({f"{step:.3g}" for step in steps}) <= 3


def _is_state(cell: str, words: Mapping[str, Meaning]) -> bool:
    return cell.casefold() in MISSING or isinstance(understand(cell, words)[0], State)


def _is_values(line: Line, head: Sequence[Line], columns: Mapping[int, Sequence[str]], few: Sequence[int]) -> bool:
    """Titles and captions have words where the values have numbers, or words that do not come again."""
    again = Counter(cell for each in head for cell in each.cells)
    for column, cells in columns.items():
        cell = line.cell(column)
        if any(map(parse_time, cells[:3])):
            is_missing = (
                column in few and cell.casefold() in MISSING and (again[cell] > 1 or cell.lower() in ("", "nan"))
            )
            if not (parse_time(cell) or is_missing):
                return False
        elif column in few and again[cell] < 2 and cell not in cells and understand(cell)[0] is None:
            return False
    return not line.cell(0).startswith(("#", "%")) and not any(line.cells[max(columns, default=0) + 1 :])


def _runs(body: Sequence[str], layout: _Layout, column: int, name: str) -> list[Row]:
    def labels() -> Iterator[tuple[str, int]]:
        for line, same in groupby(body):
            cell = Line(0, split_cells(line[:_LONGEST_LINE], layout.separator)).cell(column)
            yield "0" if cell.casefold() in MISSING else cell, sum(1 for _ in same)

    runs: list[Row] = []
    for label, count in labels():
        reached = int(runs[-1].end) if runs else 0
        if runs and folded(label) == folded(runs[-1].label):
            runs[-1] = runs[-1]._replace(end=reached + count)
        else:
            runs.append(Row(reached + 1, reached, reached + count, label))
            refuse_too_many(len(runs), name)
    return runs
