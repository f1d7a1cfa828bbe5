"""The follow-up's plots: a strip of each visit, the two average beats overlaid, and the trend."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from pcgviewer.gui.drawing.peaks import outline
from pcgviewer.gui.drawing.theme import Colours, Theme, translucent
from pcgviewer.gui.features.follow_up.pair import EARLIER, LATER, SIDES, Pair
from pcgviewer.gui.features.follow_up.readings import STRIP_S, SiteHistory
from pcgviewer.gui.widgets.graph import Graph
from pcgviewer.measure.cycles import Quantity
from pcgviewer.measure.follow_up import LEVELS, LOWEST_LEVEL_DB
from pcgviewer.model.segmentation import CYCLE_STATES, State
from pcgviewer.model.types import Floats
from pcgviewer.visits.patient import Visit, day_number

STRIP_COLUMNS = 1200
# A trend's axis spans at least this, so that a trifle does not look like a leap.
_MIN_SPANS = {"bpm": 30.0, "ms": 40.0, "dB": 12.0}
_DATE_LABEL_SHARE = 0.2
_TWO_LINES_PX = 36


def side_colour(side: int, colours: Colours) -> str:
    return colours.series[3] if side == EARLIER else colours.accent


class Strip(Graph):
    def __init__(self, theme: Theme, side: int) -> None:
        tip = "The clearest beats, on the same scales as those beside them. Click to hear them"
        super().__init__(theme, ("Earlier sound", "Later sound")[side], tip, x_unit="s", y_scale=False)
        self._side, self._pair = side, Pair((None, None))
        self._playhead: Any = None

    def show_pair(self, pair: Pair) -> None:
        self._pair, self._playhead = pair, None
        self.message = "" if pair.excerpt(self._side) else "No sound" if pair.readings[self._side] else "Not recorded"
        self.redraw()

    def set_playhead(self, time_s: float | None) -> None:
        if self._playhead:
            self._playhead.setVisible(time_s is not None)
            self._playhead.setValue(time_s or 0.0)

    def draw(self) -> None:
        excerpt, reach = self._pair.excerpt(self._side), self._pair.reach
        assert excerpt
        self.set_extent((0.0, STRIP_S), (-reach, reach))
        for interval in excerpt.intervals:
            if interval.state in (State.S1, State.S2, State.UNUSABLE):
                self.add_band(interval.start_s, interval.end_s, self.colours.state(interval.state))
                if 0 < (middle_s := (interval.start_s + interval.end_s) / 2) < STRIP_S:
                    self.add_text(middle_s, -reach, interval.state.label, self.colours.muted, (0.5, 0.85))
        times_s, values = outline(excerpt.shown, 0.0, STRIP_S, STRIP_COLUMNS)
        self.add_curve(times_s, self._pair.gain(self._side) * values, self.colours.signal)
        self._playhead = self.add_line(self.colours.danger, x=0.0)
        self.set_playhead(None)


class OverlaidBeats(Graph):
    """With ``stretched``, the earlier beat is drawn on the later one's phases."""

    def __init__(self, theme: Theme) -> None:
        tip = "The median envelope at each visit, in dB against the heart sounds. The earlier one is dashed"
        super().__init__(theme, "Average beats", tip, x_unit="ms")
        self._pair, self._stretched = Pair((None, None)), True

    def show_pair(self, pair: Pair, stretched: bool) -> None:
        self._pair, self._stretched = pair, stretched
        self.message = "" if any(each and each.beat for each in pair.readings) else "No beat to average"
        self.redraw()

    def draw(self) -> None:
        beats = {side: each.beat for side in SIDES if (each := self._pair.readings[side]) and each.beat}
        reference = beats.get(LATER) or beats[EARLIER]
        curves = []
        for side, beat in beats.items():
            times_s = beat.times_s
            if self._stretched:
                times_s = np.where(times_s < 0, times_s, np.interp(times_s, beat.boundaries_s, reference.boundaries_s))
            envelopes = np.array([beat.envelope, beat.lower_quartile, beat.upper_quartile])
            scaled = np.maximum(self._pair.envelope_scale(side) * envelopes, 10 ** (LOWEST_LEVEL_DB / 20))
            median_db, lower_db, upper_db = 20 * np.log10(scaled)
            colour = side_colour(side, self.colours)
            self.add_spread(1000 * times_s, lower_db, upper_db, colour)
            self.add_curve(1000 * times_s, median_db, colour, width=1.6, dashed=side == EARLIER)
            curves.append((1000 * times_s, median_db))
        times_ms, levels_db = np.concatenate(curves, axis=1)
        self.set_extent((times_ms.min(), times_ms.max()), (min(levels_db.min(), -15.0) - 8, levels_db.max() + 4))
        for state, (start_s, end_s) in zip(CYCLE_STATES, pairwise(reference.boundaries_s), strict=True):
            if state in (State.S1, State.S2):
                self.add_state(1000 * start_s, 1000 * end_s, state)


class Trend(Graph):
    """One figure over all visits. The chosen site is drawn over the others."""

    def __init__(self, theme: Theme) -> None:
        tip = "The chosen figure at each visit. Half of the beats lie within the bar, and other sites are grey"
        super().__init__(theme, "Trend", tip)
        self.plot.getAxis("bottom").setHeight(_TWO_LINES_PX)
        self._visits: Sequence[Visit] = ()
        self._histories: Sequence[SiteHistory] = ()
        self._chosen: SiteHistory | None = None
        self._quantity: Quantity | None = None

    def show_trend(
        self, visits: Sequence[Visit], histories: Sequence[SiteHistory], chosen: SiteHistory | None, quantity: Quantity
    ) -> None:
        self._visits, self._histories, self._chosen, self._quantity = visits, histories, chosen, quantity
        self.message = "" if chosen and np.isfinite(self.values(chosen)).any() else "Not measured"
        self.redraw()
        self.show_all()

    def values(self, history: SiteHistory) -> Floats:
        """The median and the quartiles, each as a row with a column for every visit."""
        assert self._quantity
        spreads = (each and each.measures.values.get(self._quantity.key) for each in history.readings)
        return np.array([(s.median, s.lower_quartile, s.upper_quartile) if s else (np.nan,) * 3 for s in spreads]).T

    def draw(self) -> None:
        assert self._chosen and self._quantity
        places, colours = _places(self._visits), self.colours
        medians, lower, upper = self.values(self._chosen)
        others = [self.values(each)[0] for each in self._histories if each is not self._chosen]
        every = np.concatenate([medians, lower, upper, *others])
        low, high = float(np.nanmin(every)), float(np.nanmax(every))
        margin = 0.1 * (high - low) + max(0.0, _MIN_SPANS[self._quantity.unit] - (high - low)) / 2
        self.set_extent((-0.12, 1.12), (low - margin, high + margin))
        for values in others:
            known = np.isfinite(values)
            self.add_curve(places[known], values[known], translucent(colours.muted, 0.35))
        known = np.isfinite(medians)
        self.add_curve(places[known], medians[known], colours.text, width=1.6)
        for index in np.flatnonzero(known):
            reading, level = self._chosen.readings[index], LEVELS.get(self._quantity)
            only_noise = bool(level and reading and reading.lacks_murmur_in(level.phase))
            self.add_curve([places[index]] * 2, [lower[index], upper[index]], colours.text)
            self.add_points([places[index]], [medians[index]], colours.text, hollow=only_noise, size=8)
        names = [visit.date.replace("-", "\n", 1) or "no\ndate" for visit in self._visits]
        self.set_tick_labels("bottom", _spaced(places, names))


def _places(visits: Sequence[Visit]) -> Floats:
    """From 0 to 1: by date, or evenly if some visit has none, or shares it with another."""
    days = [day for visit in visits if (day := day_number(visit))]
    if len(set(days)) < max(len(visits), 2):
        return np.linspace(0, 1, len(visits))
    return np.asarray((np.array(days) - days[0]) / (days[-1] - days[0]))


def _spaced(places: Floats, names: Sequence[str]) -> list[tuple[float, str]]:
    """Every visit has its tick. The first and the last are named, and those between where there is room."""
    labels, free_from = [], 0.0
    for index, (place, name) in enumerate(zip(places.tolist(), names, strict=True)):
        named = index in (0, len(names) - 1) or free_from <= place <= 1 - _DATE_LABEL_SHARE
        labels.append((place, name if named else ""))
        free_from = place + _DATE_LABEL_SHARE if named else free_from
    return labels
