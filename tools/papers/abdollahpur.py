"""Fit and measure ``springer`` and ``voting``: ``python -m tools.papers.abdollahpur DATA --work DIR``.

``springer`` is fitted without fold 0, and scored on it. ``voting`` is cross-validated in five folds by the commands
that a user runs, and the model to ship is then fitted on all of them.
"""

import argparse
import csv
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from pcgviewer import analysis
from pcgviewer.cli.main import main as pcgviewer
from pcgviewer.io.model_file import MODEL_SUFFIX, write_model
from pcgviewer.measure.matching import match_sounds, pooled
from pcgviewer.methods.abdollahpur.classifier import Voters
from pcgviewer.methods.abdollahpur.features import cycle_features
from pcgviewer.methods.registry import load_engine
from pcgviewer.model.fitted import FittedModel
from pcgviewer.resources import resource_path
from pcgviewer.training.evaluation import evaluate
from pcgviewer.training.fitting import train
from pcgviewer.training.labelled_set import load, read_labelled_set
from pcgviewer.training.plan import Plan
from pcgviewer.training.scoring import Confusion
from tools.papers.segmenter_figures import with_reference
from tools.papers.unseen import UNSEEN_FOLD

SEGMENTER_RECORDINGS = 1200


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--work", type=Path, required=True, help="for the model and the results of each fold")
    arguments = parser.parse_args()
    circor, cinc, work = arguments.data / "circor", arguments.data / "cinc2016", arguments.work
    work.mkdir(parents=True, exist_ok=True)

    # It is shipped at once, since ``voting`` learns from the shipped segmenter's cycles.
    plan = Plan("springer", (circor, cinc), folds=(1, 2, 3, 4), limit=SEGMENTER_RECORDINGS, cross_validate=False)
    write_model(train(plan), resource_path("models") / f"springer{MODEL_SUFFIX}")
    for folder in (circor, cinc):
        print_segment_f1(folder)

    folds: dict[int, FittedModel] = {}
    plan = Plan("voting", (cinc, circor), target="heard_outcome", segmenter="springer")
    model = train(plan, fold_fitted=folds.__setitem__)
    results = cross_validated_results(cinc, folds, work)
    outcome = evaluate(cinc, results)["outcome"]
    print("voting, CinC 2016:", outcome, flush=True)
    print_by_database(cinc, results)
    data = f"CinC 2016, five-fold cross-validation, {len(read_labelled_set(cinc))} recordings"
    unseen = {"mean_recall": round(outcome["mean_recall"], 3), "of": "normal or abnormal", "data": data}
    card = {**model.card, "scores": {"unseen": unseen}}
    write_model(replace(model, card=card), resource_path("models") / f"voting{MODEL_SUFFIX}")
    print_gate(cinc, folds)


def print_segment_f1(folder: Path) -> None:
    engine = load_engine("springer", "voting")
    unseen = [one for one in read_labelled_set(folder) if one.fold == UNSEEN_FOLD and one.segmented]
    cases = (with_reference(one) for one in unseen if one.label("quality") != "poor")
    matchings = [match_sounds(reference, analysis.segment(recording, engine)) for recording, reference in cases]
    print(f"springer, {folder.name}, {len(matchings)} recordings: F1 {pooled(matchings).f1:.3f}", flush=True)


def cross_validated_results(folder: Path, folds: dict[int, FittedModel], work: Path) -> Path:
    """One folder of results, in which each recording was analysed by the model that never met its fold."""
    examples, out, rows = read_labelled_set(folder), work / "results", []
    for fold, model in folds.items():
        write_model(model, path := work / f"voting-{fold}{MODEL_SUFFIX}")
        paths = [str(one.path) for one in examples if one.fold == fold]
        pcgviewer(["analyze", *paths, "--out", str(out), "--segmenter", "springer", "--model", str(path)])
        header, *own = (out / "summary.csv").read_bytes().splitlines(keepends=True)
        rows += own
    (out / "summary.csv").write_bytes(b"".join([header, *rows]))
    return out


def print_by_database(folder: Path, results: Path) -> None:
    """The first letter of a name is its database, which the pooled score can exploit."""
    with (results / "summary.csv").open(encoding="utf-8-sig", newline="") as table:
        said = {row["record"]: row["outcome"] for row in csv.DictReader(table)}
    pairs = defaultdict(list)
    for one in read_labelled_set(folder):
        excused = said[one.record] == "unsure" and one.label("quality") == "poor"
        pairs[one.record[0]].append((one.label("outcome"), one.label("outcome") if excused else said[one.record]))
    print("By database:", {name: round(Confusion.of(each).mean_recall, 3) for name, each in sorted(pairs.items())})


def print_gate(folder: Path, folds: dict[int, FittedModel]) -> None:
    engine = load_engine("springer", "voting")
    voters = {fold: Voters.from_arrays(model.arrays) for fold, model in folds.items()}
    passed: dict[str, list[bool]] = {"normal": [], "abnormal": []}
    for example in read_labelled_set(folder):
        if example.label("quality") == "good":
            recording = load(example)[0]
            cycles = [one.cycle for one in analysis.run(recording, engine).cycles if one.included]
            features = cycle_features(recording, cycles).mean(axis=0, keepdims=True) if cycles else None
            passed[example.label("outcome")].append(
                features is not None and voters[example.fold or 0].gated(features)[0]
            )
    for outcome, each in passed.items():
        print(f"The gate passes {np.sum(each)} of {len(each)} good {outcome} recordings")


if __name__ == "__main__":
    main()
