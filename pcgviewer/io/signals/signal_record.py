"""What WFDB, EDF and DICOM records share: named signals, of which some are heart sound and one may be an ECG."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pcgviewer.dsp.resample import resample_blocks
from pcgviewer.errors import PcgError
from pcgviewer.io.signals.audio_stream import BLOCK_SAMPLES, MAX_DURATION_S, AudioStream
from pcgviewer.io.signals.held_sound import MIN_HELD_RATE_HZ, read_stream
from pcgviewer.io.signals.signal_names import is_ecg, is_something_else, is_sound
from pcgviewer.model.recording import SITES, Recording, Site, Trace
from pcgviewer.model.types import Floats, Progress

ECG_RATES_HZ = (20, 100_000)
HELD_ECG_RATE_HZ = 2_000
MAX_SOUND_CHANNELS = 16

_MILLIVOLTS = {"uv": 1e-3, "µv": 1e-3, "v": 1e3}


@dataclass(frozen=True)
class Signal:
    """``read(first, last)`` gives stored values, and fewer than asked for where the file ends early."""

    name: str
    rate_hz: float
    count: int
    read: Callable[[int, int], Floats]
    full_scale: float
    zero: float = 0.0
    gain: float = 1.0
    baseline: float = 0.0
    unit: str = ""


def channel_stream(sounds: Sequence[Signal], comment: str = "") -> AudioStream:
    """Signals of one rate as the channels of a sound."""
    rate_hz, count = sounds[0].rate_hz, min(sound.count for sound in sounds)
    step = BLOCK_SAMPLES // len(sounds)
    blocks = (
        np.stack([(s.read(first, min(first + step, count)) - s.zero) / s.full_scale for s in sounds], 1, dtype="f4")
        for first in range(0, count, step)
    )
    rate_hz = round(rate_hz) if math.isfinite(rate_hz) and abs(rate_hz - round(rate_hz)) <= 1e-6 else rate_hz
    return AudioStream(rate_hz, len(sounds), count / rate_hz if rate_hz else None, blocks, comment)


def read_signals(
    path: Path, signals: Sequence[Signal], channel: int | None, progress: Progress, comment: str = ""
) -> Recording:
    sounds = heart_sounds(path, signals)
    recording = read_stream(path, channel_stream(sounds, comment), channel, progress)
    return replace(recording, site=site_named(sounds[recording.channel].name) or recording.site, ecg=ecg_among(signals))


def ecg_among(signals: Sequence[Signal]) -> Trace | None:
    """The first ECG lead, in millivolts."""
    for lead in signals:
        usable = ECG_RATES_HZ[0] <= lead.rate_hz <= ECG_RATES_HZ[1] and 0 < lead.count <= MAX_DURATION_S * lead.rate_hz
        if usable and is_ecg(lead.name):
            return _ecg_trace(lead)
    return None


def site_named(name: str) -> Site | None:
    return next((site for site in SITES if site in re.split(r"[\W_]+", name)), None)


def _ecg_trace(lead: Signal) -> Trace:
    """A block at a time, since a lead may be sampled fifty times as fast as it is held."""
    scale = _MILLIVOLTS.get(lead.unit.lower(), 1.0) / lead.gain

    def millivolts(first: int) -> Floats:
        with np.errstate(all="ignore"):
            values = (lead.read(first, min(first + BLOCK_SAMPLES, lead.count)) - lead.baseline) * scale
            return np.nan_to_num(values.astype(np.float32), posinf=0, neginf=0)[:, None]

    rate_hz = min(lead.rate_hz, HELD_ECG_RATE_HZ)
    blocks = resample_blocks(map(millivolts, range(0, lead.count, BLOCK_SAMPLES)), 1, lead.rate_hz, rate_hz)
    return Trace(np.concatenate(list(blocks))[:, 0], rate_hz)


def heart_sounds(path: Path, signals: Sequence[Signal]) -> list[Signal]:
    """Those that are named as heart sound. With none, all that are fast and not an ECG, or a record's only signal."""
    others = [signal for signal in signals if not is_ecg(signal.name)]
    sounds = [signal for signal in others if is_sound(signal.name)]
    sounds = sounds or [signal for signal in others if signal.rate_hz >= MIN_HELD_RATE_HZ]
    sounds = sounds or [signal for signal in others if len(signals) == 1 and not is_something_else(signal.name)]
    if not sounds:
        names = ", ".join(f"{signal.name or 'unnamed'} at {signal.rate_hz:g} Hz" for signal in signals[:8])
        raise PcgError(f"{path.name} has no heart sound among its signals ({names or 'it has none'}).")
    return [sound for sound in sounds if sound is sounds[0] or sound.rate_hz == sounds[0].rate_hz][:MAX_SOUND_CHANNELS]
