"""The window's speed beside a released commit's. Each tree runs its own benchmarks, in turn."""

import io
import os
import re
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RELEASED = "b5fc3c0"
ROUNDS = 3
FIGURES = {
    "frames": {
        "Frame, panning 6 s": "panning 6 s:",
        "Frame, panning 60 s": "panning 60 s:",
        "Frame, panning 500 s": "panning 500 s:",
        "Frame, zooming": "zooming, 1 to 600 s:",
        "Frame, dragging": "dragging a boundary:",
        "An edit drawn": "An edit is drawn in",
        "An edit's verdict": "its verdict follows in",
        "A recording drawn": "recording is drawn",
        "A recording's verdict": "and its verdict at",
    },
    "worklist": {
        "Listing 3,000": "3,000 listed:",
        "The next recording": "Sign off to the next on screen:",
        "The next visit": "visit of four to the next on screen:",
        "Frame, scrolling the list": "fill in: median",
    },
}
"""For each benchmark, its figures and the words that come before each in its output."""


def unpack(commit, folder):
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder)
    return Path(folder)


def measure(tree, benchmark):
    command = [sys.executable, "-m", f"tests.benchmarks.bench_{benchmark}"]
    environment = os.environ | {"PYTHONPATH": str(tree)}
    said = subprocess.run(command, cwd=tree, env=environment, check=True, stdout=subprocess.PIPE, text=True).stdout
    return {name: float(re.search(rf"{words} ([\d.]+) ms", said)[1]) for name, words in FIGURES[benchmark].items()}


def main():
    now_ms, then_ms = defaultdict(list), defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        released = unpack(RELEASED, folder)
        for _ in range(ROUNDS):
            for benchmark in FIGURES:
                for tree, times_ms in ((released, then_ms), (ROOT, now_ms)):
                    for name, time_ms in measure(tree, benchmark).items():
                        times_ms[name].append(time_ms)
    print(f"Medians of {ROUNDS} runs, with their range:")
    for name in now_ms:
        now, then = (statistics.median(each[name]) for each in (now_ms, then_ms))
        ranges = [f"{min(each[name]):g} to {max(each[name]):g}" for each in (now_ms, then_ms)]
        print(f"  {name}: {now:g} ms ({ranges[0]}); at {RELEASED} {then:g} ms ({ranges[1]}); ratio {now / then:.2f}")


if __name__ == "__main__":
    main()
