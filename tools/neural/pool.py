"""The pool of augmented clips that every network is fitted on.

A clip mixes only recordings of one fold, and carries that fold, so that one pool serves the whole cross-validation.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pcgviewer.io.atomic import replacing
from pcgviewer.methods.neural.filterbank import BAND_COUNT, HOP, band_levels
from pcgviewer.model.segmentation import State
from pcgviewer.model.types import Floats
from pcgviewer.synth.noise import gain, log_uniform, unit_power
from tools.neural import augment
from tools.neural.clip import CLIP_FRAMES, CLIP_SAMPLES, UNKNOWN, Clip, cut, murmur_pieces, with_new_rhythm
from tools.neural.corpus import FOLDS, Source
from tools.neural.hearts import add_lesion, pick, synthetic_clip

SHARDS, SHARD_CLIPS = 30, 2000
STEPS_PER_BEL = 16
NO_FOLD = -1
# Targets: a column of the network's states, or 1 and 0, or UNKNOWN.
CLIP_RECORD = np.dtype(
    [("levels", np.int8, (CLIP_FRAMES, BAND_COUNT)), ("fold", np.int8), ("murmur_phase", np.int8)]
    + [(target, np.int8, CLIP_FRAMES) for target in ("state", "murmur", "legible")]
)
SHARES = {
    "children": 0.345,
    "murmur": 0.11,
    "unclear": 0.02,
    "adults": 0.22,
    "lesion": 0.105,
    "synthetic": 0.15,
    "manikin": 0.025,
    "lung": 0.015,
    "noise": 0.01,
}


class FoldClips:
    """The recordings of one fold, by what they can teach."""

    def __init__(self, sources: Sequence[Source]) -> None:
        segmented = [s for s in sources if s.reference and s.labels["quality"] != "poor"]
        # Listed once for every few labelled beats, so that each beat is about as likely as another.
        weighted = [s for s in segmented for _ in range(min(6, 1 + len(s.reference or ()) // 50))]
        children = [s for s in weighted if s.set_name == "circor"]
        adults = [s for s in weighted if s.set_name == "cinc2016"]
        self.kinds = {
            "children": children,
            "murmur": [s for s in children if s.labels["murmur"] == "present"],
            "unclear": [s for s in sources if s.set_name == "circor"],
            "adults": adults + [s for s in adults if s.labels["outcome"] == "abnormal"],
            "lesion": [s for s in children + 2 * adults if s.has_no_murmur],
            "manikin": [s for s in sources if s.set_name == "hls" and not s.has_no_heart],
            "lung": [s for s in sources if s.has_no_heart],
        }
        self.loud_murmurs = [s for s in self.kinds["murmur"] if s.labels["grading"] == "iii/vi"]

    def clip(self, random: Generator, kind: str) -> Clip:
        speed = 1.0 if random.random() < 0.3 else log_uniform(random, 0.8, 1.2)
        clip = cut(random, pick(random, self.kinds[kind]), speed, anywhere=kind == "unclear")
        if kind in ("children", "murmur", "adults", "lesion") and random.random() < (
            0.35 if kind == "lesion" else 0.12
        ):
            clip = with_new_rhythm(random, clip)
        if kind == "lesion":
            moved = murmur_pieces(cut(random, pick(random, self.loud_murmurs), speed)) if random.random() < 0.4 else []
            add_lesion(random, clip, moved)
        untouched = kind == "unclear" or (kind != "lesion" and random.random() < 0.45)
        augment.disturb(random, clip, self.lung_sound(random), 0.0 if untouched else random.uniform(0.3, 1.0))
        return clip

    def lung_sound(self, random: Generator) -> Floats:
        return cut(random, pick(random, self.kinds["lung"]), log_uniform(random, 0.8, 1.2)).samples


def shard_paths(folder: Path, seed: int) -> list[Path]:
    return [folder / f"pool-{seed}-{number}.npy" for number in range(SHARDS)]


def write_shards(sources: Sequence[Source], folder: Path, seed: int, numbers: Sequence[int]) -> None:
    folds = [FoldClips([source for source in sources if source.fold == fold]) for fold in FOLDS]
    for number in numbers:
        random = np.random.default_rng([seed, number])
        records = [_random_record(random, folds) for _ in range(SHARD_CLIPS)]
        with replacing(shard_paths(folder, seed)[number]) as draft:
            np.save(draft, np.array(records, CLIP_RECORD))


def read_pool(folder: Path, seed: int) -> NDArray[np.void]:
    return np.concatenate([np.load(path, mmap_mode="r") for path in shard_paths(folder, seed)])


def stored_levels(samples: Floats) -> Floats:
    return np.round(band_levels(samples).levels * STEPS_PER_BEL)


def _random_record(random: Generator, folds: Sequence[FoldClips]) -> tuple[object, ...]:
    kind, fold = str(random.choice(list(SHARES), p=list(SHARES.values()))), NO_FOLD
    if kind == "synthetic":
        clip = synthetic_clip(random)
        if random.random() < 0.15:
            fold = pick(random, FOLDS)
            clip.samples += clip.loudness() * gain(random.uniform(-20, -4)) * unit_power(folds[fold].lung_sound(random))
        augment.disturb(random, clip, None, random.uniform(0.0, 1.0))
    elif kind == "noise":
        unusable = np.full(CLIP_SAMPLES, State.UNUSABLE, np.int8)
        clip = Clip(augment.no_heart(random, CLIP_SAMPLES), unusable, np.zeros(CLIP_SAMPLES, np.int8))
    else:
        fold = pick(random, FOLDS)
        clip = folds[fold].clip(random, kind)
    murmur_phase = clip.murmur_phase
    if not murmur_phase and random.random() < 0.05:
        augment.interrupt(random, clip)
    if not murmur_phase and random.random() < 0.03:
        clip = clip.at(np.arange(len(clip.samples) - int(random.integers(5 * HOP, len(clip.samples) // 3))))
    clip = augment.padded_with_silence(random, clip)

    states = clip.states[HOP // 2 :: HOP].astype(np.int8)
    legible = np.where(states == State.UNUSABLE, 0, states != State.UNLABELLED if clip.exact else UNKNOWN)
    if not clip.exact:  # each set draws its boundaries in its own way, and only CirCor's is taught
        changes = np.flatnonzero(np.diff(states))
        states[changes] = states[changes + 1] = State.UNLABELLED
    return stored_levels(clip.samples), fold, murmur_phase, states - 1, clip.murmur[HOP // 2 :: HOP], legible
