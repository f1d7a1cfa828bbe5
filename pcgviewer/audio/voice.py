"""A passage rendered for one device, with one speed and one set of filters."""

import math

import numpy as np
import soxr

from pcgviewer.audio.limiter import Limiter
from pcgviewer.audio.passage import Passage
from pcgviewer.audio.settings import PLAYBACK_CEILING, Listening
from pcgviewer.audio.stretch import Stretcher
from pcgviewer.audio.tone import ToneFilter
from pcgviewer.model.types import Floats

# Rendered and thrown away, so that the notch and the limiter have settled when the voice is first heard.
RUN_UP_S = 0.3


class Voice:
    """Frame 0 is the sound ``elapsed_s`` into the passage. A change of any setting makes a new voice."""

    def __init__(self, passage: Passage, elapsed_s: float, speed: float, listening: Listening, rate_hz: float) -> None:
        self.passage = passage
        self._elapsed_s, self._speed, self._rate_hz = elapsed_s, speed, rate_hz
        source_rate_hz = passage.trace.rate_hz
        start = round((elapsed_s - RUN_UP_S * speed) * source_rate_hz)
        self._stretcher = Stretcher(passage.read, source_rate_hz, start, speed)
        self._resampler = soxr.ResampleStream(source_rate_hz, rate_hz, 1)
        self._tone = ToneFilter(listening, rate_hz)
        self._limiter = Limiter(rate_hz, PLAYBACK_CEILING)
        self._resampled: Floats = np.zeros(0, np.float32)
        self.pull(round(RUN_UP_S * rate_hz))

    def elapsed_s(self, frame: float) -> float:
        return self._elapsed_s + self._speed * frame / self._rate_hz

    def pull(self, count: int) -> Floats:
        """The next ``count`` frames. After the passage they are silent."""
        while (lacking := count - len(self._resampled)) > 0:
            stretched = self._stretcher.pull(math.ceil(lacking * self.passage.trace.rate_hz / self._rate_hz))
            self._resampled = np.concatenate((self._resampled, self._resampler.resample_chunk(stretched)))
        frames, self._resampled = self._resampled[:count], self._resampled[count:]
        return self._limiter.process(self._tone.process(frames)) if count else frames
