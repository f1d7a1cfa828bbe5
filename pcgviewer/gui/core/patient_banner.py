"""One row that says whose heart this is: the patient, the visit, and where on the chest."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen
from PySide6.QtWidgets import QAbstractButton, QFrame, QHBoxLayout, QToolButton, QWidget

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.widgets.controls import ElidedLabel, described, plain_tip
from pcgviewer.model.recording import Site
from pcgviewer.visits.patient import Take, Visit, age_text
from pcgviewer.wording import typed

HEIGHT_PX = 34
_NAME_KEEPS_PX = 260
# In pixels from the top of the sternum. The patient's left is on the viewer's right.
_SITE_PLACES: dict[Site, tuple[float, float]] = {
    "Carotid": (-4, 3),
    "AV": (-4.5, 12),
    "PV": (4.5, 12),
    "Erb": (4, 17),
    "TV": (3.5, 22),
    "MV": (11, 24),
    "Axilla": (16, 18),
}


class PatientBanner(QFrame):
    """``controls`` stand at the right, before the chest."""

    def __init__(self, workspace: Workspace, *controls: QWidget) -> None:
        super().__init__()
        self._workspace = workspace
        self.setObjectName("patient")
        self.setFixedHeight(HEIGHT_PX)
        # The ID stands at the end of the name, and must stay in sight.
        self.name, self.facts = ElidedLabel("strong", Qt.TextElideMode.ElideMiddle), ElidedLabel("muted")
        self.edit = described(QToolButton(), "Patient's details", "Edit the patient's details and the visit's date")
        self.edit.setText("Details…")
        self.edit.setAutoRaise(True)
        self.chest = described(_SmallChest(workspace.theme), "Sites", "The sites of this visit. Click to see them all")
        self._buttons: dict[str, QAbstractButton] = {"patient.details": self.edit, "patient.show": self.chest}
        for name, button in self._buttons.items():
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.clicked.connect(lambda _, name=name: workspace.actions[name].trigger())
        row = QHBoxLayout(self)
        row.setContentsMargins(10, 0, 8, 0)
        row.setSpacing(8)
        for widget in (self.name, self.facts, self.edit):
            row.addWidget(widget)
        row.addStretch(1)
        for control in (*controls, self.chest):
            row.addWidget(control)

    def show_visit(self, visit: Visit | None, take: Take | None = None, otherwise: str = "") -> None:
        """``otherwise`` names a recording that has no visit."""
        names, facts = [], []
        if visit:
            patient = visit.patient
            names = [typed(patient.name), patient.id and f"{'ID' if patient.name else 'Patient'} {patient.id}"]
            facts = [age_text(visit), patient.sex, visit.date and f"visit {visit.date}"]
            facts.append("set aside" if take and take.set_aside else "")
        self.name.set_text("  ·  ".join(filter(None, names)) or otherwise)
        self.name.setMinimumWidth(min(self.name.sizeHint().width(), _NAME_KEEPS_PX))
        self.facts.set_text("  ·  ".join(filter(None, facts)))
        self.setToolTip(plain_tip("\n".join(filter(None, (self.name.whole, visit.history)))) if visit else "")
        self.chest.recorded = {each.site for each in visit.counted} if visit else set()
        self.chest.current = take.site if take else None
        self.chest.update()
        for name, button in self._buttons.items():
            button.setVisible(visit is not None and name in self._workspace.actions)


class _SmallChest(QAbstractButton):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.recorded: set[Site | None] = set()
        self.current: Site | None = None
        self.setFixedSize(50, HEIGHT_PX - 3)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def paintEvent(self, event: QPaintEvent) -> None:
        colours = self._theme.colours
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.underMouse() or self.hasFocus():
                painter.fillRect(self.rect(), QColor(colours.selected))
            painter.translate(self.width() / 2, 0)
            painter.fillRect(QRectF(-0.75, 8, 1.5, 17), QColor(colours.border))
            for side in (-1, 1):
                painter.strokePath(_outline(side), QPen(QColor(colours.muted), 1))
            painter.setPen(Qt.PenStyle.NoPen)
            for site in self.recorded & _SITE_PLACES.keys():
                radius = 3.5 if site == self.current else 2.2
                painter.setBrush(QColor(colours.accent if site == self.current else colours.disabled))
                painter.drawEllipse(QPointF(*_SITE_PLACES[site]), radius, radius)  # type: ignore[index]


def _outline(side: int) -> QPainterPath:
    path = QPainterPath(QPointF(5 * side, 1))
    path.cubicTo(5 * side, 5, 12 * side, 5, 18 * side, 6.5)
    path.cubicTo(23 * side, 8, 23.5 * side, 14, 24 * side, 24)
    path.moveTo(18 * side, 15)
    path.cubicTo(18 * side, 21, 17 * side, 26, 16 * side, 30)
    return path
