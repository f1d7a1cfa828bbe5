"""Delimited text as lines of cells, and times as people and spreadsheets write them."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable
from itertools import islice
from typing import Literal, NamedTuple

Unit = Literal["s", "ms", "samples"]

_SEPARATORS = "\t;|, "
_SAMPLED_LINES = 200
_MAX_CELLS = 256
_MAX_NUMBER_LETTERS = 48

_DECIMAL = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[+-]?[0-9]+)?")
_GROUPED = re.compile(
    r"[1-9][0-9]{0,2}(?P<mark>[., '])[0-9]{3}(?:(?P=mark)[0-9]{3})*(?P<fraction>(?!(?P=mark))[.,][0-9]+)?"
)
_CLOCK = re.compile(r"(?:([0-9]+):)?([0-9]+):([0-5][0-9](?:[.,][0-9]+)?)")
_WITH_UNIT = re.compile(r"(.*[0-9.]) ?([a-z]+)\.?")
UNIT_WORDS: dict[str, Unit] = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "secondes", "sekunden", "segundos"), "s"),
    **dict.fromkeys(("ms", "msec", "millis", "millisecond", "milliseconds"), "ms"),
    **dict.fromkeys(("sample", "samples"), "samples"),
}


class Line(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Time(NamedTuple):
    value: float
    unit: Unit | None = None


def split_lines(text: str, *, quotes: bool) -> list[Line]:
    """The lines that hold something. Without ``quotes``, tabs alone delimit, as in Audacity's files."""
    sample = list(islice(filter(str.strip, io.StringIO(text)), _SAMPLED_LINES))
    separator = find_separator(sample)
    lines = []
    physical = text.split("\n")
    index = 0
    while index < len(physical):
        count = _quoted_extent(physical, index, separator) if quotes or separator != "\t" else 1
        cells = split_cells("\n".join(physical[index : index + count]), separator)
        if any(cells) and not cells[0].startswith(("\\", "```")):
            lines.append(Line(index + 1, cells))
        index += count
    return lines


def find_separator(sample: list[str]) -> str:
    return max(_SEPARATORS, key=lambda separator: _fitness(sample, separator))


def parse_time(cell: str, *, grouped: bool = False) -> Time | None:
    """``grouped`` says that in this file 1,234 and 1.234 are whole numbers."""
    if len(cell) > _MAX_NUMBER_LETTERS:
        return None
    text = (cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("−", "-")).lower()
    unit = None
    if (suffixed := _WITH_UNIT.fullmatch(text)) and suffixed[2] in UNIT_WORDS:
        text, unit = suffixed[1], UNIT_WORDS[suffixed[2]]
    decimal = _DECIMAL.fullmatch(text)
    if (grouped or not decimal) and (groups := _GROUPED.fullmatch(text)):
        return Time(float(text.replace(groups["mark"], "").replace(",", ".")), unit)
    if decimal:
        return Time(float(text.replace(",", ".")), unit)
    if clock := _CLOCK.fullmatch(text):
        return Time(3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3].replace(",", ".")), "s")
    return None


def groups_thousands(cells: Iterable[str], *, whole: bool = False) -> bool:
    """True for 740 beside 1,100: no time in the file could be a decimal with other than three places.

    Where the numbers are known to be ``whole``, as samples are, no 740 is needed.
    """
    times = [cell for cell in cells if parse_time(cell)]
    bare = [cell for cell in times if cell.isdigit() and len(cell) <= 3]
    grouped = [cell for cell in times if _GROUPED.fullmatch(cell)]
    return (whole or any(len(cell) == 3 for cell in bare)) and len(bare) + len(grouped) == len(times)


def _fitness(sample: list[str], separator: str) -> int:
    """How many lines it cuts into a time and something else. A space wins only where nothing else does as well."""
    rows = [split_cells(line, separator) for line in sample]
    return sum(len(cells) > 1 and any(parse_time(cell) for cell in cells) for cells in rows)


def split_cells(line: str, separator: str) -> list[str]:
    line = line.strip("\n")
    if separator == " ":
        cells = line.split(maxsplit=_MAX_CELLS)
        return [*cells[:2], " ".join(cells[2:])] if len(cells) > 3 and all(map(parse_time, cells[:2])) else cells
    cells = line.split(separator, _MAX_CELLS)
    if '"' in line:
        try:
            cells = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True, strict=True))
        except csv.Error:
            # Audacity does not escape quotes, so a label such as "lub" sound stays as it was typed.
            cells = [_unquoted(cell.strip()) for cell in cells]
    return [cell.strip() for cell in cells[:_MAX_CELLS]]


def _unquoted(cell: str) -> str:
    return cell[1:-1] if cell.count('"') == 2 and cell[0] == cell[-1] == '"' else cell


def _quoted_extent(physical: list[str], first: int, separator: str) -> int:
    """The number of lines that a row takes. A quote that is never properly closed takes none but its own."""
    if physical[first].count('"') % 2 == 0 or f'{separator}"' not in separator + physical[first].replace(' "', '"'):
        return 1
    for count, line in enumerate(physical[first + 1 : first + _SAMPLED_LINES], start=2):
        if line.count('"') % 2:
            return count if line.rstrip().endswith('"') or f'"{separator}' in line else 1
    return 1
