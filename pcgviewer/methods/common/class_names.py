"""What the names of a model's classes mean. A model may have any others too."""

from pcgviewer.model.verdict import Phase, Timing

LABEL_ONLY = "label_only"
"""The key of a card whose classes answer a question of their own, so that none of these meanings holds."""
NORMAL = "normal"
NO_MURMUR = (NORMAL, "none", "absent")
MURMUR_TYPES: dict[str, tuple[Phase | None, Timing | None]] = {
    "present": (None, None),
    "systolic": ("systolic", None),
    "early systolic": ("systolic", "early"),
    "mid systolic": ("systolic", "mid"),
    "late systolic": ("systolic", "late"),
    "holosystolic": ("systolic", "holo"),
    "diastolic": ("diastolic", None),
    "systolic and diastolic": ("both", None),
    "both": ("both", None),
}
