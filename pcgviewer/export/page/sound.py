"""An excerpt of a recording as a browser can play it."""

import base64
import io
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import soundfile

from pcgviewer.audio.fades import eased
from pcgviewer.audio.limiter import Limiter
from pcgviewer.audio.passage import EDGE_FADE_S
from pcgviewer.audio.settings import PLAYBACK_CEILING, Band, Listening
from pcgviewer.audio.tone import ToneFilter
from pcgviewer.dsp.resample import resample
from pcgviewer.model.recording import Recording
from pcgviewer.model.types import Floats, Ints

# The lowest rate that every browser takes, and ample for the widest listening filter.
RATE_HZ = 8000
# Leaves room for a beat that is louder than the rest, so that the limiter only meets knocks.
BEAT_PEAK = 0.55

_MIN_BEATS = 3
_BEAT_S = 1.5
_MAX_GAIN = 1000.0


class PageSound(NamedTuple):
    """``wav_base64`` is the wide band. ``gains`` bring each other band, once filtered from it, to the same level."""

    wav_base64: str
    gains: dict[Band, float]


def page_sound(recording: Recording, start_s: float, end_s: float, beats_s: Sequence[float]) -> PageSound:
    """``beats_s`` are the starts of the clear beats, counted from ``start_s``."""
    part = recording.samples[round(start_s * recording.rate_hz) : round(end_s * recording.rate_hz)]
    wide = _filtered(resample(part - part.mean(), recording.rate_hz, RATE_HZ), "wide")
    starts_s = beats_s if len(beats_s) >= _MIN_BEATS else np.arange(0, end_s - start_s, _BEAT_S)
    beats = np.minimum(np.multiply(starts_s, RATE_HZ).astype(int), len(wide) - 1)
    wide = Limiter(RATE_HZ, PLAYBACK_CEILING).process(wide * _gain(wide, beats))
    from_start = np.arange(len(wide))
    wide = wide * eased(np.minimum(from_start, from_start[::-1]) / (EDGE_FADE_S * RATE_HZ))
    content = io.BytesIO()
    soundfile.write(content, wide, RATE_HZ, "PCM_16", format="WAV")
    bands: tuple[Band, ...] = ("bell", "diaphragm")
    gains = {band: round(_gain(_filtered(wide, band), beats), 3) for band in bands}
    return PageSound(base64.b64encode(content.getvalue()).decode(), gains)


def _filtered(samples: Floats, band: Band) -> Floats:
    return ToneFilter(Listening(band), RATE_HZ).process(samples)


def _gain(samples: Floats, beats: Ints) -> float:
    """The gain follows the beats, so that neither a knock nor a long silence sets it."""
    peaks = np.maximum.reduceat(np.abs(samples), beats)
    return BEAT_PEAK / max(float(np.quantile(peaks, 0.7)), BEAT_PEAK / _MAX_GAIN)
