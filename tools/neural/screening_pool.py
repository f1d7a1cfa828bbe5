"""The clips that the screening network is fitted on. Each has one outcome."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pcgviewer.methods.neural.filterbank import BAND_COUNT, band_levels
from pcgviewer.synth.noise import log_uniform
from tools.neural import augment
from tools.neural.clip import CLIP_FRAMES, CLIP_SAMPLES, UNKNOWN, Clip, cut
from tools.neural.corpus import FOLDS, Source
from tools.neural.draws import pick
from tools.neural.hearts import synthetic_clip
from tools.neural.pool import FoldClips, stored_levels

SCREENING_RECORD = np.dtype([("levels", np.int8, (CLIP_FRAMES, BAND_COUNT)), ("fold", np.int8), ("abnormal", np.int8)])
NO_FOLD = -1
SHARES = {
    "normal adult": 0.37,
    "abnormal adult": 0.37,
    "normal child": 0.05,
    "child with a murmur": 0.04,
    "manikin": 0.02,
    "synthetic normal": 0.075,
    "synthetic abnormal": 0.055,
    "lesion": 0.02,
}
UNTOUCHED_SHARE = 0.4
MAX_DISTURBANCE = 0.5


def screening_pool(sources: Sequence[Source], seed: int, count: int) -> NDArray[np.void]:
    random = np.random.default_rng([seed, 0, 2])
    real = {kind: [source for source in sources if _kind(source) == kind] for kind in SHARES}
    children = [FoldClips([s for s in sources if s.fold == fold]) for fold in FOLDS]
    records = []
    for kind in random.choice(list(SHARES), count, p=list(SHARES.values())):
        if kind == "lesion":
            fold = pick(random, FOLDS)
            clip = children[fold].clip(random, "lesion")
            row = fold, 1 if clip.added_sounds or np.any(clip.murmur == 1) else UNKNOWN
        elif kind.startswith("synthetic"):
            abnormal = kind == "synthetic abnormal"
            clip, row = _synthetic(random, abnormal), (NO_FOLD, int(abnormal))
        else:
            source = pick(random, real[kind])
            clip = cut(random, source, log_uniform(random, 0.88, 1.12), anywhere=source.set_name != "circor")
            row = source.fold, {"abnormal": 1, "normal": 0}.get(source.labels["heard_outcome"], UNKNOWN)
        if kind != "lesion" and random.random() > UNTOUCHED_SHARE:
            clip.samples = augment.other_microphone(random, clip.samples)
            augment.disturb(random, clip, None, random.uniform(0, MAX_DISTURBANCE))
        # Silence would tell the network that a recording was short, and so which database it is from.
        records.append((stored_levels(band_levels(np.resize(clip.samples, CLIP_SAMPLES))), *row))
    return np.array(records, SCREENING_RECORD)


def _kind(source: Source) -> str:
    if source.has_no_heart or source.set_name == "rhythm":
        return ""
    if source.set_name == "cinc2016":
        return f"{source.labels['outcome']} adult"
    if source.set_name == "hls":
        return "manikin"
    return {"abnormal": "child with a murmur", "normal": "normal child"}.get(source.labels["heard_outcome"], "")


def _synthetic(random: Generator, abnormal: bool) -> Clip:
    while True:
        clip = synthetic_clip(random)
        if bool(clip.added_murmurs or clip.added_sounds) == abnormal:
            return clip
