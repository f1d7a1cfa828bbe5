"""Sounds that are no heart, played over and over, such as a repeated phrase or an alarm.

The main pool loops only hearts. Without these, the network takes whatever repeats exactly for a teaching recording.
"""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pcgviewer.methods.neural.filterbank import RATE_HZ
from pcgviewer.model.segmentation import State
from pcgviewer.synth import noise
from tools.neural import augment
from tools.neural.clip import CLIP_SAMPLES, Clip, cut
from tools.neural.corpus import FOLDS, Source
from tools.neural.draws import pick
from tools.neural.other_sounds import melody, speech
from tools.neural.pool import CLIP_RECORD, PROCESSED_SHARE, FoldClips, as_record

PERIOD_S = (0.4, 1.6)
FADE_S = 0.01


def repeated_pool(sources: Sequence[Source], seed: int, clips: int) -> NDArray[np.void]:
    random = np.random.default_rng([seed, clips, 2])
    folds = [FoldClips([source for source in sources if source.fold == fold]) for fold in FOLDS]
    records = [as_record(_repeated(random, folds[fold]), fold) for fold in random.choice(FOLDS, clips).tolist()]
    return np.array(records, CLIP_RECORD)


def _repeated(random: Generator, real: FoldClips) -> Clip:
    if real.room_sounds and random.random() < 0.35:
        sound = cut(random, pick(random, real.room_sounds), noise.log_uniform(random, 0.6, 1.3)).samples
    else:
        sound = pick(random, (speech, speech, speech, melody))(random, CLIP_SAMPLES)
    period = round(noise.log_uniform(random, *PERIOD_S) * RATE_HZ)
    length = min(len(sound), round(period * random.uniform(0.6, 1)))
    start = max(random.integers(len(sound) - length + 1, size=3), key=lambda at: np.std(sound[at : at + length]))
    fade = np.minimum(np.arange(length), np.arange(length)[::-1]) / (FADE_S * RATE_HZ)
    once = np.pad(sound[start : start + length] * fade.clip(0, 1), (0, period - length))
    room = noise.gain(random.uniform(-70, -20)) * noise.room_noise(random, CLIP_SAMPLES, RATE_HZ)
    samples = noise.unit_power(np.resize(np.roll(once, random.integers(period)), CLIP_SAMPLES)) + room
    clip = Clip.without_findings(samples, np.full(CLIP_SAMPLES, State.UNUSABLE, np.int8))
    if random.random() < 0.5:
        clip.samples = augment.other_microphone(random, clip.samples)
    if random.random() < PROCESSED_SHARE:
        augment.process(random, clip, 1.0)
    return clip
