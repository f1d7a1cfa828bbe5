"""The patient view: every site of a visit on one time scale, the chest, and the conclusion."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QMenu, QScrollArea, QVBoxLayout, QWidget

from pcgviewer.gui.core.gathering import MAX_RECORDINGS
from pcgviewer.gui.core.opener import Prepared
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.patient.conclusion_panel import ConclusionPanel
from pcgviewer.gui.features.patient.findings_chest import FindingsChest
from pcgviewer.gui.features.patient.header import Header
from pcgviewer.gui.features.patient.heart_panel import HeartPanel
from pcgviewer.gui.features.patient.judging import Judging
from pcgviewer.gui.features.patient.listening import Listening
from pcgviewer.gui.features.patient.open_visit import OpenVisit
from pcgviewer.gui.features.patient.signing import Signing
from pcgviewer.gui.features.patient.site_card import SiteCard
from pcgviewer.gui.widgets.controls import set_enabled
from pcgviewer.gui.widgets.murmur_editor import MurmurEditor
from pcgviewer.gui.widgets.side_panel import SidePanel
from pcgviewer.gui.widgets.sound_menu import sound_menu
from pcgviewer.model.recording import POSTURES, SITE_NAMES, Site
from pcgviewer.store.sounds import file_stamp
from pcgviewer.visits.clinic import change_takes
from pcgviewer.visits.heart import HeartFinding
from pcgviewer.visits.patient import VisitKey
from pcgviewer.visits.work import SIGNED
from pcgviewer.wording import capitalised

SIDE_WIDTH_PX = 320


class PatientPage(QWidget):
    """``chosen`` is the recording that the keys act on."""

    def __init__(self, workspace: Workspace, by_band: bool) -> None:
        super().__init__()
        self._workspace, self._by_band = workspace, by_band
        self.open_visit = open_visit = OpenVisit(workspace)
        self.judging, self.signing = Judging(workspace, open_visit), Signing(workspace, open_visit)
        self.listening = Listening(workspace, open_visit)
        self.chosen: Path | None = None
        self._key: VisitKey | None = None
        self._all_cards: list[SiteCard] = []
        self.cards: list[SiteCard] = []
        self.header = Header(workspace)
        self.chest = FindingsChest(workspace.theme)
        self.heart = HeartPanel(workspace)
        self.conclusion = ConclusionPanel(workspace, open_visit)
        self.murmurs = MurmurEditor(columns=2)
        self._murmur_section, self._area, self._card_column = QFrame(), QScrollArea(), QVBoxLayout()
        self._lay_out()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

        self.murmurs.edited.connect(self.describe)
        self.murmurs.removed.connect(self.judging.remove_murmur)
        self.murmurs.added.connect(self._add_murmur)
        self.heart.decided.connect(self.judging.decide)
        self.heart.played.connect(self._play_finding)
        self.chest.site_clicked.connect(self._play_at)
        self.listening.changed.connect(self._show_playing)
        self.listening.moved.connect(self._follow_sound)
        open_visit.changed.connect(self._show)

    def choose(self, path: Path | None) -> None:
        self.chosen = path
        for card in self.cards:
            card.show_current(card.take is not None and card.take.path == path)
            if card.current:
                self._area.ensureWidgetVisible(card, 0, 0)
        site = self.open_visit.sites.get(path) if path else None
        self.chest.show_current(site.site if site else None)
        self._workspace.actions.refresh_soon()

    def step(self, by: int) -> None:
        """What is playing follows, so that two sites can be compared by ear."""
        paths = [card.take.path for card in self.cards if card.take]
        if paths:
            self.choose(path := paths[(paths.index(self.chosen) + by) % len(paths) if self.chosen in paths else 0])
            if self.listening.busy:
                self.listening.play_site(path)

    def describe(self, place: int, field: str, value: object) -> None:
        self.murmurs.choose(self.judging.describe(place, field, value))

    def play_or_stop(self, path: Path | None) -> None:
        if path:
            self.listening.stop() if self.listening.path == path else self.listening.play_site(path)

    def show_by_band(self, by_band: bool) -> None:
        self._by_band = by_band
        for card in self._all_cards:
            card.strip.show_by_band(by_band)

    def step_into(self, path: Path, time_s: float | None = None) -> None:
        """Open a recording's plots. What has been read of it here is not read again."""
        site, prepared = self.open_visit.loaded_site(path), None
        if (
            site
            and not self._workspace.analyst.choice.proposals
            and site.sound.stamp == file_stamp(path)
            and site.recording.channel_count == 1
        ):
            prepared = Prepared(site.recording, site.sound, site.proposal.proposal, site.proposal.segmenter)
        self._workspace.navigator.show_recording(path, prepared, time_s, from_visit=True)

    def _show(self) -> None:
        open_visit, visit = self.open_visit, self.open_visit.visit
        if visit is None:
            return
        if visit.key != self._key:
            self._key, self.murmurs.chosen = visit.key, 0
            self._area.verticalScrollBar().setValue(0)
        self.header.show_visit(visit, open_visit.twin_sentences())
        self.setWindowTitle(f"Patient {visit.patient.id}".strip())
        takes = sorted(visit.takes, key=lambda take: take.set_aside)[: 2 * MAX_RECORDINGS * (not open_visit.fault)]
        while len(self._all_cards) < len(takes):
            self._add_card()
        self.cards = self._all_cards[: len(takes)]
        for card, take in zip(self.cards, takes, strict=True):
            card.show_site(take, open_visit.sites.get(take.path), open_visit.loaded_site(take.path))
            card.set_read_only(self._workspace.visits.read_only_reason(take.path))
        for card in self._all_cards:
            card.setVisible(card in self.cards)
        murmurs = open_visit.draft.murmurs if open_visit.draft else ()
        self.murmurs.show_murmurs([each.murmur for each in murmurs])
        self._murmur_section.setVisible(bool(murmurs))
        read_only = SIGNED if self._workspace.visits.conclusion(visit.takes[0].path).signed else ""
        set_enabled(self.murmurs, read_only)
        self.heart.show_draft(open_visit.draft, read_only)
        self.chest.show_findings(list(open_visit.sites.values()), murmurs)
        paths = [take.path for take in takes]
        if self.chosen not in paths or not any(
            card.current and card.take and card.take.path == self.chosen for card in self.cards
        ):
            self.choose(self.chosen if self.chosen in paths else next(iter(paths), None))

    def _add_card(self) -> None:
        card = SiteCard(self._workspace.theme)
        self._card_column.insertWidget(len(self._all_cards), card, 1)
        self._all_cards.append(card)
        card.strip.show_by_band(self._by_band)

        def path() -> Path:
            assert card.take
            return card.take.path

        card.chosen.connect(lambda: self.choose(path()))
        card.answers.clicked.connect(lambda answer, down: self.judging.give_answer(path(), answer if down else None))
        card.play.clicked.connect(lambda: self.play_or_stop(path()))
        card.open.clicked.connect(lambda: self.step_into(path()))
        card.more.clicked.connect(lambda: self._show_menu(card))
        card.strip.clicked.connect(lambda time_s: self.listening.play_site(path(), time_s))
        card.strip.double_clicked.connect(lambda time_s: self.step_into(path(), time_s))
        card.strip.painted.connect(lambda: self.signing.note_shown(path()))

    def _show_menu(self, card: SiteCard) -> None:
        assert card.take
        take, visits, menu = card.take, self._workspace.visits, QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if (site := self.open_visit.sites.get(take.path)) and site.review:
            sounds = sound_menu(site.sounds, partial(self.judging.hear_sound, take.path), menu)
            sounds.setEnabled(not visits.read_only_reason(take.path))
            menu.addMenu(sounds)
        choices = {"site": SITE_NAMES, "posture": {each: capitalised(each) for each in POSTURES}}
        for field, names in choices.items():
            submenu = menu.addMenu(field.capitalize())
            for value, name in {**names, None: "Not known"}.items():  # type: ignore[dict-item]
                changes: dict[str, Any] = {field: value}
                edit = partial(change_takes, paths=[take.path], **changes)
                action = submenu.addAction(name, partial(visits.file, f"Set the {field} to {name.lower()}", edit))
                action.setCheckable(True)
                action.setChecked(getattr(take, field) == value)
        words = "Count it again" if take.set_aside else "Set aside as a bad take"
        menu.addAction(words, partial(visits.set_aside, [take.path], not take.set_aside))
        menu.popup(card.more.mapToGlobal(QPoint(0, card.more.height())))

    def _add_murmur(self) -> None:
        if self.chosen and (place := self.judging.add_murmur(self.chosen)) is not None:
            self.murmurs.choose(place)

    def _play_finding(self, found: HeartFinding) -> None:
        if draft := self.open_visit.draft:
            self.play_or_stop(draft.sites[found.clearest.place].take.path)

    def _play_at(self, site: Site) -> None:
        """Each click takes the next recording of that site."""
        paths = [path for path, each in self.open_visit.sites.items() if each.site == site]
        playing = self.listening.path
        self.play_or_stop(paths[(paths.index(playing) + 1) % len(paths) if playing in paths else 0])

    def _show_playing(self) -> None:
        for card in self.cards:
            card.show_playing(card.take is not None and card.take.path == self.listening.path)
        if button := self.header.buttons.get("patient.play"):
            button.setText("Stop" if self.listening.busy else "Play all")
        self._workspace.actions.refresh()

    def _follow_sound(self, path: Path, time_s: float) -> None:
        if path != self.chosen:
            self.choose(path)
        for card in self.cards:
            card.strip.set_playhead(time_s if card.current else None)

    def _lay_out(self) -> None:
        cards, side = QWidget(), QFrame()
        cards.setObjectName("side")
        cards.setLayout(self._card_column)
        self._card_column.addStretch(0)
        self._area.setAccessibleName("Sites")
        self._area.setWidget(cards)
        self._area.setWidgetResizable(True)
        self._area.setFrameShape(QFrame.Shape.NoFrame)
        self._area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._murmur_section.setObjectName("murmurs")
        section = QVBoxLayout(self._murmur_section)
        section.setContentsMargins(10, 6, 8, 6)
        section.addWidget(self.murmurs)
        side.setObjectName("conclusion")
        side.setFixedWidth(SIDE_WIDTH_PX)
        left, right, body, whole = QVBoxLayout(), QVBoxLayout(side), QHBoxLayout(), QVBoxLayout(self)
        left.addWidget(self._area, 1)
        left.addWidget(self._murmur_section)
        record = SidePanel("Findings and conclusion")
        for part in (self.chest, self.heart, self.conclusion):
            record.add_whole(part)
        right.addWidget(record, 1)
        right.addWidget(self.conclusion.footer)
        body.addLayout(left, 1)
        body.addWidget(side)
        whole.addWidget(self.header)
        whole.addLayout(body, 1)
        for layout in (self._card_column, left, right, body, whole):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setSpacing(0)
