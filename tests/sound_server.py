"""A real sound server with a chest to play into and ears to listen at, for tests and benchmarks."""

import os
import subprocess
import threading
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

from tests import sound_relay
from tests.virtual_stethoscope import RATE_HZ, answers, missing, start_playing, start_tapping, virtual_stethoscope


def wait_for(condition, timeout_s=30.0, pause=time.sleep):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        pause(0.005)
    return result


def tone(frequency_hz, seconds, amplitude=0.1, rate_hz=RATE_HZ):
    return (amplitude * np.sin(2 * np.pi * frequency_hz * np.arange(round(seconds * rate_hz)) / rate_hz)).astype("f4")


def brown_noise(seconds, level, rate_hz=RATE_HZ):
    from scipy.signal import lfilter

    noise = lfilter([1], [1, -np.exp(-60 / rate_hz)], np.random.default_rng(0).normal(size=round(seconds * rate_hz)))
    return (level * noise / noise.std()).astype("f4")


def amplitude_at(samples, frequency_hz, rate_hz=RATE_HZ):
    """The median over tenths of a second, which a dropout on a busy machine does not move."""
    size = round(rate_hz / 10)
    frames = samples[: len(samples) // size * size].reshape(-1, size)
    probe = np.hanning(size) * np.exp(-2j * np.pi * frequency_hz * np.arange(size) / rate_hz)
    return float(np.median(np.abs(frames @ probe)) * 4 / size)


def pitch_hz(samples, rate_hz=RATE_HZ):
    return np.argmax(np.abs(np.fft.rfft(samples * np.hanning(len(samples))))) * rate_hz / len(samples)


def sounding(samples, floor=1e-3):
    """Without the silence before and after."""
    loud = np.flatnonzero(np.abs(samples) > floor)
    return samples[loud[0] : loud[-1] + 1] if len(loud) else samples[:0]


def best_match(longer, shorter):
    """Where ``shorter`` lies in ``longer``, and their correlation there."""
    from scipy.signal import correlate

    lag = int(np.argmax(correlate(longer, shorter, "valid")))
    return lag, float(np.corrcoef(longer[lag : lag + len(shorter)], shorter)[0, 1])


class Tap:
    """All that reaches a sink, and when."""

    def __init__(self, process):
        self.process = process
        self._bytes, self._arrivals = bytearray(), []
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        wait_for(lambda: self.frames)

    @property
    def frames(self):
        return len(self._bytes) // 4

    def since(self, frame=0):
        return np.frombuffer(self._bytes[4 * frame : 4 * self.frames], "<f4")

    def take(self, seconds, after_s=0.0, pause=time.sleep):
        """The next ``seconds``, counted in samples, once ``after_s`` have passed."""
        start, count = self.frames + round(after_s * RATE_HZ), round(seconds * RATE_HZ)
        wait_for(lambda: self.frames >= start + count, pause=pause)
        return self.since(start)[:count]

    def time_of(self, frame):
        """By ``perf_counter``. Of the deliveries around a frame, the promptest says most about when it sounded."""
        times, frames = np.array(self._arrivals).T
        near = np.abs(frames - frame) < RATE_HZ / 10
        return float(np.min(times[near] - (frames[near] - frame) / RATE_HZ))

    def _read(self):
        with self.process.stdout as stream, suppress(ConnectionError):
            while chunk := stream.read(65536):
                self._bytes += chunk
                self._arrivals.append((time.perf_counter(), self.frames))


class SoundServer:
    _play, _tap = staticmethod(start_playing), staticmethod(start_tapping)

    def __init__(self, folder):
        self._folder, self._servers, self._clients = Path(folder), ExitStack(), []

    def plug_in(self):
        """Start a server, and point this process and its children at it."""
        os.environ.update(self._servers.enter_context(virtual_stethoscope()))

    def pull_the_cable(self):
        subprocess.run(["pactl", "exit"], capture_output=True)
        wait_for(lambda: not answers(os.environ))

    def play(self, sound):
        """Play a file, or samples at ``RATE_HZ``, into the chest."""
        channels = 0
        if isinstance(sound, np.ndarray):
            channels = sound.shape[1] if sound.ndim > 1 else 1
            samples, sound = sound, self._folder / f"chest-{len(self._clients)}.raw"
            samples.astype("<f4").tofile(sound)
        self._clients.append(self._play(sound, channels))
        return self._clients[-1]

    def tap(self, sink="ears", latency_ms=10):
        self._clients.append(self._tap(sink, latency_ms))
        return Tap(self._clients[-1])

    def close(self):
        for client in self._clients:
            client.kill()
            client.wait()
        self._servers.close()


class RelayedServer(SoundServer):
    """Under Wine: the one server that the whole run was started inside."""

    _play, _tap = staticmethod(sound_relay.start_playing), staticmethod(sound_relay.start_tapping)

    def plug_in(self):
        pass

    def pull_the_cable(self):
        pytest.skip("under Wine all tests share one sound server, so none may stop it")


@contextmanager
def running(folder):
    server = (RelayedServer if sound_relay.is_offered() else SoundServer)(folder)
    with mock.patch.dict(os.environ):
        try:
            server.plug_in()
            yield server
        finally:
            server.close()


def serve(tmp_path_factory, private_home):
    """A test module makes this its fixture with ``server = pytest.fixture(serve)``."""
    if not sound_relay.is_offered() and (lacking := missing()):
        pytest.skip(f"the virtual stethoscope needs {lacking}")
    with running(tmp_path_factory.mktemp("sound")) as server:
        yield server
