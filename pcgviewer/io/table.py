"""Writing CSV that a spreadsheet opens safely."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from pcgviewer.io.atomic import write_atomically

_FORMULA_STARTS = ("=", "+", "-", "@")


def as_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r")) else text


def format_csv(columns: Sequence[str], rows: Iterable[Mapping[str, object]], *, header: bool = True) -> str:
    """``None`` and missing keys are empty cells. Pass numbers as numbers, or a negative one is quoted as text."""
    content = io.StringIO()
    writer = csv.writer(content)
    writer.writerows([columns] if header else [])
    for row in rows:
        cells = (row.get(column) for column in columns)
        writer.writerow(as_text(cell) if isinstance(cell, str) else cell for cell in cells)
    return content.getvalue()


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> None:
    write_csv_text(path, format_csv(columns, rows))


def write_csv_text(path: Path, text: str) -> None:
    """UTF-8. Only a table that is not plain ASCII gets the byte-order mark that Excel needs."""
    write_atomically(path, text.encode("utf-8" if text.isascii() else "utf-8-sig", "backslashreplace"))
