"""One recording in the patient view: what was found, a strip of the sound, and its average beat."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from pcgviewer.gui.drawing.peaks import outline
from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.features.worklist.entry_text import length, machine_words, site_name
from pcgviewer.gui.widgets.beat_plots import EnvelopePlot
from pcgviewer.gui.widgets.controls import described, label, plain_tip, set_tone
from pcgviewer.gui.widgets.graph import Graph
from pcgviewer.measure.average_beat import AverageBeat
from pcgviewer.model.recording import Trace
from pcgviewer.model.segmentation import Segmentation, State
from pcgviewer.wording import call_words, verdict_tone
from pcgviewer.worklist.entry import Entry

TEXT_WIDTH_PX = 250
BEAT_WIDTH_PX = 230
STRIP_S = 4.0
STRIP_COLUMNS = 1500


@dataclass(frozen=True)
class SiteView:
    entry: Entry
    murmur_level_db: float | None = None
    sound: Trace | None = None
    segmentation: Segmentation | None = None
    beat: AverageBeat | None = None


class SiteCard(QFrame):
    chosen = Signal(Path)

    def __init__(self, site: SiteView, blind: bool, theme: Theme) -> None:
        super().__init__()
        entry = site.entry
        self.setObjectName("section")
        self.setMaximumHeight(220)
        self.open = described(QPushButton(site_name(entry)), f"Open {site_name(entry)}", plain_tip(entry.path.name))
        self.open.clicked.connect(lambda: self.chosen.emit(entry.path))
        self.call = label(f"You: {call_words(entry.call) or 'no call yet'}", wrap=True)
        self.machine = label(entry.error or f"Machine: {machine_words(entry, blind)}", "muted", wrap=True)
        verdict = entry.verdict(blind)
        tone = "danger" if entry.error else verdict_tone(verdict) if verdict else ""
        set_tone(self.machine, "" if tone == "good" else tone)

        heading, words = QHBoxLayout(), QWidget()
        heading.addWidget(self.open)
        heading.addWidget(label(", ".join(filter(None, (length(entry.duration_s), entry.status))), "muted"), 1)
        column = QVBoxLayout(words)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(3)
        column.addLayout(heading)
        column.addWidget(self.call)
        column.addWidget(self.machine)
        column.addStretch(1)
        self.call.setVisible(not entry.error)
        row = QHBoxLayout(self)
        row.setContentsMargins(12, 6, 8, 4)
        row.addWidget(words)
        if site.sound and site.segmentation is not None:
            words.setFixedWidth(TEXT_WIDTH_PX)
            strip, beat = _Strip(site.sound, site.segmentation, theme), EnvelopePlot(theme, "Average beat")
            strip.clicked.connect(lambda *_: self.open.click())
            strip.setCursor(Qt.CursorShape.PointingHandCursor)
            beat.set_beat(site.beat)
            beat.setFixedWidth(BEAT_WIDTH_PX)
            row.addWidget(strip, 1)
            row.addWidget(beat)


class _Strip(Graph):
    def __init__(self, sound: Trace, segmentation: Segmentation, theme: Theme) -> None:
        tip = "The clearest seconds, on one time scale at every site. Click to open"
        super().__init__(theme, "Sound", tip, x_unit="s", y_scale=False)
        self._sound, self._segmentation = sound, segmentation
        self.redraw()

    def draw(self) -> None:
        sound, segmentation = self._sound, self._segmentation
        start_s, end_s = sound.start_s, sound.start_s + STRIP_S
        reach = 1.15 * float(np.percentile(np.abs(sound.values), 99.97)) or 1.0
        self.set_extent((start_s, end_s), (-reach, reach))
        for interval in segmentation.intervals[segmentation.index_at(start_s) : segmentation.index_at(end_s) + 1]:
            if interval.state != State.UNLABELLED:
                self.add_state(interval.start_s, interval.end_s, interval.state)
        self.add_curve(*outline(sound, start_s, end_s, STRIP_COLUMNS), self.colours.signal)
