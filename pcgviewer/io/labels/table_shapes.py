"""Tables that are not one label to a row for one recording: columns of tiers, and of recordings' names."""

from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise

from pcgviewer.io.cells import Line
from pcgviewer.io.labels.columns import SAMPLED_LINES, Columns, role_of
from pcgviewer.io.labels.content import Meaning
from pcgviewer.io.labels.record_names import is_file_name
from pcgviewer.io.labels.rows import Row
from pcgviewer.io.labels.words import understand
from pcgviewer.model.segmentation import State


def column_of_names(header: Line, body: Sequence[Line]) -> int | None:
    """The column that says which recording each row is of, by its caption or by the file names in it."""
    sample = body[:SAMPLED_LINES]
    for column in range(max(len(line.cells) for line in sample)):
        filled = [line.cell(column) for line in sample if line.cell(column)]
        if 2 * sum(map(is_file_name, filled)) > len(filled) and role_of(header.cell(column)) != "text":
            return column
    named = (column for column, caption in enumerate(header.cells) if role_of(caption) == "file")
    return next((column for column in named if any(line.cell(column) for line in sample)), None)


def by_cell(body: Sequence[Line], column: int) -> dict[str, list[Line]]:
    """An empty cell continues the one above, as under a merged cell."""
    groups: dict[str, list[Line]] = {}
    key = next((line.cell(column) for line in body if line.cell(column)), "")
    for line in body:
        key = line.cell(column) or key
        groups.setdefault(key, []).append(line)
    return groups


def column_of_rivals(
    header: Line, body: Sequence[Line], rows: Mapping[int, Row], columns: Columns, words: Mapping[str, Meaning]
) -> int | None:
    """A column whose values each have their own S1 and S2 over the same time: recordings, annotators or tiers."""
    used = (columns.start, columns.end, columns.length, columns.label, columns.confidence, columns.text)
    lines = [line for line in body if line.number in rows]
    for column in range(max((len(line.cells) for line in lines[:SAMPLED_LINES]), default=0)):
        if column in used:
            continue
        groups = by_cell(lines, column)
        in_runs = sum(1 for _ in groupby(filter(None, (line.cell(column) for line in lines)))) == len(groups)
        if len(groups) < 2 or not (in_runs or role_of(header.cell(column)) in ("tier", "subject")):
            continue
        extents = []
        for group in groups.values():
            own = [rows[line.number] for line in group]
            if {State.S1, State.S2} <= {understand(row.label, words)[0] for row in own}:
                extents.append((min(row.start for row in own), max(row.start for row in own)))
        if any(later[0] < earlier[1] for earlier, later in pairwise(sorted(extents))):
            return column
    return None


def columns_of_tiers(header: Line, columns: Columns) -> list[int]:
    """ELAN can give each tier a column of its own."""
    if not header.cell(columns.start).lower().startswith("begin time - "):
        return []
    timing = ("begin time - ", "end time - ", "duration - ")
    return [
        column
        for column, caption in enumerate(header.cells)
        if caption and not caption.lower().startswith(timing) and caption.lower() not in ("file", "file path")
    ]
