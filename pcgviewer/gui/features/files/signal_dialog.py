"""A preview of each signal in a file, to choose the heart sound, give the rate, or say which site each is of."""

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QDialogButtonBox, QHeaderView, QLineEdit, QTreeWidget, QTreeWidgetItem, QWidget

from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.drawing.theme import Theme
from pcgviewer.gui.widgets.controls import described, label, set_enabled
from pcgviewer.gui.widgets.dialogs import Choice, Form
from pcgviewer.model.recording import SITE_NAMES, Channel, Site, Trace
from pcgviewer.wording.plain import clock

PREVIEW_S = 4.0
# While the rate is not known, a preview is as long as it would be at this one.
_LIKELY_RATE_HZ = 4000.0
_MAX_PREVIEWS = 200
_ROW_PX, _ROWS_SHOWN = 44, 8
_NAME, _PREVIEW, _LENGTH, _SITE = range(4)
_SITES: dict[str, Site | None] = {"Leave out": None, **{name: site for site, name in SITE_NAMES.items()}}


class SignalDialog(Form):
    """With no ``chosen`` channel, the first row leaves the choice to the program."""

    def __init__(
        self,
        parent: QWidget,
        theme: Theme,
        title: str,
        sentence: str,
        channels: Sequence[Channel],
        chosen: int | None,
        *,
        ask_rate: bool,
    ) -> None:
        super().__init__(parent, title, sentence, "Open")
        self._theme, self._channels, self.asks_rate = theme, channels, ask_rate
        self._previews: list[_Preview] = []
        self.site_boxes: dict[int, Choice[Site | None]] = {}
        self.list = described(QTreeWidget(), "Signals", "The signal to review as the heart sound")
        self.rate = described(QLineEdit(), "Sample rate", "Samples a second, as the recording device was set")
        self.visit_button = self._buttons.addButton("Open as one visit", QDialogButtonBox.ButtonRole.ActionRole)
        tip = "Save each signal that has a site as a WAV file beside this one, and review those together"
        described(self.visit_button, "Open as one visit", tip).setAutoDefault(False)
        self.visit_button.setVisible(len(channels) > 1)
        self._rows: dict[QTreeWidgetItem, Channel] = {}
        if channels:
            self._fill(chosen)
        if ask_rate:
            self.rate.setPlaceholderText("Such as 4000")
            self.rows.addRow(label("Sample rate in Hz"), self.rate)
        self.rate.textChanged.connect(self._follow)
        self.list.currentItemChanged.connect(self._follow)
        self._follow()

    @property
    def channel(self) -> int | None:
        return next((each.index for row, each in self._rows.items() if row is self.list.currentItem()), None)

    @property
    def rate_hz(self) -> float | None:
        from pcgviewer.io.signals.held_sound import MAX_RATE_HZ, MIN_RATE_HZ

        try:
            value = float(self.rate.text().lower().removesuffix("hz").replace(" ", "").replace(",", "."))
        except ValueError:
            return None
        return value if MIN_RATE_HZ <= value <= MAX_RATE_HZ else None

    @property
    def sites(self) -> dict[int, Site]:
        return {index: site for index, box in self.site_boxes.items() if (site := box.value)}

    def ask_or_split(self, then: Callable[[], object], split: Callable[[], object] = lambda: None) -> None:
        self.visit_button.clicked.connect(lambda: split())
        self.visit_button.clicked.connect(self.reject)
        self.ask(then)
        self.rate.selectAll()
        (self.rate if self.asks_rate else self.list).setFocus()

    def _fill(self, chosen: int | None) -> None:
        several = len(self._channels) > 1
        self.list.setHeaderLabels(["Signal", f"First {PREVIEW_S:g} s", "Length", "Site"][: 4 if several else 3])
        self.list.setRootIsDecorated(False)
        self.list.header().setStretchLastSection(False)
        self.list.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.list.header().setSectionResizeMode(_PREVIEW, QHeaderView.ResizeMode.Stretch)
        if chosen is None and several:
            automatic = QTreeWidgetItem(self.list, ["Whichever sounds most like a heart"])
            automatic.setFirstColumnSpanned(True)
        for channel in self._channels:
            row = QTreeWidgetItem(self.list, [f"{channel.index + 1}  {channel.name}".strip()])
            self._rows[row] = channel
            if len(self._previews) < _MAX_PREVIEWS:
                self._previews.append(_Preview(self._theme, channel))
                self.list.setItemWidget(row, _PREVIEW, self._previews[-1])
                if several:
                    box = self.site_boxes[channel.index] = Choice("Site", "Where this one was heard", _SITES)
                    box.setCurrentIndex(list(_SITES.values()).index(channel.site))
                    box.currentIndexChanged.connect(self._follow)
                    self.list.setItemWidget(row, _SITE, box)
                    row.setSizeHint(_SITE, box.sizeHint() + QSize(16, 0))
        first = self.list.topLevelItem(0)
        if current := next((row for row, channel in self._rows.items() if channel.index == chosen), first):
            self.list.setCurrentItem(current)
        self.list.setMinimumSize(760, _ROW_PX * min(len(self._channels), _ROWS_SHOWN) + (64 if several else 36))
        self.add_widget(self.list)

    def _follow(self) -> None:
        for row, channel in self._rows.items():
            rate_hz = channel.rate_hz or self.rate_hz
            length = clock(channel.sample_count / rate_hz, 1) if rate_hz else f"{channel.sample_count:,} samples"
            row.setText(_LENGTH, f"{length} at {rate_hz:.10g} Hz" if rate_hz else length)
        for preview in self._previews:
            preview.show_at(self.rate_hz)
        self.list.headerItem().setText(
            _PREVIEW, f"First {PREVIEW_S:g} s" if self.rate_hz or not self.asks_rate else "Start"
        )

        def why_not(wanted: Sequence[Channel]) -> str:
            known = self.rate_hz or not self.asks_rate or (wanted and all(each.rate_hz for each in wanted))
            return "" if known else "Give the sample rate, of 250 Hz or more."

        set_enabled(self.accept_button, why_not([each for each in self._channels if each.index == self.channel]))
        placed = [each for each in self._channels if each.index in self.sites]
        set_enabled(self.visit_button, why_not(placed) if len(placed) > 1 else "Give two or more signals their sites.")


class _Preview(QWidget):
    def __init__(self, theme: Theme, channel: Channel) -> None:
        super().__init__()
        self._theme, self._channel, self._rate_hz = theme, channel, _LIKELY_RATE_HZ
        self.setFixedHeight(_ROW_PX)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)

    def show_at(self, given_hz: float | None) -> None:
        self._rate_hz = self._channel.rate_hz or given_hz or _LIKELY_RATE_HZ
        self.update()

    @np.errstate(all="ignore")
    def paintEvent(self, event: QPaintEvent) -> None:
        values = self._channel.start[: round(PREVIEW_S * self._rate_hz)].astype(float)
        known = np.isfinite(values)
        with QPainter(self) as painter:
            box = QRectF(self.rect()).adjusted(2, 2, -2, -2)
            painter.fillRect(box, QColor(self._theme.colours.plot))
            if not known.any():
                return
            values = np.where(known, values - np.median(values[known]), 0)
            reach = float(np.percentile(np.abs(values), 99.9)) or 1.0
            trace = Trace(np.nan_to_num(values / reach).clip(-1, 1).astype(np.float32), self._rate_hz)
            canvas = Canvas(painter, box, 0, PREVIEW_S, -1.1, 1.1, self._theme.colours)
            canvas.trace(trace, canvas.colours.signal)
