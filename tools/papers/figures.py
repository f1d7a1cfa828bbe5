"""Measure the four papers' methods: ``python -m tools.papers.figures DATA``, where DATA holds the labelled sets.

It prints the tables of docs/methods.md, and with ``--write`` puts them there.
The exit status is 1 if a figure is under its floor.
"""

import argparse
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np

from pcgviewer import analysis
from pcgviewer.dsp.tqwt import Tqwt
from pcgviewer.methods.common.example import Example
from pcgviewer.methods.registry import DEFAULT_SEGMENTER, Engine, load_engine, shipped_model
from pcgviewer.synth.heart import Heart
from pcgviewer.training.labelled_set import read_labelled_set
from tools.papers import rhythm_figures as rhythm
from tools.papers import segmenter_figures as segments
from tools.papers.classifier_figures import Segmented, cycle_set, segmented
from tools.papers.segmenter_figures import SEGMENTERS, Case
from tools.papers.unseen import METHODS, circor, murmur_score

MANUAL = Path(__file__).parents[2] / "docs" / "methods.md"

# The papers' authors corrected their cycles. This segmenter stands in for that, as these sets have no segments.
CYCLES_BY = "springer"
SUBSET_STEP = 3
"""The slowest figures are taken on every third recording."""
LUBAIB = ("mfcc-svm", "mfcc-knn", "energy-bayes", "energy-gmm")
OWN_SEGMENTER = {"gal": "homomorphic", **dict.fromkeys(LUBAIB, "energy"), "ls-svm": "tqwt"}
PAPERS_FIGURE = {
    "homomorphic": "0.905 of cycles",
    "energy": "none given",
    "shannon-mswt": "S1 sensitivity 0.860",
    "tqwt": "0.916 of beats",
    "gal": "0.970",
    "mfcc-svm": "0.990 to 1",
    "mfcc-knn": "0.998",
    "energy-bayes": "0.990 to 1",
    "energy-gmm": "1.000",
    "ls-svm": "0.974 to 1",
}

Children = Sequence[tuple[Example, Case]]
Check = tuple[str, float, float]
"""What was measured, its figure, and the least that it must reach."""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--write", action="store_true")
    parser.add_argument("--only", choices=TABLES)
    arguments = parser.parse_args()
    with_murmur, without = circor(arguments.data, unseen=True)
    children = [(example, segments.with_reference(example)) for example in with_murmur + without]
    checks: list[Check] = []
    for name in [arguments.only] if arguments.only else TABLES:
        text = TABLES[name](arguments.data, children, checks)
        print(text, flush=True)
        if arguments.write:
            start, end = f"<!-- {name} -->\n", f"<!-- end of {name} -->"
            before, rest = MANUAL.read_text(encoding="utf-8").split(start)
            MANUAL.write_text(f"{before}{start}\n{text}\n{rest[rest.index(end) :]}", encoding="utf-8")
    missed = [(name, figure, least) for name, figure, least in checks if not figure >= least]
    for name, figure, least in missed:
        print(f"Missed: {name}: {figure:.3f}, under {least}")
    return 1 if missed else 0


def segmenter_table(data: Path, children: Children, checks: list[Check]) -> str:
    synthetic = segments.f1_scores(segments.synthetic_normals(range(10, 15)))
    adults = segments.cinc_normals(data)
    cinc = segments.f1_scores(map(segments.with_reference, adults))
    unseen = segments.f1_scores(case for _, case in children)
    rows = []
    for name in SEGMENTERS:
        checks += [(f"{name}, synthetic", synthetic[name], 0.95), (f"{name}, CinC", cinc[name], 0.80)]
        rows.append([f"`{name}`", PAPERS_FIGURE[name], synthetic[name], cinc[name], unseen[name]])
    heading = [
        "Segmenter",
        "The paper",
        "F1, synthetic normals",
        f"F1, {len(adults)} CinC normals",
        f"F1, {len(children)} unseen CirCor recordings",
    ]
    error = tqwt_error()
    checks.append(("TQWT reconstruction, in digits", -float(np.log10(error)), 10))
    return f"{markdown(heading, rows)}\nThe TQWT's largest reconstruction error is {error:.0e}.\n"


def classifier_table(data: Path, children: Children, checks: list[Check]) -> str:
    segmenter = load_engine(CYCLES_BY, "gal").segmenter
    yaseen = segmented(read_labelled_set(data / "yaseen")[::SUBSET_STEP], segmenter)
    michigan = segmented(read_labelled_set(data / "michigan"), segmenter)
    lesions = {"AS": "AS", "MR": "MR", "MS": "MS"}
    tasks: dict[str, tuple[str, list[Segmented], Callable[[Example], str]]] = {
        "gal": ("Yaseen: normal, systolic, diastolic", yaseen, lambda one: one.label("phase")),
        **dict.fromkeys(LUBAIB, ("Michigan: 23 sounds", michigan, lambda one: one.record)),
        "ls-svm": ("Yaseen: AS, MR, MS", yaseen, lambda one: lesions.get(one.label("diagnosis"), "")),
    }
    whole = whole_method_scores(children[::SUBSET_STEP])
    rows: list[list[object]] = []
    best: dict[str, float] = {}
    # Michigan has too few cycles for more than one component, so the mixtures are compared on Yaseen as well.
    for name, (title, cases, class_of) in [*tasks.items(), ("energy-gmm", tasks["gal"])]:
        cycles = cycle_set(name, cases, class_of)
        scores = {cycles.case_fitted(each): cycles.by_papers_protocol(each) for each in cycles.trainer.variants}
        best.setdefault(name, max(scores.values()))
        figures = ", ".join(f"{score:.3f}" + (f" ({case})" if case else "") for case, score in scores.items())
        by_fold = cycles.by_fold({}) if cases is yaseen else "one recording to a class"
        card = shipped_model(name).card["scores"]["unseen"]
        task = f"{title} ({len(cycles.labels)} cycles)"
        shipped = ["as above"] * 2 if len(rows) >= len(tasks) else [card["mean_recall"], whole[name]]
        rows.append([f"`{name}`", PAPERS_FIGURE[name], task, figures, by_fold, *shipped])
    checks += [("gal", best["gal"], 0.90), ("ls-svm", best["ls-svm"], 0.85)]
    checks += [("the best of Lubaib's", max(best[name] for name in LUBAIB), 0.90)]
    heading = [
        "Classifier",
        "The paper",
        "Nearest data",
        "By the paper's protocol",
        "Groups of clips held out",
        "Unseen patients, reference segments",
        "Unseen patients, the paper's segmenter",
    ]
    return markdown(heading, rows)


def whole_method_scores(children: Children) -> dict[str, float]:
    """Mean recall of each paper's segmenter and shipped classifier together, by the path that ``analyze`` takes."""
    engines: dict[str, Engine] = {name: load_engine(OWN_SEGMENTER[name], name) for name in METHODS}
    pairs = defaultdict(list)
    for example, (recording, _) in children:
        for name, engine in engines.items():
            column = "timing" if name == "ls-svm" else "murmur"
            if example.label(column) not in ("", "late"):
                pairs[name].append((example.label(column), getattr(analysis.run(recording, engine).verdict, column)))
    return {name: murmur_score(pairs[name])["mean_recall"] for name in METHODS}


def rhythm_table(data: Path, children: Children, checks: list[Check]) -> str:
    default = load_engine(DEFAULT_SEGMENTER, "gal").segmenter
    third = [recording for _, (recording, _) in children[::SUBSET_STEP]]
    rates_bpm = range(60, 110, 5)
    rows: list[list[object]] = [
        ["The unseen CirCor recordings", "reference", *rhythm.tally(reference for _, (_, reference) in children)],
        ["Every third of them", f"`{DEFAULT_SEGMENTER}`", *rhythm.tally(map(default.segment, third))],
    ]
    for name, segmenter in ((DEFAULT_SEGMENTER, default), ("energy", SEGMENTERS["energy"])):
        rows += [
            ["HLS-CMDS: atrial fibrillation, AV block", f"`{name}`", *rhythm.on_manikin(data, segmenter, True)],
            ["HLS-CMDS: the other heart sounds", f"`{name}`", *rhythm.on_manikin(data, segmenter, False)],
        ]
    for title, hearts in {
        "atrial fibrillation": [Heart(20.0, heart_rate_bpm=rate, rhythm="atrial fibrillation") for rate in rates_bpm],
        "breathing variation of ±15%": [Heart(20.0, heart_rate_bpm=r, breathing_variation=0.15) for r in rates_bpm],
    }.items():
        rows.append([f"Synthetic {title}", f"`{DEFAULT_SEGMENTER}`", *rhythm.on_synthetic(default, hearts)])
    return markdown(["Rhythm of", "Segments", *map(str.capitalize, rhythm.ANSWERS)], rows)


def tqwt_error() -> float:
    samples = np.random.default_rng(0).standard_normal(8192)
    transforms = [Tqwt(1, 8, 10), Tqwt(1, 8, 12), Tqwt(1, 3, 8), Tqwt(4, 3, 30)]
    return max(float(np.abs(one.inverse(one.forward(samples), len(samples)) - samples).max()) for one in transforms)


def markdown(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    cells = ([f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in cells)


TABLES = {"segmenters": segmenter_table, "classifiers": classifier_table, "rhythm": rhythm_table}

if __name__ == "__main__":
    sys.exit(main())
