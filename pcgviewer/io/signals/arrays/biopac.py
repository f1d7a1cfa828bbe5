"""BIOPAC's ``.acq`` files, from AcqKnowledge and the Student Lab: a header for each channel, and then the samples.

The bioread package would bring pytest into every installation, and believes the sizes in a damaged file.
"""

import math
import re
import struct
import zlib
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pcgviewer.errors import PcgError
from pcgviewer.io.reading import read_bytes
from pcgviewer.io.signals.arrays.variables import MAX_ARRAY_BYTES, Variable, Variables, as_name, refuse_too_large
from pcgviewer.io.signals.signal_names import is_ecg
from pcgviewer.io.text import decode

MAX_CHANNELS = 256
_REVISIONS = range(30, 1000)
# The revisions of the format from which a channel has its own rate, a file may be compressed, and the layout changed.
_OWN_RATES, _COMPRESSION, _VERSION_4, _PADDED = 38, 41, 61, 124
_SAMPLE_TYPES = {(8, 0): "f8", (8, 1): "f8", (2, 2): "i2"}
_LONGEST_PATTERN = 2**20
_MAX_BYTES_BEFORE_TYPES = 4096
_MAX_PACKED_CANDIDATES = 10_000


class _Channel(NamedTuple):
    """It has a sample at every ``divider``-th tick of the file's clock."""

    name: str
    unit: str
    length: int
    scale: float
    offset: float
    divider: int


def read_biopac(path: Path) -> Variables:
    content = read_bytes(path, MAX_ARRAY_BYTES)
    try:
        return Variables(list(_File(content, path.name).variables()))
    except (struct.error, zlib.error, ValueError, ArithmeticError) as error:
        raise PcgError(
            f"{path.name} is damaged, or is a kind of BIOPAC file that pcgviewer does not read. "
            "In BIOPAC's program, choose File > Save As, as MATLAB or as text."
        ) from error


class _File:
    def __init__(self, content: bytes, name: str) -> None:
        self._content, self._name = content, name
        self._order = "<" if struct.unpack_from("<i", content, 2)[0] in _REVISIONS else ">"
        self._revision = self._number("i", 2)

    @np.errstate(all="ignore")
    def variables(self) -> Iterator[Variable]:
        position, count, tick_ms = self._number("i", 6), self._number("h", 10), self._number("d", 16)
        if self._revision not in _REVISIONS or not 0 < count <= MAX_CHANNELS or not 0 < tick_ms < math.inf:
            raise ValueError("no BIOPAC header")
        for _ in range(self._number("h", 2398) if self._revision >= _PADDED else 0):
            position += self._number("i", position)
        channels = []
        for _ in range(count):
            channels.append(self._channel(position))
            position += self._number("i", position)
        position += self._number("i" if self._revision >= _VERSION_4 else "h", position)
        position, types = self._sample_types(position, count)
        refuse_too_large(self._name, sum(c.length * t.itemsize for c, t in zip(channels, types, strict=True)))
        packed = self._revision >= _COMPRESSION and self._number("i", 972 if self._revision >= _VERSION_4 else 1936)
        stored = (self._unpacked if packed else self._interleaved)(position, channels, types)
        for channel, values in zip(channels, stored, strict=True):
            name = f"{channel.name}_{as_name(channel.unit)}" if is_ecg(channel.name) else channel.name
            scaled = values * channel.scale + channel.offset if values.dtype.kind == "i" else values
            yield Variable(name, scaled.astype(np.float32), rate_hz=1000 / tick_ms / channel.divider)

    def _number(self, code: str, position: int) -> Any:
        if position < 0:
            raise ValueError("a length is negative")
        return struct.unpack_from(self._order + code, self._content, position)[0]

    def _channel(self, position: int) -> _Channel:
        name, unit = (
            decode(self._number(code, position + at).partition(b"\0")[0]).content
            for code, at in (("40s", 6), ("20s", 68))
        )
        length, scale, offset = (self._number(code, position + at) for code, at in (("i", 88), ("d", 92), ("d", 100)))
        at = 152 if self._revision >= _VERSION_4 else 250
        divider = (self._number("h", position + at) if self._revision >= _OWN_RATES else 0) or 1
        if min(length, divider) < 0:
            raise ValueError("a length is negative")
        return _Channel(as_name(name), unit, length, scale, offset, divider)

    def _sample_types(self, position: int, count: int) -> tuple[int, list[np.dtype[Any]]]:
        """Return where their list ends, and the list. Some versions put other bytes before it."""
        for start in range(position, position + _MAX_BYTES_BEFORE_TYPES):
            pairs = [(self._number("h", at), self._number("h", at + 2)) for at in range(start, start + 4 * count, 4)]
            if all(pair in _SAMPLE_TYPES for pair in pairs):
                return start + 4 * count, [np.dtype(self._order + _SAMPLE_TYPES[pair]) for pair in pairs]
        raise ValueError("no list of sample types")

    def _interleaved(
        self, position: int, channels: Sequence[_Channel], types: Sequence[np.dtype[Any]]
    ) -> list[NDArray[Any]]:
        """Each tick holds a sample of every channel that is due and has not ended."""
        ticks = math.lcm(*(channel.divider for channel in channels))
        if ticks * len(channels) > _LONGEST_PATTERN:
            raise ValueError("the rates have no common period")
        due = np.arange(ticks)[:, None] % [channel.divider for channel in channels] == 0
        pattern, sizes = np.nonzero(due)[1], np.array([each.itemsize for each in types])
        nth = (np.cumsum(due, axis=0) - 1)[due]
        left = np.array([channel.length for channel in channels])
        parts: list[list[bytes]] = [[] for _ in channels]
        while left.any():
            slots = pattern[nth < left[pattern]]
            taken = np.bincount(slots, minlength=len(channels))
            repeats = int((left[taken > 0] // taken[taken > 0]).min())
            owners = np.repeat(slots, sizes[slots])
            frames = np.frombuffer(self._content, "u1", repeats * len(owners), position).reshape(repeats, -1)
            for index, part in enumerate(parts):
                part.append(frames[:, owners == index].tobytes())
            position, left = position + frames.size, left - repeats * taken
        return [np.frombuffer(b"".join(part), each) for part, each in zip(parts, types, strict=True)]

    def _unpacked(
        self, position: int, channels: Sequence[_Channel], types: Sequence[np.dtype[Any]]
    ) -> Iterator[NDArray[Any]]:
        """Markers and a journal come first, in layouts that vary, so each channel is found by its unpacked size."""
        for channel, each in zip(channels, types, strict=True):
            size = channel.length * each.itemsize
            stated = re.compile(re.escape(struct.pack(f"{self._order}i", size)))
            for match in islice(stated.finditer(self._content, position), _MAX_PACKED_CANDIDATES):
                name_bytes, unit_bytes, _, packed_bytes = struct.unpack_from(
                    f"{self._order}4I", self._content, match.start() - 8
                )
                start = match.end() + 4 + name_bytes + unit_bytes
                if max(name_bytes, unit_bytes) < 1024 and self._content[start : start + 1] == b"x":  # zlib's mark
                    break
            else:
                raise ValueError("a channel is missing")
            position, unpacker = start + packed_bytes, zlib.decompressobj()
            samples = unpacker.decompress(memoryview(self._content)[start:position], size + 1)
            if not unpacker.eof or len(samples) != size:
                raise ValueError("a channel has another size")
            yield np.frombuffer(samples, each.newbyteorder("<"))
