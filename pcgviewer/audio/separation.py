"""Parting the heart sounds from what lies between and under them, by the segments and the TQWT.

Time alone would cut off a murmur that runs under S1 or S2, and pitch alone cannot tell a rumble from S1. So in each
sub-band of the tunable-Q wavelet transform, the murmur under a sound is taken to be as loud as it is just beside that
sound, and a Wiener filter shares out each coefficient.
"""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np
from scipy import fft

from pcgviewer.audio.fades import eased
from pcgviewer.dsp.tqwt import Tqwt
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.segmentation import SOUNDS, Segmentation
from pcgviewer.model.types import Floats, Progress, no_progress
from pcgviewer.model.verdict import Span

Part = Literal["murmur", "heart sounds"]

# A low Q keeps the wavelets shorter than a heart sound.
Q_FACTOR = 1.0
REDUNDANCY = 4.0
LOWEST_HZ = 20.0
# A sound may begin this long before its segment, and is at full power this far into it. Its end mirrors that.
MARGIN_S = 0.01
ONSET_S = 0.04
REFERENCE_S = 0.02
# A segment is drawn generously around S1 or S2, and an extra sound's span is not.
EXTRA_MARGIN_S = 0.02
# The unwanted part must fall far, and the wanted one may lose a little. So the unwanted counts this many times.
UNWANTED_WEIGHT: dict[Part, float] = {"murmur": 10.0, "heart sounds": 4.0}
MAX_SOUNDS_TO_MURMUR = 100.0
BLOCK_S = 20.0
OVERLAP_S = 1.0

_TINY = 1e-30


def separate(
    recording: Recording,
    segmentation: Segmentation,
    part: Part,
    extra_sounds_s: Sequence[Span] = (),
    span_s: Span | None = None,
    progress: Progress = no_progress,
) -> Trace:
    """One part of the recording, or of ``span_s``, at its own level. Extra sounds count among the heart sounds."""
    rate_hz, sounds_s = recording.rate_hz, sound_spans(segmentation, extra_sounds_s)
    first, last = (round(time_s * rate_hz) for time_s in span_s or (0.0, recording.duration_s))
    first, last = max(0, first), min(last, len(recording.samples))
    size, overlap = round(BLOCK_S * rate_hz), round(OVERLAP_S * rate_hz)
    values = np.zeros(max(1, last - first), np.float32)
    for start in range(first, last, size):
        progress((start - first) / (last - first))
        stop, before = min(start + size, last), min(start, overlap)
        block = recording.samples[start - before : stop + overlap]
        parted = _separate_block(block, rate_hz, sounds_s - (start - before) / rate_hz, part)
        values[start - first : stop - first] = parted[before : before + stop - start]
    return Trace(values, rate_hz, first / rate_hz)


def sound_spans(segmentation: Segmentation, extra_sounds_s: Sequence[Span] = ()) -> Floats:
    """Rows of start and end, sorted. Sounds with no gap between their margins count as one."""
    merged: list[list[float]] = []
    widened_s = [(start_s - EXTRA_MARGIN_S, end_s + EXTRA_MARGIN_S) for start_s, end_s in extra_sounds_s]
    for start_s, end_s in sorted([*(each[:2] for each in segmentation if each.state in SOUNDS), *widened_s]):
        if merged and start_s - merged[-1][1] < 2 * MARGIN_S:
            merged[-1][1] = max(merged[-1][1], end_s)
        else:
            merged.append([start_s, end_s])
    return np.array(merged).reshape(-1, 2)


def _separate_block(samples: Floats, rate_hz: float, sounds_s: Floats, part: Part) -> Floats:
    transform, length = transform_for(len(samples), rate_hz)
    bands = transform.forward(np.pad(samples - samples.mean(), (0, length - len(samples))))
    sounds_s = sounds_s[(sounds_s[:, 1] > 0) & (sounds_s[:, 0] < len(samples) / rate_hz)]
    gains = part_gains(bands, length / rate_hz, sounds_s, part)
    return transform.inverse([band * gain for band, gain in zip(bands, gains, strict=True)], length)


def transform_for(count: int, rate_hz: float) -> tuple[Tqwt, int]:
    """And the length to pad to: the transform is circular, and the end must not leak into the start."""
    length = 2 * fft.next_fast_len(round((count + OVERLAP_S * rate_hz) / 2), real=True)
    alpha = Tqwt(Q_FACTOR, REDUNDANCY, 1).alpha
    return Tqwt(Q_FACTOR, REDUNDANCY, math.ceil(math.log(2 * LOWEST_HZ / rate_hz) / math.log(alpha))), length


def part_gains(bands: Sequence[Floats], duration_s: float, sounds_s: Floats, part: Part) -> list[Floats]:
    """A Wiener gain for each coefficient. The parts are weighed as if equally loud, or a soft murmur would be lost."""
    if not len(sounds_s):
        return [np.full(len(band), float(part == "murmur")) for band in bands]
    powers = [_powers(band, len(band) / duration_s, sounds_s) for band in bands]
    of_sounds = sum(float(sound.sum()) for sound, _ in powers)
    of_murmur = sum(float(band @ band) for band in bands) - of_sounds
    evening = min(of_sounds / max(of_murmur, _TINY), MAX_SOUNDS_TO_MURMUR)
    weight = evening / UNWANTED_WEIGHT[part] if part == "murmur" else evening * UNWANTED_WEIGHT[part]
    shares = [sound / (sound + weight * murmur + _TINY) for sound, murmur in powers]
    return [1 - share if part == "murmur" else share for share in shares]


def _powers(band: Floats, rate_hz: float, sounds_s: Floats) -> tuple[Floats, Floats]:
    """The expected power of the sounds, and near them that of the murmur, in a sub-band sampled at ``rate_hz``."""
    times_s = np.arange(len(band)) / rate_hz
    totals = np.cumsum(band**2)

    def mean_power(from_s: Floats, to_s: Floats) -> Floats:
        to_s = np.maximum(to_s, from_s + 1 / rate_hz)
        energy = np.interp(to_s, times_s, totals) - np.interp(from_s, times_s, totals)
        return np.asarray(energy / ((to_s - from_s) * rate_hz))

    starts_s, ends_s = sounds_s.T
    before = mean_power(np.maximum(starts_s - REFERENCE_S, np.r_[-np.inf, ends_s[:-1]]), starts_s)
    after = mean_power(ends_s, np.minimum(ends_s + REFERENCE_S, np.r_[starts_s[1:], np.inf]))
    murmur = np.interp(times_s, sounds_s.ravel(), np.column_stack((before, after)).ravel())

    nearest = np.searchsorted((ends_s[:-1] + starts_s[1:]) / 2, times_s)
    depth_s = np.minimum(times_s - starts_s[nearest], ends_s[nearest] - times_s)
    sound = mean_power(starts_s, ends_s)[nearest] * eased((depth_s + MARGIN_S) / (MARGIN_S + ONSET_S)) ** 3
    return sound, murmur
