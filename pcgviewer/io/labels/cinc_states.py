"""The ``_StateAns.mat`` files of the PhysioNet/CinC Challenge 2016: the first sample of each state, and its name."""

import zlib
from itertools import islice
from pathlib import Path

import numpy as np

from pcgviewer.errors import PcgError
from pcgviewer.io.labels.content import Labels, ReadOptions
from pcgviewer.io.labels.rows import MAX_ROWS, Faults, Row, interpret, refuse_too_many
from pcgviewer.io.reading import read_bytes
from pcgviewer.io.signals.arrays import matlab_elements as mat
from pcgviewer.io.text import MAX_TEXT_BYTES

CINC_RATE_HZ = 2000.0

_MAX_NESTING = 4
_TEXT_TYPES = {1: "latin-1", 2: "latin-1", 4: "utf-16-le", 16: "utf-8", 17: "utf-16-le"}
_NOISE_MARKS = {"(N": "unusable", "N)": "unlabelled"}


def read_cinc_states(path: Path, options: ReadOptions) -> Labels:
    content = read_bytes(path, MAX_TEXT_BYTES)
    if not content.startswith(b"MATLAB 5") or content[126 : mat.HEADER_BYTES] != b"IM":
        raise PcgError(f"{path.name} is not a MATLAB 5 file. In MATLAB, save it with -v7.")
    try:
        cells = _state_cells(memoryview(content)[mat.HEADER_BYTES :], path.name)
    except mat.DAMAGE as error:
        raise PcgError(f"{path.name} is damaged: its table of states cannot be read.") from error
    faults = Faults(path.name, "row")
    count = len(cells) // 2
    onsets = []
    for number, (sample, label) in enumerate(zip(cells[:count], cells[count:], strict=False), start=1):
        if isinstance(sample, float) and label is not None:
            start_s = (sample - 1) / CINC_RATE_HZ
            onsets.append(Row(number, start_s, start_s, _NOISE_MARKS.get(str(label), str(label))))
        else:
            faults.add(number, "not a sample number and a state; left out")
    return interpret(onsets, faults, options, "s")


def _state_cells(body: memoryview, name: str) -> list[float | str | None]:
    """The cells, column by column, of the first array that has two columns."""
    room = MAX_TEXT_BYTES
    for kind, data in mat.elements(body):
        if kind == mat.COMPRESSED:
            unpacked = zlib.decompressobj().decompress(data, room + 1)
            room -= len(unpacked)
            if room < 0:
                raise PcgError(f"{name} unpacks to more than {MAX_TEXT_BYTES >> 20} MiB, the limit for a label file.")
            kind, data = next(mat.elements(memoryview(unpacked)), (0, data))
        if kind == mat.MATRIX:
            (_, flags), (_, shape), _, *cells = islice(mat.elements(data), 2 * MAX_ROWS + 5)
            if flags[0] == mat.CELL_CLASS and np.frombuffer(shape, "<i4").tolist()[1:] == [2]:
                refuse_too_many(len(cells) // 2, name)
                if len(cells) != 2 * np.frombuffer(shape, "<i4").tolist()[0]:
                    raise ValueError("cells are missing")
                return [_value(cell) for _, cell in cells]
    raise PcgError(f"{name} holds no table of states. A CinC 2016 file has one named state_ans.")


def _value(matrix: memoryview) -> float | str | None:
    """The number or text in a cell, however many cells of one element wrap it."""
    for _ in range(_MAX_NESTING):
        parts = list(islice(mat.elements(matrix), 4))
        if len(parts) < 4 or not len(parts[3][1]):
            return None
        array_class, (kind, matrix) = parts[0][1][0], parts[3]
        if array_class == mat.CHAR_CLASS:
            return bytes(matrix).decode(_TEXT_TYPES[kind], "replace")
        if array_class != mat.CELL_CLASS:
            return float(np.frombuffer(matrix, "<" + mat.NUMBER_TYPES[kind])[0])
    return None
