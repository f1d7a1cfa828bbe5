"""LabChart's MATLAB export: one vector with every channel of every block, and tables that say where each lies."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pcgviewer.io.signals.arrays.variables import Variable, as_name
from pcgviewer.io.signals.signal_names import is_ecg

MAX_PIECES = 10_000


@np.errstate(all="ignore")
def labchart_channels(numbers: Mapping[str, NDArray[Any]], texts: Mapping[str, list[str]]) -> list[Variable]:
    """Return each channel with its blocks joined, or nothing for another kind of file. Raises ``ValueError``.

    Blocks that differ in their rates or channels cannot share a time axis, and stay separate signals.
    """
    if not {"data", "datastart", "dataend"} <= numbers.keys():
        return []
    data, titles, units = numbers["data"].ravel(), texts.get("titles", []), texts.get("unittext", [])
    starts = np.atleast_2d(numbers["datastart"]).astype(float)

    def table(name: str, default: float) -> NDArray[Any]:
        return np.broadcast_to(np.atleast_2d(numbers.get(name, default)).astype(float), starts.shape)

    ends, rates_hz, unit_numbers = table("dataend", 0), table("samplerate", 0), table("unittextmap", 0)
    offsets, scales = table("scaleoffset", 0), table("scaleunits", 1)  # only in an export of 16-bit integers
    held = starts > 0
    if starts.ndim != 2 or starts.size > MAX_PIECES or not ((starts <= ends) & (ends <= len(data)))[held].all():
        raise ValueError("a channel lies outside the data")
    if (ends - starts + 1)[held].sum() > len(data):
        raise ValueError("the channels overlap")
    blocks = np.flatnonzero(held.any(axis=0))
    alike = (held[:, blocks] == held[:, blocks[:1]]).all() and (rates_hz[:, blocks] == rates_hz[:, blocks[:1]]).all()
    found = []
    for channel in range(len(starts)):
        title = as_name(titles[channel]) if channel < len(titles) else f"channel_{channel + 1}"
        own = [block for block in blocks if held[channel, block]]
        for joined in filter(None, [own] if alike else [[block] for block in own]):
            places = [(channel, block) for block in joined]
            parts = [(data[int(starts[at]) - 1 : int(ends[at])] + offsets[at]) * scales[at] for at in places]
            number = unit_numbers[places[0]]
            unit = units[int(number) - 1] if 1 <= number <= len(units) else ""
            name = f"{title}_{unit}" if unit in ("V", "mV", "uV", "µV") and is_ecg(title) else title
            found.append(
                Variable(
                    name if alike else f"block({joined[0] + 1}).{name}",
                    np.concatenate(parts, dtype=np.float32),
                    rate_hz=float(rates_hz[places[0]]) if rates_hz[places[0]] > 0 else None,
                    joins=tuple(np.cumsum([len(part) for part in parts[:-1]], dtype=int).tolist()),
                )
            )
    return found
