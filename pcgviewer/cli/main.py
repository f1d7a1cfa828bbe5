"""The ``pcgviewer`` command: picks the module that does the work, and turns faults into messages."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from pcgviewer import __version__
from pcgviewer.cli.path_arguments import settle_paths
from pcgviewer.errors import PcgError, UsageError

# Each names a module here with ``add_arguments(parser)`` and ``run(arguments) -> exit status``.
COMMANDS = {
    "analyze": "segment and classify recordings, with no window",
    "convert": "convert a label file to another format",
    "split": "write the heart sounds of one file as a file for each site",
    "report": "write a PDF report, or a table of visits or of marks",
    "agreement": "measure how far the annotators of a folder agree",
    "export": "write reviewed recordings as a labelled set that can be published",
    "devices": "list the audio inputs and outputs",
    "record": "record from a stethoscope",
    "train": "fit a classifier or a segmenter to labelled recordings",
    "evaluate": "score results against labelled recordings",
}
EXIT_FAILED = 1
EXIT_USAGE = 2
EXIT_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    command = words.pop(0) if words and words[0] in COMMANDS else None
    parser = _parser(command)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show is no reason to fail
    try:
        module = import_module(f"pcgviewer.cli.{command or 'view'}")
        module.add_arguments(parser)
        arguments = parser.parse_intermixed_args(words)
        settle_paths(arguments)
        return int(module.run(arguments))
    except PcgError as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return EXIT_USAGE if isinstance(error, UsageError) else EXIT_FAILED
    except KeyboardInterrupt:
        print(f"{parser.prog}: interrupted", file=sys.stderr)
        return EXIT_INTERRUPTED
    except Exception as error:
        if os.environ.get("PCGVIEWER_DEBUG"):
            raise
        print(f"{parser.prog}: {type(error).__name__}: {error} (set PCGVIEWER_DEBUG=1 for details)", file=sys.stderr)
        return EXIT_FAILED


def _parser(command: str | None) -> argparse.ArgumentParser:
    if command:
        return argparse.ArgumentParser(prog=f"pcgviewer {command}", description=COMMANDS[command], allow_abbrev=False)
    parser = argparse.ArgumentParser(
        prog="pcgviewer",
        description="Review heart sounds. With no command, open the window.",
        epilog="commands:\n" + "\n".join(f"  {name:11}{summary}" for name, summary in COMMANDS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"pcgviewer {__version__}")
    return parser
