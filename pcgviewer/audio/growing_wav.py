"""A WAV file that is whole after every write, and the marks that it carries for lost input."""

import os
import struct
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from pcgviewer.audio.whereabouts import present_path
from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import WriteError
from pcgviewer.model.types import Floats

SAMPLE_BYTES = 3
GAP_PURPOSE = b"lost"
GAP_LABEL = b"Input lost\0\0"
MAX_MARKS = 4096

# RIFF, size, WAVEfmt, 16, PCM, channels, rate, bytes a second, bytes a frame, bits, data, size
_HEADER = struct.Struct("<4sI8sIHHIIHH4sI")
_CUE = struct.Struct("<II4sIII")
_LABEL = struct.Struct(f"<4sII{len(GAP_LABEL)}s")
_REGION = struct.Struct("<4sIII4s8x")
_FULL_SCALE = 2**23
_COPY_BYTES = SAMPLE_BYTES * 2**20


class GrowingWav:
    """Mono, 24 bits, which holds any converter's samples exactly. It never replaces a file."""

    def __init__(self, path: Path, rate_hz: int) -> None:
        self.path, self.rate_hz = path, rate_hz
        self.frames = 0
        try:
            self._file = path.open("x+b", buffering=0)
        except FileExistsError:
            raise already_there(path) from None
        except OSError as error:
            raise WriteError(path, error) from error

    def append(self, samples: Floats) -> None:
        """If the disk fills, all that fitted is kept."""
        whole = np.clip(np.rint(samples * np.float64(_FULL_SCALE)), -_FULL_SCALE, _FULL_SCALE - 1).astype("<i4")
        self._append(whole.view(np.uint8).reshape(-1, 4)[:, :SAMPLE_BYTES].tobytes())

    def follow(self) -> bool:
        """Whether the file is still in a folder. If it was moved, ``path`` becomes its new place."""
        found = present_path(self._file.fileno(), self.path)
        self.path = found or self.path
        return found is not None

    def take_over(self, lost: "GrowingWav") -> None:
        """Begin with as much as can still be read of a file that was deleted while open, and close that."""
        with suppress(OSError), lost._file:
            lost._file.seek(_HEADER.size)
            while content := lost._file.read(_COPY_BYTES):
                self._append(content)

    def close(self, gaps: Sequence[tuple[int, int]] = ()) -> None:
        """``gaps`` are in frames. They become regions that sound editors show. An empty file is removed."""
        with suppress(OSError), self._file:
            for trailer in (_marks(gaps[:MAX_MARKS]), b""):
                padded = bytes(self._data_end % 2) + trailer
                with suppress(OSError):
                    self._file.truncate(self._data_end)
                    self._write(self._data_end, padded)
                    self._write(0, self._header(self._data_end + len(padded)))
                    os.fsync(self._file.fileno())
                    break
        if not self.frames:
            with suppress(OSError):
                self.path.unlink()

    def _append(self, content: bytes) -> None:
        try:
            try:
                self._write(self._data_end, content)
            finally:
                self.frames = max(0, self._file.seek(0, os.SEEK_END) - _HEADER.size) // SAMPLE_BYTES
                self._write(0, self._header(self._data_end))
            os.fsync(self._file.fileno())
        except OSError as error:
            raise WriteError(self.path, error) from error

    @property
    def _data_end(self) -> int:
        return _HEADER.size + self.frames * SAMPLE_BYTES

    def _header(self, file_size: int) -> bytes:
        layout = (1, 1, self.rate_hz, self.rate_hz * SAMPLE_BYTES, SAMPLE_BYTES, 8 * SAMPLE_BYTES)
        return _HEADER.pack(b"RIFF", file_size - 8, b"WAVEfmt ", 16, *layout, b"data", self.frames * SAMPLE_BYTES)

    def _write(self, offset: int, content: bytes) -> None:
        self._file.seek(offset)
        while content:
            content = content[self._file.write(content) :]


def already_there(path: Path) -> PcgError:
    return PcgError(f"{path} already exists, and a recording is never overwritten. Choose another name.")


def read_gaps_s(path: Path) -> list[tuple[float, float]]:
    """Start and end of each gap marked in a file that this program recorded. Any other file has none."""
    try:
        with path.open("rb") as file:
            riff, *_, rate_hz, _, frame_bytes, _, data, data_bytes = _HEADER.unpack(file.read(_HEADER.size))
            if (riff, data, frame_bytes) != (b"RIFF", b"data", SAMPLE_BYTES) or not rate_hz:
                return []
            file.seek(data_bytes + data_bytes % 2, os.SEEK_CUR)
            cue, _, count = struct.unpack("<4sII", file.read(12))
            if cue != b"cue " or count > MAX_MARKS:
                return []
            starts = [point[-1] for point in _CUE.iter_unpack(file.read(count * _CUE.size))]
            file.seek(len(b"LISTsizeadtl") + count * _LABEL.size, os.SEEK_CUR)
            regions = list(_REGION.iter_unpack(file.read(count * _REGION.size)))
    except (OSError, struct.error):
        return []
    return [
        (start / rate_hz, (start + length) / rate_hz)
        for start, (*_, length, purpose) in zip(starts, regions, strict=False)
        if purpose == GAP_PURPOSE
    ]


def _marks(gaps: Sequence[tuple[int, int]]) -> bytes:
    if not gaps:
        return b""
    numbered = list(enumerate(gaps, 1))
    cues = b"".join(_CUE.pack(number, start, b"data", 0, 0, start) for number, (start, _) in numbered)
    labels = b"".join(_LABEL.pack(b"labl", _LABEL.size - 8, number, GAP_LABEL) for number, _ in numbered)
    regions = b"".join(
        _REGION.pack(b"ltxt", _REGION.size - 8, number, stop - start, GAP_PURPOSE) for number, (start, stop) in numbered
    )
    return _chunk(b"cue ", struct.pack("<I", len(gaps)) + cues) + _chunk(b"LIST", b"adtl" + labels + regions)


def _chunk(name: bytes, content: bytes) -> bytes:
    return name + struct.pack("<I", len(content)) + content
