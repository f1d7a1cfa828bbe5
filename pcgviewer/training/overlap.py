"""How many of the scored recordings a model was fitted on. A score on those says nothing of new patients."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pcgviewer.errors import PcgError
from pcgviewer.io.fitted_sounds import FittedSounds, read_result_models, sound_digest
from pcgviewer.io.text import one_line
from pcgviewer.methods.common.example import Example
from pcgviewer.methods.registry import TRAINABLE, shipped_model
from pcgviewer.model.types import Warn
from pcgviewer.training.labelled_set import load_audio
from pcgviewer.training.results import Case
from pcgviewer.wording import counted, listed

FITTED_ON = "fitted_on"


def digest_of(example: Example) -> str:
    """Empty if the sound cannot be read."""
    try:
        return sound_digest(load_audio(example))
    except PcgError:
        return ""


def overlap(
    cases: Sequence[Case], results: Path, digest: Callable[[Example], str], warn: Warn
) -> Iterator[tuple[str, dict[str, Any]]]:
    """Nothing if the results name no fitted model. ``recordings`` is ``None`` if no model has digests to go by."""
    if not (models := _models(cases, results, warn)):
        return
    digests = frozenset().union(*(sounds.digests for sounds in models.values()))
    examples = {case.example: digest(case.example) for case in cases} if digests else {}
    seen = [example for example, own in examples.items() if own in digests]
    groups = {example.group for example in seen}
    figures = {
        "recordings": [len(seen), len(cases)] if digests else None,
        "of_the_same_patients": sum(one.group in groups for one in examples) - len(seen) if digests else None,
        "unreadable": sum(not own for own in examples.values()),
        "models": {
            name: {
                "recordings": sum(map(sounds.digests.__contains__, examples.values())) if sounds.digests else None,
                "sets_without_digests": list(sounds.other_sets),
            }
            for name, sounds in models.items()
        },
    }
    if seen:
        warn(_count_sentence(figures))
    yield FITTED_ON, figures


def overlap_sentences(figures: Mapping[str, Any]) -> Iterator[str]:
    if figures["recordings"]:
        yield _count_sentence(figures)
    if others := figures["of_the_same_patients"]:
        yield f"It was also fitted on the patients of {counted(others, 'other recording')}."
    if unreadable := figures["unreadable"]:
        yield f"{counted(unreadable, 'recording')} could not be read, and so could not be checked."
    for name, model in figures["models"].items():
        if sets := [f"'{one_line(each)}'" for each in model["sets_without_digests"]]:
            also = "also " * (model["recordings"] is not None)
            yield (
                f"{one_line(name)} was {also}fitted on recordings of {listed(sets)}. It has no digests to check those"
                " by, so on these sets its scores may be too high."
            )
        elif model["recordings"] is None:
            yield f"It is not known what {one_line(name)} was fitted on. Analyse again with its model file to check."


def _count_sentence(figures: Mapping[str, Any]) -> str:
    count, total = figures["recordings"]
    scored = counted(total, "scored recording")
    if not count:
        return f"None of the {scored} is among the sounds that the model has digests of."
    return f"The model was fitted on {count:,} of the {scored}, so these scores are too high for new patients."


def _models(cases: Sequence[Case], results: Path, warn: Warn) -> dict[str, FittedSounds]:
    """By ``method:version``, as the column ``model`` names them."""
    names = dict.fromkeys(name for case in cases for name in case.row("model").split("+"))
    try:
        own = read_result_models(results)
    except PcgError as error:
        warn(str(error))
        own = {}
    models = {}
    for name in names:
        method, _, version = name.partition(":")
        if method in TRAINABLE:
            shipped = shipped_model(method)
            models[name] = own.get(name) or FittedSounds.of(shipped.card if shipped.version == version else {})
    return models
