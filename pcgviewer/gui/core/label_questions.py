"""Reads a label file for the open recording, and asks the person wherever it could be read in more than one way."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from pcgviewer.errors import Cancelled
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.dialogs import Form
from pcgviewer.io.labels import Labels, ReadOptions
from pcgviewer.io.labels.content import Meaning, Unit, WhichRecord, WhichTier, WhichUnit, WhichWords
from pcgviewer.io.labels.words import MEANINGS, quoted
from pcgviewer.model.recording import Recording
from pcgviewer.store.label_files import read_labels_or_review

MAX_WORDS_ASKED = 10
_COMMON_RATES_HZ = (1000, 2000, 4000)
_TASK = "read labels"


def options_for(recording: Recording) -> ReadOptions:
    return ReadOptions().for_recording(recording)


def read_asking(workspace: Workspace, path: Path, then: Callable[[Labels], object]) -> None:
    """``then`` runs only if the same recording is still open."""
    if recording := workspace.document.recording:
        _read(workspace, path, then, options_for(recording))


def _read(workspace: Workspace, path: Path, then: Callable[[Labels], object], options: ReadOptions) -> None:
    questions = LabelQuestions(workspace, options, partial(_read, workspace, path, then))

    def done(labels: Labels) -> None:
        if labels.unknown_words:
            questions.ask_words(f"{path.name} has labels whose meaning is not known.", labels.unknown_words, "note")
        else:
            then(labels)

    workspace.tasks.start(
        _TASK, lambda _: read_labels_or_review(path, options), done, failed=questions.ask, label="Reading labels"
    )


class LabelQuestions:
    """``again`` gets the options with the person's answer among them."""

    def __init__(self, workspace: Workspace, options: ReadOptions, again: Callable[[ReadOptions], object]) -> None:
        self._workspace, self._options, self._again = workspace, options, again

    def ask(self, fault: Exception) -> None:
        """A fault that is no question is only told."""
        if isinstance(fault, WhichUnit):
            self._ask_unit(fault)
        elif isinstance(fault, WhichWords):
            self.ask_words(str(fault), fault.words, None)
        elif isinstance(fault, WhichTier):
            form = self._form(str(fault))
            tier = form.add_choice("Tier", "The tier that holds S1 and S2", {name: name for name in fault.tiers})
            form.ask(lambda: self._again(replace(self._options, tier=tier.value)))
        elif isinstance(fault, WhichRecord):
            form = self._form(str(fault))
            names: dict[str, str | None] = {"Choose…": None, **{name: name for name in fault.records}}
            record = form.add_choice("Recording", "The name that the open recording has in the file", names)
            form.accept_button.setEnabled(False)
            record.currentIndexChanged.connect(lambda: form.accept_button.setEnabled(record.value is not None))
            form.ask(lambda: self._again(replace(self._options, record=record.value)))
        elif not isinstance(fault, Cancelled):
            self._workspace.banner.post(str(fault), "error", key=_TASK)

    def _form(self, sentence: str) -> Form:
        form = Form(self._workspace.window, "Read labels", sentence, "Read")
        self._workspace.document.opened.connect(form.reject)
        return form

    def _ask_unit(self, question: WhichUnit) -> None:
        """Each answer shows where it would put the last label, and the one that fits the recording best is first."""
        duration_s, own_hz = self._options.duration_s or 0.0, self._options.rate_hz or 1.0
        units: list[tuple[str, Unit, float]] = [("Seconds", "s", 1.0), ("Milliseconds", "ms", 1000.0)]
        units += [(f"Samples at {hz:g} Hz", "samples", hz) for hz in dict.fromkeys((own_hz, *_COMMON_RATES_HZ))]
        ends = [(question.last_time / per_second, name, unit, per_second) for name, unit, per_second in units]
        ends.sort(key=lambda each: (each[0] > duration_s + 0.1, abs(each[0] - duration_s)))
        options = {
            f"{name}: the labels end at {end_s:,.1f} s": replace(self._options, unit=unit, rate_hz=per_second)
            for end_s, name, unit, per_second in ends
        }
        form = self._form(f"{question} The recording lasts {duration_s:,.1f} s.")
        unit = form.add_choice("Unit", "The unit of the times in the file", options)
        form.ask(lambda: self._again(unit.value))

    def ask_words(self, sentence: str, words: Sequence[str], preset: str | None) -> None:
        form = self._form(sentence)
        meanings: dict[str, Meaning | None] = {} if preset else {"Choose…": None}
        meanings |= MEANINGS
        rest = words[MAX_WORDS_ASKED:]
        groups = {quoted(word): [word] for word in words[:MAX_WORDS_ASKED]} | (
            {f"{len(rest)} more": list(rest)} if rest else {}
        )
        choices = [
            (form.add_choice(f"{name} means", "What this label stands for", meanings), group)
            for name, group in groups.items()
        ]

        def told() -> dict[str, Meaning]:
            return {word: choice.value for choice, group in choices for word in group if choice.value is not None}

        def check() -> None:
            form.accept_button.setEnabled(all(choice.value is not None for choice, _ in choices))

        for choice, _ in choices:
            choice.setCurrentText(preset or "")
            choice.currentIndexChanged.connect(check)
        check()
        form.ask(lambda: self._again(replace(self._options, words={**self._options.words, **told()})))
