"""``pcgviewer analyze`` on CirCor, with two jobs against one."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CIRCOR = Path(os.environ.get("PCG_SHARED") or Path(__file__).resolve().parents[3] / "shared") / "data" / "circor"
TARGET = 1.7


def analyse(paths, jobs):
    """Seconds on the clock, processor seconds of all its processes, and the files that it wrote."""
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "pcgviewer", "analyze", *paths, "--out", out, "--jobs", str(jobs)]
        began, before = time.perf_counter(), os.times()
        done = subprocess.run(command, capture_output=True, text=True)
        clock_s, after = time.perf_counter() - began, os.times()
        if done.returncode:
            sys.exit(f"analyze ended with {done.returncode}: {done.stderr[-1000:]}")
        processor_s = after.children_user + after.children_system - before.children_user - before.children_system
        return clock_s, processor_s, {path.name: path.read_bytes() for path in Path(out).iterdir()}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth recording (default: all)")
    every = parser.parse_args().every
    recordings = sorted(CIRCOR.glob("*.flac"))[::every]
    if not recordings:
        sys.exit(f"The recordings are not in {CIRCOR}; set PCG_SHARED.")
    print(f"one recording, with start-up: {analyse(recordings[:1], 1)[0]:.2f} s")
    runs = [analyse([CIRCOR] if every == 1 else recordings, jobs) for jobs in (1, 2)]
    for jobs, (clock_s, processor_s, _) in enumerate(runs, start=1):
        print(f"{len(recordings)} recordings, --jobs {jobs}: {clock_s:.1f} s, and {processor_s:.1f} processor seconds")
    (one_s, _, one_wrote), (two_s, _, two_wrote) = runs
    print(f"two jobs are {one_s / two_s:.2f} times as fast (target: at least {TARGET})")
    if one_wrote != two_wrote:
        sys.exit("Two jobs gave other results than one.")


if __name__ == "__main__":
    main()
