"""Paths as a person types them: with wildcards, which Windows leaves to the program, and in any letter case."""

import argparse
import glob
import sys
from pathlib import Path

from pcgviewer.errors import PcgError, UsageError
from pcgviewer.io.file_identity import spelt_as_on_disk

EXPANDS_WILDCARDS = sys.platform == "win32"
# The arguments that name what is read. A pattern for an output would choose a file to overwrite.
INPUTS = ("paths", "folder", "labels", "model", "proposals", "recording", "results", "segments", "set", "sets")


def settle_paths(arguments: argparse.Namespace) -> None:
    """Replace each path among the arguments by what it stands for."""
    for name, value in vars(arguments).items():
        typed = value if isinstance(value, list) else [value]
        if typed and isinstance(typed[0], Path):
            found = spelt_as_on_disk(match for path in typed for match in _expanded(path, is_input=name in INPUTS))
            if typed is not value and len(found) > 1:
                raise UsageError(f"{value} matches {len(found)} names, and only one can be given there.")
            setattr(arguments, name, found if typed is value else found[0])


def _expanded(path: Path, *, is_input: bool) -> list[Path]:
    """As Windows' own commands do: no name there can hold ``*`` or ``?``, and brackets stand for themselves."""
    pattern = str(path).removeprefix(path.anchor)  # an anchor may begin \\?\
    if not EXPANDS_WILDCARDS or not {"*", "?"} & set(pattern):
        return [path]
    if not is_input:
        raise UsageError(f"{path} is to be written, so its name cannot hold * or ?.")
    names = glob.glob(pattern.replace("[", "[[]"), root_dir=path.anchor or None)  # noqa: PTH207 (skips hidden files)
    if not names:
        raise PcgError(f"No file or folder matches {path}.")
    return sorted(Path(path.anchor, name) for name in names)
