"""The follow-up page: two visits side by side, site by site, with the changes and the trend beside them."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QFrame, QGridLayout, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from pcgviewer.gui.core.export_scope import case_reader
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.follow_up.changes import LEGEND, ChangeTable
from pcgviewer.gui.features.follow_up.pair import EARLIER, LATER, SIDES, Pair
from pcgviewer.gui.features.follow_up.plots import Trend
from pcgviewer.gui.features.follow_up.readings import Course, read_course
from pcgviewer.gui.features.follow_up.site_row import SiteRow, share_columns
from pcgviewer.gui.features.follow_up.switch import SoundSwitch
from pcgviewer.gui.features.follow_up.visit_heading import VisitHeading
from pcgviewer.gui.widgets.controls import ElidedLabel, action_button, described, label, set_text
from pcgviewer.measure.follow_up import LEVELS, RATE
from pcgviewer.model.segmentation import State
from pcgviewer.visits.patient import Visit

LOADING = "follow-up"
SIDE_WIDTH_PX = 370
UNDATED = "A visit has no date, so the order may be wrong. Give it one in the patient's details."


class FollowUpPage(QWidget):
    """``compared`` holds the places in ``visits`` of the earlier and the later one."""

    left = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.visits: Sequence[Visit] = ()
        self.compared = [0, 0]
        self.rows: list[SiteRow] = []
        self.row: SiteRow | None = None
        self._origin: Visit | None = None
        self._course = Course()
        self.sound = SoundSwitch(workspace)
        self.title, self.status = ElidedLabel("title"), label(role="muted", wrap=True)
        self.headings = [VisitHeading(workspace.theme, side) for side in SIDES]
        tip = "Make S1 and S2 equally loud at both visits, to the eye and the ear. Off, each is as it was recorded"
        self.matched = described(QCheckBox("Match loudness"), "Match loudness", tip)
        tip = "Stretch the earlier average beat onto the later one's phases. Off, both are in true time from S1"
        self.stretched = described(QCheckBox("Match phases"), "Match phases", tip)
        self.site, self.trend_title = label(role="strong"), label(role="strong")
        self.table, self.trend = ChangeTable(workspace.theme), Trend(workspace.theme)
        self.cautions = label(role="notice", wrap=True)
        self._area, self._row_column = QScrollArea(), QVBoxLayout()
        self._lay_out()
        for side, heading in zip(SIDES, self.headings, strict=True):
            heading.choice.activated.connect(partial(self.compare, side))
        for box in (self.matched, self.stretched):
            box.setChecked(True)
            box.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            box.toggled.connect(self._show_pairs)
        self.table.itemSelectionChanged.connect(self._show_trend)
        self.sound.changed.connect(self._show_playing)
        self.sound.moved.connect(self._show_playhead)
        workspace.panes.page_changed.connect(self._drop_if_left)
        for signal in (workspace.visits.clinic_changed, workspace.blind.changed):
            signal.connect(self._load_again)
        for signal in (workspace.visits.reviewer_changed, workspace.analyst.choice_changed):
            signal.connect(self._load_again)

    @property
    def showing(self) -> bool:
        return self._workspace.panes.page is self

    def show_visit(self, visit: Visit) -> None:
        """Beside the visit before it. The first visit is put beside the latest."""
        workspace = self._workspace
        self._origin, self.visits = visit, workspace.visits.clinic.visits_of(visit.patient)
        place = [each.key for each in self.visits].index(visit.key)
        self.compared = [place - 1, place] if place else [0, len(self.visits) - 1]
        patient = visit.patient
        self.title.set_text("  ·  ".join(filter(None, ("Follow-up", patient.name, patient.id and f"ID {patient.id}"))))
        self.setWindowTitle("Follow-up")
        for heading in self.headings:
            heading.offer(self.visits)
        workspace.panes.show_page(self, whole_width=True)
        self.setFocus()
        self._take(Course(), "Reading the recordings…")
        reader = case_reader(workspace, [take.path for each in self.visits for take in each.takes])
        work = partial(read_course, self.visits, reader)
        workspace.tasks.start(
            LOADING, work, self._take, failed=self._fail, label="Reading the visits", per_document=False
        )

    def compare(self, side: int, place: int) -> None:
        """The other side gives way, so that the earlier visit stays on the left."""
        last = len(self.visits) - 1
        if side == EARLIER:
            earlier = min(place, last - 1)
            self.compared = [earlier, max(self.compared[LATER], earlier + 1)]
        else:
            later = max(place, 1)
            self.compared = [min(self.compared[EARLIER], later - 1), later]
        self._show_pairs()

    def choose(self, row: SiteRow | None) -> None:
        self.row = row
        for each in self.rows:
            each.set_chosen(each is row)
        pair = row.pair if row else Pair((None, None))
        self.site.setText(row.history.title if row else "")
        undated = not all(visit.date for visit in self.visits)
        set_text(self.cautions, " ".join([UNDATED] * undated + pair.cautions))
        self.table.show_pair(pair)
        self._show_trend()
        self.sound.use(pair)
        self._workspace.actions.refresh()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, shown = Qt.Key(event.key()), [row for row in self.rows if not row.isHidden()]
        if key == Qt.Key.Key_Escape:
            self.left.emit()
        elif key in (Qt.Key.Key_Up, Qt.Key.Key_Down) and self.row:
            self.choose(row := shown[(shown.index(self.row) + (1 if key == Qt.Key.Key_Down else -1)) % len(shown)])
            self._area.ensureWidgetVisible(row, 0, 0)
        elif key in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            step = 1 if key == Qt.Key.Key_Right else -1
            self.table.selectRow((self.table.currentRow() + step) % self.table.rowCount())
        else:
            super().keyPressEvent(event)

    def _load_again(self) -> None:
        if self.showing and self._origin:
            visit = self._workspace.visits.visit_of(self._origin.takes[0].path)
            followed = visit and self._workspace.visits.clinic.has_other_visits(visit)
            self.show_visit(visit) if visit and followed else self.left.emit()

    def _drop_if_left(self) -> None:
        if self._origin and not self.showing:
            self._workspace.tasks.cancel(LOADING)
            self._origin = None
            self._take(Course())

    def _fail(self, fault: Exception) -> None:
        set_text(self.status, str(fault) or "Cancelled.")

    def _take(self, course: Course, status: str = "") -> None:
        for row in self.rows:
            self._row_column.removeWidget(row)
            row.hide()
            row.deleteLater()
        self.rows, self.row = [SiteRow(history, self._workspace.theme) for history in course.histories], None
        self._course = course
        for place, row in enumerate(self.rows):
            row.pressed.connect(partial(self.choose, row))
            row.heard.connect(partial(self._hear, row))
            row.opened.connect(partial(self._open, row))
            self._row_column.insertWidget(place, row, 1)
        self._show_pairs()
        murmurs = self.row.pair.murmur_phases if self.row else set[State]()
        self.table.choose(next((each for each, level in LEVELS.items() if level.phase in murmurs), RATE))
        if status:
            set_text(self.status, status)

    def _show_pairs(self) -> None:
        for heading, place in zip(self.headings, self.compared, strict=True):
            heading.choice.setCurrentIndex(place)
            heading.show_conclusion(self._course.conclusions[place] if self._course.conclusions else "")
        for row in self.rows:
            earlier, later = (row.history.readings[place] for place in self.compared)
            row.show_pair(Pair((earlier, later), self.matched.isChecked()), self.stretched.isChecked())
            row.setHidden(not earlier and not later)
        shown = [row for row in self.rows if not row.isHidden()]
        set_text(self.status, "" if shown else "Every recording of these visits is set aside.")
        self.choose(self.row if self.row in shown else max(shown, key=_interest, default=None))

    def _show_trend(self) -> None:
        quantity, chosen = self.table.quantity, self.row.history if self.row else None
        self.trend_title.setText(f"Trend: {quantity.heading}")
        self.trend.show_trend(self.visits, [row.history for row in self.rows], chosen, quantity)

    def _hear(self, row: SiteRow, side: int) -> None:
        again = self.sound.playing and row is self.row and side == self.sound.side
        self.choose(row)
        self.sound.stop() if again else self.sound.play(side)

    def _open(self, row: SiteRow, side: int) -> None:
        if reading := row.pair.readings[side]:
            self._workspace.navigator.show_recording(reading.take.path)

    def _show_playing(self) -> None:
        for side, heading in zip(SIDES, self.headings, strict=True):
            heading.playing.setText("▶ playing" if self.sound.playing and side == self.sound.side else "")

    def _show_playhead(self) -> None:
        for row in self.rows:
            for side, strip in zip(SIDES, row.strips, strict=True):
                strip.set_playhead(self.sound.position_s if row is self.row and side == self.sound.side else None)

    def _lay_out(self) -> None:
        actions = self._workspace.actions
        top, heads, side, content = QFrame(), QFrame(), QFrame(), QWidget()
        bar = QHBoxLayout(top)
        bar.setContentsMargins(12, 5, 8, 5)
        bar.addWidget(self.title, 1)
        bar.addWidget(self.matched)
        bar.addWidget(self.stretched)
        for name, text in (("follow_up.switch", "Switch the sound (N)"), ("follow_up.show", "Back")):
            bar.addWidget(button := action_button(actions[name], text))
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        grid = QGridLayout(heads)
        share_columns(grid)
        beats = label("Average beats\ndB against the heart sounds", "muted")
        beats.setAlignment(Qt.AlignmentFlag.AlignCenter)
        beats.setSizePolicy(beats.sizePolicy().Policy.Ignored, beats.sizePolicy().Policy.Preferred)
        for place, widget in enumerate((*self.headings, beats), 1):
            grid.addWidget(widget, 0, place)
        self._row_column.setContentsMargins(0, 0, 0, 0)
        self._row_column.setSpacing(0)
        self._row_column.addWidget(self.status)
        self._row_column.addStretch(0)
        self.status.setMargin(12)
        content.setLayout(self._row_column)
        self._area.setAccessibleName("Sites")
        self._area.setWidget(content)
        self._area.setWidgetResizable(True)
        self._area.setFrameShape(QFrame.Shape.NoFrame)
        self._area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        side.setFixedWidth(SIDE_WIDTH_PX)
        column = QVBoxLayout(side)
        column.setContentsMargins(10, 8, 8, 4)
        column.setSpacing(4)
        for widget in (self.site, self.table, label(LEGEND, "small", wrap=True), self.cautions, self.trend_title):
            column.addWidget(widget)
        column.addWidget(self.trend, 1)
        for frame in (top, heads, side):
            frame.setObjectName("section")
        whole = QGridLayout(self)
        whole.setContentsMargins(0, 0, 0, 0)
        whole.setHorizontalSpacing(1)
        whole.setVerticalSpacing(0)
        whole.addWidget(top, 0, 0, 1, 2)
        whole.addWidget(heads, 1, 0)
        whole.addWidget(self._area, 2, 0)
        whole.addWidget(side, 1, 1, 2, 1)
        whole.setRowStretch(2, 1)


def _interest(row: SiteRow) -> tuple[bool, int]:
    """The page opens on a site that both visits have, and on one with a murmur if there is any."""
    return all(row.pair.readings), sum(bool(each and each.murmur_in) for each in row.pair.readings)
