"""The saved reviews of many recordings, found with one listing of each folder."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.review_file import audio_sha256, read_review
from pcgviewer.io.review_store import index_reviews, reviewer_key
from pcgviewer.model.review import Review


class SavedReviews:
    def __init__(self) -> None:
        self._folders: dict[Path, dict[str, dict[str, Path]]] = {}
        self._checksums: dict[Path, str] = {}

    def files(self, audio: Path) -> dict[str, Path]:
        """By ``reviewer_key``."""
        if audio.parent not in self._folders:
            self._folders[audio.parent] = index_reviews(audio.parent)
        return self._folders[audio.parent].get(audio.name, {})

    def read(self, audio: Path, reviewer: str) -> Review | None:
        path = self.files(audio).get(reviewer_key(reviewer))
        return self.read_file(audio, path) if path else None

    def finished(self, audio: Path, reviewer: str, signed_off_only: bool) -> Review | None:
        review = self.read(audio, reviewer)
        return review if review and (review.status == "signed off" or not signed_off_only) else None

    def read_file(self, audio: Path, path: Path) -> Review:
        """A review of other sound than the file now holds is refused."""
        review = read_review(path)
        if audio not in self._checksums:
            self._checksums[audio] = audio_sha256(audio)
        if review.audio_sha256 != self._checksums[audio]:
            raise PcgError(f"{audio.name} has changed since {review.reviewer} reviewed it.")
        return review

    def reviewers(self, recordings: Iterable[Path]) -> dict[str, int]:
        """Each reviewer's name and number of reviews, the busiest first."""
        found = [item for audio in recordings for item in self.files(audio).items()]
        names: dict[str, str] = {}
        for key, path in found:
            with suppress(PcgError):
                names[key] = names.get(key) or read_review(path).reviewer
        return {names[key]: count for key, count in Counter(key for key, _ in found).most_common() if key in names}
