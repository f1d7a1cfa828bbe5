"""Finding and reading recordings."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.foreign_formats import foreign_format
from pcgviewer.io.own_files import own_format
from pcgviewer.io.questions import WhichRate
from pcgviewer.io.reading import reading
from pcgviewer.io.signals.audio_stream import MAX_FILE_BYTES, open_audio
from pcgviewer.io.signals.circor_patient import read_patient
from pcgviewer.io.signals.file_kinds import ARRAY_KINDS, kind_of
from pcgviewer.io.signals.held_sound import check_duration, read_stream
from pcgviewer.io.suffixes import AUDIO_SUFFIXES, SIGNAL_SUFFIXES, WFDB_HEADER_SUFFIX
from pcgviewer.model.recording import Recording
from pcgviewer.model.types import Progress, no_progress

_SYSTEM_FOLDERS = ("__MACOSX", "lost+found", "System Volume Information", "$RECYCLE.BIN")
_SYSTEM_FILES = ("thumbs.db", "desktop.ini")
# Tables that are read for the patients and labels of the recordings beside them.
_SET_TABLES = (
    *("labels.csv", "training_data.csv", "intervals.csv", "marks.csv", "findings.csv", "reviews.csv", "agreement.csv"),
    *("annotator_labels.csv", "annotator_intervals.csv", "annotator_marks.csv", "README.md", "SHA256SUMS"),
)
_COMPANION_SUFFIXES = {*SIGNAL_SUFFIXES, ".hea", ".json", ".textgrid", ".eaf", ".svl", ".atr", ".ann", ".srt", ".vtt"}
_NAMES_LISTED = 5


@dataclass
class Search:
    """``others`` are no recordings, and share no recording's name as its labels would. ``without_rate`` may be some."""

    recordings: list[Path] = field(default_factory=list)
    without_rate: list[Path] = field(default_factory=list)
    others: list[Path] = field(default_factory=list)

    def notes(self, how_to_give_a_rate: str = "") -> list[str]:
        """A sentence on each kind of file that was passed over."""
        notes = []
        if self.without_rate:
            passed = f"Passed over for want of a sample rate: {_listed(self.without_rate)}."
            notes.append(f"{passed} {how_to_give_a_rate}".strip())
        foreign = {path.suffix.lower(): advice for path in reversed(self.others) if (advice := foreign_format(path))}
        notes += sorted(foreign.values())
        if others := [path for path in self.others if path.suffix.lower() not in foreign]:
            notes.append(f"Passed over, as no recording: {_listed(others)}.")
        return notes


def search(paths: Iterable[Path], *, rate_given: bool = False) -> Search:
    """Each file as given, and the recordings under each folder in order of name. Hidden files are passed over.

    A folder that cannot be listed stands for itself, and fails with the cause when it is read.
    """
    found = Search()
    for path in paths:
        if os.path.isdir(path):  # noqa: PTH112 (never raises)
            for folder, names in walk_visible(path, found.recordings.append):
                _search_folder(folder, names, rate_given, found)
        elif path.suffix.lower() == ".txt":
            found.recordings += _recordings_of_patient(path)
        else:
            found.recordings.append(path)
    taken = dict.fromkeys(found.recordings)
    return Search(list(taken), *([p for p in rest if p not in taken] for rest in (found.without_rate, found.others)))


def find_recordings(paths: Iterable[Path]) -> list[Path]:
    return search(paths).recordings


def recordings_among(folder: Path, names: Sequence[str]) -> list[Path]:
    """As ``recording_names``, and also the files that only their content shows to be recordings."""
    found = Search()
    _search_folder(folder, names, False, found)
    return found.recordings


def _search_folder(folder: Path, names: Sequence[str], rate_given: bool, found: Search) -> None:
    taken = set(recording_names(names))
    headers = {stem for stem, suffix in map(_split, names) if suffix == WFDB_HEADER_SUFFIX}
    rest = [name for name in names if name not in taken and name[0] != "." and name.lower() not in _SYSTEM_FILES]
    without_rate = set()
    for name in rest:
        stem, suffix = _split(name)
        # DICOM files often have no extension, or end in a number.
        if (suffix in SIGNAL_SUFFIXES or not suffix[1:].strip("0123456789")) and stem not in headers:
            from pcgviewer.io.signals.signal_file import holds_signal

            try:
                if holds_signal(folder / name):
                    taken.add(name)
            except WhichRate:
                if name not in _SET_TABLES:  # a set's times are columns of numbers too
                    without_rate.add(name)
    stems = {_split(name)[0] for name in taken}
    for name in names:
        # Beside a recording of its name, a column of numbers is more likely something worked out from that.
        if name in taken or (rate_given and name in without_rate and _split(name)[0] not in stems):
            found.recordings.append(folder / name)
        elif name in without_rate:
            found.without_rate.append(folder / name)
    passed = (name for name in rest if name not in taken and name not in without_rate)
    owners = {part for name in taken for part in (name.partition(".")[0], name.partition("_")[0])}
    others = (folder / name for name in passed if name not in _SET_TABLES and not _accompanies(name, owners))
    found.others += [path for path in others if not own_format(path)]


def _accompanies(name: str, owners: set[str]) -> bool:
    """Whether it is labels, a review, part of a record or a patient file, and bears a recording's name."""
    first = name.partition(".")[0]
    return _split(name)[1] in _COMPANION_SUFFIXES and (first in owners or first.rpartition("_")[0] in owners)


def _split(name: str) -> tuple[str, str]:
    stem, dot, suffix = name.rpartition(".")
    return (stem, dot + suffix.lower()) if stem else (name, "")


def _listed(paths: Sequence[Path]) -> str:
    more = f" and {len(paths) - _NAMES_LISTED:,} more" if len(paths) > _NAMES_LISTED else ""
    return ", ".join(path.name for path in paths[:_NAMES_LISTED]) + more


def _recordings_of_patient(path: Path) -> list[Path]:
    """Those that a CirCor patient file lists. Any other text file stands for itself."""
    with suppress(PcgError):
        return [recording.path for recording in read_patient(path).recordings] or [path]
    return [path]


def walk_visible(folder: Path, unlisted: Callable[[Path], object]) -> Iterator[tuple[Path, list[str]]]:
    """Each folder and its files' names in order. Hidden folders and those of the system are passed over."""
    for parent, folders, names in os.walk(folder, onerror=lambda error: unlisted(Path(error.filename))):
        folders[:] = sorted(name for name in folders if not name.startswith(".") and name not in _SYSTEM_FOLDERS)
        yield Path(parent), sorted(names)


def recording_names(names: Iterable[str]) -> list[str]:
    """Those of one folder's files that are recordings by name. A WFDB header gives way to an audio file of its name."""
    suffixed = [(name, *_split(name)) for name in names if not name.startswith(".")]
    with_audio = {stem for _, stem, suffix in suffixed if suffix in AUDIO_SUFFIXES}
    return [
        name
        for name, stem, suffix in suffixed
        if suffix in AUDIO_SUFFIXES or (suffix == WFDB_HEADER_SUFFIX and stem not in with_audio)
    ]


def read_recording(
    path: str | os.PathLike[str],
    channel: int | None = None,
    progress: Progress = no_progress,
    *,
    rate_hz: float | None = None,
) -> Recording:
    """Read one channel (counted from 0) of a recording: by default the one that holds the heart.

    ``rate_hz`` is for a file that states no rate. Raises a ``Question`` where the file is ambiguous, and otherwise
    ``PcgError`` with the cause if it cannot be read, or is over 2 hours or 2 GiB.
    """
    path = Path(path)
    with reading(path, MAX_FILE_BYTES):
        kind = kind_of(path)
        if path.suffix.lower() == ".dat" and kind in ("text", "raw") and (header := path.with_suffix(".hea")).exists():
            raise PcgError(f"{path.name} holds the samples of a WFDB record. Open its header, {header.name}.")
        if kind == "wfdb":
            from pcgviewer.io.signals.wfdb_record import read_wfdb_record

            return read_wfdb_record(path, channel, progress)
        if kind == "edf":
            from pcgviewer.io.signals.edf_record import read_edf_record

            return read_edf_record(path, channel, progress)
        if kind == "dicom":
            from pcgviewer.io.signals.dicom_record import read_dicom_record

            return read_dicom_record(path, channel, progress)
        if kind in ARRAY_KINDS:
            from pcgviewer.io.signals.signal_file import open_arrays

            return open_arrays(path, kind, progress).read(channel, rate_hz, progress)
        with open_audio(path) as stream:
            recording = read_stream(path, stream, channel, progress)
        if path.with_suffix(WFDB_HEADER_SUFFIX).exists():
            from pcgviewer.io.signals.wfdb_record import ecg_beside

            return replace(recording, ecg=ecg_beside(path))
        return recording


def probe_duration_s(path: Path, channel: int | None = None, rate_hz: float | None = None) -> float:
    """A recording's length, from its header where that gives one."""
    with reading(path, MAX_FILE_BYTES):
        if kind_of(path) == "audio":
            with open_audio(path) as stream:
                if stream.duration_s:
                    check_duration(path, stream.duration_s)
                    return stream.duration_s
    return read_recording(path, channel, rate_hz=rate_hz).duration_s
