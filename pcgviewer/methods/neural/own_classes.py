"""What a head that a user trained says of a recording."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pcgviewer.methods.neural.beat_profile import BeatProfile
from pcgviewer.methods.neural.ensemble import FrameOutputs
from pcgviewer.methods.neural.heads import Heads
from pcgviewer.methods.neural.stretches import spread_over
from pcgviewer.model.segmentation import Cycle
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import Verdict

MOST_CYCLES = 300
NOT_SURE = "unknown: your model cannot tell"


def whole_features(outputs: FrameOutputs, cycles: Sequence[Cycle]) -> Floats:
    """What a user's head and the screening head see: the whole recording's typical beat."""
    return BeatProfile.of(outputs, spread_over(cycles, MOST_CYCLES)).outcome_features()


@dataclass(frozen=True)
class OwnClasses:
    """The probability of each class. It is empty for a shipped model."""

    probabilities: dict[str, float]
    label_only: bool = False

    @classmethod
    def of(cls, heads: Heads, outputs: FrameOutputs, cycles: Sequence[Cycle]) -> "OwnClasses":
        if (head := heads.by_name.get("label")) is None:
            return cls({})
        probabilities = head.probabilities(whole_features(outputs, cycles)).tolist()
        return cls(dict(zip(head.classes, probabilities, strict=True)), heads.label_only)

    @property
    def murmur(self) -> float | None:
        """The probability of a murmur, or ``None`` unless the classes are those of the murmur's column."""
        if self.label_only or not {"present", "absent"} <= self.probabilities.keys() <= {
            "present",
            "absent",
            "unknown",
        }:
            return None
        return self.probabilities["present"] / (self.probabilities["present"] + self.probabilities["absent"] + 1e-12)

    @property
    def abnormal(self) -> float | None:
        decides = not self.label_only and self.probabilities.keys() == {"normal", "abnormal"}
        return self.probabilities["abnormal"] if decides else None

    def labelled(self, verdict: Verdict) -> Verdict:
        """A recording that cannot be judged gets none of the classes."""
        if not self.probabilities or verdict.murmur == "unknown":
            return verdict
        label = max(self.probabilities, key=self.probabilities.__getitem__)
        if self.murmur is not None and label == "unknown" and verdict.murmur == "absent":
            return replace(verdict, murmur="unknown", phase=None, label=label, reason=NOT_SURE)
        if self.murmur is not None:
            return replace(verdict, label=verdict.murmur or "")
        if self.abnormal is not None:
            return replace(verdict, label=label, abnormal_probability=self.abnormal)
        return replace(verdict, label=label)
