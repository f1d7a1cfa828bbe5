"""Choosing the segmenter, the classifier and a model file, and giving the heart rate."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.choosers import Chooser
from pcgviewer.gui.core.file_dialogs import ask_to_open
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import label
from pcgviewer.gui.widgets.dialogs import ask_number
from pcgviewer.io.model_file import MODEL_SUFFIX, read_model
from pcgviewer.methods.protocols import MAX_HEART_RATE_BPM, MIN_HEART_RATE_BPM
from pcgviewer.methods.registry import (
    CLASSIFIERS,
    DEFAULT_CLASSIFIER,
    DEFAULT_SEGMENTER,
    SEGMENTERS,
    Method,
    load_engine,
)
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.review import IMPORTED


class MethodChoice(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        analyst, actions = workspace.analyst, workspace.actions
        tip = "The method that finds S1 and S2 in this recording. What you have set is kept"
        self.segmenter = Chooser("Segmenter", tip, self._shown_segmenter, self._choose_segmenter)
        tip = "The method that gives the verdict"
        self.classifier = Chooser("Classifier", tip, lambda: analyst.choice.classifier, analyst.choose_classifier)
        self._show()
        self.segmenter.add_to_menu(actions, "Analysis", 10)
        self.classifier.add_to_menu(actions, "Analysis", 10)
        self.segmenter.box.setMinimumContentsLength(11)
        caption = label("Segmenter", "muted")
        caption.setContentsMargins(8, 0, 4, 0)
        research = workspace.arrangement.only_in_research
        research(
            *(actions.toolbar.add_widget(each, 20, actions.owner).setVisible for each in (caption, self.segmenter.box))
        )
        research(*(actions.menu("Analysis", name).menuAction().setVisible for name in ("Segmenter", "Classifier")))
        add = partial(actions.add, menu="Analysis", group=10)
        add(
            "analysis.default_segmenter",
            "Make this segmenter the default",
            lambda: self._make_default(analyst.segmenter),
            tip="Use it for recordings that have no segments yet, and for listening live",
            enabled=lambda: workspace.viewing() and analyst.segmenter != analyst.choice.segmenter,
            why_not="It is the default already.",
        )
        add(
            "analysis.load_model",
            "Load a model file…",
            self._choose_model,
            tip="Use weights that you or a colleague fitted",
        )
        add(
            "analysis.shipped_models",
            "Back to the shipped models",
            analyst.use_shipped_models,
            tip="Stop using the model files that you loaded",
            enabled=lambda: bool(analyst.choice.models),
            why_not="No model file is loaded.",
        )
        research(
            *(actions[f"analysis.{name}"].setVisible for name in ("default_segmenter", "load_model", "shipped_models"))
        )
        add = partial(actions.add, menu="Segments", group=50)
        tip = "Segment again at the rate that you counted"
        add(
            "segments.give_rate",
            "Give the heart rate…",
            self._ask_rate,
            tip=tip,
            keys="Ctrl+Shift+H",
            enabled=workspace.editing,
        )
        add(
            "segments.forget_rate",
            "Forget the given heart rate",
            partial(analyst.give_heart_rate, None),
            tip="Let the segmenter find the rate itself",
            enabled=lambda: workspace.editing() and self._given_rate_bpm() is not None,
            why_not="You have given no heart rate.",
        )
        analyst.choice_changed.connect(self._show)
        workspace.document.review_changed.connect(self._show)
        workspace.panes.page_changed.connect(self._show)

    def load_model(self, path: Path) -> None:
        def use(model: FittedModel) -> None:
            self._workspace.analyst.use_model(model)
            self._workspace.banner.post(f"'{model.method}' now uses {path.name}.", key="model", per_document=False)

        self._workspace.tasks.start(
            "model", lambda _: _checked_model(path), use, label="Reading the model", per_document=False
        )

    def _shown_segmenter(self) -> str:
        analyst = self._workspace.analyst
        if not self._workspace.viewing():
            return analyst.choice.segmenter
        return IMPORTED if analyst.imported else analyst.segmenter

    def _choose_segmenter(self, name: str) -> None:
        """With no recording on screen, the chooser stands for the default."""
        if self._workspace.viewing():
            self._workspace.analyst.choose_segmenter(name)
        else:
            self._make_default(name)

    def _make_default(self, name: str) -> None:
        self._workspace.analyst.set_default_segmenter(name)
        self._workspace.status.hint(f"{SEGMENTERS[name].title} is now the default segmenter.")

    def _show(self) -> None:
        imported = {IMPORTED: "Another program"} if self._shown_segmenter() == IMPORTED else {}
        self.segmenter.show(self._titles(SEGMENTERS) | imported)
        self.classifier.show(self._titles(CLASSIFIERS))

    def _titles(self, table: dict[str, Method]) -> dict[str, str]:
        own = {model.method for model in self._workspace.analyst.choice.models}
        return {name: f"Own model: {each.title}" if name in own else each.title for name, each in table.items()}

    def _choose_model(self) -> None:
        ask_to_open(self._workspace.window, "Load a model", Path.home(), "Models", [MODEL_SUFFIX], self.load_model)

    def _given_rate_bpm(self) -> float | None:
        review = self._workspace.document.review
        return review.heart_rate_hint_bpm if review else None

    def _ask_rate(self) -> None:
        workspace, analysis = self._workspace, self._workspace.document.analysis
        rate_bpm = self._given_rate_bpm() or (analysis and analysis.heart_rate_bpm) or 72
        question = "If the segmenter has halved or doubled the rate, give the true one. What you have set is kept."
        allowed = range(round(MIN_HEART_RATE_BPM), round(MAX_HEART_RATE_BPM) + 1)
        ask_number(
            workspace.window,
            "Heart rate",
            question,
            round(rate_bpm),
            allowed,
            "bpm",
            workspace.analyst.give_heart_rate,
        )


def _checked_model(path: Path) -> FittedModel:
    """A model that reads, and that its method accepts."""
    model = read_model(path)
    if model.method not in SEGMENTERS | CLASSIFIERS:
        raise PcgError(f"{path.name} is for the method '{model.method}', which this program does not have.")
    segmenter = model.method if model.method in SEGMENTERS else DEFAULT_SEGMENTER
    load_engine(segmenter, model.method if model.method in CLASSIFIERS else DEFAULT_CLASSIFIER, [model])
    return model
