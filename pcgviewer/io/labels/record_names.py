"""Files with the labels of several recordings: which of them belong to this one."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from pathlib import Path
from urllib.parse import unquote

from pcgviewer.io.labels.content import ReadOptions, WhichRecord
from pcgviewer.io.labels.rows import Faults
from pcgviewer.io.labels.words import listed, quoted
from pcgviewer.io.suffixes import RECORDING_SUFFIXES

# Label Studio puts this before the name of a file that is uploaded.
_UPLOAD_PREFIX = re.compile(r"^[0-9a-f]{8}-")
_LONGEST_NAME = 1000
_SUFFIXES = RECORDING_SUFFIXES | {".eaf", ".textgrid", ".svl"}


def is_file_name(text: str) -> bool:
    return _suffix(_parts(text)[-1]) in _SUFFIXES


def record_stem(text: str) -> str:
    """The stem of the file that a name, a path or an address stands for."""
    return _without_suffix(_UPLOAD_PREFIX.sub("", _parts(text)[-1]) if "upload/" in text else _parts(text)[-1])


def names_for(recording: str | Path, names: Iterable[str]) -> list[str]:
    """Those that stand for a recording. Of several with its stem, those that share most of its path."""
    names = list(names)
    if str(recording) in names:
        return [str(recording)]
    own = [part.casefold() for part in _parts(str(recording))]
    stem = _without_suffix(own[-1])

    def agreement(name: str) -> tuple[int, bool, bool] | None:
        parts = [part.casefold() for part in _parts(name)]
        theirs = _without_suffix(parts[-1])
        if stem not in (theirs, _UPLOAD_PREFIX.sub("", theirs)):
            return None
        folders = [a == b for a, b in zip(parts[-2::-1], own[-2::-1], strict=False)]
        return [*folders, False].index(False), stem == theirs, parts[-1] == own[-1]

    scored = {name: score for name in names if (score := agreement(name))}
    return [name for name, score in scored.items() if score == max(scored.values())]


def wanted_record(options: ReadOptions, file_name: str) -> str | Path:
    """The one that was asked for, or else the one that the recording or the label file is named for."""
    path = options.recording.path if options.recording else None
    return options.record or (path and path.absolute()) or Path(file_name).stem.removesuffix("_labels")


def choose_record(names: Iterable[str], options: ReadOptions, faults: Faults) -> str:
    names = list(dict.fromkeys(names))
    path = options.recording.path if options.recording else None
    if len(found := names_for(wanted_record(options, faults.name), names)) == 1:
        return found[0]
    if len(names) == 1 and not options.record:
        if path and is_file_name(names[0]):
            faults.note(f"{faults.name} holds the labels of {quoted(_parts(names[0])[-1])}, and this is {path.name}.")
        return names[0]
    asked = options.record or (path and path.name)
    lacking = f" None is named {quoted(asked)}." if asked and not found else ""
    choices = found or names
    held = f"{len(names):,} recordings" if len(names) > 1 else "one recording"
    raise WhichRecord(f"{faults.name} holds the labels of {held}: {listed(choices)}.{lacking}", tuple(choices))


def unique_stems(paths: Sequence[Path]) -> Iterator[str]:
    """A repeated stem becomes ``STEM~2``. Case does not tell stems apart, since many disks ignore it."""
    reserved = {path.stem.casefold() for path in paths}
    seen: set[str] = set()
    for path in paths:
        stem = path.stem
        if stem.casefold() in seen:
            stem = next(name for n in count(2) if (name := f"{path.stem}~{n}").casefold() not in reserved)
        reserved.add(stem.casefold())
        seen.add(stem.casefold())
        yield stem


def _parts(text: str) -> list[str]:
    text = text[-_LONGEST_NAME:].strip()
    if "://" in text or text.startswith("/data/"):
        text = unquote(text.partition("?d=")[2].partition("&")[0] or text.partition("?")[0])
    return re.split(r"[/\\]", text)


def _suffix(name: str) -> str:
    stem, dot, suffix = name.rpartition(".")
    return dot + suffix.lower() if stem else ""


def _without_suffix(name: str) -> str:
    return name.rpartition(".")[0] if _suffix(name) in _SUFFIXES else name
