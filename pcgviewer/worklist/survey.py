"""Learning of one entry from its review, the cache and, if it is given one, a worker."""

from dataclasses import replace
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.questions import Question
from pcgviewer.methods.given import engine_for_files
from pcgviewer.methods.registry import Engine, EngineChoice
from pcgviewer.model.review import Review
from pcgviewer.store.cases import FolderReviews
from pcgviewer.store.sounds import Sound
from pcgviewer.worklist.cache import cached_result, duration_s, keep_result, result_key
from pcgviewer.worklist.entry import Entry, Result
from pcgviewer.worklist.worker import Worker, WorkerError


class Surveyor:
    def __init__(self, reviewer: str, methods: EngineChoice) -> None:
        self.changed: set[Path] = set()
        """Recordings that may have gained a review since their folder was listed."""
        self._reviewer, self._methods = reviewer, methods
        self._engine: Engine | PcgError | None = None
        self._reviews = FolderReviews(thorough=False)

    def read(self, path: Path, worker: Worker | None) -> Entry:
        entry, sound = Entry.named(path), Sound(path)
        if path in self.changed:
            self.changed.clear()
            self._reviews = FolderReviews(thorough=False)
        try:
            entry, review = replace(entry, duration_s=duration_s(sound)), None
            try:
                review = self._reviews.read(path, self._reviewer)
            except PcgError as error:
                entry = replace(entry, review_error=str(error))
            if not (review or worker or sound.is_cached):
                return entry
            entry = replace(entry.reviewed(review) if review else entry, audio_sha256=sound.file_sha256)
            return replace(entry, result=self._result(entry, review, sound, worker))
        except WorkerError:
            raise
        except PcgError as error:
            return replace(entry, error=str(error), asks=isinstance(error, Question))

    def _result(self, entry: Entry, review: Review | None, sound: Sound, worker: Worker | None) -> Result | None:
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
            return Result.of(review.machine_verdict, review.segmentation, review.sound)
        # Proposals go by the recording's name, so a copy under another name may have others.
        key = result_key(sound, entry.site, review, self._engine, by_name=bool(self._methods.proposals and not review))
        result = cached_result(key)
        if worker and not result:
            keep_result(key, result := worker.analyse(entry.path, review))
        return result
