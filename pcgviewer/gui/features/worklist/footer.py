"""What stands under the list: the progress of its analysis, and how much of it is signed."""

from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.worklist.listing import Listing
from pcgviewer.gui.widgets.controls import described, keep_room, label, plain_tip
from pcgviewer.wording import counted
from pcgviewer.worklist.order import BY_PATIENT


class Footer(QWidget):
    def __init__(self, workspace: Workspace, listing: Listing) -> None:
        super().__init__()
        self._workspace, self._listing = workspace, listing
        self.tally, self.analysing = label(role="muted"), label(role="muted")
        self.progress = described(QProgressBar(), "Signed", "The share of the list that you have signed")
        self.progress.setTextVisible(False)
        self.pause = described(QToolButton(), "Stop or resume the analysis", "Stop or resume the analysis of the list")
        self.pause.setAutoRaise(True)
        self.pause.clicked.connect(lambda: listing.set_paused(not listing.paused))
        # If the list grew when the analysis ends, the rows at its end would slide down.
        keep_room(self.pause)
        for each in (self.tally, self.analysing):
            each.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        background, column = QHBoxLayout(), QVBoxLayout(self)
        background.addWidget(self.analysing, 1)
        background.addWidget(self.pause)
        column.addLayout(background)
        column.addWidget(self.tally)
        column.addWidget(self.progress)
        column.setContentsMargins(8, 2, 8, 6)
        column.setSpacing(4)

    def refresh(self) -> None:
        self._show_analysis()
        self._show_tally()

    def _show_tally(self) -> None:
        listing, tally, query = self._listing, self._listing.tally, self._listing.query
        visits = f"{tally.signed_visits:,} of {counted(tally.visits, 'visit')} signed"
        recordings = f"{tally.signed_off:,} of {counted(tally.recordings, 'recording')} signed off"
        if query.by_visit or query.sort == BY_PATIENT:
            shown, whole = len(listing.groups), len(listing.patients)
            lines = [visits, recordings] if tally.signed_off_singly or not query.by_visit else [visits]
        else:
            shown, whole, lines = sum(map(len, listing.groups)), len(listing.entries), [recordings]
        reviewer = self._workspace.visits.reviewer if self._workspace.naming.known else ""
        if shown < whole:
            lines[0] += f", {shown:,} listed"
        elif reviewer and self.fontMetrics().horizontalAdvance(f"{lines[0]} by {reviewer}") <= self.width() - 16:
            lines[0] += f" by {reviewer}"
        self.tally.setText("\n".join(lines))
        self.tally.setToolTip(plain_tip(reviewer and f"Signed by {reviewer}. What colleagues signed is not counted."))
        done, total = (tally.signed_visits, tally.visits) if query.by_visit else (tally.signed_off, tally.recordings)
        self.progress.setRange(0, max(1, total))
        self.progress.setValue(done)

    def _show_analysis(self) -> None:
        analyzer = self._listing.analyzer
        left = min(analyzer.remaining, self._listing.tally.unanalysed) if analyzer else 0
        self.analysing.setVisible(bool(left))
        self.pause.setVisible(bool(left))
        if analyzer:
            self.analysing.setText(
                analyzer.fault or (f"{left:,} not analysed" if analyzer.paused else f"Analysing: {left:,} to go")
            )
            self.analysing.setToolTip(plain_tip(analyzer.fault))
            self.pause.setText("Resume" if analyzer.paused else "Cancel")
