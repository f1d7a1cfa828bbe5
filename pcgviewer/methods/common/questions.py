"""Which of a verdict's answers a column of labels asks for, so that a shipped model can be scored on it."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from pcgviewer.methods.common.class_names import NO_MURMUR
from pcgviewer.methods.common.example import Example
from pcgviewer.model.verdict import Verdict

_WORDS = {
    "murmur": {"present", "absent", "unknown"},
    "outcome": {"normal", "abnormal", "unsure"},
    "phase": {"none", "systolic", "diastolic", "both"},
    "timing": {"early", "mid", "late", "holo"},
    "rhythm": {"regular", "ectopic", "irregular", "unknown"},
    "grade": {"soft", "loud"},
}
_MURMUR_SYNONYMS = {"murmur": "present", "no murmur": "absent", **dict.fromkeys(NO_MURMUR, "absent")}
# These names do not say what is asked, so the classes must.
_GENERAL_TARGETS = ("class", "label", "folder", "diagnosis")


@dataclass(frozen=True)
class Question:
    """``classes`` holds the set's class for each of the column's words."""

    column: str
    classes: Mapping[str, str]

    @property
    def is_decided_by_label(self) -> bool:
        """Whether a model that is trained on these classes decides the column itself."""
        if any(word != name for word, name in self.classes.items()):
            return False
        return self.classes.keys() >= {"present", "absent"} or self.classes.keys() == {"normal", "abnormal"}

    def answer(self, verdict: Verdict) -> str:
        """Return the class that the verdict gives, or else its own word, which is then wrong."""
        cells = {column: getattr(verdict, column) or "" for column in _WORDS}
        word = Example("", Path(), "", "", labels=cells).label(self.column)
        return self.classes.get(word, word)


def is_label_only(target: str) -> bool:
    """Return whether a column is about something else than the murmur or the outcome, whatever its classes are."""
    return target not in (*_GENERAL_TARGETS, "murmur_type") and _column_named(target) in (None, "rhythm", "grade")


def question_of(target: str, classes: Collection[str]) -> Question | None:
    """Return ``None`` if no verdict answers this target. A click that is "present" or "absent" is no murmur."""
    by_word = {name.casefold(): name for name in classes}
    if target == "murmur_type":
        return Question(target, by_word)
    for column in ("outcome", "murmur") if target in _GENERAL_TARGETS else filter(None, [_column_named(target)]):
        synonyms = _MURMUR_SYNONYMS if column == "murmur" else {}
        words = {synonyms.get(word, word): name for word, name in by_word.items()}
        if len(words) == len(classes) and words.keys() <= _WORDS[column]:
            return Question(column, words)
    return None


def _column_named(target: str) -> str | None:
    return next((column for column in _WORDS if re.fullmatch(f"((patient|heard|has)[ _])?{column}", target)), None)
