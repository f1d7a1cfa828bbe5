"""Reading a table by the names of its columns, as programs and spreadsheets save it."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pcgviewer.errors import PcgError
from pcgviewer.io.table import as_text
from pcgviewer.io.text import read_text
from pcgviewer.model.types import Warn, no_warning

SEPARATORS = ",;\t|"
MAX_TITLE_LINES = 20
MAX_COLUMNS = 200
MAX_ROWS = 200_000
_MAX_LINES = 2**20  # a spreadsheet may save every row of its sheet, filled or not
_NOT_KNOWN = ("nan", "n/a", "na", "null", "#n/a")
_WHOLE_NUMBER = re.compile(r"(-?[0-9]+)(?:[.,]0{1,2}|(?:[.,]0+)?[eE][+]00)?")


class Row(NamedTuple):
    """``cells`` is by column name in lower case, and has only those that hold something."""

    where: str
    cells: dict[str, str]

    def __call__(self, column: str) -> str:
        return self.cells.get(column) or self.cells.get(column.replace("_", " "), "")

    def known(self, column: str) -> str:
        """Empty where a program has written its own mark for a missing value."""
        return "" if self(column).casefold() in _NOT_KNOWN else self(column)

    def keyword(self, column: str) -> str:
        """A word from a fixed list, without its case and full stop."""
        return unicodedata.normalize("NFKC", self.known(column)).casefold().rstrip(".")

    def code(self, column: str) -> str:
        """An ID or a whole number, without the decimals that a spreadsheet or pandas gives it."""
        number = _WHOLE_NUMBER.fullmatch(unicodedata.normalize("NFKC", self(column)))
        return number[1] if number else self.known(column)


def read_table(path: Path, key: str, columns: tuple[str, ...] = (), warn: Warn = no_warning) -> list[Row]:
    """The rows that have a value in the column ``key``. ``columns`` names those of a file that has no header."""
    text, guessed = read_text(path)
    if text.count("\n") > _MAX_LINES + 1:
        raise PcgError(f"{path.name} has more than {MAX_ROWS:,} rows, the limit for a table.")
    if guessed:
        warn(f"{path.name} is not UTF-8, and was read as Western European. If names look wrong, save it as UTF-8.")
    try:
        if columns:
            separator, header_line, header = max(SEPARATORS, key=text.count), 0, list(columns)
        else:
            separator, header_line, header = _find_header(text, key, path)
        rows: list[Row] = []
        for line, cells in _lines(text, separator):
            named = {name: cell for name, cell in zip(header, cells, strict=False) if name and cell}
            if line <= header_line or key not in named or _is_no_row(named, key):
                continue
            if not columns and any(cells[len(header) :]):
                raise PcgError(f"{path.name}, line {line}: more cells than the header has columns.")
            if len(rows) == MAX_ROWS:
                raise PcgError(f"{path.name} has more than {MAX_ROWS:,} rows, the limit for a table.")
            rows.append(Row(f"{path.name}, line {line}", named))
    except csv.Error as error:
        raise PcgError(f"{path.name} is not a readable table: {error}.") from error
    return rows


def _find_header(text: str, key: str, path: Path) -> tuple[str, int, list[str]]:
    """It may stand under a title. The separator is the one that cuts it into most columns."""
    for number, line in enumerate(text.split("\n", MAX_TITLE_LINES)[:MAX_TITLE_LINES], start=1):
        cuts = [(separator, cells) for separator in SEPARATORS for _, cells in _lines(line, separator, strict=False)]
        headers = [(separator, [_column_name(cell, key) for cell in cells]) for separator, cells in cuts]
        if found := [(separator, names) for separator, names in headers if key in names]:
            separator, names = max(found, key=lambda header: len(header[1]))
            if len(names) > MAX_COLUMNS:
                raise PcgError(f"{path.name} has more than {MAX_COLUMNS} columns, the limit for a table.")
            if twice := [name for name in names if name and names.count(name) > 1]:
                raise PcgError(f"{path.name}, line {number}: the column '{twice[0]}' is there twice.")
            return separator, number, names
    raise PcgError(f"{path.name} has no column '{key}' in its header." if text.strip() else f"{path.name} is empty.")


def _column_name(cell: str, key: str) -> str:
    return key if _letters(cell) == _letters(key) else " ".join(cell.casefold().split())


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _is_no_row(named: dict[str, str], key: str) -> bool:
    """A comment, or the header again. A recording may well be called "record" or "#12"."""
    comment = named[key].startswith(("# ", "```")) or (named[key].startswith("#") and len(named) == 1)
    return comment or all(_letters(cell) == _letters(name) for name, cell in named.items())


def _lines(text: str, separator: str, *, strict: bool = True) -> Iterator[tuple[int, list[str]]]:
    trimmed = "\n".join(line.rstrip(" ") for line in text.split("\n"))
    reader = csv.reader(io.StringIO(trimmed), delimiter=separator, skipinitialspace=True, strict=strict)
    for cells in reader:
        yield reader.line_num, [_as_typed(cell.strip()) for cell in cells]


def _as_typed(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    return cell[1:] if cell.startswith("'") and as_text(cell[1:]) == cell else cell
