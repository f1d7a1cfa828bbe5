"""``pcgviewer [PATH...]``: the window."""

import argparse
from pathlib import Path

from pcgviewer.errors import PcgError, UsageError
from pcgviewer.gui.display_check import check_display, missing_library_advice


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="*", type=Path, metavar="PATH", help="recordings or folders to open")
    parser.add_argument("--demo", action="store_true", help="open a few synthetic recordings")
    parser.add_argument(
        "--proposals",
        type=Path,
        metavar="DIR",
        help="review the label files in DIR, or in one table, in place of our segments",
    )
    parser.add_argument(
        "--screenshot",
        type=Path,
        metavar="FILE.png",
        help="wait for the analysis, save a picture of the window, and exit",
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.screenshot and arguments.screenshot.suffix.lower() != ".png":
        raise UsageError(f"The screenshot must be a .png file, not {arguments.screenshot}.")
    proposals = None
    if arguments.proposals:
        from pcgviewer.io.labels.folder import LabelFolder
        from pcgviewer.io.signals.audio_file import find_recordings

        proposals = LabelFolder(arguments.proposals, None, find_recordings(arguments.paths))
    try:
        check_display(may_go_offscreen=bool(arguments.screenshot))
        from pcgviewer.gui.app import run_window
    except ImportError as error:
        raise PcgError(missing_library_advice(str(error))) from error
    return run_window(arguments.paths, arguments.demo, arguments.screenshot, proposals)
