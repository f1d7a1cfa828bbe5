"""One recording in the patient view: what is heard there, the person's word on it, its sound and its average beat."""

from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from pcgviewer import wording
from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.features.patient.beat_picture import BeatPicture
from pcgviewer.gui.features.patient.open_visit import LoadedSite
from pcgviewer.gui.features.patient.strip import Strip
from pcgviewer.gui.widgets.chips import Chips
from pcgviewer.gui.widgets.controls import ElidedLabel, described, label, plain_tip, set_enabled, set_text, set_tone
from pcgviewer.visits.patient import Take
from pcgviewer.visits.site_edits import SiteAnswer, site_answer
from pcgviewer.visits.site_findings import SiteFindings

_ANSWERS: tuple[SiteAnswer, ...] = ("normal", "murmur", "cannot tell")
TEXT_WIDTH_PX = 220
BEAT_FROM_WIDTH_PX = 640


class SiteCard(QFrame):
    chosen = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.take: Take | None = None
        self.current = False
        self._loaded = False
        self.setObjectName("section")
        self.play = self._button("Play", "Play the whole recording, or stop (Shift+Space)")
        self.open = self._button("Open", "Open this recording to correct or mark it (Return). P comes back")
        self.more = self._button("More", "Say what else you hear here, set the site or the posture, or set it aside")
        self.title = ElidedLabel("strong")
        self.state = label(wrap=True)
        # The first button is sized for the longer of its two texts.
        self.answers = Chips("Your answer", {each: each.capitalize() for each in _ANSWERS} | {"normal": "No murmur"})
        self.strip, self.beat = Strip(theme), BeatPicture(theme)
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
        self.setMaximumHeight(260 if loaded else 16_000)
        self.setSizePolicy(
            QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum if take.set_aside else QSizePolicy.Policy.Expanding
        )
        if site and loaded:
            answer = site_answer(site.assessment)
            # Beside another finding, "Normal" would deny it.
            other = site.assessment.has_notable_finding and not site.murmurs
            self.answers.buttons["normal"].setText("No murmur" if other else "Normal")
            self.answers.show_chosen("normal" if other and answer == "no murmur" else answer)
            self.strip.show_site(loaded, [each for each in site.proposed if site.decision(each) is not False])
            self.beat.show_beat(loaded.beat if site.rate_bpm else None, site.courses)
        self._loaded = loaded is not None
        self._fit()

    def set_read_only(self, why: str) -> None:
        set_enabled(self.answers, why)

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
        self.beat.setVisible(self._loaded and self.width() >= BEAT_FROM_WIDTH_PX)
        self.beat.setFixedWidth(max(150, self.width() // 5))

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
