"""Labels as lines of text: CirCor's ``.tsv``, Audacity's ``.txt``, and tables from spreadsheets."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import write_atomically
from pcgviewer.io.cells import Line, groups_thousands, parse_time, split_lines
from pcgviewer.io.labels.columns import Columns, find_columns
from pcgviewer.io.labels.content import Labels, Meaning, ReadOptions, Unit, WhichWords
from pcgviewer.io.labels.rows import Faults, Row, interpret, lasting_until_the_next, refuse_too_many
from pcgviewer.io.labels.words import folded, quoted, text_spans, understand, vocabulary
from pcgviewer.io.table import write_csv
from pcgviewer.model.segmentation import CYCLE_STATES, TIME_EPSILON_S, State

CSV_COLUMNS = ("start_s", "end_s", "label", "text")
MAX_TITLE_LINES = 500

_GUARDED_FORMULA = re.compile(r"^'(?=\s*[=+\-@])")


def parse_delimited(text: str, name: str, options: ReadOptions) -> Labels:
    refuse_too_many(text.count("\n") // 2, name)  # Audacity may write two lines to a label
    suffix = Path(name).suffix.lower()
    lines = split_lines(text, quotes=not parse_time(text.partition("\t")[0].strip()))
    refuse_too_many(len(lines), name)
    words = vocabulary(options.words)
    first = _first_row(lines[:MAX_TITLE_LINES], words)
    if first is None:
        raise PcgError(
            f"{name} holds no labels: no line has a start, an end and a label." if lines else f"{name} is empty."
        )
    body = [line for line in lines[first:] if not line.cells[0].startswith("#") or _times_in(line) > 1]
    columns = find_columns(lines[:first], body or lines[first:], words, name)
    faults = Faults(name)
    for line in lines[:first]:
        if isinstance(understand(line.cell(columns.label), words)[0], State) and len(line.cells) > 1:
            body.insert(0, line)
    rows, unit = _rows(body, columns, faults)
    if not options.words and suffix != ".tsv":
        _refuse_other_codes(rows, name)
    if columns.end is None and columns.length is None:
        rows = _from_onsets(rows, options.unit or unit, faults, options)
    return interpret(rows, faults, options, unit)


def write_circor(labels: Labels, path: Path) -> None:
    """Gaps and unusable time become state 0. The format has no place for findings."""
    rows: list[tuple[float, float, int]] = []
    for interval in labels.intervals:
        if rows and interval.start_s - rows[-1][1] >= TIME_EPSILON_S:
            rows.append((rows[-1][1], interval.start_s, 0))
        rows.append((interval.start_s, interval.end_s, int(interval.state) if interval.state in CYCLE_STATES else 0))
    _write_lines(rows, path)


def write_audacity(labels: Labels, path: Path) -> None:
    _write_lines(sorted(text_spans(labels)), path)


def write_table(labels: Labels, path: Path) -> None:
    rows = [(interval.start_s, interval.end_s, interval.state.label, "") for interval in labels.intervals]
    rows += [(finding.start_s, finding.end_s, finding.kind, finding.text) for finding in labels.findings]
    cells = [(f"{start_s:.6f}", f"{end_s:.6f}", label, text) for start_s, end_s, label, text in sorted(rows)]
    write_csv(path, CSV_COLUMNS, [dict(zip(CSV_COLUMNS, row, strict=True)) for row in cells])


def _write_lines(rows: Sequence[tuple[float, float, object]], path: Path) -> None:
    write_atomically(path, "".join(f"{start:.6f}\t{end:.6f}\t{label}\n" for start, end, label in rows).encode())


def _times_in(line: Line) -> int:
    return sum(parse_time(cell) is not None for cell in line.cells)


def _first_row(lines: Sequence[Line], words: Mapping[str, Meaning]) -> int | None:
    """The first line with two times, or with one time and a label that is known or that comes again."""
    two_times = next((i for i, line in enumerate(lines) if _times_in(line) > 1), None)
    if two_times is not None:
        return two_times
    timed = [i for i, line in enumerate(lines) if _times_in(line) and len(line.cells) > 1]
    labelled = (i for i in timed if any(understand(c, words)[0] for c in lines[i].cells if not parse_time(c)))
    return next(labelled, timed[0] if len(timed) > max(3, len(lines) / 2) else None)


def _rows(body: Sequence[Line], columns: Columns, faults: Faults) -> tuple[list[Row], Unit | None]:
    second = next(column for column in (columns.end, columns.length, columns.start) if column is not None)
    grouped = groups_thousands(line.cell(column) for line in body for column in (columns.start, second))
    rows = []
    units: dict[Unit, int] = {}
    for line in body:
        cells = line.cell(columns.start), line.cell(second)
        start, end = (parse_time(cell, grouped=grouped) for cell in cells)
        if start is None or end is None:
            cell = cells[start is not None]
            faults.add(
                line.number, f"{quoted(cell)} is not a time; left out" if cell else "a time is missing; left out"
            )
            continue
        for unit in filter(None, (start.unit or columns.units[0], end.unit or columns.units[1])):
            units.setdefault(unit, line.number)
        end_value = end.value + start.value * (columns.length is not None)
        text = _GUARDED_FORMULA.sub("", line.cell(columns.text))
        rows.append(Row(line.number, start.value, end_value, line.cell(columns.label), text))
    if len(units) > 1:
        raise PcgError(
            f"{faults.name}, line {max(units.values())}: times are in both {' and '.join(units)}. Use one unit."
        )
    return rows, next(iter(units), None)


def _refuse_other_codes(rows: Sequence[Row], name: str) -> None:
    """Some programs number the four states from 0, which CirCor's numbers would shift by one."""
    codes = [folded(row.label) for row in rows]
    if set(codes) == {"0", "1", "2", "3"} and list(pairwise(codes)).count(("3", "0")) > len(codes) / 8:
        raise WhichWords(f"{name} numbers its states 0 to 3, where CirCor's run from 1 to 4.", ("0", "1", "2", "3"))


def _from_onsets(rows: list[Row], unit: Unit | None, faults: Faults, options: ReadOptions) -> list[Row]:
    words = vocabulary(options.words)
    states = {understand(row.label, words)[0] for row in rows}
    if State.S1 in states and not states & {State.SYSTOLE, State.DIASTOLE, None}:
        raise PcgError(f"{faults.name} gives one time for each heart sound. It needs a column with their ends too.")
    per_second = {"ms": 1000.0, "samples": options.rate_hz}.get(unit or "s", 1.0)
    end = options.duration_s * per_second if options.duration_s and per_second else None
    return lasting_until_the_next(rows, end, faults, options)
