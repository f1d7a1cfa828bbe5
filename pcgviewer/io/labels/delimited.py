"""Labels as lines of text: CirCor's ``.tsv``, Audacity's ``.txt``, and tables from spreadsheets."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import write_atomically
from pcgviewer.io.cells import Line, Time, groups_thousands, parse_time, split_lines
from pcgviewer.io.labels.beat_rows import BeatLayout, beat_rows, find_beat_layout, states_in
from pcgviewer.io.labels.columns import Columns, find_columns, find_header, role_of
from pcgviewer.io.labels.content import Labels, Meaning, ReadOptions, Unit
from pcgviewer.io.labels.record_names import choose_record
from pcgviewer.io.labels.rows import Faults, Row, interpret, refuse_too_many
from pcgviewer.io.labels.series_text import parse_series
from pcgviewer.io.labels.state_codes import refuse_other_codes
from pcgviewer.io.labels.table_shapes import (
    by_cell,
    column_of_names,
    column_of_rivals,
    columns_of_tiers,
)
from pcgviewer.io.labels.tiers import Tier, rows_of_tiers
from pcgviewer.io.labels.time_formats import in_unit, marker_rate_hz, stated_rates_hz, without_timecodes
from pcgviewer.io.labels.words import MISSING, quoted, text_spans, understand, vocabulary
from pcgviewer.io.table import write_csv
from pcgviewer.model.segmentation import CYCLE_STATES, TIME_EPSILON_S, State

CSV_COLUMNS = ("start_s", "end_s", "label", "text")
MAX_TITLE_LINES = 500

_MAX_SETTINGS = 30
_SCORED_LABEL = re.compile(r"(\w{1,12})[ :(\[]{1,3}([01][.,][0-9]+|[0-9.]+ ?%)[)\]]?")
_GUARDED_FORMULA = re.compile(r"^'(?=\s*[=+\-@])")


class _Table(NamedTuple):
    """``records`` holds the rows by the name in the column ``names``, or all of them under no name.

    ``beats`` says where the states are, if each row is a beat. ``note`` is a warning about its times.
    """

    above: list[Line]
    header: Line
    names: int | None
    records: dict[str, list[Line]]
    beats: BeatLayout | None
    note: str


def parse_delimited(text: str, name: str, options: ReadOptions) -> Labels:
    return parse_series(text, name, options) or parse_table(text, name, options)


def parse_table(text: str, name: str, options: ReadOptions, rate_hz: float | None = None) -> Labels:
    """Read a row for each label or each beat. ``rate_hz`` is one that the file states outside the table."""
    words, faults = vocabulary(options.words), Faults(name)
    above, header, names, records, beats, note = _table(text, name, tuple(options.words.items()))
    if note:
        faults.note(note)
    body = list(records["" if names is None else choose_record(records, options, faults)])
    marker_hz = marker_rate_hz(header, body[0])
    rate_hz = marker_hz or next(iter(stated_rates_hz(above, header, body)), rate_hz)
    if beats:
        rows, unit = beat_rows(beats, body, faults, rate_hz or options.rate_hz, options.unit)
        return interpret(rows, faults, options, unit, onsets=beats.onsets, stated_hz=rate_hz)
    columns = find_columns(above, body, names, words, name)
    for line in above:
        is_row = line.number > header.number or not any(map(role_of, header.cells))
        if is_row and isinstance(understand(line.cell(columns.label), words)[0], State) and len(line.cells) > 1:
            body.insert(0, line)
    if marker_hz:
        columns = replace(columns, units=("samples", "samples"))
    rows, unit = _rows(body, columns, faults, replace(options, rate_hz=rate_hz or options.rate_hz))
    by_line = {row.line: row for row in rows}
    if tier_columns := columns_of_tiers(header, columns):
        tiers = [Tier(header.cell(column), _labelled_by(column, body, by_line)) for column in tier_columns]
        rows = rows_of_tiers(tiers, options, name)
    elif (column := column_of_rivals(header, body, by_line, columns, words)) is not None:
        groups = by_cell(body, column)
        if names is None and role_of(header.cell(column)) != "tier" and not _is_elan(body, column):
            groups = {"": groups[choose_record(groups, options, faults)]}
            options = replace(options, tier=None)
        tiers = [Tier(key, _labelled_by(columns.label, lines, by_line)) for key, lines in groups.items()]
        rows = rows_of_tiers(tiers, options, name)
    if Path(name).suffix.lower() != ".tsv":
        refuse_other_codes(rows, options, name)
    return interpret(rows, faults, options, unit, onsets=columns.onsets, stated_hz=rate_hz)


def records_in_table(text: str, name: str) -> list[str]:
    table = _table(text, name, ())
    return [] if table.names is None else list(table.records)


@lru_cache(maxsize=1)  # one table may serve every recording of a folder
def _table(text: str, name: str, told: tuple[tuple[str, Meaning], ...]) -> _Table:
    refuse_too_many(text.count("\n") // 2, name)  # Audacity may write two lines to a label
    text, note = without_timecodes(text, name)
    lines = split_lines(text, quotes=not parse_time(text.partition("\t")[0].strip()))
    refuse_too_many(len(lines), name)
    lines = lines[_has_counted_captions(lines) :]
    first = _first_row(lines[:MAX_TITLE_LINES], vocabulary(dict(told)))
    if first is None:
        raise PcgError(
            f"{name} holds no labels: no line has a start, an end and a label." if lines else f"{name} is empty."
        )
    above, header = lines[:first], find_header(lines[:first])
    body = [line for line in lines[first:] if not line.cells[0].startswith("#") or _times_in(line) > 1] or lines[first:]
    names = column_of_names(header, body)
    beats = find_beat_layout(above, body)
    if names is None:
        return _Table(above, header, None, {"": body}, beats, note)
    # A repeated header or a line of totals names no recording.
    records = {key: rows for key, rows in by_cell(body, names).items() if any(_times_in(row) > 0 for row in rows)}
    return _Table(above, header, names, records, beats, note)


def _is_elan(body: Sequence[Line], column: int) -> bool:
    """With no header, ELAN writes the tier and then the participant, who is seldom named."""
    return column == 0 and not parse_time(body[0].cell(1)) and len(body[0].cells) > 4


def _labelled_by(column: int, lines: Sequence[Line], by_line: Mapping[int, Row]) -> list[Row]:
    timed = (line for line in lines if line.number in by_line and line.cell(column))
    return [by_line[line.number]._replace(label=line.cell(column)) for line in timed]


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
    """It gets a column of confidences only if some segment is in doubt."""
    rows = [(i.start_s, i.end_s, i.state.label, "", f"{i.confidence:.4g}") for i in labels.intervals]
    rows += [
        (mark.start_s, mark.end_s, mark.kind, ": ".join(filter(None, (mark.label, mark.text))), "")
        for mark in labels.marks
    ]
    cells = [(f"{start_s:.6f}", f"{end_s:.6f}", *rest) for start_s, end_s, *rest in sorted(rows)]
    columns = (*CSV_COLUMNS, "confidence") if any(i.confidence < 1 for i in labels.labelled) else CSV_COLUMNS
    write_csv(path, columns, [dict(zip(columns, row, strict=False)) for row in cells])


def _write_lines(rows: Sequence[tuple[float, float, object]], path: Path) -> None:
    write_atomically(path, "".join(f"{start:.6f}\t{end:.6f}\t{label}\n" for start, end, label in rows).encode())


def _times_in(line: Line) -> int:
    return sum(parse_time(cell) is not None for cell in line.cells)


def _first_row(lines: Sequence[Line], words: Mapping[str, Meaning]) -> int | None:
    """The first line with two times, or with one time and a label that is known or that comes again."""
    titles = _title_count(lines, words)
    timed = [i for i, line in enumerate(lines) if i >= titles and _times_in(line) and len(line.cells) > 1]
    labelled = [i for i in timed if _has_known_word(lines[i], words)]
    if two_times := [i for i in timed if _times_in(lines[i]) > 1]:
        return min(two_times[:1] + (labelled[:1] if titles else []))  # under a header, a marker has but one time
    return next(iter(labelled), timed[0] if len(timed) > max(3, len(lines) / 2) else None)


def _has_known_word(line: Line, words: Mapping[str, Meaning]) -> bool:
    return any(understand(cell, words)[0] for cell in line.cells if not parse_time(cell))


def _has_counted_captions(lines: Sequence[Line]) -> bool:
    """Pandas names columns 0, 1 and 2. That is a systole of one second only if the next row starts where it ends."""
    cells = [cell for cell in lines[0].cells if cell] if len(lines) > 1 else []
    counted = len(cells) > 1 and cells == [str(n) for n in range(len(cells))]
    return counted and (not lines[0].cell(0) or parse_time(lines[1].cell(0)) != Time(1))


def _title_count(lines: Sequence[Line], words: Mapping[str, Meaning]) -> int:
    """Return the number of lines up to a clear header, or 0. Those above it may be settings, with numbers."""
    for count, line in enumerate(lines[:_MAX_SETTINGS], start=1):
        times, roles = _times_in(line), set(map(role_of, line.cells))
        names_times = roles & {"start", "point"} and roles & {"end", "length", "label"}
        if not times and (names_times or sum(bool(states_in(cell)[0]) for cell in line.cells) > 1):
            return count
        if times and len(line.cells) > 1 and (times == sum(map(bool, line.cells)) or _has_known_word(line, words)):
            break
    return 0


def _rows(
    body: Sequence[Line], columns: Columns, faults: Faults, options: ReadOptions
) -> tuple[list[Row], Unit | None]:
    second = next(column for column in (columns.end, columns.length, columns.start) if column is not None)
    times = [line.cell(column) for line in body for column in (columns.start, second)]
    grouped = groups_thousands(times, whole=(options.unit or columns.units[0]) == "samples")
    words = vocabulary(options.words)
    states = [line for line in body if isinstance(understand(line.cell(columns.label), words)[0], State)]
    # Among regions, a marker has no end. A state that lacks one is faulty, unless most do.
    ended = 2 * sum(line.cell(second).casefold() not in MISSING for line in states) >= len(states)
    need_ends = {line.number for line in states if ended}
    rows = []
    units: dict[Unit, int] = {}
    for line in body:
        cells = line.cell(columns.start), line.cell(second)
        start, end = (parse_time(cell, grouped=grouped) for cell in cells)
        if start and cells[1].casefold() in MISSING and line.cell(columns.label) and line.number not in need_ends:
            end = Time(start.value * (columns.length is None), start.unit or columns.units[0])
        elif start and end and columns.length is not None and (first := start.unit or columns.units[0]):
            end = Time(in_unit(end.value, end.unit or columns.units[1], first, options.rate_hz, faults.name), first)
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
        label, confidence = line.cell(columns.label), line.cell(columns.confidence)
        if (scored := _SCORED_LABEL.fullmatch(label)) and isinstance(understand(scored[1])[0], State):
            label, confidence = scored.groups()
        share = parse_time(confidence.removesuffix("%").strip())
        sureness = share and share.value / (100 if confidence.endswith("%") else 1)
        rows.append(Row(line.number, start.value, end_value, label, text, confidence=sureness))
    if len(units) > 1:
        raise PcgError(
            f"{faults.name}, line {max(units.values())}: times are in both {' and '.join(units)}. Use one unit."
        )
    return rows, next(iter(units), None)
