"""Asks which signal of a file is the heart and what its rate is, and says what a folder's search passed over."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import described, label
from pcgviewer.gui.widgets.dialogs import Dialog, Form
from pcgviewer.io.questions import Question, WhichSignal
from pcgviewer.model.types import Progress
from pcgviewer.wording import counted

if TYPE_CHECKING:
    from pcgviewer.io.signals.audio_file import Search
    from pcgviewer.store.signal_answers import SignalAnswers

_QUESTION, _GIVEN, _PASSED_OVER = "signal question", "given rate", "passed over"


class SignalQuestions(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._last_rate_hz: float | None = None
        workspace.opener.asked.connect(self._ask)
        workspace.document.opened.connect(self._say_answers)
        workspace.searched.connect(self._say_passed_over)
        for moved_on in (workspace.paths_chosen, workspace.navigator.recording_signed):
            moved_on.connect(lambda *_: workspace.banner.dismiss(_PASSED_OVER))

    def _ask(self, path: Path, question: Question, answers: "SignalAnswers") -> None:
        workspace = self._workspace
        if isinstance(question, WhichSignal):
            form = Form(workspace.window, "Which signal?", str(question), "Open")
            names = {f"{number + 1}  {name}": number for number, name in enumerate(question.names)}
            signal = form.add_choice("Heart sound", "The signal to review", names)
            form.ask(lambda: workspace.opener.open(path, answers=answers._replace(channel=signal.value)))
        else:
            form = self._ask_rate(
                str(question), lambda rate_hz: workspace.opener.open(path, answers=answers._replace(rate_hz=rate_hz))
            )
        workspace.document.opened.connect(form.reject)
        again = {"Answer…": partial(self._ask, path, question, answers)}
        workspace.banner.post(str(question), "warning", key=_QUESTION, buttons=again)

    def _ask_rate(self, sentence: str, then: Callable[[float], object]) -> Form:
        """Only the last answer is suggested, since a wrong rate gives a wrong heart rate and verdict without a word."""
        from pcgviewer.io.signals.held_sound import MAX_RATE_HZ, MIN_RATE_HZ

        form = Form(self._workspace.window, "Which sample rate?", sentence, "Open")
        field = described(QLineEdit(), "Sample rate", "Samples a second, as the recording device was set")
        field.setPlaceholderText(f"{MIN_RATE_HZ} or more, such as 4000")
        form.rows.addRow(label("Sample rate in Hz"), field)

        def typed_hz() -> float | None:
            try:
                value = float(field.text().lower().removesuffix("hz").replace(" ", "").replace(",", "."))
            except ValueError:
                return None
            return value if MIN_RATE_HZ <= value <= MAX_RATE_HZ else None

        def accepted() -> None:
            if value := typed_hz():
                self._last_rate_hz = value
                then(value)

        form.accept_button.setEnabled(False)
        field.textChanged.connect(lambda: form.accept_button.setEnabled(typed_hz() is not None))
        if self._last_rate_hz:
            field.setText(f"{self._last_rate_hz:.10g}")
        form.ask(accepted)
        field.selectAll()
        field.setFocus()
        return form

    def _say_answers(self) -> None:
        opener, recording = self._workspace.opener, self._workspace.document.recording
        if not recording or not recording.path or not opener.answered:
            return
        from pcgviewer.store.signal_answers import SignalAnswers

        signal = f"signal {recording.channel + 1} of {recording.channel_count}" if recording.channel_count > 1 else ""
        rate = f"{recording.given_rate_hz:.10g} Hz" if recording.given_rate_hz else ""
        text = f"{recording.path.name} is read as was answered: {' at '.join(filter(None, (signal, rate)))}."
        ask_again = partial(opener.open, recording.path, answers=SignalAnswers())
        self._workspace.banner.post(text, key=_GIVEN, buttons={"Change…": ask_again})

    def _say_passed_over(self, found: "Search", list_again: Callable[[], object]) -> None:
        banner, buttons = self._workspace.banner, dict[str, Callable[[], object]]()
        banner.dismiss(_PASSED_OVER)
        if found.without_rate:
            buttons["Give their sample rate…"] = partial(self._ask_rate_of_all, found.without_rate, list_again)
        if notes := found.notes():
            buttons["Show all"] = partial(self._list_passed_over, found, list_again)
            banner.post(" ".join(notes), key=_PASSED_OVER, buttons=buttons, per_document=False)

    def _list_passed_over(self, found: "Search", list_again: Callable[[], object]) -> None:
        lines = [f"{path}: states no sample rate" for path in found.without_rate]
        text = QPlainTextEdit("\n".join([*lines, *(f"{path}: no recording" for path in found.others)]), readOnly=True)
        described(text, "Files", "Each file that is not in the list, and why").setMinimumWidth(620)
        Dialog(self._workspace.window, "Passed over", label("Open one by itself to learn more."), text).open()
        if found.without_rate:
            self._say_passed_over(found, list_again)

    def _ask_rate_of_all(self, paths: Sequence[Path], list_again: Callable[[], object]) -> None:
        def give(rate_hz: float) -> None:
            work = partial(_note_rate, paths, rate_hz)
            self._workspace.tasks.start(_PASSED_OVER, work, lambda _: list_again(), per_document=False)

        self._ask_rate(f"Open {counted(len(paths), 'file')} with no stated sample rate, all at this one.", give)


def _note_rate(paths: Sequence[Path], rate_hz: float, progress: Progress) -> None:
    from pcgviewer.store.signal_answers import note, recall

    for done, path in enumerate(paths):
        progress(done / len(paths))
        note(path, recall(path)._replace(rate_hz=rate_hz))
