"""One labelled recording, and the columns that a classifier can be taught."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from pcgviewer.methods.common.class_names import NORMAL
from pcgviewer.model.recording import Site
from pcgviewer.model.review import Review


@dataclass(frozen=True, eq=False)
class Example:
    """Recordings that may share a person have one ``group``, and a group has one ``fold``.

    ``labels`` holds the columns of ``labels.csv``, whatever form the set came in. The reference segments, if there are
    any, are in ``review`` or in the file ``segments_path``.
    """

    record: str
    path: Path
    patient: str
    group: str
    fold: int | None = None
    site: Site | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    segments_path: Path | None = None
    review: Review | None = None

    @property
    def segmented(self) -> bool:
        return self.segments_path is not None or self.review is not None

    def label(self, column: str) -> str:
        """The value in a column, or an empty string where it is not known."""
        if value := self.labels.get(column, ""):
            return value
        return DERIVED_COLUMNS[column](self) if column in DERIVED_COLUMNS else ""


def _murmur_type(example: Example) -> str:
    phase, timing = example.label("phase"), example.label("timing")
    if phase == "systolic":
        return {"": "systolic", "holo": "holosystolic"}.get(timing, f"{timing} systolic")
    return {"none": NORMAL, "both": "systolic and diastolic"}.get(phase, phase)


def _heard_outcome(example: Example) -> str:
    """The outcome as far as this recording can show it: a sick patient's site with no murmur teaches nothing."""
    murmur, outcome = example.label("murmur"), example.label("outcome")
    if murmur == "present":
        return "abnormal"
    return outcome if not murmur or (murmur, outcome) == ("absent", NORMAL) else ""


DERIVED_COLUMNS = {"murmur_type": _murmur_type, "heard_outcome": _heard_outcome}
