"""Asks which signal of a file is the heart and what its rate is, and says what a folder's search passed over."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QPlainTextEdit

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.messages import Level
from pcgviewer.gui.core.opener import FILE_WARNINGS, OPENING
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.files.signal_dialog import SignalDialog
from pcgviewer.gui.widgets.controls import described, label
from pcgviewer.gui.widgets.dialogs import Dialog
from pcgviewer.io.foreign_formats import foreign_format
from pcgviewer.io.questions import Question, WhichRate, WhichSignal
from pcgviewer.model.recording import Site
from pcgviewer.model.review import SAME_LENGTH_S
from pcgviewer.model.types import Progress
from pcgviewer.wording import counted
from pcgviewer.wording.channels import channel_note

if TYPE_CHECKING:
    from pcgviewer.io.signals.audio_file import Search
    from pcgviewer.store.signal_answers import SignalAnswers

_QUESTION, _GIVEN, _PASSED_OVER = "signal question", "given rate", "passed over"
_CHOOSE = "Choose the signal to review. If they are one patient's sites, give each its site and open them as one visit."


class SignalQuestions(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._last_rate_hz: float | None = None
        self._said: tuple[Path | None, tuple[str, ...]] | None = None
        workspace.opener.asked.connect(self._ask)
        workspace.document.opened.connect(self._say_answers)
        workspace.document.recording_changed.connect(self._say_channel)
        workspace.searched.connect(self._say_passed_over)
        for moved_on in (workspace.paths_chosen, workspace.navigator.recording_signed):
            moved_on.connect(lambda *_: workspace.banner.dismiss(_PASSED_OVER))
        workspace.actions.add(
            "analysis.signals",
            "Signals and sample rate…",
            self._show_signals,
            tip="Choose among a file's signals, open them as the sites of one visit, or change a rate that you gave",
            menu="Analysis",
            group=20,
            enabled=lambda: workspace.viewing() and self._has_choices(),
            why_not="The recording has one channel, and states its sample rate.",
        )

    def _ask(self, path: Path, question: Question, answers: "SignalAnswers") -> None:
        workspace = self._workspace
        if isinstance(question, WhichSignal):
            channels, title = question.channels, "Which signal?"
            sentence = f"{path.name} has several signals that could be the heart. {_CHOOSE}"
        else:
            assert isinstance(question, WhichRate)
            channels, title, sentence = question.channels, "Which sample rate?", str(question)
        ask_rate = isinstance(question, WhichRate) or not all(each.rate_hz for each in channels)
        chosen = channels[0].index if isinstance(question, WhichSignal) else answers.channel
        form = SignalDialog(workspace.window, workspace.theme, title, sentence, channels, chosen, ask_rate=ask_rate)
        self._suggest_rate(form, answers.rate_hz)

        def answer() -> None:
            self._last_rate_hz = form.rate_hz or self._last_rate_hz
            channel = form.channel if len(channels) > 1 else answers.channel
            workspace.opener.open(path, answers=answers._replace(channel=channel, rate_hz=form.rate_hz))

        form.ask_or_split(answer, lambda: self._open_as_visit(path, form.sites, form.rate_hz))
        workspace.document.opened.connect(form.reject)
        again = {"Answer…": partial(self._ask, path, question, answers)}
        workspace.banner.post(str(question), "warning", key=_QUESTION, buttons=again)

    def _suggest_rate(self, form: SignalDialog, rate_hz: float | None = None) -> None:
        """Only an earlier answer is filled in, since a wrong rate gives a wrong verdict without a word."""
        if form.asks_rate and (rate_hz := rate_hz or self._last_rate_hz):
            form.rate.setText(f"{rate_hz:.10g}")

    def _has_choices(self) -> bool:
        recording = self._workspace.document.recording
        return bool(recording and (recording.channels or recording.given_rate_hz))

    def _show_signals(self) -> None:
        from pcgviewer.store.signal_answers import SignalAnswers

        workspace, recording = self._workspace, self._workspace.document.recording
        if not recording or not (path := recording.path):
            return
        if recording.given_rate_hz:
            self._last_rate_hz = recording.given_rate_hz
            workspace.opener.open(path, answers=SignalAnswers())  # which asks again
            return
        channels = recording.channels
        form = SignalDialog(
            workspace.window,
            workspace.theme,
            "Signals in this file",
            _CHOOSE,
            channels,
            recording.channel,
            ask_rate=False,
        )

        def choose() -> None:
            chosen = next(each for each in channels if each.index == form.channel)
            in_step = abs(chosen.sample_count / (chosen.rate_hz or 1) - recording.duration_s) < SAME_LENGTH_S
            if not in_step:
                workspace.opener.open(path, answers=SignalAnswers(chosen.index))
            elif chosen.index != recording.channel and workspace.editing():
                workspace.analyst.choose_channel(chosen.index)
            elif chosen.index != recording.channel:
                workspace.document.refused.emit(workspace.document.read_only_reason or "Wait for the segments.")

        form.ask_or_split(choose, lambda: self._open_as_visit(path, form.sites, None))
        workspace.document.opened.connect(form.reject)

    def _open_as_visit(self, source: Path, sites: Mapping[int, Site], rate_hz: float | None) -> None:
        workspace = self._workspace

        def write(progress: Progress) -> dict[int, Path]:
            from pcgviewer.export.site_files import write_site_files

            return write_site_files(source, sites, source.parent, rate_hz, progress)

        def show(parts: dict[int, Path]) -> None:
            from pcgviewer.store.split_work import take_the_place_of

            paths = list(parts.values())
            text = f"The sites are saved as {', '.join(path.name for path in paths)}"
            try:
                workspace.autosave.flush()
                workspace.autosave.run_and_wait(partial(take_the_place_of, source, parts, workspace.visits.reviewer))
            except PcgError as error:
                text = f"{text}, but could not be filed in the visit of {source.name}. {error}"
                workspace.banner.post(text, "error", per_document=False)
                return
            workspace.banner.dismiss(_QUESTION)
            listed = workspace.navigator.recordings
            listed.show_new(paths[0]) if listed and listed.count > 1 else workspace.open_paths([*paths, source])
            workspace.banner.post(f"{text}. {source.name} is set aside.", key=_PASSED_OVER, per_document=False)

        workspace.tasks.start(OPENING, write, show, label="Saving the sites", per_document=False)

    def _say_channel(self) -> None:
        """The file's warnings follow the channel, and one that names a channel offers the others."""
        recording, banner = self._workspace.document.recording, self._workspace.banner
        said, self._said = self._said, (recording.path, recording.warnings) if recording else None
        if not recording or not recording.channels or said == self._said:
            return
        banner.dismiss(FILE_WARNINGS)
        if recording.warnings:
            names_one = channel_note(recording) in recording.warnings
            level: Level = (
                "info" if names_one and len(recording.warnings) == 1 and not recording.other_hearts else "warning"
            )
            buttons = {"Signals…": self._show_signals} if names_one else {}
            banner.post(" ".join(recording.warnings), level, key=FILE_WARNINGS, buttons=buttons, of_the_plots=True)

    def _say_answers(self) -> None:
        opener, recording = self._workspace.opener, self._workspace.document.recording
        self._said = None
        self._say_channel()
        if not recording or not recording.path or not (opener.answered or recording.given_rate_hz):
            return
        from pcgviewer.store.signal_answers import SignalAnswers

        chosen = recording.channel_count > 1 and channel_note(recording) not in recording.warnings
        signal = f"signal {recording.channel + 1} of {recording.channel_count}" * chosen
        rate = f"{recording.given_rate_hz:.10g} Hz" if recording.given_rate_hz else ""
        answers = ", ".join(filter(None, (signal, rate)))
        text = f"{recording.path.name} is opened with the choices made earlier{f': {answers}' * bool(answers)}."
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
        lines += [f"{path}: {foreign_format(path) or 'no recording'}" for path in found.others]
        text = QPlainTextEdit("\n".join(lines), readOnly=True)
        described(text, "Files", "Each file that is not in the list, and why").setMinimumWidth(620)
        Dialog(self._workspace.window, "Passed over", label("Open one by itself to learn more."), text).open()
        if found.without_rate:
            self._say_passed_over(found, list_again)

    def _ask_rate_of_all(self, paths: Sequence[Path], list_again: Callable[[], object]) -> None:
        sentence = f"Open {counted(len(paths), 'file')} with no stated sample rate, all at this one."
        form = SignalDialog(
            self._workspace.window, self._workspace.theme, "Which sample rate?", sentence, (), None, ask_rate=True
        )
        self._suggest_rate(form)

        def give() -> None:
            if rate_hz := form.rate_hz:
                self._last_rate_hz = rate_hz
                work = partial(_note_rate, paths, rate_hz)
                self._workspace.tasks.start(_PASSED_OVER, work, lambda _: list_again(), per_document=False)

        form.ask_or_split(give)


def _note_rate(paths: Sequence[Path], rate_hz: float, progress: Progress) -> None:
    from pcgviewer.store.signal_answers import note, recall

    for done, path in enumerate(paths):
        progress(done / len(paths))
        note(path, recall(path)._replace(rate_hz=rate_hz))
