"""From a plan to a fitted model: describe each recording, cross-validate by patient, fit, and write the card."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from pcgviewer import __version__, analysis
from pcgviewer.errors import PcgError
from pcgviewer.io.fitted_sounds import FittedSounds, sound_digest
from pcgviewer.measure.matching import Matching, match_sounds
from pcgviewer.methods.common.class_names import LABEL_ONLY, NORMAL
from pcgviewer.methods.common.example import Example
from pcgviewer.methods.common.questions import Question, is_label_only, question_of
from pcgviewer.methods.protocols import Trainer, TrainingSample
from pcgviewer.methods.registry import DEFAULT_SEGMENTER, load_engine, load_trainer, shipped_model
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.segmentation import Cycle, Segmentation
from pcgviewer.model.types import Progress, Warn, no_progress, no_warning
from pcgviewer.processes import map_in_workers
from pcgviewer.training.baseline import HeldOut, against_shipped
from pcgviewer.training.labelled_set import LabelledSet, load, load_audio
from pcgviewer.training.plan import Chosen, Plan, check_enough, choose, choose_target
from pcgviewer.training.scoring import Confusion, pooled

Result = TypeVar("Result")

DESCRIBING_SHARE = 0.4
# An engine has both halves. These are quick to load, and stand in for the half that is not run.
_IDLE_SEGMENTER, _IDLE_CLASSIFIER = "springer", "voting"


@dataclass(frozen=True, eq=False)
class _Described:
    """``features`` is ``None`` with nothing to learn from, and ``segmentation`` with nothing to read."""

    chosen: Chosen
    segmentation: Segmentation | None = None
    features: Any = None
    warnings: tuple[str, ...] = ()
    digest: str = ""


def train(
    plan: Plan,
    progress: Progress = no_progress,
    warn: Warn = no_warning,
    fold_fitted: Callable[[int, FittedModel], object] | None = None,
) -> FittedModel:
    """The model is fitted on all the chosen recordings. Its card has the cross-validated scores.

    ``fold_fitted`` is given each fold, with the model that was fitted without it.
    """
    trainer = load_trainer(plan.method)
    sets = _read_sets(plan, warn)
    examples = [example for examples in sets for example in examples]
    target = choose_target(plan.method, examples, plan.target)
    chosen = choose(plan, examples, trainer, target, warn)

    described = []
    for one in _each(
        partial(_describe, plan, trainer, bool(target)), chosen, plan.jobs, _part(progress, 0, DESCRIBING_SHARE)
    ):
        for warning in one.warnings:
            warn(warning)
        described += [one] if one.segmentation else []
    usable = [one.chosen for one in described if one.features is not None]
    check_enough(usable, target, plan.cross_validate)
    classes = {one.label for one in usable}
    question = question_of(target, classes)
    if is_label_only(target) and not {NORMAL, "present"}.isdisjoint(map(str.casefold, classes)):
        warn(
            f"A model of '{target}' gives only a label. If it is to decide the murmur or the outcome, name the column"
            " murmur or outcome."
        )
    compared = question if trainer.starts_from_shipped else None

    folds = sorted({one.chosen.example.fold or 0 for one in described}) if plan.cross_validate else []
    step = (1 - DESCRIBING_SHARE) / (len(folds) + 1)
    results: list[Any] = []
    for turn, fold in enumerate(folds):
        start = DESCRIBING_SHARE + turn * step
        others = [one for one in described if one.chosen.example.fold != fold]
        try:
            model = _fit(trainer, others, target, plan.seed, _part(progress, start, step / 2))
        except PcgError as error:
            raise PcgError(f"Cannot cross-validate: without fold {fold}, the rest is not enough. {error}") from error
        if fold_fitted:
            fold_fitted(fold, model)
        held_out = [replace(one, features=None) for one in described if one.chosen.example.fold == fold]
        test = partial(_classify, plan.method, model, compared) if target else partial(_segment, plan.method, model)
        results += _each(test, held_out, plan.jobs, _part(progress, start + step / 2, step / 2))

    model = _fit(trainer, described, target, plan.seed, _part(progress, 1 - step, step))
    card = _card(replace(plan, target=target), sets, usable)
    card["scores"] = _scores(results, len(folds), bool(target), bool(compared), plan.seed) if results else {}
    inherited = FittedSounds()
    if trainer.starts_from_shipped:
        shipped = shipped_model(plan.method)
        inherited = FittedSounds.of(shipped.card)
        card["started_from"] = {"version": shipped.version, "data": list(inherited.other_sets)}
    digests = (one.digest for one in described if one.features is not None)
    card |= inherited.adding(digests, (each["name"] for each in card["data"])).as_card()
    progress(1.0)
    return replace(model, card={**model.card, **card})


def _read_sets(plan: Plan, warn: Warn) -> list[list[Example]]:
    """A reviewed folder may be pooled with a published set, which keeps its own labels."""
    sets = [LabelledSet(folder, warn) for folder in plan.sets]
    reviewed = [each for each in sets if plan.reviewer and each.reviewers()] or sets
    return [each.examples(plan.reviewer if each in reviewed else "") for each in sets]


def _describe(plan: Plan, trainer: Trainer[Any], classifying: bool, chosen: Chosen) -> _Described:
    example = chosen.example
    warnings: list[str] = []
    by_machine = classifying and (plan.segmenter or not example.segmented)
    try:
        recording, segmentation = load(_without_segments(example) if by_machine else example, warnings.append)
    except PcgError as error:
        return _Described(chosen, warnings=(f"{error} It is left out.",))
    if by_machine or segmentation is None:
        segmentation = analysis.segment(recording, load_engine(plan.segmenter or DEFAULT_SEGMENTER, _IDLE_CLASSIFIER))
    cycles = [cycle for cycle in segmentation.cycles if _is_usable(cycle, example)]
    features = trainer.describe(recording, segmentation, cycles) if cycles or not classifying else None
    if features is None:
        warnings.append(f"{example.path.name} has no cycle to learn from.")
    return _Described(chosen, segmentation, features, tuple(warnings), sound_digest(recording))


def _is_usable(cycle: Cycle, example: Example) -> bool:
    choices = example.review.cycle_choices if example.review else ()
    own = [choice.included for choice in choices if cycle.start_s <= choice.time_s < cycle.end_s]
    return own[-1] if own else not cycle.failed


def _fit(
    trainer: Trainer[Any], described: Sequence[_Described], target: str, seed: int, progress: Progress
) -> FittedModel:
    usable = [one for one in described if one.features is not None]
    check_enough([one.chosen for one in usable], target, cross_validate=False)
    training_set = [TrainingSample(one.chosen.example, one.chosen.label, one.features) for one in usable]
    # The order of a sum depends on the number of threads, and the same seed must give the same model.
    with threadpool_limits(1):
        model = trainer.fit(training_set, target, seed, progress)
    card: dict[str, Any] = {"target": target, "classes": sorted({one.label for one in training_set} - {""})}
    if target and is_label_only(target):
        card[LABEL_ONLY] = True
    return replace(model, card={**card, **model.card})


def _classify(method: str, model: FittedModel, compared: Question | None, one: _Described) -> HeldOut:
    """By the same path as in the window. The shipped model gets the same segments, if it answers the question."""
    (example, label), segmentation = one.chosen, one.segmentation
    assert segmentation is not None
    recording, choices = load_audio(example), example.review.cycle_choices if example.review else ()
    new, *shipped = (
        analysis.judge(recording, segmentation, load_engine(_IDLE_SEGMENTER, method, models), choices).verdict
        for models in ([[model], []] if compared else [[model]])
    )
    if not compared:
        return HeldOut(example.group, label, new.label)
    # The same column is read of both, so that both are charged for the same refusals.
    said = compared.answer(new) if compared.is_decided_by_label else new.label
    return HeldOut(example.group, label, said, compared.answer(shipped[0]))


def _segment(method: str, model: FittedModel, one: _Described) -> Matching:
    recording = load_audio(one.chosen.example)
    assert one.segmentation is not None
    return match_sounds(one.segmentation, analysis.segment(recording, load_engine(method, _IDLE_CLASSIFIER, [model])))


def _scores(results: Sequence[Any], fold_count: int, classifying: bool, compared: bool, seed: int) -> dict[str, Any]:
    figures = Confusion.of((one.truth, one.said) for one in results).figures() if classifying else pooled(results)
    shipped = {"shipped": against_shipped(results, seed)} if compared else {}
    return {"cross_validation": {"folds": fold_count, **figures}, **shipped}


def _card(plan: Plan, sets: Sequence[Sequence[Example]], used: Sequence[Chosen]) -> dict[str, Any]:
    """It names no recording and no patient, so that a model can be passed on."""
    paths = {example.path for example, _ in used}
    data = [
        {
            "name": folder.resolve().name,
            "recordings": sum(example.path in paths for example in examples),
            "patients": len({example.group for example in examples if example.path in paths}),
        }
        for folder, examples in zip(plan.sets, sets, strict=True)
    ]
    return {
        "program": f"pcgviewer {__version__}",
        "data": data,
        "folds": list(plan.folds) or "all",
        "seed": plan.seed,
        "command": plan.command,
    }


def _without_segments(example: Example) -> Example:
    return replace(example, segments_path=None)


def _each(work: Callable[[Any], Result], items: Sequence[Any], jobs: int, progress: Progress) -> Iterator[Result]:
    """In order, whatever the number of processes."""
    progress(0.0)
    for done, result in enumerate(map_in_workers(work, items, jobs), start=1):
        progress(done / len(items))
        yield result


def _part(progress: Progress, start: float, width: float) -> Progress:
    return lambda share: progress(round(start + width * share, 6))
