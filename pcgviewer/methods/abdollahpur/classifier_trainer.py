"""Fitting the ``voting`` classifier (Abdollahpur et al. 2016, sections 2.2.5 and 2.2.6)."""

import random
import zlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple, get_args

import numpy as np
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.neural_network import MLPClassifier
from sklearn.utils.class_weight import compute_sample_weight

from pcgviewer.dsp.filters import bandpass
from pcgviewer.methods.abdollahpur.classifier import FisherSpace, Network, Voters, forward, healthy_class, inside
from pcgviewer.methods.abdollahpur.envelopes import BAND_HZ, RATE_HZ, preprocess
from pcgviewer.methods.abdollahpur.features import FEATURE_COUNT, cycle_features, select_cycles
from pcgviewer.methods.common.class_names import NORMAL
from pcgviewer.methods.protocols import Trainer, TrainingSample
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle, Segmentation
from pcgviewer.model.types import Bools, Floats, Ints, Progress
from pcgviewer.model.verdict import Pitch, Shape, Timing
from pcgviewer.synth.murmur import MurmurSound, murmur_envelope, turbulence
from pcgviewer.synth.noise import gain


class Design(NamedTuple):
    layers: tuple[int, int]
    epochs: int
    shuffled: bool
    good_only: bool


NETWORKS = (Design((17, 32), 100, False, False), Design((19, 11), 40, True, True), Design((19, 11), 83, True, False))
CYCLES_KEPT = 40
SAMPLES_PER_PATIENT = 6
CYCLES_PER_SAMPLE = 4
MIN_SAMPLES = 1000
BATCH_SIZE = 256
WEIGHT_DECAY = 1.0
FISHER_AXES = 2
FISHER_SHRINKAGE = 0.05
VALIDATION_PARTS = 10
GATE_MAX_MISS_RATE = 0.1
# Percentiles of the normals at which a side of the gate is tried.
GATE_CUTS = (0.5, *range(2, 80, 2))
GATE_MIN_NORMALS = 20
ADDED_MURMUR_SHARE = 0.08
ADDED_MURMUR_DB = (-14.0, -2.0)
ADDED_MURMUR_LONGEST_S = 120.0
DIASTOLIC_MURMURS: tuple[tuple[Timing, Shape], ...] = (
    ("early", "decrescendo"),
    ("holo", "decrescendo"),
    ("holo", "plateau"),
    ("mid", "diamond"),
    ("late", "crescendo"),
)


class _Rows(NamedTuple):
    """Feature vectors, each with the index of its recording."""

    inputs: Floats
    owners: Ints


class Cycles(NamedTuple):
    """The features of a recording's cycles, and for some recordings those with a diastolic murmur added."""

    original: Floats
    with_murmur: Floats | None = None


class VotingTrainer(Trainer[Cycles]):
    def describe(self, recording: Recording, segmentation: Segmentation, cycles: Sequence[Cycle]) -> Cycles | None:
        selected = [cycle for cycle, why in zip(cycles, select_cycles(recording, cycles), strict=True) if not why]
        if not (selected := selected[:: 1 + len(selected) // CYCLES_KEPT]):
            return None
        generator = np.random.default_rng(zlib.crc32(recording.samples.tobytes()))
        original = cycle_features(recording, selected).astype(np.float32)
        if generator.random() > ADDED_MURMUR_SHARE or recording.duration_s > ADDED_MURMUR_LONGEST_S:
            return Cycles(original)
        return Cycles(original, cycle_features(_with_diastolic_murmur(recording, cycles, generator), selected))

    def fit(
        self, training_set: Sequence[TrainingSample[Cycles]], target: str, seed: int, progress: Progress
    ) -> FittedModel:
        return _fit(_with_added_murmurs(training_set), seed, progress)


def _with_diastolic_murmur(recording: Recording, cycles: Sequence[Cycle], generator: np.random.Generator) -> Recording:
    samples = preprocess(recording).samples
    s1_rms = np.median(
        [np.std(samples[int(c.start_s * RATE_HZ) : int(c.systole_start_s * RATE_HZ) + 1]) for c in cycles]
    )
    timing, shape = DIASTOLIC_MURMURS[generator.integers(len(DIASTOLIC_MURMURS))]
    murmur = MurmurSound("diastolic", timing, shape, get_args(Pitch)[generator.integers(3)])
    count, rate_hz = len(recording.samples), recording.rate_hz
    sound = murmur_envelope(generator, cycles, murmur, count, rate_hz) * turbulence(generator, murmur, count, rate_hz)
    # Preprocessing normalises, so S1's level is scaled back by comparing the band before and after.
    scale = np.percentile(np.abs(bandpass(recording.samples, rate_hz, *BAND_HZ)), 90) / (
        np.percentile(np.abs(samples), 90) or 1
    )
    level = scale * s1_rms * gain(generator.uniform(*ADDED_MURMUR_DB))
    return replace(recording, samples=recording.samples + level * sound)


def _with_added_murmurs(training_set: Sequence[TrainingSample[Cycles]]) -> list[TrainingSample[Floats]]:
    """The open sets have next to no diastolic murmurs, and without these the networks take one for harmless noise."""
    original = [TrainingSample(one.example, one.label, one.features.original) for one in training_set]
    if {one.label for one in training_set} != {NORMAL, "abnormal"}:
        return original
    added = [(one.example, one.features.with_murmur) for one in training_set if one.label == NORMAL]
    return original + [
        TrainingSample(example, "abnormal", features) for example, features in added if features is not None
    ]


def _fit(training_set: Sequence[TrainingSample[Floats]], seed: int, progress: Progress) -> FittedModel:
    names, classes = np.unique([sample.label for sample in training_set], return_inverse=True)
    poor = np.array([sample.example.label("quality") == "poor" for sample in training_set])
    samples = _samples(training_set, np.random.default_rng(seed))
    space = _fisher_space(samples.inputs, classes[samples.owners], poor[samples.owners])
    samples = samples._replace(inputs=space.inputs(samples.inputs))
    means = space.inputs(np.array([sample.features.mean(axis=0) for sample in training_set]))

    networks, weights = [], []
    parts = _validation_parts(training_set, seed)
    for number, design in enumerate(NETWORKS):
        validating = _without_losing_a_class(parts == number, classes)
        fitting = ~validating
        if design.good_only and len(np.unique(classes[fitting & ~poor])) == len(names):
            fitting &= ~poor
        rows = fitting[samples.owners]
        share = lambda done, number=number: progress((number + done) / len(NETWORKS))  # noqa: E731
        networks.append(_fit_network(design, samples.inputs[rows], classes[samples.owners[rows]], seed + number, share))
        judged = validating if validating.any() else fitting
        weights.append(_validation_score(networks[-1], means[judged], classes[judged]))

    gate = _gate(means[:, FEATURE_COUNT:], classes == healthy_class(names.tolist()))
    voters = Voters(tuple(names.tolist()), space, gate, networks, np.array(weights))
    return FittedModel("voting", voters.arrays())


def _samples(training_set: Sequence[TrainingSample[Floats]], generator: np.random.Generator) -> _Rows:
    """Means of a few cycles drawn at random: about as many from each patient, however long or often recorded."""
    recordings = Counter((sample.example.patient, sample.label) for sample in training_set)
    per_patient = max(SAMPLES_PER_PATIENT, MIN_SAMPLES // len(recordings))
    counts = [max(1, round(per_patient / recordings[sample.example.patient, sample.label])) for sample in training_set]
    drawn = [
        sample.features[generator.integers(len(sample.features), size=(count, CYCLES_PER_SAMPLE))].mean(axis=1)
        for sample, count in zip(training_set, counts, strict=True)
    ]
    order = generator.permutation(sum(counts))
    return _Rows(np.vstack(drawn).astype(float)[order], np.repeat(np.arange(len(training_set)), counts)[order])


def _fisher_space(features: Floats, classes: Ints, poor: Bools) -> FisherSpace:
    """Two classes give Fisher one axis. The paper's second is then the one that tells poor recordings from good."""
    mean, spread = features.mean(axis=0), np.maximum(features.std(axis=0), 1e-3)
    standard = FisherSpace(mean, spread, np.empty((FEATURE_COUNT, 0))).inputs(features)
    axes = _fisher_axes(standard, classes)
    if axes.shape[1] < FISHER_AXES and 1 < poor.sum() < len(poor) - 1:
        axes = np.hstack([axes, _fisher_axes(standard, poor.astype(int))])
    return FisherSpace(mean, spread, axes / np.maximum((standard @ axes).std(axis=0), 1e-3))


def _fisher_axes(standard: Floats, classes: Ints) -> Floats:
    fisher = LinearDiscriminantAnalysis(solver="eigen", shrinkage=FISHER_SHRINKAGE)
    # A trace of noise keeps the scatter invertible where each class is one cycle over and over.
    fisher.fit(standard + np.random.default_rng(0).normal(0, 1e-3, standard.shape), classes)
    return np.asarray(fisher.scalings_[:, : min(FISHER_AXES, len(fisher.classes_) - 1)])


def _gate(positions: Floats, normal: Bools) -> Floats:
    """The paper's trial and error: of the boxes that let in few others, the one that holds most normals.

    Each axis is cut on one side. On the other it ends with the normals, so that a strange sound is not let in.
    """
    best, most = np.zeros((2, positions.shape[1])), 0.0
    if normal.sum() < GATE_MIN_NORMALS:
        return best
    ranges = [(cut, 100 - GATE_CUTS[0]) for cut in GATE_CUTS] + [(GATE_CUTS[0], 100 - cut) for cut in GATE_CUTS]
    for sides in product(*(np.percentile(axis, ranges) for axis in positions[normal].T)):
        within = inside(box := np.transpose(sides), positions)
        if within[~normal].mean() <= GATE_MAX_MISS_RATE and within[normal].mean() > most:
            best, most = box, within[normal].mean()
    return best


def _validation_parts(training_set: Sequence[TrainingSample[Floats]], seed: int) -> Ints:
    """Each network leaves out another tenth of the patients, on which its vote is then weighed."""
    groups = sorted({sample.example.group for sample in training_set})
    random.Random(seed).shuffle(groups)
    part = {group: index % VALIDATION_PARTS for index, group in enumerate(groups)}
    return np.array([part[sample.example.group] for sample in training_set])


def _without_losing_a_class(validating: Bools, classes: Ints) -> Bools:
    return np.asarray(validating & np.isin(classes, classes[~validating]))


def _fit_network(design: Design, inputs: Floats, classes: Ints, seed: int, progress: Progress) -> Network:
    network = MLPClassifier(
        design.layers,
        "tanh",
        alpha=WEIGHT_DECAY,
        batch_size=min(BATCH_SIZE, len(inputs)),
        shuffle=design.shuffled,
        random_state=np.random.RandomState(seed),
    )
    balance = compute_sample_weight("balanced", classes)
    for epoch in range(design.epochs):
        progress(epoch / design.epochs)
        network.partial_fit(inputs, classes, sample_weight=balance, classes=np.unique(classes))
    layers = [np.vstack(layer) for layer in zip(network.coefs_, network.intercepts_, strict=True)]
    if layers[-1].shape[1] == 1:  # scikit-learn gives two classes one logistic output
        layers[-1] = np.hstack([np.zeros_like(layers[-1]), layers[-1]])
    return layers


def _validation_score(network: Network, inputs: Floats, classes: Ints) -> float:
    """Mean recall, and never quite nothing."""
    right = forward(network, inputs).argmax(axis=1) == classes
    return max(0.01, float(np.average(right, weights=compute_sample_weight("balanced", classes))))
