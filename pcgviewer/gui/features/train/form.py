"""The left half of the training dialog: which recordings, which classifier, and what it is to learn."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QListWidget, QListWidgetItem, QPushButton, QSpinBox, QWidget

from pcgviewer.errors import PcgError
from pcgviewer.gui.widgets.controls import described, label, plain_tip
from pcgviewer.io.text import one_line
from pcgviewer.methods.common.example import Example
from pcgviewer.methods.registry import CLASSIFIERS, DEFAULT_CLASSIFIER, SEGMENTERS, TRAINABLE
from pcgviewer.training.plan import MAX_CLASSES, Plan, choose_target, label_columns
from pcgviewer.wording import counted

_NAME = Qt.ItemDataRole.UserRole
_NO_SET = "A folder with labels.csv, a folder for each class, signed-off reviews, CirCor, CinC 2016 or BMD-HS."


class PlanForm(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._folder: Path | None = None
        self._examples: Sequence[Example] = ()
        self.choose = described(QPushButton("Choose folder…"), "Choose folder", "Choose the labelled recordings")
        self.choose.setAutoDefault(False)
        self.found = label(_NO_SET, "muted", wrap=True)
        self.reviewer = described(
            QComboBox(),
            "Reviewer",
            "Whose signed-off work is the truth. Automatic takes the consensus, or the only annotator",
        )
        self.method = described(QComboBox(), "Classifier", "The method to fit")
        self.target = described(QComboBox(), "Learn", "The column of labels that the classifier is to answer")
        self.classes = described(QListWidget(), "Classes", "Untick a class to leave its recordings out")
        self.segmenter = described(QComboBox(), "Segments", "Where the cycles come from")
        self.seed = described(QSpinBox(maximum=999_999), "Seed", "The same recordings and seed give the same model")
        for name, method in CLASSIFIERS.items():
            if name in TRAINABLE:
                self.method.addItem(method.title, name)
        self.method.setCurrentIndex(self.method.findData(DEFAULT_CLASSIFIER))
        self.segmenter.addItem("The set's own, if it has them", "")
        for name, method in SEGMENTERS.items():
            self.segmenter.addItem(method.title, name)

        self._rows = rows = QFormLayout(self)
        rows.setContentsMargins(0, 0, 0, 0)
        rows.addRow(label("Recordings"), self.choose)
        rows.addRow(label(), self.found)
        for control in (self.reviewer, self.method, self.target, self.classes, self.segmenter, self.seed):
            rows.addRow(label(control.accessibleName()), control)
        self.show_reviewers([])
        self.method.currentIndexChanged.connect(self._suggest_target)
        self.target.currentIndexChanged.connect(self._list_classes)
        self.classes.itemChanged.connect(self.changed)

    def show_reviewers(self, names: Sequence[str], chosen: str = "") -> None:
        """With no names there is no choice to show."""
        self.reviewer.clear()
        self.reviewer.addItem("Automatic", "")
        for name in names:
            self.reviewer.addItem(one_line(name)[:40], name)
        self.reviewer.setCurrentIndex(max(0, self.reviewer.findData(chosen)))
        self._rows.setRowVisible(self.reviewer, bool(names))

    def show_set(self, folder: Path | None, examples: Sequence[Example] = ()) -> None:
        self._folder, self._examples = folder, examples
        patients = len({example.group for example in examples})
        size = f": {counted(len(examples), 'recording')}, {counted(patients, 'patient')}" if examples else ""
        self.found.setText(folder.name + size if folder else _NO_SET)
        self.found.setToolTip(plain_tip(str(folder or "")))
        self.target.clear()
        for column, classes in label_columns(examples).items():
            if len(classes) <= MAX_CLASSES:
                self.target.addItem(one_line(column.replace("_", " ").capitalize())[:40], column)
        self._suggest_target()
        self.changed.emit()

    def plan(self) -> Plan | None:
        """``None`` until there are recordings and two classes."""
        items = [self.classes.item(row) for row in range(self.classes.count())]
        ticked = tuple(item.data(_NAME) for item in items if item.checkState() == Qt.CheckState.Checked)
        if not self._folder or len(ticked) < 2:
            return None
        return Plan(
            self.method.currentData(),
            (self._folder,),
            target=self.target.currentData(),
            classes=ticked if len(ticked) < len(items) else (),
            segmenter=self.segmenter.currentData(),
            seed=self.seed.value(),
            reviewer=self.reviewer.currentData(),
        )

    def _suggest_target(self) -> None:
        with suppress(PcgError):  # the set has only columns that this method does not prefer
            self.target.setCurrentIndex(
                max(0, self.target.findData(choose_target(self.method.currentData(), self._examples)))
            )

    def _list_classes(self) -> None:
        self.classes.clear()
        for name, count in sorted(label_columns(self._examples).get(self.target.currentData(), {}).items()):
            item = QListWidgetItem(f"{one_line(name)} ({count:,})")
            item.setData(_NAME, name)
            item.setCheckState(Qt.CheckState.Checked)
            self.classes.addItem(item)
        self.changed.emit()
