"""Durations, ratios and rate for each cycle, and their summary."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pcgviewer.measure.band import RATE_HZ, heart_band
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle, State
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import JudgedCycle

# Under this share of full scale a peak is rounding noise, and a ratio to it means nothing.
SILENT_PEAK = 1e-7


@dataclass(frozen=True)
class Quantity:
    """``key`` is the field of ``CycleMeasurements``, and serves as a column name."""

    key: str
    title: str
    unit: str
    decimals: int
    meaning: str

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title

    def format(self, value: float | None) -> str:
        return "" if value is None else f"{value:.{self.decimals}f}"


QUANTITIES = (
    Quantity("s1_ms", "S1", "ms", 0, "From the start of S1 to its end"),
    Quantity("systole_ms", "Systole", "ms", 0, "From the end of S1 to the start of S2"),
    Quantity("s2_ms", "S2", "ms", 0, "From the start of S2 to its end"),
    Quantity("diastole_ms", "Diastole", "ms", 0, "From the end of S2 to the start of the next S1"),
    Quantity("systole_diastole_ratio", "Systole/diastole", "", 2, "The length of systole over that of diastole"),
    Quantity("s1_s2_amplitude_ratio", "S1/S2 amplitude", "", 2, "The peak of S1 over that of S2, from 25 to 800 Hz"),
    Quantity("heart_rate_bpm", "Beat-to-beat rate", "bpm", 0, "From the start of S1 to the start of the next"),
)
SPLIT = Quantity("a2_to_p2_ms", "A2 to P2", "ms", 0, "From the A2 to the P2 that you placed. Negative is reversed")
ECG_QUANTITIES = (
    Quantity("r_to_s1_ms", "R to S1", "ms", 0, "From the ECG's R peak to the start of S1"),
    Quantity("r_to_s2_ms", "R to S2", "ms", 0, "From the ECG's R peak to the start of S2"),
)
_WITH_NO_S2: dict[str, Any] = dict.fromkeys(
    ("systole_ms", "s2_ms", "diastole_ms", "systole_diastole_ratio", "s1_s2_amplitude_ratio", "r_to_s2_ms")
)


@dataclass(frozen=True)
class CycleMeasurements:
    """``number`` counts from 1. What needs the next S1, or an S2, is ``None`` in a beat that has none."""

    number: int
    start_s: float
    included: bool
    s1_ms: float
    systole_ms: float | None
    s2_ms: float | None
    diastole_ms: float | None
    systole_diastole_ratio: float | None
    s1_s2_amplitude_ratio: float | None
    heart_rate_bpm: float | None
    r_to_s1_ms: float | None = None
    r_to_s2_ms: float | None = None
    a2_to_p2_ms: float | None = None

    def value(self, quantity: Quantity) -> float | None:
        value: float | None = getattr(self, quantity.key)
        return value


@dataclass(frozen=True)
class Spread:
    """Quartiles, since one missed beat would drag a mean."""

    median: float
    lower_quartile: float
    upper_quartile: float
    count: int

    @staticmethod
    def of(values: Sequence[float] | Floats) -> "Spread":
        median, lower, upper = np.percentile(values, [50, 25, 75]).tolist()
        return Spread(median, lower, upper, len(values))

    @property
    def half_range(self) -> float:
        """Half the interquartile range. Shown to a person, the two quartiles would read as a normal range."""
        return (self.upper_quartile - self.lower_quartile) / 2


@dataclass(frozen=True)
class Measurements:
    """``summary`` is over the included cycles, by ``Quantity.key``. It lacks what no such cycle gives."""

    cycles: tuple[CycleMeasurements, ...]
    summary: Mapping[str, Spread]


def measure(recording: Recording, cycles: Sequence[JudgedCycle]) -> Measurements:
    band = heart_band(recording) if cycles else np.empty(0)
    rows = tuple(_measure_cycle(band, number, judged) for number, judged in enumerate(cycles, 1))
    summary = {}
    for quantity in (*QUANTITIES, *ECG_QUANTITIES, SPLIT):
        values = [value for row in rows if row.included and (value := row.value(quantity)) is not None]
        if values:
            summary[quantity.key] = Spread.of(values)
    return Measurements(rows, summary)


def _measure_cycle(band: Floats, number: int, judged: JudgedCycle) -> CycleMeasurements:
    cycle = judged.cycle
    s1_ms, systole_ms, s2_ms, diastole_ms = (1000 * np.diff(cycle.boundaries_s)).tolist()
    s1_peak, s2_peak = _peak(band, cycle, State.S1), _peak(band, cycle, State.S2)
    row = CycleMeasurements(
        number=number,
        start_s=cycle.start_s,
        included=judged.included,
        s1_ms=s1_ms,
        systole_ms=systole_ms,
        s2_ms=s2_ms,
        diastole_ms=diastole_ms if cycle.complete else None,
        systole_diastole_ratio=systole_ms / diastole_ms if cycle.complete else None,
        s1_s2_amplitude_ratio=s1_peak / s2_peak if min(s1_peak, s2_peak) > SILENT_PEAK else None,
        heart_rate_bpm=60 / cycle.duration_s if cycle.complete else None,
        r_to_s1_ms=None if judged.r_peak_s is None else 1000 * (cycle.start_s - judged.r_peak_s),
        r_to_s2_ms=None if judged.r_peak_s is None else 1000 * (cycle.s2_start_s - judged.r_peak_s),
        a2_to_p2_ms=judged.split_ms,
    )
    return row if cycle.has_s2 else replace(row, **_WITH_NO_S2)


def _peak(band: Floats, cycle: Cycle, state: State) -> float:
    start_s, end_s = cycle.span_s(state)
    return float(np.abs(band[round(start_s * RATE_HZ) : round(end_s * RATE_HZ) + 1]).max(initial=0))
