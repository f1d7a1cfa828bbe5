"""Learning of one entry from its review file, the cache and, if it is given one, a worker."""

from dataclasses import replace
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.audio_file import probe_duration_s
from pcgviewer.io.review_file import audio_sha256
from pcgviewer.io.review_store import find_review, index_reviews, reviewer_key
from pcgviewer.methods.registry import Engine, EngineChoice
from pcgviewer.model.review import Review
from pcgviewer.worklist.cache import Cache, file_key, result_key, sound_key
from pcgviewer.worklist.entry import Entry, Result
from pcgviewer.worklist.loading import with_review
from pcgviewer.worklist.worker import Worker, WorkerError


class Surveyor:
    def __init__(self, reviewer: str, methods: EngineChoice) -> None:
        self.changed: set[Path] = set()
        """Recordings that may have gained a review since their folder was listed."""
        self._reviewer, self._reviewer_key, self._methods = reviewer, reviewer_key(reviewer), methods
        self._engine: Engine | PcgError | None = None
        self._reviews: dict[str, dict[str, dict[str, Path]]] = {}

    def read(self, path: Path, cache: Cache, worker: Worker | None) -> Entry:
        entry = Entry.named(path)
        review_path = self._review_path(entry)
        try:
            key = file_key(path)
            sha256, duration_s = cache.audio(key) or ("", probe_duration_s(path))
            entry = replace(entry, duration_s=duration_s)
            if not sha256 and (review_path or worker or path in self.changed):
                sha256 = audio_sha256(path)
                cache.store_audio(key, sha256, duration_s)
            entry, review = with_review(replace(entry, audio_sha256=sha256), review_path)
            return replace(entry, result=self._result(entry, review, sha256, cache, worker)) if sha256 else entry
        except WorkerError:
            raise
        except PcgError as error:
            return replace(entry, error=str(error))

    def _review_path(self, entry: Entry) -> Path | None:
        if entry.path in self.changed:
            return find_review(entry.path, self._reviewer)
        if entry.folder not in self._reviews:
            self._reviews[entry.folder] = index_reviews(entry.path.parent)
        return self._reviews[entry.folder].get(entry.path.name, {}).get(self._reviewer_key)

    def _result(
        self, entry: Entry, review: Review | None, sha256: str, cache: Cache, worker: Worker | None
    ) -> Result | None:
        if self._engine is None:
            try:
                self._engine = self._methods.load()
            except PcgError as error:
                self._engine = error
        if isinstance(self._engine, PcgError):
            if worker:
                raise WorkerError(str(self._engine))
            return None
        if review and review.machine_verdict and review.classifier == self._engine.classifier_version:
            return Result.of(review.machine_verdict, review.segmentation)
        key = result_key(sound_key(entry.path, sha256), entry.site, review, self._engine)
        result = cache.result(key)
        if worker and not result:
            result = worker.analyse(entry.path, review)
            cache.store_result(key, result)
        return result
