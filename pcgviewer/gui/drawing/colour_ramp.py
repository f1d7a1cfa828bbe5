"""The colours of a spectrogram."""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QColor

# Lightness changes one way only along each ramp, so loudness reads the same without colour vision.
_LIGHT_RAMP = ("#ffffff", "#e6f0f5", "#a9d2dd", "#559fc2", "#2b5fa3", "#1d2a66", "#0b0c2a")
_DARK_RAMP = ("#12161b", "#1b2140", "#3f2a72", "#86367f", "#d0506b", "#f79659", "#fdf0b5")


@cache
def colour_ramp(dark: bool) -> NDArray[np.uint32]:
    """256 pixels, from quiet to loud."""
    stops = _DARK_RAMP if dark else _LIGHT_RAMP
    places, colours = np.linspace(0, 255, len(stops)), [QColor(stop) for stop in stops]
    red, green, blue = (
        np.interp(np.arange(256), places, [part(colour) for colour in colours]).astype(np.uint32)
        for part in (QColor.red, QColor.green, QColor.blue)
    )
    return np.asarray(0xFF000000 | red << 16 | green << 8 | blue, dtype=np.uint32)
