"""The first and longest stage of a fit: the pools of clips, and the networks. Nothing in ``work`` is made twice."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed

from pcgviewer.io.atomic import replacing
from pcgviewer.methods.neural.ensemble import SCREENING_PREFIX, SEGMENTING_PREFIX, SPECIALIST_PREFIX
from pcgviewer.model.types import Floats
from tools.neural.corpus import FOLDS, read_corpus
from tools.neural.pool import read_pool, shard_paths, write_shards
from tools.neural.screening_pool import screening_pool
from tools.neural.specialist_pool import SpecialistPool, specialist_pool

SCREENING_STEPS, SPECIALIST_STEPS = 3000, 2500
# No clip has this fold, so the networks that leave it out are fitted on everything.
SPARE_FOLD = len(FOLDS)

Weights = dict[str, Floats]


@dataclass(frozen=True)
class Fit:
    data: Path
    work: Path
    seed: int
    steps: int


class Networks(NamedTuple):
    segmenting: Weights
    screening: Weights
    specialist: Weights

    def model_arrays(self) -> Weights:
        named = zip((SEGMENTING_PREFIX, SCREENING_PREFIX, SPECIALIST_PREFIX), self, strict=True)
        return {prefix + name: array for prefix, weights in named for name, array in weights.items()}


def fitted_networks(fit: Fit, jobs: int) -> list[Networks]:
    """For each fold, the networks that never met it. Last, those fitted on all folds."""
    fit.work.mkdir(parents=True, exist_ok=True)
    folds = (*FOLDS, SPARE_FOLD)
    missing = [number for number, path in enumerate(shard_paths(fit.work, fit.seed)) if not path.exists()]
    with Parallel(jobs) as parallel:
        parallel(delayed(_write_shards)(fit, missing[job::jobs]) for job in range(min(jobs, len(missing))))
        parallel(delayed(write)(fit) for write in (write_screening_pool, write_specialist_pool))
        segmenting = parallel(delayed(segmenting_without)(fit, fold) for fold in folds)
        screening = parallel(delayed(screening_without)(fit, fold) for fold in folds)
        specialists = parallel(delayed(specialist_without)(fit, fold) for fold in folds)
    return list(map(Networks, segmenting, screening, specialists))


def segmenting_without(fit: Fit, fold: int) -> Weights:
    from tools.neural.network_fitting import fit_segmenting

    pool, checkpoint = read_pool(fit.work, fit.seed), fit.work / f"network-{fit.seed}-{fold}-{fit.steps}.pt"
    allowed, seed = np.flatnonzero(pool["fold"] != fold), fit.seed * len(FOLDS) + fold
    return fit_segmenting(pool, allowed, fit.steps, seed, checkpoint, _printer(f"network without {fold}", fit.steps))


def screening_without(fit: Fit, left_out: int | str) -> Weights:
    """``left_out`` is a fold, or the letter of one of CinC's databases."""
    from tools.neural.network_fitting import fit_screening

    pool, checkpoint = np.load(_screening_path(fit)), fit.work / f"screen-{fit.seed}-{left_out}.pt"
    is_fold = isinstance(left_out, int)
    allowed = np.flatnonzero(pool["fold" if is_fold else "database"] != left_out)
    seed = fit.seed * len(FOLDS) + (int(left_out) if is_fold else 0)
    report = _printer(f"screen without {left_out}", SCREENING_STEPS)
    return fit_screening(pool, allowed, SCREENING_STEPS, seed, checkpoint, report)


def specialist_without(fit: Fit, fold: int) -> Weights:
    from tools.neural.specialist_fitting import fit_specialist

    with np.load(_specialist_path(fit)) as stored:
        pools = SpecialistPool(**stored), read_pool(fit.work, fit.seed)
    checkpoint, seed = fit.work / f"specialist-{fit.seed}-{fold}.pt", fit.seed * len(FOLDS) + fold
    report = _printer(f"specialist without {fold}", SPECIALIST_STEPS)
    return fit_specialist(pools, fold, SPECIALIST_STEPS, seed, checkpoint, report)


def write_specialist_pool(fit: Fit) -> None:
    if not _specialist_path(fit).exists():
        pool = specialist_pool(read_corpus(fit.data, ["circor"]), fit.seed)
        with replacing(_specialist_path(fit)) as draft, draft.open("wb") as file:
            np.savez(file, frames=pool.frames, takes=pool.takes)


def _specialist_path(fit: Fit) -> Path:
    return fit.work / f"specialist-pool-{fit.seed}.npz"


def write_screening_pool(fit: Fit) -> None:
    if not _screening_path(fit).exists():
        pool = screening_pool(read_corpus(fit.data), fit.seed)
        with replacing(_screening_path(fit)) as draft:
            np.save(draft, pool)


def _screening_path(fit: Fit) -> Path:
    return fit.work / f"screening-pool-{fit.seed}.npy"


def _write_shards(fit: Fit, numbers: list[int]) -> None:
    write_shards(read_corpus(fit.data), fit.work, fit.seed, numbers)


def _printer(name: str, steps: int) -> Callable[[int, float], None]:
    return lambda step, loss: print(f"{name}: step {step} of {steps}, loss {loss:.3f}", flush=True)
