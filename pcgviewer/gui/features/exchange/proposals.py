"""Reviewing another program's segments for a whole folder, in place of our segmenter's."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject

from pcgviewer.gui.core.engine_work import Proposal, first_proposal
from pcgviewer.gui.core.export_scope import folder_recordings
from pcgviewer.gui.core.exports import tell
from pcgviewer.gui.core.file_dialogs import ask_for_folder
from pcgviewer.gui.core.label_questions import LabelQuestions
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.io.labels.content import ReadOptions, WhichTier, WhichUnit, WhichWords
from pcgviewer.io.labels.folder import LabelFolder

_LISTING, _MESSAGE = "list proposals", "proposal"


class Proposals(QObject):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._document, self._analyst = workspace, workspace.document, workspace.analyst
        self._analyst.proposed.connect(self._say_source)
        self._analyst.proposal_refused.connect(self._say_refusal)
        self._document.opened.connect(self._look_for_another)

    @property
    def on(self) -> bool:
        return self._analyst.choice.proposals is not None

    def switch(self) -> None:
        if self.on:
            self._use(None)
        elif recordings := folder_recordings(self._workspace):
            title = "The folder of the other program's label files"
            ask_for_folder(self._workspace.window, title, recordings[0].parent, partial(self._list, recordings))
        self._workspace.actions.refresh()

    def _list(self, recordings: list[Path], folder: Path) -> None:
        as_searched = sorted(recordings, key=lambda path: (path.parent.parts, path.name))
        self._workspace.tasks.start(
            _LISTING, lambda _: LabelFolder(folder, None, as_searched), self._use, label="Listing", per_document=False
        )

    def _use(self, folder: LabelFolder | None) -> None:
        self._workspace.banner.dismiss(_MESSAGE)
        self._analyst.use_proposals(folder)
        if self._document.review and self._document.review.log:
            self._look_for_another()
        else:
            self._analyst.propose_afresh()

    def _say_source(self, proposal: Proposal) -> None:
        if proposal.source:
            text = f"The segments are another program's, from {proposal.source.name}."
            tell(self._workspace, text, proposal.warnings, _MESSAGE, lasting=False)

    def _say_refusal(self, fault: Exception) -> None:
        """Our segments never stand in unasked, or they would be counted as the other program's."""
        folder, recording = self._analyst.choice.proposals, self._document.recording
        buttons = {"Use our segmenter here": partial(self._analyst.choose_segmenter, self._analyst.choice.segmenter)}
        self._workspace.banner.post(
            str(fault) or "The proposal was not read.", "warning", key=_MESSAGE, buttons=buttons
        )
        if folder and recording and isinstance(fault, WhichUnit | WhichWords | WhichTier):
            options = folder.options.for_recording(recording)
            LabelQuestions(self._workspace, options, partial(self._answer_for_all, folder)).ask(fault)

    def _answer_for_all(self, folder: LabelFolder, answered: ReadOptions) -> None:
        rate_hz = answered.rate_hz if answered.unit == "samples" and not folder.options.unit else folder.options.rate_hz
        self._use(folder.with_options(replace(answered, rate_hz=rate_hz, duration_s=None, recording=None)))

    def _look_for_another(self) -> None:
        """A review that holds work keeps its proposal, so the folder's is only offered."""
        if self.on and (recording := self._document.recording) and self._document.editable:
            work = partial(first_proposal, recording, self._analyst.choice)
            self._workspace.tasks.start(_MESSAGE, work, self._offer, failed=lambda fault: None)

    def _offer(self, proposal: Proposal) -> None:
        review = self._document.review
        if review and proposal.source and proposal.version != review.segmenter:
            name = proposal.source.name
            take = partial(self._analyst.use_segments, f"Take {name} as the proposal", proposal.segmentation)
            text = f"Your review began from other segments than those in {name}."
            self._workspace.banner.post(text, "warning", key=_MESSAGE, buttons={"Use those, and keep my work": take})
