"""What the specialist is fitted on: CirCor's recordings, whole, each as it is and in a few altered takes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pcgviewer.dsp.resample import resample
from pcgviewer.methods.neural.filterbank import BAND_COUNT, HOP, RATE_HZ, band_levels
from pcgviewer.methods.neural.specialist_network import BEAT_OUTPUTS
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.types import Ints
from tools.neural import augment
from tools.neural.clip import CLIP_FRAMES, UNKNOWN, Clip, states_at
from tools.neural.corpus import Source
from tools.neural.pool import stored_levels

# For each take: the most by which the logarithm of its speed is changed, and how strongly it is disturbed.
TAKES = ((0.0, 0.0), (0.0, 0.0), (0.06, 0.0), (0.16, 0.0), (0.16, 0.0), (0.16, 0.5))
# A recording counts for more with more labelled time, but far from in proportion: its beats are all alike.
LENGTH_POWER = 0.6
# A crop reaches this many frames past the labelled time, if it can choose.
MARGIN_FRAMES = 50
MOST_GAPS, GAP_FRAMES = 6, (4, 31)
HIDDEN_BANDS_SHARE, MOST_HIDDEN_BANDS = 0.3, 5
FRAME_RECORD = np.dtype([("levels", np.int8, BAND_COUNT), ("state", np.int8), ("legible", np.int8)])
TAKE_RECORD = np.dtype([("start", int), ("end", int), ("fold", int), ("weight", float)])


class SpecialistPool(NamedTuple):
    """``frames`` holds all takes end to end, and ``takes`` says where each lies."""

    frames: NDArray[np.void]
    takes: NDArray[np.void]

    def crops(self, random: Generator, allowed: Ints, count: int, length: int) -> NDArray[np.void]:
        """``(count, length)`` frames around labelled time. A short take is filled up with frames that teach nothing."""
        weights = self.takes["weight"][allowed]
        crops = _blank_crops(count, length)
        for crop, take in zip(crops, self.takes[random.choice(allowed, count, p=weights / weights.sum())], strict=True):
            frames = self.frames[take["start"] : take["end"]]
            labelled = np.flatnonzero(frames["legible"])
            earliest, latest = sorted((labelled[0] - MARGIN_FRAMES, labelled[-1] + MARGIN_FRAMES - length))
            start = np.clip(random.choice(labelled) - random.integers(length), earliest, latest)
            piece = frames[max(0, min(start, len(frames) - length)) :][:length]
            crop[: len(piece)] = piece
        return crops


def as_crops(clips: NDArray[np.void], length: int) -> NDArray[np.void]:
    """Clips of the main network's pool, filled up to ``length``. They teach the four states of a beat alone."""
    crops = _blank_crops(len(clips), length)
    crops["levels"][:, :CLIP_FRAMES] = clips["levels"]
    crops["state"][:, :CLIP_FRAMES] = np.where(clips["state"] < BEAT_OUTPUTS.stop, clips["state"], UNKNOWN)
    return crops


def hide_parts(random: Generator, levels: Ints) -> None:
    """Set some moments and bands to the baseline, so that a sound must be placed by the beats around it."""
    for _ in range(random.integers(MOST_GAPS + 1)):
        levels[random.integers(len(levels)) :][: random.integers(*GAP_FRAMES)] = 0
    if random.random() < HIDDEN_BANDS_SHARE:
        lowest = random.integers(BAND_COUNT)
        levels[:, lowest : lowest + 1 + random.integers(MOST_HIDDEN_BANDS)] = 0


def _blank_crops(count: int, length: int) -> NDArray[np.void]:
    crops = np.zeros((count, length), FRAME_RECORD)
    crops["state"] = crops["legible"] = UNKNOWN
    return crops


def specialist_pool(sources: Sequence[Source], seed: int) -> SpecialistPool:
    random = np.random.default_rng([seed, 2])
    takes, rows, reached = [], [], 0
    for source in sources:
        if source.set_name != "circor" or source.reference is None:
            continue
        for speed_change, disturbance in TAKES:
            speed = float(np.exp(random.uniform(-speed_change, speed_change)))
            take = _take(random, source, source.reference, speed, disturbance)
            takes.append(take)
            rows.append((reached, reached + len(take), source.fold, float(take["legible"].sum()) ** LENGTH_POWER))
            reached += len(take)
    return SpecialistPool(np.concatenate(takes), np.array(rows, TAKE_RECORD))


def _take(
    random: Generator, source: Source, reference: Segmentation, speed: float, disturbance: float
) -> NDArray[np.void]:
    start = int(random.integers(HOP))
    samples = resample(source.recording.samples[start:], RATE_HZ * speed, RATE_HZ)
    samples = samples[: len(samples) // HOP * HOP]
    states = states_at(reference, (start + np.arange(len(samples)) * speed) / RATE_HZ)
    clip = Clip.without_findings(samples - samples.mean(), states)
    augment.disturb(random, clip, None, disturbance)
    augment.process(random, clip, disturbance)
    frames = np.zeros(len(samples) // HOP, FRAME_RECORD)
    frames["levels"] = stored_levels(band_levels(clip.samples))
    frames["state"] = states[HOP // 2 :: HOP].astype(np.int8) - 1
    frames["legible"] = frames["state"] != UNKNOWN
    return frames
