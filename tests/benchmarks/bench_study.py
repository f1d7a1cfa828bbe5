"""A study of three annotators: the time for each recording among a hundred, against that among ten."""

import os
import sys
import tempfile
import time
from pathlib import Path

from pcgviewer.export.agreement import compare_folder
from pcgviewer.export.agreement_table import write_agreement
from pcgviewer.export.labelled_set import write_labelled_set
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.study.annotations import read_annotations
from pcgviewer.study.folder import accept_agreed, standing_of
from tests.study_rig import StudyRig

FEW, MANY, DURATION_S = 10, 100, 20.0
TARGET = 1.5


def agreement(rig):
    write_agreement(compare_folder(rig.paths), rig.folder.with_suffix(".csv"))


def export(rig):
    write_labelled_set(rig.paths, "Reviewer A", rig.folder.with_suffix(".set"), anonymous=True)


def adjudication(rig):
    """Finding where they differ, and saving a consensus of each as if they agreed."""
    clinic = VisitRepository(rig.paths).clinic
    standing_of(rig.paths, clinic)
    assert not accept_agreed(read_annotations(rig.paths), clinic, "Reviewer D")


STEPS = (agreement, adjudication, export)


def milliseconds_each(step, rig):
    began = time.perf_counter()
    step(rig)
    return 1000 * (time.perf_counter() - began) / len(rig.paths)


def main():
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("CONFIG", "DATA", "CACHE"):
            os.environ[f"XDG_{kind}_HOME"] = str(Path(folder, kind))
        first, *rigs = (StudyRig(Path(folder, str(n)), DURATION_S).fill(n) for n in (2, FEW, MANY))
        for step in STEPS:
            step(first)  # or the ten would pay for the imports
            few_ms, many_ms = (milliseconds_each(step, rig) for rig in rigs)
            ratios.append(many_ms / few_ms)
            print(
                f"{step.__name__}: {few_ms:.0f} ms a recording among {FEW}, {many_ms:.0f} ms among {MANY}:"
                f" {ratios[-1]:.2f} times (target: at most {TARGET})"
            )
    if max(ratios) > TARGET:
        sys.exit("The time for each recording grows with the study.")


if __name__ == "__main__":
    main()
