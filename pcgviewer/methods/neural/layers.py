"""Running a network on numpy. Each is written once, against operations that numpy and PyTorch both supply."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from pcgviewer.model.types import Floats

# No network halves the frame rate more than three times.
FRAME_MULTIPLE = 8
# The logit of attending to a frame is this many times its cosine similarity.
SHARPNESS = 6.0
# Frames this near are the same sound, and not another beat's.
OWN_FRAMES = 2
OWN_LOGIT = -30.0
# Comparing costs the square of the length.
MAX_COMPARED_FRAMES = 400


class Layer(NamedTuple):
    """A convolution over time. A kernel of size 2 halves the frame rate, and one of size 1 or 3 keeps it."""

    inputs: int
    outputs: int
    kernel_size: int
    dilation: int = 1
    rectified: bool = True


class Operations(Protocol):
    def layer(self, name: str, x: Any) -> Any: ...

    def upsample(self, x: Any) -> Any: ...

    def attend(self, keys: Any, values: Any) -> Any:
        """For each frame, the mean of the others' values, weighted by the cosine between their keys and its own."""


class Architecture(NamedTuple):
    layers: Mapping[str, Layer]
    forward: Callable[[Any, Operations], Any]


def own_frame_logits(count: int) -> Floats:
    """What is added to the cosine similarity of each pair of ``count`` frames."""
    frames = np.arange(count)
    return np.where(np.abs(frames[:, None] - frames) <= OWN_FRAMES, np.float32(OWN_LOGIT), np.float32(0))


_OWN_FRAME_LOGITS = own_frame_logits(MAX_COMPARED_FRAMES)
_STRIP_FRAMES = 80


def _attention_weights(keys: Floats) -> Floats:
    """Not yet normalised, and so symmetric: each strip is worked out from the diagonal on, and mirrored."""
    count = len(keys)
    weights, sharpened = np.empty((count, count), keys.dtype), SHARPNESS * keys
    for first in range(0, count, _STRIP_FRAMES):
        end = first + _STRIP_FRAMES
        strip = sharpened[first:end] @ keys[first:].T
        strip += _OWN_FRAME_LOGITS[: len(strip), : count - first]
        weights[first:end, first:] = np.exp(strip, out=strip)
        weights[end:, first:end] = strip[:, _STRIP_FRAMES:].T
    return weights


class Network:
    """Holds ``NAME.weight`` of shape ``(kernel_size, inputs, outputs)`` and ``NAME.bias`` for each layer."""

    def __init__(self, architecture: Architecture, arrays: Mapping[str, NDArray[Any]], prefix: str = "") -> None:
        self._architecture = architecture
        self._weights = {
            name: (
                arrays[f"{prefix}{name}.weight"]
                .astype(np.float32)
                .reshape(layer.kernel_size, layer.inputs, layer.outputs),
                arrays[f"{prefix}{name}.bias"].astype(np.float32).reshape(layer.outputs),
            )
            for name, layer in architecture.layers.items()
        }

    def __call__(self, levels: Floats) -> Floats:
        """Logits of shape ``(frames, outputs)``."""
        padded: Floats = np.pad(levels.astype(np.float32), ((0, -len(levels) % FRAME_MULTIPLE), (0, 0)))
        return np.asarray(self._architecture.forward(padded, self)[: len(levels)])

    def upsample(self, x: Floats) -> Floats:
        return x.repeat(2, axis=0)

    def attend(self, keys: Floats, values: Floats) -> Floats:
        keys = keys / (np.linalg.norm(keys, axis=1, keepdims=True) + 1e-12)
        count, means = -(-len(keys) // MAX_COMPARED_FRAMES), []
        for own_keys, own_values in zip(np.array_split(keys, count), np.array_split(values, count), strict=True):
            weights = _attention_weights(own_keys)
            means.append(weights @ own_values / (weights @ np.ones_like(own_values[:, :1])))
        return np.concatenate(means)

    def layer(self, name: str, x: Floats) -> Floats:
        layer, (weight, bias) = self._architecture.layers[name], self._weights[name]
        y: Floats
        if layer.kernel_size == 3:
            y = x @ weight[1]
            y[layer.dilation :] += x[: -layer.dilation] @ weight[0]
            y[: -layer.dilation] += x[layer.dilation :] @ weight[2]
        else:
            y = x.reshape(-1, layer.kernel_size * layer.inputs) @ weight.reshape(-1, layer.outputs)
        y += bias
        # Several times as fast as ``np.maximum`` with a scalar.
        return y.clip(0, np.inf, out=y) if layer.rectified else y
