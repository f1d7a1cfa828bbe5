"""Telling the tables that ``analyze`` writes from labels and signals, which they can resemble."""

import codecs
from contextlib import suppress
from pathlib import Path

from pcgviewer.io.atomic import name_before_sparing

FINDINGS_FILE = "findings.csv"
FINDING_COLUMNS = ("record", "kind", "cycle", "start_s", "end_s", "probability")

_OTHER_TABLES = ("summary.csv", "patients.csv", "cycles.csv")
_FINDINGS_HEADER = ",".join(FINDING_COLUMNS).encode()


def is_result_table(path: Path) -> bool:
    return name_before_sparing(path) in _OTHER_TABLES or is_finding_table(path)


def is_finding_table(path: Path) -> bool:
    """Someone's own labels may well have this name, so the header must be ours too."""
    with suppress(OSError):
        if name_before_sparing(path) == FINDINGS_FILE and path.is_file():
            with path.open("rb") as file:
                return file.read(128).removeprefix(codecs.BOM_UTF8).startswith(_FINDINGS_HEADER)
    return False
