"""A patient, and a visit with its recordings."""

import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import NamedTuple

from pcgviewer.model.recording import Posture, Site
from pcgviewer.model.review import LogEntry
from pcgviewer.visits.conclusion import Conclusion, Dispute, same_reviewer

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
    """``uid`` is what makes two visits one patient's. All else is optional, and dates are ISO 8601."""

    uid: str
    id: str = ""
    name: str = ""
    birth_date: str = ""
    sex: str = ""


@dataclass(frozen=True)
class Take:
    """One recording of a visit. One that is set aside is kept, and counts towards nothing.

    ``site_by_person`` puts this site before that of a review. ``filed`` says that a person put it in this visit.
    """

    path: Path
    site: Site | None = None
    posture: Posture | None = None
    set_aside: bool = False
    site_by_person: bool = False
    filed: bool = False


class VisitKey(NamedTuple):
    folder: Path
    uid: str


@dataclass(frozen=True)
class Visit:
    """``age`` is as typed, for a patient with no birth date. Each reviewer has their own conclusion.

    ``missing`` holds the takes whose sounds are not there now. ``offered_to`` is a visit that a person has touched,
    and whose names these recordings bear without being its sounds.
    """

    key: VisitKey
    patient: Patient
    takes: tuple[Take, ...] = ()
    date: str = ""
    age: str = ""
    conclusions: tuple[Conclusion, ...] = ()
    missing: tuple[Take, ...] = ()
    log: tuple[LogEntry, ...] = ()
    history: str = ""
    disputes: tuple[Dispute, ...] = ()
    offered_to: VisitKey | None = None
    referrer: str = ""

    @property
    def counted(self) -> tuple[Take, ...]:
        return tuple(take for take in self.takes if not take.set_aside)

    def take(self, path: Path) -> Take:
        return next(take for take in self.takes if take.path == path)

    def conclusion_by(self, reviewer: str) -> Conclusion:
        own = (each for each in self.conclusions if same_reviewer(each.reviewer, reviewer))
        return next(own, None) or Conclusion(reviewer)

    def outgrows(self, own: Conclusion) -> bool:
        """Return whether more recordings count than a signed letter has, as when a colleague has added one."""
        return own.signed is not None and 0 < len(own.signed.letter.recordings) < len(self.counted)

    @property
    def concluded(self) -> tuple[Conclusion, ...]:
        """The conclusions that hold anything."""
        return tuple(each for each in self.conclusions if not each.is_empty)

    def concluded_by_others(self, reviewer: str) -> list[Conclusion]:
        return [each for each in self.concluded if not same_reviewer(each.reviewer, reviewer)]


def own_patient_uid(key: VisitKey) -> str:
    """Return the uid of a patient who has only this visit."""
    return f"{key.folder}/{key.uid}"


def resolved_site(take: Take, reviewed: Site | None) -> Site | None:
    """What a person put in the visit's record comes before a review's site, and that before the file's name."""
    return take.site if take.site_by_person else reviewed or take.site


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
