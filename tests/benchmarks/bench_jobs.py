"""``pcgviewer analyze`` on all of CirCor, with two jobs against one."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CIRCOR = Path(os.environ.get("PCG_SHARED") or Path(__file__).parents[3] / "shared") / "data" / "circor"


def taken_s(jobs):
    with tempfile.TemporaryDirectory() as out:
        began = time.perf_counter()
        command = [sys.executable, "-m", "pcgviewer", "analyze", CIRCOR, "--out", out, "--jobs", str(jobs)]
        subprocess.run(command, check=True, capture_output=True)
        return time.perf_counter() - began


def main():
    if not CIRCOR.is_dir():
        sys.exit(f"The recordings are not in {CIRCOR}; set PCG_SHARED.")
    one_s, two_s = taken_s(1), taken_s(2)
    print(f"one job {one_s:.0f} s, two jobs {two_s:.0f} s: {one_s / two_s:.2f} times as fast (target 1.7 or more)")


if __name__ == "__main__":
    main()
