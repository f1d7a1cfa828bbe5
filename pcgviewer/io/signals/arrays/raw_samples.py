"""Samples with no header, as a board dumps them. Their type is the one under which they vary most smoothly."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pcgviewer.errors import PcgError
from pcgviewer.io.reading import reading
from pcgviewer.io.signals.arrays.variables import MAX_ARRAY_BYTES, Variable, Variables

PROBED_BYTES = 3 * 2**16
_TYPES = {
    "<i2": "16-bit integers",
    "<u2": "unsigned 16-bit integers",
    ">i2": "big-endian 16-bit integers",
    ">u2": "unsigned big-endian 16-bit integers",
    "<i3": "24-bit integers",
    "<i4": "32-bit integers",
    ">i4": "big-endian 32-bit integers",
    "<f4": "32-bit floats",
    ">f4": "big-endian 32-bit floats",
    "<f8": "64-bit floats",
    ">f8": "big-endian 64-bit floats",
    "|u1": "unsigned 8-bit integers",
    "|i1": "8-bit integers",
}
_WIDTHS = (1, 2, 3, 4)
_FEWEST_BYTES = 480
# Random bytes need all their bits, and so do packed files. A sound needs far fewer.
_MAX_SHARE_OF_BITS = 0.96


def read_raw_samples(path: Path, byte_count: int = MAX_ARRAY_BYTES) -> Variables:
    with reading(path, MAX_ARRAY_BYTES), path.open("rb") as file:
        content = file.read(min(byte_count, path.stat().st_size))
    start = max(0, len(content) - PROBED_BYTES) // 2 // 96 * 96  # where a frame of every type and width begins
    probe = content[start : start + PROBED_BYTES]
    if not (layout := sample_layout(probe)):
        raise PcgError(f"{path.name} is not a sound file: it has no header, and its bytes are not plain samples.")
    code, width = layout
    channels = f" in {width} channels" if width > 1 else ""
    note = f"{path.name} has no header, and was read as {_TYPES[code]}{channels}."
    return Variables([Variable("samples", _frames(content, code, width))], [note])


def sample_layout(content: bytes) -> tuple[str, int] | None:
    """Return the type of the samples and the number of channels, if the bytes can be plain samples."""
    widths = _WIDTHS if len(content) >= _FEWEST_BYTES else ()
    shares = {(code, width): _share_of_bits(_frames(content, code, width), code) for width in widths for code in _TYPES}
    return min((each for each in shares if shares[each] <= _MAX_SHARE_OF_BITS), key=shares.__getitem__, default=None)


def _frames(content: bytes, code: str, width: int) -> NDArray[Any]:
    size = int(code[-1])
    count = len(content) // (size * width) * width
    if size != 3:
        return np.frombuffer(content, code, count).reshape(-1, width)
    widened = np.pad(np.frombuffer(content, "u1", 3 * count).reshape(-1, 3), ((0, 0), (1, 0)))
    return np.reshape(widened.view("<i4") >> 8, (-1, width))


@np.errstate(all="ignore")
def _share_of_bits(frames: NDArray[Any], code: str) -> float:
    """Estimate the share of a frame's bits that it takes to code the steps from one frame to the next."""
    values = frames.astype(float)
    steps = np.abs(np.diff(values, axis=0))
    if frames.dtype.kind == "f":
        if np.mean((np.abs(values) < 1e12) & ((np.abs(values) > 1e-20) | (values == 0))) < 0.99:
            return math.inf
        steps = np.nan_to_num(steps, posinf=0) / np.spacing(np.nanmedian(np.abs(frames[frames != 0]), axis=0))
    else:  # a converter's 12 or 24 bits may be the top ones of a word
        steps /= np.maximum(1, np.gcd.reduce(steps.astype(np.int64), axis=0))
    # Equal channels take no bits twice. As one channel, the sound would run at half its speed.
    repeated = np.append(False, (frames[:, 1:] == frames[:, :-1]).all(axis=0))
    bits = np.log2(1 + 2 * math.e * steps.mean(axis=0))[~repeated].sum()
    return float(bits / (8 * int(code[-1]) * frames.shape[1])) if 0 < bits < math.inf else math.inf
