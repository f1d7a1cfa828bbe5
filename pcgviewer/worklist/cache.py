"""Results kept between runs. Losing the cache costs only time, so no fault in it is an error."""

import hashlib
import json
import os
import sqlite3
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs

from pcgviewer import __version__
from pcgviewer.io.signals.audio_file import WFDB_HEADER_SUFFIX
from pcgviewer.io.signals.file_kinds import SIGNAL_SUFFIXES
from pcgviewer.io.signals.wfdb_record import signal_files
from pcgviewer.methods.registry import Engine
from pcgviewer.model.marks import artefacts
from pcgviewer.model.recording import Site
from pcgviewer.model.review import Review
from pcgviewer.model.verdict import Verdict
from pcgviewer.store.signal_answers import noted
from pcgviewer.store.typed_json import decode, encode
from pcgviewer.worklist.entry import Result

MAX_ROWS = 400_000


def cache_path() -> Path:
    return platformdirs.user_cache_path("pcgviewer", appauthor=False) / "worklist-1.sqlite"


def file_key(path: Path) -> str | None:
    """Changes whenever the file does, or one that it names as a WFDB header. No sound is read."""
    stamp = _stamp(path)
    return _digest("file", *stamp, *_signal_stamps(path)) if stamp else None


def sound_key(path: Path, audio_sha256: str) -> str:
    """The checksum, unless it is of a WFDB header: two patients' headers can be the same to the byte."""
    stamps = _signal_stamps(path)
    return _digest(audio_sha256, stamps) if stamps else audio_sha256


def result_key(sound: str, site: Site | None, review: Review | None, engine: Engine) -> str:
    """Everything that a result depends on. A renamed or copied audio file keeps its result."""
    segments: object = engine.segmenter_version
    if review:
        own = review.segmentation
        arrays = own.boundaries_s, own.states, own.by_person, own.confidence
        segments = (
            [array.tobytes() for array in arrays],
            review.channel,
            review.cycle_choices,
            artefacts(review),
            review.r_peaks,
        )
    return _digest("result", __version__, sound, site, segments, engine.classifier_version)


class Cache:
    """For one thread. It holds digests of paths, so no patient's name or ID is copied out of their folder."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._database: sqlite3.Connection | None = None
        self._connect()

    def audio(self, key: str | None) -> tuple[str, float] | None:
        """The checksum and the duration of the file with this ``file_key``."""
        match self._get(key):
            case [str(sha256), float(duration_s)]:
                return sha256, duration_s
        return None

    def store_audio(self, key: str | None, sha256: str, duration_s: float) -> None:
        self._put(key, [sha256, float(duration_s)])

    def result(self, key: str) -> Result | None:
        match self._get(key):
            case [dict(verdict), float(segment_doubt)]:
                with suppress(ValueError):
                    return Result(decode(verdict, Verdict, "the verdict"), segment_doubt)
        return None

    def store_result(self, key: str, result: Result) -> None:
        verdict = {name: value for name, value in encode(result.verdict).items() if value not in (None, "")}
        self._put(key, [verdict, float(result.segment_doubt)])

    def close(self) -> None:
        if self._database:
            self._database.close()
        self._database = None

    def _connect(self) -> None:
        with suppress(OSError, sqlite3.Error):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._database = sqlite3.connect(self._path, timeout=1, isolation_level=None)
        self._run("PRAGMA synchronous = OFF")
        self._run("CREATE TABLE IF NOT EXISTS kept (key TEXT PRIMARY KEY, value TEXT)")
        self._run("DELETE FROM kept WHERE rowid <= (SELECT max(rowid) FROM kept) - ?", MAX_ROWS)

    def _get(self, key: str | None) -> Any:
        row = self._run("SELECT value FROM kept WHERE key = ?", key)
        with suppress(ValueError, TypeError):
            return json.loads(row[0])
        return None

    def _put(self, key: str | None, value: object) -> None:
        if key:
            self._run("INSERT OR REPLACE INTO kept VALUES (?, ?)", key, json.dumps(value, default=float))

    def _run(self, statement: str, *values: object) -> Any:
        try:
            return self._database.execute(statement, values).fetchone() if self._database else None
        except sqlite3.OperationalError:  # locked by another window, or the disk is full
            return None
        except sqlite3.Error:  # damaged: the next run starts a new one
            self.close()
            with suppress(OSError):
                self._path.unlink()
            return None


def _stamp(path: Path) -> tuple[object, ...]:
    try:
        status = path.stat()
    except OSError:
        return ()
    return os.fsencode(path), status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _signal_stamps(path: Path) -> list[object]:
    if path.suffix.lower() in SIGNAL_SUFFIXES:
        return [*filter(None, [noted(path)])]  # another rate or signal makes it another sound
    return list(map(_stamp, signal_files(path))) if path.suffix.lower() == WFDB_HEADER_SUFFIX else []


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]
