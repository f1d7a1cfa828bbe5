"""One finding in the panel: its words, which lead to it, and buttons to hear, accept and reject it."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QToolButton, QWidget

from pcgviewer import wording
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.finding_marks import finding_colour
from pcgviewer.gui.drawing.theme import translucent
from pcgviewer.gui.features.verdict.findings import Findings
from pcgviewer.gui.widgets.controls import described, label, set_enabled, set_text
from pcgviewer.model.assessing import as_heard
from pcgviewer.model.verdict import Analysis, Finding

NOT_FROM_A_SELECTION = "That would reject it in the whole recording. Use its row below."
_DECISIONS = {True: "Accepted", False: "Rejected", None: ""}


class FindingRow(QWidget):
    def __init__(self, workspace: Workspace, findings: Findings, finding: Finding) -> None:
        super().__init__()
        self._workspace, self._findings, self.finding = workspace, findings, finding
        self._icons: dict[QToolButton, tuple[str, str]] = {}
        self.title, self.extent = label(role="strong", wrap=True), label(role="small", wrap=True)
        self.character = label(wrap=True)
        self.meaning = label(role="small", wrap=True)
        self.hear = self._button("Hear", "Loop the clearest beat that has it (I)", findings.hear)
        tip = "Accept it, and mark it in each beat (Ctrl+9). Click again to take that back"
        self.accept = self._button("Accept", tip, lambda each: findings.decide(each, True))
        tip = "Reject it (Ctrl+Shift+X). Click again to take that back"
        self.reject = self._button("Reject", tip, lambda each: findings.decide(each, False))
        self.setObjectName("finding")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip("Click to go to the next beat that has it")
        grid = QGridLayout(self)
        grid.setContentsMargins(9, 3, 2, 4)
        grid.setHorizontalSpacing(2)
        grid.setVerticalSpacing(1)
        grid.setColumnStretch(0, 1)
        grid.addWidget(self.title, 0, 0)
        for column, button in enumerate((self.hear, self.accept, self.reject), 1):
            grid.addWidget(button, 0, column, Qt.AlignmentFlag.AlignTop)
        for row, line in enumerate((self.character, self.extent, self.meaning), 1):
            grid.addWidget(line, row, 0, 1, 4)

    def show_finding(self, finding: Finding, analysis: Analysis, *, of_selection: bool, stale: bool) -> None:
        self.finding, workspace, colours = finding, self._workspace, self._workspace.theme.colours
        decision, playing = self._findings.decision(finding), self._findings.is_playing(finding)
        site = replace(workspace.document.site, verdict=analysis.verdict)
        self.title.setText(wording.finding_label(site, finding, analysis.segmentation))
        self.setAccessibleName(self.title.text())
        font = self.title.font()
        font.setStrikeOut(decision is False)
        self.title.setFont(font)
        extent = wording.finding_extent(finding, sum(each.included for each in analysis.cycles))
        if all(each is not finding for each in analysis.verdict.findings):
            extent = "not among the machine's findings now"
        own = wording.own_murmur(site, finding)  # which is described above, in the person's words
        level = wording.loudness(finding.murmur) if finding.murmur and decision is not False else ""
        set_text(self.extent, " · ".join(filter(None, (_DECISIONS[decision], extent))))
        set_text(
            self.character,
            "" if decision is False or own else wording.capitalised(wording.character(finding, analysis.verdict)),
        )
        meaning = (
            ""
            if decision is False or (own and own != as_heard(finding))
            else wording.significance(finding, analysis.verdict)
        )
        set_text(self.meaning, "\n".join(filter(None, (level, meaning))))
        for button, icon, down in (
            (self.hear, "mdi6.stop" if playing else "mdi6.play", playing),
            (self.accept, "mdi6.check", decision is True),
            (self.reject, "mdi6.close", decision is False),
        ):
            button.setChecked(down)
            if self._icons.get(button) != (look := (icon, colours.on_accent if down else colours.text)):
                self._icons[button] = look
                button.setIcon(workspace.theme.icon(*look))
        set_enabled(self.hear, "" if workspace.sound.player else "Playback is not available.")
        elsewhere_too = of_selection and any(each.kind == finding.kind for each in self._findings.all)
        why_not = workspace.document.read_only_reason or "Wait for the verdict." * stale
        set_enabled(self.accept, why_not)
        set_enabled(self.reject, why_not or NOT_FROM_A_SELECTION * elsewhere_too)
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._findings.go_to(self.finding)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, rejected = self._workspace.theme.colours, self._findings.decision(self.finding) is False
        with QPainter(self) as painter:
            if self._findings.chosen is self.finding:
                painter.fillRect(self.rect(), translucent(colours.selected, 0.55))
            colour = colours.disabled if rejected else finding_colour(self.finding.kind, colours)
            painter.fillRect(0, 0, 3, self.height(), QColor(colour))

    def _button(self, name: str, tip: str, run: Callable[[Finding], object]) -> QToolButton:
        button = described(QToolButton(), f"{name}: {self.finding.kind}", tip)
        button.setCheckable(True)
        button.setIconSize(QSize(16, 16))
        button.setFixedSize(25, 24)  # a new row is squeezed at first, and an icon with no room makes Qt complain
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        button.clicked.connect(lambda: run(self.finding))
        return button
