"""Playback, which one feature provides and others use."""

from typing import TYPE_CHECKING, NamedTuple, Protocol

from PySide6.QtCore import QObject, Signal

from pcgviewer.gui.core.document import Span
from pcgviewer.model.recording import Trace
from pcgviewer.model.verdict import Finding

if TYPE_CHECKING:
    from pcgviewer.audio.passage import Passage
    from pcgviewer.audio.separation import Part

PARTS: dict[str, "Part"] = {"murmur alone": "murmur", "heart sounds alone": "heart sounds"}
"""What can be heard by itself, by its title."""


class Player(Protocol):
    @property
    def trace(self) -> Trace | None:
        """What is playing."""

    @property
    def finding(self) -> Finding | None:
        """The one that is playing, or is about to."""

    def play_trace(self, trace: Trace, title: str = "") -> None:
        """Play anything on the recording's time axis: the selection, or else from the cursor."""

    def play_finding(self, finding: Finding, span: Span) -> None:
        """Loop the clearest beat in ``span`` that has the finding, with the finding brought forward."""

    @property
    def position_s(self) -> float:
        """The time in ``trace`` that is at the ear."""

    def play_passage(self, passage: "Passage", title: str, from_s: float | None = None) -> None:
        """Play any sound, also that of a recording which is not open."""

    def stop(self) -> None: ...


class TraceFilter(NamedTuple):
    name: str
    band_hz: tuple[float, float]


class SoundOutput(QObject):
    """Playback of the open recording. ``player`` is ``None`` until a feature provides it, so ask when you need it."""

    changed = Signal()
    """Playback started or stopped."""
    trace_filter_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.player: Player | None = None
        self.trace_filter: TraceFilter | None = None
        """The listening filter, where the person wants it on the waveform too."""

    def filter_trace(self, trace_filter: TraceFilter | None) -> None:
        if trace_filter != self.trace_filter:
            self.trace_filter = trace_filter
            self.trace_filter_changed.emit()

    @property
    def playing(self) -> Trace | None:
        return self.player.trace if self.player else None
