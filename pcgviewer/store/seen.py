"""Of which recordings a reviewer has been shown the verdict, or a colleague's work. That cannot be taken back."""

from contextlib import suppress
from typing import Literal

import platformdirs

from pcgviewer.store.review_names import reviewer_key

_DIGEST_LENGTH = 16


class Seen:
    """Recordings by their checksum, one to a line in the user's data folder. Looking writes no review file."""

    def __init__(self, reviewer: str, what: Literal["verdicts", "opinions"] = "verdicts") -> None:
        folder = platformdirs.user_data_path("pcgviewer", appauthor=False) / f"seen-{what}"
        self._path = folder / f"{reviewer_key(reviewer)}.txt"
        self._seen: set[str] = set()
        with suppress(OSError):
            self._seen.update(self._path.read_text(encoding="ascii", errors="replace").split())

    def __contains__(self, audio_sha256: str) -> bool:
        return audio_sha256[:_DIGEST_LENGTH] in self._seen

    def add(self, audio_sha256: str) -> None:
        if not audio_sha256 or audio_sha256 in self:
            return
        self._seen.add(audio_sha256[:_DIGEST_LENGTH])
        with suppress(OSError):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a", encoding="ascii") as file:
                file.write(f"{audio_sha256[:_DIGEST_LENGTH]}\n")
