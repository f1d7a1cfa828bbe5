"""The person's corrections to the R peaks. Each is one undo step, and leaves the segments where they are."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.model.r_peaks import RPeaks
from pcgviewer.model.recording import Trace
from pcgviewer.model.review import Review
from pcgviewer.wording.plain import clock

SNAP_S = 0.04
BASELINE_S = 0.3
SAME_PEAK_S = 0.1


class Peaks:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._document = workspace, workspace.document

    @property
    def trace(self) -> Trace | None:
        recording = self._document.recording
        return recording.ecg if recording and recording.ecg and len(recording.ecg.values) else None

    @property
    def current(self) -> RPeaks | None:
        return self._document.review.r_peaks if self._document.review else None

    def editable(self) -> bool:
        return self._workspace.editing() and self.current is not None and self.trace is not None

    def snapped_s(self, time_s: float) -> float:
        """The largest deflection nearby, in either direction."""
        if not (trace := self.trace):
            return time_s
        centre, reach, wide = (round(each_s * trace.rate_hz) for each_s in (time_s - trace.start_s, SNAP_S, BASELINE_S))
        first = max(0, centre - reach)
        if not len(near := trace.values[first : centre + reach + 1]) or not np.ptp(near):
            return time_s
        baseline = np.median(trace.values[max(0, centre - wide) : centre + wide])
        return trace.start_s + (first + int(np.abs(near - baseline).argmax())) / trace.rate_hz

    def toggle_at(self, time_s: float) -> None:
        nearest_s = self.current.nearest_s(time_s) if self.current else None
        if nearest_s is not None and abs(nearest_s - time_s) <= SAME_PEAK_S:
            self._edit(f"Remove the R peak at {clock(nearest_s)}", lambda old: old.without_peaks(nearest_s, nearest_s))
        else:
            peak_s = self.snapped_s(time_s)
            self._edit(f"Add an R peak at {clock(peak_s)}", lambda old: old.with_peak(peak_s))

    def toggle_here(self) -> None:
        if span := self._document.selection:
            words = f"Remove the R peaks from {clock(span.start_s)} to {clock(span.end_s)}"
            if not self._edit(words, lambda old: old.without_peaks(*span)):
                self._document.refused.emit(
                    "There is no R peak in the selection. To add one, click at its place first."
                )
        else:
            self.toggle_at(self._document.cursor_s)

    def move(self, from_s: float, to_s: float) -> None:
        self._edit(f"Move the R peak at {clock(from_s)}", lambda old: old.with_peak_moved(from_s, to_s))

    def toggle_use(self) -> None:
        if r_peaks := self.current:
            words = "Use the ECG" if r_peaks.ignored else "Ignore the ECG"
            self._workspace.analyst.use_r_peaks(words, r_peaks.with_use(r_peaks.ignored))

    def _edit(self, description: str, change: Callable[[RPeaks], RPeaks]) -> bool:
        def edit(review: Review) -> Review:
            return replace(review, r_peaks=review.r_peaks and change(review.r_peaks))

        return self._document.apply(description, edit)
