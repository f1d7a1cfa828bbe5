"""NumPy's ``.npy`` and ``.npz``. Objects are pickles, which could run code, so they are never loaded."""

import io
import math
import tokenize
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pcgviewer.errors import PcgError
from pcgviewer.io.reading import read_bytes
from pcgviewer.io.signals.arrays.captions import MAX_TEXT_LETTERS, captioned
from pcgviewer.io.signals.arrays.variables import (
    MAX_ARRAY_BYTES,
    Variable,
    Variables,
    refuse_too_large,
    refuse_too_many,
)

NPY_MAGIC = b"\x93NUMPY"

_DAMAGE = (
    *(ValueError, TypeError, KeyError, IndexError, EOFError, OverflowError, RuntimeError),
    *(SyntaxError, tokenize.TokenError, zipfile.BadZipFile, zlib.error),
)


def read_numpy(path: Path) -> Variables:
    content = read_bytes(path, MAX_ARRAY_BYTES)
    if not content.startswith((NPY_MAGIC, b"PK")):
        raise PcgError(f"{path.name} is not a NumPy file. Save it with numpy.save or numpy.savez, and not as a pickle.")
    try:
        members = [("", content)] if content.startswith(NPY_MAGIC) else _members(content, path.name)
        arrays = [(name, _array(member)) for name, member in members]
        variables = captioned(each for name, array in arrays if array is not None for each in _variables(name, array))
    except _DAMAGE as error:
        raise PcgError(f"{path.name} is damaged or cut short: its arrays cannot be read.") from error
    if any(array is None for _, array in arrays) and not any(each.values.size > 1 for each in variables.found):
        raise PcgError(
            f"{path.name} holds Python objects, which are not loaded because they could run code. "
            "Save plain arrays, as in numpy.savez(name, pcg=samples, fs=rate)."
        )
    return variables


def _members(content: bytes, file_name: str) -> Iterator[tuple[str, bytes]]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        listed = [member for member in archive.infolist() if member.filename.endswith(".npy")]
        refuse_too_many(file_name, len(listed))
        refuse_too_large(file_name, sum(member.file_size for member in listed))
        for member in listed:
            # Only these two are unpacked a piece at a time, and so stop at the size that was checked.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("NumPy does not write this compression")
            with archive.open(member) as file:
                yield member.filename.removesuffix(".npy"), file.read(member.file_size)


def _array(content: bytes) -> NDArray[Any] | None:
    """A view of ``content``, so that a header cannot claim more memory than the file has. ``None`` for objects."""
    file = io.BytesIO(content)
    is_first_version = np.lib.format.read_magic(file) == (1, 0)
    read_header = np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
    with warnings.catch_warnings(action="ignore"):
        shape, by_column, dtype = read_header(file)
    if dtype.hasobject:
        return None
    if min(shape, default=0) < 0:
        raise ValueError("a negative length")
    return np.frombuffer(content, dtype, math.prod(shape), file.tell()).reshape(shape, order="F" if by_column else "C")


def _variables(name: str, array: NDArray[Any]) -> Iterator[Variable]:
    for field in array.dtype.names or ():
        yield from _variables(f"{name}.{field}" if name else field, array[field])
    if array.dtype.kind in "iuf" and array.size:
        yield Variable(name or "array", array)
    elif array.dtype.kind in "SU" and 0 < array.nbytes <= 4 * MAX_TEXT_LETTERS:
        # Decoded here, since NumPy does not check that what a file calls a letter is one.
        encoding = {"S": "latin-1", "U": "utf-32-be" if array.dtype.byteorder == ">" else "utf-32-le"}[array.dtype.kind]
        content, size = array.tobytes(), array.dtype.itemsize
        texts = [content[at : at + size].decode(encoding, errors="replace") for at in range(0, len(content), size)]
        yield Variable(name, np.array(texts))
