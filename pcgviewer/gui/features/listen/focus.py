"""Hearing one thing by itself: the murmur, the heart sounds, the clearest beats, or a finding."""

from collections.abc import Callable

from PySide6.QtCore import QObject

from pcgviewer import wording
from pcgviewer.audio.passage import Passage
from pcgviewer.errors import Cancelled
from pcgviewer.gui.core.document import Span
from pcgviewer.gui.core.services import PARTS
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.playback import Playback
from pcgviewer.model.recording import Trace
from pcgviewer.model.segmentation import Cycle
from pcgviewer.model.types import Progress
from pcgviewer.model.verdict import Finding

TASK = "single out a sound"
CLEAREST = "clearest beats"


class Focus(QObject):
    """The workspace's player. Nothing here outlasts the playing: no setting, selection or review is changed."""

    def __init__(self, workspace: Workspace, playback: Playback) -> None:
        super().__init__(workspace)
        self._workspace, self._document, self._playback = workspace, workspace.document, playback
        self._finding: Finding | None = None
        self._preparing = ""
        workspace.sound.player = self
        playback.changed.connect(workspace.sound.changed)
        playback.redirected.connect(self._abandon)
        self._document.review_changed.connect(self._follow_segments)

    @property
    def title(self) -> str:
        """What is singled out, or is about to be."""
        return self._preparing or self._playback.title

    @property
    def trace(self) -> Trace | None:
        return self._playback.trace

    @property
    def finding(self) -> Finding | None:
        return self._finding if self._finding and self.title == wording.short_name(self._finding) else None

    def play_trace(self, trace: Trace, title: str = "") -> None:
        self._playback.play_trace(trace, title)

    @property
    def position_s(self) -> float:
        return self._playback.player.position_s

    def play_passage(self, passage: Passage, title: str, from_s: float | None = None) -> None:
        self._playback.play_passage(passage, title, from_s)

    def stop(self) -> None:
        self._playback.stop()

    def toggle(self, title: str) -> None:
        """Play one of ``PARTS`` or ``CLEAREST``, or stop it."""
        if self.title == title:
            self.stop()
        elif title == CLEAREST:
            self._play_clearest()
        else:
            self._play_part(title)

    def play_finding(self, finding: Finding, span: Span) -> None:
        recording, segmentation = self._document.recording, self._document.segmentation
        if not recording or not segmentation:
            return
        near = [cycle for cycle in self._cycles() if cycle.start_s < span.end_s and cycle.end_s > span.start_s]
        spans_s = [each for each in finding.spans_s if each[0] <= span.end_s and each[1] >= span.start_s] or [span]

        def prepare(progress: Progress) -> Passage:
            from pcgviewer.audio.focus import finding_loop

            return finding_loop(recording, segmentation, near, finding.kind, spans_s)

        self.stop()
        self._finding = finding
        self._prepare(wording.short_name(finding), prepare)

    def _play_clearest(self) -> None:
        recording, cycles = self._document.recording, self._cycles()

        def prepare(progress: Progress) -> Passage:
            from pcgviewer.audio.focus import clearest_beats

            assert recording
            return clearest_beats(recording, cycles)

        self.stop()
        self._prepare(CLEAREST, prepare)

    def _play_part(self, title: str) -> None:
        recording, segmentation, site = self._document.recording, self._document.segmentation, self._document.site
        if not recording or not segmentation or not segmentation.cycles:
            self.stop()
            self._workspace.status.hint("There is no heart cycle to separate. Mark S1 and S2 first.")
            return

        def prepare(progress: Progress) -> Trace:
            from pcgviewer.audio.separation import separate

            return separate(recording, segmentation, PARTS[title], site.extra_sounds_s, progress=progress)

        self._prepare(title, prepare)

    def _prepare(self, title: str, prepare: Callable[[Progress], Passage | Trace]) -> None:
        def done(sound: Passage | Trace) -> None:
            self._preparing = ""
            if isinstance(sound, Passage):
                self._playback.play_passage(sound, title)
            else:
                self._playback.switch_to(sound, title)

        def failed(fault: Exception) -> None:
            self._abandon()
            if not isinstance(fault, Cancelled):
                self._workspace.status.hint(str(fault))

        self._preparing = title
        self._workspace.tasks.start(TASK, prepare, done, failed=failed, label="Preparing the sound")
        self._playback.changed.emit()

    def _abandon(self) -> None:
        if self._preparing:
            self._preparing = ""
            self._workspace.tasks.cancel(TASK)
            self._playback.changed.emit()

    def _follow_segments(self) -> None:
        if self.title in PARTS:
            self._play_part(self.title)

    def _cycles(self) -> list[Cycle]:
        """Those that the verdict uses, if there are any."""
        document = self._document
        judged = document.analysis.cycles if document.analysis and document.analysis_is_current else ()
        included = [each.cycle for each in judged if each.included]
        return included or list(document.segmentation.cycles if document.segmentation else ())
