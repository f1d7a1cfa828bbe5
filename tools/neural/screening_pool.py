"""The clips that the screening network is fitted on. Each has one outcome and one quality."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pcgviewer.methods.neural.filterbank import BAND_COUNT
from pcgviewer.synth.noise import log_uniform
from tools.neural import augment
from tools.neural.clip import CLIP_FRAMES, CLIP_SAMPLES, UNKNOWN, Clip, cut
from tools.neural.corpus import FOLDS, Source
from tools.neural.hearts import pick, synthetic_clip
from tools.neural.pool import NO_FOLD, FoldClips, stored_levels

CLIPS = 48_000
# ``abnormal`` and ``poor`` are 1, 0 or UNKNOWN. ``database`` is CinC's letter, or empty.
SCREENING_RECORD = np.dtype(
    [
        ("levels", np.int8, (CLIP_FRAMES, BAND_COUNT)),
        ("fold", np.int8),
        ("database", "U1"),
        ("abnormal", np.int8),
        ("poor", np.int8),
    ]
)
SHARES = {
    "normal adult": 0.37,
    "abnormal adult": 0.37,
    "normal child": 0.05,
    "child with a murmur": 0.04,
    "manikin": 0.015,
    "lung": 0.005,
    "synthetic normal": 0.075,
    "synthetic abnormal": 0.055,
    "lesion": 0.02,
}
UNTOUCHED_SHARE = 0.4
MAX_DISTURBANCE = 0.5


def screening_pool(sources: Sequence[Source], seed: int, count: int = CLIPS) -> NDArray[np.void]:
    random = np.random.default_rng([seed, 0, 2])
    real = {kind: [source for source in sources if _kind(source) == kind] for kind in SHARES}
    children = [FoldClips([s for s in sources if s.fold == fold and not s.database]) for fold in FOLDS]
    records = []
    for kind in random.choice(list(SHARES), count, p=list(SHARES.values())):
        if kind == "lesion":
            fold = pick(random, FOLDS)
            clip = children[fold].clip(random, "lesion")
            row = fold, "", 1 if clip.added_sounds or np.any(clip.murmur == 1) else UNKNOWN, UNKNOWN
        elif kind.startswith("synthetic"):
            abnormal = kind == "synthetic abnormal"
            clip, row = _synthetic(random, abnormal), (NO_FOLD, "", int(abnormal), UNKNOWN)
        else:
            source = pick(random, real[kind])
            clip = cut(random, source, log_uniform(random, 0.88, 1.12), anywhere=source.set_name != "circor")
            row = source.fold, source.database, *_targets(source)
        if kind != "lesion" and random.random() > UNTOUCHED_SHARE:
            clip.samples = augment.other_microphone(random, clip.samples)
            augment.disturb(random, clip, None, random.uniform(0, MAX_DISTURBANCE))
        # Silence would tell the network that a recording was short, and so which database it is from.
        records.append((stored_levels(np.pad(clip.samples, (0, CLIP_SAMPLES - len(clip.samples)), "wrap")), *row))
    return np.array(records, SCREENING_RECORD)


def _kind(source: Source) -> str:
    if source.set_name == "cinc2016":
        return f"{source.labels['outcome']} adult"
    if source.set_name == "hls":
        return "lung" if source.has_no_heart else "manikin"
    return {"abnormal": "child with a murmur", "normal": "normal child"}.get(source.labels["heard_outcome"], "")


def _targets(source: Source) -> tuple[int, int]:
    if source.has_no_heart:
        return UNKNOWN, 1
    abnormal = {"abnormal": 1, "normal": 0}.get(source.labels["heard_outcome"], UNKNOWN)
    return abnormal, int(source.labels["quality"] == "poor")


def _synthetic(random: Generator, abnormal: bool) -> Clip:
    while True:
        clip = synthetic_clip(random)
        if bool(clip.added_murmurs or clip.added_sounds) == abnormal:
            return clip
