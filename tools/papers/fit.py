"""Fit the six shipped models: ``python -m tools.papers.fit DATA``, where DATA holds the set ``circor``.

CirCor has almost no late systolic or diastolic murmurs. So synthetic murmurs of every type are added to some of its
murmur-free recordings, and to synthetic hearts.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast, get_args

import numpy as np
from numpy.random import Generator

from pcgviewer import __version__
from pcgviewer.io.model_file import MODEL_SUFFIX, write_model
from pcgviewer.methods.common.class_names import MURMUR_TYPES
from pcgviewer.methods.common.cycle_classifier import length_faults
from pcgviewer.methods.common.cycle_trainer import CycleTrainer
from pcgviewer.methods.common.example import Example
from pcgviewer.methods.protocols import TrainingSample
from pcgviewer.methods.registry import load_trainer
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.types import no_progress
from pcgviewer.model.verdict import Pitch, Shape, Timing
from pcgviewer.resources import resource_path
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound, murmur_envelope, turbulence
from pcgviewer.synth.noise import gain
from tools.papers.segmenter_figures import with_reference
from tools.papers.unseen import METHODS, SEED, UNSEEN_FOLD, circor, murmur_score

REAL_NORMALS = 400
# How many recordings of each type get a synthetic murmur, and how many are wholly synthetic.
ADDED = {"early systolic": 10, "mid systolic": 20, "late systolic": 40, "holosystolic": 10, "diastolic": 80}
SYNTHETIC = {"normal": 100, **dict.fromkeys(ADDED, 20), "diastolic": 60}
CYCLES_PER_RECORDING = 5
SHAPES: dict[Timing, tuple[Shape, ...]] = {
    "early": ("decrescendo", "plateau"),
    "mid": ("diamond",),
    "late": ("crescendo", "plateau"),
    "holo": ("plateau", "diamond", "decrescendo"),
}

Case = tuple[Example, Recording, Segmentation]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--out", type=Path, default=resource_path("models"))
    parser.add_argument("--only", choices=METHODS)
    arguments = parser.parse_args()
    models = fit(arguments.data, [arguments.only] if arguments.only else METHODS)
    for method, scores in score(models, arguments.data).items():
        model = replace(models[method], card={**models[method].card, "scores": {"unseen": scores}})
        write_model(model, arguments.out / f"{method}{MODEL_SUFFIX}")
        print(method, model.card["estimator"], scores)


def fit(data: Path, methods: Sequence[str]) -> dict[str, FittedModel]:
    trainers = {method: load_trainer(method) for method in methods}
    targets = {method: "phase" if method == "gal" else "murmur_type" for method in METHODS}
    training_set = defaultdict(list)
    for example, recording, segmentation in teaching_cases(data):
        cycles = [cycle for cycle in segmentation.cycles if cycle.complete]
        cycles = cycles[:: max(1, len(cycles) // CYCLES_PER_RECORDING)]
        for method, trainer in trainers.items():
            label = trainer.class_of(example, targets[method]) if example.label("phase") != "both" else ""
            if label and (features := trainer.describe(recording, segmentation, cycles)) is not None:
                training_set[method].append(TrainingSample(example, label, features))

    models = {}
    for method, trainer in trainers.items():
        model = trainer.fit(training_set[method], targets[method], SEED, no_progress)
        sources = [sample.example.labels.get("source", "circor") for sample in training_set[method]]
        card = {
            **model.card,
            "target": targets[method],
            "classes": model.arrays["classes"].tolist(),
            "program": f"pcgviewer {__version__}",
            "data": [{"name": name, "recordings": sources.count(name)} for name in dict.fromkeys(sources)],
            "folds": [fold for fold in range(5) if fold != UNSEEN_FOLD],
            "seed": SEED,
            "command": "python -m tools.papers.fit DATA",
        }
        models[method] = replace(model, card=card)
    return models


def score(models: dict[str, FittedModel], data: Path) -> dict[str, dict[str, Any]]:
    """Each classifier alone, on the reference segments of patients that it has not seen."""
    classifiers = {name: cast(CycleTrainer, load_trainer(name)).classifier(model) for name, model in models.items()}
    pairs = defaultdict(list)
    with_murmur, without = circor(data, unseen=True)
    for example, recording, segmentation in map(_loaded, with_murmur + without):
        cycles = [
            one for one, why in zip(segmentation.cycles, length_faults(segmentation.cycles), strict=True) if not why
        ]
        for method, classifier in classifiers.items():
            column = "timing" if method == "ls-svm" else "murmur"
            if example.label(column) and (method != "ls-svm" or example.label("timing") != "late"):
                answer = getattr(classifier.classify(recording, cycles), column) if cycles else None
                pairs[method].append((example.label(column), answer))
    tasks: dict[str, dict[str, Any]] = {method: {"of": "murmur or none"} for method in models}
    if "ls-svm" in models:
        tasks["ls-svm"] = {"of": "timing of a systolic murmur", "answers": len(models["ls-svm"].card["classes"])}
    return {method: {**murmur_score(pairs[method]), **tasks[method], "segments": "reference"} for method in models}


def teaching_cases(data: Path) -> Iterator[Case]:
    random = np.random.default_rng(SEED)
    with_murmur, without = circor(data, unseen=False)
    yield from map(_loaded, with_murmur + without[:REAL_NORMALS])

    hosts = map(_loaded, without[REAL_NORMALS:])
    for kind in (kind for kind, count in ADDED.items() for _ in range(count)):
        example, recording, segmentation = next(hosts)
        labels = _labels(kind, "circor, with a synthetic murmur")
        yield replace(example, labels=labels), _with_murmur(random, recording, segmentation, kind), segmentation

    for number, kind in enumerate(kind for kind, count in SYNTHETIC.items() for _ in range(count)):
        heart = Heart(
            duration_s=6.0,
            heart_rate_bpm=random.uniform(50, 130),
            s1_pitch_hz=random.uniform(40, 90),
            s2_pitch_hz=random.uniform(55, 130),
            s2_level_db=random.uniform(-12, 6),
            noise_db=random.uniform(-55, -18),
            murmurs=() if kind == "normal" else (_murmur(random, kind),),
        )
        name = f"synthetic {number}"
        yield Example(name, Path(name), name, name, labels=_labels(kind, "synthesiser")), *synthesise(heart, number)


def _loaded(example: Example) -> Case:
    return example, *with_reference(example)


def _labels(kind: str, source: str) -> dict[str, str]:
    phase, timing = MURMUR_TYPES.get(kind, ("none", None))
    return {"phase": phase or "", "timing": timing or "", "source": source}


def _murmur(random: Generator, kind: str) -> MurmurSound:
    phase, timing = MURMUR_TYPES[kind]
    timing = timing or random.choice(get_args(Timing))
    shape, pitch = random.choice(SHAPES[timing]), random.choice(get_args(Pitch))
    return MurmurSound(
        "diastolic" if phase == "diastolic" else "systolic", timing, shape, pitch, random.uniform(-14, 0)
    )


def _with_murmur(random: Generator, recording: Recording, segmentation: Segmentation, kind: str) -> Recording:
    samples, rate_hz, murmur = recording.samples, recording.rate_hz, _murmur(random, kind)
    first_sounds = [
        samples[round(c.start_s * rate_hz) : round(c.systole_start_s * rate_hz)] for c in segmentation.cycles
    ]
    s1_level = np.median([sound.std() for sound in first_sounds if len(sound)] or [0.0])
    envelope = murmur_envelope(random, segmentation.cycles, murmur, len(samples), rate_hz)
    sound = gain(murmur.level_db) * s1_level * envelope * turbulence(random, murmur, len(samples), rate_hz)
    return replace(recording, samples=(samples + sound).astype(np.float32))


if __name__ == "__main__":
    main()
