"""Keeping a classifier that knows only types of murmur from naming one in a recording that has none."""

from collections.abc import Sequence
from dataclasses import dataclass

from pcgviewer.methods.protocols import Classifier
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle
from pcgviewer.model.verdict import Verdict

NOT_APPLICABLE = "not applicable"


@dataclass(frozen=True)
class OnlyWithMurmur:
    """``classifier`` answers where ``detector`` finds a murmur."""

    classifier: Classifier
    detector: Classifier

    def rejections(self, recording: Recording, cycles: Sequence[Cycle]) -> list[str]:
        return self.classifier.rejections(recording, cycles)

    def classify(self, recording: Recording, cycles: Sequence[Cycle]) -> Verdict:
        murmur = self.detector.classify(recording, cycles).murmur
        if murmur == "present":
            return self.classifier.classify(recording, cycles)
        found = "no murmur was found" if murmur == "absent" else "it is not known whether there is a murmur"
        return Verdict(label=NOT_APPLICABLE, reason=f"this method only tells murmurs apart, and {found}")
