"""What takes long to work out, kept between runs. Losing it costs only time, so no fault in it is an error."""

import hashlib
import json
import sqlite3
import threading
import weakref
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import platformdirs

MAX_ROWS = 400_000
# Raise it when a file is read or judged differently with no new version of the program or of a model.
READERS_VERSION = 2


def cache_path() -> Path:
    return platformdirs.user_cache_path("pcgviewer", appauthor=False) / "worklist-1.sqlite"


def cache_key(*parts: object) -> str:
    """Return a digest, so that no patient's name or ID is copied out of their folder."""
    return hashlib.sha256(repr((READERS_VERSION, parts)).encode()).hexdigest()[:32]


def cached(key: str) -> Any:
    """Return the JSON value that was kept under the key, or ``None``."""
    row = _database(cache_path()).run("SELECT value FROM kept WHERE key = ?", key)
    with suppress(ValueError, TypeError):
        return json.loads(row[0])
    return None


def keep(key: str, value: object) -> None:
    _database(cache_path()).run("INSERT OR REPLACE INTO kept VALUES (?, ?)", key, json.dumps(value, default=float))


class _Database:
    def __init__(self, path: Path) -> None:
        self._path, self._lock = path, threading.Lock()
        self._connection: sqlite3.Connection | None = None
        with suppress(OSError, sqlite3.Error):
            path.parent.mkdir(parents=True, exist_ok=True)
            self._connection = sqlite3.connect(path, timeout=1, isolation_level=None, check_same_thread=False)
            weakref.finalize(self, self._connection.close)
        self.run("PRAGMA synchronous = OFF")
        self.run("PRAGMA journal_mode = TRUNCATE")
        self.run("CREATE TABLE IF NOT EXISTS kept (key TEXT PRIMARY KEY, value TEXT)")
        self.run("DELETE FROM kept WHERE rowid <= (SELECT max(rowid) FROM kept) - ?", MAX_ROWS)

    def run(self, statement: str, *values: object) -> Any:
        with self._lock:
            if self._connection is None:
                return None
            try:
                return self._connection.execute(statement, values).fetchone()
            except sqlite3.OperationalError:  # locked by another window, or the disk is full
                return None
            except sqlite3.Error:  # damaged: the next run starts a new one
                self._connection.close()
                self._connection = None
                with suppress(OSError):
                    self._path.unlink()
                return None


_database = lru_cache(maxsize=1)(_Database)
