"""The words by which label files name states and findings."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from functools import lru_cache

from pcgviewer.io.labels.content import Labels, Meaning
from pcgviewer.io.text import one_line
from pcgviewer.model.assessment import Mark
from pcgviewer.model.marks import MARK_KINDS
from pcgviewer.model.segmentation import State

MEANINGS: dict[str, Meaning] = {
    **{state.label: state for state in State},
    **{kind: kind for kind in MARK_KINDS},
    "ignore": "ignore",
}

_SYNONYMS: dict[Meaning, str] = {
    State.UNLABELLED: "0, unlabeled, unannotated, not annotated, none",
    State.S1: "1, first heart sound, first sound",
    State.SYSTOLE: "2, sys, syst, systolic, sistole, sistola",
    State.S2: "3, second heart sound, second sound",
    State.DIASTOLE: "4, dia, dias, diast, diastolic, diastola",
    State.UNUSABLE: "noise, noisy, unreadable",
    "murmur": "souffle, soplo, sopro, soffio",
    "S3": "third heart sound",
    "S4": "fourth heart sound",
    "rub": "friction rub, pericardial rub",
    "ectopic beat": "ectopic, extrasystole",
    "artefact": "artifact",
    "note": "comment",
}
MISSING = frozenset({"", "na", "nan", "n/a", "#n/a", "null", "none", "-", "<undefined>", "<missing>"})

_NUMBERED = re.compile(r"([^\W\d]\w{1,11}?)[ _#-]{1,2}[0-9]{1,6}")
_WHOLE_NUMBER = re.compile(r"([0-9])(?:[.,]0*)?(?:e[+-]?0+)?", re.IGNORECASE)
_SHOWN_LETTERS = 40
_SHOWN_VALUES = 6
_LONGEST_WORD = 200


@lru_cache(maxsize=1024)
def folded(text: str) -> str:
    """A word without its case, accents, spaces and full stop, so that spellings of it compare equal."""
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", text[:_LONGEST_WORD]) if not unicodedata.combining(c)
    ).strip()
    if number := _WHOLE_NUMBER.fullmatch(letters):
        return number[1]
    return re.sub(r"(?<=.)[\s_-]+", "", letters.casefold()).strip("\"'").rstrip(".")


_KNOWN: dict[str, Meaning] = {
    **{folded(word): meaning for word, meaning in MEANINGS.items()},
    **{folded(word): meaning for meaning, words in _SYNONYMS.items() for word in words.split(",")},
}


def vocabulary(told: Mapping[str, Meaning]) -> dict[str, Meaning]:
    """The known words, overruled by those that the person has explained."""
    return _KNOWN | {folded(word): meaning for word, meaning in told.items()}


def understand(label: str, words: Mapping[str, Meaning] = _KNOWN) -> tuple[Meaning | None, str]:
    """The meaning of a label, and the free text after a mark's colon."""
    if folded(label) in words:
        return words[folded(label)], ""
    # Editors number their markers, as in "S1 07".
    if (numbered := _NUMBERED.fullmatch(label.strip())) and isinstance(state := words.get(folded(numbered[1])), State):
        return state, ""
    kind, colon, text = label.partition(":")
    meaning = words.get(folded(kind)) if colon else None
    return (meaning, text.strip()) if isinstance(meaning, str) else (None, label.strip())


def mark_label(mark: Mark) -> str:
    """The kind always comes first, so free text is never taken for a state, or by a spreadsheet for a formula."""
    return ": ".join(filter(None, (mark.kind, mark.label, mark.text)))


def text_spans(labels: Labels) -> list[tuple[float, float, str]]:
    """The start, end and one line of text of each labelled interval, and then of each mark."""
    states = [(interval.start_s, interval.end_s, interval.state.label) for interval in labels.labelled]
    return states + [(mark.start_s, mark.end_s, one_line(mark_label(mark))) for mark in labels.marks]


def quoted(text: str) -> str:
    """A value from a file, made fit for a message."""
    text = "".join(c if c.isprintable() else " " for c in text.strip()[: _SHOWN_LETTERS + 1])
    return f"'{text[:_SHOWN_LETTERS]}…'" if len(text) > _SHOWN_LETTERS else f"'{text}'"


def listed(values: Collection[str]) -> str:
    more = f" and {len(values) - _SHOWN_VALUES:,} more" if len(values) > _SHOWN_VALUES else ""
    return ", ".join(map(quoted, list(values)[:_SHOWN_VALUES])) + more
