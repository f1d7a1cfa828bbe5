"""What WFDB and EDF records share: named signals, of which some are heart sound and one may be an ECG."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pcgviewer.dsp.resample import resample_blocks
from pcgviewer.errors import PcgError
from pcgviewer.io.audio_stream import BLOCK_SAMPLES, MAX_DURATION_S, AudioStream
from pcgviewer.io.held_sound import MIN_RATE_HZ, read_stream
from pcgviewer.model.recording import SITES, Recording, Trace
from pcgviewer.model.types import Floats, Progress

ECG_RATES_HZ = (20, 100_000)
HELD_ECG_RATE_HZ = 2_000
MAX_SOUND_CHANNELS = 16

_SOUND = re.compile(rf"pcg|phono|heart.?sound|steth|\b(?:audio|sound|mic|{'|'.join(SITES)})\b", re.IGNORECASE)
_ECG = re.compile(r"e[ck]g|^(?:lead ?)?(?:(?:ml)?i{1,3}|av[rlf]|v[1-6])$", re.IGNORECASE)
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


def sound_stream(path: Path, signals: Sequence[Signal], comment: str = "") -> AudioStream:
    """The signals that are named as heart sound or, with none, all that are fast enough and not an ECG."""
    sounds = _sounds(path, signals)
    rate_hz, count = sounds[0].rate_hz, min(sound.count for sound in sounds)
    step = BLOCK_SAMPLES // len(sounds)
    blocks = (
        np.stack([(s.read(first, min(first + step, count)) - s.zero) / s.full_scale for s in sounds], 1, dtype="f4")
        for first in range(0, count, step)
    )
    if abs(rate_hz - round(rate_hz)) > 1e-6:
        raise PcgError(f"{path.name} has a sample rate of {rate_hz:g} Hz. Resample it to a whole number of hertz.")
    return AudioStream(round(rate_hz), len(sounds), count / rate_hz, blocks, comment)


def read_signals(
    path: Path, signals: Sequence[Signal], channel: int | None, progress: Progress, comment: str = ""
) -> Recording:
    recording = read_stream(path, sound_stream(path, signals, comment), channel, progress)
    name = _sounds(path, signals)[recording.channel].name
    site = next((site for site in SITES if site in name.split()), None)
    return replace(recording, site=site or recording.site, ecg=ecg_among(signals))


def ecg_among(signals: Sequence[Signal]) -> Trace | None:
    """The first ECG lead, in millivolts."""
    for lead in signals:
        usable = ECG_RATES_HZ[0] <= lead.rate_hz <= ECG_RATES_HZ[1] and 0 < lead.count <= MAX_DURATION_S * lead.rate_hz
        if usable and is_ecg(lead.name):
            return _ecg_trace(lead)
    return None


def is_ecg(name: str) -> bool:
    return bool(_ECG.search(name))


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


def _sounds(path: Path, signals: Sequence[Signal]) -> list[Signal]:
    others = [signal for signal in signals if not is_ecg(signal.name)]
    sounds = [signal for signal in others if _SOUND.search(signal.name)]
    sounds = sounds or [signal for signal in others if signal.rate_hz >= MIN_RATE_HZ]
    if not sounds:
        names = ", ".join(f"{signal.name or 'unnamed'} at {signal.rate_hz:g} Hz" for signal in signals[:8])
        raise PcgError(f"{path.name} has no heart sound among its signals ({names or 'it has none'}).")
    return [sound for sound in sounds if sound.rate_hz == sounds[0].rate_hz][:MAX_SOUND_CHANNELS]
