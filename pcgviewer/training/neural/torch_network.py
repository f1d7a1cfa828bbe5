"""The network in PyTorch, and the loop that fits it."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch.nn import functional

from pcgviewer.io.atomic import replacing
from pcgviewer.model.types import Floats, Ints
from pcgviewer.network.layers import FRAME_MULTIPLE, LAYERS, LEGIBLE_OUTPUT, MURMUR_OUTPUT, STATE_OUTPUTS, forward
from pcgviewer.training.neural.clip import CLIP_FRAMES, UNKNOWN
from pcgviewer.training.neural.pool import STEPS_PER_BEL

BATCH_FRAMES = 16 * CLIP_FRAMES
SHORT_BATCH_SHARE = 0.25
LEARNING_RATE = 8e-3
WEIGHT_DECAY = 0.05
WARM_UP_STEPS = 100
MURMUR_WEIGHT = 1.2
MURMUR_POSITIVE_WEIGHT = 2.5
LEGIBLE_WEIGHT = 0.1
CHECKPOINT_STEPS = 500


class TorchNetwork:
    """Tensors are ``(clips, channels, 1, frames)`` with channels last, the layout that is fastest on a processor."""

    def __init__(self) -> None:
        self.modules = torch.nn.ModuleDict()
        for name, layer in LAYERS.items():
            convolution = torch.nn.Conv2d(
                layer.inputs,
                layer.outputs,
                (1, layer.taps),
                stride=(1, 2 if layer.taps == 2 else 1),
                padding=(0, layer.dilation if layer.taps == 3 else 0),
                dilation=(1, layer.dilation),
                bias=not layer.rectified,
            )
            rectifier = [torch.nn.BatchNorm2d(layer.outputs), torch.nn.ReLU(inplace=True)] if layer.rectified else []
            if name.startswith(("down", "up")):  # residual layers start small
                torch.nn.init.constant_(rectifier[0].weight, 0.4)
            self.modules[name] = torch.nn.Sequential(convolution, *rectifier)
        self.modules.to(memory_format=torch.channels_last)

    def __call__(self, levels: Any) -> Any:
        """From ``(clips, frames, bands)`` to ``(clips, frames, outputs)``."""
        logits = forward(
            levels[:, None].permute(0, 3, 1, 2),
            lambda name, x: self.modules[name](x),
            lambda x: functional.interpolate(x, scale_factor=(1, 2)),
        )
        return logits.permute(0, 2, 3, 1)[:, 0]

    def arrays(self) -> dict[str, Floats]:
        """The weights for ``Network``, with each batch normalisation folded into its convolution."""
        self.modules.eval()
        arrays = {}
        for name, parts in self.modules.items():
            fused = torch.nn.utils.fuse_conv_bn_eval(parts[0], parts[1]) if len(parts) > 1 else parts[0]
            arrays[f"{name}.weight"] = fused.weight.detach()[:, :, 0].permute(2, 1, 0).contiguous().numpy()
            arrays[f"{name}.bias"] = fused.bias.detach().numpy()
        return arrays


def fit_network(
    pool: NDArray[np.void], allowed: Ints, steps: int, seed: int, checkpoint: Path, report: Callable[[int, float], None]
) -> dict[str, Floats]:
    """Fit on the clips ``allowed`` of the pool, going on from ``checkpoint`` if it exists."""
    torch.manual_seed(seed)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    network = TorchNetwork()
    parameters = list(network.modules.parameters())
    groups = [
        {"params": [p for p in parameters if p.ndim > 1], "weight_decay": WEIGHT_DECAY},
        {"params": [p for p in parameters if p.ndim == 1], "weight_decay": 0.0},
    ]
    optimiser = torch.optim.AdamW(groups, betas=(0.9, 0.98), foreach=True)
    done = 0
    if checkpoint.exists():
        done, weights, momenta = torch.load(checkpoint, weights_only=True)
        network.modules.load_state_dict(weights)
        optimiser.load_state_dict(momenta)
    losses = []
    for step in range(done, steps):
        for group in optimiser.param_groups:
            group["lr"] = LEARNING_RATE * min((step + 1) / WARM_UP_STEPS, (1 + math.cos(math.pi * step / steps)) / 2)
        batch = _batch(pool, allowed, np.random.default_rng([seed, step]))
        loss = _loss(network(batch["levels"]), batch)
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(parameters, 1.0, foreach=True)
        optimiser.step()
        losses.append(loss.item())
        if (step + 1) % CHECKPOINT_STEPS == 0 or step + 1 == steps:
            with replacing(checkpoint) as draft, draft.open("wb") as file:
                torch.save((step + 1, network.modules.state_dict(), optimiser.state_dict()), file)
            report(step + 1, float(np.mean(losses[-CHECKPOINT_STEPS:])))
    return network.arrays()


def _batch(pool: NDArray[np.void], allowed: Ints, random: np.random.Generator) -> dict[str, Any]:
    """Some batches are cut short, since teaching clips hold as few as three beats."""
    frames = CLIP_FRAMES if random.random() > SHORT_BATCH_SHARE else int(random.choice([25, 40])) * FRAME_MULTIPLE
    start = random.integers(CLIP_FRAMES - frames + 1)
    clips = pool[random.choice(allowed, BATCH_FRAMES // frames)]
    batch = {name: clips[name][:, start : start + frames] for name in ("levels", "state", "murmur", "legible")}
    # A little contrast and offset, so that a clip is not the same each time that it is drawn.
    contrast = random.uniform(0.9, 1.1, (len(clips), 1, 1)) / STEPS_PER_BEL
    offset = random.normal(0, 0.06, (len(clips), 1, batch["levels"].shape[2]))
    batch["levels"] = batch["levels"] * contrast.astype(np.float32) + offset.astype(np.float32)
    return {name: torch.from_numpy(np.ascontiguousarray(values)) for name, values in batch.items()}


def _loss(logits: Any, batch: dict[str, Any]) -> Any:
    def binary(output: int, target: Any, positive_weight: float) -> Any:
        weight = (target == 0) + positive_weight * (target == 1)
        return functional.binary_cross_entropy_with_logits(logits[..., output], (target == 1).float(), weight)

    log_states = functional.log_softmax(logits[..., STATE_OUTPUTS].transpose(1, 2), dim=1)
    some_state = log_states[:, :4].logsumexp(dim=1, keepdim=True)
    states = functional.nll_loss(
        torch.cat([log_states, some_state], dim=1), batch["state"].long(), ignore_index=UNKNOWN
    )
    murmur = binary(MURMUR_OUTPUT, batch["murmur"], MURMUR_POSITIVE_WEIGHT)
    return states + MURMUR_WEIGHT * murmur + LEGIBLE_WEIGHT * binary(LEGIBLE_OUTPUT, batch["legible"], 1.0)
