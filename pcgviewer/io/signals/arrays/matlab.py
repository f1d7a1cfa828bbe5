"""The numeric variables of a MATLAB file, also those inside structures and cells."""

import math
import struct
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from pcgviewer.errors import PcgError
from pcgviewer.io.reading import read_bytes
from pcgviewer.io.signals.arrays import matlab_elements as mat
from pcgviewer.io.signals.arrays.captions import MAX_TEXT_LETTERS, captioned
from pcgviewer.io.signals.arrays.hdf5 import read_hdf5
from pcgviewer.io.signals.arrays.variables import (
    MAX_ARRAY_BYTES,
    MAX_NESTING,
    Variable,
    Variables,
    refuse_objects,
    refuse_too_large,
    refuse_too_many,
)

# MATLAB stores a double array of whole numbers in the smallest type that holds them.
_NUMERIC_CLASSES = range(6, 16)
_COMPLEX_OR_LOGICAL = 0x0A00
_OBJECT_CLASSES = (3, 17)
_UTF_16_TYPES = (4, 17)
_VERSION_4_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")


def read_matlab(path: Path) -> Variables:
    with path.open("rb") as file:
        head = file.read(mat.HEADER_BYTES)
    if head.startswith((b"MATLAB 7.3", b"\x89HDF")):
        return read_hdf5(path)
    if head.startswith(b"# Created by Octave"):
        raise PcgError(f"{path.name} is in Octave's own format. In Octave, save it again with save('-v7', …).")
    content = memoryview(read_bytes(path, MAX_ARRAY_BYTES))
    order = {b"IM": "<", b"MI": ">"}.get(head[126:])
    try:
        if order and b"\0" not in head[:4]:
            return _Walk(path.name, order).variables(content[mat.HEADER_BYTES :])
        return Variables(list(_version_4(content, path.name)))
    except mat.DAMAGE as error:
        raise PcgError(f"{path.name} is damaged or cut short: its variables cannot be read.") from error


class _Walk:
    def __init__(self, file_name: str, order: str) -> None:
        self._file_name, self._order = file_name, order
        self._seen = 0
        self._has_objects = False

    def variables(self, body: memoryview) -> Variables:
        top = []
        for element in mat.elements(body, self._order):
            top.append(element)
            refuse_too_many(self._file_name, len(top))
        sizes = [mat.unpacked_size(data, self._order) if kind == mat.COMPRESSED else len(data) for kind, data in top]
        refuse_too_large(self._file_name, sum(sizes))
        found: list[Variable] = []
        for (kind, data), size in zip(top, sizes, strict=True):
            if kind == mat.COMPRESSED:
                unpacker = zlib.decompressobj()
                unpacked = unpacker.decompress(data, size + 8)
                if not unpacker.eof:  # only the end has the checksum
                    raise ValueError("the packed data do not end where their tag says")
                kind, data = next(mat.elements(memoryview(unpacked), self._order))
            if kind == mat.MATRIX:
                found += self._matrix(data, None, 0)
        variables = captioned(each for each in found if each.name)
        if self._has_objects and not any(each.values.size > 1 for each in variables.found):
            refuse_objects(self._file_name)
        return variables

    def _matrix(self, data: memoryview, name: str | None, depth: int) -> Iterator[Variable]:
        self._seen += 1
        refuse_too_many(self._file_name, self._seen)
        if not len(data) or depth > MAX_NESTING:
            return
        parts = mat.elements(data, self._order)
        (_, flag_bytes), (_, shape_bytes), (_, name_bytes) = islice(parts, 3)
        flags = struct.unpack_from(f"{self._order}I", flag_bytes)[0]
        array_class = flags & 0xFF
        if array_class in _OBJECT_CLASSES:
            self._has_objects = True
            return
        shape = np.frombuffer(shape_bytes[:128], f"{self._order}i4").tolist()
        name = _text(name_bytes) if name is None else name
        if not name or min(shape) <= 0:
            return
        if array_class in _NUMERIC_CLASSES and not flags & _COMPLEX_OR_LOGICAL:
            ((kind, numbers),) = islice(parts, 1)
            yield Variable(name, np.frombuffer(numbers, self._order + mat.NUMBER_TYPES[kind]).reshape(shape, order="F"))
        elif array_class == mat.CHAR_CLASS and math.prod(shape) <= MAX_TEXT_LETTERS:
            for kind, letters in islice(parts, 1):
                encoding = {"<": "utf-16-le", ">": "utf-16-be"}[self._order] if kind in _UTF_16_TYPES else "utf-8"
                text = bytes(letters[: 4 * MAX_TEXT_LETTERS]).decode(encoding, errors="replace")
                yield Variable(name, np.array([text[row :: shape[0]] for row in range(shape[0])]))
        elif array_class == mat.CELL_CLASS:
            for number, (_, cell) in enumerate(parts, start=1):
                yield from self._matrix(cell, f"{name}{{{number}}}" if math.prod(shape) > 1 else name, depth + 1)
        elif array_class == mat.STRUCT_CLASS:
            (_, width_bytes), (_, names) = islice(parts, 2)
            width = struct.unpack_from(f"{self._order}i", width_bytes)[0]
            for index, (_, value) in enumerate(parts if 0 < width <= len(names) else ()):
                item, field = divmod(index, len(names) // width)
                owner = f"{name}({item + 1})" if math.prod(shape) > 1 else name
                yield from self._matrix(value, f"{owner}.{_text(names[field * width :][:width])}", depth + 1)


def _version_4(content: memoryview, file_name: str) -> Iterator[Variable]:
    """As PhysioNet's tools and many instruments write it: each matrix after five numbers and its name."""
    position = count = 0
    while position < len(content):
        kind, rows, columns, is_complex, name_length = struct.unpack("<5i", bytes(content[position:][:20]).ljust(20))
        if not (0 <= kind <= 52 and is_complex in (0, 1) and 0 < name_length < 256 and min(rows, columns) >= 0):
            raise PcgError(f"{file_name} is damaged, or is not a MATLAB file.")
        dtype = np.dtype("<" + _VERSION_4_TYPES[kind // 10])
        start = position + 20 + name_length
        name = _text(content[position + 20 : start])
        position = start + rows * columns * dtype.itemsize * (1 + is_complex)
        refuse_too_many(file_name, count := count + 1)
        if kind % 10 == 0 and not is_complex and rows * columns:
            yield Variable(name, np.frombuffer(content[start:position], dtype).reshape((rows, columns), order="F"))


def _text(data: memoryview) -> str:
    return bytes(data[:64]).partition(b"\0")[0].decode("latin-1")
