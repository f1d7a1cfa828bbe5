"""WAV files whose header gives the wrong length, as a recorder that was cut off leaves them."""

import io
import os
import re
import struct
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_CHUNK_NAME = re.compile(rb"[A-Za-z_][ -~]{3}")
_TAGS = (b"ID3", b"TAG", b"APETAGEX")
_MAX_CHUNKS = 1000
_SIZE_UNKNOWN = 0x7FFFF000


class _Patched(io.FileIO):
    """Reads as the file does, but for a few replaced bytes."""

    def __init__(self, path: Path, patches: dict[int, bytes]) -> None:
        super().__init__(path)
        self._bytes = {offset + i: byte for offset, patch in patches.items() for i, byte in enumerate(patch)}

    def readinto(self, buffer: "WriteableBuffer", /) -> int:
        start = self.tell()
        count = super().readinto(buffer) or 0
        for offset, byte in self._bytes.items():
            if start <= offset < start + count:
                memoryview(buffer)[offset - start] = byte
        return count


def open_repaired(path: Path) -> tuple[io.FileIO, tuple[str, ...]]:
    """Open any file for ``readinto``. A WAV's lengths are set to what it holds, with a warning if they differed."""
    with path.open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        head = file.read(12)
        if head[:4] not in (b"RIFF", b"RF64") or head[8:] != b"WAVE":
            return _Patched(path, {}), ()
        chunks = _chunks_up_to_data(file)
        if b"data" not in chunks:
            return _Patched(path, {}), ()
        start, claimed = chunks[b"data"]
        riff_at, data_at, width = 4, start - 4, 4
        if b"ds64" in chunks:
            riff_at, data_at, width = chunks[b"ds64"][0], chunks[b"ds64"][0] + 8, 8
            file.seek(data_at)
            claimed = int.from_bytes(file.read(width), "little")
        present = size - start
        patches = {riff_at: (size - 8).to_bytes(width, "little")}
        if claimed <= present and _only_metadata_follows(file, start + claimed, size):
            return _Patched(path, patches), ()
    patches[data_at] = present.to_bytes(width, "little")
    if present < claimed < _SIZE_UNKNOWN:
        return _Patched(path, patches), ("The file ends before its header says it should. What is there was read.",)
    return _Patched(path, patches), ("The header does not give the recording's length. All of the sound was read.",)


def _chunks_up_to_data(file: BinaryIO) -> dict[bytes, tuple[int, int]]:
    """Where each chunk's content starts, and its stated size."""
    chunks: dict[bytes, tuple[int, int]] = {}
    for _ in range(_MAX_CHUNKS):
        header = file.read(8)
        if len(header) < 8 or b"data" in chunks:
            break
        name, length = struct.unpack("<4sI", header)
        chunks[name] = (file.tell(), length)
        file.seek(length + length % 2, os.SEEK_CUR)
    return chunks


def _only_metadata_follows(file: BinaryIO, offset: int, size: int) -> bool:
    file.seek(offset)
    following = file.read(9)
    if len(following) < 9:
        return True
    # A chunk of odd length is followed by a padding byte, which some writers leave out.
    return any(
        header.startswith(_TAGS)
        or (_CHUNK_NAME.match(header) and int.from_bytes(header[4:8], "little") <= size - offset)
        or header.startswith((b"LIST", b"id3 "))
        for header in (following, following[1:])
    )
