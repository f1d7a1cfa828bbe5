"""The words that the standard columns of a labelled set hold, and the other ways in which people write them."""

import re
from collections.abc import Mapping

_YES = ("yes", "y", "true", "t", "1", "positive", "pos", "+")
_NO = ("no", "n", "false", "f", "0", "-1", "negative", "neg", "none")
_LEVINE_GRADES = [
    (str(number), f"{number}/6", roman, f"{roman}/vi")
    for number, roman in enumerate(("i", "ii", "iii", "iv", "v", "vi"), start=1)
]

# For each column, its words with their synonyms. A bare "yes" does not say which outcome is meant, so it is none.
_SYNONYMS: Mapping[str, Mapping[str, tuple[str, ...]]] = {
    "murmur": {
        "present": (*_YES, "murmur", "murmur present"),
        "absent": (*_NO, "no murmur", "murmur absent", "normal"),
        "unknown": ("unsure", "uncertain", "unclear", "?"),
    },
    "phase": {
        "none": ("no", "absent", "no murmur"),
        "systolic": ("systole", "sys"),
        "diastolic": ("diastole", "dia"),
        "both": ("systolic and diastolic", "systolic+diastolic", "continuous"),
    },
    "timing": {
        "early": ("early systolic", "protosystolic"),
        "mid": ("mid systolic", "midsystolic"),
        "late": ("late systolic", "telesystolic"),
        "holo": ("holosystolic", "holo systolic", "pansystolic", "pan systolic", "pan"),
    },
    "outcome": {
        "normal": ("healthy", "control", "negative", "neg", "0", "-1"),
        "abnormal": ("pathological", "pathologic", "diseased", "positive", "pos", "1"),
        "unsure": ("unknown", "uncertain", "?"),
    },
    "quality": {
        "good": ("clean", "high", "1"),
        "poor": ("bad", "noisy", "low", "0"),
        "no heart sound": ("no heart", "not heart", "artefact", "artifact"),
    },
    "rhythm": {
        "regular": ("sinus", "sinus rhythm", "normal"),
        "ectopic": ("ectopy", "extrasystole", "extrasystoles", "early beats"),
        "irregular": ("af", "afib", "atrial fibrillation"),
        "unknown": ("unsure", "?"),
    },
    "grade": {
        "soft": tuple(name for names in _LEVINE_GRADES[:2] for name in names),
        "loud": tuple(name for names in _LEVINE_GRADES[2:] for name in names),
    },
}
_SOUNDS = {
    "s3": ("third heart sound",),
    "s4": ("fourth heart sound",),
    "snap": ("opening snap",),
    "split": ("split s2",),
}

_COLUMNS = {**_SYNONYMS, "patient_murmur": _SYNONYMS["murmur"]}

NOT_LABELS = ("record", "patient", "patient_id", "group", "fold", "site")
WORDS = {column: tuple(words) for column, words in _COLUMNS.items()}


def standard_word(column: str, written: str) -> str:
    """The standard word for what was written in a column. Anything else comes back as it is."""
    return _looked_up(_COLUMNS.get(column, {}), written) or written


def listed_words(written: str) -> set[str]:
    """The members of a list such as ``S3+click``, in lower case."""
    parts = (part.strip().casefold() for part in re.split("[+,;/]", written))
    return {_looked_up(_SOUNDS, part) or part for part in parts} - {"", *_NO}


def _looked_up(words: Mapping[str, tuple[str, ...]], written: str) -> str:
    plain = re.sub(r"(?<=[a-z])[-_\s]+", " ", written.strip().casefold())
    plain = re.sub(r"(?<=[0-9])[.,]0+$", "", plain)
    return next((word for word, synonyms in words.items() if plain in (word, *synonyms)), "")
