"""WFDB annotation files in the MIT format. A span is a waveform onset ``(`` and an end ``)`` with the same note."""

import re
import struct
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import write_atomically
from pcgviewer.io.labels.content import Labels, Meaning, ReadOptions
from pcgviewer.io.labels.rows import Faults, Row, interpret, refuse_too_many
from pcgviewer.io.labels.words import text_spans, understand, vocabulary
from pcgviewer.io.questions import WhichRate
from pcgviewer.io.reading import read_bytes
from pcgviewer.io.signals.wfdb_header import read_header
from pcgviewer.io.text import MAX_TEXT_BYTES, decode
from pcgviewer.model.segmentation import State

MAX_NOTE_BYTES = 255
DEFAULT_RATE_HZ = 10_000.0

_NOTE, _RHYTHM, _ONSET, _END = 22, 28, 39, 40
_SKIP, _AUX = 59, 63
# Premature, fused and escape beats, by their symbols.
_ECTOPIC_BEATS = {4: "a", 5: "V", 6: "F", 7: "J", 8: "A", 9: "S", 10: "E", 11: "j", 34: "e", 35: "n", 41: "r"}
# The remaining codes are ordinary beats, waves of the ECG and the pressure, and the annotator's own bookkeeping.
_FINDINGS = {
    12: "note: paced beat",
    13: "note: unclassifiable beat",
    14: "note: change in signal quality",
    16: "artefact",
    26: "note: pacer spike with no beat",
    31: "note: ventricular flutter wave",
    32: "note: start of ventricular flutter or fibrillation",
    33: "note: end of ventricular flutter or fibrillation",
    37: "note: P wave with no beat",
    38: "note: fusion of a paced and a normal beat",
}
_FIRST_OWN_CODE = 42
_CODES_IN_A_SPAN = 6  # a skip, a mark and a note at each end
_MAX_STEP = 1023
_MAX_SKIP = 2**31 - 1
_RESOLUTION = re.compile(r"## time resolution: ([0-9]{1,9}(?:\.[0-9]+)?)")
_DEFINITION = re.compile(r"([0-9]{1,2})\s+(\S+)\s*(.*)")


@dataclass
class _Annotation:
    sample: int
    code: int
    note: str = ""


def read_wfdb_annotations(path: Path, options: ReadOptions) -> Labels:
    annotations = _decode(read_bytes(path, MAX_TEXT_BYTES), path.name)
    declared = next(filter(None, (_RESOLUTION.match(each.note) for each in annotations[:10])), None)
    rate_hz = (float(declared[1]) if declared else None) or _frame_rate_hz(path, options) or options.rate_hz
    if not rate_hz:
        raise WhichRate(f"{path.name} counts time in samples, and the sample rate is not known.")
    faults = Faults(path.name, "annotation")
    words = vocabulary(options.words)
    annotations = _joined(_with_own_codes_named(annotations, words))
    spans, onsets, others = [], [], []
    open_spans: dict[str, deque[Row]] = defaultdict(deque)
    for number, each in enumerate(annotations, start=1):
        row = Row(number, each.sample / rate_hz, each.sample / rate_hz, each.note)
        if each.code in _ECTOPIC_BEATS:
            spans.append(row._replace(label="ectopic beat", text=_ECTOPIC_BEATS[each.code]))
        elif each.code in _FINDINGS:
            spans.append(row._replace(label=_FINDINGS[each.code]))
        if each.code == _ONSET and each.note:
            open_spans[each.note].append(row)
        elif each.code == _END and (begun := open_spans[each.note] if each.note else _only(open_spans)):
            spans.append(begun.popleft()._replace(end=row.end))
        elif isinstance(understand(each.note.lstrip("("), words)[0], State):
            onsets.append(row._replace(label=each.note.lstrip("(")))
        elif each.code >= _FIRST_OWN_CODE:
            spans.append(row)
        elif each.note:
            spans.append(row._replace(label=each.note.lstrip("(") if each.code == _RHYTHM else each.note, free=True))
        elif each.code not in _ECTOPIC_BEATS and each.code not in _FINDINGS:
            others.append(number)
    for row in (row for rows in open_spans.values() for row in rows):
        faults.add(row.line, "an onset with no end; left out")
    if others:
        faults.add(others[0], f"{len(others)} annotations from here on name no heart sound or finding; left out")
    return interpret(spans + onsets, faults, options, "s")


def write_wfdb_annotations(labels: Labels, path: Path, rate_hz: float | None) -> None:
    rate_hz = rate_hz or DEFAULT_RATE_HZ
    annotations = []
    for start_s, end_s, note in text_spans(labels):
        start, end = round(start_s * rate_hz), round(end_s * rate_hz)
        if end > start:
            annotations += [_Annotation(start, _ONSET, note), _Annotation(end, _END, note)]
        elif not isinstance(understand(note)[0], State):
            # A note at sample 0 would be taken for a definition of the file.
            annotations.append(_Annotation(max(start, 1), _NOTE, note))
    annotations.sort(key=lambda each: (each.sample, each.code != _END))
    resolution = _Annotation(0, _NOTE, f"## time resolution: {rate_hz:.12g}")
    write_atomically(path, b"".join(_encode([resolution, *annotations])))


def _frame_rate_hz(path: Path, options: ReadOptions) -> float | None:
    """With no stated resolution, times count the record's frames, of which each may hold several samples."""
    recording = options.recording.path if options.recording else None
    for record in filter(None, (path, recording)):
        with suppress(PcgError):
            return read_header(record.with_suffix(".hea")).rate_hz
    return None


def _with_own_codes_named(annotations: list[_Annotation], words: Mapping[str, Meaning]) -> list[_Annotation]:
    """A file may begin by giving codes a symbol and a description. Whichever of them is known becomes the note."""
    names: dict[int, str] = {}
    kept, defining = [], False
    for each in annotations:
        if each.note[:2] == "##":
            defining = each.note.startswith("## annotation type definitions")
        elif defining and each.code == _NOTE and (defined := _DEFINITION.fullmatch(each.note)):
            symbol, description = defined[2], defined[3].strip()
            # A symbol is often one digit, which need not be CirCor's number for the state.
            by_symbol = understand(description, words)[0] is None and understand(symbol, words)[0] is not None
            names[int(defined[1])] = symbol if not description or (by_symbol and not symbol.isdigit()) else description
        elif each.code in names or each.code >= _FIRST_OWN_CODE:
            name = names.get(each.code) or each.note or f"code {each.code}"
            kept.append(_Annotation(each.sample, max(each.code, _FIRST_OWN_CODE), name))
        elif each.code:
            kept.append(each)
    return kept


def _joined(annotations: list[_Annotation]) -> list[_Annotation]:
    """A labelled peak between a bare onset and a bare end lends them its label."""
    peaks = set()
    for index in range(1, len(annotations) - 1):
        onset, peak, end = annotations[index - 1 : index + 2]
        if (onset.code, end.code) == (_ONSET, _END) and peak.note and not onset.note and not end.note:
            onset.note = end.note = peak.note
            peak.note = ""
            if peak.code not in _ECTOPIC_BEATS and peak.code not in _FINDINGS:
                peaks.add(index)
    return [each for index, each in enumerate(annotations) if index not in peaks]


def _only(open_spans: dict[str, deque[Row]]) -> deque[Row] | None:
    """An end with no note closes the open span, if there is just one."""
    for note in [note for note, rows in open_spans.items() if not rows] if len(open_spans) < 100 else []:
        del open_spans[note]
    return next(iter(open_spans.values())) if len(open_spans) == 1 else None


def _encode(annotations: list[_Annotation]) -> Iterator[bytes]:
    reached = 0
    for each in annotations:
        step, reached = each.sample - reached, each.sample
        while step > _MAX_STEP:
            skip = min(step, _MAX_SKIP)
            yield struct.pack("<HHH", _SKIP << 10, skip >> 16, skip & 0xFFFF)
            step -= skip
        note = each.note.encode()[:MAX_NOTE_BYTES].decode(errors="ignore").encode()
        yield struct.pack("<HH", each.code << 10 | step, _AUX << 10 | len(note)) + note + bytes(len(note) % 2)
    yield bytes(2)


def _decode(content: bytes, name: str) -> list[_Annotation]:
    annotations: list[_Annotation] = []
    sample = position = count = 0
    while position + 2 <= len(content):
        code, value = divmod(int.from_bytes(content[position : position + 2], "little"), 1024)
        position, count = position + 2, count + 1
        refuse_too_many(count // _CODES_IN_A_SPAN, name)
        if code == value == 0:
            return annotations
        if code == _SKIP:
            high, low = content[position : position + 2], content[position + 2 : position + 4]
            sample += int.from_bytes(low + high, "little", signed=True)
            position += 4
        elif code == _AUX:
            if annotations:
                annotations[-1].note = decode(content[position : position + value], "utf-8").content.strip()
            position += value + value % 2
        elif code < _SKIP:
            sample += value
            annotations.append(_Annotation(sample, code))
    raise PcgError(f"{name} is cut short, or is not a WFDB annotation file: it has no end mark.")
