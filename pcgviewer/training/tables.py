"""Reading a table of labels or results, as programs and spreadsheets save it."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pcgviewer.errors import PcgError
from pcgviewer.io.table import as_text
from pcgviewer.io.text import read_text
from pcgviewer.training.example import Warn, no_warning

SEPARATORS = ",;\t|"
MAX_TITLE_LINES = 20
MAX_COLUMNS = 200
MAX_ROWS = 200_000


class Row(NamedTuple):
    """``cells`` is by column name in lower case, and has only those that hold something."""

    where: str
    cells: dict[str, str]

    def __call__(self, column: str) -> str:
        return self.cells.get(column, "")


def read_table(path: Path, key: str, columns: tuple[str, ...] = (), warn: Warn = no_warning) -> list[Row]:
    """The rows that have a value in the column ``key``. ``columns`` names those of a file that has no header."""
    text, guessed = read_text(path)
    if guessed:
        warn(f"{path.name} is not UTF-8, and was read as Western European. If names look wrong, save it as UTF-8.")
    try:
        separator, header_line, header = (",", 0, list(columns)) if columns else _find_header(text, key, path)
        rows: list[Row] = []
        for line, cells in _lines(text, separator):
            named = {name: cell for name, cell in zip(header, cells, strict=False) if name and cell}
            if line <= header_line or named.get(key, key).casefold() == key or named[key].startswith(("#", "```")):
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
        headers = [(separator, [" ".join(cell.casefold().split()) for cell in cells]) for separator, cells in cuts]
        if found := [(separator, names) for separator, names in headers if key in names]:
            separator, names = max(found, key=lambda header: len(header[1]))
            if len(names) > MAX_COLUMNS:
                raise PcgError(f"{path.name} has more than {MAX_COLUMNS} columns, the limit for a table.")
            if twice := [name for name in names if name and names.count(name) > 1]:
                raise PcgError(f"{path.name}, line {number}: the column '{twice[0]}' is there twice.")
            return separator, number, names
    raise PcgError(f"{path.name} has no column '{key}' in its header." if text.strip() else f"{path.name} is empty.")


def _lines(text: str, separator: str, *, strict: bool = True) -> Iterator[tuple[int, list[str]]]:
    trimmed = "\n".join(line.rstrip(" ") for line in text.split("\n"))
    reader = csv.reader(io.StringIO(trimmed), delimiter=separator, skipinitialspace=True, strict=strict)
    for cells in reader:
        yield reader.line_num, [_as_typed(cell.strip()) for cell in cells]


def _as_typed(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    return cell[1:] if cell.startswith("'") and as_text(cell[1:]) == cell else cell
