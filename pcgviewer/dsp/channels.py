"""Which channel of a recording holds the heart."""

from collections.abc import Sequence

import numpy as np

from pcgviewer.model.recording import Channel
from pcgviewer.model.types import Floats

HEART_BAND_HZ = (35.0, 400.0)
BEAT_INTERVALS_S = (0.27, 2.0)
FRAME_S = 0.04
EXCERPT_S = 10.0
EXCERPTS = 4
# An ECG beats too, but less of its power than this lies in the band of heart sounds.
SOUND_POWER_SHARE = 0.05
# Band by band, since the loud low sounds would hide a murmur that only one of two channels has.
COMPARED_BANDS_HZ = (35, 100, 200, 400, 800)
COPY_CORRELATION = 0.95
SAME_PLACE_BAND_HZ = (35, 200)
SAME_PLACE_CORRELATION = 0.7


def heart_channel(channels: Floats, rate_hz: float) -> int:
    """Of ``(frames, channels)``, the one whose sound beats most clearly; of near equals, the louder or first."""
    if channels.shape[1] == 1 or len(channels) < rate_hz:
        return int(channels.std(axis=0).argmax())
    length = min(len(channels), round(EXCERPT_S * rate_hz))
    starts = np.linspace(0, len(channels) - length, min(EXCERPTS, -(-len(channels) // length))).astype(int)
    measured = [[_beating(channel[start : start + length], rate_hz) for start in starts] for channel in channels.T]
    beating, power = np.mean(measured, axis=1).T
    power[beating < 0.75 * beating.max()] = 0
    return int(np.argmax(power >= 0.5 * power.max()))


def _beating(samples: Floats, rate_hz: float) -> tuple[float, float]:
    """How strongly and regularly the heart band pulses, and its power."""
    spectrum = np.fft.rfft(samples.astype(float) - samples.mean())
    frequencies_hz = np.fft.rfftfreq(len(samples), 1 / rate_hz)
    in_band = (frequencies_hz >= HEART_BAND_HZ[0]) & (frequencies_hz <= HEART_BAND_HZ[1])
    power = np.abs(spectrum) ** 2
    if not power[in_band].any():
        return 0.0, 0.0
    sound_share = power[in_band].sum() / power[(frequencies_hz > 3) & (frequencies_hz <= HEART_BAND_HZ[1])].sum()
    band = np.fft.irfft(spectrum * in_band, len(samples))
    frame = round(FRAME_S * rate_hz)
    envelope = np.sqrt(np.mean(band[: len(band) // frame * frame].reshape(-1, frame) ** 2, axis=1))
    quiet, loud = np.percentile(envelope, [30, 93])
    pulses = np.minimum(envelope, loud)
    pulses -= pulses.mean()
    correlation = np.correlate(pulses, pulses, "full")[len(pulses) - 1 :]
    shortest, longest = (round(interval_s / FRAME_S) for interval_s in BEAT_INTERVALS_S)
    regularity = max(0.0, correlation[shortest : longest + 1].max()) / (correlation[0] or 1.0)
    depth = 1 - quiet / loud if loud else 0.0
    return float(regularity * depth * min(1.0, sound_share / SOUND_POWER_SHARE)), float(np.mean(band**2))


def is_copy(a: Channel, b: Channel) -> bool:
    """Whether one is the other but for gain and sign, in every part of the band that a heart sound or a murmur has."""
    return a is b or min(_correlations(a, b, COMPARED_BANDS_HZ)) >= COPY_CORRELATION


def is_same_place(a: Channel, b: Channel) -> bool:
    """Whether their heart sounds are as alike as those of a phone's two microphones, whatever noise each adds."""
    return _correlations(a, b, SAME_PLACE_BAND_HZ)[0] >= SAME_PLACE_CORRELATION


def _correlations(a: Channel, b: Channel, edges_hz: Sequence[float]) -> list[float]:
    if a.rate_hz is None or (a.rate_hz, a.sample_count) != (b.rate_hz, b.sample_count):
        return [0.0]
    length = min(len(a.start), len(b.start))
    edges = np.searchsorted(np.fft.rfftfreq(length, 1 / a.rate_hz), edges_hz)
    spectra = (np.split(np.fft.rfft(each.start[:length].astype(float)), edges)[1:-1] for each in (a, b))
    return [
        float(abs(np.vdot(x, y).real) / size) if (size := np.linalg.norm(x) * np.linalg.norm(y)) else float(not len(x))
        for x, y in zip(*spectra, strict=True)
    ]
