"""Puts the ECG in the window, and says when it is poor or contradicts the segments."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PySide6.QtCore import QObject

from pcgviewer import wording
from pcgviewer.gui.core.messages import Level
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.ecg.channels import EcgChannel, OtherChannels
from pcgviewer.gui.features.ecg.lane import EcgLane
from pcgviewer.gui.features.ecg.peaks import Peaks
from pcgviewer.model import edits
from pcgviewer.model.ecg_agreement import S2_ON_R_PEAK
from pcgviewer.model.impossible import Impossibility, unconfirmed
from pcgviewer.model.review import Review
from pcgviewer.model.segmentation import State

NOTICE = "ecg"


class Ecg(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._document = workspace, workspace.document
        self._said = ""
        self.peaks = Peaks(workspace)
        self.row = EcgLane(workspace, self.peaks)
        self.channel, self.others = EcgChannel(workspace), OtherChannels(workspace)
        self._document.opened.connect(lambda: setattr(self, "_said", ""))
        self._document.analysis_changed.connect(self._give_notice)
        workspace.actions.add(
            "ecg.show",
            "ECG",
            self.row.toggle,
            tip="Show the ECG, where the record has one",
            menu="View",
            group=40,
            enabled=lambda: workspace.viewing() and self.peaks.trace is not None,
            why_not="This recording has no ECG.",
            checked=lambda: self.row.wanted,
        )
        add = partial(
            workspace.actions.add,
            menu="Segments",
            submenu="ECG",
            group=55,
            enabled=self.peaks.editable,
            why_not="This recording has no ECG.",
        )
        tip = "Add or remove an R peak at the cursor, or remove those in the selection"
        add("ecg.toggle_peak", "Add or remove an R peak", self.peaks.toggle_here, tip=tip, keys="Shift+Q")
        add(
            "ecg.ignore",
            "Ignore the ECG",
            self.peaks.toggle_use,
            tip="Segment and judge this recording by its sound alone",
            checked=lambda: bool(self.peaks.current and self.peaks.current.ignored),
        )

    def _give_notice(self) -> None:
        review = self._document.review
        if not review or not self._document.analysis_is_current:
            return
        text, buttons = "", dict[str, Callable[[], object]]()
        if swapped := _swapped(review):
            text = wording.swapped_against_ecg(len(swapped))
            buttons = {"Follow the ECG": self._follow_the_ecg, "Ignore the ECG": self.peaks.toggle_use}
        elif review.r_peaks and review.r_peaks.fault and not (review.r_peaks.times_s or review.r_peaks.ignored):
            text = wording.ecg_not_used(review.r_peaks.fault)
        if text != self._said:  # so that one which was dismissed stays away
            self._said = text
            self._workspace.banner.dismiss(NOTICE)
            if text:
                level: Level = "warning" if swapped else "info"
                self._workspace.banner.post(text, level, key=NOTICE, buttons=buttons if self._document.editable else {})

    def _follow_the_ecg(self) -> None:
        self._document.apply("Swap S1 and S2 to follow the ECG", _swapped_back)


def _swapped(review: Review) -> list[Impossibility]:
    found = unconfirmed(review.segmentation, review.cycle_choices, review.r_peaks) if review.r_peaks else []
    return [each for each in found if each.what == S2_ON_R_PEAK]


def _swapped_back(review: Review) -> Review:
    """Each run of an S2 on an R peak and the sound after it is swapped as one, with a stray S1 before it."""
    runs_s: list[list[float]] = []
    segmentation = review.segmentation
    for sound in _swapped(review):
        last = min(segmentation.index_at(sound.end_s) + 1, len(segmentation) - 1)
        if runs_s and segmentation.index_at(runs_s[-1][1]) + 1 >= segmentation.index_at(sound.start_s):
            runs_s[-1][1] = segmentation[last].end_s
        else:
            runs_s.append([sound.start_s, segmentation[last].end_s])
    for start_s, end_s in runs_s:
        before = segmentation[max(0, segmentation.index_at(start_s) - 2)]
        if before.state == State.S1 and review.r_peaks and review.r_peaks.index_for(np.array([before.start_s]))[0] < 0:
            start_s = before.start_s
        review = edits.swap_sounds(review, start_s, end_s)
    return review


def install(workspace: Workspace) -> Ecg:
    return Ecg(workspace)
