"""Decoding an audio file into blocks, by its content and not its name."""

import io
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from importlib.util import find_spec
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from pcgviewer.errors import PcgError
from pcgviewer.io.signals.wav_repair import open_repaired
from pcgviewer.model.types import Floats

MAX_DURATION_S = 2 * 3600
MAX_FILE_BYTES = 2 * 2**30
SYNTHETIC_COMMENT = "Synthetic heart sound made by pcgviewer"
PROCESSED_COMMENT = "Processed for listening by pcgviewer"
BLOCK_SAMPLES = 2**18
# Homebrew's and MacPorts'. An app that is started from Finder has neither on its path.
PACKAGE_MANAGER_FOLDERS = ("/opt/homebrew/bin", "/usr/local/bin", "/opt/local/bin") if sys.platform == "darwin" else ()
FFMPEG_TIMEOUT_S = 300
DAMAGED_WARNING = "The file is damaged part of the way through. The sound before the damage was read."

# FFmpeg is told the container, since left to guess it would also follow playlists to other files and hosts.
_CONTAINERS = (
    (4, b"ftyp", "mov"),
    *((4, atom, "mov") for atom in (b"moov", b"mdat", b"wide")),
    (8, b"AVI ", "avi"),
    (0, b"\x00\x00\x01\xba", "mpeg"),
    (0, b"\x1aE\xdf\xa3", "matroska"),
    (0, b"OggS", "ogg"),
    (0, b"fLaC", "flac"),
    (8, b"WAVE", "wav"),
    (8, b"AIF", "aiff"),
    (0, b"#!AMR", "amr"),
    (0, b"0&\xb2u", "asf"),
    (0, b"caff", "caf"),
    (0, b"\xff\xf1", "aac"),
    (0, b"\xff\xf9", "aac"),
    (0, b"ID3", "mp3"),
    *((0, bytes([0xFF, second]), "mp3") for second in (0xE2, 0xE3, 0xF2, 0xF3, 0xFA, 0xFB)),
)
_NOT_SOUND = {
    b"<!doctype html": "a web page, perhaps from a download that failed",
    b"<html": "a web page, perhaps from a download that failed",
    b"version https://git-lfs": "a Git LFS pointer",
    b"%pdf": "a PDF document",
    b"pk\x03\x04": "a zip archive",
    b"\x89png": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x00\x05\x16\x07": "a macOS resource file",
}


@dataclass
class AudioStream:
    """``blocks`` are float32 ``(frames, channels)``. ``duration_s`` is the header's word, where it gives one."""

    rate_hz: float
    channel_count: int
    duration_s: float | None
    blocks: Iterator[Floats]
    comment: str = ""
    warnings: list[str] = field(default_factory=list)


@contextmanager
def open_audio(path: Path) -> Iterator[AudioStream]:
    with path.open("rb") as file:
        head = file.read(512)
    if not head:
        raise PcgError(f"{path.name} is empty.")
    container = container_of(head)
    with ExitStack() as stack:
        try:
            stream = _open_with_libsndfile(path, stack)
        except soundfile.LibsndfileError as error:
            if container is None:
                raise PcgError(f"{path.name} is not a sound file: {_describe(head)}.") from error
            stream = (_open_with_pyav if find_spec("av") else _open_with_ffmpeg)(path, container, stack)
        else:
            # libsndfile guesses the length of an MP3 that does not state it, and stops there.
            if container == "mp3" and find_spec("av"):
                stream = replace(_open_with_pyav(path, container, stack), comment=stream.comment)
        yield stream


def container_of(head: bytes) -> str | None:
    """FFmpeg's name for the container that starts with these bytes."""
    return next((name for offset, magic, name in _CONTAINERS if head.startswith(magic, offset)), None)


def _describe(head: bytes) -> str:
    start = head.removeprefix(b"\xef\xbb\xbf").lstrip().lower()
    for magic, kind in _NOT_SOUND.items():
        if start.startswith(magic):
            return f"it is {kind}"
    if not head.strip(b"\0"):
        return "it starts with nothing but zeros"
    return "it holds text" if head.isascii() and b"\0" not in head else "its format is not one that pcgviewer reads"


def _open_with_libsndfile(path: Path, stack: ExitStack) -> AudioStream:
    file, repairs = open_repaired(path)
    source = _Callbacks(stack.enter_context(file))
    sound = stack.enter_context(soundfile.SoundFile(source))
    warnings = list(repairs)

    def blocks() -> Iterator[Floats]:
        frames = max(1, min(BLOCK_SAMPLES // sound.channels, 4 * sound.samplerate))
        try:
            while len(block := sound.read(frames, dtype="float32", always_2d=True)):
                yield block
        except soundfile.LibsndfileError:
            warnings.append(DAMAGED_WARNING)
        source.check()

    if sound.frames >= 2**62:  # a stream that never had its length written, which libsndfile cannot read to its end
        raise soundfile.LibsndfileError(0)
    return AudioStream(
        sound.samplerate, sound.channels, sound.frames / sound.samplerate, blocks(), sound.comment, warnings
    )


class _Callbacks:
    """A file as a decoder calls it. It has no name, from which soundfile would take the format.

    An error raised into a decoder would be printed and taken for the end of the sound, so it is kept for ``check``.
    """

    def __init__(self, file: io.FileIO) -> None:
        self._file, self.tell = file, file.tell
        self._error: OSError | None = None

    def readinto(self, buffer: Any) -> int:
        try:
            return self._file.readinto(buffer) or 0
        except OSError as error:
            self._error = error
            return 0

    def read(self, size: int) -> bytes:
        buffer = bytearray(size)
        return bytes(buffer[: self.readinto(buffer)])

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        try:
            return self._file.seek(offset, whence)
        except (OSError, OverflowError):  # a damaged header points anywhere
            return self._file.seek(0, os.SEEK_END)

    def check(self) -> None:
        if self._error:
            raise self._error


def _open_with_pyav(path: Path, container_name: str, stack: ExitStack) -> AudioStream:
    import av

    # Before version 19, PyAV refuses a file whose tags are not UTF-8 unless it is told not to.
    lenient: dict[str, Any] = {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}
    source: Any = _Callbacks(stack.enter_context(io.FileIO(path)))
    try:
        container = stack.enter_context(av.open(source, "r", format=container_name, **lenient))
        if not container.streams.audio:
            raise PcgError(f"{path.name} has no sound track.")
        frames = container.decode(container.streams.audio[0])
        first = next(frames, None)
    except (av.FFmpegError, ValueError, OSError) as error:
        raise PcgError(f"{path.name} is damaged or incomplete, and cannot be decoded.") from error
    if first is None:
        raise PcgError(f"{path.name} holds no sound: it has a header and no samples.")
    channel_count = first.layout.nb_channels
    resampler = av.AudioResampler(
        "flt", first.layout, first.rate, max(1, min(first.rate, BLOCK_SAMPLES // channel_count))
    )
    warnings: list[str] = []

    def decoded() -> Iterator[av.AudioFrame]:
        try:
            for frame in chain([first], frames):
                yield from resampler.resample(frame)
        except (av.FFmpegError, ValueError, OSError):
            warnings.append(DAMAGED_WARNING)
        source.check()
        yield from resampler.resample(None)

    blocks = (np.asarray(frame.to_ndarray(), np.float32).reshape(-1, channel_count) for frame in decoded())
    duration_s = container.duration / av.time_base if container.duration else None
    return AudioStream(first.rate, channel_count, duration_s, blocks, warnings=warnings)


def _open_with_ffmpeg(path: Path, container_name: str, stack: ExitStack) -> AudioStream:
    program = shutil.which("ffmpeg") or shutil.which("ffmpeg", path=os.pathsep.join(PACKAGE_MANAGER_FOLDERS))
    if program is None:
        raise PcgError(f"{path.name} is damaged, or needs FFmpeg (as M4A does). Install `ffmpeg`, or save it as WAV.")
    decoded = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "decoded.wav"
    source = ["-nostdin", "-protocol_whitelist", "file", "-f", container_name, "-i", f"file:{path}"]
    target = ["-map", "0:a:0", "-t", str(MAX_DURATION_S + 2), "-c:a", "pcm_s16le", str(decoded)]
    environment = dict(os.environ)
    if getattr(sys, "frozen", False):  # the system's FFmpeg must not load the libraries that we bundle
        environment["LD_LIBRARY_PATH"] = os.environ.get("LD_LIBRARY_PATH_ORIG", "")
    try:
        command = [program, *source, *target]
        flags = getattr(subprocess, "CREATE_NO_WINDOW", 0)  # or else Windows flashes a console
        subprocess.run(
            command, capture_output=True, check=True, timeout=FFMPEG_TIMEOUT_S, env=environment, creationflags=flags
        )
        return _open_with_libsndfile(decoded, stack)
    except (subprocess.SubprocessError, soundfile.LibsndfileError) as error:
        raise PcgError(f"{path.name} is damaged or incomplete, and FFmpeg cannot decode it.") from error
