"""Learning of one entry from its review file, the cache and, if it is given one, a worker."""

from dataclasses import replace
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.methods.given import engine_for_files
from pcgviewer.methods.registry import Engine, EngineChoice
from pcgviewer.model.review import Review
from pcgviewer.store.cases import with_review
from pcgviewer.store.review_file import audio_sha256
from pcgviewer.store.review_index import DivergedReviews, ReviewIndex
from pcgviewer.store.review_names import reviewer_key
from pcgviewer.store.signal_answers import duration_as_answered_s
from pcgviewer.worklist.cache import Cache, file_key, result_key, sound_key
from pcgviewer.worklist.entry import Entry, Result
from pcgviewer.worklist.worker import Worker, WorkerError


class Surveyor:
    def __init__(self, reviewer: str, methods: EngineChoice) -> None:
        self.changed: set[Path] = set()
        """Recordings that may have gained a review since their folder was listed."""
        self._reviewer_key, self._methods = reviewer_key(reviewer), methods
        self._engine: Engine | PcgError | None = None
        self._reviews: dict[str, ReviewIndex] = {}

    def read(self, path: Path, cache: Cache, worker: Worker | None) -> Entry:
        entry = Entry.named(path)
        reviews = self._index(entry)
        try:
            key = file_key(path)
            sha256, duration_s = cache.audio(key) or ("", duration_as_answered_s(path))
            entry = replace(entry, duration_s=duration_s)
            if not sha256 and (worker or path in self.changed or self._reviewer_key in reviews.candidates(path)):
                sha256 = audio_sha256(path)
                cache.store_audio(key, sha256, duration_s)
            entry = replace(entry, audio_sha256=sha256)
            try:
                entry, review = with_review(entry, reviews.file(path, self._reviewer_key, sha256) if sha256 else None)
            except DivergedReviews as error:
                entry, review = replace(entry, review_error=str(error)), None
            return replace(entry, result=self._result(entry, review, sha256, cache, worker)) if sha256 else entry
        except WorkerError:
            raise
        except PcgError as error:
            return replace(entry, error=str(error))

    def _index(self, entry: Entry) -> ReviewIndex:
        if entry.path in self.changed or entry.folder not in self._reviews:
            self._reviews[entry.folder] = ReviewIndex(entry.path.parent)
        return self._reviews[entry.folder]

    def _result(
        self, entry: Entry, review: Review | None, sha256: str, cache: Cache, worker: Worker | None
    ) -> Result | None:
        if self._engine is None:
            try:
                self._engine = engine_for_files(self._methods)
            except PcgError as error:
                self._engine = error
        if isinstance(self._engine, PcgError):
            if worker:
                raise WorkerError(str(self._engine))
            return None
        if review and review.machine_verdict and review.classifier == self._engine.classifier_version:
            return Result.of(review.machine_verdict, review.segmentation)
        # Proposals go by the recording's name, so a copy under another name may have others.
        named = str(entry.path) if self._methods.proposals and not review else ""
        key = result_key(sound_key(entry.path, sha256) + named, entry.site, review, self._engine)
        result = cache.result(key)
        if worker and not result:
            result = worker.analyse(entry.path, review)
            cache.store_result(key, result)
        return result
