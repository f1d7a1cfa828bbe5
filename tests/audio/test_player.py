"""What the listener hears from the player, through the sound server."""

import threading
import time

import numpy as np
import pytest

from pcgviewer.audio import portaudio
from pcgviewer.audio.loudspeaker import LATENCY_S
from pcgviewer.audio.passage import Passage
from pcgviewer.audio.player import Player
from pcgviewer.audio.settings import PLAYBACK_CEILING, Listening
from pcgviewer.audio.voice import RUN_UP_S, Voice
from pcgviewer.model.recording import Trace
from tests.sound_server import RATE_HZ, amplitude_at, pitch_hz, serve, sounding, tone, wait_for

pytestmark = pytest.mark.realtime
server = pytest.fixture(serve)


@pytest.fixture
def player(server):
    player = Player()
    yield player
    player.close()


def whole(samples, loop=False):
    return Passage(Trace(samples, 4000), 0, len(samples) / 4000, loop)


def chord(*frequencies_hz):
    return whole(sum(tone(each, 30, 0.1, 4000) for each in frequencies_hz))


def start(player, passage):
    player.play(passage)
    wait_for(lambda: player.position_s > passage.start_s)


def test_slowed_sound_keeps_its_pitch_and_then_the_device_is_let_go(server, player):
    ears = server.tap()
    player.configure(Listening(), speed=0.25)
    player.play(whole(tone(60, 0.4, 0.3, 4000)))
    wait_for(lambda: not player.playing and not portaudio.open_streams)

    heard = sounding(ears.since(), 0.05)
    assert len(heard) / RATE_HZ == pytest.approx(1.6, abs=0.2)
    assert pitch_hz(heard) == pytest.approx(60, abs=1.5)
    assert player.position_s == 0.4


def test_filters_change_while_it_plays(server, player):
    ears = server.tap()
    start(player, chord(50, 80, 600))

    def levels_db(listening, *frequencies_hz):
        player.configure(listening)
        heard = ears.take(0.5, after_s=0.5)
        return [20 * np.log10(amplitude_at(heard, each) / 0.1 + 1e-9) for each in frequencies_hz]

    hum, low, high = levels_db(Listening("bell", mains_hz=50), 50, 80, 600)
    assert hum < -30 and abs(low) < 1 and high < -30
    low, high = levels_db(Listening("diaphragm", gain_db=6), 50, 600)
    assert low < -15 and high == pytest.approx(6, abs=1)
    low, moved = levels_db(Listening(small_speaker=True), 80, 380)
    assert low < -30 and abs(moved) < 1


def test_the_greatest_gain_does_not_pass_the_limiter(server, player):
    ears = server.tap()
    player.configure(Listening(gain_db=40))
    start(player, chord(80))
    assert 0.8 < np.abs(ears.take(0.4)).max() < PLAYBACK_CEILING + 0.005


def test_no_click_at_start_loop_seek_change_or_pause(server, player):
    ears, passage = server.tap(), Passage(Trace(tone(50, 2, 0.5, 4000), 4000), 0.505, 0.815, loop=True)
    start(player, passage)
    for step in (lambda: player.play(passage, 0.7), lambda: player.configure(Listening("bell"), 0.5), player.pause):
        ears.take(0.4)
        step()
    wait_for(lambda: not portaudio.open_streams)

    heard = ears.since()
    steepest_of_the_tone = 0.5 * 2 * np.pi * 50 / RATE_HZ
    assert np.abs(heard).max() > 0.45
    assert np.abs(np.diff(heard)).max() < 2 * steepest_of_the_tone


@pytest.mark.parametrize("speed", [1.0, 0.5])
def test_the_playhead_is_within_30_ms_of_the_sound(server, player, speed):
    ears, samples = server.tap(latency_ms=5), np.zeros(4000, "f4")
    beats_s = (0.2, 0.4, 0.6, 0.8)
    for beat_s in beats_s:
        samples[round(beat_s * 4000) - 80 :][:160] = tone(200, 0.04, 0.5, 4000) * np.hanning(160)
    player.configure(Listening(), speed)
    player.play(whole(samples))
    playhead = []
    while player.playing:
        playhead.append((time.perf_counter(), player.position_s))
        time.sleep(0.003)

    loud = np.flatnonzero(np.abs(ears.since()) > 0.05)
    beats = np.split(loud, np.flatnonzero(np.diff(loud) > RATE_HZ / 15) + 1)
    shown_s = np.interp([ears.time_of(beat.mean()) for beat in beats], *np.transpose(playhead))
    assert np.median(np.abs(shown_s - beats_s)) < 0.03


def test_over_a_second_is_rendered_ahead_and_plays_on_while_the_renderer_is_held_up(server, player, monkeypatch):
    """This is what a busy window relies on. bench_monitor counts the dropouts under a busy interpreter."""
    free, pulled_s, pull = threading.Event(), [-RUN_UP_S], Voice.pull

    def held_up(voice, count):
        free.wait()
        pulled_s.append(count / voice._rate_hz)
        return pull(voice, count)

    monkeypatch.setattr(Voice, "pull", held_up)
    free.set()
    start(player, chord(100))
    try:
        wait_for(lambda: sum(pulled_s) - player.position_s > 1)
        free.clear()
        rendered_s = sum(pulled_s)
        # Once the sound has run out, the playhead may rest as far before its end as the device is deep.
        wait_for(lambda: player.position_s > rendered_s - 2 * LATENCY_S)
    finally:
        free.set()


def test_unplugging_is_reported_and_replugging_needs_no_restart(server, player):
    start(player, chord(100))
    server.pull_the_cable()
    wait_for(lambda: not player.playing)
    assert "Check its cable" in player.notices.pop()

    player.play(chord(100))
    wait_for(lambda: not player.playing)
    assert "Plug in headphones" in player.notices.pop()

    server.plug_in()
    ears = server.tap()
    player.configure(Listening(), output="Headphones that are gone, ALSA")
    start(player, chord(100))
    assert amplitude_at(ears.take(0.3), 100) == pytest.approx(0.1, rel=0.05)
    assert "the system's default is playing" in player.notices.pop()
