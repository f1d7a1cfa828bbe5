"""Faults that the sound server cannot make, from a stand-in for sounddevice."""

import sys
from dataclasses import replace
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest

from pcgviewer.audio import capture, loudspeaker, portaudio, stream
from pcgviewer.audio.capture import Capture
from pcgviewer.audio.devices import Device
from pcgviewer.audio.faults import AudioError
from pcgviewer.audio.growing_wav import read_gaps_s
from pcgviewer.audio.recorder import Recorder


def device(name, host_api="ALSA", channels=1, is_default=False):
    return Device(0, name, host_api, "input", channels, 44100.0, 0.01, is_default)


class PortAudioError(Exception):
    pass


@pytest.fixture
def driver(monkeypatch):
    driver = SimpleNamespace(PortAudioError=PortAudioError, refusal=lambda **_: None, now_s=0.0)

    def open_stream(**options):
        if code := driver.refusal(**options):
            raise PortAudioError("Error opening InputStream: Some words", code)
        driver.callback = options["callback"]
        return Mock(**options, active=True)

    def deliver(samples, after_s, overflow=False):
        driver.now_s += after_s
        driver.callback(np.float32(samples)[:, None], len(samples), None, SimpleNamespace(input_overflow=overflow))

    driver.InputStream, driver.deliver = open_stream, deliver
    monkeypatch.setitem(sys.modules, "sounddevice", driver)
    monkeypatch.setattr(portaudio, "open_streams", set())
    # As on Windows before Python 3.13, monotonic() moves 64 times a second.
    clocks = SimpleNamespace(perf_counter=lambda: driver.now_s, monotonic=lambda: int(64 * driver.now_s) / 64)
    for module in (capture, loudspeaker, stream):
        monkeypatch.setattr(module, "time", clocks)
    return driver


@pytest.mark.parametrize(
    ("code", "advice"),
    [
        (-9985, "is busy. Close the other program"),
        (-9997, "refused every usual sample rate"),
        (-9999, r"\(Some words\). Unplug it"),
    ],
)
def test_each_refusal_says_what_to_do(driver, code, advice):
    driver.refusal = lambda **_: code
    with pytest.raises(AudioError, match=advice):
        Capture(device("Stethoscope"), 0)


def test_a_device_that_takes_one_rate_and_all_its_channels_opens(driver):
    driver.refusal = lambda samplerate, channels, **_: -9998 if channels != 4 else -9997 * (samplerate != 8000)
    assert Capture(device("Stethoscope", channels=4), 0).rate_hz == 8000


def test_the_watchdog_notices_a_stream_that_just_falls_silent(driver):
    watched = Capture(device("Stethoscope"), 0).stream
    driver.deliver(np.ones(441), 0.01)
    watched.check()
    driver.now_s += 600  # the machine slept
    watched.check()
    with pytest.raises(AudioError, match="Check its cable"):
        for _ in range(110):
            driver.now_s += 0.02
            watched.check()


def test_an_overflow_is_counted_keeps_later_beats_in_time_and_is_marked_in_the_file(driver, tmp_path):
    captured = Capture(device("Stethoscope"), 0)
    driver.deliver(np.full(44100, 0.5), 1.0)
    driver.deliver(np.full(4410, 0.25), 0.4, overflow=True)
    saved = Recorder(tmp_path / "a.wav", captured.ring, captured.gaps, 44100, 22050, captured.ring.written).wait()

    assert len(captured.gaps) == 1
    assert saved.duration_s == pytest.approx(0.9)
    assert list(saved.gaps_s) == read_gaps_s(saved.path) == [pytest.approx((0.5, 0.8))]


@pytest.mark.parametrize(("queued_s", "gaps_s"), [(5, []), (3, [pytest.approx((4.0, 6.5), abs=0.1)])])
def test_a_stall_is_a_gap_only_if_its_sound_never_comes(driver, queued_s, gaps_s):
    captured, block = Capture(device("Stethoscope"), 0), np.ones(441)
    for wait_s in [0.01] * 100 + [5.0] + [0.0] * (100 * queued_s - 1) + [0.01] * 200:
        driver.deliver(block, wait_s)
    assert [(start / 44100, stop / 44100) for start, stop in captured.gaps] == gaps_s
    assert captured.ring.written / 44100 == pytest.approx(driver.now_s, abs=0.02)


def test_a_short_loss_is_sized_to_the_frame(driver):
    captured = Capture(device("Stethoscope"), 0)
    driver.deliver(np.ones(441), 0.01)
    driver.deliver(np.ones(441), 0.02, overflow=True)
    assert captured.gaps == [(441, 882)]


def test_the_playhead_moves_with_each_millisecond(driver):
    driver.OutputStream = lambda **options: driver.InputStream(**options)
    speaker = loudspeaker.Loudspeaker(replace(device("Headphones"), direction="output"))
    speaker.ring.append(np.ones(4410, "f4"))
    times = SimpleNamespace(currentTime=7.0, outputBufferDacTime=7.0)
    driver.callback(np.empty((4410, 1), "f4"), 4410, times, SimpleNamespace(output_underflow=False))
    for milliseconds in range(1, 20):
        driver.now_s += 0.001
        assert speaker.heard() == pytest.approx(44.1 * milliseconds)


def test_a_device_with_a_slow_clock_has_no_gaps(driver):
    captured = Capture(device("Stethoscope"), 0)
    for _ in range(3000):
        driver.deliver(np.ones(4410), 0.1005)
    assert not captured.gaps


def test_values_that_are_not_numbers_never_reach_the_filters(driver):
    captured = Capture(device("Stethoscope"), 0)
    driver.deliver([np.nan, np.inf, 0.5], 0.01)
    assert captured.ring.read(0, 3).tolist() == [0, 1, 0.5]


def test_a_wasapi_input_holds_enough_to_outlast_a_stall(driver):
    driver.WasapiSettings = dict
    assert Capture(device("Stethoscope", "Windows WASAPI"), 0).stream.latency_s > 0.1


def test_wasapi_may_convert_the_format(driver):
    asked = []
    driver.WasapiSettings, driver.refusal = dict, lambda extra_settings, **_: asked.append(extra_settings)
    Capture(device("Stethoscope", "Windows WASAPI"), 0)
    Capture(device("Stethoscope", "Core Audio"), 0)
    assert asked == [{"auto_convert": True}, None]
