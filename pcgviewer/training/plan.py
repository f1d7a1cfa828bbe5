"""What to fit and on what, and the choice of examples and folds that follows from it."""

import random
import shlex
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from pcgviewer.errors import PcgError
from pcgviewer.methods.common.example import DERIVED_COLUMNS, Example
from pcgviewer.methods.protocols import Trainer
from pcgviewer.methods.registry import trainable
from pcgviewer.model.types import Warn
from pcgviewer.study.folds import FOLD_COUNT, Dealt, study_folds
from pcgviewer.training.vocabulary import standard_word

MAX_CLASSES = 50


@dataclass(frozen=True)
class Plan:
    """``folds`` and ``classes`` are all by default. A classifier learns from the sets' own segments where they have
    them, unless ``segmenter`` names one to use throughout. ``limit`` is the most recordings of each class.
    ``reviewer`` is whose signed-off work is the truth, in the sets that have reviews.
    """

    method: str
    sets: tuple[Path, ...]
    target: str = ""
    classes: tuple[str, ...] = ()
    folds: tuple[int, ...] = ()
    segmenter: str = ""
    limit: int = 0
    seed: int = 0
    cross_validate: bool = True
    jobs: int = 1
    reviewer: str = ""

    @property
    def command(self) -> str:
        """The command that gives the same model. It has no path and no reviewer's name, which would name a person."""
        words = ["pcgviewer", "train", self.method, *(folder.resolve().name for folder in self.sets)]
        options = {
            "--target": self.target,
            "--classes": ",".join(self.classes),
            "--folds": ",".join(map(str, self.folds)),
            "--segmenter": self.segmenter,
            "--reviewer": "NAME" if self.reviewer else "",
            "--limit": str(self.limit or ""),
            "--seed": str(self.seed),
        }
        words += [word for option in options.items() if option[1] for word in option]
        return shlex.join([*words, *([] if self.cross_validate else ["--no-cross-validation"]), "--out", "MODEL"])


class Chosen(NamedTuple):
    example: Example
    label: str


def label_columns(examples: Sequence[Example]) -> dict[str, Counter[str]]:
    """The columns that have labels, and how many recordings each class has."""
    names = dict.fromkeys([*(column for example in examples for column in example.labels), *DERIVED_COLUMNS])
    counts = {name: Counter(filter(None, (example.label(name) for example in examples))) for name in names}
    return {name: classes for name, classes in counts.items() if classes}


def choose_target(method: str, examples: Sequence[Example], asked: str = "") -> str:
    """The column that a classifier learns. A segmenter has none."""
    if not (preferred := trainable(method).targets):
        return ""
    columns = label_columns(examples)
    asked = asked.strip().casefold()
    present = [name for name in ([asked] if asked else preferred) if name in columns]
    if not present:
        wanted = f"the column '{asked}'" if asked else f"any of {', '.join(preferred)}"
        raise PcgError(f"No recording has a label in {wanted}. Columns with labels: {', '.join(columns) or 'none'}.")
    return next((name for name in present if len(columns[name]) > 1), present[0])


def choose(plan: Plan, examples: Sequence[Example], trainer: Trainer[Any], target: str, warn: Warn) -> list[Chosen]:
    """The examples to learn from, each with its class and a fold."""
    examples = _in_folds(_one_group_a_patient(examples), plan.folds)
    if target:
        chosen = [Chosen(example, label) for example in examples if (label := trainer.class_of(example, target))]
        chosen = _in_classes(chosen, plan.classes, target)
    else:
        chosen = [
            Chosen(example, "") for example in examples if example.segmented and example.label("quality") != "poor"
        ]
    chosen = _limited(chosen, plan.limit, plan.seed)
    for label in check_enough(chosen, target, plan.cross_validate):
        warn(f"The class '{label}' has one patient, so cross-validation cannot get it right.")
    return _in_study_folds(chosen, examples, plan.seed) or _dealt_into_folds(chosen, plan.seed)


def check_enough(chosen: Sequence[Chosen], target: str, cross_validate: bool) -> list[str]:
    """Refuse too few patients or classes. Returns the classes that are too small to cross-validate."""
    patients = Counter(label for label, _ in {(label, example.group) for example, label in chosen})
    if not patients:
        raise PcgError(
            f"Too few examples: no usable recording has {f'a label in {target!r}' if target else 'segments'}."
        )
    if target and len(patients) == 1:
        raise PcgError(f"Only the class '{next(iter(patients))}' is in '{target}'. A classifier needs two or more.")
    if len(patients) > MAX_CLASSES:
        raise PcgError(
            f"'{target}' has {len(patients)} classes, and the limit is {MAX_CLASSES}. Is it the right column?"
        )
    small = sorted(label for label, count in patients.items() if count < 2) if cross_validate else []
    if len(patients) - len(small) < (2 if target else 1):
        has = f"'{small[0]}' has" if target else "the set has"
        raise PcgError(f"Too few examples: {has} one patient, and cross-validation by patient needs two or more.")
    return small


def _one_group_a_patient(examples: Sequence[Example]) -> Sequence[Example]:
    """Refuse a split that would put one person on both sides, and so flatter the score."""
    groups: dict[str, str] = {}
    folds: dict[str, int] = {}
    for example in examples:
        if groups.setdefault(example.patient, example.group) != example.group:
            raise PcgError(f"The patient '{example.patient}' is in two groups. A patient has one group.")
        if example.fold is not None and folds.setdefault(example.group, example.fold) != example.fold:
            raise PcgError(f"'{example.group}' is in folds {folds[example.group]} and {example.fold}. Give it one.")
    return examples


def _in_folds(examples: Sequence[Example], folds: Sequence[int]) -> Sequence[Example]:
    known = {example.fold for example in examples} - {None}
    if absent := [fold for fold in folds if fold not in known]:
        has = ", ".join(sorted(map(str, known))) or "none: they come from the column 'fold' of labels.csv"
        raise PcgError(f"There is no fold {absent[0]}. The folds are {has}.")
    return [example for example in examples if not folds or example.fold in folds]


def _in_classes(chosen: list[Chosen], classes: Sequence[str], target: str) -> list[Chosen]:
    known = {label.casefold(): label for _, label in chosen}
    classes = [name if name.casefold() in known else standard_word(target, name) for name in classes]
    if absent := [name for name in classes if name.casefold() not in known]:
        raise PcgError(f"'{target}' has no class '{absent[0]}'. It has: {', '.join(sorted(known.values()))}.")
    wanted = {name.casefold() for name in classes} or set(known)
    return [Chosen(example, known[label.casefold()]) for example, label in chosen if label.casefold() in wanted]


def _limited(chosen: list[Chosen], limit: int, seed: int) -> list[Chosen]:
    taken: Counter[str] = Counter()
    kept = set()
    for index in random.Random(seed).sample(range(len(chosen)), len(chosen)):
        taken[chosen[index].label] += 1
        if not limit or taken[chosen[index].label] <= limit:
            kept.add(index)
    return [chosen[index] for index in sorted(kept)]


def _in_study_folds(chosen: list[Chosen], examples: Sequence[Example], seed: int) -> list[Chosen] | None:
    """A folder of reviews has the folds of its export, unless those would keep a class from being cross-validated."""
    recordings = [
        Dealt(one.group, one.review.audio_sha256, one.label("murmur"), one.label("outcome"))
        for one in examples
        if one.review and one.fold is None
    ]
    if len(recordings) < len(examples):
        return None
    folds, groups = study_folds(recordings, seed), defaultdict(set)
    for example, label in chosen:
        groups[label].add(example.group)
    if any(len(own) > 1 and len({folds[group] for group in own}) == 1 for own in groups.values()):
        return None
    return [Chosen(replace(example, fold=folds[example.group]), label) for example, label in chosen]


def _dealt_into_folds(chosen: list[Chosen], seed: int) -> list[Chosen]:
    """Groups with no fold are dealt out in turn, class by class. So are all, if a single fold was chosen."""
    folds = {example.group: example.fold for example, _ in chosen if example.fold is not None}
    if len(set(folds.values())) == 1:
        folds = {}
    labels = defaultdict(list)
    for example, label in chosen:
        labels[example.group].append(label)
    loose = random.Random(seed).sample(sorted(labels.keys() - folds.keys()), len(labels) - len(folds))
    numbers = sorted(set(folds.values())) or list(range(FOLD_COUNT))
    for turn, group in enumerate(sorted(loose, key=lambda group: Counter(labels[group]).most_common(1)[0][0])):
        folds[group] = numbers[turn % len(numbers)]
    return [Chosen(replace(example, fold=folds[example.group]), label) for example, label in chosen]
