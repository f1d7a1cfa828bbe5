"""The other channels of a file: one may be declared the ECG, and any can be shown under the waveform."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QMenu

from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.drawing.bands import draw_tint
from pcgviewer.gui.drawing.canvas import Canvas
from pcgviewer.gui.features.ecg.lane import fit_scale
from pcgviewer.gui.widgets.lane import Lane
from pcgviewer.model.r_peaks import RPeaks
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.types import Progress

MAX_CHANNELS_SHOWN = 4
MAX_CHANNELS_LISTED = 32
OFFER, READING_ECG, DECLARING = "ecg offer", "ecg channel", "ecg declaration"


class EcgChannel:
    """The review says which channel is the ECG, and the recording is kept in line with that."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._document = workspace, workspace.document
        self._held: int | None = None
        self._files_own: Trace | None = None
        self._lead: Trace | None = None
        self._offered = False
        self.menu = workspace.actions.menu("Analysis", "ECG channel", 20)
        self.menu.aboutToShow.connect(self._fill_menu)
        self._document.opened.connect(self._begin)
        self._document.review_changed.connect(self._follow)

    @property
    def declared(self) -> int | None:
        review = self._document.review
        return review.r_peaks.channel if review and review.r_peaks else None

    def declare(self, channel: int | None) -> None:
        """With ``None``, the file's own ECG is used if it has one. Corrections to the former R peaks go."""
        self._workspace.banner.dismiss(OFFER)
        if not (recording := self._document.recording) or channel == self.declared:
            return
        words = "Use no channel as the ECG" if channel is None else f"Use channel {channel + 1} as the ECG"
        work = partial(_r_peaks_in, replace(recording, ecg=self._files_own), channel)
        done = partial(self._workspace.analyst.use_r_peaks, words)
        self._workspace.tasks.start(DECLARING, work, done, label="Reading the ECG")

    def _begin(self) -> None:
        recording = self._document.recording
        self._offered = False
        # Another reviewer's work can open on the recording that is already held.
        if not (recording and recording.ecg and recording.ecg is self._lead):
            self._held, self._files_own, self._lead = None, recording.ecg if recording else None, None
        self.menu.menuAction().setEnabled(recording is not None and recording.channel_count > 1)

    def _follow(self) -> None:
        recording, tasks, channel = self._document.recording, self._workspace.tasks, self.declared
        if not recording or not self._document.review:
            return
        if channel != self._held:
            self._held = channel
            tasks.cancel(READING_ECG)
            if channel is None:
                self._hold(self._files_own)
            else:
                tasks.start(READING_ECG, partial(_ecg_in, recording, channel), self._hold, label="Reading the ECG")
        if not self._offered and recording.channel_count > 1 and not self._document.review.r_peaks:
            self._offered = True
            tasks.start(OFFER, partial(_obvious_channel, recording), self._offer, failed=lambda fault: None)

    def _hold(self, ecg: Trace | None) -> None:
        if recording := self._document.recording:
            self._lead = None if ecg is self._files_own else ecg
            self._document.replace_recording(replace(recording, ecg=ecg))

    def _offer(self, channel: int | None) -> None:
        if channel is not None and self.declared is None and self._document.editable:
            text = f"Channel {channel + 1} looks like an ECG. Its R peaks would settle which sound is S1."
            buttons = {"Use it as the ECG": partial(self.declare, channel)}
            self._workspace.banner.post(text, key=OFFER, buttons=buttons)

    def _fill_menu(self) -> None:
        self.menu.clear()
        for channel in (None, *_other_channels(self._document.recording)):
            words = f"Channel {channel + 1}" if channel is not None else "As in the file" if self._files_own else "None"
            _add_switch(self.menu, words, channel == self.declared, partial(self.declare, channel))
        for action in self.menu.actions():
            action.setEnabled(self._workspace.editing())


class OtherChannels:
    """The choice lasts from one recording to the next, since a folder's files are mostly alike."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._document = workspace, workspace.document
        self._wanted: list[int] = []
        self._traces: dict[int, Trace] = {}
        self.lanes: dict[int, Lane] = {}
        self.menu = workspace.actions.menu("View", "Other channels", 40)
        self.menu.aboutToShow.connect(self._fill_menu)
        self._document.opened.connect(self._traces.clear)
        self._document.recording_changed.connect(self._follow)

    def toggle(self, channel: int) -> None:
        others = [each for each in self._wanted if each != channel]
        self._wanted = others if channel in self._wanted else [*others, channel][-MAX_CHANNELS_SHOWN:]
        self._follow()

    def _follow(self) -> None:
        recording = self._document.recording
        self.menu.menuAction().setEnabled(bool(_other_channels(recording)))
        shown = [channel for channel in _other_channels(recording) if channel in self._wanted]
        for channel in self._traces.keys() - shown:
            del self._traces[channel]
        for channel, lane in self.lanes.items():
            lane.setVisible(channel in self._traces)
        if recording and (unread := [channel for channel in shown if channel not in self._traces]):
            work = partial(_read_channel, recording, unread[0])
            self._workspace.tasks.start(
                "other channel", work, partial(self._show, unread[0]), label="Reading a channel"
            )

    def _show(self, channel: int, trace: Trace) -> None:
        if channel not in self.lanes:
            tip = "Another channel of this file, on the same time axis. It has no part in the verdict."
            self.lanes[channel] = self._workspace.timeline.add_lane(f"Channel {channel + 1}", tip, 35, stretch=2)
            self.lanes[channel].add_layer(partial(self._draw, channel), 20)
        self._traces[channel] = trace
        fit_scale(self.lanes[channel], trace, 0.05)
        self._follow()

    def _draw(self, channel: int, canvas: Canvas) -> None:
        if segmentation := self._document.segmentation:
            draw_tint(canvas, segmentation)
        if trace := self._traces.get(channel):
            canvas.trace(trace, canvas.colours.signal)

    def _fill_menu(self) -> None:
        self.menu.clear()
        for channel in _other_channels(self._document.recording):
            _add_switch(self.menu, f"Channel {channel + 1}", channel in self._wanted, partial(self.toggle, channel))


def _other_channels(recording: Recording | None) -> list[int]:
    count = min(recording.channel_count, MAX_CHANNELS_LISTED) if recording else 0
    return [channel for channel in range(count) if recording and channel != recording.channel]


def _add_switch(menu: QMenu, words: str, checked: bool, run: Callable[[], object]) -> None:
    action = menu.addAction(words)
    action.setCheckable(True)
    action.setChecked(checked)
    action.triggered.connect(lambda: run())


# What follows runs on worker threads, which also bear the cost of the imports.


def _read_channel(recording: Recording, channel: int, progress: Progress) -> Trace:
    from pcgviewer.io.signals.ecg_channel import read_channel

    return read_channel(recording, channel, progress)


def _ecg_in(recording: Recording, channel: int, progress: Progress) -> Trace | None:
    from pcgviewer.io.signals.ecg_channel import read_lead

    return read_lead(recording, channel, progress)


def _r_peaks_in(recording: Recording, channel: int | None, progress: Progress) -> RPeaks | None:
    from pcgviewer.ecg.pairing import paired_r_peaks

    ecg = recording.ecg if channel is None else _ecg_in(recording, channel, progress)
    return replace(paired_r_peaks(recording, ecg), channel=channel) if ecg else RPeaks()


def _obvious_channel(recording: Recording, progress: Progress) -> int | None:
    from pcgviewer.io.signals.ecg_channel import obvious_ecg_channel

    return obvious_ecg_channel(recording)
