"""A 1-D U-Net with self-attention, from log band energies to logits for each frame.

A heart repeats itself and noise does not, so at three places self-attention brings in the like frames of other beats.
"""

from collections.abc import Sequence
from typing import Any

from pcgviewer.methods.neural.layers import Architecture, Layer, Operations

# Of the residual layers on the way down, at 100, 50, 25 and 12.5 frames a second.
DILATIONS = ((1,), (1,), (1, 2, 4), (2, 4, 8, 1))
# The layers before which beats are compared.
COMPARED_BEFORE = ("down2_2", "down3_3", "up2")
KEY_WIDTH = 32


def u_net(input_count: int, widths: Sequence[int], output_count: int) -> Architecture:
    """``widths`` are the channels at each of the four frame rates."""
    layers = {}
    below = input_count
    for level, (width, dilations) in enumerate(zip(widths, DILATIONS, strict=True)):
        layers[f"enter{level}"] = Layer(below, width, 2 if level else 3)
        layers |= {f"down{level}_{i}": Layer(width, width, 3, dilation) for i, dilation in enumerate(dilations)}
        if level:
            layers[f"leave{level}"] = Layer(width, below, 1, rectified=False)
            layers[f"up{level - 1}"] = Layer(below, below, 3)
        below = width
    for name in COMPARED_BEFORE:
        width = layers[name].inputs
        layers[f"keys_{name}"] = Layer(width, KEY_WIDTH, 1, rectified=False)
        layers[f"values_{name}"] = Layer(width, width, 1, rectified=False)
    return Architecture(layers | {"output": Layer(widths[0], output_count, 1, rectified=False)}, _forward)


def _forward(x: Any, run: Operations) -> Any:
    def residual(name: str, x: Any) -> Any:
        if name in COMPARED_BEFORE:
            x = x + run.attend(run.layer(f"keys_{name}", x), run.layer(f"values_{name}", x))
        return x + run.layer(name, x)

    skips = []
    for level, dilations in enumerate(DILATIONS):
        x = run.layer(f"enter{level}", x)
        for i in range(len(dilations)):
            x = residual(f"down{level}_{i}", x)
        skips.append(x)
    for level in range(len(DILATIONS) - 1, 0, -1):
        x = residual(f"up{level - 1}", skips[level - 1] + run.upsample(run.layer(f"leave{level}", x)))
    return run.layer("output", x)
