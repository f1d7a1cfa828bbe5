"""Keeps a tracker stepping, on a thread of its own."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TYPE_CHECKING

from pcgviewer.audio.messages import FEED_RATE_HZ
from pcgviewer.audio.stethoscope import Stethoscope
from pcgviewer.live.status import LiveStatus
from pcgviewer.model.recording import Site

if TYPE_CHECKING:
    from pcgviewer.methods.registry import Engine

STEP_S = 0.4
# On a slow machine the bands fall behind, but the plots keep their share of the interpreter.
SHORTEST_REST_S = 0.1


class Analyser:
    """``status`` is always the newest. If the analysis fails, ``fault`` says why, and listening goes on without it."""

    def __init__(self, stethoscope: Stethoscope, load_engine: Callable[[], "Engine"]) -> None:
        self.status = LiveStatus()
        self.fault = ""
        self.site: Site | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(stethoscope, load_engine), name="live", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()

    def _run(self, stethoscope: Stethoscope, load_engine: Callable[[], "Engine"]) -> None:
        try:
            from pcgviewer.live.tracker import Tracker

            with ThreadPoolExecutor(1, "live-verdict") as judging:
                tracker = Tracker(load_engine(), stethoscope.ring, FEED_RATE_HZ, judging)
                rest_s = 0.0
                while not self._stopping.wait(rest_s) and not stethoscope.fault:
                    began = time.monotonic()
                    self.status = tracker.step(stethoscope.gaps_s, self.site)
                    rest_s = max(SHORTEST_REST_S, STEP_S - (time.monotonic() - began))
        except Exception as error:
            self.fault = f"The live analysis has stopped: {error}"
        self.status = replace(self.status, quality="none", heart_rate_bpm=None, verdict=None, contact_s=None)
