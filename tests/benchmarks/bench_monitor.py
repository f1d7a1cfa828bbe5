"""The monitor's delay from chest to ears, beside a bare sounddevice pass-through; and playback's error and dropouts."""

import subprocess
import sys
import tempfile
import time
from contextlib import closing, contextmanager

import numpy as np

from pcgviewer.audio.messages import Source
from pcgviewer.audio.passage import Passage
from pcgviewer.audio.player import Player
from pcgviewer.audio.settings import Listening
from pcgviewer.audio.stethoscope import Stethoscope
from pcgviewer.model.recording import Trace
from tests.sound_server import RATE_HZ, running, tone, wait_for

ADDED_TARGET_MS = 10
PLAYHEAD_TARGET_MS = 30
ROUNDS = 2
TONE_S = 3
BEATS = 8
BEAT_S = 0.3
TRIES = 3
BARE = """
import sys, sounddevice
def copy(source, sink, *_): sink[:] = source
with sounddevice.Stream(channels=2, latency="low", callback=copy):
    print(flush=True)
    sys.stdin.read()
"""


def beats(rate_hz):
    """Bursts at a heart sound's pitch, centred on ``BEAT_S / 2``, ``3 * BEAT_S / 2`` and so on."""
    burst = tone(100, 0.04, 0.4, rate_hz)
    return np.tile(np.pad(burst * np.hanning(len(burst)), (round(BEAT_S * rate_hz) - len(burst)) // 2), BEATS)


def beat_times(tap, first):
    samples = tap.since(first)
    loud = np.flatnonzero(np.abs(samples) > 0.05)
    groups = np.split(loud, np.flatnonzero(np.diff(loud) > BEAT_S * RATE_HZ / 3) + 1)
    centres = [np.average(group, weights=samples[group] ** 2) for group in groups if len(group)]
    return np.array([tap.time_of(first + centre) for centre in centres])


@contextmanager
def bare():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", BARE], **pipes) as process:
        process.stdout.readline()
        yield


@contextmanager
def ours():
    with closing(Stethoscope(Source())) as stethoscope:
        stethoscope.hear(Listening())
        wait_for(lambda: stethoscope.captured_s)
        yield


def heard_whole(measure, *arguments):
    """A stall of the machine can swallow beats, and the rest cannot then be paired. Such a try is made again."""
    for _ in range(TRIES):
        if (figures := measure(*arguments)) is not None:
            return figures
        print(f"{measure.__name__}: beats were lost; trying again")
    sys.exit(f"Beats were lost in {TRIES} tries. Is the machine busy?")


def delays_ms(server, chest, ears):
    time.sleep(1.5)  # the fade-in
    first = chest.frames, ears.frames
    server.play(beats(RATE_HZ)).wait()
    time.sleep(0.3)
    sent, heard = beat_times(chest, first[0]), beat_times(ears, first[1])
    return list(1000 * (heard - sent)) if len(sent) == len(heard) == BEATS else None


def clicks_in(steady_tone):
    """Hundredths of a second with a click."""
    bends = np.abs(np.diff(steady_tone, 2, prepend=np.nan, append=np.nan))
    return int(np.sum((bends > 0.002).reshape(-1, RATE_HZ // 100).any(axis=1)))


def dropouts(server, ears):
    playing = server.play(tone(100, TONE_S + 0.8, 0.3))
    heard = ears.take(TONE_S, after_s=0.5)
    playing.wait()
    return clicks_in(heard)


def playhead_errors_ms(ears, speed):
    """In the recording's time, as the playhead is drawn."""
    samples, first, shown = beats(4000)[: round(4000 * BEAT_S * BEATS * min(speed, 1))], ears.frames, []
    with closing(Player()) as player:
        player.configure(Listening(), speed)
        player.play(Passage(Trace(samples, 4000), 0, len(samples) / 4000))
        while player.playing:
            shown.append((time.perf_counter(), player.position_s))
            time.sleep(0.003)
    heard = beat_times(ears, first)
    return 1000 * np.abs(np.interp(heard, *np.transpose(shown)) % BEAT_S - BEAT_S / 2) if len(heard) else None


def busy_playback_dropouts(ears):
    """While another thread keeps the interpreter as busy as a window that repaints."""
    with closing(Player()) as player:
        player.play(Passage(Trace(tone(100, 30, 0.3, 4000), 4000), 0, 30))
        wait_for(lambda: player.position_s > 0)
        return clicks_in(ears.take(TONE_S, after_s=0.5, pause=lambda _: sum(range(200_000))))


def main():
    with tempfile.TemporaryDirectory() as folder, running(folder) as server:
        chest, ears = server.tap("chest", 5), server.tap("ears", 5)
        measured, clicks = {bare: [], ours: []}, {bare: 0, ours: 0}
        for path in [bare, ours] * ROUNDS:
            with path():
                measured[path] += heard_whole(delays_ms, server, chest, ears)
                clicks[path] += dropouts(server, ears)
        bare_ms, ours_ms = np.median(measured[bare]), np.median(measured[ours])
        print(f"chest to ears, median of {ROUNDS * BEATS} beats: ours {ours_ms:.1f} ms, bare {bare_ms:.1f} ms")
        print(f"added by our path: {ours_ms - bare_ms:.1f} ms (target: at most {ADDED_TARGET_MS})")
        print(f"clicks in {ROUNDS * TONE_S} s of a tone: ours {clicks[ours]}, bare {clicks[bare]}")
        for speed in (1.0, 0.5, 2.0):
            error_ms = heard_whole(playhead_errors_ms, ears, speed).max()
            print(f"playhead at {speed:g}x, worst beat: {error_ms:.1f} ms (target: at most {PLAYHEAD_TARGET_MS})")
        print(
            f"clicks in {TONE_S} s of playback, with a busy interpreter: {busy_playback_dropouts(ears)} (target: none)"
        )


if __name__ == "__main__":
    main()
