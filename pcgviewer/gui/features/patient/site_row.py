"""One recording in the patient view: where it is from, what is heard there, its sound and its average beat."""

from typing import NamedTuple

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QSizePolicy, QToolButton, QWidget

from pcgviewer import wording
from pcgviewer.gui.drawing.theme import Theme, translucent
from pcgviewer.gui.features.patient.beat_picture import BeatPicture
from pcgviewer.gui.features.patient.open_visit import LoadedSite
from pcgviewer.gui.features.patient.strip import FINDINGS_PX, Strip, StripView
from pcgviewer.gui.widgets.controls import ElidedLabel, described, label, plain_tip, set_enabled, set_tone
from pcgviewer.model.recording import SITE_NAMES
from pcgviewer.visits.patient import Take
from pcgviewer.visits.site_findings import SiteFindings

TEXT_WIDTH_PX = 150
BEAT_FROM_WIDTH_PX = 600
_MOST_HEIGHT_PX = 220


class RowStyle(NamedTuple):
    """What all of a visit's rows share. With ``hidden``, nothing tells what is heard. ``nameless`` names no file."""

    view: StripView
    has_findings: bool
    hidden: bool
    nameless: bool


class SiteRow(QWidget):
    chosen = Signal()

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.take: Take | None = None
        self.current = self._loaded = self._leads = self._playing = False
        self.play = described(QToolButton(), "Play", "Play the whole recording, or stop (Shift+Space)")
        self.play.setAutoRaise(True)
        self.play.setIconSize(QSize(16, 16))
        self.play.setFixedSize(20, 18)
        self.play.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.title, self.posture, self.state = ElidedLabel("strong"), ElidedLabel(), label(role="small", wrap=True)
        self.strip, self.beat, self.fault = Strip(theme), BeatPicture(theme), label(role="muted", wrap=True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self._lay_out()
        self._restyle()
        theme.changed.connect(self._restyle)

    def show_site(
        self, take: Take, site: SiteFindings | None, loaded: LoadedSite | None, style: RowStyle, *, leads: bool
    ) -> None:
        """``site`` is ``None`` while it is being read or is set aside. The first row of a site ``leads``."""
        self.take, self._leads, loaded = take, leads, loaded if site else None
        where = site.site if site else take.site
        self.title.set_text(SITE_NAMES[where] if where else "Site not known" if style.nameless else take.path.stem)
        self.title.setVisible(leads or not take.posture)
        self.posture.set_text(take.posture or "")
        self.posture.setVisible(bool(take.posture))
        words, tone = wording.site_line(site) if site else ("Set aside" if take.set_aside else "Reading…", "")
        if style.hidden or (style.nameless and site and site.error):
            words, tone = "" if loaded else "No sound", ""
        warnings = wording.warnings(site.verdict) if site and site.verdict else []
        lines = [words, *warnings] if style.nameless else [take.path.name, words, *warnings]
        self.setToolTip("" if style.hidden else plain_tip("\n".join(lines)))
        self.state.setText(words if loaded else "")
        self.fault.setText(words)
        for each in (self.state, self.fault):
            set_tone(each, tone)
        self.strip.setVisible(loaded is not None)
        self.fault.setVisible(loaded is None)
        set_enabled(self.play, "" if loaded else words)
        self.setMaximumHeight(44 if take.set_aside else _MOST_HEIGHT_PX)
        if site and loaded:
            findings = [each for each in site.proposed if site.decision(each) is not False and not style.hidden]
            self.strip.show_site(loaded, findings, style.view, FINDINGS_PX * (style.has_findings and not style.hidden))
            self.beat.show_beat(loaded.beat if site.rate_bpm else None, () if style.hidden else site.courses)
        self._loaded = loaded is not None
        self._fit()
        self.update()

    def show_playing(self, playing: bool) -> None:
        if playing != self._playing:
            self._playing = playing
            self._restyle()
        if not playing:
            self.strip.set_playhead(None)

    def show_current(self, current: bool) -> None:
        if current != self.current:
            self.current = current
            self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.chosen.emit()

    def resizeEvent(self, event: object) -> None:
        self._fit()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = self._theme.colours
        with QPainter(self) as painter:
            if self.current:
                painter.fillRect(self.rect(), translucent(colours.selected, 0.6))
                painter.fillRect(0, 0, 3, self.height(), QColor(colours.accent))
            if self._leads and self.y():
                painter.fillRect(0, 0, self.width(), 1, QColor(colours.disabled))

    def _fit(self) -> None:
        self.beat.setVisible(self._loaded and self.width() >= BEAT_FROM_WIDTH_PX)
        self.beat.setFixedWidth(max(120, self.width() // 6))

    def _restyle(self) -> None:
        self.play.setIcon(self._theme.icon("mdi6.stop" if self._playing else "mdi6.play"))

    def _lay_out(self) -> None:
        words, names = QWidget(), QHBoxLayout()
        words.setFixedWidth(TEXT_WIDTH_PX)
        words.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)
        names.addWidget(self.title)
        names.addStretch(1)
        names.addWidget(self.posture)
        self.state.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.state.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        grid = QGridLayout(words)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(1)
        grid.addWidget(self.play, 0, 0)
        grid.addLayout(names, 0, 1)
        grid.addWidget(self.state, 1, 1)
        grid.setRowStretch(1, 1)
        self.beat.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)
        self.fault.setMinimumHeight(20)
        row = QHBoxLayout(self)
        row.setContentsMargins(6, 3, 6, 1)
        row.setSpacing(4)
        row.addWidget(words)
        row.addWidget(self.strip, 1)
        row.addWidget(self.fault, 1)
        row.addWidget(self.beat)
