"""The actions and the toolbar controls for playing, and for shaping what is heard."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QSlider, QToolButton, QWidget

from pcgviewer.audio.settings import BANDS_HZ, MAINS_HZ, MAX_GAIN_DB, MIN_GAIN_DB, SMALL_SPEAKER_SHIFT_HZ
from pcgviewer.gui.core.navigator import PageAction, Role
from pcgviewer.gui.core.services import TraceFilter
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.listen.playback import Playback, cycle_at, segment_at
from pcgviewer.gui.features.listen.preferences import Preferences
from pcgviewer.gui.widgets.controls import described, label, set_enabled
from pcgviewer.model.segmentation import State

SPEEDS = (0.25, 0.35, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0)
GAIN_STEP_DB = 3
TOOLBAR_PLACE = 20

_SPEED, _FILTER = "Speed", "Filter"
_PART = "Play the chosen part"
_TRACE_TOO = "listen/filter_trace"
_BAND_USES = {"bell": "S3, S4 and rumbles", "diaphragm": "murmurs, clicks and splits", "wide": "everything"}


class PlaybackControls:
    def __init__(self, workspace: Workspace, playback: Playback, preferences: Preferences) -> None:
        self._workspace, self._playback, self._preferences = workspace, playback, preferences
        self._add = partial(workspace.actions.add, menu="Listen")
        self._add_transport()
        self._add_speeds()
        self._add_filters()
        self._add_phases()
        self._add_gain()
        self.speed_button = self._menu_button(_SPEED, "Speed of playback. The pitch is kept.")
        self.filter_button = self._menu_button(
            _FILTER, "Shape what you hear. The recording and its analysis stay as they are."
        )
        self.gain_slider, self._gain_text = self._gain_control()
        playback.changed.connect(self._show)
        preferences.sound_changed.connect(self._show)
        workspace.panes.page_changed.connect(self._show)
        self._show()

    def _add_transport(self) -> None:
        playback, viewing = self._playback, self._workspace.viewing

        def segmented() -> bool:
            return viewing() and self._workspace.document.review is not None

        add = partial(self._add, group=10)
        tip = "Play the selection, from the cursor, or each site in turn; or pause. Live, it freezes the trace"
        navigator = self._workspace.navigator
        navigator.own(
            self._workspace.panes.review_page,
            Role.PLAY,
            PageAction(playback.play_or_pause, viewing, lambda: "Play or pause"),
        )
        shared = navigator.shared(Role.PLAY, "Play or pause")
        add(
            "listen.play",
            "Play or pause",
            shared.run,
            tip=tip,
            keys="Space",
            icon="mdi6.play",
            toolbar=TOOLBAR_PLACE,
            enabled=shared.enabled,
            label=shared.text,
        )
        cycle = PageAction(partial(playback.play_part, cycle_at), segmented, lambda: "Play the cycle")
        navigator.own(self._workspace.panes.review_page, Role.PLAY_PART, cycle)
        part, tip = (
            navigator.shared(Role.PLAY_PART, _PART),
            "Play the cycle at the cursor, the chosen site, or the frozen trace",
        )
        add("listen.play_part", _PART, part.run, tip=tip, keys="Shift+Space", enabled=part.enabled, label=part.text)
        run, tip = partial(playback.play_part, segment_at), "Play the segment at the cursor"
        add("listen.play_segment", "Play the segment", run, tip=tip, keys="Ctrl+Shift+Space", enabled=segmented)
        add(
            "listen.loop",
            "Loop",
            lambda: playback.set_looping(not playback.looping),
            tip="Repeat what is played",
            keys="L",
            icon="mdi6.repeat",
            toolbar=TOOLBAR_PLACE,
            enabled=self._can_play_back,
            checked=lambda: playback.looping,
        )
        add(
            "listen.follow",
            "Follow the playhead",
            lambda: playback.set_follows(not playback.follows),
            tip="Turn the page when the playhead leaves the view",
            checked=lambda: playback.follows,
        )

    def _can_play_back(self) -> bool:
        return self._workspace.navigator.in_visit_view() or self._workspace.viewing()

    def _add_speeds(self) -> None:
        for speed in SPEEDS:
            self._add(
                f"listen.speed_{speed:g}",
                f"{speed:g}×",
                partial(self._playback.set_speed, speed),
                tip=f"Play at {speed:g} times the speed, with the pitch kept",
                submenu=_SPEED,
                enabled=self._can_play_back,
                group=20,
                one_of=_SPEED,
                checked=partial(lambda speed: self._playback.speed == speed, speed),
            )
        for name, step, key in (("slower", -1, "["), ("faster", 1, "]")):
            self._add(
                f"listen.{name}",
                name.capitalize(),
                partial(self._step_speed, step),
                tip=f"Play {name}, with the pitch kept",
                submenu=_SPEED,
                enabled=self._can_play_back,
                group=21,
                keys=key,
            )

    def _add_filters(self) -> None:
        for band, (low_hz, high_hz) in BANDS_HZ.items():
            tip = f"Hear {low_hz:g} to {high_hz:g} Hz: {_BAND_USES[band]}"
            self._add_setting(band, band.capitalize(), tip, 20, "band", band, off=band)
        for mains_hz in MAINS_HZ:
            tip = f"Take out hum at {mains_hz} Hz and its first two overtones"
            self._add_setting(
                f"notch_{mains_hz}", f"{mains_hz} Hz mains notch", tip, 21, "mains_hz", mains_hz, off=None
            )
        tip = f"Move the sound up by {SMALL_SPEAKER_SHIFT_HZ:g} Hz, to where a laptop can play it"
        self._add_setting("small_speaker", "Small speaker", tip, 22, "small_speaker", True, off=False)
        self._add(
            "listen.filter_trace",
            "Filter the trace too",
            self._toggle_trace_filter,
            tip="Draw the waveform through the bell or the diaphragm that you hear it through",
            submenu=_FILTER,
            group=24,
            checked=lambda: self._workspace.settings.get(_TRACE_TOO, False),
        )

    def _toggle_trace_filter(self) -> None:
        self._workspace.settings.set(_TRACE_TOO, not self._workspace.settings.get(_TRACE_TOO, False))
        self._show()

    def _add_setting(self, name: str, text: str, tip: str, group: int, field: str, on: object, off: object) -> None:
        def is_on() -> bool:
            return bool(getattr(self._preferences.listening, field) == on)

        def switch() -> None:
            self._preferences.adjust(**{field: off if is_on() else on})

        self._add(f"listen.{name}", text, switch, tip=tip, submenu=_FILTER, group=group, checked=is_on)

    def _add_phases(self) -> None:
        playback = self._playback
        for state in (State.SYSTOLE, State.DIASTOLE):
            self._add(
                f"listen.only_{state.label}",
                f"Only {state.label}",
                partial(lambda state: playback.hear_only(None if playback.only is state else state), state),
                tip=f"In playback, silence everything but {state.label}",
                submenu=_FILTER,
                group=23,
                enabled=self._workspace.viewing,
                checked=partial(lambda state: playback.only is state, state),
            )

    def _add_gain(self) -> None:
        for name, step_db, key in (("louder", GAIN_STEP_DB, "Ctrl+Up"), ("softer", -GAIN_STEP_DB, "Ctrl+Down")):
            self._add(
                f"listen.{name}",
                name.capitalize(),
                partial(self._step_gain, step_db),
                tip=f"Make what you hear {GAIN_STEP_DB} dB {name}",
                group=25,
                keys=key,
            )

    def _step_speed(self, step: int) -> None:
        self._playback.set_speed(SPEEDS[min(max(SPEEDS.index(self._playback.speed) + step, 0), len(SPEEDS) - 1)])

    def _step_gain(self, step_db: float) -> None:
        self._preferences.adjust(gain_db=self._preferences.listening.gain_db + step_db)

    def _menu_button(self, submenu: str, tip: str) -> QToolButton:
        button = described(QToolButton(), submenu, tip)
        button.setMenu(self._workspace.actions.menu("Listen", submenu))
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setStyleSheet("QToolButton::menu-indicator { image: none; }")
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._workspace.actions.add_widget(button, TOOLBAR_PLACE)
        return button

    def _gain_control(self) -> tuple[QSlider, Callable[[str], None]]:
        slider = described(QSlider(Qt.Orientation.Horizontal), "Gain", "How loud playback and the monitor are")
        slider.setRange(MIN_GAIN_DB, MAX_GAIN_DB)
        slider.setPageStep(GAIN_STEP_DB)
        slider.setFixedWidth(84)
        slider.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        slider.valueChanged.connect(lambda gain_db: self._preferences.adjust(gain_db=gain_db))
        text = label(role="muted")
        text.setMinimumWidth(text.fontMetrics().horizontalAdvance("+00 dB"))
        holder = QWidget()
        row = QHBoxLayout(holder)
        row.setContentsMargins(4, 0, 0, 0)
        row.addWidget(slider)
        row.addWidget(text)
        holder.setFixedWidth(row.sizeHint().width())
        self._workspace.actions.add_widget(holder, TOOLBAR_PLACE)
        return slider, text.setText

    def _show(self) -> None:
        """Every setting that colours the sound is named on the toolbar, so that none is left on unnoticed."""
        playback, listening, actions = self._playback, self._preferences.listening, self._workspace.actions
        viewing = self._workspace.viewing()
        words = [
            listening.band.capitalize(),
            f"{listening.mains_hz} Hz notch" if listening.mains_hz else "",
            "small speaker" if listening.small_speaker else "",
            f"only {playback.only.label}" if playback.only and viewing else "",
        ]
        drawn = listening.band != "wide" and self._workspace.settings.get(_TRACE_TOO, False)
        self._workspace.sound.filter_trace(TraceFilter(words[0], BANDS_HZ[listening.band]) if drawn else None)
        self.filter_button.setText(", ".join(filter(None, words)) + " ▾")
        self.speed_button.setText(f"{playback.speed:g}× ▾")
        set_enabled(self.speed_button, "" if self._can_play_back() else "Go to a recording or a patient first.")
        self.gain_slider.blockSignals(True)
        self.gain_slider.setValue(round(listening.gain_db))
        self.gain_slider.blockSignals(False)
        self._gain_text(f"{listening.gain_db:+.0f} dB".replace("-", "−") if listening.gain_db else "0 dB")
        actions.toolbar.set_icon(actions["listen.play"], "mdi6.pause" if playback.playing else "mdi6.play")
        actions.refresh()
