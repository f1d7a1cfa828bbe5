"""Measure the neural engine, after a fit: ``python -m tools.neural.figures DATA --work DIR [PART...]``.

Each fold of a fitted set is analysed with the model that never met it, and the other sets with the shipped model.
The results go to ``DIR/results/SET``, and are scored by ``score.py`` in the ``tools`` folder beside ``DATA``.
"""

import json
import runpy
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from pcgviewer.export.batch import Batch, Result, write_tables
from pcgviewer.io.model_file import read_model
from tools.neural import outcome_checks, reviewing
from tools.neural.corpus import FITTED_SETS, FOLDS
from tools.neural.fit import fit_of, fitted_folds, fold_model_path, parser

SETS = (*FITTED_SETS, "bmdhs", "yaseen", "michigan")
PARTS = (*SETS, "reviewing", "microphones")
RESAMPLINGS = 300
CALIBRATION_EDGES = (0.0, 0.05, 0.25, 0.5, 0.75, 0.95, 1.0)

Row = dict[str, str]


@dataclass(frozen=True)
class Scored:
    """A set, its results, and the scorer's own functions."""

    folder: Path
    out: Path
    scorer: dict[str, Any]

    def table(self, path: Path, key: str) -> dict[str, Row]:
        return {row[key]: row for row in self.scorer["table"](path)}


def analyse(scored: Scored, work: Path, jobs: int) -> None:
    labels = scored.table(scored.folder / "labels.csv", "record").values()
    results: list[Result] = []
    for fold in FOLDS if scored.folder.name in FITTED_SETS else (None,):
        paths = [scored.folder / f"{row['record']}.flac" for row in labels if fold in (None, int(row["fold"]))]
        models = [] if fold is None else [read_model(fold_model_path(work, fold))]
        with Batch(paths, scored.out, "neural", "neural", models) as batch:
            results += batch.run(jobs)
    write_tables(scored.out, results)


def intervals(scored: Scored) -> dict[str, list[float]]:
    """95% intervals, from resampling the groups of recordings that may share a person."""
    scorer, rows = scored.scorer, list(scored.table(scored.folder / "labels.csv", "record").values())
    said = scored.table(scored.out / "summary.csv", "record")
    figures: dict[str, list[float]] = {}

    def add(name: str, items: Sequence[tuple[Row, Any]], statistic: Callable[[list[Any]], float | None]) -> None:
        if items and statistic([item for _, item in items]) is not None:
            figures[name] = _interval(items, statistic)

    compared = [
        (row, scorer["compare"](reference, scorer["intervals"](scored.out / f"{row['record']}.tsv")))
        for row in rows
        if row["quality"] != "poor" and (reference := scorer["intervals"](scored.folder / f"{row['record']}.tsv"))
    ]
    counts = [(row, (found, missed + false, sum(errors))) for row, (found, missed, false, errors, _, _) in compared]
    add("f1", counts, lambda c: 1 / (1 + sum(x[1] for x in c) / 2 / sum(x[0] for x in c)))
    add("clean", counts, lambda c: sum(x[1] == 0 for x in c) / len(c))
    add("boundary_ms", counts, lambda c: 500 * sum(x[2] for x in c) / sum(x[0] for x in c))
    add("murmur_auroc", _murmur_chances(rows, said, scorer), scorer["auroc"])
    phases = [(row, (row["phase"], said[row["record"]]["phase"])) for row in rows if row["phase"]]
    add("phase_mean_recall", phases, lambda pairs: scorer["recalls"](pairs)["mean_recall"])
    outcomes = [(row, (row["outcome"], _outcome(row, said[row["record"]]))) for row in rows if row["outcome"]]
    add("outcome_mean_recall", outcomes, lambda pairs: scorer["recalls"](pairs)["mean_recall"])

    first_row, abnormal = {row["patient"]: row for row in rows}, defaultdict(list)
    for row, _ in outcomes:
        chance = scorer["number"](said[row["record"]], "abnormal_probability")
        abnormal[row["patient"]].append(float(row["outcome"] == "normal") if chance is None else chance)
    by_patient = [(first_row[p], (first_row[p]["outcome"] == "abnormal", np.mean(c))) for p, c in abnormal.items()]
    add("patient_auroc", by_patient, scorer["auroc"])
    answers, weight = scored.table(scored.out / "patients.csv", "patient"), scorer["WEIGHT"]
    published = scored.table(scored.folder / "training_data.csv", "Patient ID")
    patients = [(first_row[p], (row["Murmur"].lower(), answers[p]["murmur"])) for p, row in published.items()]
    add("weighted_accuracy", patients, lambda c: sum(weight[t] for t, s in c if t == s) / sum(weight[t] for t, _ in c))
    return figures


def calibration(scored: Scored) -> dict[str, list[str]]:
    """In each range of the murmur's probability: how many there are, their mean, and the share that have a murmur."""
    rows = list(scored.table(scored.folder / "labels.csv", "record").values())
    by_recording = _murmur_chances(rows, scored.table(scored.out / "summary.csv", "record"), scored.scorer)
    answers = scored.table(scored.out / "patients.csv", "patient")
    by_patient = [
        (row["Murmur"] == "Present", scored.scorer["number"](answers[patient], "murmur_probability"))
        for patient, row in scored.table(scored.folder / "training_data.csv", "Patient ID").items()
        if row["Murmur"] != "Unknown"
    ]
    return {"recordings": _bins([pair for _, pair in by_recording]), "patients": _bins(by_patient)}


def _bins(pairs: Sequence[tuple[bool, float | None]]) -> list[str]:
    truth, chance = np.array([pair for pair in pairs if pair[1] is not None], float).T
    which = np.digitize(chance, CALIBRATION_EDGES[1:-1])
    return [
        f"from {CALIBRATION_EDGES[i]}: n {np.sum(which == i)}, said {chance[which == i].mean():.2f}, "
        f"true {truth[which == i].mean():.2f}"
        for i in np.unique(which)
    ]


def _murmur_chances(rows: Sequence[Row], said: dict[str, Row], scorer: dict[str, Any]) -> list[tuple[Row, Any]]:
    return [
        (row, (row["murmur"] == "present", scorer["number"](said[row["record"]], "murmur_probability")))
        for row in rows
        if row["murmur"] in ("present", "absent")
    ]


def _outcome(row: Row, said: Row) -> str:
    return row["outcome"] if (said["outcome"], row["quality"]) == ("unsure", "poor") else said["outcome"]


def _interval(items: Sequence[tuple[Row, Any]], statistic: Callable[[list[Any]], float | None]) -> list[float]:
    by_group = defaultdict(list)
    for row, item in items:
        by_group[row["group"]].append(item)
    groups, random = list(by_group.values()), np.random.default_rng(0)
    draws = (
        [item for i in random.integers(len(groups), size=len(groups)) for item in groups[i]] for _ in range(RESAMPLINGS)
    )
    values = [value for draw in draws if (value := statistic(draw)) is not None]
    return [round(float(bound), 3) for bound in np.quantile(values, [0.025, 0.975])]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("parts", nargs="*", metavar="PART", help=f"default: all of {', '.join(PARTS)}")
    arguments = options.parse_intermixed_args()
    data, work = arguments.data, arguments.work
    scorer = runpy.run_path(str(data.parent / "tools" / "score.py"))
    for part in arguments.parts or PARTS:
        if part == "reviewing":
            with threadpool_limits(1):
                figures = reviewing.figures(data, work)
        elif part == "microphones":
            fit = fit_of(arguments)
            figures = outcome_checks.figures(fit, fitted_folds(fit, arguments.jobs)[0], arguments.jobs)
        else:
            scored = Scored(data / part, work / "results" / part, scorer)
            analyse(scored, work, arguments.jobs)
            figures = scorer["rounded"](scorer["score"](scored.folder, scored.out)) | {"intervals": intervals(scored)}
            figures |= {"calibration": calibration(scored)} if part == "circor" else {}
        print(part, json.dumps(figures), flush=True)


if __name__ == "__main__":
    main()
