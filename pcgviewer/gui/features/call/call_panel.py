"""The person's own verdict, in the side panel above the machine's."""

from collections.abc import Callable
from functools import partial
from typing import Any, get_args

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QHBoxLayout, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from pcgviewer.gui.core.text_field import TextField
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import DropDown, described, label, set_tone
from pcgviewer.model.call import (
    LEVINE_GRADES,
    accept_verdict,
    agreement_remark,
    change_call,
    differing_descriptors,
    only_possible_answers,
    overrules,
)
from pcgviewer.model.review import Call, Quality
from pcgviewer.model.verdict import Pitch, Shape, Timing
from pcgviewer.wording import capitalised, describe_murmur

ANSWERS = {
    "murmur": ("present", "absent", "unknown"),
    "outcome": ("abnormal", "normal", "unsure"),
}
_DESCRIPTORS: dict[str, tuple[str, dict[Any, str]]] = {
    "phase": ("Phase", {each: each for each in ("systolic", "diastolic", "both")}),
    "timing": ("Timing", {each: each for each in get_args(Timing)}),
    "shape": ("Shape", {each: each for each in get_args(Shape)}),
    "pitch": ("Pitch", {each: f"{each} pitch" for each in get_args(Pitch)}),
    "quality": ("Quality", {each: each for each in get_args(Quality)}),
    "levine_grade": ("Levine grade", {grade: f"grade {numeral}" for grade, numeral in LEVINE_GRADES.items()}),
}
_STATUSES = {
    "new": "Not reviewed yet.",
    "in progress": "In progress.",
    "signed off": "Signed off.",
    "flagged": "Flagged.",
}


class _Choice(QWidget):
    """A row of buttons of which one, or none, is down."""

    chosen = Signal(object)

    def __init__(self, question: str) -> None:
        super().__init__()
        self.buttons: dict[str, QToolButton] = {}
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(2)
        for answer in ANSWERS[question]:
            name = f"{question.capitalize()} {answer}"
            button = self.buttons[answer] = described(QToolButton(), name, f"{name}. Click again to take it back.")
            button.setText(answer.capitalize())
            button.setCheckable(True)
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            button.clicked.connect(lambda down, answer=answer: self.chosen.emit(answer if down else None))
            row.addWidget(button, 1)

    def show_answer(self, given: str | None) -> None:
        for answer, button in self.buttons.items():
            button.setChecked(answer == given)


class CallPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setObjectName("call")
        self._confirm = workspace.confirm
        self._document, self._blind = workspace.document, workspace.blind
        self.choices = {question: _Choice(question) for question in ANSWERS}
        self.descriptors: dict[str, QComboBox] = {}
        self.texts = {
            name: TextField(workspace, name.capitalize(), tip, partial(self._type, name))
            for name, tip in (("diagnosis", "Your diagnosis, in your own words"), ("comment", "Your comment"))
        }
        self.remark = label(role="small", wrap=True)
        self._description = self._describing_boxes()
        self.accept_button = described(
            QToolButton(), "Accept", "Fill what you left empty with the machine's verdict (Shift+A)"
        )
        self.accept_button.setText("Accept the machine's verdict")
        self.accept_button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.accept_button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.accept_button.clicked.connect(lambda: self.accept())
        self._lay_out()
        for question, choice in self.choices.items():
            choice.chosen.connect(partial(self.answer, question))
        self._document.review_changed.connect(self._show)
        self._document.analysis_changed.connect(self._show)

    @property
    def call(self) -> Call:
        return self._document.review.call if self._document.review else Call()

    @property
    def can_accept(self) -> bool:
        document = self._document
        return document.editable and document.analysis_is_current and not document.verdict_hidden

    def answer(self, field: str, value: Any) -> None:
        unseen = self._blind.unseen
        description = f"Call {field.replace('_', ' ')}: {value or 'none'}"
        if self._document.verdict_hidden:
            description += " (blind)" if unseen else " (verdict hidden, but shown before)"
        self._document.apply(description, partial(change_call, unseen=unseen, **{field: value}))
        self._show()  # a refused click must not leave its button down

    def accept(self, then: Callable[[], object] | None = None) -> None:
        """``then`` runs afterwards, unless the person was asked whether to harden a "possible" and declined."""
        document = self._document
        if not self.can_accept or not document.analysis:
            return
        verdict = document.analysis.verdict
        hedged = only_possible_answers(self.call, verdict)

        def fill() -> None:
            description = "Accept the machine's verdict" + (", which was only possible" if hedged else "")
            filled = document.apply(description, partial(accept_verdict, verdict=verdict, harden=bool(hedged)))
            if not filled and self.call != Call():
                document.refused.emit("Your call stands. Accepting fills only what you left empty.")
            if then:
                then()

        if hedged:
            subject, answer = ("a murmur", "present") if "murmur" in hedged else ("an abnormal sound", "abnormal")
            sentence = f"The machine holds {subject} only possible. Accepting would make your call “{answer}”."
            self._confirm("Accept the verdict", sentence, f"Call it {answer}", fill)
        else:
            fill()

    def _type(self, field: str, text: str, gesture: object) -> None:
        self._document.apply(f"Edit the {field}", lambda review: change_call(review, **{field: text}), gesture)  # type: ignore[arg-type]

    def _describing_boxes(self) -> QWidget:
        holder = QWidget()
        grid = QGridLayout(holder)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(2)
        for place, (field, (name, values)) in enumerate(_DESCRIPTORS.items()):
            box = self.descriptors[field] = described(DropDown(), name, f"The murmur's {name.lower()}")
            box.addItem(f"{name}…", None)
            for value, words in values.items():
                box.addItem(capitalised(words), value)
            box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            box.activated.connect(lambda _, field=field, box=box: self.answer(field, box.currentData()))
            grid.addWidget(box, *divmod(place, 2))
        return holder

    def _lay_out(self) -> None:
        questions = QGridLayout()
        questions.setSpacing(3)
        questions.setColumnStretch(1, 1)
        questions.addWidget(label("Murmur", "small"), 0, 0)
        questions.addWidget(self.choices["murmur"], 0, 1)
        questions.addWidget(self._description, 1, 0, 1, 2)
        questions.addWidget(label("Outcome", "small"), 2, 0)
        questions.addWidget(self.choices["outcome"], 2, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(3)
        column.addLayout(questions)
        for field in self.texts.values():
            column.addWidget(field)
        column.addWidget(self.accept_button)
        column.addWidget(self.remark)

    def _show(self) -> None:
        call = self.call
        for question, choice in self.choices.items():
            choice.show_answer(getattr(call, question))
        for field, box in self.descriptors.items():
            box.setCurrentIndex(max(0, box.findData(getattr(call, field))))
        for field, text in self.texts.items():
            text.show_text(getattr(call, field))
        for widget in (*self.choices.values(), self._description, *self.texts.values()):
            widget.setEnabled(self._document.editable)
        self._description.setVisible(call.murmur == "present")
        self._description.setToolTip(describe_murmur(call))
        self.accept_button.setEnabled(self.can_accept)
        self.accept_button.setVisible(not self._document.verdict_hidden)
        self._show_remark(call)

    def _show_remark(self, call: Call) -> None:
        document = self._document
        verdict = document.analysis.verdict if document.analysis and not document.verdict_hidden else None
        differs = verdict is not None and (overrules(call, verdict) or differing_descriptors(call, verdict))
        remarks = [_STATUSES[document.review.status]] if document.review else []
        if document.verdict_hidden:
            remarks.append("Blind: give murmur and outcome to see the machine's verdict.")
            if not self._blind.unseen and not call.blind:
                remarks.append("You have seen it before, so this call will not count as blind.")
        elif call.blind:
            remarks.append("Given blind.")
        if verdict and (agreement := agreement_remark(call, verdict)):
            remarks.append(agreement)
        self.remark.setText(" ".join(remarks))
        set_tone(self.remark, "warning" if differs else "")
