"""A recording with all that is known of it, as the window would show it."""

from dataclasses import dataclass, replace
from pathlib import Path

from pcgviewer.methods.registry import Engine
from pcgviewer.model.call import is_given
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import Call, MethodVersion, Review
from pcgviewer.model.types import Progress, no_progress
from pcgviewer.model.verdict import Analysis, Verdict
from pcgviewer.store.cases import analyse
from pcgviewer.visits.patient import Take, Visit, resolved_site


@dataclass(frozen=True)
class Case:
    """``review`` is ``None`` if nobody has worked on it. With ``blind``, only ``verdict`` may be shown."""

    path: Path
    recording: Recording
    review: Review | None
    analysis: Analysis
    segmenter: MethodVersion
    classifier: MethodVersion
    blind: bool = False

    @property
    def call(self) -> Call:
        return self.review.call if self.review else Call()

    @property
    def verdict(self) -> Verdict | None:
        """The machine's, unless blind mode still hides it."""
        return None if self.blind and not is_given(self.call) else self.analysis.verdict


def load_case(
    path: Path,
    review: Review | None,
    engine: Engine,
    *,
    visit: Visit | None = None,
    blind: bool = False,
    progress: Progress = no_progress,
) -> Case:
    """The verdict is worked out afresh on the reviewer's segments, so it always belongs to the version named."""
    take = visit.take(path) if visit else Take(path)
    review = review and replace(review, site=resolved_site(take, review.site))
    recording, found = analyse(path, review, engine, progress, take.site)
    segmenter = review.segmenter if review else engine.segmenter_version
    return Case(path, recording, review, found, segmenter, engine.classifier_version, blind)
