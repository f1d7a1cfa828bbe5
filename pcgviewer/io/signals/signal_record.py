"""What all files of named signals share: signals, of which some are heart sound and one may be an ECG."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pcgviewer.dsp.resample import resample_blocks
from pcgviewer.errors import PcgError
from pcgviewer.io.signals.audio_stream import BLOCK_SAMPLES, MAX_DURATION_S, AudioStream
from pcgviewer.io.signals.held_sound import EXCERPT_S, MAX_SOUND_CHANNELS, MIN_HELD_RATE_HZ, check_channel, read_stream
from pcgviewer.io.signals.signal_names import is_ecg, is_numbered_as_sound, is_something_else, sites_named
from pcgviewer.io.text import one_line
from pcgviewer.model.recording import Channel, Recording, Trace
from pcgviewer.model.types import Floats, Progress, no_progress

ECG_RATES_HZ = (20, 100_000)
HELD_ECG_RATE_HZ = 2_000

_MILLIVOLTS = {"uv": 1e-3, "µv": 1e-3, "v": 1e3}


@dataclass(frozen=True)
class Signal:
    """``read(first, last)`` gives stored values, and fewer than asked for where the file ends early.

    ``start_s`` is when its first sample was taken, on a clock that the file's signals share.
    """

    name: str
    rate_hz: float
    count: int
    read: Callable[[int, int], Floats]
    full_scale: float
    zero: float = 0.0
    gain: float = 1.0
    baseline: float = 0.0
    unit: str = ""
    start_s: float = 0.0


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
    check_channel(path, channel, len(sounds))
    together = [i for i, sound in enumerate(sounds) if not i or sound.rate_hz == sounds[0].rate_hz]
    recording = read_sounds(
        path, dict(enumerate(sounds)), together if channel is None else [channel], progress, comment
    )
    start_s = sounds[recording.channel].start_s
    ecg = ecg_among([replace(signal, start_s=signal.start_s - start_s) for signal in signals], recording.duration_s)
    apart = not ecg and any(is_ecg(signal.name) and signal.start_s != start_s for signal in signals)
    warnings = ("The ECG was not recorded at the same time as the sound, and is not used.",) * apart
    return replace(recording, ecg=ecg, warnings=recording.warnings + warnings)


def read_sounds(
    path: Path, sounds: Mapping[int, Signal], among: Sequence[int], progress: Progress, comment: str = ""
) -> Recording:
    """Read the one ``among`` a file's ``sounds``, by channel, that pulses most like a heart, and the start of each."""
    recording = read_stream(path, channel_stream([sounds[index] for index in among], comment), None, progress)
    sites = dict(zip(sounds, sites_named([sound.name for sound in sounds.values()]), strict=True))
    channels = []
    for index, sound in sounds.items() if len(sounds) > 1 else ():
        with suppress(PcgError, OverflowError, ValueError):  # a fault in another signal must not cost this one
            short = replace(sound, count=min(sound.count, round(EXCERPT_S * sound.rate_hz)))
            start = read_stream(path, channel_stream([short]), None, no_progress)
            count = round(sound.count / sound.rate_hz * start.rate_hz)
            channels.append(
                Channel(index, one_line(sound.name)[:60], start.samples, start.rate_hz, count, sites[index])
            )
    chosen = among[recording.channel]
    return replace(
        recording,
        site=sites[chosen] or recording.site,
        channel=chosen,
        channel_count=len(sounds),
        channels=tuple(channels),
    )


def ecg_among(signals: Sequence[Signal], sound_s: float = MAX_DURATION_S) -> Trace | None:
    """The first ECG lead that overlaps the sound, in millivolts. The sound starts at 0 and lasts ``sound_s``."""
    for lead in signals:
        usable = ECG_RATES_HZ[0] <= lead.rate_hz <= ECG_RATES_HZ[1] and 0 < lead.count <= MAX_DURATION_S * lead.rate_hz
        if usable and is_ecg(lead.name) and -(lead.count - 1) / lead.rate_hz <= lead.start_s < sound_s:
            return _ecg_trace(lead)
    return None


def _ecg_trace(lead: Signal) -> Trace:
    """A block at a time, since a lead may be sampled fifty times as fast as it is held."""
    scale = _MILLIVOLTS.get(lead.unit.lower(), 1.0) / lead.gain

    def millivolts(first: int) -> Floats:
        with np.errstate(all="ignore"):
            values = (lead.read(first, min(first + BLOCK_SAMPLES, lead.count)) - lead.baseline) * scale
            return np.nan_to_num(values.astype(np.float32), posinf=0, neginf=0)[:, None]

    rate_hz = min(lead.rate_hz, HELD_ECG_RATE_HZ)
    blocks = resample_blocks(map(millivolts, range(0, lead.count, BLOCK_SAMPLES)), 1, lead.rate_hz, rate_hz)
    values, late = np.concatenate(list(blocks))[:, 0], round(lead.start_s * rate_hz)
    return Trace(np.pad(values, (late, 0), "edge") if late > 0 else values[min(-late, len(values) - 1) :], rate_hz)


def heart_sounds(path: Path, signals: Sequence[Signal]) -> list[Signal]:
    """Those that are named as heart sound. With none, all that are fast and not an ECG, or a record's only signal.

    Reviews store a place in this list, so those of another rate and those named only for a site come last.
    """
    others = [signal for signal in signals if not is_ecg(signal.name)]
    sounds = [signal for signal in others if is_numbered_as_sound(signal.name)]
    sounds = sounds or [signal for signal in others if signal.rate_hz >= MIN_HELD_RATE_HZ]
    sounds = sounds or [signal for signal in others if len(signals) == 1 and not is_something_else(signal.name)]
    if not sounds:
        names = ", ".join(f"{signal.name or 'unnamed'} at {signal.rate_hz:g} Hz" for signal in signals[:8])
        raise PcgError(f"{path.name} has no heart sound among its signals ({names or 'it has none'}).")
    sounds = sorted(sounds, key=lambda sound: sound.rate_hz != sounds[0].rate_hz)
    sites = sites_named([signal.name for signal in others])
    sounds += [signal for signal, site in zip(others, sites, strict=True) if site and signal not in sounds]
    return sounds[:MAX_SOUND_CHANNELS]
