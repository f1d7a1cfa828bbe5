"""Figures of accuracy as text for a person."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pcgviewer.io.text import one_line
from pcgviewer.training.overlap import FITTED_ON, overlap_sentences
from pcgviewer.training.scoring import NO_ANSWER, Confusion
from pcgviewer.training.unanswered import NOT_ANSWERED

TITLES = {
    "segmentation": "Segments",
    "segmentation_with_murmur": "Segments, where there is a murmur",
    "segmentation_by_person": "Segments that a person set or checked",
    "reference_by_person": "Share of the reference intervals that a person set or checked",
    "murmur": "Murmur",
    "phase": "Phase",
    "timing": "Timing",
    "patient_murmur": "Murmur, by patient",
    "outcome": "Outcome",
    "label": "The classifier's own label",
    "no_heart_sound_refused": "Recordings with no heart sound that were refused",
    "readable_refused": "Readable recordings that got no answer on a murmur",
}
COUNT_TITLES = {
    "healthy": "Healthy hearts",
    "murmurs": "Recordings with a murmur",
    "no_heart": "Recordings with no heart sound",
    "extra_sounds": "Extra sounds",
    "rhythm": "Rhythm",
    "grade": "Grade",
}
COUNTS = {
    "cleared": "called normal",
    "false_murmur": "given a murmur",
    "false_alarm": "given a murmur or called abnormal",
    "any_extra_sound": "given an extra sound",
    "irregular": "called irregular",
    "warned": "given a signal warning",
    "silently_cleared": "called free of murmur, with no warning",
    "named": "labelled sounds that were named",
    "false": "recordings given one that they lack",
    "as_murmur": "recordings in which one was taken for a murmur",
    "soft": "soft murmurs called soft",
    "loud": "loud murmurs called loud",
}
MEASURES = {
    "sensitivity": "sensitivity",
    "ppv": "positive predictive value",
    "f1": "F1",
    "clean": "recordings with no fault",
    "boundary_ms": "boundary error (ms)",
    "overlap": "time in the right state",
    "mean_recall": "mean sensitivity",
    "weighted_accuracy": "weighted accuracy",
    "auroc": "AUROC",
    "patient_auroc": "AUROC by patient",
}


_NOT_SCORED = "no answers"


def confusions(report: Mapping[str, Any]) -> dict[str, Confusion]:
    """By title, for the questions that the method answered."""
    return {
        TITLES[name]: Confusion(one["confusion"])
        for name, one in report.items()
        if _has_classes(one) and _answered(one)
    }


def format_report(report: Mapping[str, Any]) -> str:
    """The figures of ``evaluate``."""
    return "\n\n".join(_format_part(name, figures) for name, figures in report.items() if name != NOT_ANSWERED)


def _format_part(name: str, figures: Any) -> str:
    if name == FITTED_ON:
        return "\n  ".join(["What the model was fitted on", *overlap_sentences(figures)])
    if name in COUNT_TITLES:
        return "\n".join([COUNT_TITLES[name], *aligned(list(_count_rows(figures)))])
    if isinstance(figures, dict):
        return format_figures(TITLES[name], figures)
    return f"{TITLES[name]}: {_NOT_SCORED if figures is None else number(figures)}"


def _count_rows(counts: Mapping[str, Any]) -> Iterator[list[str]]:
    for key, entry in counts.items():
        by_answer = isinstance(entry, Mapping)
        rows = (
            {f"{key}, said {said}": one for said, one in entry.items()} if by_answer else {COUNTS.get(key, key): entry}
        )
        for title, (count, total) in rows.items():
            scored = count is not None
            yield [
                title,
                f"{count} of {total}" if scored else _NOT_SCORED,
                number(count / total if scored and total else None),
            ]


def format_figures(title: str, figures: Mapping[str, Any]) -> str:
    """The figures of one segmentation, or of one question with its confusion matrix."""
    heading = f"{title} (n = {size_of(figures)})"
    measures = [[name, number(figures[key])] for key, name in MEASURES.items() if isinstance(figures.get(key), float)]
    if not _answered(figures):
        return f"{heading}: {_NOT_SCORED}"
    if not _has_classes(figures):
        return "\n".join([heading, *aligned(measures)])
    confusion = Confusion(figures["confusion"])
    table = [["true class", "sensitivity", "specificity", "F1", *(f"said {answer}" for answer in confusion.answers)]]
    for name, row in confusion.counts.items():
        table.append(
            [name, *(number(figures[key][name]) for key in ("recall", "specificity", "f1")), *map(str, row.values())]
        )
    table[0] = [NO_ANSWER if cell == f"said {NO_ANSWER}" else cell for cell in table[0]]
    return "\n".join([heading, *aligned(table), *aligned(measures)])


def size_of(figures: Mapping[str, Any]) -> int:
    return int(figures["n" if _has_classes(figures) else "recordings"])


def _has_classes(figures: object) -> bool:
    return isinstance(figures, Mapping) and "confusion" in figures


def _answered(figures: Mapping[str, Any]) -> bool:
    return figures["mean_recall" if _has_classes(figures) else "f1"] is not None


def number(value: float | None) -> str:
    return "-" if value is None else f"{value:.3f}" if value <= 1 else f"{value:.1f}"


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    rows = [["  " * row[0].startswith("  ") + one_line(row[0]).strip(), *map(one_line, row[1:])] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]) for first, *rest in rows]
