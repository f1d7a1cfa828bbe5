"""A study's own labels in the window: its kinds of mark, its questions, and their keys."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QVBoxLayout, QWidget

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.export_scope import common_folder, folder_recordings
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.marks.marks import Marks
from pcgviewer.gui.widgets.chips import Chips
from pcgviewer.gui.widgets.controls import label, plain_tip
from pcgviewer.model.assessing import choose_option
from pcgviewer.model.study import NO_STUDY, Study, StudyQuestion
from pcgviewer.store.study_file import STUDY_NAME, find_study_file, study_of, write_study

_MESSAGE = "study"
_MOST_IN_A_ROW = 3


class StudyLabels(QObject):
    """``study`` is that of the open recording's folder."""

    changed = Signal()

    def __init__(self, workspace: Workspace, marks: Marks) -> None:
        super().__init__(workspace)
        self._workspace, self._document, self._marks = workspace, workspace.document, marks
        self.study, self.fault = NO_STUDY, ""
        self.questions: dict[str, Chips] = {}
        self._actions: list[QAction] = []
        self._column = QVBoxLayout(panel := QWidget())
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(3)
        self._section = workspace.panes.side.add_section("Study", panel, 12)
        self._section.hide()
        self._document.opened.connect(self._read)
        self._document.review_changed.connect(self._show_choices)

    @property
    def file(self) -> Path:
        """The study's file, or else where a new one goes: in the folder that holds all that is listed."""
        here = (self._document.path or Path()).parent
        common = common_folder(each.parent for each in folder_recordings(self._workspace)) or here
        return find_study_file(here) or (common if here.is_relative_to(common) else here) / STUDY_NAME

    def save(self, study: Study, path: Path) -> None:
        write_study(study, path)
        self._read()
        self._workspace.status.hint(f"Saved {path}.")

    def choose(self, question: str, option: str | None) -> None:
        edit = partial(choose_option, question=question, option=option)
        if self._document.apply(f"Answer {question}: {option or 'nothing'}", edit):
            self._workspace.status.hint(f"{question}: {option or 'no answer'}.")

    def _read(self) -> None:
        study, self.fault, path = NO_STUDY, "", self._document.path
        try:
            study = study_of(path.parent) if path else NO_STUDY
        except PcgError as error:
            self.fault = str(error)
            self._workspace.banner.post(f"The study's labels are not offered. {error}", "warning", key=_MESSAGE)
        if study != self.study:
            self.study = study
            self._offer_marks_and_keys()
            self._offer_questions()
            self.changed.emit()

    def _offer_marks_and_keys(self) -> None:
        window, menu = self._workspace.window, self._workspace.actions.menu("Review", "Add a mark")
        for action in self._actions:
            window.removeAction(action)
            menu.removeAction(action)
            action.deleteLater()
        self._actions, first = [], menu.actions()[0]
        for kind in self.study.marks:
            menu.insertAction(first, self._action(kind.name, kind.key, partial(self._marks.add, *kind.kind_and_label)))
        for question in self.study.questions:
            for option in question.options:
                self._action(option.name, option.key, partial(self.choose, question.name, option.name))

    def _action(self, name: str, key: str, run: Callable[[], object]) -> QAction:
        """These come and go with the folder, so they are not in the registry. No command there has Alt with a digit."""
        action = QAction(name.replace("&", "&&"), self, autoRepeat=False)
        action.setShortcut(f"Alt+{key}" if key else "")
        action.triggered.connect(lambda: self._workspace.editing() and run())
        self._workspace.window.addAction(action)
        self._actions.append(action)
        return action

    def _offer_questions(self) -> None:
        while (item := self._column.takeAt(0)) and (widget := item.widget()):
            widget.deleteLater()
        self.questions = {question.name: self._chips(question) for question in self.study.questions}
        for name, chips in self.questions.items():
            self._column.addWidget(label(name, "small"))
            self._column.addWidget(chips)
        self._section.setVisible(bool(self.questions))
        self._show_choices()

    def _chips(self, question: StudyQuestion) -> Chips:
        names = {each.name: each.name.replace("&", "&&") for each in question.options}
        keys = {each.name: f" (Alt+{each.key})" * bool(each.key) for each in question.options}
        tips = {name: plain_tip(f"{question.name}: {name}{keys[name]}. Click again to take it back") for name in names}
        chips = Chips(question.name, names, tips, min(len(names), _MOST_IN_A_ROW))
        chips.clicked.connect(lambda option, down: self.choose(question.name, option if down else None))
        return chips

    def _show_choices(self) -> None:
        review = self._document.review
        for name, chips in self.questions.items():
            chips.show_chosen(dict(review.assessment.choices).get(name) if review else None)
            chips.setEnabled(self._document.editable)
