"""What the name of a file or a folder tells of patient, site, posture and date."""

import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import NamedTuple, TypeVar

from pcgviewer.model.recording import Posture, Site, patient_and_site

T = TypeVar("T")

# A space stands for any separator, or none.
_SITE_WORDS: dict[Site, str] = {
    "AV": "aortic|aorta|aort|aor|av|rusb|ursb|right upper sternal (?:border|edge)",
    "PV": "pulmonary|pulmonic|pulm|pul|pv|lusb|ulsb|left upper sternal (?:border|edge)",
    "Erb": "erb(?:['\u2019]?s)?",
    "TV": "tricuspid|tric|tri|tv|llsb|llse|left lower sternal (?:border|edge)",
    "MV": "mitral|apical|apex|mit|mv",
    "Axilla": "axillary|axilla",
    "Carotid": "(?:left |right )?carotids?",
    "Phc": "phc",
}
_POSTURE_WORDS: dict[Posture, str] = {
    "leaning forward": "(?:sitting )?lean(?:ing)? forward|leaning",
    "left lateral": "left lateral decubitus|left lateral|left decubitus|lld",
    "supine": "supine|lying|sup",
    "sitting": "sitting|seated|sit",
    "standing": "standing|stand",
    "squatting": "squatting|squat",
    "inspiration": "inspiration|insp",
    "expiration": "expiration",
    "Valsalva": "valsalva",
    "handgrip": "hand grip",
    "after exercise": "(?:after|post) exercise",
}
_GAP = r"[\W_]*"
_START = r"(?:(?<![^\W\d_])|(?-i:(?<=[a-z])(?=[A-Z][a-z]{3})))"
_END = r"(?:(?![^\W\d_])|(?-i:(?<=[a-z]{4})(?=[A-Z])))"
# "Aortic stenosis" and "AV block" name a disease, and not where it was heard.
_DISEASE = r"(?:valve[\W_]*)?(?:sten|regurg|prolaps|insuff|incompet|scleros|atresia|hypertens|block|eject|open|flow)"


def _any_word(words: Mapping[T, str], after: str = "") -> re.Pattern[str]:
    groups = "|".join(f"({spellings.replace(' ', _GAP)})" for spellings in words.values())
    return re.compile(f"{_START}(?:{groups}){after}{_END}", re.IGNORECASE)


_SITE = _any_word(_SITE_WORDS, f"(?!{_GAP}{_DISEASE})(?:{_GAP}(?:area|valve|point|site))?")
_POSTURE = _any_word(_POSTURE_WORDS)
_DATE = re.compile(
    r"(?<!\d)(?:(?P<year>(?:19|20)\d\d)(?P<gap>[-_. ]?)(?P<month>[01]\d)(?P=gap)(?P<day>[0-3]\d)"
    r"|(?P<first>[0-3]?\d)(?P<mark>[-.])(?P<second>[0-3]?\d)(?P=mark)(?P<last>(?:19|20)\d\d))(?!\d)"
)
_TAKE = re.compile(rf"\(\d{{1,2}}\)|{_START}(?:(?:re)?take{_GAP}\d{{0,2}}|copy|bell|diaphragm){_END}", re.IGNORECASE)
_LAST_NUMBER = re.compile(rf"\0{_GAP}[1-9]\d?$")
_VISIT = re.compile(rf"(?:visit|follow{_GAP}up|baseline|(?:pre|post){_GAP}op|day|week|month){_GAP}\d*", re.IGNORECASE)
_WORD = re.compile(r"[^\s_.,()\[\]\0-]+")
_CUT = re.compile(r"([\s_.,()\[\]-]*)\0[\s_.,()\[\]\0-]*")
_PLAIN_WORDS = re.compile(r"(?:patient|pt|subject|case|id|mrn|rec|recording|audio|pcg|heart|sounds?| )*")
_CLASS_WORDS = re.compile(r"(?:normal|abnormal|healthy|murmur|innocent|systolic|diastolic|click|split|heart|sound| )+")


class Name(NamedTuple):
    """``patient`` is what remains once all else is taken out. ``visit`` is a date as written, and ``date`` is ISO."""

    patient: str
    site: Site | None = None
    posture: Posture | None = None
    visit: str = ""
    date: str = ""


def parse_name(stem: str) -> Name:
    """The parts may come in any case and order. A name with no site, or with two, is all patient."""
    rest, site = patient_and_site(stem)
    if site is None:
        rest, site = _take_site(stem)
    if site is None:
        return Name(stem, date=_take_date(stem)[2])
    name = _without_site(rest, site)
    # "normal aortic" and "normal mitral" are clips of a library, not one person.
    if _CLASS_WORDS.fullmatch(patient_key(name.patient)) and not _PLAIN_WORDS.fullmatch(patient_key(name.patient)):
        return name._replace(patient=name.patient if "\0" not in rest else stem)
    return name


@lru_cache(maxsize=256)
def parse_folder_name(name: str) -> Name:
    """As ``parse_name``, but with or without a site. "Visit 2" and the like are a visit with no date."""
    if _VISIT.fullmatch(name):
        return Name("", visit=name)
    rest, site = _take_site(name)
    rest, visit, day = _take_date(rest)
    rest, posture = _take_word(rest, _POSTURE, _POSTURE_WORDS)
    return Name(_tidy(rest), site, posture, visit, day)


def patient_key(patient: str) -> str:
    """IDs that differ only in case or separators share it."""
    return " ".join(_WORD.findall(unicodedata.normalize("NFC", patient).casefold())) or patient


def names_nobody(patient: str) -> bool:
    """Whether this is empty, or only words such as "recording" and "take 2"."""
    return bool(_PLAIN_WORDS.fullmatch(patient_key(_tidy(_TAKE.sub("\0", patient)))))


def site_named(text: str) -> Site | None:
    """The site that a cell of a table names, by code or in words."""
    return "Phc" if text.casefold() == "other" else _take_site(text)[1]


def posture_named(text: str) -> Posture | None:
    return _take_word(unicodedata.normalize("NFKC", text), _POSTURE, _POSTURE_WORDS)[1]


def date_named(text: str) -> str:
    """As ISO 8601. Empty if there is none, or if day and month cannot be told apart."""
    return _take_date(text.replace("/", "-"))[2]


def _without_site(rest: str, site: Site) -> Name:
    if rest.isdigit():
        return Name(rest, site)
    exact = "\0" not in rest
    whole = rest
    rest, posture = _take_word(rest, _POSTURE, _POSTURE_WORDS)
    undated, visit, day = _take_date(rest)
    if visit.isdigit() and (names_nobody(_tidy(undated)) or re.fullmatch(r"\D{1,2}", _tidy(undated))):
        visit = day = ""  # eight digits with no other ID are a hospital number
    else:
        rest = undated
    if exact:
        return Name(_tidy(rest) or whole, site, posture, visit, day)
    rest = _TAKE.sub("\0", rest)
    if not names_nobody(_tidy(without_take := _LAST_NUMBER.sub("\0", rest))):
        rest = without_take
    return Name(_tidy(rest), site, posture, visit, day)


def _take_site(text: str) -> tuple[str, Site | None]:
    if " mit " in text or re.search(r"\d[a-zA-Z]{2,3}\d", text):  # German for "with", and letters in a serial number
        masked = re.sub(r"(?<= )mit(?= \D)|(?<=\d)[a-zA-Z]{2,3}(?=\d)", lambda found: "x" * len(found[0]), text)
        if not _SITE.search(masked):
            return text, None
    return _take_word(text, _SITE, _SITE_WORDS, only_one=True)


def _take_word(
    text: str, pattern: re.Pattern[str], words: Mapping[T, str], *, only_one: bool = False
) -> tuple[str, T | None]:
    """The text with a NUL in place of each word. Of a posture and a manoeuvre, the later in the table counts."""
    found = {match.lastindex or 0 for match in pattern.finditer(text)}
    if not found or (only_one and len(found) > 1):
        return text, None
    return pattern.sub("\0", text), list(words)[max(found) - 1]


def _take_date(text: str) -> tuple[str, str, str]:
    for found in _DATE.finditer(text):
        if found["year"]:
            readings = [(found["year"], found["month"], found["day"])]
        else:
            readings = [(found["last"], found["second"], found["first"])]
            readings += [] if found["mark"] == "." else [(found["last"], found["first"], found["second"])]
        days = set()
        for reading in readings:
            with suppress(ValueError):
                days.add(date(*map(int, reading)).isoformat())
        if days:
            return f"{text[: found.start()]}\0{text[found.end() :]}", found[0], days.pop() if len(days) == 1 else ""
    return text, "", ""


def _tidy(text: str) -> str:
    """Close the gaps that were cut out, keeping one separator inside the name and none at its ends."""
    return _CUT.sub(lambda cut: "" if cut.start() == 0 or cut.end() == len(text) else cut[1][:1] or "_", text)
