"""The rows and columns of a file's variables that are long enough to be signals, and reading one as a signal."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pcgviewer.io.signals.arrays.time_axis import TimeAxis, rises
from pcgviewer.io.signals.arrays.variables import MIN_SAMPLES, UNNAMED_COLUMN, Variable, Variables, refuse_too_many
from pcgviewer.io.signals.audio_stream import BLOCK_SAMPLES
from pcgviewer.io.signals.held_sound import full_scale
from pcgviewer.io.signals.sample_meter import LARGEST_SAMPLE
from pcgviewer.io.signals.signal_names import is_counter, is_ecg, is_something_else, is_sound
from pcgviewer.io.signals.signal_record import Signal
from pcgviewer.io.text import one_line
from pcgviewer.model.types import Floats

INDEX = re.compile(r"[{(](?:[0-9]+|:,[0-9]+|[0-9]+,:)[)}]")
_MAX_STATE_CODE = 5
_TINY_PEAK = 1e-4


@dataclass(frozen=True, eq=False)
class Series:
    """One row or column of ``variable``. Those of one ``array`` are channels of one recording."""

    name: str
    values: NDArray[Any]
    variable: Variable
    array: str
    caption: str = ""
    time: Variable | None = None

    @property
    def title(self) -> str:
        """Its name as a person is shown it."""
        unnamed = self.name.startswith(UNNAMED_COLUMN) or self.name in self.caption
        both = self.caption if self.caption and unnamed else f"{self.name} {self.caption}"
        return one_line(both[:200])[:60] or "unnamed"

    @property
    @np.errstate(all="ignore")
    def is_no_signal(self) -> bool:
        name = leaf(self.name)
        if is_something_else(name) or rises(self.values):
            return True
        if is_sound(name) or is_ecg(name):
            return False
        if is_counter(name):
            return True
        probe = self.values[:: max(1, len(self.values) // 5000)]
        return bool(np.isin(probe, range(_MAX_STATE_CODE + 1)).all() or (probe == probe[0]).all())

    def as_sound(self, axis: TimeAxis) -> Signal:
        zero, scale = _sound_level(self.values)
        return replace(self.as_signal(self.title, axis), read=self._reader(axis, zero, scale))

    def as_signal(self, name: str, axis: TimeAxis) -> Signal:
        count = len(self.values) if axis.places is None else int(axis.places[-1]) + 1
        unit = re.search(r"[(\[_ ]([uµm]?v)[)\]]?$", f"{self.name} {self.caption}".strip().lower())
        return Signal(name, axis.rate_hz, count, self._reader(axis), 1.0, unit=unit[1] if unit else "")

    def _reader(self, axis: TimeAxis, zero: float = 0.0, scale: float = 1.0) -> Callable[[int, int], Floats]:
        @np.errstate(all="ignore")
        def read(first: int, last: int) -> Floats:
            if axis.places is None:
                block = self.values[first:last].astype(float)
            else:
                rows = slice(*np.searchsorted(axis.places, (first, last)))
                block = np.full(last - first, np.nan)
                block[axis.places[rows] - first] = self.values[rows]
            return np.asarray((block - zero) / scale, np.float32)

        return read


def all_series(variables: Variables, file_name: str) -> Iterator[Series]:
    count = 0
    for variable in variables.found:
        values = variable.values.squeeze()
        if values.ndim not in (1, 2) or max(values.shape) < MIN_SAMPLES:
            continue
        refuse_too_many(file_name, count := count + values.size // max(values.shape))
        if values.ndim == 1:
            array = UNNAMED_COLUMN if variable.name.startswith(UNNAMED_COLUMN) else variable.name
            yield Series(variable.name, values, variable, array, " ".join(variable.captions), variable.time)
            continue
        by_column = len(values) >= values.shape[1]
        rows = values.T if by_column else values
        time = Variable("", rows[0]) if rises(rows[0]) else None
        for number, row in enumerate(rows, start=1):
            name = f"{variable.name}(:,{number})" if by_column else f"{variable.name}({number},:)"
            yield Series(name, row, variable, variable.name, "".join(variable.captions[number - 1 : number]), time)


def leaf(name: str) -> str:
    """The last part of a path. A column's name may hold a full stop of its own, but then also a space or bracket."""
    plain = INDEX.sub("", name)
    return plain.rpartition(".")[2] if re.fullmatch(r"[\w.]+", plain) else plain


def shared_depth(a: str, b: str) -> int:
    """How many steps two paths have in common. One that leads off into another structure counts for less."""
    parents = a.split(".")[:-1]
    shared = next((i for i, (x, y) in enumerate(zip(parents, b.split("."), strict=False)) if x != y), len(parents))
    return 2 * shared - (shared < len(parents))


@np.errstate(all="ignore")
def _sound_level(values: NDArray[Any]) -> tuple[float, float]:
    """The zero and the full scale. An offset, as a converter's raw counts have, would pass for clipping."""
    low, high = math.inf, -math.inf
    for first in range(0, len(values), BLOCK_SAMPLES):
        block = values[first : first + BLOCK_SAMPLES].astype(float)
        block = block[np.abs(block) < LARGEST_SAMPLE]
        low, high = min(low, block.min(initial=low)), max(high, block.max(initial=high))
    if low > high:
        return 0.0, 1.0
    zero = 0.0
    if low >= 0 or high <= 0:
        probe = values[:: max(1, len(values) // 50_000)].astype(float)
        probe = probe[np.abs(probe) < LARGEST_SAMPLE]
        zero = float(np.median(probe)) if len(probe) else low
    peak = float(max(high - zero, zero - low))
    if values.dtype.kind == "i" and values.dtype.itemsize <= 2:
        return zero, 2.0 ** (8 * values.dtype.itemsize - 1)
    return zero, 2 * peak if 0 < peak < _TINY_PEAK else full_scale(peak)
