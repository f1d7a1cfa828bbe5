"""What ``agreement`` and ``export`` share: a folder of reviewed recordings, and a table to write."""

import argparse
from pathlib import Path

from pcgviewer.errors import PcgError, UsageError
from pcgviewer.store.signal_answers import search_as_answered


def add_folder_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="the recordings, with their reviews")
    parser.add_argument("--unfinished", action="store_true", help="also take reviews that are not signed off")


def study_recordings(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise PcgError(f"{folder} is not a folder.")
    if not (paths := search_as_answered([folder.resolve()]).recordings):
        raise PcgError(f"There are no recordings in {folder}.")
    return paths


def check_table(out: Path, option: str) -> None:
    if out.suffix.lower() != ".csv":
        raise UsageError(f"The file for {option} must end in .csv, which {out.name} does not.")
