"""``pcgviewer export``: a study's reviewed recordings as a labelled set that can be published."""

import argparse
import sys
from pathlib import Path

from pcgviewer.cli.study_folder import add_folder_arguments, check_table, study_recordings
from pcgviewer.errors import UsageError
from pcgviewer.export.labelled_set import write_labelled_set
from pcgviewer.wording import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="a new or empty folder for the set")
    add("--reviewer", default="", metavar="NAME", help="whose work is the reference; default: the consensus")
    add("--de-identify", action="store_true", help="replace names, IDs and file names, and drop free text")
    add("--key", type=Path, metavar="FILE.csv", help="save the key to the pseudonyms in this new file, outside the set")
    add("--licence", "--license", default="", metavar="TEXT", help="the set's licence, such as CC-BY-4.0")
    add("--device", default="", metavar="TEXT", help="the stethoscope, where no labels.csv names one")
    add("--seed", type=int, default=0, metavar="N", help="deals the patients into folds; default: 0")
    add_folder_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.key:
        check_table(arguments.key, "--key")
        if arguments.key.exists():
            raise UsageError(f"{arguments.key} exists already, and may be the only key to another set.")
    published = write_labelled_set(
        study_recordings(arguments.folder),
        arguments.reviewer,
        arguments.out,
        anonymous=arguments.de_identify,
        signed_off_only=not arguments.unfinished,
        licence=arguments.licence,
        device=arguments.device,
        seed=arguments.seed,
        key=arguments.key,
    )
    print(f"Saved {arguments.out}, with {counted(published.count, 'recording')}.", *published.left_out, sep="\n")
    for line in (*(f"warning: {warning}" for warning in published.warnings), *published.faults):
        print(line, file=sys.stderr)
    return 1 if published.faults else 0
