"""Which reference intervals a person set or checked. The rest are a machine's proposal, and flatter that machine."""

import csv
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path

from pcgviewer.methods.common.example import Example
from pcgviewer.model.doubts import reference_segmentation
from pcgviewer.model.segmentation import CYCLE_STATES, Interval
from pcgviewer.model.types import Warn

INTERVALS_TABLE = "intervals.csv"


def checked_intervals(folder: Path, examples: Sequence[Example], warn: Warn) -> dict[Path, list[Interval]]:
    """For the examples of which it is known: those with a review, and those of a set that we exported."""
    exported, checked = _exported(folder / INTERVALS_TABLE, warn), {}
    for example in examples:
        if example.review:
            reference = reference_segmentation(example.review)
            checked[example.path] = [each for each in reference if each.by_person and each.state in CYCLE_STATES]
        elif example.record in exported:
            checked[example.path] = exported[example.record]
    return checked


def _exported(table: Path, warn: Warn) -> Mapping[str, list[Interval]]:
    """It is read as a stream, since a large set's has more rows than a table of labels may."""
    states = {state.label: state for state in CYCLE_STATES}
    checked = defaultdict[str, list[Interval]](list)
    if not table.is_file():
        return {}
    try:
        with table.open(encoding="utf-8-sig", newline="") as lines:
            for row in csv.DictReader(lines):
                own = checked[row["record"]]
                if row["by_person"] == "yes" and row["state"] in states:
                    own.append(Interval(float(row["start_s"]), float(row["end_s"]), states[row["state"]]))
    except (OSError, ValueError, KeyError, TypeError, csv.Error):
        warn(f"{table} is not as it was exported, so it is not known which segments a person checked.")
        return {}
    return checked
