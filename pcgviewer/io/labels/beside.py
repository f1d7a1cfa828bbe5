"""Which label files and which recording belong together, by their names."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from pcgviewer.io.labels.subtitles import SUBTITLE_SUFFIXES
from pcgviewer.io.labels.wav_markers import has_markers
from pcgviewer.io.own_files import REVIEW_SUFFIX
from pcgviewer.io.suffixes import AUDIO_SUFFIXES, WFDB_HEADER_SUFFIX, WORKBOOK_SUFFIXES

# Recordings that can hold their own labels.
ARRAY_SUFFIXES = (".mat", ".npz", ".npy")
EDF_SUFFIXES = (".edf", ".bdf")
WAV_SUFFIXES = (".wav", ".wave", ".bwf", ".rf64")

_CINC_ENDINGS = ("_StateAns.mat", "_StateAns0.mat")
_ENDINGS = (
    *(".tsv", *_CINC_ENDINGS, ".TextGrid", ".txt", ".csv", ".eaf", ".svl", ".json", ".atr", ".ann"),
    *(*SUBTITLE_SUFFIXES, *WORKBOOK_SUFFIXES, *ARRAY_SUFFIXES, ".wav"),
)
# Uncompressed first: it is the likelier original.
_RECORDING_SUFFIXES = (".wav", ".flac", *sorted(AUDIO_SUFFIXES), WFDB_HEADER_SUFFIX)


def label_files_beside(audio: Path) -> list[Path]:
    """A recording that may hold its own labels is in its own list: an EDF+ record first, and any other last."""
    suffix = audio.suffix.lower()
    files = [path for path in _present(audio.parent, label_names(audio)) if path.name.lower() != audio.name.lower()]
    files += [audio] if suffix in (*ARRAY_SUFFIXES, *WAV_SUFFIXES) else []
    return [audio] * (suffix in EDF_SUFFIXES) + [path for path in files if may_hold_labels(path)]


def may_hold_labels(path: Path) -> bool:
    """Most WAV files have no markers, which is quickly seen."""
    return path.suffix.lower() not in WAV_SUFFIXES or has_markers(path)


def label_names(audio: Path) -> list[str]:
    """The names that a recording's label file may have, the likeliest first."""
    return [start + end for end in _ENDINGS for start in (audio.stem, f"{audio.stem}_labels", audio.name)]


def labelled_stem(labels: Path) -> str:
    """The stem of a label file, without what its format adds to the recording's."""
    name = labels.name
    return next((name.removesuffix(end) for end in (*_CINC_ENDINGS, REVIEW_SUFFIX) if name.endswith(end)), labels.stem)


def recording_beside(labels: Path) -> Path | None:
    name = labels.name
    if name.endswith(REVIEW_SUFFIX):
        wanted = [name.removesuffix(REVIEW_SUFFIX).rpartition(".")[0]]
    elif labels.suffix.lower() in (*EDF_SUFFIXES, *WAV_SUFFIXES):
        wanted = [name]
    else:
        stem = labelled_stem(labels)
        wanted = [start + suffix for start in (stem, stem.removesuffix("_labels")) for suffix in _RECORDING_SUFFIXES]
        wanted += [stem] if Path(stem).suffix.lower() in AUDIO_SUFFIXES else []
    return next(iter(_present(labels.parent, wanted)), None)


def _present(folder: Path, names: Iterable[str]) -> list[Path]:
    """Each name as it is, or with its extension in one case. Listing a large folder for each recording is too slow."""
    found = []
    for name in dict.fromkeys(names):
        stem, dot, extension = name.rpartition(".")
        spellings = (folder / (stem + dot + each) for each in (extension, extension.upper(), extension.lower()))
        with suppress(StopIteration):
            found.append(next(filter(os.path.isfile, spellings)))
    return found
