"""Which of two copies of a person's work is the later, by what they say of themselves. File times are never asked.

Each save lists, in the JSON member ``history``, the digests of the files that it was made from.
"""

import hashlib
import json
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.reading import read_bytes

HISTORY_MEMBER = "history"
MAX_FILE_BYTES = 32 * 2**20
# A copy that is more saves behind than this looks as if it had diverged, and so is asked about.
MAX_HISTORY = 10_000


@dataclass(frozen=True)
class Version:
    """``history`` is ``None`` if the file has none. ``digest`` is empty if it cannot be read at all."""

    path: Path
    digest: str
    history: tuple[str, ...] | None = None

    @property
    def lineage(self) -> tuple[str, ...]:
        return *(self.history or ()), self.digest

    def follows(self, other: "Version") -> bool:
        return other.digest in (self.history or ())


def content_digest(content: bytes) -> str:
    """The same whichever line ends the file was given on its travels."""
    return hashlib.sha256(content.replace(b"\r", b"")).hexdigest()[:12]


def file_digest(path: Path) -> str:
    with suppress(PcgError):
        return content_digest(read_bytes(path, MAX_FILE_BYTES))
    return ""


def read_version(path: Path) -> Version:
    try:
        content = read_bytes(path, MAX_FILE_BYTES)
    except PcgError:
        return Version(path, "")
    with suppress(ValueError, RecursionError):
        stored = json.loads(content)
        if isinstance(stored, dict) and isinstance(history := stored.get(HISTORY_MEMBER), list):
            return Version(path, content_digest(content), tuple(each for each in history if each and type(each) is str))
    return Version(path, content_digest(content))


def latest(versions: Iterable[Version], follows: Callable[[Version, Version], bool] = Version.follows) -> list[Version]:
    """Those that no other was made from, in the order given and each content once. More than one have diverged."""
    kept: list[Version] = []
    for version in versions:
        if not any((version.digest and version.digest == other.digest) or follows(other, version) for other in kept):
            kept = [*(other for other in kept if not follows(version, other)), version]
    return kept
