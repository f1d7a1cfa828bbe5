"""The neural engine on one core: its speed, decoding and judging again after an edit, and an hour at 44.1 kHz."""

import statistics
import subprocess
import sys
import tempfile
import timeit
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path

import soundfile
import soxr
from threadpoolctl import threadpool_limits

from pcgviewer import analysis
from pcgviewer.methods.protocols import Guidance
from pcgviewer.methods.registry import load_engine
from pcgviewer.model.segmentation import Interval, Segmentation, State
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound

# The peak is read from /proc, since getrusage would carry over this process's own.
ANALYZE = """
import sys, time
from pcgviewer.cli.main import main
from pcgviewer.export import batch
began = time.perf_counter()
assert main(["analyze", sys.argv[1], "--out", sys.argv[2]]) == 0
print(time.perf_counter() - began, next(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line))
"""


def medians_s(*works, repeats=25):
    """The works take turns, so that a change in the machine's speed falls on all of them."""
    times_s = [[timeit.timeit(work, "gc.enable()", number=1) for work in works] for _ in range(repeats)]
    return [statistics.median(column) for column in zip(*times_s, strict=True)]


def analysed_from_disk(folder, minutes):
    """Seconds taken, and peak memory in MB."""
    with soundfile.SoundFile(folder / "long.wav", "w", 44100, 1) as file:
        for minute in range(minutes):
            heart = Heart(60, heart_rate_bpm=60 + minute, final_heart_rate_bpm=61 + minute)
            file.write(soxr.resample(synthesise(heart, minute)[0].samples, 4000, 44100))
    command = [sys.executable, "-c", ANALYZE, folder / "long.wav", folder / "out"]
    taken_s, peak_kb = subprocess.run(command, capture_output=True, check=True).stdout.split()[-2:]
    return float(taken_s), int(peak_kb) / 1000


def verdict_after_an_edit_s(engine):
    """After moving one boundary, and after moving all of them."""
    recording, _ = synthesise(Heart(duration_s=600, murmurs=(MurmurSound(),)))
    found, turns = analysis.run(recording, engine).segmentation, count(1)

    def judge_with_moved(which):
        boundaries_s = found.boundaries_s.copy()
        boundaries_s[which] += 1e-5 * next(turns)
        analysis.judge(recording, Segmentation(boundaries_s, found.states, found.by_person, found.confidence), engine)

    return [medians_s(partial(judge_with_moved, which), repeats=9)[0] for which in (1000, slice(1, -1))]


def main():
    engine, published = load_engine(), load_engine("springer", "voting")
    published = replace(published, sound_check=None)  # the check runs our own network, and would flatter us
    recording, truth = synthesise(Heart(duration_s=30, heart_rate_bpm=95))
    swapped = Interval(*truth.cycles[20].span_s(State.S1), State.S2, by_person=True)
    with threadpool_limits(1):
        whole_s, published_s = medians_s(
            lambda: analysis.run(replace(recording), engine), lambda: analysis.run(replace(recording), published)
        )
        (again_s,) = medians_s(lambda: analysis.segment(recording, engine, Guidance((swapped,))))
        edited_s, afresh_s = verdict_after_an_edit_s(engine)
    print(f"segments and verdict: {30 / whole_s:.0f} times real time")
    print(f"springer and voting: {30 / published_s:.0f} times; ratio {published_s / whole_s:.2f} (target 1)")
    print(f"decoding 30 s again after an edit: {1000 * again_s:.0f} ms (target 100 or less)")
    print(f"verdict after an edit in 10 minutes: {1000 * edited_s:.0f} ms; after moving all: {1000 * afresh_s:.0f} ms")
    with tempfile.TemporaryDirectory() as folder:
        (short_s, _), (long_s, peak_mb) = (analysed_from_disk(Path(folder), minutes) for minutes in (6, 60))
    print(f"an hour at 44.1 kHz: {long_s:.1f} s, and {peak_mb:.0f} MB at most (target under 350)")
    print(f"ten times the length: {long_s / short_s:.1f} times the time (target 12 or less)")


if __name__ == "__main__":
    main()
