"""Bringing a label file into the open review, and offering those that lie beside a recording."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.exports import tell
from pcgviewer.gui.core.file_dialogs import ask_to_open
from pcgviewer.gui.core.label_questions import options_for, read_asking
from pcgviewer.gui.core.restorer import is_review_file
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import label
from pcgviewer.gui.widgets.dialogs import Form
from pcgviewer.io.labels import Labels, ReadOptions, read_labels
from pcgviewer.io.labels.beside import EDF_SUFFIXES, WAV_SUFFIXES, label_files_beside, recording_beside
from pcgviewer.io.labels.content import Question
from pcgviewer.io.labels.formats import READ_SUFFIXES
from pcgviewer.io.questions import WhichRate
from pcgviewer.io.signals.circor_patient import is_patient_file
from pcgviewer.io.suffixes import SIGNAL_SUFFIXES
from pcgviewer.model.imports import corrections_under, import_labels
from pcgviewer.model.segmentation import State
from pcgviewer.wording import counted

_OFFER = "offer labels"
_IMPORT = "import labels"
_OFFERING_SETTING = "exchange/offer_labels"


class Importer(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.offering = workspace.settings.get(_OFFERING_SETTING, True)
        self._looked = False
        self._opened_for: tuple[Path, Path] | None = None
        workspace.document.opened.connect(self._forget)
        workspace.document.review_changed.connect(self._look_beside)
        workspace.visits.edited.connect(lambda: workspace.tasks.cancel(_OFFER))
        workspace.add_path_handler(self._take_label_file, 10)

    def choose_file(self) -> None:
        if path := self._workspace.document.path:
            ask_to_open(
                self._workspace.window, "Import labels", path.parent, "Label files", READ_SUFFIXES, self.import_file
            )

    def import_file(self, path: Path) -> None:
        self._workspace.banner.dismiss(_OFFER)
        if is_review_file(path):
            self._workspace.restorer.restore_file(path)
        else:
            read_asking(self._workspace, path, partial(self._confirm, path))

    def switch_offering(self) -> None:
        self.offering = not self.offering
        self._workspace.settings.set(_OFFERING_SETTING, self.offering)

    def _confirm(self, path: Path, labels: Labels) -> None:
        review = self._workspace.document.review
        if not review or not (labels.labelled or labels.marks):
            tell(
                self._workspace,
                f"There is nothing to import from {path.name}.",
                labels.warnings,
                _IMPORT,
                lasting=False,
            )
        elif labels.labelled:
            self._ask_whose(
                path, labels, corrections_under(review, labels.segmentation(review.segmentation.duration_s))
            )
        else:
            self._import(path, labels)

    def _ask_whose(self, path: Path, labels: Labels, replaced: int) -> None:
        """A model's output must not pass for a person's work, nor a person's lose its standing."""
        form = Form(self._workspace.window, "Import labels", f"Whose labels are those in {path.name}?", "Import")
        whose = form.add_choice("Made by", "Who set these segments", {"A person": False, "A program": True})
        own = "They count as yours and as checked, and no segmenter will move them."
        if replaced:
            own += f" They replace {counted(replaced, 'interval')} that you set, which Undo will bring back."
        proposed = "They become the proposal, with their confidences, for you to check. What you have set is kept."
        form.add_widget(effect := label(own, "muted", wrap=True))
        whose.currentIndexChanged.connect(lambda: effect.setText(proposed if whose.value else own))
        whose.setCurrentIndex(any(interval.confidence < 1 for interval in labels.labelled))
        self._workspace.document.opened.connect(form.reject)
        form.ask(lambda: self._propose(path, labels) if whose.value else self._import(path, labels))

    def _propose(self, path: Path, labels: Labels) -> None:
        workspace = self._workspace
        if not (review := workspace.document.review):
            return
        segments = labels.segmentation(review.segmentation.duration_s)
        workspace.analyst.use_segments(f"Take {path.name} as the proposal", segments)
        if labels.marks:  # marks are the person's own word, so a program's are added only when asked for
            text = f"{path.name} also has {counted(len(labels.marks), 'finding')}."
            add = partial(self._import, path, Labels(marks=labels.marks))
            workspace.banner.post(text, key=_OFFER, buttons={"Add to my marks": add})
        if labels.warnings:
            tell(workspace, f"The proposal is now {path.name}.", labels.warnings, _IMPORT, lasting=False)

    def _import(self, path: Path, labels: Labels) -> None:
        workspace, document = self._workspace, self._workspace.document
        if not document.review:
            return
        segments = labels.segmentation(document.review.segmentation.duration_s)
        if not document.apply(f"Import {path.name}", lambda review: import_labels(review, segments, labels.marks)):
            workspace.status.hint(document.read_only_reason or f"The review has all that is in {path.name} already.")
            return
        parts = ((len(labels.labelled), "interval"), (len(labels.marks), "finding"))
        outcome = f"Imported {' and '.join(counted(*part) for part in parts if part[0])} from {path.name}."
        if labels.sounds_only:
            outcome += " It marks only S1 and S2, so systole and diastole were filled in between them."
        if labels.warnings or not labels.labelled or State.UNLABELLED not in document.review.segmentation.states:
            tell(workspace, outcome, labels.warnings, _IMPORT, lasting=False)
        else:
            workspace.banner.post(outcome, key=_IMPORT, buttons={"Segment the rest": workspace.analyst.decode_rest})

    def _forget(self) -> None:
        self._looked = False

    def _look_beside(self) -> None:
        """Once for each opening, and only while the person has not begun on the recording."""
        document = self._workspace.document
        if self._looked or not document.review or not document.recording or not document.path:
            return
        self._looked = True
        opened_for, self._opened_for = self._opened_for, None
        if opened_for and opened_for[0] == document.path:
            self._offer([opened_for[1]])
        elif self.offering and not document.review.log and not self._workspace.analyst.choice.proposals:
            work = partial(usable_label_files, document.path, options_for(document.recording))
            self._workspace.tasks.start(_OFFER, lambda _: work(), self._offer)

    def _offer(self, paths: list[Path]) -> None:
        if not paths:
            return
        buttons: dict[str, Callable[[], object]] = {
            f"Import {path.suffix}" if len(paths) > 1 else "Import": partial(self.import_file, path)
            for path in paths[::-1]
        }
        buttons = dict(reversed(buttons.items()))
        if comparer := self._workspace.navigator.comparer:
            buttons["Compare"] = partial(comparer.compare_with, paths[0])
        names = ", ".join(path.name for path in paths)
        self._workspace.banner.post(f"There are labels for this recording in {names}.", key=_OFFER, buttons=buttons)

    def _take_label_file(self, paths: list[Path]) -> list[Path]:
        """A label file that is opened or dropped by itself brings up its recording, or is offered for the open one."""
        path = paths[0]
        if len(paths) == 1 and path.suffix.lower() == ".dat" and path.with_suffix(".hea").is_file():
            return [path.with_suffix(".hea")]  # a WFDB signal file means nothing without its header
        suffixes = {suffix.lower() for suffix in READ_SUFFIXES} - {*EDF_SUFFIXES, *WAV_SUFFIXES}
        if len(paths) > 1 or path.suffix.lower() not in suffixes or not path.is_file() or is_patient_file(path):
            return paths
        if _is_signal(path):
            return paths
        audio = recording_beside(path)
        if audio and audio != self._workspace.document.path:
            self._opened_for = audio, path
            return [audio]
        if not self._workspace.document.review:
            raise PcgError(f"{path.name} is not a recording. To use it as labels, open its recording first.")
        self._offer([path])
        return []


def _is_signal(path: Path) -> bool:
    from pcgviewer.io.signals.signal_file import holds_signal

    try:
        return path.suffix.lower() in SIGNAL_SUFFIXES and holds_signal(path)
    except WhichRate:
        return True


def usable_label_files(audio: Path, options: ReadOptions) -> list[Path]:
    """Those beside a recording that hold labels, faulty rows or a question. A patient file or a note is passed over."""
    usable = []
    for path in label_files_beside(audio):
        try:
            labels = read_labels(path, options)
            if labels.labelled or labels.marks or labels.warnings:
                usable.append(path)
        except Question:
            usable.append(path)
        except PcgError:
            continue
    return usable
