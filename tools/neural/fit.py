"""Refit the neural engine: ``python -m tools.neural.fit DATA --work DIR``. Needs the ``fit`` extra.

Five sets of networks are fitted, each without one fold. ``DIR/fold-N.pcgmodel`` is that set with heads and thresholds
fitted on the other folds, for cross-validation. The shipped model is a sixth set and heads, fitted on all folds.
An interrupted run goes on from the checkpoints in ``DIR``.
"""

import argparse
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from joblib import Memory, Parallel, delayed
from threadpoolctl import threadpool_limits

from pcgviewer.io.model_file import MODEL_SUFFIX, write_model
from pcgviewer.methods.neural.ensemble import Ensemble
from pcgviewer.methods.neural.heads import CHARACTERS, Heads
from pcgviewer.model.fitted import FittedModel
from pcgviewer.resources import resource_path
from pcgviewer.training.scoring import Confusion
from tools.neural.corpus import FITTED_SETS, FOLDS, read_corpus
from tools.neural.heads import character_label, fit_doubt, fit_heads, probabilities
from tools.neural.networks import Fit, Networks, fitted_networks
from tools.neural.observations import Observation, observe

STEPS = 7_500

Fold = tuple[Networks, list[Observation]]


def fold_model_path(work: Path, fold: int) -> Path:
    return work / f"fold-{fold}{MODEL_SUFFIX}"


def fitted_folds(fit: Fit, jobs: int) -> tuple[list[Fold], Networks]:
    """For each fold, the networks that never met it and what they make of it; and the networks to ship."""
    *networks, shipped = fitted_networks(fit, jobs)
    observed = Memory(fit.work / "cache", verbose=0).cache(_observed)
    seen = Parallel(jobs)(delayed(observed)(fit, fold, own) for fold, own in zip(FOLDS, networks, strict=True))
    return list(zip(networks, seen, strict=True)), shipped


def _observed(fit: Fit, fold: int, networks: Networks) -> list[Observation]:
    with threadpool_limits(1):
        ensemble = Ensemble(FittedModel("neural", networks.model_arrays()))
        return observe(ensemble, read_corpus(fit.data, folds=[fold]), fold, fit.seed)


def assemble(folds: Sequence[Fold], shipped: Networks, work: Path, card: dict[str, Any]) -> FittedModel:
    """Write the model of each fold, and return the one to ship."""
    everything = [one for _, observations in folds for one in observations]
    unseen = []
    for fold, (networks, held_out) in zip(FOLDS, folds, strict=True):
        others = [one for one in everything if one.fold != fold]
        heads = fit_heads(others, card["seed"])
        unseen += [(heads, one) for one in held_out if one.origin == "circor"]
        arrays = networks.model_arrays() | fit_doubt(others, card["seed"]).arrays("doubt")
        base = FittedModel("neural", arrays, card | {"folds": [other for other in FOLDS if other != fold]})
        write_model(heads.as_model(base), fold_model_path(work, fold))

    characters = {name: _character_score(unseen, name) for name in CHARACTERS}
    no_better = {name for name, score in characters.items() if score["accuracy"] <= score["commonest_class"]}
    heads = fit_heads(everything, card["seed"])
    heads = replace(heads, by_name={name: head for name, head in heads.by_name.items() if name not in no_better})
    arrays = shipped.model_arrays() | fit_doubt(everything, card["seed"]).arrays("doubt")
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


def fit_of(arguments: argparse.Namespace) -> Fit:
    return Fit(arguments.data.resolve(), arguments.work.resolve(), arguments.seed, arguments.steps)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--out", type=Path, default=resource_path("models", f"neural{MODEL_SUFFIX}"))
    arguments = options.parse_args()
    command = f"python -m tools.neural.fit DATA --work DIR --seed {arguments.seed} --steps {arguments.steps}"
    card = {"data": [{"name": name} for name in FITTED_SETS], "seed": arguments.seed, "command": command}
    folds, shipped = fitted_folds(fit_of(arguments), arguments.jobs)
    with threadpool_limits(1):
        model = assemble(folds, shipped, arguments.work, card)
    write_model(model, arguments.out)
    print(model.card["scores"], model.card["thresholds"], sep="\n")


if __name__ == "__main__":
    # The cache is kept by module name, and the command that makes the figures must find it under the same one.
    import_module("tools.neural.fit").main()
