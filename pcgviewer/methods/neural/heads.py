"""The fitted heads and thresholds of a neural model, and the decision on a murmur that they make."""

from dataclasses import asdict, dataclass, fields
from typing import Self

from pcgviewer.methods.common.class_names import LABEL_ONLY
from pcgviewer.methods.neural import beat_profile, rhythm
from pcgviewer.methods.neural.beat_profile import BeatProfile
from pcgviewer.methods.neural.head import Head
from pcgviewer.methods.neural.murmur_description import DESCRIBING_HEADS
from pcgviewer.methods.neural.snap import SNAP_FEATURE_COUNT
from pcgviewer.methods.registry import DEFAULT_CLASSIFIER, shipped_model
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.segmentation import State
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import Murmur, Phase

MIN_CYCLES = 2
# Each with its number of features.
REQUIRED_HEADS = {
    "systolic": beat_profile.MURMUR_FEATURE_COUNT,
    "diastolic": beat_profile.MURMUR_FEATURE_COUNT,
    "unclear": beat_profile.QUALITY_FEATURE_COUNT,
}
# These read the sound and not the networks, so a model from before they existed takes the shipped ones.
MEASURING_HEADS = {name: count for name, (_, count) in DESCRIBING_HEADS.items()} | {"snap": SNAP_FEATURE_COUNT}
# Only a screening model has ``outcome``. ``label`` is for a user's own classes.
OPTIONAL_HEADS = {
    "rhythm": rhythm.FEATURE_COUNT,
    "outcome": beat_profile.OUTCOME_FEATURE_COUNT,
    "label": beat_profile.OUTCOME_FEATURE_COUNT,
}


@dataclass(frozen=True, eq=False)
class Features:
    """All that the required heads see of a stretch."""

    cycle_count: int
    systolic: Floats
    diastolic: Floats
    quality: Floats

    @classmethod
    def of(cls, profile: BeatProfile) -> Self:
        systolic, diastolic = profile.murmur_features(State.SYSTOLE), profile.murmur_features(State.DIASTOLE)
        return cls(len(profile.slices), systolic, diastolic, profile.quality_features)


@dataclass(frozen=True)
class Thresholds:
    """Probabilities, and two levels of S1 against S2. ``abnormal`` is for a screening model."""

    murmur: float = 0.5
    unclear: float = 0.5
    s3: float = 0.5
    extra_sound: float = 0.5
    abnormal: float = 0.5
    abnormal_through_noise: float = 0.9
    faint_snap: float = 1.0
    loud_s1_db: float | None = None
    soft_s1_db: float | None = None
    diastolic_murmur: float = 1.0
    """Few healthy hearts seem to have a diastolic murmur, and none is innocent, so it may need less than ``murmur``."""


@dataclass(frozen=True)
class Probabilities:
    cycle_count: int
    systolic: float
    diastolic: float
    unclear: float

    @property
    def murmur(self) -> float:
        return max(self.systolic, self.diastolic)

    def murmur_answer(self, thresholds: Thresholds) -> Murmur:
        """Noise can hide a murmur, so it stops "absent"; a murmur that is likelier than not is reported through it."""
        if self.cycle_count < MIN_CYCLES:
            return "unknown"
        if self.unclear >= thresholds.unclear:
            return "present" if self.murmur >= max(0.5, thresholds.murmur) else "unknown"
        return "absent" if self.phase(thresholds) == "none" else "present"

    def phase(self, thresholds: Thresholds) -> Phase:
        """A second murmur is named only if it is likelier than not."""
        if self.murmur < thresholds.murmur:
            return "diastolic" if self.diastolic >= thresholds.diastolic_murmur else "none"
        if min(self.systolic, self.diastolic) >= max(0.5, thresholds.murmur):
            return "both"
        return "systolic" if self.systolic >= self.diastolic else "diastolic"


@dataclass(frozen=True)
class Heads:
    """``screening_share`` is how much of a screening score's logit is the screening network's, and not the head's.

    With ``label_only``, a user's own classes decide neither the murmur nor the outcome.
    """

    by_name: dict[str, Head]
    thresholds: Thresholds = Thresholds()
    screening_share: float = 0.5
    label_only: bool = False

    @classmethod
    def load(cls, model: FittedModel) -> Self:
        present = {name: count for name, count in OPTIONAL_HEADS.items() if f"{name}.classes" in model.arrays}
        heads = {name: Head.load(model.arrays, name, count) for name, count in (REQUIRED_HEADS | present).items()}
        if any("yes" not in heads[name].classes for name in heads.keys() - {"label", "rhythm"}):
            raise ValueError("a head has the wrong classes")
        measuring = model if "snap.classes" in model.arrays else shipped_model(DEFAULT_CLASSIFIER)
        heads |= {name: Head.load(measuring.arrays, name, count) for name, count in MEASURING_HEADS.items()}
        # Released model files also hold a threshold for "no heart", which is now the sound check's.
        stored, known = dict(model.card["thresholds"]), [each.name for each in fields(Thresholds)]
        thresholds = Thresholds(**{name: float(stored[name]) for name in known if stored.get(name) is not None})
        if not 0 <= (share := float(model.card["screening_share"])) <= 1:
            raise ValueError("the screening share must lie between 0 and 1")
        return cls(heads, thresholds, share, bool(model.card.get(LABEL_ONLY)))

    def as_model(self, base: FittedModel) -> FittedModel:
        """``base`` with these heads and thresholds in place of its own."""
        arrays = {key: array for key, array in base.arrays.items() if key.split(".")[0] not in self.by_name}
        for name, head in self.by_name.items():
            arrays |= head.arrays(name)
        settings = {"thresholds": asdict(self.thresholds), "screening_share": self.screening_share}
        return FittedModel(base.method, arrays, {**base.card, **settings})

    def probabilities(self, features: Features) -> Probabilities:
        def yes(name: str, values: Floats) -> float:
            return float(self.by_name[name].probability(values))

        systolic, diastolic = yes("systolic", features.systolic), yes("diastolic", features.diastolic)
        return Probabilities(features.cycle_count, systolic, diastolic, yes("unclear", features.quality))
