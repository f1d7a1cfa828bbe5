"""Plays the open recording, and keeps the playhead and the view in step with the sound."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication

from pcgviewer.audio.passage import Passage, spans_of
from pcgviewer.audio.player import Player
from pcgviewer.gui.core.document import Span
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.preferences import Preferences
from pcgviewer.model.recording import Trace
from pcgviewer.model.segmentation import Segmentation, State

PLAYHEAD_MS = 12
SETTLE_MS = 60
# A lone S1 looped with no pause is a rattle, not a heart sound.
SHORTEST_LOOP_S = 0.25
REST_S = 0.35
PAGE_MARGIN = 0.04
NEAR_THE_END_S = 0.05
NOTICE = "playback"

SpanFinder = Callable[[Segmentation, float], Span | None]


def cycle_at(segmentation: Segmentation, time_s: float) -> Span | None:
    """The cycle that holds a time, or else the nearest one."""
    cycles = segmentation.cycles
    after = bisect_right(cycles, time_s, key=lambda cycle: cycle.start_s)
    near = [Span(cycle.start_s, cycle.end_s) for cycle in reversed(cycles[max(0, after - 1) : after + 1])]
    return min(
        near, key=lambda span: (not span.start_s <= time_s < span.end_s, _distance_s(span, time_s)), default=None
    )


def segment_at(segmentation: Segmentation, time_s: float) -> Span:
    interval = segmentation[segmentation.index_at(time_s)]
    return Span(interval.start_s, interval.end_s)


class Playback(QObject):
    changed = Signal()
    """Playback started or stopped, or ``speed``, ``looping`` or ``only`` changed."""
    redirected = Signal()
    """The person asked for another sound, or for silence."""

    def __init__(self, workspace: Workspace, preferences: Preferences) -> None:
        super().__init__(workspace)
        self._workspace, self._preferences = workspace, preferences
        self._document, self._axis = workspace.document, workspace.timeline.axis
        self.player = Player()
        self.speed = 1.0
        self.looping = False
        self.only: State | None = None
        self.follows = workspace.settings.get("listen/follow", True)
        self.trace: Trace | None = None
        self.title = ""
        """What is playing, unless it is the plain recording."""
        self._fixed: Passage | None = None
        self._last: tuple[Trace, str] | None = None
        self._span: Span | None = None
        self._find_span: SpanFinder | None = None
        self._paused: tuple[Span, float] | None = None
        self._in_view = True
        self._edited = False
        self._playhead = QTimer(self, interval=PLAYHEAD_MS, timerType=Qt.TimerType.PreciseTimer)
        self._playhead.timeout.connect(self._tick)
        self._settling = QTimer(self, interval=SETTLE_MS, singleShot=True)
        self._settling.timeout.connect(self._follow_selection)

        self._document.recording_changed.connect(self._forget)
        self._document.selection_changed.connect(self._selection_moved)
        self._document.review_changed.connect(self._follow_segments)
        workspace.visits.edited.connect(self._note_edit)
        self._axis.changed.connect(self._note_view)
        preferences.sound_changed.connect(self._configure)
        workspace.panes.page_changed.connect(self.stop)
        workspace.quitting.connect(self._quit)
        self._configure()

    @property
    def playing(self) -> bool:
        return self.trace is not None

    def play_or_pause(self) -> None:
        if self.playing:
            self.pause()
        elif self._paused:
            span, position_s = self._paused
            self._start(self._recording(), span, position_s, self._find_span)
        else:
            self.play_trace(self._recording())

    def play_trace(self, trace: Trace, title: str = "") -> None:
        """Play anything on the recording's time axis: the selection, or else from the cursor."""
        selection = self._document.selection
        self._start(trace, selection, None if selection else self._document.cursor_s, title=title)

    def switch_to(self, trace: Trace, title: str) -> None:
        """As ``play_trace``, but what is playing goes on from the same moment, so that the two can be compared."""
        if not self.playing or self._fixed:
            self.play_trace(trace, title)
            return
        self.trace, self.title, self._last = trace, title, (trace, title)
        self._amend()
        self.changed.emit()

    def play_passage(self, passage: Passage, title: str, from_s: float | None = None) -> None:
        """With its own ends, whatever is selected. Only in the patient view does it follow the loop switch."""
        self._start(passage.trace, None, from_s, title=title, fixed=passage)

    def last_heard(self) -> tuple[Passage, list[str]]:
        """What is playing or was just played, or else what Space would play. Also words for what is singled out."""
        if not self._last:
            self._span, self._find_span, self._fixed = self._document.selection, None, None
        trace, title = self._last or (self._recording(), "")
        only = f"only {self.only.label}" if self.only and not self._fixed else ""
        return self._passage(trace), list(filter(None, (title, only)))

    def play_part(self, find_span: SpanFinder) -> None:
        """Play the cycle or the segment at the cursor. It follows corrections that are made while it plays."""
        document = self._document
        time_s = self.player.position_s if self.playing else document.place_s
        if span := find_span(document.segmentation, time_s) if document.segmentation else None:
            self._start_again(span, None, find_span)
        else:
            self._workspace.status.hint("There is no heart cycle to play.")

    def pause(self) -> None:
        """Stop, and go on from here next time."""
        span, position_s, last = self._span, self.player.position_s, self._last
        self.stop()
        if span:
            self._paused = (span, position_s)
            self._workspace.timeline.set_playhead(position_s)
        elif not self._document.selection and not self._fixed:
            self._document.set_cursor(position_s)
            self._last = last

    def stop(self) -> None:
        was_playing, self.trace, self.title, self._paused = self.playing, None, "", None
        self.redirected.emit()
        self._playhead.stop()
        self._settling.stop()
        self._workspace.timeline.set_playhead(None)
        if was_playing:
            self.player.pause()
            self.changed.emit()

    def set_speed(self, speed: float) -> None:
        self.speed = speed
        self._configure()
        self.changed.emit()

    def set_looping(self, looping: bool) -> None:
        self.looping = looping
        self._amend()
        self.changed.emit()

    def hear_only(self, state: State | None) -> None:
        self.only = state
        self._amend()
        self.changed.emit()

    def set_follows(self, follows: bool) -> None:
        self.follows = follows
        self._workspace.settings.set("listen/follow", follows)

    def _recording(self) -> Trace:
        recording = self._document.recording
        assert recording
        return recording.derived(Playback, lambda: Trace(recording.samples, recording.rate_hz))

    def _forget(self) -> None:
        self.stop()
        self._last = self._fixed = None

    def _start_again(self, span: Span | None, from_s: float | None, find: SpanFinder | None = None) -> None:
        """Elsewhere in the trace that is playing. A fixed passage has no elsewhere, so the recording takes over."""
        if self.trace and not self._fixed:
            self._start(self.trace, span, from_s, find, title=self.title)
        else:
            self._start(self._recording(), span, from_s, find)

    def _start(
        self,
        trace: Trace,
        span: Span | None,
        from_s: float | None,
        find: SpanFinder | None = None,
        *,
        title: str = "",
        fixed: Passage | None = None,
    ) -> None:
        if trace is not self.trace:
            self.redirected.emit()
        self.trace, self._span, self._find_span, self._paused = trace, span, find, None
        self.title, self._fixed, self._last = title, fixed, (trace, title)
        passage = self._passage(trace)
        if not len(trace.values) or (passage.audible_s is not None and not len(passage.audible_s)):
            why = f"No {self.only.label} is marked in this recording" if self.only else "The sound is empty"
            self._workspace.status.hint(f"{why}, so there is nothing to hear.")
            self.stop()
            return
        if title:
            self._workspace.status.hint(f"Playing: {title}")
        self._workspace.banner.dismiss(NOTICE)
        self._settling.stop()
        self._edited = False
        self.player.play(passage, None if from_s is None or from_s > passage.end_s - NEAR_THE_END_S else from_s)
        self._in_view = True
        self._playhead.start()
        self.changed.emit()

    def _passage(self, trace: Trace) -> Passage:
        if self._fixed:
            return replace(self._fixed, loop=self.looping) if self._workspace.navigator.in_visit_view() else self._fixed
        start_s, end_s = self._span or (trace.start_s, trace.start_s + len(trace.values) / trace.rate_hz)
        rests = self._find_span is segment_at or end_s - start_s < SHORTEST_LOOP_S
        audible_s = None
        if self.only is not None:
            review = self._document.review
            audible_s = spans_of(review.segmentation if review else Segmentation.blank(1.0), self.only)
        return Passage(trace, start_s, end_s, self.looping, REST_S if rests else 0.0, audible_s)

    def _amend(self) -> None:
        if self.trace:
            self.player.amend(self._passage(self.trace))

    def _configure(self) -> None:
        self.player.configure(self._preferences.listening, self.speed, self._preferences.output)

    def _follow_segments(self) -> None:
        review = self._document.review
        if not self.playing:
            self._last = None
        if self.playing and review and self._span and self._find_span:
            self._span = self._find_span(review.segmentation, sum(self._span) / 2) or self._span
        if self._find_span or self.only is not None:
            self._amend()

    def _selection_moved(self) -> None:
        if self.playing:
            self._settling.start()
            return
        self._last = None
        if self._paused:
            self.stop()

    def _note_edit(self) -> None:
        if self.playing:
            self._edited = True
            self._settling.start()

    def _follow_selection(self) -> None:
        """Once a gesture is over: a click seeks and a new selection is played, but an edit never moves the sound."""
        if _dragging():
            self._settling.start()
            return
        edited, self._edited = self._edited, False
        selection, cursor_s = self._document.selection, self._document.cursor_s
        if edited or not self.trace or (selection and selection == self._span):
            return
        if selection:
            self._start_again(selection, None)
        elif self._span and self._span.start_s <= cursor_s <= self._span.end_s:
            self._start_again(self._span, cursor_s, self._find_span)
        else:
            self._start_again(None, cursor_s)

    def _tick(self) -> None:
        playing = self.player.playing
        while self.player.notices:
            self._workspace.banner.post(self.player.notices.popleft(), "warning", key=NOTICE)
        if not playing:
            self.stop()
            return
        position_s, axis = self.player.position_s, self._axis
        if axis.start_s <= position_s <= axis.end_s:
            self._in_view = True
        elif self.follows and self._in_view and not _dragging() and self._workspace.viewing():
            axis.pan(position_s - PAGE_MARGIN * axis.width_s - axis.start_s)
        self._workspace.timeline.set_playhead(position_s)

    def _note_view(self) -> None:
        # A person who has scrolled away from the playhead is not pulled back.
        self._in_view = self._axis.start_s <= self.player.position_s <= self._axis.end_s

    def _quit(self) -> None:
        self.stop()
        self.player.close()


def _dragging() -> bool:
    return QGuiApplication.mouseButtons() != Qt.MouseButton.NoButton


def _distance_s(span: Span, time_s: float) -> float:
    return max(span.start_s - time_s, time_s - span.end_s, 0.0)
