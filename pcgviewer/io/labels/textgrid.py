"""Praat TextGrids, long and short.

praatio writes them. They are read here, because it refuses a whole file for one faulty interval and names no line.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import replacing
from pcgviewer.io.labels.content import Labels, ReadOptions
from pcgviewer.io.labels.rows import Faults, Row, interpret, refuse_too_many
from pcgviewer.io.labels.tiers import Tier, refuse_too_many_tiers, rows_of_tiers
from pcgviewer.io.labels.words import mark_label, quoted
from pcgviewer.model.assessment import Mark

STATES_TIER = "heart"
SPANS_TIER = "findings"
POINTS_TIER = "points"
MAX_TIERS = 100

# As in Praat, only quoted text and free-standing numbers count, which makes the long and short forms the same.
_TOKEN = re.compile(r'"(?P<text>(?:[^"]|"")*+)"|![^\n]*|\[[^\]\[\n]*\]|(?P<word>[^\s"=\[]+)')
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_MAX_NUMBERS_IN_A_ROW = 50
_TIER_CLASSES = ("IntervalTier", "TextTier")


def is_praat_text(text: str) -> bool:
    return "ooTextFile" in text[:200] or "Praat chronological" in text[:200]


def parse_textgrid(text: str, name: str, options: ReadOptions) -> Labels:
    if "chronological" in text[:60]:
        raise PcgError(f"{name} is a chronological TextGrid. In Praat, choose Save as text file.")
    if not is_praat_text(text) or '"TextGrid"' not in text[:300]:
        raise PcgError(f"{name} is not a Praat TextGrid." if text.strip() else f"{name} is empty.")
    faults = Faults(name)
    end_s, tiers = _read_tiers(text, faults)
    labels = interpret(rows_of_tiers(tiers, options, name), faults, options, "s")
    return replace(labels, duration_s=options.duration_s or (end_s if labels.end_s <= end_s < 1e6 else None))


def write_textgrid(labels: Labels, path: Path) -> None:
    """Findings that overlap go on further tiers, since a tier holds one thing at a time."""
    from praatio import textgrid

    end_s = round(labels.end_s, 6) or 1.0
    grid = textgrid.Textgrid(0, end_s)
    states = [(round(i.start_s, 6), round(i.end_s, 6), i.state.label) for i in labels.labelled]
    grid.addTier(textgrid.IntervalTier(STATES_TIER, [state for state in states if state[0] < state[1]], 0, end_s))
    rounded = [replace(m, start_s=round(m.start_s, 6), end_s=round(m.end_s, 6)) for m in labels.marks]
    for number, lane in enumerate(_lanes([f for f in rounded if f.end_s > f.start_s]), start=1):
        spans = [(mark.start_s, mark.end_s, mark_label(mark)) for mark in lane]
        grid.addTier(textgrid.IntervalTier(_numbered(SPANS_TIER, number), spans, 0, end_s))
    for number, lane in enumerate(_lanes([f for f in rounded if f.end_s == f.start_s]), start=1):
        points = [(mark.start_s, mark_label(mark)) for mark in lane]
        grid.addTier(textgrid.PointTier(_numbered(POINTS_TIER, number), points, 0, end_s))
    with replacing(path) as draft:
        grid.save(str(draft), "long_textgrid", includeBlankSpaces=True, minimumIntervalLength=None)


def _numbered(name: str, number: int) -> str:
    return name if number == 1 else f"{name}{number}"


def _lanes(marks: Sequence[Mark]) -> list[list[Mark]]:
    lanes: list[list[Mark]] = []
    for mark in sorted(marks, key=lambda mark: mark.start_s):
        free = (lane for lane in lanes if lane[-1].end_s <= mark.start_s and lane[-1].start_s < mark.start_s)
        if lane := next(free, None):
            lane.append(mark)
        elif len(lanes) < MAX_TIERS:
            lanes.append([mark])
        else:
            raise PcgError(f"More than {MAX_TIERS} findings overlap at {mark.start_s:g} s. Export them as CSV.")
    return lanes


def _tokens(text: str) -> Iterator[tuple[int, str | float]]:
    line, reached = 1, 0
    for token in _TOKEN.finditer(text):
        line += text.count("\n", reached, token.start())
        reached = token.start()
        if token["text"] is not None:
            yield line, token["text"].replace('""', '"')
        elif token["word"] and _NUMBER.fullmatch(token["word"]):
            yield line, float(token["word"].replace(",", "."))


def _read_tiers(text: str, faults: Faults) -> tuple[float, list[Tier]]:
    """Every entry is some numbers and then a text, so a faulty one costs only itself."""
    tiers: list[Tier] = []
    has_spans = False
    numbers: list[float] = []
    end_s, first_line, line, count, promised, seen = 0.0, 0, 0, 0, 0.0, 0
    tokens = _tokens(text)
    for line, value in tokens:
        if isinstance(value, float):
            numbers.append(value)
            if len(numbers) > _MAX_NUMBERS_IN_A_ROW:
                raise PcgError(f"{faults.name}, line {line}: a run of numbers with no label. The file is damaged.")
            first_line = line if not tiers or len(numbers) <= 1 + 3 * (seen == 0) else first_line
            continue
        if value in _TIER_CLASSES and (not tiers or not numbers or (seen == 0 and len(numbers) == 3)):
            end_s = numbers[1] if not tiers and len(numbers) > 1 else end_s
            refuse_too_many_tiers(len(tiers), faults.name)
            tiers.append(Tier(str(next(tokens, (0, ""))[1])))
            has_spans = value == "IntervalTier"
            promised, seen = 0.0, 0
        elif tiers:
            if seen == 0:  # the tier's own start, end and size come before its first entry
                promised, numbers = numbers[2] if len(numbers) > 2 else 0.0, numbers[3:]
            seen, count = seen + 1, count + 1
            refuse_too_many(count, faults.name)
            if len(numbers) != 1 + has_spans:
                faults.add(line, f"{quoted(value)} lacks a valid time; left out")
            elif value.strip() or not has_spans:  # a point with no text is labelled by its tier
                label = value if value.strip() else tiers[-1].name
                tiers[-1].rows.append(Row(first_line, numbers[0], numbers[-1], label))
        numbers = []
    if seen < promised:
        faults.add(line, f"the file ends after {seen} of the {promised:g} entries of its last tier")
    if not tiers:
        raise PcgError(f"{faults.name} has no tiers.")
    return end_s, tiers
