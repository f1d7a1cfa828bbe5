"""Finding and reading recordings."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.audio_stream import MAX_FILE_BYTES, open_audio
from pcgviewer.io.circor_patient import read_patient
from pcgviewer.io.held_sound import check_duration, read_stream
from pcgviewer.io.reading import reading
from pcgviewer.model.recording import Recording
from pcgviewer.model.types import Progress, no_progress

AUDIO_SUFFIXES = frozenset(
    {".wav", ".wave", ".w64", ".rf64", ".flac", ".aif", ".aiff", ".aifc", ".caf", ".mp3", ".ogg", ".oga", ".opus"}
    | {".m4a", ".aac", ".webm", ".wma", ".amr", ".3gp", ".edf"}
)
WFDB_HEADER_SUFFIX = ".hea"
_SYSTEM_FOLDERS = ("__MACOSX", "lost+found", "System Volume Information", "$RECYCLE.BIN")


def find_recordings(paths: Iterable[Path]) -> list[Path]:
    """Each file as given, and the recordings under each folder in order of name. Hidden files are passed over.

    A folder that cannot be listed stands for itself, and fails with the cause when it is read.
    """
    found: list[Path] = []
    for path in paths:
        if os.path.isdir(path):  # noqa: PTH112 (never raises)
            for folder, names in walk_visible(path, found.append):
                found += (folder / name for name in recording_names(names))
        elif path.suffix.lower() == ".txt":
            found += _recordings_of_patient(path)
        else:
            found.append(path)
    return list(dict.fromkeys(found))


def _recordings_of_patient(path: Path) -> list[Path]:
    """Those that a CirCor patient file lists. Any other text file stands for itself, and fails when it is read."""
    with suppress(PcgError):
        return [recording.path for recording in read_patient(path).recordings] or [path]
    return [path]


def walk_visible(folder: Path, unlisted: Callable[[Path], object]) -> Iterator[tuple[Path, list[str]]]:
    """Each folder and its files' names in order. Hidden folders and those of the system are passed over."""
    for parent, folders, names in os.walk(folder, onerror=lambda error: unlisted(Path(error.filename))):
        folders[:] = sorted(name for name in folders if not name.startswith(".") and name not in _SYSTEM_FOLDERS)
        yield Path(parent), sorted(names)


def recording_names(names: Iterable[str]) -> list[str]:
    """Those of one folder's files that are recordings. A WFDB header gives way to an audio file of its name."""
    files = [(name, *name.rpartition(".")[::2]) for name in names if not name.startswith(".")]
    suffixed = [(name, stem, f".{suffix.lower()}") for name, stem, suffix in files if stem]
    with_audio = {stem for _, stem, suffix in suffixed if suffix in AUDIO_SUFFIXES}
    return [
        name
        for name, stem, suffix in suffixed
        if suffix in AUDIO_SUFFIXES or (suffix == WFDB_HEADER_SUFFIX and stem not in with_audio)
    ]


def read_recording(
    path: str | os.PathLike[str], channel: int | None = None, progress: Progress = no_progress
) -> Recording:
    """Read one channel (counted from 0) of a recording: by default the one that holds the heart.

    Raises ``PcgError`` with the cause if the file cannot be read, or is over 2 hours or 2 GiB.
    """
    path = Path(path)
    with reading(path, MAX_FILE_BYTES):
        if path.suffix.lower() == WFDB_HEADER_SUFFIX:
            from pcgviewer.io.wfdb_record import read_wfdb_record

            return read_wfdb_record(path, channel, progress)
        if path.suffix.lower() == ".edf":
            from pcgviewer.io.edf_record import read_edf_record

            return read_edf_record(path, channel, progress)
        with open_audio(path) as stream:
            return read_stream(path, stream, channel, progress)


def probe_duration_s(path: Path) -> float:
    """A recording's length, from its header where that gives one."""
    if path.suffix.lower() not in (WFDB_HEADER_SUFFIX, ".edf"):
        with reading(path, MAX_FILE_BYTES), open_audio(path) as stream:
            if stream.duration_s:
                check_duration(path, stream.duration_s)
                return stream.duration_s
    return read_recording(path).duration_s
