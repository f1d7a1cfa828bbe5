"""What passes between the program and its capture process."""

from dataclasses import dataclass
from pathlib import Path

from pcgviewer.audio.settings import Listening
from pcgviewer.model.types import Floats

FEED_RATE_HZ = 4000


@dataclass(frozen=True)
class Source:
    """``device`` is empty for the system's default, and ``channel`` counts from 0."""

    device: str = ""
    channel: int = 0


@dataclass(frozen=True)
class Hear:
    """Monitor through these filters, or with ``None`` mute."""

    listening: Listening | None
    output: str = ""


@dataclass(frozen=True)
class Record:
    """Times are the stream's, so a recording starts where it was asked for, however late this arrives."""

    path: Path
    start_s: float
    length_s: float | None
    held: bool = False


@dataclass(frozen=True)
class Hold:
    """Put a stretch by, in place of the last, for a ``Record`` that is ``held``."""

    start_s: float
    end_s: float


@dataclass(frozen=True)
class StopRecording:
    path: Path


@dataclass(frozen=True)
class Close:
    pass


@dataclass(frozen=True)
class Opened:
    label: str
    channels: int
    rate_hz: int


@dataclass(frozen=True, eq=False)
class Feed:
    """New sound at ``FEED_RATE_HZ``, and the state of the input. ``peak`` is that of the unfiltered samples."""

    samples: Floats
    captured_s: float
    peak: float
    new_gaps_s: tuple[tuple[float, float], ...]
    channel_with_sound: int | None


@dataclass(frozen=True)
class InputFailed:
    text: str


@dataclass(frozen=True)
class MonitorFailed:
    """The monitor is muted again. The input goes on."""

    text: str


Command = Hear | Record | Hold | StopRecording | Close
