"""Colours, light and dark, and the style sheet made from them."""

from dataclasses import dataclass, fields
from string import Template

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPalette

from pcgviewer.gui.settings import Settings
from pcgviewer.model.segmentation import State
from pcgviewer.resources import resource_path

THEMES = ("system", "light", "dark")


@dataclass(frozen=True)
class Colours:
    """``#rrggbb`` by role. States and series take Okabe and Ito's hues, which survive colour blindness.

    ``good`` is only for a sound with nothing abnormal, ``danger`` for a finding or a fault, ``warning`` for doubt,
    ``person`` for what the person set, and ``accent`` for what is selected.
    """

    window: str
    surface: str
    plot: str
    border: str
    grid: str
    text: str
    muted: str
    disabled: str
    accent: str
    on_accent: str
    selected: str
    signal: str
    good: str
    warning: str
    danger: str
    warning_tint: str
    danger_tint: str
    person: str
    s1: str
    systole: str
    s2: str
    diastole: str
    unusable: str
    series: tuple[str, ...]

    def state(self, state: State) -> str:
        return (self.plot, self.s1, self.systole, self.s2, self.diastole, self.unusable)[state]


LIGHT = Colours(
    window="#f1f3f6",
    surface="#ffffff",
    plot="#ffffff",
    border="#d3d9e0",
    grid="#e8ecf0",
    text="#1b2530",
    muted="#5a6775",
    disabled="#a3adb8",
    accent="#0b66b3",
    on_accent="#ffffff",
    selected="#d9e9f8",
    signal="#1f2d3d",
    good="#0a7a58",
    warning="#9a6200",
    danger="#bb3a1e",
    warning_tint="#fdecc8",
    danger_tint="#fbdcd4",
    person="#7a2fa3",
    s1="#0072b2",
    systole="#bfe0f5",
    s2="#e69f00",
    diastole="#f3ecd9",
    unusable="#8b949e",
    series=("#00805e", "#8d99a6", "#c2579a", "#d55e00", "#0072b2", "#b58900"),
)
DARK = Colours(
    window="#1b2027",
    surface="#232a33",
    plot="#12161b",
    border="#363f4b",
    grid="#232a33",
    text="#e4e9ef",
    muted="#9ba8b7",
    disabled="#5d6875",
    accent="#5fb2f5",
    on_accent="#0d1b28",
    selected="#26425c",
    signal="#d5e2ee",
    good="#4ccba0",
    warning="#f0b84a",
    danger="#ff8a6b",
    warning_tint="#463a1c",
    danger_tint="#4f2a22",
    person="#d6a2f7",
    s1="#3d9fe0",
    systole="#24445c",
    s2="#e69f00",
    diastole="#38362e",
    unusable="#6f7a86",
    series=("#3cc79b", "#7d8a99", "#e591c4", "#ff8a4c", "#56b4e9", "#f0e442"),
)


def translucent(colour: str | QColor, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


class Theme(QObject):
    """Follows the system, unless the person has chosen light or dark."""

    changed = Signal()

    def __init__(self, settings: Settings, parent: QObject) -> None:
        super().__init__(parent)
        self._settings = settings
        self.choice = settings.get("theme", "system")
        self.colours = LIGHT
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply)
        self._apply()

    @property
    def dark(self) -> bool:
        return self.colours is DARK

    def choose(self, choice: str) -> None:
        self.choice = choice
        self._settings.set("theme", choice)
        self._apply()

    def icon(self, name: str, colour: str | None = None) -> QIcon:
        """A QtAwesome icon, such as ``mdi6.play``, in the present colours."""
        import qtawesome

        return QIcon(qtawesome.icon(name, color=colour or self.colours.text, color_disabled=self.colours.disabled))

    def style_sheet(self) -> str:
        roles = {role.name: getattr(self.colours, role.name) for role in fields(self.colours)}
        return Template(resource_path("style.qss").read_text(encoding="utf-8")).substitute(roles)

    def _apply(self) -> None:
        system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.colours = {"light": LIGHT, "dark": DARK}.get(self.choice, DARK if system_is_dark else LIGHT)
        QGuiApplication.setPalette(_palette(self.colours))
        self.changed.emit()


def _palette(colours: Colours) -> QPalette:
    palette = QPalette(QColor(colours.surface), QColor(colours.window))
    role = QPalette.ColorRole
    texts = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    for roles, colour in (
        (texts, colours.text),
        ((role.Base, role.Button, role.ToolTipBase), colours.surface),
        ((role.AlternateBase,), colours.window),
        ((role.Highlight, role.Link, role.Accent), colours.accent),
        ((role.HighlightedText,), colours.on_accent),
        ((role.PlaceholderText,), colours.muted),
        ((role.Mid,), colours.border),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(colours.disabled))
    return palette
