"""How the listener wants to hear. These change only what goes to the ears."""

from dataclasses import dataclass
from typing import Literal

Band = Literal["bell", "diaphragm", "wide"]
BANDS_HZ: dict[Band, tuple[float, float]] = {"bell": (20, 200), "diaphragm": (100, 1000), "wide": (15, 2000)}
MAINS_HZ = (50, 60)
MIN_GAIN_DB, MAX_GAIN_DB = -30, 40
MIN_SPEED, MAX_SPEED = 0.25, 2.0
SMALL_SPEAKER_SHIFT_HZ = 300.0

PLAYBACK_CEILING = 0.89
MONITOR_CEILING = 0.5


@dataclass(frozen=True)
class Listening:
    band: Band = "wide"
    mains_hz: int | None = None
    gain_db: float = 0.0
    small_speaker: bool = False
