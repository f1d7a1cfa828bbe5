"""The analyst's work on a worker thread, which also bears the cost of importing the analysis. No Qt is used here."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.measure.placed import silent_after_lone_s1s
from pcgviewer.methods.given import with_segments
from pcgviewer.methods.protocols import Guidance
from pcgviewer.methods.registry import Engine, EngineChoice
from pcgviewer.model import edits
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import SAME_LENGTH_S, MethodVersion, Review
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.types import Progress
from pcgviewer.model.verdict import Analysis, Span


@dataclass(frozen=True)
class Decoded:
    segmentation: Segmentation
    proposal: Segmentation | None
    version: MethodVersion


@dataclass(frozen=True)
class Proposal:
    """``source`` and ``warnings`` are those of another program's label file."""

    segmentation: Segmentation
    version: MethodVersion
    source: Path | None = None
    warnings: tuple[str, ...] = ()


def first_proposal(recording: Recording, choice: EngineChoice, progress: Progress) -> Proposal:
    from pcgviewer import analysis

    engine, source, warnings = choice.load(), None, tuple[str, ...]()
    if choice.proposals:
        source, labels = choice.proposals.read(recording)
        engine, warnings = with_segments(engine, labels.segmentation(recording.duration_s)), labels.warnings
    return Proposal(analysis.segment(recording, engine, progress=progress), engine.segmenter_version, source, warnings)


def decode(
    recording: Recording,
    review: Review,
    load: Callable[[], Engine],
    propose: bool,
    progress: Progress,
    within_s: Span | None = None,
) -> Decoded:
    from pcgviewer import analysis

    engine, recording = load(), in_channel(recording, review.channel, progress)
    unguided = Guidance(
        settings={setting.name: setting.value for setting in review.segmenter_settings}, r_peaks=review.r_peaks
    )
    held = edits.held_outside(review.segmentation, *within_s) if within_s else edits.held_intervals(review.segmentation)
    held = tuple(sorted({*held, *silent_after_lone_s1s(recording, review.segmentation)}))
    guidance = replace(unguided, held=held, heart_rate_bpm=review.heart_rate_hint_bpm)
    segmentation = analysis.segment(recording, engine, guidance, progress)
    proposal = None
    if propose:
        proposal = segmentation if guidance == unguided else analysis.segment(recording, engine, unguided, progress)
    return Decoded(segmentation, proposal, engine.segmenter_version)


def judge(
    recording: Recording, review: Review, choice: EngineChoice, progress: Progress
) -> tuple[Analysis, MethodVersion]:
    from pcgviewer import analysis

    engine = choice.load()
    judged = analysis.judge(recording, review.segmentation, engine, review.cycle_choices, review.marks, review.r_peaks)
    return judged, engine.classifier_version


def in_channel(recording: Recording, channel: int, progress: Progress) -> Recording:
    from pcgviewer.heart_channel import read_heart

    if recording.channel == channel or not recording.path:
        return recording
    other = read_heart(recording.path, channel, progress, rate_hz=recording.given_rate_hz)
    if abs(other.duration_s - recording.duration_s) >= SAME_LENGTH_S:
        raise PcgError(f"Signal {channel + 1} has another length, so it is another recording and no channel of this.")
    same_site = recording.named_site(channel) == recording.named_site(recording.channel)
    return replace(other, ecg=recording.ecg) if same_site else other
