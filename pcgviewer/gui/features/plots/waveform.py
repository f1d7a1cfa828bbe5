"""The waveform, in its lane and in the overview."""

from functools import partial

import numpy as np
from PySide6.QtCore import QObject

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.types import Progress

TASK = "filter the trace"
GAIN_STEP = 1.4
GAIN_RANGE = (1 / 16, 256.0)


class Waveform(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._document, self._timeline = workspace.document, workspace.timeline
        self._sound, self._tasks, self._theme = workspace.sound, workspace.tasks, workspace.theme
        self._unfiltered: Trace | None = None
        self.trace: Trace | None = None
        self._filter_name = ""
        self._centre, self._reach, self._gain = 0.0, 1.0, 1.0
        self._timeline.waveform.add_layer(lambda canvas: _draw(canvas, self.trace, canvas.colours.signal), 20)
        self._timeline.overview.add_layer(lambda canvas: _draw(canvas, self._unfiltered, canvas.colours.muted), 20)
        self._document.recording_changed.connect(self._load)
        self._sound.trace_filter_changed.connect(self._filter)
        self._theme.changed.connect(self._name_filter)

    def magnify(self, steps: int) -> None:
        self._gain = float(np.clip(self._gain * GAIN_STEP**steps, *GAIN_RANGE))
        reach = self._reach / self._gain
        self._timeline.waveform.set_value_range(self._centre - reach, self._centre + reach)

    def _load(self) -> None:
        recording = self._document.recording
        self._unfiltered = Trace(recording.samples, recording.rate_hz) if recording else None
        self._gain = 1.0
        self._show("", self._unfiltered)
        self._timeline.overview.set_value_range(self._centre - 1.2 * self._reach, self._centre + 1.2 * self._reach)
        if self._sound.trace_filter:
            self._filter()

    def _filter(self) -> None:
        self._tasks.cancel(TASK)
        if (recording := self._document.recording) and (wanted := self._sound.trace_filter):
            name = "{} filter, {:g} to {:g} Hz".format(wanted.name, *wanted.band_hz)
            self._tasks.start(TASK, partial(_filtered, recording, wanted.band_hz), partial(self._show, name))
        else:
            self._show("", self._unfiltered)

    def _show(self, filter_name: str, trace: Trace | None) -> None:
        self.trace, self._filter_name = trace, filter_name
        self._centre, self._reach = _usual_range(trace) if trace else (0.0, 1.0)
        self._name_filter()
        self.magnify(0)

    def _name_filter(self) -> None:
        self._timeline.waveform.legend = [(self._filter_name, self._theme.colours.accent)] if self._filter_name else []


def _draw(canvas: Canvas, trace: Trace | None, colour: str) -> None:
    if trace:
        canvas.trace(trace, colour)


def _filtered(recording: Recording, band_hz: tuple[float, float], progress: Progress) -> Trace:
    from pcgviewer.dsp.display import display_band

    return display_band(recording, band_hz, progress)


def _usual_range(trace: Trace) -> tuple[float, float]:
    """The centre and half-height that suit the heart sounds, and let a knock run off the plot."""
    samples = trace.values
    starts = np.arange(0, len(samples), round(1.5 * trace.rate_hz))  # even a slow heart beats in each
    centre = float(np.median(samples[:: 1 + len(samples) // 20_000]))
    peaks = np.maximum(np.maximum.reduceat(samples, starts) - centre, centre - np.minimum.reduceat(samples, starts))
    usual = min(1.5 * float(np.median(peaks)), 1.1 * float(peaks.max()))
    return centre, usual or 1.1 * float(peaks.max()) or 1.0
