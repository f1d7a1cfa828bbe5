"""Tables that are not one label to a row for one recording: columns of states, of tiers, and of recordings' names."""

from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise

from pcgviewer.io.cells import Line, parse_time
from pcgviewer.io.labels.columns import SAMPLED_LINES, Columns, caption_words, role_of
from pcgviewer.io.labels.content import Meaning
from pcgviewer.io.labels.record_names import is_file_name
from pcgviewer.io.labels.rows import Row
from pcgviewer.io.labels.words import folded, understand
from pcgviewer.model.segmentation import CYCLE_STATES, State

_STATE_CAPTIONS = {folded(state.label): state for state in CYCLE_STATES}


def one_label_to_a_row(header: Line, body: Sequence[Line], names: int | None) -> tuple[Line, list[Line]] | None:
    """Rewrites a table with the columns ``S1`` and ``S2``, or ``S1 start`` and so on, whose rows are times in order."""
    starts: list[tuple[int, State]] = []
    ends: dict[int, int] = {}
    for column, caption in enumerate(header.cells):
        state = next((state for word, state in _STATE_CAPTIONS.items() if word in folded(caption)), None)
        if state and role_of(caption) == "end" and starts and starts[-1][1] == state:
            ends[starts[-1][0]] = column
        elif state and role_of(caption) not in ("length", "confidence"):
            starts.append((column, state))
    if not {State.S1, State.S2} <= {state for _, state in starts}:
        return None
    times = [[time.value for c, _ in starts if (time := parse_time(line.cell(c)))] for line in body[:SAMPLED_LINES]]
    if not all(a < b for row in times for a, b in pairwise(row)) or not any(len(row) > 1 for row in times):
        return None
    first = header.cell(starts[0][0])
    unit = " ".join(word for word in caption_words(first.lower().replace("s1", "")) if role_of(word) != "start")
    onsets = ends or any(word in first.lower() for word in ("start", "onset", "begin"))
    captions = ["label", f"{'start' if onsets else 'time'} {unit}", "end" if ends else ""]
    lines = [
        Line(line.number, [state.label, line.cell(c), line.cell(ends.get(c)), line.cell(names)])
        for line in body
        for c, state in starts
        if line.cell(c) not in ("", "NA", "NaN", "nan")
    ]
    return Line(header.number, [*captions, "" if names is None else "file"]), lines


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
