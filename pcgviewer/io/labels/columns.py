"""Which columns of a table hold the start, the end and the label: by their names, or else by what is in them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, permutations

from pcgviewer.errors import PcgError
from pcgviewer.io.cells import UNIT_WORDS, Line, parse_time
from pcgviewer.io.labels.content import Meaning, Unit
from pcgviewer.io.labels.words import folded, understand

_SAMPLED_LINES = 200
_MAX_TIME_COLUMNS = 12
# In the order in which a name is tested: "End time" is an end, and a bare "Time" a start.
_NAMES = {
    "end": "end stop offset finish to tmax xmax fin ende fim fine",
    "length": "duration length dur duree dauer duracion duracao",
    "start": "start begin beginning onset from tmin xmin debut anfang beginn inicio inizio time",
    "label": "label state annotation class sound phase segment event type kind etat zustand estado",
    "text": "text note notes comment comments description",
}


@dataclass(frozen=True)
class Columns:
    """With neither ``end`` nor ``length``, each state lasts until the next."""

    start: int
    label: int
    end: int | None = None
    length: int | None = None
    text: int | None = None
    units: tuple[Unit | None, Unit | None] = (None, None)


def find_columns(above: Sequence[Line], body: Sequence[Line], words: Mapping[str, Meaning], name: str) -> Columns:
    """``above`` are the lines before the first row of times: titles, names of columns, units."""
    sample = body[:_SAMPLED_LINES]
    width = max(len(line.cells) for line in sample)
    timed = [c for c in range(width) if 2 * sum(bool(parse_time(line.cell(c))) for line in sample) >= len(sample)]
    header = max(above[::-1], key=lambda line: len(_named(line, timed)), default=Line(0, []))
    named = _named(header, timed)
    label = _label_column(sample, width, timed, named, words)
    if label is None:
        raise PcgError(f"{name} has no column of labels. It needs a start, an end and a label on each line.")
    if "start" not in named or not {"end", "length"} & set(named):
        free = [column for column in timed if column != label]
        named |= _time_columns(body[:_SAMPLED_LINES], free, name)
    second = named.get("end", named.get("length"))
    captions = [line for line in above if line.number >= header.number] if header.cells and named else []
    return Columns(
        named["start"],
        label,
        named.get("end"),
        None if "end" in named else named.get("length"),
        named.get("text") if named.get("text") != label else None,
        (_unit(captions, named["start"]), _unit(captions, second)),
    )


def _words(caption: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", caption[:80]))
    return [folded(word) for word in re.findall(r"[^\W\d_]+", spaced)]


def _named(line: Line, timed: Sequence[int]) -> dict[str, int]:
    named: dict[str, int] = {}
    for column, caption in enumerate(line.cells):
        words = set(_words(caption))
        role = next((role for role, names in _NAMES.items() if words & set(names.split())), None)
        if role and (column in timed or role in ("label", "text")):
            named.setdefault(role, column)
    return named


def _unit(captions: Sequence[Line], column: int | None) -> Unit | None:
    return next((UNIT_WORDS[w] for line in captions for w in _words(line.cell(column)) if w in UNIT_WORDS), None)


def _label_column(
    sample: Sequence[Line], width: int, timed: Sequence[int], named: Mapping[str, int], words: Mapping[str, Meaning]
) -> int | None:
    times = [named.get(role) for role in ("start", "end", "length")]
    filled = [c for c in range(width) if c not in times and any(line.cell(c) for line in sample)]

    def known(column: int) -> float:
        return sum(understand(line.cell(column), words)[0] is not None for line in sample) / len(sample)

    worded = [column for column in filled if column not in timed]
    if named.get("label") in filled and known(named["label"]) > 0.5:
        return named["label"]
    # Words before codes. Codes come last, unless another column runs through the states as a heart does.
    cyclic = [column for column in filled if {"1", "3"} <= {folded(line.cell(column)) for line in sample}]
    for candidates in (worded, filled[-1:] if len(filled) > 1 or named else [], cyclic):
        if candidates and known(best := max(candidates, key=known)) > 0.5:
            return best
    if named.get("label") in filled:
        return named["label"]
    if worded:
        return max(worded, key=lambda column: (known(column), column > max(timed, default=0)))
    return filled[-1] if len(filled) > 2 or (filled and "end" in named) else None


def _time_columns(body: Sequence[Line], columns: Sequence[int], name: str) -> dict[str, int]:
    if len(columns) == 1:
        return {"start": columns[0]}

    def spans(start: int, second: int, is_length: bool) -> list[tuple[float, float]]:
        times = [(parse_time(line.cell(start)), parse_time(line.cell(second))) for line in body]
        return [(a.value, b.value + a.value * is_length) for a, b in times if a and b]

    def chained(choice: tuple[int, int, bool]) -> float:
        """The share of rows that start where the row before ends."""
        rows = spans(*choice)
        links = sum(a < b and abs(b - c) < 0.01 * (b - a) for (a, b), (c, _) in pairwise(sorted(rows)))
        # Decimal commas in a comma-separated file make columns of fractions, which chain but keep falling back.
        falls = sum(later[0] < earlier[0] for earlier, later in pairwise(rows))
        return 0.0 if len(columns) > 2 and falls > 0.1 * len(rows) else links / max(1, len(rows) - 1)

    if len(columns) == 2:
        rows = spans(columns[0], columns[1], False)
        if sum(a <= b for a, b in rows) >= 0.5 * len(rows) and chained((columns[0], columns[1], True)) <= 0.5:
            return {"start": columns[0], "end": columns[1]}
    pairs = permutations(columns[:_MAX_TIME_COLUMNS], 2)
    choices = [(a, b, is_length) for a, b in pairs for is_length in (False, True)]
    best = max(choices, key=lambda choice: (chained(choice), not choice[2]), default=None)
    if best is None or chained(best) <= 0.5:
        raise PcgError(
            f"{name}, line {body[0].number}: cannot tell which columns hold the start and the end. "
            "Add a first line that names them: start, end, label."
        )
    return {"start": best[0], "length" if best[2] else "end": best[1]}
