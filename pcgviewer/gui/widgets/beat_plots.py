"""The two pictures of an average beat. Their x is in milliseconds."""

from itertools import pairwise

import numpy as np

from pcgviewer.gui.drawing.colour_ramp import colour_ramp
from pcgviewer.gui.drawing.theme import DARK, Theme, translucent
from pcgviewer.gui.widgets.graph import Graph
from pcgviewer.measure.average_beat import AverageBeat, over_background
from pcgviewer.model.segmentation import CYCLE_STATES
from pcgviewer.model.types import Floats

ENVELOPE_FLOOR_DB = -60.0
# Free height over the peak, as a share of that under it. The title would otherwise hide S2, an S3 or a snap.
TITLE_ROOM = 0.3


class _BeatPlot(Graph):
    beat: AverageBeat | None = None

    def set_beat(self, beat: AverageBeat | None, instead: str = "No included cycle") -> None:
        self.beat = beat if beat and len(beat.times_s) > 1 else None
        self.message = "" if self.beat else instead
        self.redraw()


class EnvelopePlot(_BeatPlot):
    """In decibels a faint murmur rises clear of the noise. On a linear scale a loud one has its familiar shape."""

    def __init__(self, theme: Theme, title: str, *, y_scale: bool = False) -> None:
        tip = "The median envelope of the cycles. Half of them lie within the shade"
        super().__init__(theme, "Median envelope", tip, title=title, x_unit="ms", y_scale=y_scale)
        self.decibels = False
        self.set_beat(None)

    def draw(self) -> None:
        assert self.beat
        beat, times_ms, ink = self.beat, 1000 * self.beat.times_s, self.colours.signal
        lower, upper = self.level(beat.lower_quartile), self.level(beat.upper_quartile)
        lowest = min(float(lower.min()), -10)
        bottom, peak = (1.2 * lowest, 0.0) if self.decibels else (-0.2, 1.0)
        self.set_extent((times_ms[0], times_ms[-1]), (bottom, peak + TITLE_ROOM * (peak - bottom)))
        for state, (start_s, end_s) in zip(CYCLE_STATES, pairwise(beat.boundaries_s), strict=True):
            self.add_state(1000 * start_s, 1000 * end_s, state)
        self.add_spread(times_ms, lower, upper, ink)
        self.add_curve(times_ms, self.level(beat.envelope), ink, width=1.4)

    def level(self, envelope: Floats) -> Floats:
        """An envelope on this plot's scale."""
        return 20 * np.log10(np.maximum(envelope, 10 ** (ENVELOPE_FLOOR_DB / 20))) if self.decibels else envelope


class SpectrogramPlot(_BeatPlot):
    def __init__(self, theme: Theme) -> None:
        tip = "The mean level of the cycles at each time and frequency, over that frequency's background"
        super().__init__(theme, "Mean spectrogram", tip, title="Mean spectrogram (Hz)", x_unit="ms")
        self.set_beat(None)

    def draw(self) -> None:
        assert self.beat
        beat = self.beat
        extent = (1000 * beat.times_s[0], 1000 * beat.times_s[-1]), (0.0, float(beat.frequencies_hz[-1]))
        self.set_extent(*extent)
        levels = over_background(beat)
        self.add_image(colour_ramp(self.colours is DARK)[(255 * levels).astype(np.uint8)], *extent)
        for boundary_s in beat.boundaries_s[:4]:
            self.add_line(translucent(self.colours.text, 0.6), x=1000 * boundary_s, dashed=True)
