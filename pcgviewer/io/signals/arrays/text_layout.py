"""Where the block of numbers in a text begins, and how its lines are cut into cells."""

import csv
import math
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import zip_longest

import numpy as np

from pcgviewer.errors import PcgError
from pcgviewer.io.cells import parse_time
from pcgviewer.io.signals.arrays.time_axis import rises

MAX_COLUMNS = 64
MAX_TITLE_LINES = 200
PROBED_LINES = 300
LONGEST_LINE = 4096
SEPARATORS = ("\t", ";", "|", ",", " ")
COMMENT_STARTS = ("#", "%", "//", "```")
NOT_KNOWN = ("", "nan", "na", "n/a", "#n/a", "null", "none", "-")
# The rows of numbers that must follow the first: few if it looks like the rest, and more than a header has if not.
_RUN_OF_LIKE_ROWS, _RUN_AFTER_A_KEY = 4, 40


@dataclass(frozen=True)
class Layout:
    """``numeric`` are the columns that hold numbers or times, and ``first`` is the index of the first row of them."""

    separator: str
    first: int
    width: int
    numeric: tuple[int, ...]


def find_layout(head: Sequence[str], name: str) -> Layout:
    filled = [line for line in head if _is_filled(line)]
    probe = filled[len(filled) // 2 :][:PROBED_LINES]
    if not probe:
        raise PcgError(f"{name} holds no numbers." if any(map(str.strip, head)) else f"{name} is empty.")
    separator = next((each for each in SEPARATORS if _separates(each, probe, filled)), "\t")
    rows = [cells_of(line, separator) for line in probe]
    width = sorted(map(len, rows))[len(rows) // 2]
    if width > MAX_COLUMNS:
        raise PcgError(f"{name} has more than {MAX_COLUMNS} columns. Save each signal as a column, a sample to a line.")
    columns = list(zip_longest(*rows, fillvalue=""))[:width]
    numeric = tuple(i for i, column in enumerate(columns) if _is_numeric(column))
    empty = [i for i, column in enumerate(columns) if not any(column) and i < max(numeric, default=0)]
    lines = [(i, cells_of(line, separator)) for i, line in enumerate(head) if numeric and _is_filled(line)]
    numbers = [[number_in(cells[i]) for i in numeric if i < len(cells)] for _, cells in lines]
    has_number = [any(value is not None for value in values) for values in numbers]
    for place, ((index, cells), values) in enumerate(zip(lines, numbers, strict=True)):
        is_title = cells == [str(i) for i in range(max(2, width))]  # pandas names its columns so unless told otherwise
        if len(values) == len(numeric) and None not in values and not is_title and any(v == v for v in values):
            run = _RUN_AFTER_A_KEY if any(cells[i] for i in empty) else _RUN_OF_LIKE_ROWS
            if all(has_number[place : place + run]):
                return Layout(separator, index, width, numeric)
    raise PcgError(f"{name} is not a recording: it holds text, with no column of numbers.")


def _is_filled(line: str) -> bool:
    return bool(line.strip()) and not line.lstrip().startswith(COMMENT_STARTS)


def _is_numeric(column: Sequence[str]) -> bool:
    values = [number_in(cell) for cell in column if cell]
    return 2 * sum(value is not None for value in values) > len(values)


def _separates(separator: str, probe: Sequence[str], filled: Sequence[str]) -> bool:
    rows = [cells_of(line, separator) for line in probe]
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
    header = next((line for line in filled[::-1] if number_in(cells_of(line, ",")[-1]) is None), None)
    if header and len(cells_of(header, ",")) == 2 and number_in(cells_of(header, ",")[0]) is None:
        return True
    firsts = [number_in(cells[0]) or 0.0 for cells in rows]
    return rises(np.array(firsts)) or max(map(abs, firsts)) > 9


def cells_of(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip("\"'") for cell in line.split()] or [""]
    cells = line.split(separator)
    if '"' in line:
        with suppress(csv.Error):
            cells = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True), [""])
    return [cell.strip().strip("'") for cell in cells]


def number_in(cell: str) -> float | None:
    """Not a number for a cell that is marked as missing, and ``None`` for text. A time of day is in seconds."""
    with suppress(ValueError):
        return float(cell.replace(",", "."))
    if cell.casefold() in NOT_KNOWN:
        return math.nan
    plain = unicodedata.normalize("NFKC", cell[:64]).replace("−", "-")
    if (time := parse_time(plain.removeprefix("-"))) and time.unit != "samples":
        return time.value * (-1 if plain.startswith("-") else 1) / (1000 if time.unit == "ms" else 1)
    with suppress(ValueError, OverflowError):
        moment = datetime.fromisoformat(plain)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    return None
