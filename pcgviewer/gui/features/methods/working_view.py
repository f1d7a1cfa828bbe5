"""Shows how the current segmenter reached its result: figures on the time axis, and their controls beside them."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDoubleSpinBox, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from pcgviewer.errors import Cancelled
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.methods.working_lane import WorkingLane
from pcgviewer.gui.widgets.controls import described, label, set_enabled
from pcgviewer.methods.common.working import ExplainedSegmenter, Figure, Setting, Working
from pcgviewer.methods.protocols import Guidance
from pcgviewer.methods.registry import SEGMENTERS, EngineChoice
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.types import Progress

TASK = "working"
SHOWN = "methods/working"
MAX_FIGURES = 3
PLAYABLE = ("Heart sounds", "Murmur")
NO_WORKING = "has no steps to show. Choose one of the four peak-picking segmenters."


class WorkingView(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._document = workspace, workspace.document
        self.on = workspace.settings.get(SHOWN, False)
        self.working: Working | None = None
        self._wanted: tuple[Recording, str, Guidance] | None = None
        self.lanes = [WorkingLane(workspace, 40 + index, self.set_threshold) for index in range(MAX_FIGURES)]

        self.summary = label(role="muted", wrap=True)
        self.threshold = described(
            QDoubleSpinBox(decimals=3, singleStep=0.01, prefix="Threshold "),
            "Threshold",
            "The height that a peak must reach. You can also drag the dashed line",
        )
        self.threshold.setKeyboardTracking(False)
        self.threshold.valueChanged.connect(self.set_threshold)
        self.automatic = described(QPushButton("Automatic"), "Automatic threshold", "Let the method set the threshold")
        self.automatic.clicked.connect(lambda: self.set_threshold(None))
        self.play_buttons = {title: self._play_button(title) for title in PLAYABLE}
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.summary)
        for widgets in ([self.threshold, self.automatic], self.play_buttons.values()):
            row = QHBoxLayout()
            column.addLayout(row)
            for widget in widgets:
                row.addWidget(widget)
        self._section = workspace.panes.side.add_section("Working", self, 25)
        self._present(None)

        for signal in (self._document.recording_changed, self._document.review_changed, workspace.arrangement.changed):
            signal.connect(self._follow)
        workspace.sound.changed.connect(self._show_what_plays)

    @property
    def has_own_threshold(self) -> bool:
        review = self._document.review
        return bool(review and review.segmenter_settings)

    def toggle(self) -> None:
        self.on = not self.on
        self._workspace.settings.set(SHOWN, self.on)
        self._follow()

    def set_threshold(self, value: float | None) -> None:
        if setting := self._setting():
            self._workspace.analyst.set_settings({} if value is None else {setting[0].name: value})
        if not self._workspace.tasks.busy():
            self._present(self.working)  # it was refused, so the line goes back

    def sound(self, title: str) -> Trace | None:
        """The trace of this name, if it is on screen and can be played."""
        playable = (figure.sound for figure in self._figures() if figure.title == title)
        return next(playable, None) if self._workspace.sound.player else None

    def play(self, title: str) -> None:
        """Or stop, if that trace is playing."""
        playback, trace = self._workspace.sound.player, self.sound(title)
        if playback and trace and playback.trace is trace:
            playback.stop()
        elif playback and trace:
            playback.play_trace(trace, f"separated {title.lower()}")
        self._show_what_plays()

    def _play_button(self, title: str) -> QPushButton:
        tip = f"Play or stop the separated {title.lower()}"
        button = described(QPushButton(f"Play {title.split()[-1].lower()}"), tip, tip)
        button.setCheckable(True)
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        button.clicked.connect(lambda: self.play(title))
        return button

    def _figures(self) -> tuple[Figure, ...]:
        return self.working.figures if self.working else ()

    def _setting(self) -> tuple[Setting, float] | None:
        return next((figure.threshold for figure in self._figures() if figure.threshold), None)

    def _follow(self) -> None:
        recording, review, analyst = self._document.recording, self._document.review, self._workspace.analyst
        wanted = None
        if self.on and self._workspace.arrangement.research and recording and review:
            settings = {setting.name: setting.value for setting in review.segmenter_settings}
            wanted = recording, analyst.segmenter, Guidance((), review.heart_rate_hint_bpm, settings)
        before, self._wanted = self._wanted, wanted
        if wanted == before:
            return
        if not wanted or not before or wanted[:2] != before[:2]:
            self._present(None, "Working it out…")
        self._workspace.tasks.cancel(TASK)
        if wanted:
            nothing = f"{SEGMENTERS[wanted[1]].title} {NO_WORKING}"
            self._workspace.tasks.start(
                TASK,
                partial(_explain, analyst.choice, *wanted),
                lambda working: self._present(working, nothing),
                failed=lambda fault: self._present(None, "Cancelled." if isinstance(fault, Cancelled) else str(fault)),
                label="Tracing the method's steps",
            )

    def _present(self, working: Working | None, otherwise: str = "") -> None:
        self.working = working
        figures, setting = self._figures(), self._setting()
        for index, lane in enumerate(self.lanes):
            lane.show(figures[index] if index < len(figures) else None)
        self._section.setVisible(self._wanted is not None)
        self.summary.setText(working.summary if working else otherwise)
        for widget in (self.threshold, self.automatic):
            widget.setVisible(setting is not None)
        set_enabled(self.automatic, "" if self.has_own_threshold else "The threshold is automatic already.")
        if setting:
            self.threshold.blockSignals(True)
            self.threshold.setRange(setting[0].low, setting[0].high)
            self.threshold.setValue(setting[1])
            self.threshold.blockSignals(False)
        for title, button in self.play_buttons.items():
            button.setVisible(self.sound(title) is not None)
        self._workspace.actions.refresh()

    def _show_what_plays(self) -> None:
        playing = self._workspace.sound.playing
        for title, button in self.play_buttons.items():
            button.setChecked(playing is not None and playing is self.sound(title))


def _explain(
    choice: EngineChoice, recording: Recording, name: str, guidance: Guidance, progress: Progress
) -> Working | None:
    segmenter = choice.load(name).segmenter
    return segmenter.explain(recording, guidance, progress) if isinstance(segmenter, ExplainedSegmenter) else None
