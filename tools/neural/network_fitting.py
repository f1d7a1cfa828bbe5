"""What each network is taught: its batches and its loss."""

from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch.nn import functional

from pcgviewer.methods.neural import main_network as main
from pcgviewer.methods.neural.layers import FRAME_MULTIPLE
from pcgviewer.methods.neural.main_network import LEGIBLE_OUTPUT, MAIN_NETWORK, MURMUR_OUTPUT, STATE_OUTPUTS
from pcgviewer.methods.neural.screening_network import ABNORMAL_OUTPUT, SCREENING
from pcgviewer.model.segmentation import State
from pcgviewer.model.types import Floats, Ints
from tools.neural import optimiser
from tools.neural.clip import CLIP_FRAMES, UNKNOWN
from tools.neural.pool import FRAME_TARGETS, STEPS_PER_BEL
from tools.neural.torch_network import TorchNetwork

BATCH_FRAMES = 16 * CLIP_FRAMES
SHORT_BATCH_SHARE = 0.2
# As a share of the usual learning rate.
FINE_TUNING_RATE = 0.025
MURMUR_WEIGHT = 1.2
MURMUR_POSITIVE_WEIGHT = 2.5
LEGIBLE_WEIGHT = 0.1
EXTRA_SOUND_WEIGHT = 3.0
EXTRA_SOUND_POSITIVE_WEIGHT = 4.0
WHOLE_OUTPUTS = slice(main.POOR_OUTPUT, main.PROCESSING_OUTPUTS.stop)
WHOLE_WEIGHTS, WHOLE_POSITIVE_WEIGHT = (0.05, 0.15, 0.06, 0.1), 2.0
BASELINE_JITTER_DB = 1.5
# Where only a murmur's phase is known: how much of it the murmur must fill, and the least that each state must last.
MURMUR_FILL = 0.65
LEAST_STATE_SHARE = 0.1
SCREENING_CLIPS = 32
SCREENING_FRAMES = (240, 400, 400, 560)
# A recording's label is not true of every few seconds in it.
LABEL_DOUBT = 0.02


def fit_segmenting(
    pool: NDArray[np.void],
    allowed: Ints,
    steps: int,
    seed: int,
    checkpoint: Path,
    report: optimiser.Report,
    start_from: Path | None = None,
) -> dict[str, Floats]:
    """Fit on the clips ``allowed`` of the pool. ``start_from`` is an earlier fit, which is then only fine-tuned."""
    optimiser.start(seed)
    network = TorchNetwork(MAIN_NETWORK)
    if start_from:
        optimiser.load_weights(network.modules, start_from)

    def loss_at(step: int) -> Any:
        batch = _batch(pool, allowed, np.random.default_rng([seed, step]))
        logits = network(batch["inputs"])
        return _frame_loss(logits, batch) + _clip_loss(logits, batch) + _phase_loss(logits, batch["murmur_phase"])

    optimiser.train_loop(network.modules, loss_at, steps, checkpoint, report, FINE_TUNING_RATE if start_from else 1.0)
    return network.arrays()


def fit_screening(
    pool: NDArray[np.void], allowed: Ints, steps: int, seed: int, checkpoint: Path, report: optimiser.Report
) -> dict[str, Floats]:
    optimiser.start(seed)
    network = TorchNetwork(SCREENING)

    def loss_at(step: int) -> Any:
        random = np.random.default_rng([seed, step])
        clips, frames = pool[random.choice(allowed, SCREENING_CLIPS)], random.choice(SCREENING_FRAMES)
        start = random.integers(CLIP_FRAMES - frames + 1)
        logits = network(torch.from_numpy(varied(random, clips["levels"][:, start : start + frames]))).mean(dim=1)
        targets = torch.from_numpy(clips["abnormal"].copy())
        softened = torch.where(targets == 1, 1 - LABEL_DOUBT, LABEL_DOUBT)
        outputs = logits[:, ABNORMAL_OUTPUT]
        return functional.binary_cross_entropy_with_logits(outputs, softened, (targets != UNKNOWN).float())

    optimiser.train_loop(network.modules, loss_at, steps, checkpoint, report)
    return network.arrays()


def varied(random: np.random.Generator, stored: Ints) -> Floats:
    """A little contrast and offset, so that a clip is not the same each time that it is drawn."""
    contrast = random.uniform(0.9, 1.1, (len(stored), 1, 1)) / STEPS_PER_BEL
    offset = random.normal(0, 0.06, (len(stored), 1, stored.shape[2]))
    return np.asarray(stored * contrast.astype(np.float32) + offset.astype(np.float32), np.float32)


def _batch(pool: NDArray[np.void], allowed: Ints, random: np.random.Generator) -> dict[str, Any]:
    """Some batches are cut short, since teaching clips hold as few as three beats."""
    frames = CLIP_FRAMES if random.random() > SHORT_BATCH_SHARE else int(random.choice([25, 40])) * FRAME_MULTIPLE
    start = random.integers(CLIP_FRAMES - frames + 1)
    clips = pool[random.choice(allowed, BATCH_FRAMES // frames)]
    batch = {name: clips[name][:, start : start + frames] for name in FRAME_TARGETS}
    batch |= {name: clips[name] for name in ("murmur_phase", "whole")}
    baseline_db = clips["baseline_db"] + random.normal(0, BASELINE_JITTER_DB, clips["baseline_db"].shape)
    batch["inputs"] = main.network_inputs(varied(random, clips["levels"][:, start : start + frames]), baseline_db)
    return {name: torch.from_numpy(np.ascontiguousarray(values)) for name, values in batch.items()}


def _frame_loss(logits: Any, batch: dict[str, Any]) -> Any:
    def binary(output: int | slice, target: Any, positive_weight: float) -> Any:
        weight = (target == 0) + positive_weight * (target == 1)
        return functional.binary_cross_entropy_with_logits(logits[..., output], (target == 1).float(), weight)

    log_states = functional.log_softmax(logits[..., STATE_OUTPUTS].transpose(1, 2), dim=1)
    some_state = log_states[:, :4].logsumexp(dim=1, keepdim=True)
    states = functional.nll_loss(
        torch.cat([log_states, some_state], dim=1), batch["state"].long(), ignore_index=UNKNOWN
    )
    murmur = binary(MURMUR_OUTPUT, batch["murmur"], MURMUR_POSITIVE_WEIGHT)
    legible = binary(LEGIBLE_OUTPUT, batch["legible"], 1.0)
    kinds = batch["extra"][..., None] == torch.arange(1, 1 + len(main.EXTRA_SOUNDS))
    extra = binary(
        main.EXTRA_SOUND_OUTPUTS,
        torch.where(batch["extra"][..., None] < 0, UNKNOWN, kinds),
        EXTRA_SOUND_POSITIVE_WEIGHT,
    )
    return states + MURMUR_WEIGHT * murmur + LEGIBLE_WEIGHT * legible + EXTRA_SOUND_WEIGHT * extra


def _clip_loss(logits: Any, batch: dict[str, Any]) -> Any:
    """For what is known only of a whole clip. The logits are averaged over the time in which a heart is heard."""
    heard = (batch["state"] != State.UNUSABLE - 1).float()[..., None]
    means = (logits[..., WHOLE_OUTPUTS] * heard).sum(dim=1) / heard.sum(dim=1).clamp(min=1)
    targets = batch["whole"]
    weights = (
        ((targets == 0) + WHOLE_POSITIVE_WEIGHT * (targets == 1)) * heard.mean(dim=1) * torch.tensor(WHOLE_WEIGHTS)
    )
    return functional.binary_cross_entropy_with_logits(means, (targets == 1).float(), weights) * len(WHOLE_WEIGHTS)


def _phase_loss(logits: Any, phases: Any) -> Any:
    """For clips with a murmur but no segments: wherever the network puts that phase, the murmur must be there alone."""
    known = phases != State.UNLABELLED
    if not known.any():
        return 0.0
    states = logits[known][..., STATE_OUTPUTS].softmax(dim=-1)[..., :4]
    shares = states.mean(dim=1) + 1e-4
    filled = (states * logits[known][..., MURMUR_OUTPUT, None].sigmoid()).mean(dim=1) / shares
    clips, own = torch.arange(len(states)), phases[known].long() - 1
    missing = -((filled[clips, own] + 1e-3) / MURMUR_FILL).clamp(max=1).log()
    misplaced = -(1.001 - filled[clips, (own + 2) % 4]).log()
    squeezed = -(shares / LEAST_STATE_SHARE).clamp(max=1).log().sum(dim=1)
    vague = -(states * (states + 1e-6).log()).sum(dim=-1).mean(dim=1)
    return (0.5 * (missing + misplaced + squeezed) + 0.2 * vague).sum() / len(logits)
