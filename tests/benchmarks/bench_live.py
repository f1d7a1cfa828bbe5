"""The live page with plots, analysis, monitor and recording all on. Run it under Xvfb to count the painting too."""

import argparse
import os
import tempfile
import time
from pathlib import Path

import numpy as np

QUIET_S = 6
WARM_UP_S = 25
MARKER_HZ = 3000


def chest_sound(seconds):
    """A quiet room, then a heart with a murmur. A faint tone above the heart's band shows any lost sample."""
    from pcgviewer.dsp.resample import resample
    from pcgviewer.synth.heart import Heart, synthesise
    from pcgviewer.synth.murmur import MurmurSound
    from tests.sound_server import RATE_HZ, tone

    heart, _ = synthesise(Heart(duration_s=seconds, murmurs=(MurmurSound(),)))
    room = np.random.default_rng(0).normal(0, 0.001, round(QUIET_S * heart.rate_hz))
    sound = resample(np.r_[room, heart.samples * 0.7], heart.rate_hz, RATE_HZ)
    return sound + np.resize(tone(MARKER_HZ + 7, 1, 0.02), len(sound))


def breaks_in(path):
    """How often the marker's phase jumps: lost input that no driver reported would show here."""
    import soundfile

    with soundfile.SoundFile(path) as file:
        size = file.samplerate // 10
        probe = np.hanning(size) * np.exp(-2j * np.pi * (MARKER_HZ + 7) * np.arange(size) / file.samplerate)
        markers = np.array([block @ probe for block in file.blocks(size) if len(block) == size])
    turns = markers[1:] / markers[:-1]
    return int(np.sum(np.abs(np.angle(turns / np.exp(2j * np.pi * 0.7))) > 0.05))


def usage(pids):
    """Processor seconds and resident megabytes, summed over the processes."""
    fields = [Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split() for pid in pids]
    processor_s = sum(int(each[11]) + int(each[12]) for each in fields) / os.sysconf("SC_CLK_TCK")
    return processor_s, sum(int(each[21]) for each in fields) * os.sysconf("SC_PAGE_SIZE") / 1e6


def measure(server, folder, seconds):
    from PySide6.QtCore import QEventLoop, QTimer

    from pcgviewer.gui.app import create_application
    from pcgviewer.gui.main_window import MainWindow

    def run(until):
        loop, timer = QEventLoop(), QTimer(interval=20)
        timer.timeout.connect(lambda: until() and loop.quit())
        timer.start()
        loop.exec()
        timer.stop()

    application = create_application()
    window = MainWindow()
    window.resize(1366, 728)
    window.show()
    window.finish_launch()
    actions, listen = window.workspace.actions, window.workspace.features["listen"]
    listen.preferences.choose_folder(folder / "recordings")
    sound, session = chest_sound(WARM_UP_S + seconds + 5), listen.live.session
    actions["listen.live"].trigger()
    stethoscope = session.stethoscope
    run(lambda: actions["listen.monitor"].isEnabled() or stethoscope.fault)
    assert not stethoscope.fault, stethoscope.fault
    actions["listen.monitor"].trigger()

    server.play(sound)
    run(lambda: stethoscope.peak > 0)
    contact_s = stethoscope.captured_s + QUIET_S
    run(lambda: session.status.heart_rate_bpm or stethoscope.captured_s > contact_s + WARM_UP_S)
    rate_after_s, rate_bpm = stethoscope.captured_s - contact_s, session.status.heart_rate_bpm
    run(lambda: stethoscope.captured_s > contact_s + WARM_UP_S - QUIET_S)

    frames, lags_s, memory_mb = [], [], []
    pids = (os.getpid(), stethoscope.process.pid)

    def count_frame():
        frames.append(time.monotonic())
        intervals = session.status.intervals
        lags_s.append(stethoscope.captured_s - (intervals[-1].end_s if intervals else 0))

    actions["listen.record"].trigger()
    listen.live.page.plots.waveform.painted.connect(count_frame)
    sampler = QTimer(interval=1000)
    sampler.timeout.connect(lambda: memory_mb.append(usage(pids)[1]))
    sampler.start()
    began, processor_s, take = time.monotonic(), usage(pids)[0], session.take
    run(lambda: time.monotonic() > began + seconds)
    elapsed_s = time.monotonic() - began
    cores, overflows = (usage(pids)[0] - processor_s) / elapsed_s, len(stethoscope.gaps_s)
    verdict = listen.live.page.verdict.headline.text()
    sampler.stop()
    window.close()

    slowest = np.bincount((np.array(frames) - began).astype(int), minlength=int(elapsed_s))[: int(elapsed_s)].min()
    first_mb, *_, last_mb = (np.median(part) for part in np.array_split(memory_mb, 5))
    print(f"{elapsed_s / 60:.1f} minutes on the '{application.platformName()}' display; the verdict was '{verdict}'")
    print(f"lost input: {overflows} overflows, {breaks_in(take)} breaks in the recorded file (target: none)")
    print(f"frames a second: {len(frames) / elapsed_s:.1f}, and {slowest} in the slowest second (target: at least 30)")
    print(f"processor, both processes: {cores:.2f} cores (target: under 1)")
    print(f"memory, both processes: {first_mb:.0f} MB in the first fifth, {last_mb:.0f} MB in the last (target: flat)")
    print(f"bands behind the input: {np.median(lags_s):.2f} s, at worst {max(lags_s):.2f} s (target: at most 1)")
    print(f"heart rate {rate_bpm or 0:.0f} (true: 72), {rate_after_s:.1f} s after contact (target: at most 4)")


def main():
    from tests.sound_server import running

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=0.4, help="how long to measure, after the warm-up")
    seconds = max(6, 60 * parser.parse_args().minutes)
    if not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    with tempfile.TemporaryDirectory() as folder, running(folder) as server:
        os.environ.update({f"XDG_{kind}_HOME": folder for kind in ("CONFIG", "DATA", "CACHE", "STATE")})
        measure(server, Path(folder), seconds)


if __name__ == "__main__":
    main()
