"""What the recording is, and what only the person can say of it: its site and its channel."""

from dataclasses import replace

from PySide6.QtWidgets import QFormLayout, QPushButton, QSizePolicy, QWidget

from pcgviewer.gui.core.choosers import Chooser
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.axis import clock
from pcgviewer.gui.widgets.controls import described, label, plain_tip, set_tone
from pcgviewer.model.recording import SITE_NAMES, Site

_SITES: dict[Site | None, str] = {None: "Not known", **{site: f"{name} ({site})" for site, name in SITE_NAMES.items()}}


class RecordingSection(QWidget):
    def __init__(self, workspace: Workspace, classifier: QWidget) -> None:
        super().__init__()
        self._workspace, self._document = workspace, workspace.document
        self._audio = label(wrap=True)
        self._reviewer = described(QPushButton(), "Reviewer", "Whose review this is. Click to work as someone else")
        self._reviewer.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._reviewer.clicked.connect(workspace.ask_reviewer)
        self._synthetic = label("Synthetic, not from a patient")
        set_tone(self._synthetic, "warning")
        self.site: Chooser[Site | None] = Chooser(
            "Site", "Where on the chest this was heard", self._site, self._set_site
        )
        tip = "The channel that holds the heart. What you have set is kept"
        self.channel: Chooser[int] = Chooser("Channel", tip, self._channel, workspace.analyst.choose_channel)
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setVerticalSpacing(4)
        self._form.addRow(self._synthetic)
        for name, field in (
            ("Audio", self._audio),
            ("Site", self.site.box),
            ("Channel", self.channel.box),
            ("Classifier", classifier),
            ("Reviewer", self._reviewer),
        ):
            self._form.addRow(label(name, "muted"), field)

        self.site.show(_SITES)
        self.site.add_to_menu(workspace.actions, "Analysis", 20, workspace.editing)
        workspace.actions.add(
            "analysis.next_channel",
            "Use the next channel",
            lambda: workspace.analyst.choose_channel((self._channel() + 1) % self._channel_count()),
            tip=tip,
            menu="Analysis",
            group=20,
            enabled=lambda: workspace.editing() and self._channel_count() > 1,
        )
        for signal in (
            self._document.recording_changed,
            self._document.review_changed,
            workspace.opener.reviewer_changed,
        ):
            signal.connect(self._show)

    def _site(self) -> Site | None:
        known = self._document.review or self._document.recording
        return known.site if known else None

    def _channel(self) -> int:
        known = self._document.review or self._document.recording
        return known.channel if known else 0

    def _channel_count(self) -> int:
        return self._document.recording.channel_count if self._document.recording else 1

    def _set_site(self, site: Site | None) -> None:
        self._document.apply(f"Set the site to {_SITES[site].lower()}", lambda review: replace(review, site=site))

    def _show(self) -> None:
        if not (recording := self._document.recording):
            return
        rate_khz = (recording.source_rate_hz or recording.rate_hz) / 1000
        self._audio.setText(f"{clock(recording.duration_s, 1)} at {rate_khz:g} kHz")
        self._audio.setToolTip(plain_tip(str(recording.path)))
        self._reviewer.setText(self._workspace.opener.reviewer.replace("&", "&&"))
        self._form.setRowVisible(self._synthetic, recording.synthetic)
        self._form.setRowVisible(self.channel.box, recording.channel_count > 1)
        self.channel.show(
            {index: f"{index + 1} of {recording.channel_count}" for index in range(recording.channel_count)}
        )
        self.site.show()
        for box in (self.site.box, self.channel.box):
            box.setEnabled(self._document.editable)
