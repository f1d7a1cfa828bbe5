"""An Excel workbook's sheets as tab-separated text, so that whatever reads a table reads a sheet."""

import io
import warnings
import zipfile
import zlib
from collections.abc import Iterable
from datetime import timedelta
from itertools import islice
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.reading import TooLarge, read_bytes, size_text
from pcgviewer.io.text import one_line
from pcgviewer.model.types import Progress, no_progress

MAX_SHEETS = 100
_EXCEL_MAX_ROWS = 2**20
# A cell takes some 30 bytes of XML. Empty ones take none, so a small file can claim a vast sheet.
_BYTES_PER_CELL = 16
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, RuntimeError, SyntaxError),
    *(ValueError, TypeError, LookupError, AttributeError, ArithmeticError),
)


def read_sheets(
    path: Path, limit: int, progress: Progress = no_progress, max_rows: int | None = None
) -> dict[str, str]:
    """The text of each sheet that holds something, by its title. A line's number is its row's.

    ``limit`` is in bytes, packed and unpacked. A formula gives the value that Excel last worked out.
    """
    import openpyxl

    content = io.BytesIO(read_bytes(path, limit))
    try:
        with zipfile.ZipFile(content) as archive:
            members = archive.infolist()
        # Only these two are unpacked a piece at a time, and so stop at the size that is checked.
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise ValueError("Excel does not write this compression")
        if sum(member.file_size for member in members) > limit:
            raise TooLarge(f"{path.name} unpacks to more than {size_text(limit)}, the limit. Save it as CSV.")
        with warnings.catch_warnings(action="ignore"):
            sheets = openpyxl.load_workbook(content, read_only=True, data_only=True, keep_links=False).worksheets
            if len(sheets) > MAX_SHEETS:
                raise TooLarge(f"{path.name} has more than {MAX_SHEETS} sheets, the limit for a workbook.")
            texts, room = {}, limit // _BYTES_PER_CELL
            for sheet in sheets:
                sheet.reset_dimensions()  # some programs state a wrong size, and the rest would be dropped
                lines = []
                for number, row in enumerate(islice(sheet.iter_rows(values_only=True), max_rows)):
                    if (room := room - max(1, len(row))) < 0 or number >= _EXCEL_MAX_ROWS:
                        raise TooLarge(f"{path.name} has too many cells. Save the table as CSV.")
                    if not number % 4096:
                        progress(number / _EXCEL_MAX_ROWS / 2)
                    lines.append(_line(row))
                if any(lines):
                    texts[one_line(sheet.title)] = "\n".join(lines) + "\n"
    except _DAMAGE as error:
        raise PcgError(f"{path.name} is damaged, has a password, or is not an Excel workbook.") from error
    if not texts:
        raise PcgError(f"{path.name} is empty.")
    return texts


def _line(row: Iterable[object]) -> str:
    return "\t".join(map(_cell, row)).rstrip("\t")


def _cell(value: object) -> str:
    if isinstance(value, str):
        return one_line(value)
    return "" if value is None else str(value.total_seconds() if isinstance(value, timedelta) else value)
