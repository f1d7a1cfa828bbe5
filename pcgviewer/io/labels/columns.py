"""Which columns of a table hold the start, the end and the label: by their names, or else by what is in them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pcgviewer.errors import PcgError
from pcgviewer.io.cells import UNIT_WORDS, Line, parse_time
from pcgviewer.io.labels.content import Meaning, Unit
from pcgviewer.io.labels.time_columns import find_time_columns
from pcgviewer.io.labels.words import folded, understand

SAMPLED_LINES = 200
# In the order in which a name is tested: "End time" is an end, a bare "Time" a start, and "Cycle start" no counter.
_NAMES = {
    "confidence": "confidence conf probability prob proba p score certainty posterior",
    "end": "end stop offset finish to tmax xmax fin ende fim fine",
    "length": "duration length dur duree dauer duracion duracao",
    "start": "start begin beginning onset from tmin xmin debut anfang beginn inicio inizio time",
    "file": "file filename fname filepath path wav wavfile record recording rec audio clip datei fichier archivo",
    "label": "label state annotation class sound phase segment event type kind etat zustand estado",
    "text": "text note notes comment comments description",
    "point": "location loc position pos timestamp peak centre center t zeit temps tiempo frame",
    "tier": "tier layer annotator rater reviewer observer labeler labeller expert author",
    "subject": "patient subject participant id name site",
    "value": "value",
    "number": "cycle beat heartbeat channel row number no nr n amplitude frequency freq hz",
}
# Whole captions: Premiere's, and those of MATLAB's Signal Labeler.
_CAPTIONS = {
    "start": re.compile(r"in|.*limits?[(\[]?1[)\]]?|roimin"),
    "end": re.compile(r"out|.*limits?[(\[]?2[)\]]?|roimax"),
}
_ONSET_WORDS = {"start", "begin", "beginning", "onset"}
_CLOCK_FORMAT = re.compile(r"ss[.,]m?s", re.IGNORECASE)


@dataclass(frozen=True)
class Columns:
    """With neither ``end`` nor ``length``, rows are points in time. ``onsets`` says that they are called starts."""

    start: int
    label: int
    end: int | None = None
    length: int | None = None
    text: int | None = None
    confidence: int | None = None
    units: tuple[Unit | None, Unit | None] = (None, None)
    onsets: bool = False


def find_header(above: Sequence[Line]) -> Line:
    """``above`` are the lines before the first row of times: titles, names of columns, units."""
    return max(above[::-1], key=lambda line: len({role_of(c) for c in line.cells} - {None}), default=Line(0, []))


def find_columns(
    above: Sequence[Line], body: Sequence[Line], names: int | None, words: Mapping[str, Meaning], name: str
) -> Columns:
    """``names`` is the column of recordings' names."""
    sample = body[:SAMPLED_LINES]
    width = max(len(line.cells) for line in sample)
    numeric = [c for c in range(width) if 2 * sum(bool(parse_time(line.cell(c))) for line in sample) >= len(sample)]
    header = find_header(above)
    # Regions among point markers fill few of the cells under "End".
    sparse = [c for c in range(width) if role_of(header.cell(c)) in ("end", "length") and _holds_times(body, c)]
    named = _named(header, [*numeric, *sparse])
    names_markers = "type" in caption_words(header.cell(named.get("label")))
    label = _label_column(sample, [c for c in range(width) if c != names], numeric, named, words, names_markers)
    if label is None:
        raise PcgError(f"{name} has no column of labels. It needs a start, an end and a label on each line.")
    if "start" not in named or not {"end", "length"} & set(named):
        no_times = ("confidence", "file", "tier", "subject", "number", "value", "label")
        free = [c for c in numeric if c not in (label, names) and role_of(header.cell(c)) not in no_times]
        if not header.cells and len(free) > 1 and free[0] < label < free[-1] and _are_probabilities(sample, free[-1]):
            named["confidence"] = free.pop()
        if not free:
            raise PcgError(f"{name} has no column of times. It needs a start, an end and a label on each line.")
        named |= find_time_columns(sample, free, named.get("start", named.get("point")), name)
    second = named.get("end", named.get("length"))
    captions = [line for line in above if line.number >= header.number]
    return Columns(
        named["start"],
        label,
        named.get("end"),
        None if "end" in named else named.get("length"),
        named.get("text") if named.get("text") != label else None,
        named.get("confidence"),
        (unit_of(captions, named["start"]), unit_of(captions, second)),
        bool(_ONSET_WORDS & set(caption_words(header.cell(named["start"])))),
    )


def caption_words(caption: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", caption[:80]))
    return [folded(word) for word in re.findall(r"[^\W\d_]+", spaced)]


def role_of(caption: str) -> str | None:
    if whole := next((role for role, pattern in _CAPTIONS.items() if pattern.fullmatch(folded(caption))), None):
        return whole
    words = set(caption_words(caption))
    return next((role for role, names in _NAMES.items() if words & set(names.split())), None)


def _named(line: Line, numeric: Sequence[int]) -> dict[str, int]:
    named: dict[str, int] = {}
    for column, caption in enumerate(line.cells):
        role = role_of(caption)
        if role and (column in numeric or role in ("label", "text", "confidence")):
            named.setdefault(role, column)
    return named


def _holds_times(body: Sequence[Line], column: int) -> bool:
    filled = [line.cell(column) for line in body if line.cell(column)][:SAMPLED_LINES]
    return 2 * sum(bool(parse_time(cell)) for cell in filled) > len(filled)


def unit_of(captions: Sequence[Line], column: int | None) -> Unit | None:
    if any(_CLOCK_FORMAT.search(line.cell(column)) for line in captions):
        return "s"
    return next((UNIT_WORDS[w] for line in captions for w in caption_words(line.cell(column)) if w in UNIT_WORDS), None)


def _are_probabilities(sample: Sequence[Line], column: int) -> bool:
    """Whether a column after the labels holds shares that neither rise as times do nor are all whole."""
    values = [time.value for line in sample if (time := parse_time(line.cell(column)))]
    shares = all(0 <= value <= 1 for value in values) and any(0.5 < value < 1 for value in values)
    return shares and 2 * sum(value > 0.5 for value in values) > len(values) and values != sorted(set(values))


def _label_column(
    sample: Sequence[Line],
    columns: Sequence[int],
    timed: Sequence[int],
    named: Mapping[str, int],
    words: Mapping[str, Meaning],
    names_markers: bool,
) -> int | None:
    taken = [named.get(role) for role in ("start", "end", "length", "confidence", "point", "number")]
    filled = [c for c in columns if c not in taken and any(line.cell(c) for line in sample)]

    def known(column: int) -> float:
        return sum(understand(line.cell(column), words)[0] is not None for line in sample) / len(sample)

    def kinds(column: int) -> int:
        return len({line.cell(column) for line in sample})

    def repeats(column: int) -> bool:
        return 1 < kinds(column) <= len(sample) / 2

    # An editor's "Type" is "Cue" or "Comment" on each row, and the labels are the markers' names.
    if names_markers and any(repeats(c) for c in filled if c not in (*timed, named.get("text"))):
        filled = [column for column in filled if column != named.get("label") or kinds(column) > 1]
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
        return max(worded, key=lambda column: (known(column), repeats(column), column > max(timed, default=0)))
    return filled[-1] if len(filled) > 2 or (filled and "end" in named) else None
