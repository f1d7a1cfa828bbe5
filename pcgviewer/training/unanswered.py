"""The questions that a method does not answer at all. It is not scored on those, though it is on its refusals."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from pcgviewer.io.named_table import Row
from pcgviewer.training.vocabulary import standard_word

NOT_ANSWERED = "not_answered"
SEGMENTS = "segments"

_REFUSALS = ("unknown", "unsure")
_PROBABILITIES = {"murmur": "murmur_probability", "outcome": "abnormal_probability"}
# The columns of summary.csv that each figure rests on. One of them is enough.
_PARTS = {
    **dict.fromkeys(("segmentation", "segmentation_with_murmur", "segmentation_by_person"), (SEGMENTS,)),
    **dict.fromkeys(("murmur", "patient_murmur", "readable_refused", "murmurs"), ("murmur",)),
    **{name: (name,) for name in ("phase", "timing", "outcome", "label", "extra_sounds", "rhythm", "grade")},
}
_COUNTS = {
    "cleared": ("outcome",),
    "false_murmur": ("murmur",),
    "false_alarm": ("murmur", "outcome"),
    "any_extra_sound": ("extra_sounds",),
    "irregular": ("rhythm",),
    "named": ("extra_sounds", "s2_split_ms"),
    "as_murmur": ("murmur",),
}
_FACTS = ("n", "recordings", "confusion")


def unanswered(rows: Sequence[Row]) -> list[str]:
    """Return the columns that no row answers, though some recording was judged and called for an answer.

    Every method says "unknown" and "unsure" of a sound that it refuses, so those are neither an answer nor a judgement.
    """

    def said(row: Row, column: str) -> str:
        return standard_word(column, row.keyword(column))

    def is_silent(column: str, calls_for_it: Callable[[Row], bool] = lambda _: True) -> bool:
        answers = (
            said(row, column) not in ("", *_REFUSALS) or row.known(_PROBABILITIES.get(column, "")) for row in rows
        )
        return not any(answers) and any(not said(row, column) and calls_for_it(row) for row in judged)

    judged = [row for row in rows if not row("error") and said(row, "murmur") not in _REFUSALS]
    silent = list(filter(is_silent, ("murmur", "outcome", "label", "phase", "extra_sounds", "s2_split_ms", "rhythm")))
    # A method that finds no murmur has none to describe, and is charged for that.
    if is_silent("timing", lambda row: "phase" in silent or said(row, "phase") in ("systolic", "both")):
        silent.append("timing")
    if is_silent("grade", lambda row: "murmur" in silent or said(row, "murmur") == "present"):
        silent.append("grade")
    return silent


def without_scores(report: Mapping[str, Any], silent: Collection[str]) -> dict[str, Any]:
    """Return the report with the same keys, and ``None`` for each score of a question that is not answered."""

    def blanked(name: str, figures: Any) -> Any:
        if name in ("healthy", "extra_sounds"):
            needs = {key: _COUNTS.get(key) or _PARTS.get(name) for key in figures}
            return {key: _blank(count) if lacks(needs[key]) else count for key, count in figures.items()}
        if name == "patient_murmur" and _has_answers(figures["confusion"]):
            return figures
        return _blank(figures) if lacks(_PARTS.get(name)) else figures

    def lacks(columns: Sequence[str] | None) -> bool:
        return columns is not None and all(column in silent for column in columns)

    scores = {name: blanked(name, figures) for name, figures in report.items()}
    return scores | ({NOT_ANSWERED: [name for name in silent if name != "s2_split_ms"]} if scores != report else {})


def _has_answers(confusion: Mapping[str, Mapping[str, int]]) -> bool:
    return any(row.get("present") or row.get("absent") for row in confusion.values())


def _blank(figures: Any) -> Any:
    if isinstance(figures, Mapping):
        return {key: each if key in _FACTS else _blank(each) for key, each in figures.items()}
    return [None, figures[1]] if isinstance(figures, list) else None
