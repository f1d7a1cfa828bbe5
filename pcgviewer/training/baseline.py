"""A new model against the shipped one that it started from, on the same held-out patients."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from pcgviewer.measure.bootstrap import bootstrap_interval
from pcgviewer.model.types import Floats
from pcgviewer.training.scoring import Confusion
from pcgviewer.wording import Tone, counted, listed


class HeldOut(NamedTuple):
    """A recording's class, and the answers of a model that was fitted without its group and of the shipped one."""

    group: str
    truth: str
    said: str
    shipped: str = ""


class Comparison(NamedTuple):
    conclusion: str
    details: str
    tone: Tone = ""


def against_shipped(held_out: Sequence[HeldOut], seed: int) -> dict[str, Any]:
    """The shipped model's figures, and the new model's gain in mean sensitivity with a paired interval by group."""
    classes = sorted({one.truth for one in held_out})
    # For each class: its recordings, and how many more of them the new model gets right.
    tallies: dict[str, Floats] = defaultdict(lambda: np.zeros((2, len(classes))))
    for group, truth, said, shipped in held_out:
        tallies[group][:, classes.index(truth)] += 1, (said == truth) - (shipped == truth)

    def gain(groups: Sequence[Floats]) -> float | None:
        sizes, gains = np.sum(groups, axis=0)
        return float(np.mean(gains / sizes)) if sizes.all() else None

    groups = list(tallies.values())
    interval = bootstrap_interval(groups, gain, seed=seed)
    figures = Confusion.of((one.truth, one.shipped) for one in held_out).figures()
    return figures | {"patients": len(groups), "gain": gain(groups), "gain_interval": interval and list(interval)}


def comparison(card: Mapping[str, Any]) -> Comparison | None:
    """In words, from the card that ``train`` has just made. ``None`` for a method that starts from no shipped model."""
    if "started_from" not in card:
        return None
    scores = card["scores"]
    if not scores:
        return Comparison("It is not compared with the shipped model.", "No patient was held out.")
    if not (shipped := scores.get("shipped")):
        why = f"The shipped model does not answer '{card['target']}' with these classes."
        return Comparison("There is nothing to compare with.", why)
    interval = shipped["gain_interval"]
    spread = "95% confidence interval {:+.3f} to {:+.3f}".format(*interval) if interval else "too few for an interval"
    details = (
        f"Mean sensitivity on the same {counted(shipped['patients'], 'held-out patient')}: new"
        f" {scores['cross_validation']['mean_recall']:.3f}, shipped {shipped['mean_recall']:.3f}."
        f" Difference {shipped['gain']:+.3f} ({spread})."
    )
    if sets := card["started_from"]["data"]:
        details += f"\nBoth may have met recordings of {listed(sets)}."
    if interval and interval[0] > 0:
        return Comparison("The new model is better than the shipped one.", details)
    if interval and interval[1] < 0:
        return Comparison("No gain: the new model is worse. Keep the shipped one.", details, "warning")
    if shipped["gain"] > 0:
        return Comparison("No gain is shown: the difference may be chance.", details, "warning")
    return Comparison("No gain over the shipped model.", details, "warning")
