"""The saved reviews of many recordings, found with one listing of each folder."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.model.review import Review
from pcgviewer.store.review_file import audio_sha256, read_review
from pcgviewer.store.review_index import ReviewIndex
from pcgviewer.store.review_names import reviewer_key


class SavedReviews:
    def __init__(self) -> None:
        self._folders: dict[Path, ReviewIndex] = {}
        self._checksums: dict[Path, str] = {}

    def files(self, audio: Path) -> dict[str, Path]:
        """By ``reviewer_key``."""
        return self._index(audio).files(audio)

    def read(self, audio: Path, reviewer: str) -> Review | None:
        """Two by one person that have diverged are refused, for only that person can say which stands."""
        path = self._index(audio).file(audio, reviewer_key(reviewer))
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

    def _index(self, audio: Path) -> ReviewIndex:
        if audio.parent not in self._folders:
            self._folders[audio.parent] = ReviewIndex(audio.parent, thorough=True)
        return self._folders[audio.parent]
