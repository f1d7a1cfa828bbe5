"""Refit the neural engine: ``python -m tools.neural.fit DATA --work DIR``. Needs the ``fit`` extra.

The networks are fitted without folds 0 and 1, and the heads and thresholds on what they make of those.
``DIR/METHOD-N.pcgmodel`` is the shipped model's sibling for measuring: the same networks, with heads and thresholds
that never met fold N. An interrupted run goes on from the checkpoints in ``DIR``.
"""

import argparse
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from joblib import Memory, Parallel, delayed
from threadpoolctl import threadpool_limits

from pcgviewer.errors import PcgError
from pcgviewer.io.model_file import MODEL_SUFFIX, write_model
from pcgviewer.methods.neural.ensemble import Ensemble
from pcgviewer.methods.neural.heads import Heads
from pcgviewer.model.fitted import FittedModel
from pcgviewer.resources import resource_path
from pcgviewer.training.scoring import Confusion
from tools.neural.corpus import FITTED_SETS, FOLDS, HELD_OUT
from tools.neural.heads import fit_doubt, fit_heads, fit_outcome, probabilities
from tools.neural.networks import Fit, Networks, Weights, fitted_networks
from tools.neural.observations import Observation, observe_seen, observe_unseen

# Even a trial needs made examples of every class.
LEAST_MADE_SCALE = 0.05


def fold_model_path(work: Path, fold: int, method: str = "neural") -> Path:
    return work / f"{method}-{fold}{MODEL_SUFFIX}"


def observations_of(fit: Fit, networks: Networks, jobs: int) -> list[Observation]:
    observed = Memory(fit.work / "cache", verbose=0).cache(_observed)
    folds = Parallel(jobs)(delayed(observed)(fit, fold, networks.engine_arrays()) for fold in FOLDS)
    return [one for fold in folds for one in fold]


def _observed(fit: Fit, fold: int, arrays: Weights) -> list[Observation]:
    observe = observe_unseen if fold in HELD_OUT else observe_seen
    with threadpool_limits(1):
        return observe(
            Ensemble(FittedModel("neural", arrays)),
            [s for s in fit.corpus() if s.fold == fold],
            fit.seed,
            max(fit.scale, LEAST_MADE_SCALE),
        )


def models_of(networks: Networks, observations: Sequence[Observation], card: dict[str, Any]) -> list[FittedModel]:
    """The ``neural`` model and the ``screening`` model."""
    heads, doubt = fit_heads(observations, card["seed"]), fit_doubt(observations, card["seed"]).arrays("doubt")
    for_screening = {name: head for name, head in heads.by_name.items() if name != "rhythm"}
    screening = replace(heads, by_name=for_screening | {"outcome": fit_outcome(observations, card["seed"])})
    return [
        heads.as_model(FittedModel("neural", networks.engine_arrays() | doubt, card)),
        screening.as_model(FittedModel("screening", networks.screening_arrays(), card)),
    ]


def write_fold_models(
    networks: Networks, observations: Sequence[Observation], work: Path, card: dict[str, Any]
) -> Confusion:
    """Return what each held-out fold's heads say of its CirCor recordings."""
    pairs = []
    for fold in FOLDS:
        others = [one for one in observations if one.fold != fold]
        models = models_of(networks, others, card | {"folds": [other for other in FOLDS if other != fold]})
        for model in models:
            write_model(model, fold_model_path(work, fold, model.method))
        heads = Heads.load(models[0])
        pairs += [
            (one.labels["murmur"], probabilities(heads, one).murmur_answer(heads.thresholds))
            for one in observations
            if (one.fold, one.origin, one.unseen) == (fold, "circor", True) and one.labels["murmur"] != "unknown"
        ]
    return Confusion.of(pairs)


def parser(description: str | None) -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    options.add_argument("data", type=Path, help="the folder that holds the labelled sets")
    options.add_argument("--work", type=Path, required=True, help="for checkpoints and the models of each fold")
    options.add_argument("--jobs", type=int, default=1)
    return options


def run_tool(main: Callable[[], None]) -> None:
    try:
        main()
    except PcgError as error:
        sys.exit(str(error))


def main(words: Sequence[str] | None = None) -> None:
    options = parser(__doc__)
    options.add_argument("--seed", type=int, default=0)
    options.add_argument("--scale", type=float, default=1.0, help="under 1 for a trial with fewer clips and steps")
    options.add_argument("--out", type=Path, default=resource_path("models"), help="the folder for the two models")
    arguments = options.parse_args(words)
    if arguments.scale != 1 and arguments.out == resource_path("models"):
        options.error("a trial would replace the shipped models: give --out")
    fit = Fit(arguments.data.resolve(), arguments.work.resolve(), arguments.seed, arguments.scale)
    command = f"python -m tools.neural.fit DATA --work DIR --seed {fit.seed}" + f" --scale {fit.scale}" * (
        fit.scale != 1
    )
    card = {"data": [{"name": name} for name in FITTED_SETS], "seed": fit.seed, "command": command}
    arguments.out.mkdir(parents=True, exist_ok=True)
    networks = fitted_networks(fit, arguments.jobs)
    observations = observations_of(fit, networks, arguments.jobs)
    with threadpool_limits(1):
        unseen = write_fold_models(networks, observations, fit.work, card)
        data = f"CirCor, {unseen.total} recordings of two held-out folds"
        scores = {"unseen": {"mean_recall": round(unseen.mean_recall, 3), "of": "murmur or none", "data": data}}
        for model in models_of(networks, observations, card | {"folds": "all", "scores": scores}):
            write_model(model, arguments.out / f"{model.method}{MODEL_SUFFIX}")
    print(scores, model.card["thresholds"], sep="\n")


if __name__ == "__main__":
    # The cache is kept by module name, which must not be ``__main__``.
    run_tool(import_module("tools.neural.fit").main)
