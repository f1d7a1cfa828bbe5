"""Which sound a file holds. Reviews, visits and signed reports all know a sound by this one test."""

import hashlib
import os
import stat
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from pcgviewer.errors import PcgError
from pcgviewer.io.file_identity import change_stamp
from pcgviewer.io.reading import reading
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.io.signals.audio_stream import MAX_FILE_BYTES
from pcgviewer.io.suffixes import WFDB_HEADER_SUFFIX
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import AudioFile, SoundId
from pcgviewer.store.cache import cache_key, cached, keep

_BLOCK = 2**18
_GLIMPSE_BYTES = 4096


class Sound:
    """The sound in a file as it is now. Each checksum is worked out when it is first needed, and is cached.

    ``recording`` spares decoding it again, if it was read with no channel chosen.
    """

    def __init__(self, path: Path, recording: Recording | None = None) -> None:
        # The sound is known by the reader's own choice of channel, which no model has a part in.
        self.path, self._recording = path, recording if recording and recording.tried_first is None else None
        self.stamp = file_stamp(path)

    @staticmethod
    def read(path: Path, read: Callable[[], Recording]) -> tuple[Recording, "Sound"]:
        """Read a recording with its identity. Raises ``PcgError`` if its file changes meanwhile."""
        stamp, recording = file_stamp(path), read()
        sound = Sound(path, recording)
        _ = sound.file_sha256, sound.audio_file
        if file_stamp(path) != stamp:
            raise PcgError(f"{path.name} is still being written. Try again when it is complete.")
        return recording, sound

    @property
    def is_cached(self) -> bool:
        """Whether ``file_sha256`` is known without reading the file."""
        return cached(cache_key("file", self.stamp)) is not None

    @cached_property
    def file_sha256(self) -> str:
        """Raises ``PcgError`` if the file cannot be read."""
        key = cache_key("file", self.stamp)
        if self.stamp and isinstance(known := cached(key), str):
            return known
        with reading(self.path, MAX_FILE_BYTES), self.path.open("rb") as file:
            checksum = hashlib.file_digest(file, "sha256").hexdigest()
        keep(key, checksum)
        return checksum

    @cached_property
    def samples_sha256(self) -> str:
        """Empty if the file cannot be decoded, or not without a question."""
        if self._recording:
            return self._recording.derived(samples_sha256, partial(samples_sha256, self._recording))
        key = cache_key("samples", self.stamp)
        if isinstance(known := cached(key), str):
            return known
        try:
            checksum = samples_sha256(read_recording(self.path))
        except PcgError:
            return ""
        keep(key, checksum)
        return checksum

    @property
    def id(self) -> SoundId:
        return SoundId(self.file_sha256, self.samples_sha256)

    @cached_property
    def audio_file(self) -> AudioFile:
        with reading(self.path):
            return AudioFile(self.path.name, self.path.stat().st_size, self.samples_sha256)

    def matches(self, known: SoundId) -> bool:
        """Return whether this is that sound: the same bytes, or else the same samples in any format."""
        try:
            same_file = known.file_sha256 == self.file_sha256
        except PcgError:
            return False
        # A WFDB header stays the same to the byte when its signal file is replaced.
        if same_file and not (known.samples_sha256 and is_header(self.path)):
            return True
        return bool(known.samples_sha256) and known.samples_sha256 == self.samples_sha256


def samples_sha256(recording: Recording) -> str:
    """The samples are summed at 16 bits, which every lossless format gives back alike."""
    digest = hashlib.sha256(f"{recording.rate_hz:g}".encode())
    for start in range(0, len(recording.samples), _BLOCK):
        digest.update(np.rint(recording.samples[start : start + _BLOCK] * 2**15).astype("<i8").tobytes())
    return digest.hexdigest()


def is_header(path: Path) -> bool:
    return path.suffix.lower() == WFDB_HEADER_SUFFIX


def file_stamp(path: Path) -> str:
    """Return a cache key that changes whenever the file does, or one that it names. Empty if it is not there."""
    stamps = [_stamp(path)]
    if stamps[0] and is_header(path):
        from pcgviewer.io.signals.wfdb_record import signal_files

        stamps += map(_stamp, signal_files(path))
    return cache_key(stamps) if stamps[0] else ""


def _stamp(path: Path) -> tuple[object, ...]:
    """A recorder with no clock gives each memory card the same names, sizes and times, so some bytes count too."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            return ()
        with path.open("rb", buffering=0) as file:
            file.seek(status.st_size // 2)
            glimpse = hashlib.sha256(file.read(_GLIMPSE_BYTES)).hexdigest()
    except OSError:
        return ()
    return os.fsencode(path.absolute()), *change_stamp(path, status), glimpse
