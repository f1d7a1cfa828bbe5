"""Blind mode: the machine's verdict on a recording stays hidden until the person has given theirs."""

from PySide6.QtCore import QObject, Signal

from pcgviewer.gui.core.document import Document
from pcgviewer.gui.core.opener import Opener
from pcgviewer.gui.settings import Settings
from pcgviewer.model.call import is_given
from pcgviewer.model.review import Review
from pcgviewer.store.seen import SeenVerdicts

_SETTING = "review/blind"


class BlindMode(QObject):
    changed = Signal()

    def __init__(self, document: Document, opener: Opener, settings: Settings) -> None:
        super().__init__(document)
        self._document, self._opener, self._settings = document, opener, settings
        self._seen: dict[str, SeenVerdicts] = {}
        self.on = settings.get(_SETTING, False)
        document.analysis_changed.connect(self._note_shown_verdict)
        document.hide_verdict_when(self.hides)

    @property
    def seen(self) -> SeenVerdicts:
        reviewer = self._opener.reviewer
        if reviewer not in self._seen:
            self._seen[reviewer] = SeenVerdicts(reviewer)
        return self._seen[reviewer]

    @property
    def unseen(self) -> bool:
        """Whether a call on the open recording would be blind."""
        document = self._document
        return document.verdict_hidden and document.audio_sha256 not in self.seen

    def hides(self, review: Review | None) -> bool:
        """Whether the verdict on a recording must be kept from the person whose review of it this is."""
        return self.on and not (review and is_given(review.call))

    def switch(self, on: bool) -> None:
        self.on = on
        self._settings.set(_SETTING, on)
        self._document.hide_verdict_when(self.hides)
        self.changed.emit()

    def _note_shown_verdict(self) -> None:
        document = self._document
        if not document.verdict_hidden and (document.analysis or self.on):
            self.seen.add(document.audio_sha256)
