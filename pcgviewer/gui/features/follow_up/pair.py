"""One site at two visits: the gains that put them on one scale, and what makes them hard to compare."""

from dataclasses import dataclass

import numpy as np

from pcgviewer.gui.features.follow_up.readings import Excerpt, SiteSummary
from pcgviewer.measure.follow_up import RATE
from pcgviewer.model.segmentation import State

EARLIER, LATER = 0, 1
SIDES = (EARLIER, LATER)
# A rate that differs by more than this share changes the intervals, and a flow murmur, by itself.
SIMILAR_RATE = 0.15


@dataclass(frozen=True)
class Pair:
    """``matched`` makes the heart sounds equally loud at both visits. Otherwise each is as it was recorded."""

    readings: tuple[SiteSummary | None, SiteSummary | None]
    matched: bool = True

    def excerpt(self, side: int) -> Excerpt | None:
        reading = self.readings[side]
        return reading.excerpt if reading else None

    def gain(self, side: int) -> float:
        """The fainter is raised to the louder."""
        levels = self._levels
        return max(levels) / levels[side] if self.matched and all(levels) else 1.0

    @property
    def reach(self) -> float:
        """Full scale for both strips. A knock may run over it."""
        peaks = [
            self.gain(side) * float(np.percentile(np.abs(excerpt.shown.values), 99.9))
            for side in SIDES
            if (excerpt := self.excerpt(side)) and len(excerpt.shown.values)
        ]
        return 1.25 * max(peaks, default=0.0) or 1.0

    def envelope_scale(self, side: int) -> float:
        """Multiplies an average beat's envelope, so that 1 is the level of the heart sounds."""
        reading = self.readings[side]
        return reading.beat.peak_rms * self.gain(side) / max(self._levels) if reading and reading.beat else 1.0

    @property
    def murmur_phases(self) -> set[State]:
        return {phase for each in self.readings if each and each.murmur_in for phase in each.murmur_in}

    @property
    def cautions(self) -> list[str]:
        earlier, later = self.readings
        if not earlier or not later:
            return []
        lines = ["The site is not known, so it may differ."] if earlier.take.site is None else []
        if earlier.take.posture != later.take.posture:
            postures = (each.take.posture or "not noted" for each in (earlier, later))
            lines.append(f"The posture differs: {', then '.join(postures)}.")
        for name, reading in (("earlier", earlier), ("later", later)):
            if reading.verdict and reading.verdict.signal:
                lines.append(f"The {name} sound is altered ({', '.join(reading.verdict.signal)}), so levels mislead.")
            if reading.verdict and reading.verdict.doubtful:
                lines.append(f"Most of the {name} cycles are doubtful. Check the segments.")
        rates = [spread.median for each in (earlier, later) if (spread := each.measures.values.get(RATE.key))]
        if rates and max(rates) > (1 + SIMILAR_RATE) * min(rates):
            lines.append("The rate differs, which by itself changes intervals and flow murmurs.")
        return lines

    @property
    def _levels(self) -> list[float]:
        return [(reading and reading.measures.sounds_rms) or 0.0 for reading in self.readings]


def same_moment_s(time_s: float, source: Excerpt, target: Excerpt) -> float:
    """The same part of the same beat in the other excerpt, so that a switch keeps the rhythm."""
    beats = [index for index, cycle_s in enumerate(source.cycles_s) if cycle_s[0] <= time_s < cycle_s[-1]]
    if not beats or not target.cycles_s:
        return 0.0
    return float(np.interp(time_s, source.cycles_s[beats[0]], target.cycles_s[beats[0] % len(target.cycles_s)]))
