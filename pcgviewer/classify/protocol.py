"""What a classifier is."""

from collections.abc import Sequence
from typing import Protocol

from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Cycle
from pcgviewer.model.verdict import Verdict


class Classifier(Protocol):
    def rejections(self, recording: Recording, cycles: Sequence[Cycle]) -> list[str]:
        """For each cycle, why this method would leave it out, or an empty string."""

    def classify(self, recording: Recording, cycles: Sequence[Cycle]) -> Verdict:
        """Judge the included cycles. There is at least one, and the person may have put back a rejected one."""
