"""A signal as text or in a workbook: a column for each signal and perhaps one for the time, under any header."""

import math
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from pcgviewer.errors import PcgError
from pcgviewer.io.signals.arrays import serial_log
from pcgviewer.io.signals.arrays.text_header import column_captions, column_names, stated_rates
from pcgviewer.io.signals.arrays.text_layout import (
    COMMENT_STARTS,
    LONGEST_LINE,
    MAX_TITLE_LINES,
    NOT_KNOWN,
    PROBED_LINES,
    SEPARATORS,
    Layout,
    cells_of,
    find_layout,
    number_in,
)
from pcgviewer.io.signals.arrays.time_axis import counts_time, rises
from pcgviewer.io.signals.arrays.variables import MIN_SAMPLES, Variable, Variables, as_name
from pcgviewer.io.signals.signal_names import is_time, stated_rate_hz
from pcgviewer.io.text import read_text
from pcgviewer.model.types import Floats, Ints, Progress, no_progress

MAX_SIGNAL_TEXT_BYTES = 128 * 2**20
_PROBED_VALUES = 100_000
_CHUNK_LETTERS = 2**20
_MAX_UNREADABLE_ROWS = 10_000
_MAX_NUMERIC_HEADER_ROWS = 8
# A whole number this many ranges away from all the samples is a rate, a count or an ID.
_OUTLIER_RANGES = 10
_LONGEST_BLOCK_HEADER = 40


def read_text_table(path: Path, progress: Progress = no_progress) -> Variables:
    return parse_text_table(read_text(path, limit=MAX_SIGNAL_TEXT_BYTES).content, path.name, progress)


def parse_sheets(sheets: Mapping[str, str], name: str) -> Variables:
    """Several sheets of samples are like the structures of a MATLAB file. A short sheet may state the rate."""
    long = {title: text for title, text in sheets.items() if len(text) > 2 * MIN_SAMPLES} or sheets
    tables, faults = {}, []
    for title, text in long.items():
        try:
            tables[title] = parse_text_table(text, name)
        except PcgError as error:
            faults.append((len(text), str(error)))
    tables = {title: t for title, t in tables.items() if any(v.values.size >= MIN_SAMPLES for v in t.found)} or tables
    if not tables:
        raise PcgError(max(faults)[1])
    notes = [text.split("\n")[:MAX_TITLE_LINES] for title, text in sheets.items() if title not in tables]
    found = [rate for lines in notes for rate in stated_rates([line[:LONGEST_LINE] for line in lines])]
    for title, table in tables.items():
        apart = len(tables) > 1
        found += [replace(v, name=f"{as_name(title)}.{as_name(v.name)}") if apart else v for v in table.found]
    return Variables(found, [warning for table in tables.values() for warning in table.warnings])


def parse_text_table(text: str, name: str, progress: Progress = no_progress) -> Variables:
    text, stamps_s = serial_log.without_stamps(text, _head(text))
    if serial_log.names_its_values(_head(text)):
        table = Variables(serial_log.named_values(text, name, progress))
    else:
        table = _columns(_one_row_as_a_column(text), name, progress)
    time = next((each for each in table.found if counts_time(each)), None)

    def timed(column: Variable) -> Variable:
        if column.time or column.lines is None:
            return column
        if time and len(time.values) == len(column.values):
            return replace(column, time=time)
        if stamps_s is None or column.lines.max(initial=0) > len(stamps_s):
            return column
        return replace(column, time=Variable("time s", stamps_s[column.lines - 1], column.lines))

    return replace(table, found=list(map(timed, table.found)))


def _head(text: str) -> list[str]:
    lines = islice(re.finditer(r"(?m)^.*$", text), MAX_TITLE_LINES + PROBED_LINES)
    return [line[0][:LONGEST_LINE] for line in lines]


def _columns(text: str, name: str, progress: Progress) -> Variables:
    head = _head(text)
    layout = find_layout(head, name)
    above = head[: layout.first]
    names, captions = column_names(above, layout), column_captions(above, layout)
    table, lines, headers = _body(text, layout, head, name, progress)
    if headers:
        _refuse_other_channels(set(headers.values()) - set(above), above, layout, name)
    times = [i for i, title in enumerate(names) if (is_time(title) or i == 0) and rises(table[:, i])]
    # A row with no time is a footer or a remark. So are those after the last number.
    usable = ~np.isnan(table[:, times[0]]) if times else np.ones(len(table), bool)
    usable[np.flatnonzero(~np.isnan(table).all(axis=1)).max(initial=-1) + 1 :] = False
    if not usable.all():
        table, lines = table[usable], lines[usable]
    first, doubtful = _first_sample(table)
    notes = [f"The numbers up to line {lines[first - 1]} of {name} were taken as its header."] if doubtful else []
    table, lines = table[first:], lines[first:]
    starts: Ints = np.unique(np.searchsorted(lines, list(headers)))
    starts = starts[(starts > 0) & (starts < len(lines))]
    if times:
        starts = _join_times(table[:, times[0]], starts)
    elif len(headers) < 3 * len(starts) or any(line.startswith("X0") for line in above):
        starts = starts[:0]  # a line of names again, or LabVIEW's header for each buffer: the samples run on
    joins = tuple(starts.tolist())
    columns = [Variable(title, table[:, i], lines, (captions[i],), joins=joins) for i, title in enumerate(names)]
    for column in columns:
        _refuse_thousands_marks(column, name)
    return Variables([*columns, *_rate_column(columns), *stated_rates(above, layout.separator)], notes)


def _key(line: str, layout: Layout) -> str:
    """Return the first cell, if it is text."""
    cell = cells_of(line[:LONGEST_LINE], layout.separator)[0]
    return cell if number_in(cell) is None else ""


def _refuse_other_channels(later: set[str], above: Sequence[str], layout: Layout, name: str) -> None:
    """A later header may differ in its date, but not in the line that names the columns."""
    names = column_names(above, layout)
    for line in islice(later, _LONGEST_BLOCK_HEADER):
        changed = [line if _key(each, layout) == _key(line, layout) else each for each in above]
        if column_names(changed, layout) != names and len(names) > 1:
            raise PcgError(f"{name} holds blocks with different channels. Save each block by itself.")


@np.errstate(all="ignore")
def _first_sample(table: Floats) -> tuple[int, bool]:
    """Return the first row after any header of bare numbers, and whether that was told only by their size."""
    top, rest = table[:_MAX_NUMERIC_HEADER_ROWS], table[_MAX_NUMERIC_HEADER_ROWS:]
    if len(rest) < MIN_SAMPLES:
        return 0, False
    low, high = np.fmin.reduce(rest), np.fmax.reduce(rest)
    far = (top % 1 == 0) & (np.maximum(low - top, top - high) > _OUTLIER_RANGES * (high - low)) & (high > low)
    below = np.count_nonzero(~np.isnan(table), axis=0) - np.cumsum(~np.isnan(top), axis=0)
    counts = ((top == below) | np.isnan(top)).all(axis=1) & ~np.isnan(top).all(axis=1)
    last = int(np.flatnonzero(counts | far.any(axis=1)).max(initial=-1))
    return last + 1, last >= 0 and not counts[last]


@np.errstate(all="ignore")
def _join_times(times: Floats, starts: Ints) -> Ints:
    """Make the times run on where a new block sets them back or far ahead, and return those blocks' first rows."""
    if not len(starts):
        return starts
    steps = np.diff(times)
    step = np.median(steps)
    jumps = steps[starts - 1] - step
    if jumps.min() >= -step and jumps.sum() <= step * len(times):
        return starts[:0]  # they run on already, or the gaps are short enough to be missing samples
    moved = np.abs(jumps) > 2 * step
    shifts = np.zeros(len(times))
    shifts[starts[moved]] = jumps[moved]
    times -= np.cumsum(shifts)
    return np.asarray(starts[moved])


def _one_row_as_a_column(text: str) -> str:
    """As MATLAB writes a row vector, and Python a list."""
    start = text.rstrip().rfind("\n") + 1
    if len(text) - start < LONGEST_LINE // 4 or text.count("\n", 0, start) > MAX_TITLE_LINES:
        return text
    if len(text[text.rfind("\n", 0, max(0, start - 1)) + 1 : start]) > LONGEST_LINE // 4:
        return text
    row = text[start:].strip().strip("[]")
    if not re.fullmatch(r"[-+0-9.,;|\seE]*", row[:LONGEST_LINE].replace("NaN", "").replace("nan", "")):
        return text
    separator = next((each for each in SEPARATORS if each in row[:100]), ",")
    return text[:start] + row.replace(separator, "\n")


def _refuse_thousands_marks(column: Variable, name: str) -> None:
    """740 beside 1,100 would be read as 740 beside 1.1. Decimals of three places are hardly ever whole."""
    values = np.abs(column.values[:_PROBED_VALUES])
    values = values[values < np.inf]
    fractional = values[values % 1 > 0]
    hundreds = np.count_nonzero((values % 1 == 0) & (values >= 100))
    if len(fractional) and values.max() < 1000 and fractional.min() > 1 and hundreds > max(10, len(values) / 20):
        has_three_places = np.abs(100 * fractional - np.round(100 * fractional)).max() > 0.05
        if has_three_places and not rises(column.values):
            raise PcgError(f"The numbers in {name} seem to have thousands separators. Save it again without them.")


def _rate_column(columns: Sequence[Variable]) -> Iterator[Variable]:
    """A rate that a table repeats on every row, or gives on its first."""
    for column in columns:
        if len(column.values) and stated_rate_hz(column.name, float(column.values[0])):
            known = column.values[~np.isnan(column.values)]
            if (known == known[0]).all():
                yield Variable(column.name, known[:1])


def _body(
    text: str, layout: Layout, head: Sequence[str], name: str, progress: Progress
) -> tuple[Floats, Ints, dict[int, str]]:
    """Return the numbers, each row's line number, and the lines of any later block's header by their numbers."""
    above = set(head[: layout.first])
    keys = {_key(line, layout) for line in above} - {"", _key(head[layout.first], layout)}
    start = 0
    for _ in range(layout.first):
        start = text.index("\n", start) + 1
    tables, numbers, headers, unreadable = [], [], dict[int, str](), 0
    for line_number, lines, share in _chunks(text, start, layout.first):
        progress(share / 2)
        table, kept, repeated = _parse(lines, layout, above, keys)
        tables.append(table)
        numbers.append((kept + line_number).astype(np.int32))
        headers |= {index + line_number: lines[index] for index in repeated}
        unreadable += int(np.isnan(table).all(axis=1).sum())
        if unreadable > _MAX_UNREADABLE_ROWS + sum(map(len, tables)) / 2:
            raise PcgError(f"{name} is not a signal: most of its lines hold no number.")
    return np.concatenate(tables), np.concatenate(numbers), headers


def _chunks(text: str, start: int, lines_before: int) -> Iterator[tuple[int, list[str], float]]:
    """The number of the first line, the lines, and the share of the text before them."""
    while start < len(text):
        end = text.find("\n", start + _CHUNK_LETTERS)
        end = len(text) if end < 0 else end
        lines = text[start:end].split("\n")
        yield lines_before + 1, lines, start / len(text)
        start, lines_before = end + 1, lines_before + len(lines)


def _parse(lines: list[str], layout: Layout, above: set[str], keys: set[str]) -> tuple[Floats, Ints, list[int]]:
    """The numbers, the index of each row's line, and those of the header's lines that come again.

    NumPy reads a clean chunk ten times as fast. A header that the chunk's edge cuts could pass for clean.
    """
    lines = lines if lines[-1] else lines[:-1]
    plain = lines if layout.separator == "," else [line.replace(",", ".") for line in lines]
    edges = (*lines[:_LONGEST_BLOCK_HEADER], *lines[-_LONGEST_BLOCK_HEADER:])
    if not any(_key(line, layout) in keys for line in edges):
        with suppress(ValueError), warnings.catch_warnings(action="ignore"):
            cut = None if layout.separator == " " else layout.separator
            table = np.loadtxt(plain, delimiter=cut, usecols=layout.numeric, ndmin=2, comments=None, quotechar='"')
            if len(table) == len(lines):
                return table, np.arange(len(lines)), []
    rows, kept, repeated = [], [], []
    for index, line in enumerate(lines):
        cells = cells_of(line[:LONGEST_LINE], layout.separator)
        is_remark = cells[0].startswith(COMMENT_STARTS) and cells[0].casefold() not in NOT_KNOWN
        if cells[0] in keys or (line in above and any(number_in(cell) is None for cell in cells)):
            repeated.append(index)
        elif (any(cells) or line == '""') and not is_remark:
            values = (number_in(cells[i]) if i < len(cells) else None for i in layout.numeric)
            rows.append([math.nan if value is None else value for value in values])
            kept.append(index)
    return np.array(rows, float).reshape(-1, len(layout.numeric)), np.array(kept, int), repeated
