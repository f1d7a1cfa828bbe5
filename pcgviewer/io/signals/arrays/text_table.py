"""A signal as text: a column for each signal and perhaps one for the time, under any comments and names."""

import csv
import math
import re
import unicodedata
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import islice, zip_longest
from pathlib import Path

import numpy as np

from pcgviewer.errors import PcgError
from pcgviewer.io.cells import parse_time
from pcgviewer.io.signals.arrays.time_axis import rises
from pcgviewer.io.signals.arrays.variables import UNNAMED_COLUMN, Variable, Variables
from pcgviewer.io.signals.signal_names import is_time, stated_rate_hz
from pcgviewer.io.text import read_text
from pcgviewer.model.types import Floats, Ints, Progress, no_progress

MAX_SIGNAL_TEXT_BYTES = 128 * 2**20
MAX_COLUMNS = 64
MAX_TITLE_LINES = 200

_SEPARATORS = ("\t", ";", "|", ",", " ")
_COMMENT_STARTS = ("#", "%", "//", "```")
_PROBED_LINES = 300
_PROBED_VALUES = 100_000
_CHUNK_LETTERS = 2**20
_LONGEST_LINE = 4096
_MAX_UNREADABLE_ROWS = 10_000
_NOT_KNOWN = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-")
_STATEMENT = re.compile(
    r"([^\W\d][\w ()\[\]/-]{0,40}?)[\s\"']*+[:=,;|\s][:=,;|\s\"']*+"
    r"([0-9][0-9.,]{0,20}(?:[eE][+-]?[0-9]{1,3})?)\s*([a-zA-Zµμ]{0,3})"
)
_NAMES_STATEMENT = re.compile(r"\W*(?:labels?|columns?|channels?|signals?)\s*[:=]+\s*(.*[^\W\d].*)", re.IGNORECASE)


@dataclass(frozen=True)
class _Layout:
    """``numeric`` are the columns that hold numbers or times, and ``first`` is the index of the first row of them."""

    separator: str
    first: int
    width: int
    numeric: tuple[int, ...]


def read_text_table(path: Path, progress: Progress = no_progress) -> Variables:
    return parse_text_table(read_text(path, limit=MAX_SIGNAL_TEXT_BYTES).content, path.name, progress)


def parse_text_table(text: str, name: str, progress: Progress = no_progress) -> Variables:
    text = _one_row_as_a_column(text)
    head = [match[0] for match in islice(re.finditer(r"(?m)^.*$", text), MAX_TITLE_LINES + _PROBED_LINES)]
    layout = _layout([line[:_LONGEST_LINE] for line in head], name)
    above = [line[:_LONGEST_LINE] for line in head[: layout.first]]
    names = _column_names(above, layout)
    tables, numbers, unreadable = [], [], 0
    for line_number, lines, share in _chunks(text, sum(len(line) + 1 for line in head[: layout.first]), layout.first):
        progress(share / 2)
        table, kept = _parse(lines, layout, above)
        tables.append(table)
        numbers.append((kept + line_number).astype(np.int32))
        unreadable += int(np.isnan(table).all(axis=1).sum())
        if unreadable > _MAX_UNREADABLE_ROWS + sum(map(len, tables)) / 2:
            raise PcgError(f"{name} is not a signal: most of its lines hold no number.")
    table, lines_kept = np.concatenate(tables), np.concatenate(numbers)
    times = [i for i, title in enumerate(names) if (is_time(title) or i == 0) and rises(table[:, i])]
    # A row with no time is a footer or a remark. So are those after the last number.
    usable = ~np.isnan(table[:, times[0]]) if times else np.ones(len(table), bool)
    usable[np.flatnonzero(~np.isnan(table).all(axis=1)).max(initial=-1) + 1 :] = False
    if not usable.all():
        table, lines_kept = table[usable], lines_kept[usable]
    columns = [Variable(title, table[:, index], lines_kept) for index, title in enumerate(names)]
    for column in columns:
        _refuse_thousands_marks(column, name)
    return Variables([*columns, *_rate_column(columns), *_statements(above)], in_one_table=True)


def _one_row_as_a_column(text: str) -> str:
    """As MATLAB writes a row vector, and Python a list."""
    start = text.rstrip().rfind("\n") + 1
    if len(text) - start < _LONGEST_LINE // 4 or text.count("\n", 0, start) > MAX_TITLE_LINES:
        return text
    if len(text[text.rfind("\n", 0, max(0, start - 1)) + 1 : start]) > _LONGEST_LINE // 4:
        return text
    row = text[start:].strip().strip("[]")
    if not re.fullmatch(r"[-+0-9.,;|\seE]*", row[:_LONGEST_LINE].replace("NaN", "").replace("nan", "")):
        return text
    separator = next((each for each in _SEPARATORS if each in row[:100]), ",")
    return text[:start] + row.replace(separator, "\n")


def _layout(head: Sequence[str], name: str) -> _Layout:
    filled = [line for line in head if line.strip() and not line.lstrip().startswith(_COMMENT_STARTS)]
    probe = filled[len(filled) // 2 :][:_PROBED_LINES]
    if not probe:
        raise PcgError(f"{name} holds no numbers." if any(map(str.strip, head)) else f"{name} is empty.")
    separator = next((each for each in _SEPARATORS if _separates(each, probe, filled)), "\t")
    rows = [_cells(line, separator) for line in probe]
    width = sorted(map(len, rows))[len(rows) // 2]
    if width > MAX_COLUMNS:
        raise PcgError(f"{name} has more than {MAX_COLUMNS} columns. Save each signal as a column, a sample to a line.")
    columns = list(zip_longest(*rows, fillvalue=""))[:width]
    numeric = tuple(i for i, column in enumerate(columns) if _is_numeric(column))
    for index, line in enumerate(head if numeric else ()):
        cells = _cells(line, separator)
        values = [_number(cells[i]) for i in numeric if i < len(cells)]
        # pandas names its columns 0, 1, 2 unless told otherwise.
        is_title = line.lstrip().startswith(_COMMENT_STARTS) or cells == [str(i) for i in range(max(2, width))]
        if len(values) == len(numeric) and None not in values and not is_title and any(v == v for v in values):
            return _Layout(separator, index, width, numeric)
    raise PcgError(f"{name} is not a recording: it holds text, with no column of numbers.")


def _is_numeric(column: Sequence[str]) -> bool:
    values = [_number(cell) for cell in column if cell]
    return 2 * sum(value is not None for value in values) > len(values)


def _separates(separator: str, probe: Sequence[str], filled: Sequence[str]) -> bool:
    rows = [_cells(line, separator) for line in probe]
    if 2 * sum(len(cells) > 1 for cells in rows) < len(rows):
        return False
    if separator != ",":
        return True
    if 2 * sum(bool(re.fullmatch(r"\s*-?\d+(?:,\d+)?(?:[eE][+-]?\d+)?(?: +-?\d+,\d\S*)*\s*", x)) for x in probe) < len(
        probe
    ):
        return True
    # "0,25" is one number or two. A fraction's zeros tell, or else the header, or a first column that counts up.
    if any(re.search(r",0\d|-0,|\d +-?\d+,\d", line) for line in probe):
        return False
    header = next((line for line in filled[::-1] if _number(_cells(line, ",")[-1]) is None), None)
    if header and len(_cells(header, ",")) == 2 and _number(_cells(header, ",")[0]) is None:
        return True
    firsts = [_number(cells[0]) or 0.0 for cells in rows]
    return rises(np.array(firsts)) or max(map(abs, firsts)) > 9


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip("\"'") for cell in line.split()] or [""]
    cells = line.split(separator)
    if '"' in line:
        with suppress(csv.Error):
            cells = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True), [""])
    return [cell.strip().strip("'") for cell in cells]


def _number(cell: str) -> float | None:
    """Not a number for a cell that is marked as missing, and ``None`` for text. A time of day is in seconds."""
    with suppress(ValueError):
        return float(cell.replace(",", "."))
    if cell.casefold() in _NOT_KNOWN:
        return math.nan
    plain = unicodedata.normalize("NFKC", cell[:64]).replace("−", "-")
    if time := parse_time(plain.removeprefix("-")):
        return time.value * (-1 if plain.startswith("-") else 1) / (1000 if time.unit == "ms" else 1)
    with suppress(ValueError, OverflowError):
        moment = datetime.fromisoformat(plain)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    return None


def _column_names(above: Sequence[str], layout: _Layout) -> list[str]:
    """From the nearest line that has a word for each column, with the units of a line under it."""
    names: list[str] = []
    units: list[str] = []
    for line in reversed(above):
        if line.startswith("ChannelTitle="):  # LabChart, whose first column is the time
            names = ["time", *_cells(line, layout.separator)[1:]][-layout.width :]
            break
        if re.match(r"\w+=\t", line):
            continue
        listed = _NAMES_STATEMENT.fullmatch(line)
        line = listed[1] if listed else line.lstrip("#%/ ") if line.startswith(_COMMENT_STARTS) else line
        cuts = [_cells(line, layout.separator), re.findall(r"[^\s,;]+(?: ?[(\[][^)\]]*[)\]])?", line)]
        cells = next((c for c in cuts if max(layout.numeric) < len(c) and not any(c[layout.width :])), None)
        if not cells or not any(cells) or any(_STATEMENT.search(cell) and re.search("[:=]", cell) for cell in cells):
            continue
        if not listed and (any(_statements([line])) or not re.search(r"[^\W\d]", line)):
            continue
        if line != above[0] and any(_is_number(cells[i]) for i in layout.numeric):
            continue  # a first row with a faulty cell
        if not units and all(
            re.fullmatch(r"[(\[]?(?:[mµu]?[sv]|sec|seconds|a\.?u\.?|pa|nu|adu|counts?|-|)[)\]]?", c, re.I)
            for c in cells
        ):
            units = cells
            continue
        names = cells
        break
    titles = [" ".join(filter(None, pair)) for pair in zip_longest(names, units, fillvalue="")]
    return [titles[i] if i < len(titles) and titles[i] else f"{UNNAMED_COLUMN}{i + 1}" for i in layout.numeric]


def _is_number(cell: str) -> bool:
    value = _number(cell)
    return value is not None and not math.isnan(value)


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


def _statements(above: Sequence[str]) -> Iterator[Variable]:
    """Rates such as ``# Sampling Rate (Hz):= 2000.00``, ``fs=4 kHz`` or ``Recorded at 4000 Hz``."""
    for line in above:
        line = f"fs={alone[1]}" if (alone := re.fullmatch(r"\W*([0-9][0-9.,]* ?k?hz)\W*", line, re.I)) else line
        for name, number, unit in _STATEMENT.findall(line[:1000]):
            number = number.rstrip(".,")
            time = parse_time(number, grouped=bool(re.fullmatch(r"\d+,\d{3}", number)) and unit.lower() != "khz")
            says_hertz = unit.lower() in ("hz", "khz") and re.search(r"(?i)(?:sampled|recorded) at$", name.strip())
            if time and (rate_hz := stated_rate_hz("fs" if says_hertz else name, time.value, unit)):
                yield Variable(f"fs {name}", np.array(rate_hz / (1000 if "khz" in name.lower() else 1)))


def _rate_column(columns: Sequence[Variable]) -> Iterator[Variable]:
    """A rate that a table repeats on every row, or gives on its first."""
    for column in columns:
        if len(column.values) and stated_rate_hz(column.name, float(column.values[0])):
            known = column.values[~np.isnan(column.values)]
            if (known == known[0]).all():
                yield Variable(column.name, known[:1])


def _chunks(text: str, start: int, lines_before: int) -> Iterator[tuple[int, list[str], float]]:
    """The number of the first line, the lines, and the share of the text before them."""
    while start < len(text):
        end = text.find("\n", start + _CHUNK_LETTERS)
        end = len(text) if end < 0 else end
        lines = text[start:end].split("\n")
        yield lines_before + 1, lines, start / len(text)
        start, lines_before = end + 1, lines_before + len(lines)


def _parse(lines: list[str], layout: _Layout, above: Sequence[str]) -> tuple[Floats, Ints]:
    """The numbers, and the index of each row's line. NumPy reads a clean chunk ten times as fast."""
    lines = lines if lines[-1] else lines[:-1]
    plain = lines if layout.separator == "," else [line.replace(",", ".") for line in lines]
    with suppress(ValueError), warnings.catch_warnings(action="ignore"):
        delimiter = None if layout.separator == " " else layout.separator
        table = np.loadtxt(plain, delimiter=delimiter, usecols=layout.numeric, ndmin=2, comments=None, quotechar='"')
        if len(table) == len(lines):
            return table, np.arange(len(lines))
    rows, kept = [], []
    repeated = set(above)
    for index, line in enumerate(lines):
        cells = _cells(line[:_LONGEST_LINE], layout.separator)
        is_remark = cells[0].startswith(_COMMENT_STARTS) and cells[0].casefold() not in _NOT_KNOWN
        if (any(cells) or line == '""') and not is_remark and line not in repeated:
            values = (_number(cells[i]) if i < len(cells) else None for i in layout.numeric)
            rows.append([math.nan if value is None else value for value in values])
            kept.append(index)
    return np.array(rows, float).reshape(-1, len(layout.numeric)), np.array(kept, int)
