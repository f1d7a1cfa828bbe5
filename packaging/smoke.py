"""Use an installed pcgviewer as a person would, with no Python on the path, and check what comes out."""

import argparse
import array
import csv
import math
import os
import random
import shutil
import struct
import subprocess
import sys
import tempfile
import wave
from collections.abc import Sequence
from pathlib import Path

RATE_HZ = 4000
TIMEOUT_S = 300


class Program:
    """Runs in a folder of its own, as a new user, with an empty path."""

    def __init__(self, path: Path, folder: Path) -> None:
        self.path, self.folder = path.absolute(), folder

    def run(self, *arguments: str, inside: Sequence[str] = ()) -> None:
        """``inside`` is a command that provides something, such as a display, and then runs the rest."""
        own = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "QT_", "XDG_"))}
        own |= dict.fromkeys(("HOME", "APPDATA", "LOCALAPPDATA"), str(self.folder))
        no_path = ["env", "PATH=/nonexistent"] if os.name == "posix" else []
        command = [*inside, *no_path, str(self.path), *arguments]
        done = subprocess.run(command, cwd=self.folder, env=own, timeout=TIMEOUT_S, capture_output=True, text=True)
        expect(
            not done.returncode and "Traceback" not in done.stderr,
            f"pcgviewer {' '.join(arguments)} ended with {done.returncode}:\n{done.stdout}{done.stderr}",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the pcgviewer command, such as dist/pcgviewer/pcgviewer")
    parser.add_argument("--stethoscope", type=Path, metavar="TOOL", help="virtual-stethoscope, to check recording")
    parser.add_argument("--screenshot", type=Path, metavar="FILE.png", help="keep the picture of the window")
    parser.add_argument("--all-methods", action="store_true", help="also run the papers' methods, train and convert")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        program = Program(arguments.program, Path(folder))
        for rate_bpm in (60, 70, 80, 90):
            name = "slow" if rate_bpm < 75 else "fast"
            write_heartbeat(program.folder / "hearts" / name / f"{rate_bpm}.wav", rate_bpm)
        check_analyze(program, "--jobs", "2")
        check_window(program, arguments.screenshot)
        if arguments.all_methods:
            check_methods(program)
        if arguments.stethoscope:
            check_record(program, arguments.stethoscope.absolute())


def write_heartbeat(path: Path, rate_bpm: float) -> None:
    """Two bursts a beat over faint noise. The project's synthesiser is not at hand outside its environment."""
    samples, noise = array.array("h"), random.Random(0)
    for index in range(10 * RATE_HZ):
        time_s = index / RATE_HZ % (60 / rate_bpm)
        s1 = math.exp(-(((time_s - 0.1) / 0.030) ** 2)) * math.sin(2 * math.pi * 50 * time_s)
        s2 = math.exp(-(((time_s - 0.39) / 0.022) ** 2)) * math.sin(2 * math.pi * 75 * time_s)
        samples.append(round(16000 * s1 + 11000 * s2 + noise.gauss(0, 100)))
    path.parent.mkdir(parents=True, exist_ok=True)
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE_HZ, 0, "NONE", ""))
        file.writeframes(samples.tobytes())


def check_analyze(program: Program, *options: str) -> None:
    for record, rate_bpm in heart_rates(program, "hearts", *options).items():
        expect(abs(rate_bpm - int(record)) < 2, f"analyze found {rate_bpm} a minute in {record}.wav")
    print("ok: analyze", *options)


def check_window(program: Program, keep: Path | None) -> None:
    display = ["xvfb-run", "-a", "-s", "-screen 0 1600x1000x24"] if sys.platform == "linux" else []
    program.run("hearts/slow/60.wav", "--screenshot", "window.png", inside=display)
    picture = (program.folder / "window.png").read_bytes()
    width, height = struct.unpack(">II", picture[16:24])
    # A blank window packs into a few kilobytes.
    expect(min(width, height) >= 600 and len(picture) > 40_000, "the window is blank")
    if keep:
        shutil.copyfile(program.folder / "window.png", keep)
    print("ok: window")


def check_methods(program: Program) -> None:
    """Whatever is imported by name or on first use may be missing from a frozen program."""
    segmenters = ("springer", "homomorphic", "energy", "shannon-mswt", "tqwt", "springer", "springer")
    classifiers = ("voting", "gal", "mfcc-svm", "mfcc-knn", "ls-svm", "energy-bayes", "energy-gmm")
    for segmenter, classifier in zip(segmenters, classifiers, strict=True):
        heart_rates(program, "hearts/slow/60.wav", "--segmenter", segmenter, "--classifier", classifier)
    program.run("train", "voting", "hearts", "--jobs", "2", "--no-cross-validation", "--out", "own.pcgmodel")
    check_analyze(program, "--classifier", "voting", "--model", "own.pcgmodel")
    program.run("evaluate", "hearts", "results", "--draw", "matrix.png")
    for suffix in ("TextGrid", "edf", "dcm"):
        program.run("convert", "results/60.tsv", f"60.{suffix}", "--recording", "hearts/slow/60.wav")
    program.run("report", "hearts/slow/60.wav", "--out", "report.pdf")
    print("ok: the papers' methods, train, evaluate, convert and report")


def check_record(program: Program, stethoscope: Path) -> None:
    playing = 'while paplay -d chest hearts/slow/60.wav; do :; done >/dev/null 2>&1 & exec "$@"'
    program.run("record", "heard.wav", "--seconds", "6", inside=[str(stethoscope), "sh", "-c", playing, "sh"])
    rate_bpm = heart_rates(program, "heard.wav")["heard"]
    expect(abs(rate_bpm - 60) < 6, f"the recording has {rate_bpm} beats a minute, and 60 were played")
    print("ok: record")


def heart_rates(program: Program, *arguments: str) -> dict[str, float]:
    shutil.rmtree(program.folder / "results", ignore_errors=True)
    program.run("analyze", *arguments, "--out", "results")
    with (program.folder / "results" / "summary.csv").open(encoding="utf-8-sig", newline="") as table:
        rates_bpm = {row["record"]: float(row["heart_rate_bpm"] or 0) for row in csv.DictReader(table)}
    expect(bool(rates_bpm), "summary.csv has no rows")
    return rates_bpm


def expect(condition: bool, otherwise: str) -> None:
    if not condition:
        raise SystemExit(f"FAILED: {otherwise}")


if __name__ == "__main__":
    main()
