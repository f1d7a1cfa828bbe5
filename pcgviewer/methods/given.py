"""Another program's segments in the place of a segmenter's."""

import hashlib
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from pcgviewer.methods.protocols import NO_GUIDANCE, Guidance
from pcgviewer.methods.registry import Engine, EngineChoice
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import IMPORTED, MethodVersion
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.types import Progress, no_progress

if TYPE_CHECKING:
    from pcgviewer.io.labels.folder import LabelFolder


@dataclass(frozen=True)
class GivenSegments:
    segmentation: Segmentation

    def segment(
        self, recording: Recording, guidance: Guidance = NO_GUIDANCE, progress: Progress = no_progress
    ) -> Segmentation:
        return Segmentation.from_intervals(self.segmentation, recording.duration_s)


@dataclass(frozen=True)
class FolderSegments:
    folder: "LabelFolder"

    def segment(
        self, recording: Recording, guidance: Guidance = NO_GUIDANCE, progress: Progress = no_progress
    ) -> Segmentation:
        return self.folder.read(recording)[1].segmentation(recording.duration_s)


def engine_for_files(choice: EngineChoice) -> Engine:
    """For recordings that have a file, and so may have labels among the choice's proposals."""
    if not (folder := choice.proposals):
        return choice.load()
    return replace(
        choice.load(), segmenter=FolderSegments(folder), segmenter_version=MethodVersion(IMPORTED, folder.digest)
    )


def with_segments(engine: Engine, segmentation: Segmentation) -> Engine:
    return replace(engine, segmenter=GivenSegments(segmentation), segmenter_version=version_of(segmentation))


def version_of(segmentation: Segmentation) -> MethodVersion:
    """A digest, and not the file's name, which may be a patient's."""
    labelled = np.array([(i.start_s, i.end_s, i.state, i.confidence) for i in segmentation if i.state], "<f8")
    return MethodVersion(IMPORTED, hashlib.sha256(labelled.round(6).tobytes()).hexdigest()[:12])
