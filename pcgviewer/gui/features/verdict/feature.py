"""Puts the verdict, the findings, the cycles and the choice of methods in their places."""

from pathlib import Path

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.verdict.cycle_table import CycleTable
from pcgviewer.gui.features.verdict.findings import Findings
from pcgviewer.gui.features.verdict.method_choice import MethodChoice
from pcgviewer.gui.features.verdict.recording_section import RecordingSection
from pcgviewer.gui.features.verdict.sections import SelectionAlone, WholeRecording
from pcgviewer.gui.features.verdict.selection import JudgedSelection
from pcgviewer.io.model_file import MODEL_SUFFIX


class Verdicts:
    def __init__(self, workspace: Workspace) -> None:
        self.methods = MethodChoice(workspace)
        self.selection = JudgedSelection(workspace)
        self.findings = Findings(workspace, self.selection)
        self.panel = WholeRecording(workspace, self.findings)
        self.selection_panel = SelectionAlone(workspace, self.findings, self.selection)
        self.recording = RecordingSection(workspace, self.methods.classifier.box)
        self.table = CycleTable(workspace)
        workspace.panes.side.add_section("Recording", self.recording, 90)
        workspace.panes.add_tab("Cycles", self.table, 40, research=True)
        workspace.add_path_handler(self._take_models, 90)

    def _take_models(self, paths: list[Path]) -> list[Path]:
        for path in paths:
            if path.suffix == MODEL_SUFFIX:
                self.methods.load_model(path)
        return [path for path in paths if path.suffix != MODEL_SUFFIX]


def install(workspace: Workspace) -> Verdicts:
    return Verdicts(workspace)
