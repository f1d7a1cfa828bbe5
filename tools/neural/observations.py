"""What the networks make of recordings that they were not fitted on: the material that the heads are fitted to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.random import Generator

from pcgviewer.measure.band_beat import BandBeat
from pcgviewer.measure.matching import match_sounds
from pcgviewer.measure.murmur_course import MurmurCourse
from pcgviewer.methods.neural.beat_profile import BeatProfile
from pcgviewer.methods.neural.confidence import doubt_features
from pcgviewer.methods.neural.ensemble import Ensemble
from pcgviewer.methods.neural.extra_sounds import MOST_MEASURED_CYCLES, beats_of
from pcgviewer.methods.neural.filterbank import HOP, RATE_HZ, band_levels
from pcgviewer.methods.neural.heads import Features
from pcgviewer.methods.neural.murmur_description import DESCRIBING_HEADS
from pcgviewer.methods.neural.rejection import unfit_cycles
from pcgviewer.methods.neural.rhythm import Intervals
from pcgviewer.methods.neural.segmenter import propose
from pcgviewer.methods.neural.snap import bump_after_s2
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Segmentation, State
from pcgviewer.model.types import Bools, Floats, Ints
from tools.neural import augment
from tools.neural.clip import Clip, cut
from tools.neural.corpus import Source
from tools.neural.described_murmurs import described_clip, faint_snap_clip
from tools.neural.draws import pick
from tools.neural.pool import FoldClips, frame_targets
from tools.neural.retiming import with_early_beats

MADE, DESCRIBED, OTHER_MICROPHONE, PROCESSED = "made", "described", "other microphone", "processed"
MADE_CLIPS = {"synthetic": 200, "lesion": 120, "made noise": 60}
EARLY_BEAT_CLIPS, DESCRIBED_CLIPS, FAINT_SNAP_CLIPS = 80, 1000, 100
COPY_SAMPLES = 15 * RATE_HZ
PROCESSED_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class Observation:
    """``origin`` is a set's name, or how it was made. What could not be measured is ``None``.

    ``doubt`` has a row for each cycle in annotated time, and ``errors`` counts its missed and false sounds. ``unseen``
    says that the networks were not fitted on its fold. ``described`` has the features of each describing head.
    """

    origin: str
    fold: int
    labels: dict[str, str]
    features: Features | None = None
    outcome: Floats | None = None
    described: dict[str, Floats] = field(default_factory=dict)
    clarity_db: dict[State, float] = field(default_factory=dict)
    snap: Floats | None = None
    s1_re_s2_db: float | None = None
    extra_sounds: Floats | None = None
    intervals: Intervals | None = None
    doubt: Floats | None = None
    errors: Ints | None = None
    database: str = ""
    unseen: bool = True

    @property
    def is_real(self) -> bool:
        return self.origin in ("circor", "cinc2016")

    @property
    def is_healthy(self) -> bool:
        return self.labels.get("heard_outcome") == "normal"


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


def observe_unseen(ensemble: Ensemble, sources: Sequence[Source], seed: int, scale: float) -> list[Observation]:
    """One fold's recordings, copies through other devices, and hearts made for the purpose."""
    fold = sources[0].fold
    random, clips = np.random.default_rng([seed, fold, 1]), FoldClips(sources)
    observations = _observe_sources(random, ensemble, sources) + _observe_described(
        random, ensemble, clips, fold, scale
    )
    for source in sources:
        if source.set_name == "circor" and random.random() < PROCESSED_SHARE:
            samples = source.recording.samples[:COPY_SAMPLES]
            copy = Clip.without_findings(augment.other_microphone(random, samples), np.zeros(len(samples), np.int8))
            augment.process(random, copy, 1.0)
            labels = source.labels | {"processing": "+".join(copy.processing)}
            observations.append(_observe(ensemble, PROCESSED, fold, labels, copy.samples))
    for clip, labels in _made(random, clips, scale):
        observations.append(_observe(ensemble, MADE, fold, labels, clip.samples, clip.segmentation()))
    return observations


def observe_seen(ensemble: Ensemble, sources: Sequence[Source], seed: int, scale: float) -> list[Observation]:
    """Of a fold that the networks were fitted on: the recordings with a label that they were never taught."""
    random = np.random.default_rng([seed, sources[0].fold, 1])
    wanted = [s for s in sources if s.database or s.set_name == "rhythm" or s.labels["murmur"] == "present"]
    made = _observe_described(random, ensemble, FoldClips(sources), sources[0].fold, scale)
    return [replace(one, unseen=False) for one in _observe_sources(random, ensemble, wanted) + made]


def _observe_described(
    random: Generator, ensemble: Ensemble, real: FoldClips, fold: int, scale: float
) -> list[Observation]:
    """The measuring heads read the sound itself, so it does not matter whether the networks have met these hearts."""
    makers = [described_clip] * round(scale * DESCRIBED_CLIPS) + [faint_snap_clip] * round(scale * FAINT_SNAP_CLIPS)
    made = (maker(random, real) for maker in makers)
    return [replace(_observe(ensemble, DESCRIBED, fold, labels, clip.samples), features=None) for clip, labels in made]


def _observe_sources(random: Generator, ensemble: Ensemble, sources: Sequence[Source]) -> list[Observation]:
    observations = []
    for source in sources:
        samples, reference = source.recording.samples, source.reference if source.labels["quality"] != "poor" else None
        seen = [_observe(ensemble, source.set_name, source.fold, source.labels, samples, reference)]
        if source.database:
            copy = augment.other_microphone(random, samples[: COPY_SAMPLES * 2 // 3])
            seen.append(_observe(ensemble, OTHER_MICROPHONE, source.fold, source.labels, copy))
        observations += [replace(one, database=source.database) for one in seen]
    return observations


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
        return Observation(origin, fold, labels)
    seen = Observation(origin, fold, labels, intervals=Intervals.of_cycles(outputs, found.cycles))
    if usable := [
        cycle for cycle, why in zip(found.cycles, unfit_cycles(outputs, found.cycles), strict=True) if not why
    ]:
        profile = BeatProfile.of(outputs, usable)
        seen = replace(seen, features=Features.of(profile), outcome=profile.outcome_features())
        seen = replace(seen, extra_sounds=beats_of(outputs, usable).means())
        beat = BandBeat.of(recording, usable, MOST_MEASURED_CYCLES)
        bump = bump_after_s2(beat)
        seen = replace(seen, snap=bump.features if bump else None, s1_re_s2_db=float(beat.s1_re_s2_db()))
        if origin == DESCRIBED or labels.get("murmur") == "present":
            seen = _with_descriptions(seen, BandBeat.of(recording, usable))
    if reference is None or not np.isin(reference.states, (State.S1, State.S2)).any():
        return seen
    errors, annotated = errors_by_cycle(reference, found)
    return replace(seen, doubt=doubt_features(outputs, found.cycles)[annotated], errors=errors[annotated])


def _with_descriptions(seen: Observation, beat: BandBeat) -> Observation:
    courses = {phase: MurmurCourse(beat, phase) for phase in (State.SYSTOLE, State.DIASTOLE)}
    described = {
        name: features(courses[State.DIASTOLE if name.startswith("diastolic") else State.SYSTOLE])
        for name, (features, _) in DESCRIBING_HEADS.items()
    }
    return replace(seen, described=described, clarity_db={phase: each.clarity_db for phase, each in courses.items()})


def _made(random: Generator, real: FoldClips, scale: float) -> Iterator[tuple[Clip, dict[str, str]]]:
    for kind, count in MADE_CLIPS.items():
        for _ in range(round(scale * count)):
            clip = real.clip(random, kind)
            yield clip, {"quality": "no heart sound"} if kind == "made noise" else _labels_of(clip)
    for _ in range(round(scale * EARLY_BEAT_CLIPS)):
        clip = cut(random, pick(random, real.kinds["lesion"]), 1.0, count=COPY_SAMPLES)
        early = with_early_beats(random, clip, int(random.choice([2, 3, 5, 8, 30])))
        if not np.array_equal(early.states, clip.states):
            yield early, {"rhythm": "ectopic"}


def _labels_of(clip: Clip) -> dict[str, str]:
    whole = clip.at(np.arange(len(clip.samples) // HOP * HOP))
    if clip.added_murmurs and not np.any(frame_targets(whole, band_levels(whole.samples))[1] == 1):  # it is inaudible
        return {}
    phases = {"both" if murmur.phase == "continuous" else murmur.phase for murmur in clip.added_murmurs}
    return {
        "murmur": "present" if phases else "absent",
        "phase": "both" if len(phases) == 2 else next(iter(phases), "none"),
        "heard_outcome": "abnormal" if phases or clip.added_sounds else "normal",
        "quality": "good",
    }
