"""What was heard in the visit as one heart. Each finding is there once, to hear, accept or reject."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QToolButton, QVBoxLayout, QWidget

from pcgviewer import wording
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.features.patient.grades import Grades
from pcgviewer.gui.widgets.chips import Chips
from pcgviewer.gui.widgets.controls import described, keep_room, label, plain_tip, set_enabled, set_text, set_tone
from pcgviewer.visits.draft import Draft
from pcgviewer.visits.heart import HeartFinding
from pcgviewer.visits.site_edits import heart_decision


class HeartRow(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.found: HeartFinding | None = None
        self.name, self.where = label(role="strong", wrap=True), label(role="small", wrap=True)
        self.play = described(QToolButton(), "Hear it", "Play the recording in which it is clearest, or stop")
        self.play.setAutoRaise(True)
        self.play.setIconSize(QSize(16, 16))
        self.play.setFixedSize(22, 22)
        self.play.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        tips = {True: "Accept this finding, at each of these sites", False: "Reject this finding, at every site"}
        self.answers = Chips("Accept", {True: "✓", False: "✗"}, tips)
        self.answers.setFixedWidth(54)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(3)
        grid.setVerticalSpacing(0)
        grid.setColumnStretch(0, 1)
        grid.addWidget(self.name, 0, 0)
        grid.addWidget(self.play, 0, 1, Qt.AlignmentFlag.AlignTop)
        grid.addWidget(self.answers, 0, 2, Qt.AlignmentFlag.AlignTop)
        grid.addWidget(self.where, 1, 0, 1, 3)
        self._restyle()
        theme.changed.connect(self._restyle)

    def show_finding(self, found: HeartFinding, draft: Draft) -> None:
        self.found, decision, heart = found, heart_decision(draft.sites, found), draft.heart
        set_text(self.name, wording.heart_finding_label(found, draft))
        set_text(self.where, wording.heart_finding_where(found, draft))
        whole = wording.heart_finding_title(found, heart), wording.significance(found.finding, heart.verdict)
        self.setToolTip(plain_tip(f"The machine: {wording.sentences(*whole)}"))
        font = self.name.font()
        font.setStrikeOut(decision is False)
        self.name.setFont(font)
        set_tone(self.name, "warning" if decision is None else "")
        self.answers.show_chosen(decision)

    def _restyle(self) -> None:
        self.play.setIcon(self._theme.icon("mdi6.play", colour=self._theme.colours.text))


class HeartPanel(QWidget):
    """``quality`` is placed apart."""

    decided = Signal(object, object)
    """The heart's finding, and True, False, or ``None`` to leave it open again."""
    played = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._theme = workspace.theme
        self._all_rows: list[HeartRow] = []
        self.rows: list[HeartRow] = []
        self.rate, self.headline = label(wrap=True), label(role="strong", wrap=True)
        self.own, self.quality = label(wrap=True), label(role="small", wrap=True)
        self.grades = Grades()
        self.accept_all = described(QToolButton(), "Accept all", "Accept every finding that is still open (Ctrl+8)")
        self.accept_all.setText("Accept all")
        self.accept_all.setObjectName("chip")
        self.accept_all.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        keep_room(self.accept_all)
        heading = QHBoxLayout()
        heading.addWidget(label("WHAT WAS HEARD", "heading"), 1)
        heading.addWidget(self.accept_all)
        self._column = column = QVBoxLayout(self)
        column.setContentsMargins(12, 2, 10, 0)
        column.setSpacing(4)
        column.addLayout(heading)
        column.addWidget(self.rate)
        column.addWidget(self.headline)
        column.addWidget(self.own)
        column.addWidget(self.grades)
        self.quality.setContentsMargins(12, 0, 10, 6)
        self.setAccessibleName("What was heard")

    def show_draft(self, draft: Draft | None, read_only: str) -> None:
        findings = draft.heart.findings if draft else ()
        while len(self._all_rows) < len(findings):
            self._add_row()
        self.rows = self._all_rows[: len(findings)]
        for row in self._all_rows:
            row.setVisible(row in self.rows)
        hidden = not draft or any(site.verdict is None and not site.error for site in draft.sites)
        set_text(self.rate, wording.heart_rate_and_rhythm(draft) if draft else "")
        headline = wording.murmur_doubt if findings else wording.heart_headline
        set_text(self.headline, headline(draft.heart) if draft and not (hidden or draft.murmurs) else "")
        set_text(self.quality, wording.sound_quality_words(draft.sites) if draft else "")
        self.grades.show_murmurs([each.murmur for each in draft.murmurs] if draft else [], read_only)
        self._place_grades(sum(each.finding.kind.endswith("murmur") for each in findings))
        added = wording.own_additions(draft) if draft else []
        set_text(self.own, f"You added: {wording.sentences(*added)}" if added else "")
        for words in (self.rate, self.headline, self.own):
            words.setVisible(bool(words.text()))
        self.accept_all.setVisible(bool(draft and not read_only and any(site.undecided for site in draft.sites)))
        if draft:
            set_tone(self.headline, "warning" if findings else wording.verdict_tone(draft.heart.verdict))
            for row, found in zip(self.rows, findings, strict=True):
                row.show_finding(found, draft)
                set_enabled(row.answers, read_only)

    def _place_grades(self, murmur_count: int) -> None:
        """Under the murmurs, which come first. Their room is kept, so that accepting one moves no other finding."""
        keep_room(self.grades, 0 < murmur_count < len(self.rows))
        above = self.rows[murmur_count - 1] if murmur_count else self.own
        if self._column.indexOf(self.grades) != self._column.indexOf(above) + 1:
            self._column.removeWidget(self.grades)
            self._column.insertWidget(self._column.indexOf(above) + 1, self.grades)

    def _add_row(self) -> None:
        self._all_rows.append(row := HeartRow(self._theme))
        row.answers.clicked.connect(lambda accepted, down: self.decided.emit(row.found, accepted if down else None))
        row.play.clicked.connect(lambda: self.played.emit(row.found))
        self._column.insertWidget(self._column.indexOf(self.own), row)
