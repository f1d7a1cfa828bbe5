"""What the specialist is taught: long stretches of real recordings, with parts of them hidden."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.random import Generator
from numpy.typing import NDArray
from torch.nn import functional

from pcgviewer.methods.neural.specialist_network import BEAT_OUTPUTS, LABELLED_OUTPUT, SPECIALIST
from pcgviewer.model.types import Floats
from tools.neural import optimiser
from tools.neural.clip import UNKNOWN
from tools.neural.network_fitting import varied
from tools.neural.specialist_pool import SpecialistPool, as_crops, hide_parts
from tools.neural.torch_network import TorchNetwork

CROP_FRAMES = 896
REAL_CROPS = 9
# From the main network's pool. Without them, the specialist overrules it on any heart that is unlike a child's.
GENERAL_CLIPS = 3
LEAST_LABELLED_SHARE = 0.3
# Generalised cross-entropy (Zhang and Sabuncu 2018) gives up on frames whose labels seem to be wrong.
LOSS_POWER = 0.4
LABELLED_WEIGHT = 0.2


def fit_specialist(
    pools: tuple[SpecialistPool, NDArray[np.void]],
    held_out: Sequence[int],
    steps: int,
    seed: int,
    checkpoint: Path,
    report: optimiser.Report,
) -> dict[str, Floats]:
    """Fit on its own pool and the main network's, without the folds ``held_out``."""
    real, general = pools
    takes = np.flatnonzero(~np.isin(real.takes["fold"], held_out))
    labelled = np.isin(general["state"], range(BEAT_OUTPUTS.stop)).mean(axis=1) > LEAST_LABELLED_SHARE
    clips = np.flatnonzero(~np.isin(general["fold"], held_out) & labelled)
    optimiser.start(seed)
    network = TorchNetwork(SPECIALIST)

    def batch_at(random: Generator) -> NDArray[np.void]:
        crops = real.crops(random, takes, REAL_CROPS, CROP_FRAMES)
        for crop in crops:
            hide_parts(random, crop["levels"])
        return np.concatenate([crops, as_crops(general[random.choice(clips, GENERAL_CLIPS)], CROP_FRAMES)])

    def loss_at(step: int) -> Any:
        random = np.random.default_rng([seed, step])
        batch = batch_at(random)
        logits = network(torch.from_numpy(varied(random, batch["levels"])))
        return _loss(logits, *(torch.from_numpy(batch[name].astype(np.int64)) for name in ("state", "legible")))

    optimiser.train_loop(network.modules, loss_at, steps, checkpoint, report)
    return network.arrays()


def _loss(logits: Any, states: Any, legible: Any) -> Any:
    log_right = logits[..., BEAT_OUTPUTS].log_softmax(dim=-1).gather(-1, states.clamp(min=0)[..., None])[..., 0]
    wrongness = (1 - (LOSS_POWER * log_right).exp()) / LOSS_POWER
    labelled = functional.binary_cross_entropy_with_logits(
        logits[..., LABELLED_OUTPUT], (legible == 1).float(), (legible != UNKNOWN).float()
    )
    return wrongness[states != UNKNOWN].mean() + LABELLED_WEIGHT * labelled
