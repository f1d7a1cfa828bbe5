"""A patient, a visit with its recordings, and the conclusion that a reviewer draws from it."""

import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Literal, NamedTuple

from pcgviewer.model.recording import Posture, Site
from pcgviewer.model.review import LogEntry

Category = Literal["normal", "innocent murmur", "pathological", "not assessable"]
Recommendation = Literal["none", "follow-up", "echo", "repeat"]
ConclusionField = Literal["category", "impression", "diagnosis", "recommendation"]

DAYS_IN_A_YEAR = 365.25
# CirCor gives an age as one of these groups.
_AGE_GROUPS_YEARS = {
    "neonate": (0.0, 28 / DAYS_IN_A_YEAR),
    "infant": (28 / DAYS_IN_A_YEAR, 1.0),
    "child": (1.0, 12.0),
    "adolescent": (12.0, 19.0),
    "young adult": (19.0, 22.0),
    "adult": (18.0, 120.0),
}
_AGE = re.compile(r"(\d{1,3}(?:[.,]\d+)?) *(?:(y|m|w|d)[a-z/.]*(?: old)?)?")
_UNITS_YEARS = {"y": 1.0, "m": 1 / 12, "w": 7 / DAYS_IN_A_YEAR, "d": 1 / DAYS_IN_A_YEAR}


@dataclass(frozen=True)
class Patient:
    """``uid`` is random, and is what makes two visits one patient's. All else is optional; dates are ISO 8601.

    ``revision`` counts the edits, so that the latest details win among the copies that the visits hold.
    """

    uid: str
    id: str = ""
    name: str = ""
    birth_date: str = ""
    sex: str = ""
    history: str = ""
    revision: int = 0


@dataclass(frozen=True)
class Take:
    """One recording of a visit. One that is set aside is kept, and counts towards nothing.

    ``site_by_person`` puts this site before that of a review. ``fingerprint`` finds the file again after a rename.
    """

    path: Path
    site: Site | None = None
    posture: Posture | None = None
    set_aside: bool = False
    site_by_person: bool = False
    fingerprint: str = ""


@dataclass(frozen=True)
class Conclusion:
    """The fields that are not in ``edited`` follow the draft until it is signed.

    ``basis`` is a digest of what was signed for. The signature holds only while that stays the same. ``drafted``
    is a digest of the findings as they were when the person last edited the impression.
    """

    reviewer: str = ""
    category: Category | None = None
    impression: str = ""
    diagnosis: str = ""
    recommendation: Recommendation | None = None
    edited: tuple[ConclusionField, ...] = ()
    signed_at: str = ""
    basis: str = ""
    drafted: str = ""


class VisitKey(NamedTuple):
    folder: Path
    uid: str


@dataclass(frozen=True)
class Visit:
    """``age`` is as typed, for a patient with no birth date. Each reviewer has their own conclusion.

    ``missing`` holds the takes whose files are not there now.
    """

    key: VisitKey
    patient: Patient
    takes: tuple[Take, ...] = ()
    date: str = ""
    age: str = ""
    conclusions: tuple[Conclusion, ...] = ()
    missing: tuple[Take, ...] = ()
    log: tuple[LogEntry, ...] = ()

    @property
    def counted(self) -> tuple[Take, ...]:
        return tuple(take for take in self.takes if not take.set_aside)

    def take(self, path: Path) -> Take:
        return next(take for take in self.takes if take.path == path)

    def conclusion_by(self, reviewer: str) -> Conclusion:
        own = (each for each in self.conclusions if same_reviewer(each.reviewer, reviewer))
        return next(own, Conclusion(reviewer))


def resolved_site(take: Take, reviewed: Site | None) -> Site | None:
    """What a person put in the visit's record comes before a review's site, and that before the file's name."""
    return take.site if take.site_by_person else reviewed or take.site


def same_reviewer(one: str, other: str) -> bool:
    return one.casefold().split() == other.casefold().split()


def day_number(visit: Visit) -> int | None:
    """For the days between visits. ``None`` with no date."""
    try:
        return date.fromisoformat(visit.date).toordinal()
    except ValueError:
        return None


def age_range_years(visit: Visit) -> tuple[float, float] | None:
    """The least and the most that the patient's age at the visit can be. They differ for an age group."""
    if (days := _age_days(visit)) is not None:
        return days / DAYS_IN_A_YEAR, days / DAYS_IN_A_YEAR
    typed = visit.age.strip().casefold()
    if found := _AGE.fullmatch(typed):
        years = float(found[1].replace(",", ".")) * _UNITS_YEARS[found[2] or "y"]
        return years, years
    return _AGE_GROUPS_YEARS.get(typed)


def age_text(visit: Visit) -> str:
    """Such as "7 years" or "3 weeks", at the visit. A birth date gives no age while the visit has no date."""
    days = _age_days(visit)
    if days is None:
        return f"{visit.age} years" if visit.age.isdigit() and visit.age != "1" else visit.age
    born, seen = date.fromisoformat(visit.patient.birth_date), date.fromisoformat(visit.date)
    months = 12 * (seen.year - born.year) + seen.month - born.month - (seen.day < born.day)
    if months >= 3:
        return f"{months // 12} years" if months >= 24 else f"{months} months"
    return f"{days // 7} weeks" if days >= 14 else f"{days} day{'' if days == 1 else 's'}"


def _age_days(visit: Visit) -> int | None:
    try:
        days = (date.fromisoformat(visit.date) - date.fromisoformat(visit.patient.birth_date)).days
    except ValueError:
        return None
    return days if days >= 0 else None
