"""Telling the files of a person's work from other programs' files, by their content."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from pcgviewer.io.suffixes import RECORDING_SUFFIXES

REVIEW_FORMAT, REVIEW_SUFFIX = "pcgviewer-review", ".review.json"
RECORD_SUFFIXES = (".visit.json", ".conclusion.json", ".signed.json")

_HEAD_BYTES = 512
_FORMAT = re.compile(rb'\s*\{.*"format": *"(pcgviewer-[a-z-]+)"', re.DOTALL)
_OTHER_SUFFIXES = {*RECORDING_SUFFIXES, ".textgrid", ".eaf", ".svl", ".atr", ".ann", ".pdf", ".png", ".jpg"}


def own_format(path: Path) -> str:
    """Return the name of our format that a file has, whatever a syncing program has called it, or nothing."""
    if path.name.startswith(".") or not may_be_own(path.name):
        return ""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                found = _FORMAT.match(file.read(_HEAD_BYTES).removeprefix(codecs.BOM_UTF8))
            return found[1].decode() if found else ""
    return ""


def may_be_own(name: str) -> bool:
    """Return whether a file is worth opening to find out. Most of a folder's are recordings and labels."""
    return name[name.rfind(".") :].lower() not in _OTHER_SUFFIXES


def is_review(path: Path) -> bool:
    """A damaged review is known by its name alone."""
    return path.name.endswith(REVIEW_SUFFIX) or own_format(path) == REVIEW_FORMAT
