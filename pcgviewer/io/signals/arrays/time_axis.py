"""The sample rate that a column of times gives, and the samples that it shows to be missing."""

import re
from dataclasses import dataclass

import numpy as np

from pcgviewer.errors import PcgError
from pcgviewer.io.signals.arrays.variables import UNNAMED_COLUMN, Variable
from pcgviewer.io.signals.held_sound import MIN_RATE_HZ
from pcgviewer.io.signals.signal_names import is_time, name_words
from pcgviewer.model.types import Floats, Ints

# A logger's clock may wander this far from an even grid without moving a heart sound.
MAX_JITTER_S = 0.02
_MIN_GAP_S = 0.004
_UNITS = {
    "seconds": (1.0, {"s", "sec", "secs", "second", "seconds"}),
    "milliseconds": (1e3, {"ms", "msec", "millis", "millisec", "millisecond", "milliseconds"}),
    "microseconds": (1e6, {"us", "μs", "usec", "micros", "microsec", "microsecond", "microseconds"}),
    "nanoseconds": (1e9, {"ns", "nanoseconds"}),
    "minutes": (1 / 60, {"min", "mins", "minute", "minutes"}),
}


@dataclass(frozen=True)
class TimeAxis:
    """``places`` gives each row's sample number, where rows are missing. ``note`` says what was assumed.

    It is ``rough`` if the times say when batches of samples reached a computer, and not when each was taken.
    """

    rate_hz: float
    places: Ints | None = None
    note: str = ""
    rough: bool = False


def counts_time(column: Variable) -> bool:
    """Whether a column of a table is its time: it rises, and is named so, or has no name and is no row number."""
    if column.values.ndim != 1 or not rises(column.values):
        return False
    step = (float(column.values[-1]) - float(column.values[0])) / (len(column.values) - 1)
    unnamed = column.name.startswith(UNNAMED_COLUMN) or set(name_words(column.name)) <= {"x", "axis", "value"}
    return is_time(column.name) or bool(_unit(column.name)) or (unnamed and bool(column.name) and step != 1)


def rises(values: Floats) -> bool:
    """Whether they could be times or row numbers. No sound keeps going up."""
    with np.errstate(all="ignore"):
        head = values[:5000].astype(float)
        steps = np.diff(head[np.isfinite(head)])
    return bool(len(steps) > 2 and np.mean(steps < 0) < 0.002 and np.mean(steps > 0) > 0.015)


@np.errstate(all="ignore")
def time_axis(time: Variable, file_name: str, stated_hz: float | None = None) -> TimeAxis | None:
    """``None`` for a column that only counts the samples."""
    times = time.values.astype(float)
    if not (np.abs(times) < 1e20).all():
        raise PcgError(f"{_where(time, int(np.argmin(np.abs(times) < 1e20)), file_name)}: the time is not a number.")
    times -= times[0]
    steps = np.diff(times)
    if steps.min() < 0:
        where = _where(time, int(np.argmax(steps < 0)) + 1, file_name)
        raise PcgError(f"{where}: the time goes backwards. Save each recording by itself, in order of time.")
    # Over many rows, since times may be rounded to more than one step.
    reach = min(max(1, len(times) // 8), 200)
    step = float(np.median(times[reach:] - times[:-reach])) / reach
    mean_step = float(steps.mean())
    batch_steps = steps[steps > mean_step / 4]
    in_batches = 0 < len(batch_steps) < len(steps) / 2
    step = mean_step if in_batches and np.median(batch_steps) > reach * mean_step / 4 else step
    if step < 1e-12:
        return None
    unit = _unit(time.name)
    note = ""
    if unit is None and abs(step - 1) < 1e-9:
        return None
    if unit is None:
        lowest_hz = 0.5 * stated_hz if stated_hz else 0.99 * MIN_RATE_HZ
        unit = next((unit for unit, (per_s, _) in _UNITS.items() if per_s / step >= lowest_hz), "seconds")
        # Fractions of a second at 50 or 100 Hz are a slow signal, not one of 50 or 100 kHz in milliseconds.
        unit = "seconds" if 1 / step > 50 - 1e-3 else unit
        note = "" if unit == "seconds" else f"The times in {file_name} have no unit, and were taken as {unit}."
    per_s = _UNITS[unit][0]
    if in_batches and np.median(batch_steps) / per_s > MAX_JITTER_S:
        return TimeAxis(per_s / mean_step, rough=True)
    return _even_grid(times / per_s, step / per_s, time, file_name, note)


def _unit(name: str) -> str | None:
    words = set(re.sub(r"\b(milli|micro|m|u) sec", r"\1sec", " ".join(name_words(name))).split())
    return next((unit for unit, (_, names) in _UNITS.items() if words & names), None)


def _even_grid(times_s: Floats, step_s: float, time: Variable, file_name: str, note: str) -> TimeAxis:
    steps_s = np.diff(times_s)
    # Rounding and jitter make long steps all the time. A gap is one that stands out from them.
    gaps = steps_s > max(_MIN_GAP_S, 2.5 * step_s, 1.5 * float(np.percentile(steps_s, 99.5)))
    if steps_s[~gaps].any():
        step_s = float(steps_s[~gaps].mean())
    if times_s[-1] > 2 * step_s * len(times_s):
        where = _where(time, int(steps_s.argmax()) + 1, file_name)
        raise PcgError(f"{where}: the time jumps by {steps_s.max():g} s. Save each recording by itself.")
    places = np.append(0, np.cumsum(np.where(gaps, np.round(steps_s / step_s), 1))).astype(np.int64)
    rate_hz = float(places[-1] / times_s[-1])
    off_s = np.abs(times_s - places / rate_hz)
    if off_s.max() > max(MAX_JITTER_S, 2 * step_s):
        where = _where(time, int(off_s.argmax()), file_name)
        raise PcgError(f"{where}: the times are not evenly spaced. Resample the signal to one rate.")
    # The roundest rate that the times cannot be told from.
    slack_hz = rate_hz * max(2 * float(off_s.max()) / float(times_s[-1]), 1e-7)
    rate_hz = next(
        (near for digits in (-2, -1, 0) if abs((near := round(rate_hz, digits)) - rate_hz) <= slack_hz), rate_hz
    )
    return TimeAxis(rate_hz, places if gaps.any() else None, note)


def _where(time: Variable, row: int, file_name: str) -> str:
    return f"{file_name}, row {row + 1}" if time.lines is None else f"{file_name}, line {time.lines[row]}"
