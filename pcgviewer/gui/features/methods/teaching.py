"""Lets Grow and Learn take the open recording, with the person's own word as its class."""

from pathlib import Path

from PySide6.QtCore import QObject

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.file_dialogs import ask_to_save
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.methods.results import model_in_use
from pcgviewer.io.model_file import MODEL_SUFFIX, write_model
from pcgviewer.methods import registry
from pcgviewer.methods.registry import EngineChoice
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import Review
from pcgviewer.visits.summary import AssessmentSummary

METHOD = "gal"
TASK = "teach gal"
MAX_CYCLES = 200
_UNSAVED = "What GAL has learnt"


class Teaching(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        workspace.analyst.choice_changed.connect(self._forget_if_dropped)

    @property
    def model(self) -> FittedModel | None:
        """The GAL model in use, unless it is the shipped one."""
        return next((model for model in self._workspace.analyst.choice.models if model.method == METHOD), None)

    def learn(self) -> None:
        workspace = self._workspace
        recording, review = workspace.document.recording, workspace.document.review
        choice = workspace.analyst.choice
        if recording and review:
            own = workspace.document.summary
            workspace.tasks.start(
                TASK,
                lambda progress: _learn(choice, recording, review, own),
                self._adopt,
                failed=lambda fault: workspace.banner.post(str(fault) or "GAL learnt nothing.", "warning", key=TASK),
                label="Teaching GAL",
                per_document=False,
            )

    def ask_where_to_save(self) -> None:
        ask_to_save(self._workspace, "Save the GAL model", Path.home() / METHOD, {MODEL_SUFFIX: "Models"}, self.save)

    def save(self, path: Path) -> None:
        if not self.model:
            return
        try:
            write_model(self.model, path)
        except PcgError as error:
            self._workspace.banner.post(str(error), "error")
        else:
            self._workspace.quit_guard.note_saved(_UNSAVED)
            self._workspace.banner.dismiss(TASK)
            self._workspace.status.hint(f"Saved the model as {path.name}.")

    def _forget_if_dropped(self) -> None:
        if not self.model:
            self._workspace.quit_guard.note_saved(_UNSAVED)

    def _adopt(self, result: tuple[FittedModel, str]) -> None:
        model, news = result
        analyst = self._workspace.analyst
        leading = analyst.choice.classifier
        analyst.use_model(model)
        analyst.choose_classifier(leading)  # teaching GAL does not make its verdict the headline
        self._workspace.quit_guard.note_unsaved(_UNSAVED, self.ask_where_to_save)
        text = f"{news} Save the model to keep this after you quit."
        buttons = {"Save model…": self.ask_where_to_save}
        self._workspace.banner.post(text, "info", key=TASK, buttons=buttons, per_document=False)


def class_of(own: AssessmentSummary, target: str) -> str:
    """Return the person's word, in the terms that the model was fitted in."""
    if target in ("phase", "murmur_type"):
        label = "normal" if own.murmur == "absent" else own.phase if own.murmur == "present" else None
        if label not in ("normal", "systolic", "diastolic"):
            raise PcgError("GAL learns from your word. Say that there is no murmur, or a systolic or a diastolic one.")
        return str(label)
    column = target if target in ("murmur", "outcome") else "diagnosis"
    given = (getattr(own, column) or "").strip()
    if given in ("", "unknown", "unsure"):
        raise PcgError(f"This GAL model learns from your {column}. Give one first.")
    return str(given)


def _learn(
    choice: EngineChoice, recording: Recording, review: Review, own: AssessmentSummary
) -> tuple[FittedModel, str]:
    from pcgviewer import analysis
    from pcgviewer.methods.gupta.classifier import learn_recording

    model = model_in_use(choice, METHOD)
    engine = registry.load_engine(choice.segmenter, METHOD, [model])
    label = class_of(own, str(model.card.get("target", "")))
    label = next((name for name in map(str, model.arrays["classes"]) if name.casefold() == label.casefold()), label)
    judged = analysis.judge(recording, review.segmentation, engine, review.cycle_choices, review.marks, review.r_peaks)
    cycles = [one.cycle for one in judged.cycles if one.vote]
    if not cycles:
        raise PcgError(f"GAL has nothing to learn from: {judged.verdict.reason}.")
    cycles = cycles[:: -(-len(cycles) // MAX_CYCLES)]
    learnt = learn_recording(model, recording, cycles, label)
    added = len(learnt.arrays["exemplars"]) - len(model.arrays["exemplars"])
    return learnt, f"GAL has learnt {len(cycles)} cycles as {label}, and kept {added} of them as exemplars."
