"""Opening a PortAudio stream at a rate that the device takes, and noticing when it dies."""

import time
from collections.abc import Callable
from typing import Any

from pcgviewer.audio import faults, portaudio
from pcgviewer.audio.devices import WASAPI, Device
from pcgviewer.model.types import Floats

USUAL_RATES_HZ = (48000, 44100, 32000, 22050, 16000, 11025, 8000, 4000, 96000)
STALLED_AFTER_S = 2.0

_LONGEST_COUNTED_WAIT_S = 0.1
_INVALID_CHANNEL_COUNT, _INVALID_SAMPLE_RATE, _DEVICE_UNAVAILABLE = -9998, -9997, -9985

Callback = Callable[[Floats, int, Any, Any], None]
"""Given frames by channels, the number of frames, PortAudio's times and its status flags."""


class Stream:
    """Opened but not started, so that its owner can size buffers by ``rate_hz`` first."""

    def __init__(self, device: Device, channels: int, latency_s: float, callback: Callback) -> None:
        self.device = device
        self._callback = callback
        self._callbacks = self._callbacks_seen = 0
        self._idle_s = 0.0
        self._checked_at = time.perf_counter()
        with portaudio.library() as sounddevice:
            self._stream = self._open(sounddevice, channels, latency_s)
            portaudio.open_streams.add(self._stream)
        self.rate_hz = round(self._stream.samplerate)
        self.latency_s = float(self._stream.latency)

    def start(self) -> None:
        with portaudio.library() as sounddevice:
            try:
                self._stream.start()
            except sounddevice.PortAudioError as error:
                self.close()
                raise self._explained(error) from error

    def check(self) -> None:
        """The watchdog: call it often. Many drivers report nothing when a device is unplugged, and just fall silent."""
        now = time.perf_counter()
        # Time in which this whole process stood still is not the device's fault.
        self._idle_s += min(now - self._checked_at, _LONGEST_COUNTED_WAIT_S)
        self._checked_at = now
        if self._callbacks != self._callbacks_seen:
            self._callbacks_seen, self._idle_s = self._callbacks, 0.0
        if self._idle_s > STALLED_AFTER_S or not self._stream.active:
            raise faults.unplugged(self.device.name, self.device.direction)

    def close(self) -> None:
        with portaudio.library():
            self._stream.close(ignore_errors=True)
            portaudio.open_streams.discard(self._stream)

    def _open(self, sounddevice: Any, channels: int, latency_s: float) -> Any:
        kind = sounddevice.InputStream if self.device.direction == "input" else sounddevice.OutputStream
        # WASAPI takes only the mixer's own format unless it may convert, and misreports the refusal.
        extra = sounddevice.WasapiSettings(auto_convert=True) if self.device.host_api == WASAPI else None
        for count in dict.fromkeys((channels, self.device.channels)):
            for rate_hz in dict.fromkeys((self.device.rate_hz, *USUAL_RATES_HZ)):
                try:
                    return kind(
                        device=self.device.index,
                        samplerate=rate_hz,
                        channels=count,
                        dtype="float32",
                        latency=latency_s,
                        dither_off=True,
                        extra_settings=extra,
                        callback=self._on_block,
                    )
                except sounddevice.PortAudioError as error:
                    refusal = error
                if _code(refusal) != _INVALID_SAMPLE_RATE:
                    break
            if _code(refusal) != _INVALID_CHANNEL_COUNT:
                break
        raise self._explained(refusal) from refusal

    def _on_block(self, block: Floats, frames: int, times: Any, status: Any) -> None:
        self._callbacks += 1
        self._callback(block, frames, times, status)

    def _explained(self, error: Exception) -> faults.AudioError:
        name, direction = self.device.name, self.device.direction
        if _code(error) == _DEVICE_UNAVAILABLE:
            return faults.busy(name, direction)
        if _code(error) == _INVALID_SAMPLE_RATE:
            return faults.refused_rates(name, direction)
        return faults.cannot_open(name, direction, str(error.args[0]).rpartition(": ")[2])


def _code(error: Exception) -> int | None:
    return int(error.args[1]) if len(error.args) > 1 else None
