"""Which of a file's variables are the heart sound, the ECG and the rate: by their names, and else by their shape."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pcgviewer.errors import PcgError
from pcgviewer.io.questions import WhichRate, WhichSignal
from pcgviewer.io.signals.arrays.time_axis import TimeAxis, rises, time_axis
from pcgviewer.io.signals.arrays.variables import UNNAMED_COLUMN, Variable, Variables, refuse_too_many
from pcgviewer.io.signals.audio_stream import BLOCK_SAMPLES
from pcgviewer.io.signals.held_sound import check_channel, full_scale, read_stream
from pcgviewer.io.signals.sample_meter import LARGEST_SAMPLE
from pcgviewer.io.signals.signal_names import is_counter, is_ecg, is_something_else, is_sound, is_time, stated_rate_hz
from pcgviewer.io.signals.signal_record import MAX_SOUND_CHANNELS, Signal, channel_stream, ecg_among, site_named
from pcgviewer.io.text import one_line
from pcgviewer.model.recording import Recording
from pcgviewer.model.types import Floats, Progress

MIN_SAMPLES = 100
_MAX_STATE_CODE = 5
_NAMES_LISTED = 8
_TINY_PEAK = 1e-4
_INDEX = re.compile(r"[{(](?:[0-9]+|:,[0-9]+|[0-9]+,:)[)}]")


@dataclass(frozen=True)
class _Series(Variable):
    """One row or column. Those of one ``array`` are channels of one recording, and ``time`` is its column of times."""

    array: str = ""
    time: Variable | None = None


class ArrayFile:
    """``sounds`` are what could be the heart sound. A channel number is an index into them."""

    def __init__(self, path: Path, variables: Variables) -> None:
        self._path = path
        self._warnings = variables.warnings
        self._numbers = [each for each in variables.found if each.values.size == 1]
        series = list(_all_series(variables, path.name))
        self._times = [each for each in series if is_time(_leaf(each.name)) and rises(each.values)]
        self._rising = [each for each in series if rises(each.values)]
        others = [each for each in series if not _is_no_signal(each)]
        self._leads = [each for each in others if is_ecg(_leaf(each.name)) and not is_sound(_leaf(each.name))]
        self._leads += [each for each in others if is_ecg(each.name) and not is_sound(each.name)]
        leads = set(map(id, self._leads))
        others = [each for each in others if id(each) not in leads]
        named = [each for each in others if is_sound(_leaf(each.name))] or [e for e in others if is_sound(e.name)]
        self.named = bool(named)
        self.sounds = named or others
        if not self.sounds:
            held = ", ".join(f"{_shown(v.name)} ({_shape(v)})" for v in variables.found[:_NAMES_LISTED])
            raise PcgError(f"{path.name} has no heart sound among its numbers ({held or 'it has none'}).")

    def read(self, channel: int | None, rate_hz: float | None, progress: Progress) -> Recording:
        """``rate_hz`` counts only if the file states no rate."""
        check_channel(self._path, channel, len(self.sounds))
        if channel is None and not self._are_channels():
            names = tuple(_shown(sound.name) for sound in self.sounds)
            listed = ", ".join(f"{number} {name}" for number, name in enumerate(names[:_NAMES_LISTED], start=1))
            more = f" and {len(names) - _NAMES_LISTED} more" if len(names) > _NAMES_LISTED else ""
            raise WhichSignal(f"{self._path.name} has several signals that could be the heart: {listed}{more}.", names)
        chosen = self.sounds if channel is None else [self.sounds[channel]]
        axis = self.axis(chosen[0])
        used = axis or self._given(rate_hz)
        stream = channel_stream([_sound_signal(sound, used) for sound in chosen])
        stream.warnings += filter(None, (*self._warnings, used.note))
        if axis and rate_hz and not math.isclose(rate_hz, axis.rate_hz, rel_tol=1e-3):
            stream.warnings.append(f"The file states {axis.rate_hz:g} Hz, which was used in place of {rate_hz:g} Hz.")
        recording = read_stream(self._path, stream, None, progress)
        sound = chosen[recording.channel]
        return replace(
            recording,
            site=site_named(sound.name) or recording.site,
            channel=recording.channel if channel is None else channel,
            channel_count=len(self.sounds),
            ecg=ecg_among(list(self._ecg_signals(sound, used))),
            given_rate_hz=None if axis else rate_hz,
        )

    def signal(self, channel: int, rate_hz: float | None) -> Signal:
        check_channel(self._path, channel, len(self.sounds))
        return _sound_signal(self.sounds[channel], self.axis(self.sounds[channel]) or self._given(rate_hz))

    def axis(self, series: _Series) -> TimeAxis | None:
        """From the rate that the file states, or else from its times. Times also show where rows are missing."""
        stated_hz = self._stated_hz(series)
        beside = [each for each in self._times if len(each.values) == len(series.values)]
        time = max(beside, key=lambda each: _shared_depth(each.array, series.array), default=series.time)
        axis = time_axis(time, self._path.name, stated_hz) if time else None
        if stated_hz and axis and not math.isclose(stated_hz, axis.rate_hz, rel_tol=0.02):
            raise PcgError(
                f"{self._path.name} states a rate of {stated_hz:g} Hz, but its times give {axis.rate_hz:g} Hz. "
                "Remove the one that is wrong."
            )
        return TimeAxis(stated_hz, axis.places if axis else None) if stated_hz else axis

    @np.errstate(all="ignore")
    def evenly_timed(self, series: _Series) -> bool:
        """False where something beside it rises by uneven steps, as the times of labels and of beats do."""
        steps = (
            np.diff(each.values[:1000].astype(float))
            for each in self._rising
            if each.values.shape == series.values.shape
        )
        return all(np.std(each) <= 0.01 * np.mean(each) for each in steps)

    def _given(self, rate_hz: float | None) -> TimeAxis:
        if not rate_hz:
            raise WhichRate(f"{self._path.name} does not state its sample rate.")
        return TimeAxis(rate_hz)

    def _stated_hz(self, series: _Series) -> float | None:
        """Of several rates, the one named for this kind of signal and nearest to it in a structure."""
        own, other = (is_sound, is_ecg) if any(series is sound for sound in self.sounds) else (is_ecg, is_sound)
        rates: dict[tuple[bool, int], set[float]] = {}
        for number in self._numbers:
            rate_hz = stated_rate_hz(_leaf(number.name), float(number.values.flat[0]))
            if rate_hz and (own(number.name) or not other(number.name)):
                shared = _shared_depth(number.name, series.array)
                rates.setdefault((own(number.name), shared), set()).add(rate_hz)
        best = sorted(rates[max(rates)]) if rates else []
        if len(best) != 1:
            return None
        return float(round(best[0])) if math.isclose(best[0], round(best[0]), rel_tol=1e-6) else best[0]

    def _are_channels(self) -> bool:
        first = self.sounds[0]
        return len(self.sounds) <= MAX_SOUND_CHANNELS and all(
            each.array == first.array
            or (self.named and len(each.values) == len(first.values) and not _INDEX.search(each.array))
            for each in self.sounds
        )

    def _ecg_signals(self, sound: _Series, axis: TimeAxis) -> Iterator[Signal]:
        """A lead of another length needs a rate of its own that makes it last as long as the sound."""
        for lead in self._leads[: 2 * MAX_SOUND_CHANNELS]:
            if _INDEX.findall(lead.array) != _INDEX.findall(sound.array):
                continue
            if len(lead.values) == len(sound.values):
                yield _signal("ECG", lead, axis)
            elif (rate_hz := self._stated_hz(lead)) and math.isclose(
                len(lead.values) / rate_hz, len(sound.values) / axis.rate_hz, rel_tol=0.1
            ):
                yield _signal("ECG", lead, TimeAxis(rate_hz))


def _all_series(variables: Variables, file_name: str) -> Iterator[_Series]:
    count = 0
    table_time: Variable | None = None
    for variable in variables.found:
        values = variable.values.squeeze()
        if values.ndim not in (1, 2) or max(values.shape) < MIN_SAMPLES:
            continue
        refuse_too_many(file_name, count := count + values.size // max(values.shape))
        if values.ndim == 1:
            if variables.in_one_table and not table_time and rises(values) and _counts_time(variable):
                table_time = variable
            array = UNNAMED_COLUMN if variable.name.startswith(UNNAMED_COLUMN) else variable.name
            yield _Series(variable.name, values, variable.lines, array, table_time)
            continue
        by_column = len(values) >= values.shape[1]
        rows = values.T if by_column else values
        time = Variable("", rows[0]) if rises(rows[0]) else None
        for number, row in enumerate(rows, start=1):
            name = f"{variable.name}(:,{number})" if by_column else f"{variable.name}({number},:)"
            yield _Series(name, row, None, variable.name, time)


def _counts_time(column: Variable) -> bool:
    """A rising column that is named as time, or has no name and is no row number."""
    step = (float(column.values[-1]) - float(column.values[0])) / (len(column.values) - 1)
    return is_time(column.name) or (column.name.startswith(UNNAMED_COLUMN) and step != 1)


@np.errstate(all="ignore")
def _is_no_signal(series: _Series) -> bool:
    name = _leaf(series.name)
    if is_something_else(name) or rises(series.values):
        return True
    if is_sound(name) or is_ecg(name):
        return False
    if is_counter(name):
        return True
    probe = series.values[:: max(1, len(series.values) // 5000)]
    return bool(np.isin(probe, range(_MAX_STATE_CODE + 1)).all() or (probe == probe[0]).all())


def _sound_signal(series: _Series, axis: TimeAxis) -> Signal:
    zero, scale = _sound_level(series.values)
    return replace(_signal(series.name, series, axis), read=_reader(series, axis, zero, scale))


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


def _signal(name: str, series: _Series, axis: TimeAxis) -> Signal:
    count = len(series.values) if axis.places is None else int(axis.places[-1]) + 1
    unit = re.search(r"[(\[_ ]([uµm]?v)[)\]]?$", series.name.lower())
    return Signal(name, axis.rate_hz, count, _reader(series, axis), 1.0, unit=unit[1] if unit else "")


def _reader(series: _Series, axis: TimeAxis, zero: float = 0.0, scale: float = 1.0) -> Callable[[int, int], Floats]:
    @np.errstate(all="ignore")
    def read(first: int, last: int) -> Floats:
        if axis.places is None:
            block = series.values[first:last].astype(float)
        else:
            rows = slice(*np.searchsorted(axis.places, (first, last)))
            block = np.full(last - first, np.nan)
            block[axis.places[rows] - first] = series.values[rows]
        return np.asarray((block - zero) / scale, np.float32)

    return read


def _leaf(name: str) -> str:
    """The last part of a path. A column's name may hold a full stop of its own, but then also a space or bracket."""
    plain = _INDEX.sub("", name)
    return plain.rpartition(".")[2] if re.fullmatch(r"[\w.]+", plain) else plain


def _shared_depth(a: str, b: str) -> int:
    """How many steps two paths have in common. One that leads off into another structure counts for less."""
    parents = a.split(".")[:-1]
    shared = next((i for i, (x, y) in enumerate(zip(parents, b.split("."), strict=False)) if x != y), len(parents))
    return 2 * shared - (shared < len(parents))


def _shown(name: str) -> str:
    return one_line(name)[:60] or "unnamed"


def _shape(variable: Variable) -> str:
    return "×".join(map(str, variable.values.shape)) or "1"
