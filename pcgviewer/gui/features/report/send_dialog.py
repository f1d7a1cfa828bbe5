"""Send: one patient's letter, as it will leave, beside the ways to send it."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import shiboken6
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QCheckBox, QDialog, QFormLayout, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from pcgviewer import wording
from pcgviewer.export.identity import as_lettered
from pcgviewer.export.issued import IssuedLetter, issue_letters
from pcgviewer.gui.core.export_scope import case_reader
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.report.outputs import Letters, Outputs
from pcgviewer.gui.features.report.page_setup import PageSetup, add_page_setup
from pcgviewer.gui.features.report.preview import Preview
from pcgviewer.gui.features.report.whose import earlier_switch, whose_choice
from pcgviewer.gui.report.media import Pictures
from pcgviewer.gui.report.pages import Report
from pcgviewer.gui.widgets.controls import ElidedLabel, described, label, plain_tip, set_text, set_tone
from pcgviewer.gui.widgets.dialogs import Choice, Form
from pcgviewer.model.types import Progress
from pcgviewer.visits.clinic import visits_holding
from pcgviewer.visits.patient import Visit
from pcgviewer.wording.plain import first_few

_READING, _DETAIL_SETTING = "send", "report/detail"
_SIDE_PX, _HEIGHT_PX, _MARGIN_PX = 280, 900, 16
_FRAME_PX = 70
"""What the title bar and a panel of the desktop may take of the screen's height."""
_MAX_WARNINGS = 2
_DE_IDENTIFY_TIP = "The page with sound, with no names, IDs, dates or typed text. Speech in the sound itself stays"


class SendDialog(QDialog):
    """It holds the visit of ``path``, whatever the window shows. Every button sends the letters of the preview.

    ``recording`` says that this one recording is on screen, and may be sent by itself.
    """

    def __init__(self, workspace: Workspace, path: Path, *, recording: bool = False) -> None:
        super().__init__(workspace.window)
        self.setWindowTitle("Send")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._workspace, self._outputs = workspace, Outputs(workspace, self, self._say)
        self._letters: Letters = []
        (visit,) = visits_holding(workspace.visits.clinic, [path])
        visits = workspace.visits.clinic.visits_of(visit.patient)
        alone = recording and not visit.conclusion_by(workspace.visits.reviewer).signed  # a signed letter goes whole
        self._scope = Choice("Covers", "Which recordings are sent", _scopes(visit, visits, path if alone else None))
        self._whose, self._earlier = whose_choice(workspace, visits), earlier_switch(visits)
        tip = "Each recording's measurements and automatic findings, also those that you rejected"
        self._detail = described(QCheckBox("With the pages of detail"), "With the pages of detail", tip)
        self._detail.setChecked(workspace.settings.get(_DETAIL_SETTING, True))
        self._reviewer = workspace.visits.reviewer
        signers = [each.reviewer for each in visit.conclusions if each.signed]
        if self._whose and signers and visit.conclusion_by(self._reviewer).is_empty:
            self._whose.setCurrentText(signers[0])  # a secretary sends the doctor's letter

        self.patient, self.visit, self.facts = ElidedLabel("title"), label(role="title"), ElidedLabel("muted")
        self.state = ElidedLabel("title")
        for each in (self.patient, self.visit):
            each.setStyleSheet("font-size: 17pt;")
        self.preview, self.warnings, self.outcome = Preview(), label(wrap=True), label(wrap=True)
        set_tone(self.warnings, "warning")
        self._ways = self._make_ways()
        self._lay_out()
        self.finished.connect(lambda: workspace.tasks.cancel(_READING))
        self._name([visit])
        self._read()

    def _make_ways(self) -> QWidget:
        outputs, column = self._outputs, QVBoxLayout(ways := QWidget())
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(8)

        def add(text: str, icon: str, tip: str, send: Callable[[Letters], object]) -> None:
            button = _button(text, tip, lambda: send(self._letters))
            button.setIcon(self._workspace.theme.icon(icon))
            button.setStyleSheet("QPushButton { text-align: left; padding: 8px 12px; }")
            column.addWidget(button)

        add("Save PDF…", "mdi6.file-document-outline", "Save the pages of the preview", outputs.save_pdf)
        add("Print…", "mdi6.printer-outline", "Print the pages of the preview", outputs.print_pages)
        add("Copy text", "mdi6.content-copy", "Copy the first page's words, to paste into a record", outputs.copy_text)
        add("Save DICOM…", "mdi6.archive-outline", "Save the sounds and the letter as a study", outputs.save_dicom)
        tip = "Save one file that plays in any browser"
        add("Save page with sound…", "mdi6.volume-high", tip, partial(outputs.save_page, de_identify=False))
        add(
            "Save de-identified page…", "mdi6.incognito", _DE_IDENTIFY_TIP, partial(outputs.save_page, de_identify=True)
        )
        return ways

    def _lay_out(self) -> None:
        options = QFormLayout()
        for choice in (self._scope, self._whose):
            if choice:
                choice.setMinimumWidth(_SIDE_PX // 2)
                options.addRow(choice.accessibleName(), choice)
                choice.currentIndexChanged.connect(self._read)
        if self._earlier:
            options.addRow(self._earlier)
            self._earlier.toggled.connect(self._read)
        options.addRow(self._detail)
        self._detail.toggled.connect(partial(self._workspace.settings.set, _DETAIL_SETTING))
        self._detail.toggled.connect(self._read)
        last = QHBoxLayout()
        last.addWidget(_button("Institution and paper…", "What heads each letter, and its size", self._ask_for_setup))
        last.addStretch(1)
        last.addWidget(_button("Close", "Close this (Esc)", self.reject))

        side = QVBoxLayout(holder := QWidget())
        holder.setFixedWidth(_SIDE_PX)
        side.setContentsMargins(0, 0, 0, 0)
        side.setSpacing(14)
        side.addWidget(self._ways)  # first, so that they stand in one place for every patient
        side.addLayout(options)
        options.setRowVisible(0, self._scope.count() > 1)
        side.addWidget(self.warnings)
        side.addWidget(self.outcome)
        side.addStretch(1)
        side.addLayout(last)
        body = QHBoxLayout()
        body.setSpacing(_MARGIN_PX)
        body.addWidget(self.preview, 1)
        body.addWidget(holder)

        top = QHBoxLayout()
        top.setSpacing(_MARGIN_PX)
        top.addWidget(self.patient)
        top.addWidget(self.visit, 1)
        below = QHBoxLayout()
        below.addWidget(self.facts, 1)
        below.addWidget(self.state)
        whole = QVBoxLayout(self)
        whole.setContentsMargins(_MARGIN_PX, 12, _MARGIN_PX, _MARGIN_PX)
        whole.setSpacing(2)
        whole.addLayout(top)
        whole.addLayout(below)
        whole.addSpacing(8)
        whole.addLayout(body, 1)
        room = self._workspace.window.screen().availableSize()
        width = self.preview.wanted_width + _SIDE_PX + 3 * _MARGIN_PX
        self.resize(min(width, room.width()), min(_HEIGHT_PX, room.height() - _FRAME_PX))
        self.preview.setFocus()

    def _read(self) -> None:
        workspace, paths, width_px = self._workspace, self._scope.value, self.preview.page_width_px
        reader = case_reader(workspace, paths, self._whose.value if self._whose else self._reviewer)
        setup, earlier = PageSetup.of(workspace.settings), bool(self._earlier and self._earlier.isChecked())
        with_detail = self._detail.isChecked()

        def work(progress: Progress) -> tuple[Letters, list[QImage], list[str]]:
            notes, pictures = list[str](), Pictures(setup.paper, width_px)
            issued = issue_letters(reader(), paths, progress, notes.append, earlier=earlier)
            letters = [replace(each, with_detail=with_detail) for each in issued]
            exported, warnings = Report(pictures, setup.institution).finish(letters)
            return letters, pictures.pages, [*notes, *exported.faults, *warnings]

        self._ways.setEnabled(False)
        self.state.set_text("")
        for each in (self.warnings, self.outcome):
            set_text(each, "")
        self.preview.show_words("Preparing the letter…")
        workspace.tasks.start(
            _READING,
            work,
            lambda read: self._show(*read),
            failed=lambda fault: self.preview.show_words(f"There is no letter to send. {fault}"),
            per_document=False,
        )

    def _show(self, letters: Letters, pages: list[QImage], warnings: list[str]) -> None:
        self._letters = letters
        present = [each for each in letters if not each.superseded]
        self._name([as_lettered(each.visit, each.letter) for each in present])
        self.state.set_text(_state(present))
        set_tone(self.state, "" if all(each.report for each in present) else "warning")
        if self._workspace.blind.on and not all(each.report for each in present):
            warnings = [*warnings, wording.BLIND_LETTERS]
        set_text(self.warnings, " ".join(first_few(warnings, _MAX_WARNINGS)))
        self.warnings.setToolTip(plain_tip("\n".join(warnings)))
        self.preview.show_pages(pages)
        self._ways.setEnabled(True)

    def _name(self, visits: list[Visit]) -> None:
        last = visits[-1]
        self.patient.set_text(last.patient.name or f"Patient {last.patient.id}")
        self.visit.setText(f"· {len(visits)} visits" if len(visits) > 1 else last.date and f"· visit of {last.date}")
        self.facts.set_text(wording.patient_facts(last))

    def _say(self, text: str, tone: wording.Tone) -> None:
        if shiboken6.isValid(self):  # the work may outlast the dialog
            set_text(self.outcome, re.sub(r"[_/\\]", "\\g<0>\u200b", text))  # so that a long path can wrap
            set_tone(self.outcome, tone)

    def _ask_for_setup(self) -> None:
        form = Form(self, "Institution and paper", "Both are remembered for every letter.", "OK")
        add_page_setup(form, self._workspace.settings)
        form.ask(self._read)


def _button(text: str, tip: str, run: Callable[[], object]) -> QPushButton:
    button = described(QPushButton(text, autoDefault=False), text.rstrip("…"), tip)
    button.clicked.connect(lambda: run())
    return button


def _scopes(visit: Visit, visits: list[Visit], recording: Path | None) -> dict[str, list[Path]]:
    options = {"This visit": [take.path for take in visit.takes]}
    if recording and len(visit.takes) > 1:
        options["This recording only"] = [recording]
    if len(visits) > 1:
        options[f"All {len(visits)} visits"] = [take.path for each in visits for take in each.takes]
    return options


def _state(letters: list[IssuedLetter]) -> str:
    drafts = sum(not each.report for each in letters)
    if len(letters) > 1:
        return f"DRAFT: {drafts} of {len(letters)} letters not signed" if drafts else "All signed"
    return "DRAFT: not signed" if drafts else wording.signature_words(letters[0].own).rstrip(".")
