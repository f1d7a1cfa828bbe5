"""The cell arrays and objects at the top of a MATLAB file, where its tables of words and numbers are."""

import re
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from pcgviewer.errors import PcgError
from pcgviewer.io.labels.rows import MAX_ROWS, refuse_too_many
from pcgviewer.io.reading import read_bytes
from pcgviewer.io.signals.arrays import matlab_elements as mat
from pcgviewer.io.signals.arrays.variables import MAX_ARRAY_BYTES, MAX_VARIABLES
from pcgviewer.io.text import MAX_TEXT_BYTES

Cell = float | str | None

_MAX_NESTING = 4
_MAX_COLUMNS = 16
_TEXT_TYPES = {1: "latin-1", 2: "latin-1", 4: "utf-16-le", 16: "utf-8", 17: "utf-16-le"}
_HEAD_BYTES = 256
_LABEL_CLASSES = re.compile(rb"labeledSignalSet|signalMask|(?<=MCOS).{4,12}?(table|timetable|categorical|string)", re.S)


def read_cell_tables(path: Path) -> dict[str, list[list[Cell]]]:
    """Return the columns of each cell array, by its name. Only MATLAB 5 to 7 files of the usual byte order give any."""
    tables = {}
    room = MAX_TEXT_BYTES
    try:
        for kind, data, head in _variables(read_bytes(path, MAX_ARRAY_BYTES)):
            if head[:4] == bytes([6, 0, 0, 0]) and head[8] != mat.CELL_CLASS:
                continue
            if kind == mat.COMPRESSED:
                unpacked = zlib.decompressobj().decompress(data, room + 1)
                if (room := room - len(unpacked)) < 0:
                    limit = f"{MAX_TEXT_BYTES >> 20} MiB, the limit for a label file"
                    raise PcgError(f"{path.name} unpacks to more than {limit}.")
                kind, data = next(mat.elements(memoryview(unpacked)), (0, data))
            if kind == mat.MATRIX and len(data):
                tables.update(_table(data, path.name))
    except mat.DAMAGE as error:
        raise PcgError(f"{path.name} is damaged: its table of states cannot be read.") from error
    return tables


def object_class(path: Path) -> str | None:
    """Return the class of an object that could hold labels. Its layout is not published, so only MATLAB reads it."""
    content = read_bytes(path, MAX_ARRAY_BYTES)
    try:
        heads = [head for _, _, head in _variables(content)] or [content[:MAX_TEXT_BYTES]]
    except mat.DAMAGE:
        return None
    found = next(filter(None, map(_LABEL_CLASSES.search, heads)), None)
    return (found[1] or found[0]).decode() if found else None


def _variables(content: bytes) -> Iterator[tuple[int, memoryview, bytes]]:
    """Yield each one's type, its content, and the first bytes of its array."""
    if content.startswith(b"MATLAB 5") and content[126 : mat.HEADER_BYTES] == b"IM":
        for kind, data in islice(mat.elements(memoryview(content)[mat.HEADER_BYTES :]), MAX_VARIABLES):
            packed = kind == mat.COMPRESSED
            head = zlib.decompressobj().decompress(data[:4096], _HEAD_BYTES)[8:] if packed else data[:_HEAD_BYTES]
            yield kind, data, bytes(head)


def _table(array: memoryview, file_name: str) -> dict[str, list[list[Cell]]]:
    (_, flags), (_, shape), (_, name), *cells = islice(mat.elements(array), 2 * MAX_ROWS + 5)
    rows, columns, *more = np.frombuffer(shape, "<i4").tolist()
    if flags[0] != mat.CELL_CLASS or more or min(rows, columns) < 1:
        return {}
    refuse_too_many(len(cells) // 2, file_name)
    if len(cells) != rows * columns:
        raise ValueError("cells are missing")
    values = [_value(cell) for _, cell in cells]
    by_column = (
        [values] if rows == 1 and columns > 2 else [values[at : at + rows] for at in range(0, len(values), rows)]
    )
    return {bytes(name[:64]).decode("latin-1"): by_column} if len(by_column) <= _MAX_COLUMNS else {}


def _value(matrix: memoryview) -> Cell:
    """The one number or the text in a cell, however many cells of one element wrap it."""
    for _ in range(_MAX_NESTING):
        parts = list(islice(mat.elements(matrix), 4))
        if len(parts) < 4 or not len(parts[3][1]):
            return None
        array_class, (kind, matrix) = parts[0][1][0], parts[3]
        if array_class == mat.CHAR_CLASS:
            return bytes(matrix).decode(_TEXT_TYPES[kind], "replace")
        if array_class != mat.CELL_CLASS:
            numbers = np.frombuffer(matrix, "<" + mat.NUMBER_TYPES[kind]) if kind in mat.NUMBER_TYPES else np.empty(0)
            return float(numbers[0]) if len(numbers) == 1 and array_class != mat.STRUCT_CLASS else None
    return None
