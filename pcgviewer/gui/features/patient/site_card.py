"""One recording in the patient view: what was found, the person's word on it, its sound and its average beat."""

from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from pcgviewer import wording
from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.features.patient.open_visit import LoadedSite
from pcgviewer.gui.features.patient.strip import Strip
from pcgviewer.gui.widgets.beat_plots import EnvelopePlot
from pcgviewer.gui.widgets.chips import Chips
from pcgviewer.gui.widgets.controls import ElidedLabel, described, label, plain_tip, set_enabled, set_text, set_tone
from pcgviewer.model.verdict import Analysis, Finding
from pcgviewer.visits.patient import Take
from pcgviewer.visits.site_edits import SiteAnswer, site_answer
from pcgviewer.visits.site_findings import SiteFindings

_ANSWERS: tuple[SiteAnswer, ...] = ("normal", "murmur", "cannot tell")
TEXT_WIDTH_PX = 232
BEAT_FROM_WIDTH_PX = 720


class FindingLine(QWidget):
    decided = Signal(object, object)
    """The finding, and True, False, or ``None`` to leave it open again."""

    def __init__(self) -> None:
        super().__init__()
        self.finding: Finding | None = None
        self.name = ElidedLabel()
        tips = {True: "Accept this finding", False: "Reject this finding"}
        self.answers = Chips("Accept", {True: "✓", False: "✗"}, tips)
        self.answers.setFixedWidth(50)
        self.answers.clicked.connect(lambda accepted, down: self.decided.emit(self.finding, accepted if down else None))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.name, 1)
        row.addWidget(self.answers)

    def show_finding(self, finding: Finding, site: SiteFindings, analysis: Analysis) -> None:
        self.finding, decision, verdict = finding, site.decision(finding), analysis.verdict
        self.name.set_text(wording.finding_label(site, finding, analysis.segmentation))
        whole = wording.finding_title(finding, verdict, analysis.segmentation), wording.significance(finding, verdict)
        self.name.setToolTip(plain_tip(f"The machine: {wording.sentences(*whole)}"))
        font = self.name.font()
        font.setStrikeOut(decision is False)
        self.name.setFont(font)
        set_tone(self.name, "warning" if finding in site.undecided else "")
        self.answers.show_chosen(decision)


class SiteCard(QFrame):
    chosen = Signal()
    decided = Signal(object, object)

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.take: Take | None = None
        self.current = False
        self._analysis: Analysis | None = None
        self.setObjectName("section")
        self.play = self._button("Play", "Play the whole recording, or stop (Shift+Space)")
        self.open = self._button("Open", "Open this recording to correct or mark it (Return). P comes back")
        self.more = self._button("More", "Set the site or the posture, or set this recording aside")
        self.title = ElidedLabel("strong")
        self.state = label(wrap=True)
        self.lines: list[FindingLine] = []
        self.answers = Chips("Your answer", {each: each.capitalize() for each in _ANSWERS})
        self.strip, self.beat = Strip(theme), EnvelopePlot(theme, "Average beat")
        self._lines = QVBoxLayout()
        self._lay_out()
        self.show_playing(False)
        theme.changed.connect(self._restyle)

    def show_site(self, take: Take, site: SiteFindings | None, loaded: LoadedSite | None) -> None:
        """``site`` is ``None`` for a recording that is set aside, or is still being read."""
        self.take, loaded = take, loaded if site else None
        self.title.set_text(wording.take_name(take, site.site if site else take.site))
        self.title.setToolTip(plain_tip(take.path.name))
        words, tone = wording.site_line(site) if site else ("Set aside" if take.set_aside else "Reading…", "")
        set_text(self.state, words)
        set_tone(self.state, tone)
        for widget in (self.answers, self.strip):
            widget.setVisible(loaded is not None)
        set_enabled(self.play, "" if loaded else words)
        self.setMaximumHeight(260 if loaded and site and len(site.proposed) < 5 else 16_000)
        self.setSizePolicy(
            QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum if take.set_aside else QSizePolicy.Policy.Expanding
        )
        self._show_findings(site, loaded)
        if site and loaded:
            answer = site_answer(site.assessment)
            # Beside another finding, "Normal" would deny it.
            other = site.assessment.has_notable_finding and not site.murmurs
            self.answers.buttons["normal"].setText("No murmur" if other else "Normal")
            self.answers.show_chosen("normal" if other and answer == "no murmur" else answer)
            self.strip.show_site(loaded, [each for each in site.proposed if site.decision(each) is not False])
            if loaded.analysis is not self._analysis:
                self.beat.set_beat(loaded.beat)
        self._analysis = loaded.analysis if loaded else None
        self._fit()

    def set_read_only(self, why: str) -> None:
        for chips in (self.answers, *(line.answers for line in self.lines)):
            set_enabled(chips, why)

    def show_playing(self, playing: bool) -> None:
        self._playing = playing
        self._restyle()
        if not playing:
            self.strip.set_playhead(None)

    def show_current(self, current: bool) -> None:
        self.current = current
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.chosen.emit()

    def resizeEvent(self, event: object) -> None:
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.current:
            with QPainter(self) as painter:
                painter.fillRect(0, 0, 3, self.height() - 1, QColor(self._theme.colours.accent))

    def _fit(self) -> None:
        self.beat.setVisible(self._analysis is not None and self.width() >= BEAT_FROM_WIDTH_PX)
        self.beat.setFixedWidth(max(150, self.width() // 5))

    def _show_findings(self, site: SiteFindings | None, loaded: LoadedSite | None) -> None:
        findings = site.proposed if site else ()
        while len(self.lines) < len(findings):
            self.lines.append(line := FindingLine())
            line.decided.connect(self.decided)
            self._lines.addWidget(line)
        for place, line in enumerate(self.lines):
            line.setVisible(place < len(findings))
            if site and loaded and place < len(findings):
                line.show_finding(findings[place], site, loaded.analysis)

    def _restyle(self) -> None:
        icon = partial(self._theme.icon, colour=self._theme.colours.text)
        self.play.setIcon(icon("mdi6.stop" if self._playing else "mdi6.play"))
        self.open.setIcon(icon("mdi6.pencil-outline"))
        self.more.setIcon(icon("mdi6.dots-vertical"))

    def _button(self, name: str, tip: str) -> QToolButton:
        button = described(QToolButton(), name, tip)
        button.setAutoRaise(True)
        button.setIconSize(QSize(16, 16))
        button.setFixedSize(22, 22)
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        return button

    def _lay_out(self) -> None:
        heading, words = QHBoxLayout(), QWidget()
        heading.setSpacing(2)
        heading.addWidget(self.play)
        heading.addWidget(self.title, 1)
        for widget in (self.open, self.more):
            heading.addWidget(widget)
        words.setFixedWidth(TEXT_WIDTH_PX)
        column = QVBoxLayout(words)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(2)
        column.addLayout(heading)
        column.addLayout(self._lines)
        column.addWidget(self.state)
        column.addStretch(1)
        column.addWidget(self.answers)
        self.beat.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)
        row = QHBoxLayout(self)
        row.setContentsMargins(10, 4, 6, 4)
        row.addWidget(words)
        row.addWidget(self.strip, 1000)
        row.addWidget(self.beat)
        row.addStretch(1)
