"""What a visit's signature stands for, as a digest. Stored signatures lapse if the way that it is made changes."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from pcgviewer.model.review import Review
from pcgviewer.visits.patient import Conclusion, Visit


def review_digest(review: Review | None) -> str:
    """Of the sound and all that the person did with it. The machine's verdict, which can be made again, is left out."""
    if review is None or review.status == "new":
        return ""
    if review.status != "signed off":
        return review.status
    segments, peaks = review.segmentation, review.r_peaks
    own_peaks = peaks if peaks and (peaks.corrected or peaks.ignored) else None
    sound = review.audio_sha256, review.site, review.channel, review.given_rate_hz
    work = review.cycle_choices, review.findings, review.decisions, review.call, own_peaks
    times = hashlib.sha256(segments.boundaries_s.astype("<f8").tobytes() + segments.states.tobytes()).hexdigest()
    return _digest(sound, work, times)


def basis(visit: Visit, conclusion: Conclusion, digests: Mapping[Path, str]) -> str:
    """``digests`` has the ``review_digest`` of each recording. Files may be renamed or moved without changing it."""
    patient = visit.patient
    who = patient.id, patient.name, patient.birth_date, patient.sex, patient.history, visit.date, visit.age
    takes = sorted((take.site or "", take.posture or "", digests.get(take.path, "")) for take in visit.counted)
    said = conclusion.category, conclusion.impression, conclusion.diagnosis, conclusion.recommendation
    return _digest(who, tuple(takes), said, conclusion.reviewer, conclusion.signed_at)


def signature_holds(visit: Visit, reviewer: str, digests: Mapping[Path, str]) -> bool:
    conclusion = visit.conclusion_by(reviewer)
    return bool(conclusion.signed_at) and conclusion.basis == basis(visit, conclusion, digests)


def _digest(*values: object) -> str:
    return hashlib.sha256(json.dumps(_plain(values), sort_keys=True).encode()).hexdigest()[:32]


def _plain(value: Any) -> Any:
    """Fields at their default are left out, so that a new field does not void the signatures made before it."""
    if is_dataclass(value):
        return {f.name: _plain(item) for f in fields(value) if (item := getattr(value, f.name)) != f.default}
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return value if value is None or isinstance(value, str) else float(value)
