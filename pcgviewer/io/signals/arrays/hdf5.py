"""The numbers and texts of an HDF5 file, named as they would be in MATLAB. A MAT-file of version 7.3 is one."""

import io
import math
import re
import struct
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from pcgviewer.errors import PcgError
from pcgviewer.io.reading import read_bytes
from pcgviewer.io.signals.arrays.captions import MAX_TEXT_LETTERS, captioned
from pcgviewer.io.signals.arrays.variables import (
    MAX_ARRAY_BYTES,
    MAX_NESTING,
    Variable,
    Variables,
    as_name,
    refuse_objects,
    refuse_too_large,
    refuse_too_many,
)

# MATLAB's own bookkeeping, and OpenSignals' overviews of each channel.
_SKIPPED_GROUPS = ("#refs#", "#subsystem#", "support")
_HEAP_ENTRY = struct.Struct("<H6xQ")
_DAMAGE = (
    struct.error,
    OSError,
    RuntimeError,
    ValueError,
    TypeError,
    LookupError,
    ArithmeticError,
    AttributeError,
    MemoryError,
)


def read_hdf5(path: Path) -> Variables:
    import h5py

    content = read_bytes(path, MAX_ARRAY_BYTES)
    try:
        _check_global_heaps(content)
        with h5py.File(io.BytesIO(content), "r") as file, warnings.catch_warnings(action="ignore"):
            walk = _Walk(path.name, file)
            variables = captioned(walk.item(file, "", 0))
    except _DAMAGE as error:
        raise PcgError(f"{path.name} is damaged or cut short: its datasets cannot be read.") from error
    if walk.has_objects and not any(each.values.size > 1 for each in variables.found):
        refuse_objects(path.name)
    return variables


def _check_global_heaps(content: bytes) -> None:
    """Texts are kept in these, and the HDF5 library never leaves one in which an object has a wrong size."""
    for heap in re.finditer(b"GCOL\x01", content):
        position = heap.start() + _HEAP_ENTRY.size
        end = heap.start() + _HEAP_ENTRY.unpack_from(content, heap.start())[1]
        while end <= len(content) and position + _HEAP_ENTRY.size <= end:
            index, size = _HEAP_ENTRY.unpack_from(content, position)
            # The size of object 0, the free space, includes its header.
            step = _HEAP_ENTRY.size + -(-size // 8) * 8 if index else size
            if not _HEAP_ENTRY.size <= step <= end - position:
                raise ValueError("an object does not fit its heap")
            position += step


class _Walk:
    """Nothing outside the file is followed: no link, no external storage and no virtual dataset."""

    def __init__(self, file_name: str, file: Any) -> None:
        self._file_name, self._file = file_name, file
        self._seen = self._bytes = 0
        self.has_objects = False

    def item(self, item: Any, name: str, depth: int) -> Iterator[Variable]:
        self._count()
        if depth > MAX_NESTING:
            return
        attributes = dict(self._attributes(item))
        matlab_class = "".join(attributes["MATLAB_class"].ravel().tolist()) if "MATLAB_class" in attributes else ""
        self.has_objects |= "MATLAB_object_decode" in attributes
        if attributes.keys() & {"MATLAB_object_decode", "MATLAB_empty", "MATLAB_sparse"} or matlab_class == "logical":
            return
        for key, value in attributes.items():
            if not key.startswith(("MATLAB_", "H5PATH")):
                yield Variable(_joined(name, key), value)
        if hasattr(item, "keys"):
            yield from self._group(item, name, depth, matlab_class)
        elif hasattr(item, "shape") and item.size and not item.is_virtual and not item.external:
            yield from self._dataset(item, name, depth, matlab_class)

    def _count(self, byte_count: int = 0) -> None:
        self._seen, self._bytes = self._seen + 1, self._bytes + byte_count
        refuse_too_many(self._file_name, self._seen // 4)  # an array counts with its attributes
        refuse_too_large(self._file_name, self._bytes)

    def _attributes(self, item: Any) -> Iterator[tuple[str, Any]]:
        for key in item.attrs:
            self._count()
            kept = item.attrs.get_id(key)
            small = key != "MATLAB_fields" and kept.shape is not None and math.prod(kept.shape) <= MAX_TEXT_LETTERS
            if small and (value := _plain(np.asarray(item.attrs[key]))) is not None:
                yield str(key), value

    def _group(self, group: Any, name: str, depth: int, matlab_class: str) -> Iterator[Variable]:
        import h5py

        for key in group:
            if key in _SKIPPED_GROUPS or not isinstance(group.get(key, getlink=True), h5py.HardLink):
                continue
            member = group[key]
            # An array of structures holds each field as references, with no class of its own.
            if matlab_class == "struct" and "MATLAB_class" not in member.attrs and _holds_references(member):
                for number, target in enumerate(self._targets(member), start=1):
                    yield from self.item(target, _joined(f"{name}({number})", key), depth + 1)
            else:
                yield from self.item(member, _joined(name, key), depth + 1)

    def _dataset(self, dataset: Any, name: str, depth: int, matlab_class: str) -> Iterator[Variable]:
        if _holds_references(dataset):
            for number, target in enumerate(self._targets(dataset) if matlab_class else (), start=1):
                yield from self.item(target, f"{name}{{{number}}}" if dataset.size > 1 else name, depth + 1)
            return
        is_text = matlab_class == "char" or dataset.dtype.kind in "SO"
        if (is_text and dataset.size > MAX_TEXT_LETTERS) or (matlab_class and dataset.dtype.names):  # or is complex
            return
        values = self._values(dataset)
        if matlab_class == "char":
            rows = np.atleast_2d(values).T.astype("<u2")
            yield Variable(name, np.array([row.tobytes().decode("utf-16-le", "replace") for row in rows]))
            return
        for field in values.dtype.names or [""]:
            if (plain := _plain(values[field] if field else values)) is not None:
                yield Variable(_joined(name, field) if field else name, plain.T if matlab_class else plain)

    def _values(self, dataset: Any) -> Any:
        """A chunk is unpacked whole, however little of it the dataset fills."""
        self._count(max(dataset.size, math.prod(dataset.chunks or ())) * dataset.dtype.itemsize)
        return np.asarray(dataset[()])

    def _targets(self, references: Any) -> Iterator[Any]:
        refuse_too_many(self._file_name, references.size)
        return (self._file[reference] for reference in self._values(references).ravel())


def _holds_references(item: Any) -> bool:
    import h5py

    return isinstance(item, h5py.Dataset) and h5py.check_ref_dtype(item.dtype) is h5py.Reference


def _plain(values: Any) -> Any:
    """Return numbers as they are, texts as an array of strings, and ``None`` for anything else."""
    if values.dtype.kind in "iuf":
        return values if values.size else None
    texts = values.ravel().tolist() if values.dtype.kind in "SUO" and values.size <= MAX_TEXT_LETTERS else []
    if not texts or not all(isinstance(text, str | bytes) for text in texts):
        return None
    return np.array([(text.decode(errors="replace") if isinstance(text, bytes) else text)[:200] for text in texts])


def _joined(parent: str, key: object) -> str:
    return f"{parent}.{as_name(str(key))}" if parent else as_name(str(key))
