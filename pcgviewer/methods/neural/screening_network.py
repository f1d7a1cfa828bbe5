"""A small convolutional network for the outcome, whose logits mean something only when averaged over several beats.

The main network is not taught outcomes, so what this one learns of a database cannot reach segments or findings.
"""

from typing import Any

from pcgviewer.methods.neural.filterbank import BAND_COUNT
from pcgviewer.methods.neural.layers import Architecture, Layer, Operations

SCREENING_PREFIX = "screening."
# The second is read only in older model files, whose main network does not judge the quality.
ABNORMAL_OUTPUT, POOR_OUTPUT = 0, 1
WIDTH = 32
_LAYERS = {
    "enter0": Layer(BAND_COUNT, WIDTH, 2),
    "down0": Layer(WIDTH, WIDTH, 3),
    "enter1": Layer(WIDTH, WIDTH, 2),
    **{f"down1_{i}": Layer(WIDTH, WIDTH, 3, dilation) for i, dilation in enumerate((1, 3, 9))},
    "output": Layer(WIDTH, 2, 1, rectified=False),
}


def _forward(x: Any, run: Operations) -> Any:
    for name in _LAYERS:
        x = x + run.layer(name, x) if name.startswith("down") else run.layer(name, x)
    return run.upsample(run.upsample(x))


SCREENING = Architecture(_LAYERS, _forward)
