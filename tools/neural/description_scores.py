"""How ``patients.csv`` describes each patient's systolic murmur. Every figure is a count and what it is out of."""

import statistics
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from pcgviewer.export.summary import PATIENTS_FILE
from pcgviewer.io.named_table import Row, read_table
from pcgviewer.training.evaluation import Figures
from pcgviewer.training.published import circor_patients
from pcgviewer.training.results import Case
from pcgviewer.training.set_files import SetFiles

# The timings and the sites that textbooks give each lesion.
USUAL = {"AS": (("mid",), ("AV", "PV")), "MR": (("holo", "late"), ("MV", "TV")), "MVP": (("late",), ())}
MIN_PATIENTS_OF_A_WORD = 5


def against_annotators(cases: Sequence[Case], folder: Path, results: Path) -> Figures:
    """For CirCor. A murmur that is missed, or a word that is left out, counts as wrong."""
    details, said = circor_patients(SetFiles(folder)), _by_patient(cases, results)
    pairs = [
        (details[name], row) for name, (_, row) in said.items() if "systolic murmur timing" in details.get(name, {})
    ]
    figures: Figures = {
        word: _recalls([(_word(truth.get(f"systolic murmur {word}", "")), row(word)) for truth, row in pairs])
        for word in ("timing", "shape", "pitch")
    }
    several = [(truth, row) for truth, row in pairs if "+" in truth.get("murmur locations", "")]
    figures["loudest_site"] = _share(
        row("loudest_site") == truth.get("most audible location") for truth, row in several
    )
    return figures


def against_lesions(cases: Sequence[Case], results: Path) -> Figures:
    """For patients with just one of ``USUAL``, among those who are given a murmur."""
    figures: Figures = {}
    for lesion, (timings, sites) in USUAL.items():
        heard = [
            (case, row)
            for case, row in _by_patient(cases, results).values()
            if set(case.truth("diagnosis").split("+")) & USUAL.keys() == {lesion} and row("murmur") == "present"
        ]
        if heard:
            figures[lesion] = {"timing": _share(row("timing") in timings for _, row in heard)}
            if sites and heard[0][0].example.site:
                figures[lesion]["site"] = _share(row("loudest_site") in sites for _, row in heard)
    return figures


def _by_patient(cases: Sequence[Case], results: Path) -> Mapping[str, tuple[Case, Row]]:
    visits = {row("patient"): row for row in read_table(results / PATIENTS_FILE, "patient")}
    return {case.example.patient: (case, visits[case.row("patient")]) for case in cases if case.row("patient")}


def _word(label: str) -> str:
    return label.lower().removesuffix("systolic").strip("-")


def _recalls(pairs: Sequence[tuple[str, str]]) -> Figures:
    words = sorted({truth for truth, _ in pairs} - {""})
    shares = {word: _share(said == word for truth, said in pairs if truth == word) for word in words}
    recalls = [right / count for right, count in shares.values() if count >= MIN_PATIENTS_OF_A_WORD]
    given = _share(truth == said for truth, said in pairs if said)
    return {**shares, "mean_recall": statistics.fmean(recalls or [0]), "right_when_given": given}


def _share(truths: Iterable[bool]) -> tuple[int, int]:
    truths = list(truths)
    return sum(truths), len(truths)
