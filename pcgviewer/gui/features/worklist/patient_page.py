"""All of a patient's sites together, on one time scale, under the verdict for the patient."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFormLayout, QFrame, QHBoxLayout, QPushButton, QScrollArea, QVBoxLayout, QWidget

from pcgviewer.errors import PcgError
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.clearest import clearest_start_s
from pcgviewer.gui.features.worklist.entry_text import site_name
from pcgviewer.gui.features.worklist.site_card import STRIP_S, SiteCard, SiteView
from pcgviewer.gui.widgets.controls import described, label, set_tone
from pcgviewer.measure.average_beat import average_beat
from pcgviewer.measure.band import RATE_HZ, heart_band
from pcgviewer.measure.murmur_level import murmur_level_db
from pcgviewer.methods.given import engine_for_files
from pcgviewer.methods.registry import EngineChoice
from pcgviewer.model.call import LEVINE_GRADES
from pcgviewer.model.recording import Trace
from pcgviewer.model.types import Progress
from pcgviewer.wording import machine_patient_words, own_patient_words, percent, verdict_tone
from pcgviewer.worklist.demographics import Demographics, find_demographics
from pcgviewer.worklist.entry import Entry
from pcgviewer.worklist.loading import load
from pcgviewer.worklist.patient import loudest_by_grade, loudest_by_machine, machine_verdict, own_verdict, same_patient

LOADING = "patient"
MAX_STRIPS = 12


@dataclass(frozen=True)
class _Patient:
    demographics: Demographics
    sites: list[SiteView]


class PatientPage(QWidget):
    recording_chosen = Signal(Path)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._blind = workspace, workspace.blind
        self._path: Path | None = None
        self._patient: _Patient | None = None
        self.cards: list[SiteCard] = []
        self.title = label(role="title", wrap=True)
        self.demographics = label(role="muted")
        self.call, self.verdict, self.loudest = (label(wrap=True) for _ in range(3))
        self.back = described(QPushButton("Back"), "Back", "Go back to the open recording (P)")
        self.back.clicked.connect(lambda: workspace.panes.show_page())
        self._card_column = QVBoxLayout()
        self._lay_out()
        self._blind.changed.connect(self._show)
        workspace.opener.reviewer_changed.connect(self._load_again)
        workspace.analyst.choice_changed.connect(self._load_again)
        workspace.panes.page_changed.connect(self._drop_if_left)

    @property
    def showing(self) -> bool:
        return self._workspace.panes.page is self

    def show_patient_of(self, path: Path) -> None:
        workspace = self._workspace
        workspace.autosave.flush()
        self._path, self._patient = path, None
        self.title.setText(f"Patient {Entry.named(path).patient}")
        self.setWindowTitle(self.title.text())
        workspace.panes.show_page(self)
        self.setFocus()
        self._show()
        work = partial(_load_patient, path, workspace.opener.reviewer, workspace.analyst.choice)
        workspace.tasks.start(
            LOADING, work, self._take, failed=self._fail, label="Reading the sites", per_document=False
        )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.back.click() if event.key() == Qt.Key.Key_Escape else super().keyPressEvent(event)

    def _lay_out(self) -> None:
        heading, facts, top = QHBoxLayout(), QFormLayout(), QFrame()
        heading.addWidget(self.title, 1)
        heading.addWidget(self.back)
        rows = (("Age and sex", self.demographics), ("Your calls", self.call), ("Machine", self.verdict))
        for name, value in (*rows, ("Loudest site", self.loudest)):
            facts.addRow(label(name, "muted"), value)
        facts.setHorizontalSpacing(16)
        facts.setVerticalSpacing(2)
        top.setObjectName("section")
        summary = QVBoxLayout(top)
        summary.setContentsMargins(12, 8, 12, 8)
        summary.addLayout(heading)
        summary.addLayout(facts)
        content, area = QWidget(), QScrollArea()
        content.setLayout(self._card_column)
        self._card_column.setContentsMargins(0, 0, 0, 0)
        self._card_column.setSpacing(0)
        self._card_column.addStretch(0)
        area.setAccessibleName("Sites")
        area.setWidget(content)
        area.setWidgetResizable(True)
        area.setFrameShape(QFrame.Shape.NoFrame)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(top)
        column.addWidget(area, 1)

    def _load_again(self) -> None:
        if self.showing and self._path:
            self.show_patient_of(self._path)

    def _drop_if_left(self) -> None:
        if self._path and not self.showing:
            self._workspace.tasks.cancel(LOADING)
            self._path = self._patient = None
            self._workspace.timeline.setFocus()

    def _fail(self, fault: Exception) -> None:
        self.verdict.setText(str(fault) or "Cancelled")

    def _take(self, patient: _Patient) -> None:
        self._patient = patient
        self._show()

    def _show(self) -> None:
        while self.cards:
            card = self.cards.pop()
            self._card_column.removeWidget(card)
            card.hide()
            card.deleteLater()
        patient, blind = self._patient, self._blind.on
        if patient is None:
            for each in (self.demographics, self.call, self.verdict, self.loudest):
                each.setText("…")
                set_tone(each, "")
            return
        entries = [site.entry for site in patient.sites]
        self.demographics.setText(str(patient.demographics) or "Not known")
        self.call.setText(_call_words(entries))
        self.loudest.setText(_loudest_words(patient.sites, blind))
        self._show_verdict(entries, blind)
        for site in patient.sites:
            if not site.entry.hidden(blind):
                self._blind.seen.add(site.entry.audio_sha256)
            card = SiteCard(site, blind, self._workspace.theme)
            card.chosen.connect(self.recording_chosen)
            self._card_column.insertWidget(len(self.cards), card, 1)
            self.cards.append(card)

    def _show_verdict(self, entries: list[Entry], blind: bool) -> None:
        verdict = machine_verdict(entries, blind)
        if verdict is None:
            words = "Hidden until you have given your call at every site"
        elif verdict.murmur is None:
            words = "This method does not judge murmurs"
        else:
            words = machine_patient_words(verdict)
            if verdict.murmur_probability is not None:
                words += f" (probability of a murmur {percent(verdict.murmur_probability)})"
        self.verdict.setText(words)
        tone = verdict_tone(verdict.as_verdict()) if verdict else ""
        set_tone(self.verdict, "" if tone == "good" else tone)


def _call_words(entries: list[Entry]) -> str:
    given = sum(entry.call.murmur is not None for entry in entries)
    if not given:
        return "None yet"
    finding = own_patient_words(own_verdict(entries)) or "No murmur so far"
    return finding if given == len(entries) else f"{finding} ({given} of {len(entries)} recordings)"


def _loudest_words(sites: list[SiteView], blind: bool) -> str:
    parts = []
    if graded := loudest_by_grade([site.entry for site in sites]):
        names = " and ".join(dict.fromkeys(map(site_name, graded)))
        parts.append(f"{names} by your grade ({LEVINE_GRADES[graded[0].call.levine_grade or 0]}).")
    if loudest := loudest_by_machine({site.entry: site.murmur_level_db for site in sites}, blind):
        parts.append(f"{site_name(loudest)} as recorded, if the gain was the same at each site.")
    return " ".join(parts) or "–"


def _load_patient(path: Path, reviewer: str, choice: EngineChoice, progress: Progress) -> _Patient:
    engine, paths = engine_for_files(choice), same_patient(path)
    sites = []
    for done, each in enumerate(paths):
        try:
            loaded = load(each, reviewer, engine, lambda share, done=done: progress((done + share) / len(paths)))  # type: ignore[misc]
        except PcgError as error:
            sites.append(SiteView(replace(Entry.named(each), error=str(error))))
            continue
        phase = loaded.entry.call.phase or loaded.analysis.verdict.phase
        site = SiteView(loaded.entry, murmur_level_db(loaded.recording, loaded.analysis.cycles, phase))
        if done < MAX_STRIPS:
            first = round(clearest_start_s(loaded.recording, loaded.analysis.cycles, STRIP_S) * RATE_HZ)
            samples = heart_band(loaded.recording)[first : first + round(STRIP_S * RATE_HZ)]
            sound = Trace(samples.copy(), RATE_HZ, first / RATE_HZ)
            beat = average_beat(loaded.recording, loaded.analysis.cycles)
            site = replace(site, sound=sound, segmentation=loaded.analysis.segmentation, beat=beat)
        sites.append(site)
    return _Patient(find_demographics(path.parent, Entry.named(path).patient), sites)
