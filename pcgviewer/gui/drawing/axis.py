"""The stretch of time that every lane shows."""

import math

from PySide6.QtCore import QObject, Signal

MIN_WIDTH_S = 0.05


class TimeAxis(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.duration_s = 1.0
        self.start_s = 0.0
        self.end_s = 1.0

    @property
    def width_s(self) -> float:
        return self.end_s - self.start_s

    def set_range(self, start_s: float, end_s: float) -> None:
        """Show a span, slid and cut to lie inside the recording."""
        width_s = min(max(end_s - start_s, MIN_WIDTH_S), self.duration_s)
        start_s = min(max(start_s, 0.0), self.duration_s - width_s)
        if (start_s, start_s + width_s) != (self.start_s, self.end_s):
            self.start_s, self.end_s = start_s, start_s + width_s
            self.changed.emit()

    def pan(self, by_s: float) -> None:
        self.set_range(self.start_s + by_s, self.end_s + by_s)

    def centre_on(self, time_s: float) -> None:
        self.pan(time_s - (self.start_s + self.end_s) / 2)

    def zoom(self, factor: float, about_s: float) -> None:
        """Magnify by ``factor``, leaving the time ``about_s`` where it is on screen."""
        factor = min(factor, self.width_s / MIN_WIDTH_S)
        self.set_range(about_s - (about_s - self.start_s) / factor, about_s + (self.end_s - about_s) / factor)

    def reveal(self, start_s: float, end_s: float | None = None) -> None:
        """Bring a time or a span into view, if it is not."""
        end_s = start_s if end_s is None else end_s
        if end_s - start_s > self.width_s:
            margin_s = 0.1 * (end_s - start_s)
            self.set_range(start_s - margin_s, end_s + margin_s)
        elif start_s < self.start_s or end_s > self.end_s:
            self.centre_on((start_s + end_s) / 2)


def ticks(low: float, high: float, at_most: float, steps: tuple[float, ...] = ()) -> tuple[list[float], float]:
    """Round values in a range, and their spacing: one of ``steps``, or else 1, 2 or 5 times a power of 10."""
    least = (high - low) / max(at_most, 1.0)
    power = 10.0 ** math.floor(math.log10(least))
    suiting = [step for step in steps if least <= step < 3 * least]
    step = min(suiting or [power * each for each in (1, 2, 5, 10) if power * each >= least])
    return [index * step for index in range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)], step
