"""``pcgviewer train``: a model file from labelled recordings."""

import argparse
import os
import sys
from pathlib import Path

from tqdm import tqdm

from pcgviewer.errors import PcgError, UsageError
from pcgviewer.io.atomic import refuse_held
from pcgviewer.io.model_file import MODEL_SUFFIX, write_model
from pcgviewer.methods.registry import SEGMENTERS, TRAINABLE
from pcgviewer.training.baseline import comparison
from pcgviewer.training.fitting import train
from pcgviewer.training.labelled_set import LAYOUTS, REVIEWER_HELP
from pcgviewer.training.plan import Plan
from pcgviewer.training.score_text import format_figures

MAX_WARNINGS_SHOWN = 20
_LARGEST_NUMBER = 10**9


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("method", choices=TRAINABLE, metavar="METHOD", help=f"one of: {', '.join(TRAINABLE)}")
    add("sets", type=Path, nargs="+", metavar="SET", help=f"a folder with {LAYOUTS}")
    add("--out", type=Path, required=True, metavar=f"FILE{MODEL_SUFFIX}", help="the model file to write")
    add("--target", default="", metavar="COLUMN", help="the column of labels to learn, such as outcome or diagnosis")
    add("--reviewer", default="", metavar="NAME", help=REVIEWER_HELP)
    add("--classes", type=_names, default=(), metavar="A,B", help="learn only these classes")
    add("--folds", type=_folds, default=(), metavar="1,2,3,4", help="use only these folds, and leave the rest unseen")
    add("--segmenter", choices=SEGMENTERS, default="", metavar="NAME", help="segment with this, not as the set does")
    add("--limit", type=_whole, default=0, metavar="N", help="use at most N recordings of each class")
    add("--seed", type=_whole, default=0, metavar="N", help="the same seed gives the same model (default: 0)")
    add("--jobs", type=_whole, default=1, metavar="N", help="processes that read the recordings (default: 1)")
    add("--no-cross-validation", action="store_true", help="fit once, and report no score")


def run(arguments: argparse.Namespace) -> int:
    _check_writable(arguments.out)
    if not TRAINABLE[arguments.method].targets and (arguments.target or arguments.classes or arguments.segmenter):
        raise UsageError(f"{arguments.method} learns segments, so it takes no --target, --classes or --segmenter.")
    plan = Plan(
        arguments.method,
        tuple(dict.fromkeys(folder.resolve() for folder in arguments.sets)),
        target=arguments.target,
        classes=arguments.classes,
        folds=arguments.folds,
        segmenter=arguments.segmenter,
        limit=arguments.limit,
        seed=arguments.seed,
        cross_validate=not arguments.no_cross_validation,
        jobs=max(1, arguments.jobs),
        reviewer=arguments.reviewer.strip(),
    )
    warnings: list[str] = []

    def warn(sentence: str) -> None:
        warnings.append(sentence)
        if len(warnings) <= MAX_WARNINGS_SHOWN:
            tqdm.write(f"warning: {sentence}", file=sys.stderr)

    with tqdm(total=1.0, disable=None, leave=False, bar_format="Training {percentage:3.0f}%|{bar}| {elapsed}") as bar:
        model = train(plan, lambda share: bar.update(min(share, 1.0) - bar.n), warn)
    if len(warnings) > MAX_WARNINGS_SHOWN:
        print(f"warning: {len(warnings) - MAX_WARNINGS_SHOWN} more like these.", file=sys.stderr)
    write_model(model, arguments.out)
    for data in model.card["data"]:
        print(f"{data['name']}: {data['recordings']} recordings from {data['patients']} patients")
    if scores := model.card["scores"].get("cross_validation"):
        learnt = model.card["target"] or "segments"
        print(format_figures(f"\nCross-validated by patient in {scores['folds']} folds: {learnt}", scores), end="\n\n")
    if shipped := model.card["scores"].get("shipped"):
        print(format_figures("The shipped model, on the same recordings", shipped), end="\n\n")
    if compared := comparison(model.card):
        print(compared.details, compared.conclusion, sep="\n", end="\n\n")
    print(f"Wrote {arguments.out}")
    return 0


def _check_writable(out: Path) -> None:
    """Before the fit, which may take an hour."""
    if out.is_dir() or (out.exists() and out.suffix != MODEL_SUFFIX):
        raise UsageError(f"{out} exists, and is not a {MODEL_SUFFIX} file. Choose another name.")
    if not out.parent.is_dir() or not os.access(out.parent, os.W_OK):
        raise PcgError(f"Cannot write {out}: its folder does not exist, or is read-only.")
    refuse_held(out)


def _names(text: str) -> tuple[str, ...]:
    return tuple(filter(None, (name.strip() for name in text.split(","))))


def _folds(text: str) -> tuple[int, ...]:
    return tuple(sorted({_whole(name) for name in text.split(",")}))


def _whole(text: str) -> int:
    if not text.strip().isdecimal() or len(text) > 12 or int(text) > _LARGEST_NUMBER:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from 0 to {_LARGEST_NUMBER}")
    return int(text)
