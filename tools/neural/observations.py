"""What a network makes of recordings that it was not fitted on: the material that the heads are fitted to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from pcgviewer.measure.matching import match_sounds
from pcgviewer.methods.neural.beat_profile import BeatProfile
from pcgviewer.methods.neural.classifier import unfit_cycles
from pcgviewer.methods.neural.confidence import doubt_features
from pcgviewer.methods.neural.ensemble import Ensemble
from pcgviewer.methods.neural.filterbank import RATE_HZ
from pcgviewer.methods.neural.heads import Features
from pcgviewer.methods.neural.segmenter import propose
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Segmentation, State
from pcgviewer.model.types import Bools, Floats, Ints
from tools.neural import augment
from tools.neural.clip import CLIP_SAMPLES, Clip
from tools.neural.corpus import Source
from tools.neural.hearts import synthetic_clip
from tools.neural.pool import FoldClips

MADE, OTHER_MICROPHONE = "made", "other microphone"
SYNTHETIC_CLIPS, LESION_CLIPS, NOISE_CLIPS = 240, 120, 40
COPY_SAMPLES = 15 * RATE_HZ


@dataclass(frozen=True, eq=False)
class Observation:
    """``origin`` is a set's name, ``MADE`` or ``OTHER_MICROPHONE``. ``features`` is ``None`` if no cycle was usable.

    ``doubt`` has a row for each cycle in annotated time, and ``errors`` counts its missed and false sounds.
    """

    origin: str
    fold: int
    labels: dict[str, str]
    features: Features | None
    doubt: Floats | None = None
    errors: Ints | None = None
    database: str = ""


def errors_by_cycle(reference: Segmentation, found: Segmentation) -> tuple[Ints, Bools]:
    """How many missed or false sounds lie nearest to each found cycle, and which cycles lie in annotated time."""
    matching = match_sounds(reference, found)
    spans_s = np.array([(cycle.start_s, cycle.end_s) for cycle in found.cycles])
    errors = np.zeros(len(spans_s), int)
    for sound in (*matching.missed, *matching.false):
        centre_s = sound.centre_s
        errors[np.maximum(spans_s[:, 0] - centre_s, centre_s - spans_s[:, 1]).argmin()] += 1
    annotated = [reference[reference.index_at(c.systole_start_s)].state != State.UNLABELLED for c in found.cycles]
    return errors, np.array(annotated) | (errors > 0)


def observe(ensemble: Ensemble, sources: Sequence[Source], fold: int, seed: int) -> list[Observation]:
    """One fold's recordings, its adults again through other microphones, and hearts made for the purpose."""
    random = np.random.default_rng([seed, fold, 1])
    own = [source for source in sources if source.fold == fold]
    observations = [observe_source(ensemble, source) for source in own]
    for source in own:
        if source.database:
            copy = augment.other_microphone(random, source.recording.samples[:COPY_SAMPLES])
            seen = _observe(ensemble, OTHER_MICROPHONE, fold, source.labels, copy)
            observations.append(replace(seen, database=source.database))
    for clip in _made(random, FoldClips(own)):
        observations.append(_observe(ensemble, MADE, fold, _labels_of(clip), clip.samples, clip.segmentation()))
    for _ in range(NOISE_CLIPS):
        noise = augment.no_heart(random, 2 * CLIP_SAMPLES)
        observations.append(_observe(ensemble, MADE, fold, {"quality": "no heart sound"}, noise))
    return observations


def observe_source(ensemble: Ensemble, source: Source) -> Observation:
    reference = source.reference if source.labels["quality"] != "poor" else None
    seen = _observe(ensemble, source.set_name, source.fold, source.labels, source.recording.samples, reference)
    return replace(seen, database=source.database)


def _observe(
    ensemble: Ensemble,
    origin: str,
    fold: int,
    labels: dict[str, str],
    samples: Floats,
    reference: Segmentation | None = None,
) -> Observation:
    recording = Recording(samples, RATE_HZ)
    outputs = ensemble.predict(recording)
    found = propose(outputs, recording.duration_s)
    if not found.cycles:
        return Observation(origin, fold, labels, None)
    usable = [cycle for cycle, why in zip(found.cycles, unfit_cycles(outputs, found.cycles), strict=True) if not why]
    features = Features.of(BeatProfile.of(outputs, usable)) if usable else None
    if reference is None:
        return Observation(origin, fold, labels, features)
    errors, annotated = errors_by_cycle(reference, found)
    return Observation(
        origin, fold, labels, features, doubt_features(outputs, found.cycles)[annotated], errors[annotated]
    )


def _made(random: Generator, real: FoldClips) -> Iterator[Clip]:
    for _ in range(SYNTHETIC_CLIPS):
        clip = synthetic_clip(random)
        augment.disturb(random, clip, None, random.uniform(0, 0.5))
        yield clip
    for _ in range(LESION_CLIPS):
        yield real.clip(random, "lesion")


def _labels_of(clip: Clip) -> dict[str, str]:
    if clip.added_murmurs and not np.any(clip.murmur == 1):  # the noise drowned it
        return {}
    phases = {murmur.phase for murmur in clip.added_murmurs}
    systolic = [murmur for murmur in clip.added_murmurs if murmur.phase == "systolic"]
    outcome = "abnormal" if phases or clip.added_sounds else "normal"
    return {
        "murmur": "present" if phases else "absent",
        "phase": "both" if len(phases) == 2 else next(iter(phases), "none"),
        "outcome": outcome,
        "heard_outcome": outcome,
        "quality": "good",
    } | ({"timing": systolic[0].timing, "shape": systolic[0].shape} if systolic else {})
