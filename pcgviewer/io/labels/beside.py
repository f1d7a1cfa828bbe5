"""Which label files and which recording belong together, by their names alone."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from pcgviewer.io.own_files import REVIEW_SUFFIX
from pcgviewer.io.suffixes import AUDIO_SUFFIXES, WFDB_HEADER_SUFFIX

_CINC_ENDINGS = ("_StateAns.mat", "_StateAns0.mat")
_ENDINGS = (".tsv", *_CINC_ENDINGS, ".TextGrid", ".txt", ".csv", ".eaf", ".svl", ".json", ".atr", ".ann")
# Uncompressed first: it is the likelier original.
_RECORDING_SUFFIXES = (".wav", ".flac", *sorted(AUDIO_SUFFIXES), WFDB_HEADER_SUFFIX)


def label_files_beside(audio: Path) -> list[Path]:
    """An EDF+ record may hold its own labels, so it comes first in its own list."""
    own = [audio] if audio.suffix.lower() == ".edf" else []
    return own + [path for path in _present(audio.parent, label_names(audio)) if path.name != audio.name]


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
    elif labels.suffix.lower() == ".edf":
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
