"""The network: a one-dimensional U-Net from band levels to what each frame holds.

``forward`` is written once, against the few operations that numpy and PyTorch each supply.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from pcgviewer.model.types import Floats
from pcgviewer.network.bands import BAND_COUNT

Tensor = TypeVar("Tensor", bound=Any)

# Channels, and the dilations of the residual layers on the way down, at 100, 50, 25 and 12.5 frames a second.
LEVELS = ((32, (1,)), (48, (1,)), (64, (1, 2, 4)), (64, (2, 4, 8, 1)))
FRAME_MULTIPLE = 2 ** (len(LEVELS) - 1)

STATE_OUTPUTS = slice(0, 5)
MURMUR_OUTPUT = 5
LEGIBLE_OUTPUT = 6
OUTPUT_COUNT = 7


class Layer(NamedTuple):
    """A convolution over time. Two taps halve the frame rate, and one or three keep it."""

    inputs: int
    outputs: int
    taps: int
    dilation: int = 1
    rectified: bool = True


def _layers() -> dict[str, Layer]:
    layers = {}
    below = BAND_COUNT
    for level, (width, dilations) in enumerate(LEVELS):
        layers[f"enter{level}"] = Layer(below, width, 2 if level else 3)
        layers |= {f"down{level}_{i}": Layer(width, width, 3, dilation) for i, dilation in enumerate(dilations)}
        if level:
            layers[f"leave{level}"] = Layer(width, below, 1, rectified=False)
            layers[f"up{level - 1}"] = Layer(below, below, 3)
        below = width
    return layers | {"output": Layer(LEVELS[0][0], OUTPUT_COUNT, 1, rectified=False)}


LAYERS = _layers()


def forward(x: Tensor, apply: Callable[[str, Tensor], Tensor], double_rate: Callable[[Tensor], Tensor]) -> Tensor:
    skips = []
    for level, (_, dilations) in enumerate(LEVELS):
        x = apply(f"enter{level}", x)
        for i in range(len(dilations)):
            x = x + apply(f"down{level}_{i}", x)
        skips.append(x)
    for level in range(len(LEVELS) - 1, 0, -1):
        x = skips[level - 1] + double_rate(apply(f"leave{level}", x))
        x = x + apply(f"up{level - 1}", x)
    return apply("output", x)


class Network:
    """Holds ``NAME.weight`` of shape ``(taps, inputs, outputs)`` and ``NAME.bias`` for each layer."""

    def __init__(self, arrays: Mapping[str, NDArray[Any]], prefix: str = "") -> None:
        self._weights = {
            name: (
                arrays[f"{prefix}{name}.weight"].astype(np.float32).reshape(layer.taps, layer.inputs, layer.outputs),
                arrays[f"{prefix}{name}.bias"].astype(np.float32).reshape(layer.outputs),
            )
            for name, layer in LAYERS.items()
        }

    def __call__(self, levels: Floats) -> Floats:
        """Logits of shape ``(frames, OUTPUT_COUNT)``."""
        padded: Floats = np.pad(levels.astype(np.float32), ((0, -len(levels) % FRAME_MULTIPLE), (0, 0)))
        return forward(padded, self._apply, lambda x: x.repeat(2, axis=0))[: len(levels)]

    def _apply(self, name: str, x: Floats) -> Floats:
        layer, (weight, bias) = LAYERS[name], self._weights[name]
        y: Floats
        if layer.taps == 3:
            y = x @ weight[1]
            y[layer.dilation :] += x[: -layer.dilation] @ weight[0]
            y[: -layer.dilation] += x[layer.dilation :] @ weight[2]
        else:
            y = x.reshape(-1, layer.taps * layer.inputs) @ weight.reshape(-1, layer.outputs)
        y += bias
        return np.maximum(y, 0, out=y) if layer.rectified else y
