"""The live input and the monitor, through the sound server."""

import ctypes
import os
import time
from contextlib import ExitStack, closing

import numpy as np
import pytest
import soundfile

from pcgviewer.audio.messages import InputFailed, MonitorFailed, Source
from pcgviewer.audio.recorder import Saved
from pcgviewer.audio.recovery import interrupted_recordings
from pcgviewer.audio.settings import MONITOR_CEILING, Listening
from pcgviewer.audio.stethoscope import Stethoscope
from pcgviewer.dsp.resample import resample
from tests.sound_server import RATE_HZ, amplitude_at, best_match, serve, tone, wait_for

pytestmark = pytest.mark.realtime
server = pytest.fixture(serve)


@pytest.fixture
def listen(server):
    with ExitStack() as stack:

        def listen(channel=0, with_monitor=False):
            stethoscope = stack.enter_context(closing(Stethoscope(Source("", channel), with_monitor=with_monitor)))
            wait_for(lambda: stethoscope.captured_s)
            return stethoscope

        yield listen


def next_event(stethoscope, kind):
    while not isinstance(event := stethoscope.events.get(timeout=30), kind):
        pass
    return event


def test_the_monitor_starts_muted_fades_in_filters_and_limits_a_knock(server, listen):
    stethoscope, ears = listen(with_monitor=True), server.tap()
    server.play(tone(80, 20) + tone(600, 20))
    wait_for(lambda: stethoscope.peak > 0.1)
    assert not ears.take(0.3).any()

    first = ears.frames
    stethoscope.hear(Listening("bell"))
    wait_for(lambda: ears.since(first).any())
    bell = ears.take(2.0, after_s=1.1)  # long enough for the median to outlast a stall of the machine
    opening = np.trim_zeros(ears.since(first), "f")
    assert np.abs(opening[: RATE_HZ // 10]).max() < 0.01
    assert amplitude_at(bell, 80) == pytest.approx(0.1, rel=0.15)
    assert amplitude_at(bell, 600) < 0.003

    stethoscope.hear(Listening("diaphragm"))
    diaphragm = ears.take(0.5, after_s=0.3)
    assert amplitude_at(diaphragm, 80) < 0.05 < amplitude_at(diaphragm, 600)

    stethoscope.hear(Listening(gain_db=12))
    first = ears.frames + len(ears.take(0.2))
    server.play(np.r_[np.zeros(4800), np.sign(tone(70, 0.1)), np.zeros(4800)])
    wait_for(lambda: stethoscope.clipping)
    ears.take(0.3)
    # The server's own resampling may add a little.
    assert 0.4 < np.abs(ears.since(first)).max() < MONITOR_CEILING * 1.05

    stethoscope.hear(None)
    assert not ears.take(0.2, after_s=0.4).any()

    stethoscope.hear(Listening(), "Headphones that are gone, ALSA")
    assert "was not found" in next_event(stethoscope, MonitorFailed).text
    assert stethoscope.live and not ears.take(0.2).any()


def test_a_frozen_program_loses_no_input_and_the_file_is_unfiltered(server, listen, tmp_path):
    source = resample(np.random.default_rng(0).normal(0, 0.1, 16000), 8000, RATE_HZ)
    stethoscope = listen(with_monitor=True)
    stethoscope.hear(Listening("bell", 50, 20, True))
    stethoscope.record(tmp_path / "take.wav")
    playing = server.play(source)
    # This holds the interpreter, as a stuck window would.
    ctypes.PyDLL("kernel32").Sleep(1500) if os.name == "nt" else ctypes.PyDLL(None).usleep(1_500_000)
    playing.wait()
    time.sleep(0.2)
    stethoscope.stop_recording(tmp_path / "take.wav")

    saved = next_event(stethoscope, Saved)
    samples, rate_hz = soundfile.read(saved.path)
    assert (saved.fault, saved.gaps_s, saved.duration_s) == ("", (), len(samples) / rate_hz)
    assert best_match(resample(samples, rate_hz, RATE_HZ), source)[1] > 0.99
    assert samples.max() == pytest.approx(source.max(), rel=0.05)
    assert not interrupted_recordings()


def test_a_silent_channel_points_to_the_one_with_sound(server, listen):
    server.play(np.column_stack((np.zeros(10 * RATE_HZ), tone(100, 10))))
    left, right = listen(channel=0), listen(channel=1)
    assert "channel 2 has sound" in wait_for(lambda: left.zeros_advice)
    assert right.peak == pytest.approx(0.1, rel=0.05) and not right.zeros_advice


def test_after_a_pulled_cable_the_recording_is_whole_and_the_last_seconds_can_be_kept(server, listen, tmp_path):
    server.play(tone(100, 10))
    stethoscope = listen()
    wait_for(lambda: stethoscope.captured_s > 0.5)
    stethoscope.record(tmp_path / "take.wav")
    wait_for(lambda: stethoscope.captured_s > 1.5)
    assert not interrupted_recordings()
    server.pull_the_cable()

    assert "Check its cable" in next_event(stethoscope, InputFailed).text
    assert next_event(stethoscope, Saved).duration_s == soundfile.info(tmp_path / "take.wav").duration > 0.8
    assert [each.path.name for each in interrupted_recordings()] == ["take.wav"]

    stethoscope.keep(tmp_path / "kept.wav", (0.0, 99.0))
    kept = next_event(stethoscope, Saved)
    assert not kept.fault and kept.duration_s == pytest.approx(stethoscope.captured_s, abs=0.05)


def test_a_crash_of_the_driver_is_a_message_and_keeps_the_recording(server, listen, tmp_path):
    stethoscope = listen()
    stethoscope.record(tmp_path / "take.wav")
    wait_for(lambda: stethoscope.captured_s > 1.2)
    stethoscope.process.kill()

    assert "stopped unexpectedly" in next_event(stethoscope, InputFailed).text
    assert soundfile.info(tmp_path / "take.wav").duration > next_event(stethoscope, Saved).duration_s - 1
