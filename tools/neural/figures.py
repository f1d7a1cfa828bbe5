"""Measure the neural engine, after a fit: ``python -m tools.neural.figures DATA --work DIR [PART...]``.

A fold of a fitted set is analysed with the model that never met it, and the other sets with the shipped model. What was
measured is copied to ``DIR/sets/PART`` and its results go to ``DIR/results/PART``, where ``pcgviewer evaluate`` scores
them. ``--conditions`` is a folder of labelled sets, each made from fold 0 of a fitted set by some processing. A set
that ``DATA`` lacks is passed over.
"""

import csv
import json
import shutil
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from pcgviewer import analysis
from pcgviewer.errors import PcgError
from pcgviewer.export.batch import Batch, Result, write_tables
from pcgviewer.io.model_file import read_model
from pcgviewer.methods.registry import EngineChoice, load_engine
from pcgviewer.training.evaluation import Figures, evaluate
from pcgviewer.training.labelled_set import read_labelled_set
from pcgviewer.training.results import Case, paired, read_summary
from tools.ecg_figures import good_recordings
from tools.neural import reviewing
from tools.neural.corpus import FOLDS, HELD_OUT, notes_on_murmurs
from tools.neural.description_scores import against_annotators, against_lesions
from tools.neural.fit import fold_model_path, parser, run_tool

# The networks are taught nothing from ``rhythm``, and no extra sound from ``hls``, so all their folds are measured.
MEASURED_FOLDS = {"circor": HELD_OUT, "cinc2016": HELD_OUT, "not_heart": HELD_OUT, "hls": FOLDS, "rhythm": FOLDS}
OTHER_SETS = ("pascal", "yaseen", "michigan", "teaching", "lessons", "bmdhs")
PARTS = (
    *MEASURED_FOLDS,
    *OTHER_SETS,
    "screening-cinc2016",
    "screening-pascal",
    "descriptions",
    "early-beats",
    "reviewing",
)
_SETS_OF_PARTS = {"descriptions": "circor", "early-beats": "cinc2016_ecg", "reviewing": "circor"}
CALIBRATION_EDGES = (0.05, 0.25, 0.5, 0.75, 0.95)


def copy_folds(folder: Path, folds: Sequence[int], to: Path, *, only_murmurs: bool = False) -> Path:
    to.mkdir(parents=True, exist_ok=True)
    with (folder / "labels.csv").open(newline="", encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if int(row["fold"]) in folds]
    if only_murmurs:
        wanted = {one.record for one in read_labelled_set(folder) if one.label("patient_murmur") == "present"}
        rows = [row for row in rows if row["record"] in wanted]
    if not rows:
        raise PcgError(f"{folder} has no recording to measure in folds {folds}.")
    records = {row["record"] for row in rows}
    for path in folder.iterdir():
        if path.stem in records or path.suffix == ".csv":
            shutil.copyfile(path, to / path.name)
    with (to / "labels.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return to


def measure(
    folder: Path, out: Path, work: Path | None, jobs: int, classifier: str = "neural"
) -> tuple[Figures, list[Case]]:
    """With the models of the folds in ``work``, or else with the shipped ones."""
    examples, results = read_labelled_set(folder), list[Result]()
    for fold in sorted({one.fold or 0 for one in examples}) if work else [None]:
        paths = [one.path for one in examples if fold in (None, one.fold)]
        models = (
            [read_model(fold_model_path(work, fold or 0, method)) for method in {"neural", classifier}] if work else []
        )
        with Batch(paths, out, EngineChoice("neural", classifier, tuple(models))) as batch:
            results += batch.run(jobs)
    write_tables(out, results)
    return evaluate(folder, out), paired(examples, read_summary(out), print)


def calibration(cases: Sequence[Case]) -> list[str]:
    """In each range of the murmur's probability: how many there are, their mean, and the share that have a murmur."""
    pairs = [
        (c.truth("murmur") == "present", c.number("murmur_probability"))
        for c in cases
        if c.truth("murmur") != "unknown"
    ]
    truth, probability = np.array([pair for pair in pairs if pair[1] is not None], float).T
    which = np.digitize(probability, CALIBRATION_EDGES)
    return [
        f"from {(0, *CALIBRATION_EDGES)[i]}: n {np.sum(which == i)}, said {probability[which == i].mean():.2f}, "
        f"true {truth[which == i].mean():.2f}"
        for i in np.unique(which)
    ]


def adult_murmurs(cases: Sequence[Case], folder: Path) -> dict[str, Counter[str]]:
    """What was said of CinC's database b, by the publisher's note on each recording's murmur."""
    notes, said = notes_on_murmurs(folder), defaultdict[str, Counter[str]](Counter)
    for case in cases:
        if case.example.record.startswith("b"):
            note = notes.get(case.example.record)
            said[f"{note['strength']} {note['phase']}" if note else "none"][case.said("murmur")] += 1
    return said


def by_lesion(cases: Sequence[Case]) -> dict[str, dict[str, int]]:
    """How many patients have a murmur, an alarm of any kind, or an all-clear at every site."""
    patients = defaultdict(list)
    for case in cases:
        patients[case.truth("diagnosis"), case.example.patient].append(case)
    counts = defaultdict[str, Counter[str]](Counter)
    for (diagnosis, _), sites in patients.items():
        outcomes = {site.said("outcome") for site in sites}
        counts["mixed" if "+" in diagnosis else diagnosis].update(
            patients=1,
            murmur=any(site.said("murmur") == "present" for site in sites),
            diastolic=any(site.said("phase") in ("diastolic", "both") for site in sites),
            alarm="abnormal" in outcomes,
            snap=any("snap" in site.row("extra_sounds") for site in sites),
            cleared=outcomes == {"normal"},
        )
    return {diagnosis: {name: int(count) for name, count in own.items()} for diagnosis, own in counts.items()}


def figures_of(part: str, data: Path, work: Path, jobs: int) -> Figures:
    if part == "reviewing":
        with threadpool_limits(1):
            return reviewing.figures(data, work)
    if part == "descriptions":  # the networks are taught no word, so every fold has heads that never met it
        folder = copy_folds(data / "circor", FOLDS, work / "sets" / part, only_murmurs=True)
        cases = measure(folder, work / "results" / part, work, jobs)[1]
        return against_annotators(cases, folder, work / "results" / part)
    if part == "early-beats":
        with threadpool_limits(1):
            return against_the_ecg(data, work)
    name, classifier = part.removeprefix("screening-"), "screening" if part.startswith("screening-") else "neural"
    fitted = name in MEASURED_FOLDS
    folder = copy_folds(data / name, MEASURED_FOLDS[name], work / "sets" / part) if fitted else data / name
    figures, cases = measure(folder, work / "results" / part, work if fitted else None, jobs, classifier)
    if part == "circor":
        figures["calibration"] = calibration(cases)
        figures["descriptions"] = against_annotators(cases, folder, work / "results" / part)
    elif part == "cinc2016":
        figures["database_b"] = adult_murmurs(cases, folder)
    elif part == "bmdhs":
        figures["by_lesion"] = by_lesion(cases)
    if part in ("bmdhs", "yaseen"):
        figures["descriptions"] = against_lesions(cases, work / "results" / part)
    return figures


def against_the_ecg(data: Path, work: Path) -> Figures:
    """Count the rhythm by sound alone, for each rhythm by the same recording's ECG."""
    said = defaultdict[str, Counter[str]](Counter)
    for fold in FOLDS:
        engine = load_engine(models=[read_model(fold_model_path(work, fold))])
        for recording, _, r_peaks in good_recordings(data, fold):
            if r_peaks.usable:
                by_ecg, by_sound = (analysis.run(each, engine) for each in (recording, replace(recording, ecg=None)))
                said[by_ecg.verdict.rhythm or "unknown"][by_sound.verdict.rhythm or "unknown"] += 1
    return dict(said)


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    return round(value, 4) if isinstance(value, float) else value


def main(words: Sequence[str] | None = None) -> None:
    options = parser(__doc__)
    options.add_argument("parts", nargs="*", metavar="PART", help=f"default: all of {', '.join(PARTS)}")
    options.add_argument("--conditions", type=Path, metavar="DIR")
    arguments = options.parse_intermixed_args(words)
    work, jobs = arguments.work, arguments.jobs
    if unknown := [part for part in arguments.parts if part not in PARTS]:
        options.error(f"there is no part {unknown[0]}")
    if not fold_model_path(work, HELD_OUT[0]).exists():
        options.error(f"{work} holds no fit: run tools.neural.fit with it first")
    for part in arguments.parts or (() if arguments.conditions else PARTS):
        if not (arguments.data / _SETS_OF_PARTS.get(part, part.removeprefix("screening-"))).is_dir():
            print(f"{part}: passed over, since {arguments.data} lacks its set", flush=True)
            continue
        print(part, json.dumps(_rounded(figures_of(part, arguments.data, work, jobs))), flush=True)
    for folder in sorted(arguments.conditions.iterdir()) if arguments.conditions else ():
        figures = measure(folder, work / "results" / folder.name, work, jobs)[0]
        print(folder.name, json.dumps({name: figures[name] for name in ("healthy", "murmurs")}), flush=True)


if __name__ == "__main__":
    run_tool(main)
