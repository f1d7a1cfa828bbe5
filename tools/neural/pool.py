"""The pool of augmented clips that every network is fitted on.

A clip mixes only recordings of one fold, and carries that fold, so that any fold can be held out.
"""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pcgviewer.io.atomic import replacing
from pcgviewer.methods.neural.filterbank import BAND_COUNT, HOP, Bands, band_levels
from pcgviewer.methods.neural.main_network import PROCESSING
from pcgviewer.model.segmentation import State
from pcgviewer.model.types import Floats, Ints
from pcgviewer.synth.noise import log_uniform
from tools.neural import augment, processing
from tools.neural.audibility import audible_extra_sounds, audible_murmur
from tools.neural.clip import CLIP_FRAMES, CLIP_SAMPLES, UNKNOWN, Clip, cut, murmur_pieces
from tools.neural.corpus import FOLDS, Source
from tools.neural.draws import pick
from tools.neural.hearts import add_lesion, synthetic_clip
from tools.neural.other_sounds import no_heart
from tools.neural.retiming import looped, with_early_beats, with_fast_rate, with_new_rhythm

SHARD_CLIPS = 2000
STEPS_PER_BEL = 16
FRAME_TARGETS = ("state", "murmur", "extra", "legible")
# Targets are as in ``Clip``, but a state is a column of the network's outputs. ``whole`` is ``poor`` and
# then each of ``PROCESSING``.
CLIP_RECORD = np.dtype(
    [("levels", np.int8, (CLIP_FRAMES, BAND_COUNT)), ("baseline_db", np.float32, BAND_COUNT)]
    + [(target, np.int8, CLIP_FRAMES) for target in FRAME_TARGETS]
    + [("fold", np.int8), ("murmur_phase", np.int8), ("whole", np.int8, 1 + len(PROCESSING))]
)
SHARES = {
    "children": 0.265,
    "murmur": 0.105,
    "unclear": 0.012,
    "poor": 0.015,
    "adults": 0.15,
    "adult murmur": 0.013,
    "lesion": 0.145,
    "synthetic": 0.18,
    "manikin": 0.02,
    "lung": 0.01,
    "other sound": 0.028,
    "made noise": 0.057,
}
PROCESSED_SHARE = 0.36
LOOPED_SHARES = {"synthetic": 0.25, "murmur": 0.06, "lesion": 0.06, "children": 0.02, "adults": 0.02}


class FoldClips:
    """The recordings of one fold, by what they can teach."""

    def __init__(self, sources: Sequence[Source]) -> None:
        segmented = [s for s in sources if s.set_name != "rhythm" and s.reference and s.labels["quality"] != "poor"]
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
            "lung": [s for s in sources if s.set_name == "hls" and s.has_no_heart],
            "other sound": [s for s in sources if s.set_name == "not_heart"],
            "poor": [replace(s, reference=None) for s in sources if s.is_poor],
            "adult murmur": [s for s in adults if s.labels["murmur"] == "present"],
        }
        self.room_sounds = [s for s in self.kinds["other sound"] if s.labels["diagnosis"] not in ("ECG", "clock tick")]
        self.loud_murmurs = [s for s in self.kinds["murmur"] if s.labels["grading"] == "iii/vi"]

    def clip(self, random: Generator, kind: str, count: int = CLIP_SAMPLES) -> Clip:
        """Of one of ``SHARES``, or for ``count`` samples as much of that as its recording has."""
        if not self.kinds.get(kind, True):  # a smaller copy of the sets may lack a rare kind in this fold
            kind = "children"
        if kind == "made noise":
            clip = Clip.without_findings(no_heart(random, count), np.full(count, State.UNUSABLE, np.int8))
        elif kind == "synthetic":
            clip = synthetic_clip(random, count)
            if random.random() < 0.12:
                clip = with_early_beats(random, clip)
        else:
            clip = self._real_clip(random, kind, count)
        if kind == "synthetic" and random.random() < 0.2:  # heart sounds that ring on
            clip.samples = processing.resonance(random, clip.samples)
        if random.random() < LOOPED_SHARES.get(kind, 0):
            clip = looped(random, clip)
        untouched = kind in ("unclear", "poor") or random.random() < (0.25 if kind in ("lesion", "synthetic") else 0.45)
        clip.altered = not untouched or kind in ("lesion", "synthetic")
        if not untouched:
            augment.disturb(random, clip, self._background(random), random.uniform(0.2, 1.0))
        if kind not in ("unclear", "poor") and random.random() < PROCESSED_SHARE:
            augment.process(random, clip, 1.0)
            clip.altered = True
        if random.random() < (0.3 if kind == "synthetic" else 0.3 * ("gated" in clip.processing)):
            clip.samples = augment.with_residue(random, clip.samples)
        return clip

    def _real_clip(self, random: Generator, kind: str, count: int) -> Clip:
        speed = 1.0 if random.random() < 0.3 else log_uniform(random, 0.8, 1.2)
        if kind == "other sound":
            speed = log_uniform(random, 0.6, 1.3)
        elif kind == "lung":
            speed = log_uniform(random, 0.8, 2.2)
        clip = cut(random, pick(random, self.kinds[kind]), speed, kind == "unclear", count)
        if kind in ("children", "murmur", "adults", "lesion"):
            draw = random.random()
            if draw < 0.07:
                clip = with_early_beats(random, clip)
            elif draw < 0.09 and kind != "lesion":
                clip = with_fast_rate(random, clip)
            elif draw < (0.4 if kind == "lesion" else 0.18):
                clip = with_new_rhythm(random, clip)
        if kind == "lesion":
            use_real = random.random() < 0.4 and self.loud_murmurs
            moved = murmur_pieces(cut(random, pick(random, self.loud_murmurs), speed)) if use_real else []
            add_lesion(random, clip, moved)
        return clip

    def _background(self, random: Generator) -> Floats | None:
        """Lungs, or the sounds of a room. An ECG's beat would be a second heart."""
        sounds = pick(random, (self.kinds["lung"], self.room_sounds))
        return cut(random, pick(random, sounds), log_uniform(random, 0.8, 1.2)).samples if sounds else None


def shard_paths(folder: Path, seed: int, clips: int) -> list[Path]:
    return [folder / f"pool-{seed}-{number}.npy" for number in range(-(-clips // SHARD_CLIPS))]


def write_shards(sources: Sequence[Source], folder: Path, seed: int, clips: int, numbers: Sequence[int]) -> None:
    folds = [FoldClips([source for source in sources if source.fold == fold]) for fold in FOLDS]
    for number in numbers:
        random = np.random.default_rng([seed, number])
        records = [_random_record(random, folds) for _ in range(min(clips, SHARD_CLIPS))]
        with replacing(shard_paths(folder, seed, clips)[number]) as draft:
            np.save(draft, np.array(records, CLIP_RECORD))


def read_pool(folder: Path, seed: int, clips: int) -> NDArray[np.void]:
    return np.concatenate([np.load(path, mmap_mode="r") for path in shard_paths(folder, seed, clips)])


def stored_levels(bands: Bands) -> Floats:
    return np.round(bands.levels * STEPS_PER_BEL)


def frame_targets(clip: Clip, bands: Bands) -> tuple[Ints, Ints, Ints]:
    """The state, the murmur and the extra sound of each frame, as far as they can be heard."""
    states, murmur, extra = (
        values[HOP // 2 :: HOP].astype(np.int8) for values in (clip.states, clip.murmur, clip.extra)
    )
    if not clip.altered:
        return states, murmur, extra
    return states, audible_murmur(bands, states, murmur), audible_extra_sounds(bands, states, extra)


def _random_record(random: Generator, folds: Sequence[FoldClips]) -> tuple[object, ...]:
    kind, fold = str(random.choice(list(SHARES), p=list(SHARES.values()))), pick(random, FOLDS)
    clip = folds[fold].clip(random, kind)
    if not clip.murmur_phase and random.random() < 0.05:
        augment.interrupt(random, clip)
    if not clip.murmur_phase and random.random() < 0.04:
        clip = clip.at(np.arange(len(clip.samples) - int(random.integers(5 * HOP, 2 * len(clip.samples) // 3))))
    return as_record(augment.padded_with_silence(random, clip), fold)


def as_record(clip: Clip, fold: int) -> tuple[object, ...]:
    """A row of ``CLIP_RECORD``."""
    bands = band_levels(clip.samples)
    states, murmur, extra = frame_targets(clip, bands)
    legible = np.where(states == State.UNUSABLE, 0, states != State.UNLABELLED if clip.exact else UNKNOWN)
    if not clip.exact:  # each set draws its boundaries in its own way, and only CirCor's is taught
        changes = np.flatnonzero(np.diff(states))
        states[changes] = states[changes + 1] = State.UNLABELLED
    whole = fold, clip.murmur_phase, [clip.poor, *(clip.processing.get(kind, 0) for kind in PROCESSING)]
    return stored_levels(bands), bands.baseline_db, states - 1, murmur, extra, legible, *whole
