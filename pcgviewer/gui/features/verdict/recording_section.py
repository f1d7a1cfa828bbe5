"""What the recording is, and what only the person can say of it: its site, posture and channel."""

from functools import partial

from PySide6.QtWidgets import QFormLayout, QPushButton, QSizePolicy, QWidget

from pcgviewer.gui.core.choosers import Chooser
from pcgviewer.gui.core.patient_banner import PatientBanner
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.widgets.controls import described, label, plain_tip, set_enabled, set_tone
from pcgviewer.model.recording import POSTURES, SITE_NAMES, SITES, Posture, Site
from pcgviewer.visits.clinic import change_takes
from pcgviewer.wording import capitalised
from pcgviewer.wording.plain import clock

_SITES: dict[Site | None, str] = {None: "Site not known", **{site: SITE_NAMES[site] for site in SITES}}
_POSTURES: dict[Posture | None, str] = {None: "Posture not known", **{each: capitalised(each) for each in POSTURES}}


class RecordingSection(QWidget):
    def __init__(self, workspace: Workspace, classifier: QWidget) -> None:
        super().__init__()
        self._workspace, self._document = workspace, workspace.document
        self._audio = label(wrap=True)
        self._reviewer = described(QPushButton(), "Reviewer", "Whose review this is. Click to work as someone else")
        self._reviewer.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._reviewer.clicked.connect(workspace.naming.ask_for_another)
        self._synthetic = described(label("Synthetic"), "Synthetic", "Made by the program, not from a patient")
        set_tone(self._synthetic, "warning")
        self.site: Chooser[Site | None] = Chooser(
            "Site", "Where on the chest this was heard", self._site, self._set_site
        )
        self.posture: Chooser[Posture | None] = Chooser(
            "Posture", "The posture or manoeuvre in which this was heard", self._posture, self._set_posture
        )
        for box in (self.site.box, self.posture.box):
            box.setSizeAdjustPolicy(box.SizeAdjustPolicy.AdjustToContents)
        self.banner = PatientBanner(workspace, self._synthetic, self.site.box, self.posture.box)
        workspace.panes.set_header(self.banner)
        tip = "The channel that holds the heart. What you have set is kept"
        self.channel: Chooser[int] = Chooser("Channel", tip, self._channel, workspace.analyst.choose_channel)
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setVerticalSpacing(4)
        for name, field in (
            ("Audio", self._audio),
            ("Channel", self.channel.box),
            ("Classifier", classifier),
            ("Reviewer", self._reviewer),
        ):
            self._form.addRow(label(name, "muted"), field)

        workspace.arrangement.only_in_research(lambda shown: self._form.setRowVisible(classifier, shown))
        self.posture.show(_POSTURES)
        self.site.show(_SITES)
        self.site.add_to_menu(workspace.actions, "Analysis", 20, workspace.editing)
        for signal in (
            self._document.recording_changed,
            self._document.review_changed,
            workspace.analyst.choice_changed,
            workspace.visits.reviewer_changed,
            workspace.visits.clinic_changed,
        ):
            signal.connect(self._show)

    def _site(self) -> Site | None:
        known = self._document.review or self._document.recording
        return known.site if known else None

    def _channel(self) -> int:
        known = self._document.review or self._document.recording
        return known.channel if known else 0

    def _posture(self) -> Posture | None:
        return take.posture if (take := self._document.take) else None

    def _set_site(self, site: Site | None) -> None:
        description = f"Set the site to {SITE_NAMES[site].lower() if site else 'not known'}"
        if take := self._document.take:
            self._workspace.visits.file(description, partial(change_takes, paths=[take.path], site=site))

    def _set_posture(self, posture: Posture | None) -> None:
        if take := self._document.take:
            edit = partial(change_takes, paths=[take.path], posture=posture)
            self._workspace.visits.file(f"Set the posture to {posture or 'not known'}", edit)

    def _show(self) -> None:
        if not (recording := self._document.recording):
            return
        rate_khz = (recording.source_rate_hz or recording.rate_hz) / 1000
        self._audio.setText(f"{clock(recording.duration_s, 1)} at {rate_khz:g} kHz")
        self._audio.setToolTip(plain_tip(str(recording.path)))
        self._reviewer.setText(self._workspace.visits.reviewer.replace("&", "&&"))
        self._synthetic.setVisible(recording.synthetic)
        self._form.setRowVisible(self.channel.box, recording.channel_count > 1)
        names = {each.index: each.name[:20] for each in recording.channels}
        self.channel.show(
            {
                i: f"{i + 1} of {recording.channel_count} {names.get(i, '')}".strip()
                for i in range(recording.channel_count)
            }
        )
        self.banner.show_visit(self._document.visit, self._document.take, recording.path.name if recording.path else "")
        self.site.show()
        self.posture.show()
        self.posture.box.setVisible(self._document.take is not None)
        why_not = "" if self._document.editable else self._document.read_only_reason or "Wait for the segments."
        for box in (self.site.box, self.posture.box, self.channel.box):
            set_enabled(box, why_not)
