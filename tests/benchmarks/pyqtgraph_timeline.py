"""The baseline of ``frames``: waveform with segments, envelope and spectrogram, as tuned pyqtgraph plots.

Curves are clipped to the view and downsampled by their peaks, pens are one pixel wide, no range follows the data, and
one item paints the visible segments. It has no overview, labels or handles, so it draws less than our timeline.
"""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from scipy import signal

ENVELOPE_RATE_HZ = 100
SPECTROGRAM_WINDOW_S = 0.064
SPECTROGRAM_TOP_HZ = 1000


class Segments(pg.GraphicsObject):
    """Only those in view are painted, and none once they are narrower than a pixel."""

    def __init__(self, segmentation):
        super().__init__()
        self._boundaries_s, self._states = segmentation.boundaries_s, segmentation.states
        self._colours = {state: pg.intColor(int(state), 6, alpha=60) for state in set(self._states)}

    def boundingRect(self):
        return QRectF(0, -1, self._boundaries_s[-1], 2)

    def paint(self, painter, *_):
        view = self.getViewBox()
        first, last = np.searchsorted(self._boundaries_s, view.viewRange()[0])
        if last - first < view.width():
            for index in range(max(0, first - 1), min(last, len(self._states))):
                start_s, end_s = self._boundaries_s[index : index + 2]
                painter.fillRect(QRectF(start_s, -1, end_s - start_s, 2), self._colours[self._states[index]])


class PyqtgraphTimeline(pg.GraphicsLayoutWidget):
    def __init__(self, recording, segmentation):
        super().__init__()
        self.painted = []
        samples, rate_hz = recording.samples, recording.rate_hz
        plots = self._waveform, envelope, spectrogram = [self.addPlot(row, 0) for row in range(3)]
        for plot, heights in zip(plots, ((-1, 1), (0, 1), (0, SPECTROGRAM_TOP_HZ)), strict=True):
            plot.setRange(xRange=(0, 6), yRange=heights, padding=0)
            plot.getAxis("left").setWidth(50)
            plot.showAxis("bottom", plot is spectrogram)
            if plot is not self._waveform:
                plot.setXLink(self._waveform)

        self._waveform.addItem(Segments(segmentation), ignoreBounds=True)
        _add_curve(self._waveform, samples, rate_hz)
        hop = round(rate_hz / ENVELOPE_RATE_HZ)
        _add_curve(envelope, np.abs(samples[: len(samples) // hop * hop]).reshape(-1, hop).max(axis=1), rate_hz / hop)

        size = round(SPECTROGRAM_WINDOW_S * rate_hz)
        frequencies_hz, _, power = signal.spectrogram(samples, rate_hz, nperseg=size, noverlap=3 * size // 4)
        levels_db = 10 * np.log10(power[frequencies_hz <= SPECTROGRAM_TOP_HZ] + 1e-20)
        shades = np.interp(levels_db, (levels_db.max() - 70, levels_db.max()), (0, 255)).astype(np.uint8)
        image = pg.ImageItem(shades, axisOrder="row-major", levels=(0, 255), colorMap="viridis")
        image.setRect(0, 0, recording.duration_s, SPECTROGRAM_TOP_HZ)
        spectrogram.addItem(image, ignoreBounds=True)

    def set_range(self, start_s, end_s):
        self._waveform.setXRange(start_s, end_s, padding=0)

    def paintEvent(self, event):
        super().paintEvent(event)
        self.painted.append(1)


def _add_curve(plot, values, rate_hz):
    curve = plot.plot(pen=pg.mkPen("w", width=1), skipFiniteCheck=True, antialias=False, dynamicRangeLimit=None)
    curve.setClipToView(True)
    curve.setDownsampling(auto=True, method="peak")
    curve.setData(np.arange(len(values)) / rate_hz, values)
