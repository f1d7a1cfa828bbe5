"""``pcgviewer record``: a WAV file from the stethoscope, with no window."""

import argparse
import os
import queue
import sys
from contextlib import closing, suppress
from pathlib import Path

from pcgviewer.audio.growing_wav import already_there
from pcgviewer.audio.messages import Opened, Source
from pcgviewer.audio.recorder import MAX_RECORDING_S, Saved
from pcgviewer.audio.stethoscope import Stethoscope
from pcgviewer.errors import PcgError, UsageError

MIN_SECONDS = 0.1
_POLL_S = 0.1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("out", type=Path, metavar="OUT.wav", help="the file to write; it must not exist yet")
    parser.add_argument("--seconds", type=float, required=True, metavar="N", help="how long to record")
    parser.add_argument(
        "--device", default="", metavar="NAME", help="an input from 'pcgviewer devices', or part of one"
    )
    parser.add_argument("--channel", type=int, default=1, metavar="N", help="the input's channel (default: 1)")


def run(arguments: argparse.Namespace) -> int:
    _check(arguments)
    with closing(Stethoscope(Source(arguments.device, arguments.channel - 1), with_monitor=False)) as stethoscope:
        stethoscope.record(arguments.out, arguments.seconds)
        try:
            saved = _wait(stethoscope)
        except KeyboardInterrupt:
            stethoscope.stop_recording(arguments.out)
            _report(_wait(stethoscope), stethoscope)
            raise
    _report(saved, stethoscope)
    if saved.fault:
        raise PcgError(saved.fault)
    if saved.silent:
        raise PcgError(stethoscope.advice_on_zeros())
    return 0


def _check(arguments: argparse.Namespace) -> None:
    if not MIN_SECONDS <= arguments.seconds <= MAX_RECORDING_S:
        raise UsageError(f"--seconds must be from {MIN_SECONDS} to {MAX_RECORDING_S}.")
    if arguments.channel < 1:
        raise UsageError("--channel counts from 1.")
    if arguments.out.suffix.lower() != ".wav":
        raise UsageError(f"A recording is a WAV file, so its name must end in .wav: {arguments.out}")
    if os.path.lexists(arguments.out):
        raise already_there(arguments.out)


def _wait(stethoscope: Stethoscope) -> Saved:
    while True:
        with suppress(queue.Empty):  # on Windows, Ctrl+C cannot break a wait that has no timeout
            event = stethoscope.events.get(timeout=_POLL_S)
            if isinstance(event, Saved):
                return event
            if isinstance(event, Opened):
                print(f"Recording from {event.label} at {event.rate_hz} Hz.", flush=True)


def _report(saved: Saved, stethoscope: Stethoscope) -> None:
    if saved.duration_s:
        print(f"Saved {saved.duration_s:.1f} s to {saved.path}.")
    if saved.whereabouts:
        print(saved.whereabouts, file=sys.stderr)
    for start_s, end_s in saved.gaps_s:
        print(f"Input was lost from {start_s:.3f} to {end_s:.3f} s. The gap is marked in the file.", file=sys.stderr)
    if stethoscope.clipped_at_s >= 0:
        print("The input clipped. Lower its level in the system's sound settings.", file=sys.stderr)
