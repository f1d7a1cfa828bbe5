"""The patient view: every site of a visit on one time scale, the chest, and the conclusion."""

from functools import partial
from pathlib import Path
from typing import get_args

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QVBoxLayout, QWidget

from pcgviewer.gui.core.opener import Prepared
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.patient.bars import ChosenBar, ViewBar, recording_menu
from pcgviewer.gui.features.patient.conclusion_panel import ConclusionPanel
from pcgviewer.gui.features.patient.findings_chest import FindingsChest
from pcgviewer.gui.features.patient.header import Header
from pcgviewer.gui.features.patient.heart_panel import HeartPanel
from pcgviewer.gui.features.patient.judging import Judging
from pcgviewer.gui.features.patient.listening import Listening
from pcgviewer.gui.features.patient.notices import Notices
from pcgviewer.gui.features.patient.open_visit import OpenVisit
from pcgviewer.gui.features.patient.quiz import Quiz
from pcgviewer.gui.features.patient.signing import Signing
from pcgviewer.gui.features.patient.site_list import SiteList
from pcgviewer.gui.features.patient.site_row import SiteRow
from pcgviewer.gui.features.patient.strip import StripView
from pcgviewer.gui.widgets.controls import set_enabled
from pcgviewer.gui.widgets.murmur_editor import MurmurEditor
from pcgviewer.gui.widgets.side_panel import SidePanel
from pcgviewer.model.recording import Site
from pcgviewer.store.sounds import file_stamp
from pcgviewer.visits.heart import HeartFinding
from pcgviewer.visits.patient import Take, VisitKey
from pcgviewer.visits.site_edits import SiteAnswer
from pcgviewer.visits.work import SIGNED

SIDE_WIDTH_PX = 320
_MOST_ROWS_BY_BAND = 6
_VIEW_SETTING, _EARLIER_VIEW_SETTING = "patient/view", "patient/by_band"


class PatientPage(QWidget):
    """``chosen`` is the recording that the keys, and the bar under the strips, act on."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.quiz = Quiz(workspace)  # first, so that a new visit is hidden before it is drawn
        self.open_visit = open_visit = OpenVisit(workspace)
        self.judging, self.signing = Judging(workspace, open_visit), Signing(workspace, open_visit)
        self.listening = Listening(workspace, open_visit)
        self.chosen: Path | None = None
        self._key: VisitKey | None = None
        self._arranged: VisitKey | None = None
        self.header, self.notices = Header(workspace), Notices(workspace)
        self.view_bar, self.sites, self.chosen_bar = ViewBar(workspace), SiteList(workspace.theme), ChosenBar(workspace)
        self.chest, self.heart = FindingsChest(workspace.theme), HeartPanel(workspace)
        self.conclusion = ConclusionPanel(workspace, open_visit)
        self.murmurs = MurmurEditor(columns=2)
        self._murmur_section, self._record = QFrame(), SidePanel("Findings and conclusion")
        self._lay_out()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.sites.row_added.connect(self._connect_row)
        self.sites.row_shown.connect(self.signing.note_shown)
        self.chosen_bar.answers.clicked.connect(lambda answer, down: self.answer(answer if down else None))
        self.chosen_bar.more.clicked.connect(lambda: self._show_menu(self.chosen_bar.more.mapToGlobal(QPoint())))
        self.murmurs.edited.connect(self.describe)
        self.murmurs.removed.connect(self.judging.remove_murmur)
        self.murmurs.added.connect(self._add_murmur)
        self.heart.grades.graded.connect(lambda place, grade: self.describe(place, "grade", grade))
        self.heart.accept_all.clicked.connect(self.judging.accept_all)
        self.heart.decided.connect(self.judging.decide)
        self.heart.played.connect(self._play_finding)
        self.chest.site_clicked.connect(self._play_at)
        self.listening.changed.connect(self._show_playing)
        self.listening.moved.connect(self._follow_sound)
        for signal in (open_visit.changed, self.quiz.changed, self.heart.grades.describe.clicked):
            signal.connect(self._show)

    @property
    def view(self) -> StripView:
        """Until the person chooses, strips are by band only where there is room for three."""
        settings, visit = self._workspace.settings, self.open_visit.visit
        few = visit is None or len(visit.counted) <= _MOST_ROWS_BY_BAND
        usual: StripView = "bands" if settings.get(_EARLIER_VIEW_SETTING, few) else "waveform"
        return next((each for each in get_args(StripView) if each == settings.get(_VIEW_SETTING, "")), usual)

    def set_view(self, view: StripView) -> None:
        self._workspace.settings.set(_VIEW_SETTING, view)
        self._show()

    def choose(self, path: Path | None) -> None:
        self.chosen = path
        self.sites.choose(path)
        self._show_chosen()
        self._workspace.actions.refresh_soon()

    def answer(self, answer: SiteAnswer | None) -> None:
        if self.chosen:
            self.judging.give_answer(self.chosen, answer)

    def step(self, by: int) -> None:
        """What is playing follows, so that two sites can be compared by ear."""
        if paths := self.sites.paths:
            self.choose(path := paths[(paths.index(self.chosen) + by) % len(paths) if self.chosen in paths else 0])
            if self.listening.busy:
                self.listening.play_site(path)

    def describe(self, place: int, field: str, value: object) -> None:
        self.murmurs.choose(self.judging.describe(place, field, value))

    def play_or_stop(self, path: Path | None) -> None:
        if path:
            self.listening.stop() if self.listening.path == path else self.listening.play_site(path)

    def step_into(self, path: Path, time_s: float | None = None) -> None:
        """Open a recording's plots. What has been read of it here is not read again."""
        if self.quiz.hidden:
            return
        site, prepared = self.open_visit.loaded_site(path), None
        if (
            site
            and not self._workspace.analyst.choice.proposals
            and site.sound.stamp == file_stamp(path)
            and site.recording.channel_count == 1
        ):
            prepared = Prepared(site.recording, site.sound, site.proposal.proposal, site.proposal.segmenter)
        self._workspace.navigator.show_recording(path, prepared, time_s, from_visit=True)

    @property
    def _chosen_take(self) -> Take | None:
        return next((row.take for row in self.sites.rows if row.current), None)

    def _show(self) -> None:
        open_visit, visit, hidden = self.open_visit, self.open_visit.visit, self.quiz.hidden
        if visit is None:
            return
        nameless = self.quiz.on
        if visit.key != self._key:
            self._key, self.murmurs.chosen = visit.key, 0
            self.heart.grades.describe.setChecked(False)
            for area in (self.sites.area, self._record):
                area.verticalScrollBar().setValue(0)
        self.header.show_visit(visit, hidden=hidden, nameless=nameless)
        self.notices.hide() if nameless else self.notices.show_visit(visit, open_visit.twin_sentences())
        self.setWindowTitle("Quiz" if nameless else f"Patient {visit.patient.id}".strip())
        self.view_bar.view.show_chosen(self.view)
        self.sites.show_visit(open_visit, self.view, hidden=hidden, nameless=nameless)
        self.conclusion.status.setVisible(not nameless)  # it may say whom the letter is for
        for answers in (self._record, self.conclusion.footer, self.chosen_bar.answers, self.chosen_bar.more):
            answers.setVisible(not hidden)
        murmurs = open_visit.draft.murmurs if open_visit.draft else ()
        read_only = SIGNED if self._workspace.visits.conclusion(visit.takes[0].path).signed else ""
        self.murmurs.show_murmurs([each.murmur for each in murmurs])
        self._murmur_section.setVisible(bool(murmurs) and self.heart.grades.describe.isChecked() and not hidden)
        set_enabled(self.murmurs, read_only)
        self.heart.show_draft(open_visit.draft, read_only)
        if open_visit.draft and self._arranged != visit.key:
            self._arranged = visit.key  # once, so that no button moves afterwards
            self._put_chest_first(len(open_visit.draft.heart.findings) < 2 and len(visit.counted) <= _MOST_ROWS_BY_BAND)
        self.chest.show_findings(list(open_visit.sites.values()), murmurs)
        paths, take = self.sites.paths, self._chosen_take
        if take and take.path == self.chosen:
            self._show_chosen()
        else:
            self.choose(self.chosen if self.chosen in paths else next(iter(paths), None))

    def _put_chest_first(self, first: bool) -> None:
        """Where there is much to say, the words that are to be signed must be in sight, and the chest gives way."""
        self._record.move_whole(self.chest, 1 if first else 4)

    def _show_chosen(self) -> None:
        site = self.open_visit.sites.get(self.chosen) if self.chosen else None
        take = None if self.quiz.hidden else self._chosen_take
        self.chest.show_current(site.site if site else None)
        read_only = self._workspace.visits.read_only_reason(self.chosen)
        self.chosen_bar.show_site(take, site, read_only, nameless=self.quiz.on)

    def _connect_row(self, row: SiteRow) -> None:
        def path() -> Path:
            assert row.take
            return row.take.path

        row.chosen.connect(lambda: self.choose(path()))
        row.play.clicked.connect(lambda: self.play_or_stop(path()))
        for signal in (row.play.clicked, row.strip.clicked, row.customContextMenuRequested):
            signal.connect(row.chosen)
        row.customContextMenuRequested.connect(lambda at: self._show_menu(row.mapToGlobal(at)))
        row.strip.clicked.connect(lambda time_s: self.listening.play_site(path(), time_s))
        row.strip.double_clicked.connect(lambda time_s: self.step_into(path(), time_s))

    def _show_menu(self, at: QPoint) -> None:
        if (take := self._chosen_take) and not self.quiz.hidden:
            hear = partial(self.judging.hear_sound, take.path)
            recording_menu(self._workspace, take, self.open_visit.sites.get(take.path), hear, self).popup(at)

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
        for row in self.sites.rows:
            row.show_playing(row.take is not None and row.take.path == self.listening.path)
        self.view_bar.play.setText("Stop" if self.listening.busy else "Play all")
        self._workspace.actions.refresh_soon()

    def _follow_sound(self, path: Path, time_s: float) -> None:
        if path != self.chosen:
            self.choose(path)
        for row in self.sites.rows:
            row.strip.set_playhead(time_s if row.current else None)

    def _lay_out(self) -> None:
        self._murmur_section.setObjectName("murmurs")
        section = QVBoxLayout(self._murmur_section)
        section.setContentsMargins(10, 6, 8, 6)
        section.addWidget(self.murmurs)
        side = QFrame()
        side.setObjectName("conclusion")
        side.setFixedWidth(SIDE_WIDTH_PX)
        for part in (self.notices, self.chest, self.heart, self.conclusion, self.heart.quality):
            self._record.add_whole(part)
        left, right, body = QVBoxLayout(), QVBoxLayout(side), QHBoxLayout(self)
        for layout, parts in (
            (left, (self.header, self.view_bar, self.sites, self._murmur_section, self.chosen_bar)),
            (right, (self.quiz, self._record, self.conclusion.footer)),
        ):
            for each in parts:
                layout.addWidget(each, each in (self.sites, self._record))
        body.addLayout(left, 1)
        body.addWidget(side)
        for box in (left, right, body):
            box.setContentsMargins(0, 0, 0, 0)
            box.setSpacing(0)
