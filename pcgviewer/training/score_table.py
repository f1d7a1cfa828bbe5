"""The figures of several results, side by side in one table."""

from collections.abc import Iterator, Mapping
from typing import Any

from pcgviewer.training.overlap import FITTED_ON, overlap_sentences
from pcgviewer.training.score_text import COUNT_TITLES, COUNTS, MEASURES, TITLES, aligned, number, size_of


def format_table(reports: Mapping[str, Mapping[str, Any]]) -> str:
    """``reports`` are those of ``evaluate`` on one set, by the name that heads each one's column."""
    table = [["", *reports]]
    for part in (*TITLES, *COUNT_TITLES):
        columns = [dict(_cells(part, report[part])) if part in report else {} for report in reports.values()]
        for title in dict.fromkeys(title for column in columns for title in column):
            table.append([title, *(column.get(title, "-") for column in columns)])
    overlaps = {name: report[FITTED_ON] for name, report in reports.items() if FITTED_ON in report}
    if overlaps:
        counts = (overlaps[name]["recordings"] if name in overlaps else None for name in reports)
        table.append(["Recordings that it was fitted on", *(_count(each) if each else "?" for each in counts)])
    notes = ["-: the method does not answer this, or the set cannot show it. ?: the model has no digests to check by."]
    notes += [f"{name}: {sentence}" for name, each in overlaps.items() for sentence in overlap_sentences(each)]
    return "\n".join([*(line.removeprefix("  ").rstrip() for line in aligned(table)), "", *notes])


def _cells(part: str, figures: Any) -> Iterator[tuple[str, str]]:
    """Return each row's title and cell. A heading has an empty cell."""
    if part in COUNT_TITLES:
        yield COUNT_TITLES[part], ""
        for key, entry in figures.items():
            if isinstance(entry, Mapping):
                count, total = next(iter(entry.values()))
                yield f"  {key}, called so", _count(entry.get(key, [None if count is None else 0, total]))
            else:
                yield f"  {COUNTS.get(key, key)}", _count(entry)
    elif not isinstance(figures, Mapping):
        yield TITLES[part], number(figures)
    else:
        yield f"{TITLES[part]} (n = {size_of(figures)})", ""
        yield from ((f"  sensitivity, {name}", number(each)) for name, each in figures.get("recall", {}).items())
        for key, name in MEASURES.items():
            if key in figures and not isinstance(figures[key], Mapping):
                yield f"  {name}", number(figures[key])


def _count(entry: list[int | None]) -> str:
    return "-" if entry[0] is None else f"{entry[0]} of {entry[1]}"
