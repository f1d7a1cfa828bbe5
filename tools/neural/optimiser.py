"""Gradient descent with checkpoints. Weight matrices take Muon's orthogonalised steps, and all else Adam's.

PyTorch's own Muon takes no convolutions, and works in a number format that most processors must emulate.
"""

from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import torch

from pcgviewer.io.atomic import replacing

MATRIX_RATE, MATRIX_DECAY, MOMENTUM = 0.016, 0.04, 0.95
ADAM_RATE = 6e-3
WARM_UP_STEPS = 50
COOL_DOWN_SHARE = 0.8
CHECKPOINT_STEPS = 500
# Jordan et al. 2024: five rounds of this quintic bring every singular value near to 1.
NEWTON_SCHULZ = (3.4445, -4.775, 2.0315)
NEWTON_SCHULZ_ROUNDS = 5

Report = Callable[[int, float], None]


def start(seed: int) -> None:
    """Call before the modules are made. One thread keeps a fit repeatable, and folds run side by side instead."""
    torch.manual_seed(seed)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)


def load_weights(modules: Any, checkpoint: Path) -> None:
    modules.load_state_dict(torch.load(checkpoint, weights_only=True)[1])


def train_loop(
    modules: Any, loss_at: Callable[[int], Any], steps: int, checkpoint: Path, report: Report, rate_share: float = 1.0
) -> None:
    """Lower ``loss_at(step)``, going on from ``checkpoint`` if it exists. The last layer must be named ``output``."""
    by_shape: dict[Any, list[Any]] = defaultdict(list)
    others: list[Any] = []
    for name, parameter in modules.named_parameters():
        (by_shape[parameter.shape] if parameter.ndim > 1 and "output" not in name else others).append(parameter)
    groups = list(by_shape.values())
    momenta = [torch.zeros(len(group), len(group[0]), group[0][0].numel()) for group in groups]
    adam = torch.optim.Adam(others, betas=(0.9, 0.98), fused=True)
    done, losses = 0, []
    if checkpoint.exists():
        done, weights, adam_state, momenta = torch.load(checkpoint, weights_only=True)
        modules.load_state_dict(weights)
        adam.load_state_dict(adam_state)
    for step in range(done, steps):
        pace = rate_share * min((step + 1) / WARM_UP_STEPS, 1, (1 - step / steps) / COOL_DOWN_SHARE)
        loss = loss_at(step)
        modules.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(modules.parameters(), 1.0, foreach=True)
        adam.param_groups[0]["lr"] = ADAM_RATE * pace
        adam.step()
        with torch.no_grad():
            for group, momentum in zip(groups, momenta, strict=True):
                _muon_step(group, momentum, MATRIX_RATE * pace)
        losses.append(loss.item())
        if (step + 1) % CHECKPOINT_STEPS == 0 or step + 1 == steps:
            with replacing(checkpoint) as draft, draft.open("wb") as file:
                torch.save((step + 1, modules.state_dict(), adam.state_dict(), momenta), file)
            report(step + 1, float(np.mean(losses[-CHECKPOINT_STEPS:])))


def _muon_step(matrices: list[Any], momentum: Any, rate: float) -> None:
    gradients = torch.stack([matrix.grad.flatten(1) for matrix in matrices])
    directions = gradients.lerp(momentum.lerp_(gradients, 1 - MOMENTUM), MOMENTUM)
    directions /= directions.norm(dim=(1, 2), keepdim=True) + 1e-7
    linear, cubic, quintic = NEWTON_SCHULZ
    for _ in range(NEWTON_SCHULZ_ROUNDS):
        gram = directions @ directions.mT
        polynomial = torch.baddbmm(gram, gram, gram, beta=cubic, alpha=quintic)
        directions = torch.baddbmm(directions, polynomial, directions, beta=linear)
    for matrix, direction in zip(matrices, directions, strict=True):
        matrix.mul_(1 - rate * MATRIX_DECAY).sub_(direction.reshape(matrix.shape), alpha=rate)
