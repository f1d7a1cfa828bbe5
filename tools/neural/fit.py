"""Refit the neural engine: ``python -m tools.neural.fit DATA --work DIR``. Needs the ``fit`` extra.

Each of five networks is fitted without one fold. ``DIR/fold-N.pcgmodel`` is that network with heads and thresholds
fitted on the other folds, for cross-validation. The shipped model averages all five, with heads fitted on all folds.
An interrupted run goes on from the checkpoints in ``DIR``.
"""

import argparse
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Memory, Parallel, delayed
from threadpoolctl import threadpool_limits

from pcgviewer.classify.neural_heads import CHARACTERS, Heads
from pcgviewer.io.model_file import MODEL_SUFFIX, write_model
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.types import Floats
from pcgviewer.network.hearing import Ear
from pcgviewer.resources import resource_path
from pcgviewer.training.neural.corpus import FITTED_SETS, FOLDS, read_corpus
from pcgviewer.training.neural.heads import character_label, fit_doubt, fit_heads, probabilities
from pcgviewer.training.neural.observations import Observation, observe
from pcgviewer.training.neural.pool import build_pool
from pcgviewer.training.scoring import Confusion

POOL_CLIPS = 40_000
STEPS = 7_000

Weights = dict[str, Floats]


def fold_model_path(work: Path, fold: int) -> Path:
    return work / f"fold-{fold}{MODEL_SUFFIX}"


def fitted_folds(data: Path, work: Path, seed: int, steps: int, jobs: int) -> list[tuple[Weights, list[Observation]]]:
    """For each fold, the network that never met it and what that network makes of it. Kept in ``work``."""
    work.mkdir(parents=True, exist_ok=True)
    one_fold = Memory(work / "cache", verbose=0).cache(_fit_fold)
    calls = [(data.resolve(), work.resolve(), fold, seed, steps) for fold in FOLDS]
    if not all(one_fold.check_call_in_cache(*call) for call in calls):
        build_pool(read_corpus(data), work, POOL_CLIPS, seed)
    return list(Parallel(jobs)(delayed(one_fold)(*call) for call in calls))


def _fit_fold(data: Path, work: Path, fold: int, seed: int, steps: int) -> tuple[Weights, list[Observation]]:
    from pcgviewer.training.neural.torch_network import fit_network

    def report(step: int, loss: float) -> None:
        print(f"fold {fold}: step {step} of {steps}, loss {loss:.3f}", flush=True)

    sources = read_corpus(data)
    pool = build_pool(sources, work, POOL_CLIPS, seed)
    checkpoint = work / f"network-{seed}-{fold}-{steps}.pt"
    weights = fit_network(
        pool, np.flatnonzero(pool["fold"] != fold), steps, seed * len(FOLDS) + fold, checkpoint, report
    )
    with threadpool_limits(1):
        return weights, observe(Ear(FittedModel("neural", _members([weights]))), sources, fold, seed)


def _members(networks: Sequence[Weights]) -> Weights:
    return {f"network{i}.{name}": array for i, weights in enumerate(networks) for name, array in weights.items()}


def assemble(folds: Sequence[tuple[Weights, list[Observation]]], work: Path, card: dict[str, Any]) -> FittedModel:
    """Write the model of each fold, and return the one to ship."""
    everything = [one for _, observations in folds for one in observations]
    unseen = []
    for fold, (weights, held_out) in zip(FOLDS, folds, strict=True):
        others = [one for one in everything if one.fold != fold]
        heads = fit_heads(others, card["seed"])
        unseen += [(heads, one) for one in held_out if one.origin == "circor"]
        arrays = _members([weights]) | fit_doubt(others).arrays("doubt")
        base = FittedModel("neural", arrays, card | {"folds": [other for other in FOLDS if other != fold]})
        write_model(heads.as_model(base), fold_model_path(work, fold))

    characters = {name: _character_score(unseen, name) for name in CHARACTERS}
    no_better = {name for name, score in characters.items() if score["accuracy"] <= score["commonest_class"]}
    heads = fit_heads(everything, card["seed"])
    heads = replace(heads, by_name={name: head for name, head in heads.by_name.items() if name not in no_better})
    arrays = _members([weights for weights, _ in folds]) | fit_doubt(everything).arrays("doubt")
    scores = {"unseen": _murmur_score(unseen), "characters": characters}
    return heads.as_model(FittedModel("neural", arrays, card | {"folds": "all", "scores": scores}))


def _character_score(unseen: Sequence[tuple[Heads, Observation]], name: str) -> dict[str, float]:
    pairs = [
        (truth, heads.character(name, one.features) if one.features else None)
        for heads, one in unseen
        if (truth := character_label(one, name))
    ]
    commonest = max(Counter(truth for truth, _ in pairs).values()) / len(pairs)
    return {"accuracy": round(Confusion.of(pairs).accuracy, 3), "commonest_class": round(commonest, 3), "n": len(pairs)}


def _murmur_score(unseen: Sequence[tuple[Heads, Observation]]) -> dict[str, Any]:
    confusion = Confusion.of(
        (one.labels["murmur"], probabilities(heads, one).murmur_answer(heads.thresholds))
        for heads, one in unseen
        if one.labels["murmur"] != "unknown"
    )
    data = f"CirCor, five-fold cross-validation, {confusion.total} recordings"
    return {"mean_recall": round(confusion.mean_recall, 3), "of": "murmur or none", "data": data}


def parser(description: str | None) -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("data", type=Path, help="the folder that holds the labelled sets")
    options.add_argument("--work", type=Path, required=True, help="for checkpoints and the model of each fold")
    options.add_argument("--seed", type=int, default=0)
    options.add_argument("--steps", type=int, default=STEPS)
    options.add_argument("--jobs", type=int, default=1)
    return options


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--out", type=Path, default=resource_path("models", f"neural{MODEL_SUFFIX}"))
    arguments = options.parse_args()
    command = f"python -m tools.neural.fit DATA --work DIR --seed {arguments.seed} --steps {arguments.steps}"
    card = {"data": [{"name": name} for name in FITTED_SETS], "seed": arguments.seed, "command": command}
    folds = fitted_folds(arguments.data, arguments.work, arguments.seed, arguments.steps, arguments.jobs)
    with threadpool_limits(1):
        model = assemble(folds, arguments.work, card)
    write_model(model, arguments.out)
    print(model.card["scores"], model.card["thresholds"], sep="\n")


if __name__ == "__main__":
    # The cache is kept by module name, and the command that makes the figures must find it under the same one.
    import_module("tools.neural.fit").main()
