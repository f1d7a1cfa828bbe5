"""The process that owns the stethoscope.

A Python audio callback waits for the interpreter, so in the window's process every slow repaint would be a dropout.
Here nothing else runs. A driver that hangs or crashes on a pulled cable also takes only this process with it.
"""

import gc
import os
import sys
import time
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING

import numpy as np
import soxr

from pcgviewer.audio import messages
from pcgviewer.audio.capture import Capture
from pcgviewer.audio.devices import choose_device, list_devices
from pcgviewer.audio.faults import AudioError
from pcgviewer.audio.recorder import Recorder

if TYPE_CHECKING:
    from pcgviewer.audio.monitor import Monitor

FEED_EVERY_S = 0.02
_SWITCH_INTERVAL_S = 0.0005


def serve(connection: Connection, source: messages.Source, with_monitor: bool) -> None:
    """The whole life of the process."""
    if not os.environ.get("PCGVIEWER_DEBUG"):
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)  # ALSA prints its own assertions beside each fault
    if with_monitor:
        import_module("pcgviewer.audio.monitor")  # too slow to load once the input runs
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    try:
        capture = Capture(choose_device(list_devices(), "input", source.device), source.channel)
    except AudioError as error:
        connection.send(messages.InputFailed(str(error)))
        return
    gc.freeze()
    _Server(connection, capture).run()
    connection.close()
    os._exit(0)  # PortAudio's own shutdown can hang on a device that is gone


class _Server:
    def __init__(self, connection: Connection, capture: Capture) -> None:
        self._connection, self._capture = connection, capture
        self._resampler = soxr.ResampleStream(capture.rate_hz, messages.FEED_RATE_HZ, 1, quality="LQ")
        self._fed = self._gaps_fed = 0
        self._input_fault = ""
        self._recorders: list[Recorder] = []
        self._held = capture.ring.snapshot(0, 0)
        self._monitor: Monitor | None = None
        self._monitor_output = ""

    def run(self) -> None:
        fault = "The program ended."
        with suppress(EOFError, OSError):
            device = self._capture.stream.device
            self._connection.send(messages.Opened(device.label, device.channels, self._capture.rate_hz))
            while self._step():
                pass
            fault = ""
        for recorder in self._recorders:
            recorder.stop(fault)
        for saved in [recorder.wait() for recorder in self._recorders]:
            with suppress(OSError):
                self._connection.send(saved)
        self._mute()

    def _step(self) -> bool:
        if self._connection.poll(FEED_EVERY_S):
            command = self._connection.recv()
            if isinstance(command, messages.Close):
                return False
            self._obey(command)
        self._feed()
        self._watch()
        for recorder in [recorder for recorder in self._recorders if recorder.done]:
            self._recorders.remove(recorder)
            self._connection.send(recorder.wait())
        return True

    def _obey(self, command: messages.Command) -> None:
        capture = self._capture
        match command:
            case messages.Hear():
                self._hear(command)
            case messages.Hold(start_s, end_s):
                self._held = capture.ring.snapshot(round(start_s * capture.rate_hz), round(end_s * capture.rate_hz))
            case messages.Record(path, start_s, length_s, held):
                start = round(start_s * capture.rate_hz)
                stop = None if length_s is None else start + round(length_s * capture.rate_hz)
                ring, stop = (self._held, min(stop or 0, self._held.written)) if held else (capture.ring, stop)
                self._recorders.append(Recorder(path, ring, capture.gaps, capture.rate_hz, start, stop))
                if self._input_fault:
                    self._recorders[-1].stop(self._input_fault)
            case messages.StopRecording(path):
                for recorder in self._recorders:
                    if recorder.path == path:
                        recorder.stop()

    def _feed(self) -> None:
        capture, rate_hz = self._capture, self._capture.rate_hz
        stop = min(capture.ring.written, self._fed + rate_hz)
        if stop == self._fed:
            return
        samples, gaps = capture.ring.read(self._fed, stop), capture.gaps[self._gaps_fed :]
        self._fed, self._gaps_fed = stop, self._gaps_fed + len(gaps)
        gaps_s = tuple((gap.start / rate_hz, gap.stop / rate_hz) for gap in gaps)
        peak = float(np.abs(samples).max())
        resampled = self._resampler.resample_chunk(samples)
        self._connection.send(messages.Feed(resampled, stop / rate_hz, peak, gaps_s, capture.channel_with_sound))

    def _watch(self) -> None:
        """After the input dies the process stays, because its last half minute can still be kept."""
        if self._input_fault:
            return
        try:
            self._capture.stream.check()
        except AudioError as error:
            self._input_fault = str(error)
            for recorder in self._recorders:
                recorder.stop(self._input_fault)
            self._connection.send(messages.InputFailed(self._input_fault))
            if self._monitor:
                self._monitor.fade_out()
            return
        try:
            if self._monitor:
                self._monitor.stream.check()
        except AudioError as error:
            self._connection.send(messages.MonitorFailed(str(error)))
            self._mute()

    def _hear(self, command: messages.Hear) -> None:
        from pcgviewer.audio.monitor import Monitor

        if command.listening is None or command.output != self._monitor_output:
            self._mute()
        if command.listening is None or self._input_fault:
            return
        if self._monitor:
            self._monitor.configure(command.listening)
            return
        try:
            # No falling back to the default here: that is often a loudspeaker, which would howl.
            device = choose_device(list_devices(), "output", command.output)
            self._monitor = Monitor(self._capture.ring, self._capture.rate_hz, device, command.listening)
            self._monitor_output = command.output
        except AudioError as error:
            self._connection.send(messages.MonitorFailed(str(error)))

    def _mute(self) -> None:
        monitor, self._monitor = self._monitor, None
        if monitor:
            time.sleep(monitor.fade_out())
            monitor.stream.close()
