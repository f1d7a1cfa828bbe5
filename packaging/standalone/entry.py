"""Where the standalone program starts, and each of its worker processes."""

import ctypes.util
import multiprocessing
import sys
from pathlib import Path


def prefer_bundled_portaudio() -> None:
    """On Linux sounddevice asks the system's index of libraries, which does not know of ours."""
    bundled = next(Path(getattr(sys, "_MEIPASS", "")).glob("libportaudio.so*"), None)
    if bundled:
        ask_the_system = ctypes.util.find_library
        ctypes.util.find_library = lambda name: str(bundled) if name == "portaudio" else ask_the_system(name)


if __name__ == "__main__":
    prefer_bundled_portaudio()
    multiprocessing.freeze_support()  # a worker runs here, and never returns

    from pcgviewer.cli.main import main

    raise SystemExit(main())
