"""Blind mode: the machine's verdict on a recording stays hidden until the person has given their own."""

from functools import cache
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from pcgviewer.gui.core.open_work import OpenWork
from pcgviewer.gui.settings import Settings
from pcgviewer.model.review import Review
from pcgviewer.store.seen import Seen
from pcgviewer.visits.conclusion import Conclusion
from pcgviewer.visits.summary import AssessmentSummary, is_given
from pcgviewer.visits.work import Work

_SETTING = "review/blind"


class BlindMode(QObject):
    changed = Signal()

    def __init__(self, work: OpenWork, settings: Settings, parent: QObject) -> None:
        super().__init__(parent)
        self._work, self._settings = work, settings
        self._seen = cache(Seen)
        self.on = settings.get(_SETTING, False)

    @property
    def seen(self) -> Seen:
        return self._seen(self._work.reviewer)

    def note_opinion_shown(self, audio_sha256: str, reviewer: str = "") -> None:
        """From now on, a change to that person's review of this recording is not independent."""
        self._seen(reviewer or self._work.reviewer, "opinions").add(audio_sha256)

    def has_seen_others(self, review: Review) -> bool:
        return review.audio_sha256 in self._seen(self._work.reviewer, "opinions")

    def hides(self, own: AssessmentSummary, conclusion: Conclusion) -> bool:
        """Return whether a recording's verdict must be kept from the person whose word on it this is."""
        return self.on and not is_given(own, conclusion)

    def is_unseen(self, work: Work, path: Path) -> bool:
        """Return whether an answer on this recording would be blind."""
        review = work.reviews.get(path)
        return (
            review is not None
            and self.hides(work.summary(path), work.conclusion(path))
            and review.audio_sha256 not in self.seen
        )

    def switch(self, on: bool) -> None:
        self.on = on
        self._settings.set(_SETTING, on)
        self.changed.emit()
