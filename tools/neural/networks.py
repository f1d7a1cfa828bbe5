"""The first and longest stage of a fit: the pools of clips, and the networks. Nothing in ``work`` is made twice."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from joblib import Memory, Parallel, delayed
from numpy.typing import NDArray

from pcgviewer.io.atomic import replacing
from pcgviewer.methods.neural.ensemble import SEGMENTING_PREFIX, SPECIALIST_PREFIX
from pcgviewer.methods.neural.screening_network import SCREENING_PREFIX
from pcgviewer.model.types import Floats, Ints
from tools.neural.corpus import HELD_OUT, Source, read_corpus
from tools.neural.pool import read_pool, shard_paths, write_shards
from tools.neural.repeated_pool import repeated_pool
from tools.neural.screening_pool import screening_pool
from tools.neural.specialist_pool import SpecialistPool, specialist_pool

POOL_CLIPS, REPEATED_CLIPS, SCREENING_CLIPS = 96_000, 5000, 32_000
MAIN_STEPS, TUNING_STEPS, SCREENING_STEPS, SPECIALIST_STEPS = 22_000, 1500, 3000, 2500

Weights = dict[str, Floats]


@dataclass(frozen=True)
class Fit:
    """``scale`` multiplies every count of clips and steps. A small one tries the whole of the fit in a short time."""

    data: Path
    work: Path
    seed: int = 0
    scale: float = 1.0

    def scaled(self, count: int) -> int:
        return max(1, round(count * self.scale))

    def pool(self) -> NDArray[np.void]:
        return read_pool(self.work, self.seed, self.scaled(POOL_CLIPS))

    def corpus(self) -> list[Source]:
        return list(Memory(self.work / "cache", verbose=0).cache(read_corpus)(self.data))

    def checkpoint(self, network: str) -> Path:
        return self.work / f"{network}-{self.seed}.pt"


class Networks(NamedTuple):
    main: Weights
    specialist: Weights
    screening: Weights

    def engine_arrays(self) -> Weights:
        return _prefixed(SEGMENTING_PREFIX, self.main) | _prefixed(SPECIALIST_PREFIX, self.specialist)

    def screening_arrays(self) -> Weights:
        return self.engine_arrays() | _prefixed(SCREENING_PREFIX, self.screening)


def fitted_networks(fit: Fit, jobs: int) -> Networks:
    """Return the networks, which never meet the folds ``HELD_OUT``."""
    fit.work.mkdir(parents=True, exist_ok=True)
    fit.corpus()  # read once, and not by every job at the same time
    shards = shard_paths(fit.work, fit.seed, fit.scaled(POOL_CLIPS))
    missing = [number for number, path in enumerate(shards) if not path.exists()]
    with Parallel(jobs) as parallel:
        parallel(delayed(write_pool)(fit, missing[job::jobs]) for job in range(min(jobs, len(missing))))
        parallel(delayed(write)(fit) for write in (write_screening_pool, write_specialist_pool, write_repeated_pool))
        return Networks(*parallel(delayed(each)(fit) for each in (main_weights, specialist_weights, screening_weights)))


def main_weights(fit: Fit) -> Weights:
    """Fit on the main pool, and then fine-tune with the repeated sounds added."""
    from tools.neural.network_fitting import fit_segmenting

    pool, first, tuned = fit.pool(), fit.checkpoint("main"), fit.checkpoint("tuned")
    fit_segmenting(pool, _allowed(pool), fit.scaled(MAIN_STEPS), fit.seed, first, _printer(first))
    pool = np.concatenate([pool, np.load(_repeated_path(fit))])
    return fit_segmenting(pool, _allowed(pool), fit.scaled(TUNING_STEPS), fit.seed, tuned, _printer(tuned), first)


def screening_weights(fit: Fit) -> Weights:
    from tools.neural.network_fitting import fit_screening

    pool, checkpoint = np.load(_screening_path(fit)), fit.checkpoint("screening")
    return fit_screening(pool, _allowed(pool), fit.scaled(SCREENING_STEPS), fit.seed, checkpoint, _printer(checkpoint))


def specialist_weights(fit: Fit) -> Weights:
    from tools.neural.specialist_fitting import fit_specialist

    with np.load(_specialist_path(fit)) as stored:
        pools = SpecialistPool(**stored), fit.pool()
    checkpoint, steps = fit.checkpoint("specialist"), fit.scaled(SPECIALIST_STEPS)
    return fit_specialist(pools, HELD_OUT, steps, fit.seed, checkpoint, _printer(checkpoint))


def write_pool(fit: Fit, numbers: Sequence[int]) -> None:
    write_shards(fit.corpus(), fit.work, fit.seed, fit.scaled(POOL_CLIPS), numbers)


def write_specialist_pool(fit: Fit) -> None:
    if not _specialist_path(fit).exists():
        pool = specialist_pool(fit.corpus(), fit.seed)
        with replacing(_specialist_path(fit)) as draft, draft.open("wb") as file:
            np.savez(file, frames=pool.frames, takes=pool.takes)


def write_screening_pool(fit: Fit) -> None:
    if not _screening_path(fit).exists():
        pool = screening_pool(fit.corpus(), fit.seed, fit.scaled(SCREENING_CLIPS))
        with replacing(_screening_path(fit)) as draft:
            np.save(draft, pool)


def write_repeated_pool(fit: Fit) -> None:
    if not _repeated_path(fit).exists():
        pool = repeated_pool(fit.corpus(), fit.seed, fit.scaled(REPEATED_CLIPS))
        with replacing(_repeated_path(fit)) as draft:
            np.save(draft, pool)


def _specialist_path(fit: Fit) -> Path:
    return fit.work / f"specialist-pool-{fit.seed}.npz"


def _screening_path(fit: Fit) -> Path:
    return fit.work / f"screening-pool-{fit.seed}.npy"


def _repeated_path(fit: Fit) -> Path:
    return fit.work / f"repeated-pool-{fit.seed}.npy"


def _allowed(pool: NDArray[np.void]) -> Ints:
    return np.flatnonzero(~np.isin(pool["fold"], HELD_OUT))


def _prefixed(prefix: str, weights: Weights) -> Weights:
    return {prefix + name: array for name, array in weights.items()}


def _printer(checkpoint: Path) -> Callable[[int, float], None]:
    return lambda step, loss: print(f"{checkpoint.stem}: step {step}, loss {loss:.3f}", flush=True)
