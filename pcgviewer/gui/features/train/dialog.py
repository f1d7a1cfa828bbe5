"""The training dialog: runs the fit in the background, shows its score, and saves or uses the model."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QDialog,
    QFrame,
    QHBoxLayout,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from pcgviewer.errors import Cancelled, PcgError
from pcgviewer.gui.core.export_scope import common_folder
from pcgviewer.gui.core.file_dialogs import ask_for_folder, ask_to_save
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.train.confusion_chart import ConfusionChart
from pcgviewer.gui.features.train.form import PlanForm
from pcgviewer.gui.widgets.controls import described, label, set_enabled, set_tone
from pcgviewer.io.model_file import MODEL_SUFFIX, write_model
from pcgviewer.methods.common.example import Example
from pcgviewer.methods.registry import CLASSIFIERS
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.types import Progress
from pcgviewer.training.baseline import comparison
from pcgviewer.training.plan import Plan
from pcgviewer.training.scoring import Confusion
from pcgviewer.wording import Tone

READING, FITTING = "train.read", "train.fit"
_FOLDER_SETTING = "train/folder"
_PROGRESS_STEPS = 1000
_UNSAVED = "The trained model"
_NO_MODEL = (
    "Each patient is judged by a model that was fitted without them, so the score shows what to expect on new "
    "patients. The model that you save is then fitted on all of them."
)


class _Read(NamedTuple):
    """``fault`` says why there are no examples."""

    folder: Path
    reviewers: list[str]
    examples: list[Example]
    warnings: list[str]
    fault: str = ""


class TrainingDialog(QDialog):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window)
        self._workspace, self._tasks = workspace, workspace.tasks
        self.model: FittedModel | None = None
        self._folder: Path | None = None
        self._followed: Path | None = None
        self.setWindowTitle("Train a classifier")
        self.form = PlanForm()
        self.headline, self.explanation = (
            label("No model yet", "title", wrap=True),
            label(_NO_MODEL, "muted", wrap=True),
        )
        self.gain, self.gain_details = label(wrap=True), label(role="muted", wrap=True)
        self.chart = described(QScrollArea(), "Confusion matrix", "Recordings by their true class and by the answer")
        self.warnings = described(QPlainTextEdit(readOnly=True), "Warnings", "What was left out, and why")
        self.message = label(wrap=True)
        self.bar = described(QProgressBar(), "Progress", "How much of the training is done")
        self.train = _button("Train", "Cross-validate, then fit the model")
        self.cancel = _button("Cancel", "Stop training")
        self.save = _button("Save model…", "Write a file that the window and analyze --model can load")
        self.use = _button("Use now", "Judge recordings with this model until the program ends")
        self._close = _button("Close", "Close this dialog. Training goes on, and the model is kept")
        self._lay_out()

        self._ticker = QTimer(self, interval=100)
        self._ticker.timeout.connect(self._show_progress)
        self._tasks.changed.connect(self._refresh)
        self.form.changed.connect(self._refresh)
        self.form.choose.clicked.connect(self._ask_for_folder)
        self.form.reviewer.activated.connect(self._read_again)
        self.train.clicked.connect(self._start)
        self.cancel.clicked.connect(self._stop)
        self.save.clicked.connect(self._ask_where_to_save)
        self.use.clicked.connect(self._use)
        self._close.clicked.connect(self.reject)
        self._refresh()

    def bring_up(self) -> None:
        self._workspace.banner.dismiss(FITTING)
        self.show()
        self.raise_()
        self.activateWindow()

    def follow_open_folder(self) -> None:
        """Start on the window's folder. One that the person chose here stays until the window opens another."""
        if self._tasks.busy(FITTING):
            return
        if (folder := _open_folder(self._workspace)) and folder != self._followed:
            self._followed = folder
            self.read_folder(folder, or_above=True)
        elif not self.form.plan():  # it may have been signed off or adjudicated since
            self._read_again()

    def read_folder(self, folder: Path, reviewer: str = "", *, or_above: bool = False) -> None:
        """With ``or_above``, the folder is only where the audio lies, and the set's table may lie higher up."""

        def done(read: _Read) -> None:
            self._folder = read.folder
            self._workspace.settings.set(_FOLDER_SETTING, str(read.folder))
            taken = not reviewer and len(read.reviewers) == 1 and any(one.review for one in read.examples)
            self.form.show_reviewers([] if taken else read.reviewers, reviewer)
            self.form.show_set(read.folder, read.examples)
            self._show_warnings(read.warnings)
            lacking = "" if self.form.plan() else "A classifier needs a column with two classes or more."
            self._say(_in_window_terms(read.fault) or lacking, "warning")

        self._folder = folder
        self._workspace.autosave.flush()
        self.form.show_set(None)
        self._say(f"Reading {folder.name}…")
        work = partial(_read, folder, reviewer, or_above)
        self._tasks.start(READING, work, done, failed=self._fail, per_document=False)

    def _read_again(self) -> None:
        if self._folder:
            self.read_folder(self._folder, self.form.reviewer.currentData())

    def _lay_out(self) -> None:
        self.form.setFixedWidth(320)
        self.train.setProperty("role", "primary")
        self.train.setDefault(True)
        self.chart.setFrameShape(QFrame.Shape.NoFrame)
        self.chart.setAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop)
        self.warnings.setMaximumHeight(72)
        for hidden in (self.warnings, self.gain, self.gain_details):
            hidden.hide()
        self.bar.setRange(0, _PROGRESS_STEPS)
        self.bar.setTextVisible(False)
        result, halves, buttons, column = QVBoxLayout(), QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for widget in (self.headline, self.explanation, self.gain, self.gain_details, self.chart, self.warnings):
            result.addWidget(widget, stretch=int(widget is self.chart))
        halves.setSpacing(24)
        result.setSpacing(6)
        halves.addWidget(self.form)
        halves.addLayout(result, stretch=1)
        each: QWidget
        for each in (self.train, self.cancel, self.message, self.save, self.use, self._close):
            buttons.addWidget(each, stretch=int(each is self.message))
        column.setContentsMargins(16, 16, 16, 12)
        column.setSpacing(10)
        column.addLayout(halves, stretch=1)
        column.addWidget(self.bar)
        column.addLayout(buttons)
        self.resize(1040, 560)

    def _refresh(self) -> None:
        fitting = self._tasks.busy(FITTING)
        self.form.setEnabled(not fitting)
        lacking = "Choose a labelled set first." if self.form.plan() is None else ""
        set_enabled(self.train, "Training is under way." if fitting else lacking)
        self.cancel.setVisible(fitting)
        self.bar.setVisible(fitting)
        for button in (self.save, self.use):
            set_enabled(button, "Train a model first." if self.model is None else "")
        if fitting != self._ticker.isActive():
            (self._ticker.start if fitting else self._ticker.stop)()

    def _ask_for_folder(self) -> None:
        ask_for_folder(self, "Labelled recordings", self._last_folder(), self.read_folder)

    def _last_folder(self) -> Path:
        return Path(self._workspace.settings.get(_FOLDER_SETTING, "") or Path.home())

    def _start(self) -> None:
        if plan := self.form.plan():
            self._workspace.autosave.flush()  # the open review may be one of the set
            self.bar.setValue(0)
            self._say("Training. You can close this and go on working.")
            work = partial(_fit, plan)
            self._tasks.start(
                FITTING,
                work,
                self._show_model,
                failed=self._fail,
                label="Training",
                per_document=False,
                blocks_quit=True,
            )

    def _stop(self) -> None:
        self._tasks.cancel(FITTING)
        self._fail(Cancelled())

    def _show_progress(self) -> None:
        self.bar.setValue(round(self._tasks.share(FITTING) * _PROGRESS_STEPS))

    def _show_model(self, result: tuple[FittedModel, list[str]]) -> None:
        self.model, warnings = result
        scores = self.model.card["scores"]["cross_validation"]
        confusion = Confusion(scores["confusion"])
        self.headline.setText(f"Mean sensitivity {confusion.mean_recall:.2f} on unseen patients")
        self.explanation.setText(
            f"{CLASSIFIERS[self.model.method].title}, cross-validated on {confusion.total:,} recordings in "
            f"{scores['folds']} folds. Guessing would give {1 / len(confusion.counts):.2f}."
        )
        if compared := comparison(self.model.card):
            self.gain.setText(compared.conclusion)
            set_tone(self.gain, compared.tone)
            self.gain_details.setText(compared.details)
        for line in (self.gain, self.gain_details):
            line.setVisible(compared is not None)
        self.chart.setWidget(ConfusionChart(confusion, self._workspace.theme))
        self._show_warnings(warnings)
        self._say("The model is not saved yet.", "warning")
        self._workspace.quit_guard.note_unsaved(_UNSAVED, self._ask_where_to_save)
        self._announce("Training has finished.")

    def _show_warnings(self, warnings: list[str]) -> None:
        self.warnings.setPlainText(_in_window_terms("\n".join(warnings)))
        self.warnings.setVisible(bool(warnings))

    def _fail(self, fault: Exception) -> None:
        if isinstance(fault, Cancelled):
            self._say("Training was cancelled.")
        else:
            self._say(str(fault), "danger")
            self._announce(f"Training failed: {fault}")

    def _announce(self, text: str) -> None:
        if not self.isVisible():
            self._workspace.banner.post(text, key=FITTING, buttons={"Show": self.bring_up}, per_document=False)

    def _ask_where_to_save(self) -> None:
        if model := self.model:
            folder = self._last_folder().parent
            kinds = {MODEL_SUFFIX: "Models"}
            ask_to_save(self._workspace, "Save model", folder / model.method, kinds, partial(self._write, model))

    def _write(self, model: FittedModel, path: Path) -> None:
        try:
            write_model(model, path)
        except PcgError as error:
            self._say(str(error), "danger")
            self._announce(str(error))
        else:
            self._workspace.quit_guard.note_saved(_UNSAVED)
            self._say(f"Saved {path.name}.", "")

    def _use(self) -> None:
        if self.model:
            self._workspace.analyst.use_model(self.model)
            self._workspace.status.hint("The verdict now comes from the model that you trained.")
            self.accept()

    def _say(self, text: str, tone: Tone = "") -> None:
        self.message.setText(text)
        set_tone(self.message, tone)


def _button(text: str, tip: str) -> QPushButton:
    button = described(QPushButton(text), text.rstrip("…"), tip)
    button.setAutoDefault(False)
    return button


def _open_folder(workspace: Workspace) -> Path | None:
    """Return the folder that holds the listed recordings, or else the open one."""
    listed, path = workspace.navigator.recordings, workspace.document.path
    paths = (listed.paths if listed else []) or ([path] if path else [])
    return common_folder(each.absolute().parent for each in paths)


def _in_window_terms(text: str) -> str:
    return text.replace("with --reviewer", "under Reviewer")


# These run on a worker thread, which also bears the cost of the imports.


def _read(folder: Path, reviewer: str, or_above: bool, progress: Progress) -> _Read:
    from pcgviewer.training.labelled_set import LabelledSet, set_holding

    folder = set_holding(folder) if or_above else folder
    reviewers: list[str] = []
    warnings: list[str] = []
    try:
        labelled = LabelledSet(folder, warnings.append)
        reviewers = labelled.reviewers()
        return _Read(folder, reviewers, labelled.examples(reviewer), warnings)
    except PcgError as error:
        return _Read(folder, reviewers, [], warnings, str(error))


def _fit(plan: Plan, progress: Progress) -> tuple[FittedModel, list[str]]:
    from pcgviewer.training.fitting import train

    warnings: list[str] = []
    return train(plan, progress, warnings.append), warnings
