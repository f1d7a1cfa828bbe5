"""Which sound a review file is of, found without reading all of it, and where the reviews of a sound were last seen."""

import json
import os
import re
from contextlib import suppress
from dataclasses import astuple
from functools import lru_cache
from itertools import count, takewhile
from pathlib import Path
from typing import NamedTuple

from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import write_atomically
from pcgviewer.io.file_identity import change_stamp
from pcgviewer.io.reading import read_bytes, reading
from pcgviewer.model.review import SoundId
from pcgviewer.store.review_file import read_review
from pcgviewer.store.work_store import data_folder, fitting_name

_HEAD_BYTES = 4096
_MAX_PLACES = 20
_VERSION = re.compile(rb'"format_version": ([0-9]{1,9})')
_CHECKSUM = re.compile(rb'"audio_sha256": "([0-9a-f]{64})"')
_TEXT = rb'("(?:[^"\\]|\\.)*")'
_REVIEWER = re.compile(rb'\n "reviewer": ' + _TEXT)
_AUDIO = re.compile(
    rb'"audio": (?:null|\{"name": ' + _TEXT + rb', "size_bytes": ([0-9]{1,20}), "samples_sha256": "([0-9a-f]{64})")'
)


class Header(NamedTuple):
    """A review of format 1 knows only the first three."""

    version: int
    reviewer: str
    audio_sha256: str
    audio_name: str = ""
    size_bytes: int | None = None
    samples_sha256: str = ""

    @property
    def sound(self) -> SoundId:
        return SoundId(self.audio_sha256, self.samples_sha256)


def read_header(path: Path) -> Header | None:
    """``None`` if the file is no review."""
    try:
        status = path.stat()
    except OSError:
        return None
    return _header(path, (status.st_ino, *change_stamp(path, status)))


@lru_cache(maxsize=50_000)
def _header(path: Path, stamp: object) -> Header | None:
    with suppress(PcgError, ValueError, OSError):
        with reading(path), path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
        who, checksum, audio, version = (each.search(head) for each in (_REVIEWER, _CHECKSUM, _AUDIO, _VERSION))
        number = int(version[1]) if version else 0
        if number and who and checksum and audio and audio[1]:
            return Header(
                number, json.loads(who[1]), checksum[1].decode(), json.loads(audio[1]), int(audio[2]), audio[3].decode()
            )
        if number and who and checksum and (audio or number == 1):
            return Header(number, json.loads(who[1]), checksum[1].decode())
        review = read_review(path)  # an editor has laid it out anew
        number = json.loads(path.read_bytes())["format_version"]
        return Header(number, review.reviewer, review.audio_sha256, *(astuple(review.audio) if review.audio else ()))
    return None


def places_of(checksum: str) -> list[Path]:
    """The files in which this user has saved a review of a sound, also if they or their folder were renamed since."""
    found: list[Path] = []
    for place in _noted_places(checksum):
        for folder in [place.parent] if os.path.lexists(place.parent) else _siblings(place.parent):
            kept = (folder / fitting_name(place.name, f".kept-{number}") for number in count(1))
            found += [*filter(os.path.lexists, [folder / place.name]), *takewhile(os.path.lexists, kept)]
    return list(dict.fromkeys(found))


def note_place(checksum: str, review_path: Path) -> None:
    """It only helps to find a review whose audio has moved away, so a failure is no error."""
    known = _noted_places(checksum)
    if review_path not in known:
        with suppress(PcgError, OSError):
            _places_file(checksum).parent.mkdir(parents=True, exist_ok=True)
            places = [*known, review_path][-_MAX_PLACES:]
            write_atomically(_places_file(checksum), json.dumps(list(map(str, places))).encode(), spare=False)


def _noted_places(checksum: str) -> list[Path]:
    with suppress(PcgError, ValueError, TypeError, RecursionError):
        return list(map(Path, json.loads(read_bytes(_places_file(checksum), 2**20))))
    return []


def _siblings(folder: Path) -> list[Path]:
    with suppress(OSError), os.scandir(folder.parent) as entries:
        return [Path(entry.path) for entry in entries if entry.is_dir()]
    return []


def _places_file(checksum: str) -> Path:
    return data_folder("places") / f"{re.sub('[^0-9a-f]', '', checksum)[:32]}.json"
