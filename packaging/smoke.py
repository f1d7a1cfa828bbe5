"""Use an installed pcgviewer as a person would, with no Python on the path, and check what comes out."""

import argparse
import array
import csv
import math
import os
import random
import re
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
VIRTUAL_STETHOSCOPE = Path(__file__).resolve().parents[1] / "tests" / "virtual_stethoscope.py"
FIXTURES = Path(__file__).absolute().parents[1] / "tests" / "fixtures"
XCB_LIBRARIES = ("libqxcb", "libxcb-cursor", "libxcb-icccm", "libxcb-image", "libxcb-keysyms", "libxkbcommon-x11")


class Program:
    """Runs in a folder of its own, as a new user. Its path is one folder, empty unless a check puts a tool there.

    With no ``path``, it is the pcgviewer that this Python imports.
    """

    def __init__(self, path: Path | None, folder: Path) -> None:
        self.folder, self.tools = folder, folder / "tools"
        self.tools.mkdir()
        self._command = [str(path.absolute())] if path else [sys.executable, "-m", "pcgviewer"]
        self._hidden = ("QT_", "XDG_", *(["PYTHON"] if path else []))
        bundle = path and path.resolve().with_name("_internal")
        self._bundle = bundle if sys.platform == "linux" and bundle and bundle.is_dir() else None

    def run(self, *arguments: str, inside: Sequence[str] = (), bundled: Sequence[str] = ()) -> None:
        """``inside`` is a command that provides something, such as a display, and then runs the rest.

        ``bundled`` names libraries that the standalone Linux program must load, and only from its own folder.
        """
        own = {name: value for name, value in os.environ.items() if not name.startswith(self._hidden)}
        homes = ("HOME", "APPDATA", "LOCALAPPDATA", "WIN_PD_OVERRIDE_APPDATA", "WIN_PD_OVERRIDE_LOCAL_APPDATA")
        own |= dict.fromkeys(homes, str(self.folder))
        command = [*self._command, *arguments]
        log = Path(tempfile.mkdtemp(dir=self.folder))
        if os.name == "nt":
            own["PATH"] = str(self.tools)
        else:
            tracing = ["LD_DEBUG=files", f"LD_DEBUG_OUTPUT={log / 'loaded'}"] if self._bundle and bundled else []
            command = [*inside, "env", f"PATH={self.tools}", *tracing, *command]
        done = subprocess.run(command, cwd=self.folder, env=own, timeout=TIMEOUT_S, capture_output=True)
        printed = (done.stdout + done.stderr).decode(errors="replace")
        expect(
            not done.returncode and "Traceback" not in printed,
            f"pcgviewer {' '.join(arguments)} ended with {done.returncode}:\n{printed}",
        )
        for faults in self.folder.rglob("errors.log"):  # the window goes on after a fault
            expect(False, f"pcgviewer {' '.join(arguments)} logged a fault:\n{faults.read_text('utf-8')}")
        if self._bundle and bundled:
            check_loaded(bundled, self._bundle, log)


def check_loaded(names: Sequence[str], bundle: Path, log: Path) -> None:
    """``log`` holds what the system's loader wrote for each process."""
    loaded = {path for file in log.iterdir() for path in re.findall(r"calling init: (.+)", file.read_text())}
    for name in names:
        found = [Path(path).resolve() for path in loaded if Path(path).name.startswith(f"{name}.so")]
        expect(bool(found) and all(path.is_relative_to(bundle) for path in found), f"{name} was loaded from {found}")
    print("ok: from the program's own folder:", ", ".join(names))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "program", type=Path, nargs="?", help="such as dist/pcgviewer/pcgviewer; default: python -m pcgviewer"
    )
    parser.add_argument("--record", action="store_true", help="also record, from the tests' virtual stethoscope")
    parser.add_argument("--screenshot", type=Path, metavar="FILE.png", help="keep the picture of the window")
    parser.add_argument("--all-methods", action="store_true", help="also run the other methods, commands and formats")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        program = Program(arguments.program, Path(folder))
        for rate_bpm in (60, 70, 80, 90):
            name = "slow" if rate_bpm < 75 else "fast"
            write_heartbeat(program.folder / "hearts" / name / f"{rate_bpm}.wav", rate_bpm)
        check_analyze(program, "--jobs", "2")
        check_window(program, arguments.screenshot)
        check_report(program)
        if arguments.all_methods:
            check_methods(program)
            check_m4a(program)
        if arguments.record:
            check_record(program)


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
    program.run("hearts/slow/60.wav", "--screenshot", "window.png", inside=display, bundled=XCB_LIBRARIES)
    picture = (program.folder / "window.png").read_bytes()
    width, height = struct.unpack(">II", picture[16:24])
    # A blank window packs into a few kilobytes.
    expect(min(width, height) >= 600 and len(picture) > 40_000, "the window is blank")
    if keep:
        shutil.copyfile(program.folder / "window.png", keep)
    print("ok: window")


def check_report(program: Program) -> None:
    program.run("report", "hearts/slow/60.wav", "--out", "report.pdf", "--text", "report.txt")
    expect(b"/FontFile" in (program.folder / "report.pdf").read_bytes(), "the PDF has no text")
    expect("60 bpm" in (program.folder / "report.txt").read_text("utf-8"), "the report has no heart rate of 60")
    print("ok: report")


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
    expect(abs(heart_rates(program, "60.edf")["60"] - 60) < 2, "analyze found another rate in the EDF file")
    for name in ("synthetic-80-v7.3.mat", "synthetic-80.xlsx"):
        (rate_bpm,) = heart_rates(program, str(FIXTURES / name)).values()
        expect(abs(rate_bpm - 80) < 4, f"analyze found {rate_bpm} a minute in {name}")
    program.run("report", "hearts/slow/60.wav", "--html", "report.html")
    print("ok: the papers' methods, train, evaluate, convert, HDF5, Excel and the page with sound")


def check_m4a(program: Program) -> None:
    """The standalone program decodes it with an ffmpeg on the path."""
    ffmpeg = shutil.which("ffmpeg")
    if not ffmpeg or os.name == "nt":
        print("not checked: M4A, which needs ffmpeg and symbolic links")
        return
    encode = [ffmpeg, "-nostdin", "-loglevel", "error", "-i", "hearts/slow/70.wav", "-ar", "44100", "phone.m4a"]
    subprocess.run(encode, cwd=program.folder, check=True)
    (program.tools / "ffmpeg").symlink_to(ffmpeg)
    rate_bpm = heart_rates(program, "phone.m4a")["phone"]
    expect(abs(rate_bpm - 70) < 2, f"analyze found {rate_bpm} a minute in an M4A file of 70")
    print("ok: M4A")


def check_record(program: Program) -> None:
    playing = 'while paplay -d chest hearts/slow/60.wav; do :; done >/dev/null 2>&1 & exec "$@"'
    inside = [sys.executable, str(VIRTUAL_STETHOSCOPE), "sh", "-c", playing, "sh"]
    program.run("record", "heard.wav", "--seconds", "6", inside=inside, bundled=["libportaudio"])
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
