"""The markers and regions that sound editors keep in a WAV file: cue points, their texts and lengths, and loops."""

import os
import struct
from collections.abc import Iterator
from dataclasses import replace
from io import BytesIO
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from pcgviewer.errors import PcgError
from pcgviewer.io.labels.content import Labels, NoLabels, ReadOptions
from pcgviewer.io.labels.rows import MAX_ROWS, Faults, Row, interpret, refuse_too_many
from pcgviewer.io.labels.state_codes import refuse_other_codes
from pcgviewer.io.labels.tiers import with_free_text
from pcgviewer.io.reading import TooLarge, reading, size_text
from pcgviewer.io.text import MAX_TEXT_BYTES, decode

_MAX_CHUNKS = 1000
_ENTRY = struct.Struct("<6I")  # of a cue point and of a loop alike
_SAMPLER_HEAD_BYTES = 36
_SIZE_IN_DS64 = 0xFFFFFFFF
_UNCOMPRESSED = (1, 3, 6, 7, 0xFFFE)


def has_markers(path: Path) -> bool:
    """Return whether a file is a WAV with cue points. It does not read the sound."""
    try:
        with reading(path), path.open("rb") as file:
            return any(name == b"cue " and size > _ENTRY.size for name, size in _wave_chunks(file, path.name))
    except PcgError:
        return False


def read_wav_markers(path: Path, options: ReadOptions) -> Labels:
    chunks, sound_bytes = _metadata(path)
    if len(chunks.get(b"fmt ", b"")) < 16:
        raise PcgError(f"{path.name} is damaged: it does not say how its sound is stored.")
    encoding, _, rate_hz, _, frame_bytes = struct.unpack_from("<HHIIH", chunks[b"fmt "])
    if not rate_hz:
        raise PcgError(f"{path.name} is damaged: its sample rate is 0.")
    faults = Faults(path.name, "marker")
    rows = [row._replace(start=row.start / rate_hz, end=row.end / rate_hz) for row in _markers(chunks, options, faults)]
    if not rows:
        raise NoLabels(f"{path.name} is a sound file with no markers or regions.")
    if encoding in _UNCOMPRESSED and frame_bytes and sound_bytes and not options.duration_s:
        options = replace(options, duration_s=sound_bytes / frame_bytes / rate_hz)
    rows = with_free_text(rows, options)
    refuse_other_codes(rows, options, path.name)
    return interpret(rows, faults, replace(options, unit=None), "s")


def _markers(chunks: dict[bytes, bytes], options: ReadOptions, faults: Faults) -> Iterator[Row]:
    cues = _entries(chunks.get(b"cue ", b""), 0, 4, faults)
    loops = _entries(chunks.get(b"smpl", b""), 28, _SAMPLER_HEAD_BYTES, faults)
    texts: dict[tuple[bytes, int], str] = {}
    lengths = {}
    listed = BytesIO(chunks.get(b"LIST", b""))
    for name, size in islice(_chunks(listed), 3 * MAX_ROWS):
        content = listed.read(size)
        cue = int.from_bytes(content[:4], "little")
        if name == b"ltxt":
            lengths[cue] = int.from_bytes(content[4:8], "little")
        letters = content[20 if name == b"ltxt" else 4 :].partition(b"\0")[0]
        texts[name, cue] = decode(letters, options.encoding).content.strip()
    # Programs do not agree on a loop's number, but one that is a cue's region starts where the cue does.
    ends = {(cue, start): end for cue, _, start, end, _, _ in loops}
    ends_by_start = {start: end for (_, start), end in ends.items()}
    starts = {cue: offset or position for cue, position, *_, offset in cues}
    by_number = any(pair in ends for pair in starts.items())
    is_numbered = _are_counters([texts.get((b"labl", cue), "") for cue in starts])
    for number, (cue, start) in enumerate(starts.items(), start=1):
        end = ends.get((cue, start), start) if by_number else ends_by_start.get(start, start)
        label, *rest = [*filter(None, (texts.get((name, cue)) for name in (b"labl", b"ltxt", b"note")))] or [""]
        label = f"note: marker {label or number}" if is_numbered or not label else label
        text = " ".join(each for each in rest if each != label)
        yield Row(number, start, start + lengths[cue] if lengths.get(cue) else end, label, text)


def _are_counters(names: list[str]) -> bool:
    """A recorder's markers 1, 2, 3 and 4 are no states."""
    return all(name.isdigit() for name in names) and len(set(names)) == len(names)


def _entries(chunk: bytes, count_at: int, first: int, faults: Faults) -> list[tuple[int, ...]]:
    stated, room = int.from_bytes(chunk[count_at : count_at + 4], "little"), max(0, len(chunk) - first) // _ENTRY.size
    if stated > room:
        faults.note(f"{faults.name} is damaged or cut short, and some of its markers are lost.")
    refuse_too_many(count := min(stated, room), faults.name)
    return list(_ENTRY.iter_unpack(chunk[first : first + count * _ENTRY.size]))


def _metadata(path: Path) -> tuple[dict[bytes, bytes], int]:
    """Return the chunks that tell of markers, with all lists of their texts as one, and the size of the sound."""
    chunks: dict[bytes, bytes] = {}
    sound_bytes, room = 0, MAX_TEXT_BYTES
    with reading(path), path.open("rb") as file:
        length = os.fstat(file.fileno()).st_size
        for name, stated in _wave_chunks(file, path.name):
            size = min(stated, length - file.tell())
            is_texts = name in (b"LIST", b"list") and size >= 4 and file.read(4) == b"adtl"
            if name == b"data":
                sound_bytes = size
            elif is_texts or name in (b"fmt ", b"cue ", b"smpl"):
                if (room := room - size) < 0:
                    raise TooLarge(f"The markers of {path.name} take more than {size_text(MAX_TEXT_BYTES)}, the limit.")
                if is_texts:
                    chunks[b"LIST"] = chunks.get(b"LIST", b"") + file.read(size - 4)
                else:
                    chunks[name] = file.read(size)
    return chunks, sound_bytes


def _wave_chunks(file: BinaryIO, file_name: str) -> Iterator[tuple[bytes, int]]:
    head = file.read(36)
    if head[:4] not in (b"RIFF", b"RF64", b"BW64") or head[8:12] != b"WAVE":
        raise PcgError(f"{file_name} is not a WAV file." if head else f"{file_name} is empty.")
    file.seek(12)
    long_size = int.from_bytes(head[28:36], "little") if head[12:16] == b"ds64" else _SIZE_IN_DS64
    return islice(_chunks(file, min(long_size, 2**40)), _MAX_CHUNKS)


def _chunks(file: BinaryIO, long_size: int = _SIZE_IN_DS64) -> Iterator[tuple[bytes, int]]:
    """Yield each chunk's name and size, with the file at its content."""
    while len(header := file.read(8)) == 8:
        name, size = struct.unpack("<4sI", header)
        size = long_size if size == _SIZE_IN_DS64 else size
        end = file.tell() + size
        yield name, size
        file.seek(end)
        # A chunk of odd length is followed by a padding byte, which some writers leave out.
        if size % 2 and file.read(1).isalpha():
            file.seek(end)
