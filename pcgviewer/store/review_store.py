"""Loading and saving one person's review of one recording, wherever it has got to."""

from contextlib import suppress
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.model.review import Review, SoundId
from pcgviewer.store.lineage import Version, latest, read_version
from pcgviewer.store.review_file import encode_review, read_review
from pcgviewer.store.review_headers import note_place, read_header
from pcgviewer.store.review_index import ReviewIndex, last_edited_first, review_follows
from pcgviewer.store.review_names import audio_name_and_key, review_path, reviewer_key
from pcgviewer.store.sounds import Sound
from pcgviewer.store.work_store import WorkStore, fallback_folder, free_name


class ReviewStore(WorkStore[Review]):
    """``sha256`` is the audio's checksum. A review of other audio is loaded only if there is none of this."""

    def __init__(self, audio: Path, reviewer: str, sha256: str = "", index: ReviewIndex | None = None) -> None:
        beside = review_path(audio, reviewer)
        super().__init__(beside, fallback_folder(audio.parent) / beside.name, read_review, encode_review)
        self._audio, self._key, self._sha256 = audio, reviewer_key(reviewer), sha256
        self._index = index
        self._checksums: set[str] = set()
        self.colleagues: list[Path] = []
        """After ``load``: the other reviewers' reviews of this recording."""

    @property
    def is_current(self) -> bool:
        """Whether nobody else has saved this review since it was loaded."""
        header = read_header(self.beside)
        return self._replaceable(self.beside) or (header is not None and header.audio_sha256 != self._sha256)

    def load(self) -> Review | None:
        review = super().load()
        self._checksums = _checksums(review) if review else set()
        return review

    def candidates(self) -> list[Path]:
        index, self._index = self._index or ReviewIndex(self._audio.parent), None  # a shared one is soon out of date
        found = index.candidates(self._audio, self._sha256)
        self.colleagues = [last_edited_first(paths)[0] for key, paths in sorted(found.items()) if key != self._key]
        # Those in the review's own two places are asked for by name too, since a folder may refuse to be listed.
        paths = found.get(self._key) or super().candidates()
        return last_edited_first(paths)

    def follows(self, later: Version, earlier: Version) -> bool:
        return review_follows(later, earlier)

    def save(self, work: Review) -> PcgError | None:
        self._checksums = _checksums(work)
        self._note_place()
        self._make_room()
        return super().save(work)

    def write_back(self) -> bool:
        if self.path and not self.rivals:
            self._note_place()
            if self.path != self.beside:
                self._make_room()
        return super().write_back()

    def offers(self, sound: SoundId) -> list[Path]:
        """This person's work on the same sound that is not part of the loaded review, the last edited first.

        It may be under a copy's name, in another folder, or of the same samples in another format. Takes a while.
        """
        own = [read_version(path) for path in (self.path, *self.rivals) if path]
        others = []
        for path in ReviewIndex(self._audio.parent).same_sound(sound):
            if (header := read_header(path)) and reviewer_key(header.reviewer) == self._key:
                others.append(read_version(path))
        known = {version.digest for version in own}
        return last_edited_first(v.path for v in latest([*own, *others], review_follows) if v.digest not in known)

    def take_over(self, path: Path) -> None:
        """Note that the work in another file has been taken in, so that it is not offered again."""
        self._inherit([*read_version(path).lineage, *self._history[-1:]])

    def owns(self, path: Path) -> bool:
        """One that bears the name of other audio stays, for that may be another copy of this sound."""
        if path in (self.beside, self.fallback):
            return True
        name = audio_name_and_key(path.name)[0]
        return super().owns(path) and not (name and self._is_twin(self._audio.with_name(name)))

    def _is_twin(self, other: Path) -> bool:
        with suppress(PcgError):
            return Sound(other).file_sha256 == self._sha256
        return False

    def _make_room(self) -> None:
        """After audio files have exchanged names, the review of another may lie here. Its checksum will find it."""
        for path in (self.beside, self.fallback):
            header = read_header(path)
            if header and not {header.audio_sha256, header.samples_sha256} & self._checksums:
                kept = free_name(path)
                # Noted by its own name, since a search by number would stop at an earlier one that has gone.
                for checksum in filter(None, (header.audio_sha256, header.samples_sha256)):
                    note_place(checksum, kept.absolute())
                with suppress(OSError):
                    path.rename(kept)

    def _note_place(self) -> None:
        """Before the review goes there, so that a kill between the two cannot leave it at a place unknown."""
        for checksum in self._checksums:
            note_place(checksum, self.beside.absolute())


def _checksums(review: Review) -> set[str]:
    return {review.sound.file_sha256, review.sound.samples_sha256} - {""}
