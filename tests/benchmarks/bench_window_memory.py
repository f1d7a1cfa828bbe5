"""The window's memory over 300 recordings opened and corrected in turn, and then with an hour at 44.1 kHz."""

import time
from pathlib import Path

from tests.benchmarks.window_rig import private_folder, show_window, wait, write_heart

RECORDINGS = 300
WARM_UP = 50
HOUR_TARGET_MB = 1000


def megabytes(field):
    line = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith(field))
    return int(line.split()[1]) / 1024


def show(workspace, path):
    workspace.navigator.show_recording(path)
    wait(lambda: workspace.document.path == path and workspace.document.analysis and not workspace.tasks.busy())


def main():
    with private_folder() as folder:
        window = show_window()
        workspace, used_mb = window.workspace, []
        for number in range(RECORDINGS):
            show(workspace, write_heart(folder / f"{number}_MV.wav", 8 + number % 5, number))
            workspace.document.set_cursor(3.0)
            workspace.actions["segments.swap"].trigger()
            used_mb.append(megabytes("VmRSS"))
        growth_kb = 1024 * (used_mb[-1] - used_mb[WARM_UP - 1]) / (RECORDINGS - WARM_UP)
        print(f"After {WARM_UP} recordings: {used_mb[WARM_UP - 1]:.0f} MB; after {RECORDINGS}: {used_mb[-1]:.0f} MB")
        print(f"  {growth_kb:.0f} kB for each (target: flat; one recording's samples alone are 160 kB)", flush=True)

        hour = write_heart(folder / "hour.wav", 3600, rate_hz=44_100)
        began = time.perf_counter()
        show(workspace, hour)
        print(f"An hour at 44.1 kHz is open and analysed in {time.perf_counter() - began:.0f} s")
        print(f"  peak {megabytes('VmHWM'):.0f} MB (target under {HOUR_TARGET_MB}), then {megabytes('VmRSS'):.0f} MB")
        window.close()


if __name__ == "__main__":
    main()
