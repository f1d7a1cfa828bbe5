"""From the rows of any format to labels: units, words, faulty rows and overlaps are settled here, once."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from pcgviewer.errors import PcgError
from pcgviewer.io.labels.content import Labels, Meaning, ReadOptions, Unit, WhichUnit, WhichWords
from pcgviewer.io.labels.points import USUAL_LENGTH_S, sounds_around
from pcgviewer.io.labels.words import folded, quoted, understand, vocabulary
from pcgviewer.io.questions import WhichRate
from pcgviewer.model.assessment import Mark
from pcgviewer.model.segmentation import CYCLE_STATES, SOUNDS, TIME_EPSILON_S, Interval, State

MAX_ROWS = 200_000
MAX_TIME_S = 7 * 24 * 3600.0
MAX_WARNINGS = 100
ROUNDING_S = 0.001
LIKELY_LENGTH_S = (0.005, 3.0)
LIKELY_SPACING_S = (0.04, 10.0)
LIKELY_BEAT_S = (0.27, 2.0)
PAST_THE_END_S = 0.05

_UNIT_NAMES: dict[Unit, str] = {"s": "seconds", "ms": "milliseconds", "samples": "samples"}


class Row(NamedTuple):
    """Times are in the file's unit. ``free`` says that the label may be any text, as on a tier of notes."""

    line: int
    start: float
    end: float
    label: str
    text: str = ""
    free: bool = False
    confidence: float | None = None


class Faults:
    """Warnings about one file, each naming its line, or whatever else the format counts."""

    def __init__(self, name: str, counted: str = "line") -> None:
        self.name = name
        self.counted = counted
        self._found: list[tuple[int, str]] = []
        self._notes: list[str] = []

    def note(self, sentence: str) -> None:
        """Something about the whole file."""
        self._notes.append(sentence)

    def add(self, line: int, what: str) -> None:
        self._found.append((line, what))

    def warnings(self) -> tuple[str, ...]:
        found = sorted(self._found)
        named = [f"{self.name}, {self.counted} {line}: {what}." for line, what in found[:MAX_WARNINGS]]
        more = [f"{self.name}: {len(found) - MAX_WARNINGS} more faults."] if len(found) > MAX_WARNINGS else []
        return tuple(self._notes + named + more)


def interpret(
    rows: Sequence[Row],
    faults: Faults,
    options: ReadOptions,
    unit: Unit | None,
    *,
    onsets: bool = False,
    stated_hz: float | None = None,
) -> Labels:
    """``unit`` and ``stated_hz`` are the file's own word. ``onsets`` says that a sound's point is its start."""
    refuse_too_many(len(rows), faults.name)
    if stated_hz:
        unit, options = _with_stated_rate(rows, faults, options, unit, stated_hz)
    words = vocabulary(options.words)
    meant = [(row, *understand(row.label, words)) for row in rows if _has_valid_times(row, faults)]
    unknown = _unknown_words(meant, faults)
    per_second = _per_second(meant, options, options.unit or unit, faults.name)
    if _are_onsets(meant):
        end = options.duration_s and options.duration_s * per_second
        meant = list(_lasting_until_the_next(meant, end, faults))
    sound_lengths = [row.end - row.start for row, meaning, _ in meant if meaning in SOUNDS]
    as_points = 2 * sum(length / per_second <= ROUNDING_S for length in sound_lengths) > len(sound_lengths)
    full_confidence = _full_confidence(rows, faults)
    spans: list[tuple[Interval, int]] = []
    points: dict[float, tuple[Interval, int]] = {}
    marks: list[Mark] = []
    for row, meaning, text in meant:
        start_s, end_s = row.start / per_second, row.end / per_second
        if meaning == "ignore" or not _lies_in_recording(row.line, start_s, end_s, meaning, options, faults):
            continue
        if options.duration_s:
            start_s, end_s = min(start_s, options.duration_s), min(end_s, options.duration_s)
        if isinstance(meaning, State):
            confidence = row.confidence / full_confidence if full_confidence and row.confidence is not None else 1.0
            interval = Interval(start_s, end_s, meaning, confidence=confidence)
            if as_points and meaning in SOUNDS and end_s - start_s <= 2 * ROUNDING_S:
                if (first := points.setdefault(start_s, (interval, row.line)))[0].state != meaning:
                    faults.add(row.line, f"is at the same time as {faults.counted} {first[1]}; left out")
            elif end_s - start_s >= TIME_EPSILON_S:
                spans.append((interval, row.line))
            elif meaning != State.UNLABELLED:
                faults.add(row.line, f"{meaning.label} has no length; left out")
        elif meaning is None and not row.free and _is_no_word(row.label):
            faults.add(row.line, f"{quoted(row.label)} is not a state; left out" if text else "no label; left out")
        else:
            if meaning is None and not row.free:
                faults.add(row.line, f"{quoted(row.label)} is not a known label; kept as a note")
            marks.append(Mark(meaning or "note", start_s, end_s, ": ".join(filter(None, (text, row.text)))))
    marks.sort(key=lambda mark: (mark.start_s, mark.end_s))
    spans += _grown(sorted(points.values()), faults, options, onsets)
    in_samples = (options.unit or unit) == "samples"
    intervals = _without_overlaps(spans, faults)
    if in_samples or not faults.name.lower().endswith(".tsv"):  # CirCor's own gaps stay as they were published
        intervals = _closed(intervals, max(ROUNDING_S, in_samples / per_second))
    # CirCor marks a recording that nobody could segment with one row of no length.
    is_placeholder = len(rows) == 1 and rows[0].end == 0 and _is_no_word(rows[0].label)
    if not (intervals or marks or is_placeholder):
        raise PcgError(" ".join([f"{faults.name} holds no labels that can be used.", *faults.warnings()[:3]]))
    return Labels(intervals, tuple(marks), options.duration_s, faults.warnings(), unknown)


def refuse_too_many(count: int, name: str) -> None:
    if count > MAX_ROWS:
        raise PcgError(f"{name} has more than {MAX_ROWS:,} rows, the limit for a label file.")


def could_be_beats(rows: Sequence[Row], per_second: float, options: ReadOptions) -> bool:
    """Return false if, in this unit, the time from one S1 to the next would be no heart's."""
    words = vocabulary(options.words)
    starts = sorted({row.start for row in rows if understand(row.label, words)[0] == State.S1})
    periods = [(b - a) / per_second for a, b in pairwise(starts)]
    return not periods or LIKELY_BEAT_S[0] <= statistics.median_low(periods) <= LIKELY_BEAT_S[1]


def _with_stated_rate(
    rows: Sequence[Row], faults: Faults, options: ReadOptions, unit: Unit | None, rate_hz: float
) -> tuple[Unit | None, ReadOptions]:
    """Whole numbers beside a sample rate count samples, if that gives a heart's beats."""
    whole = all(float(time).is_integer() for row in rows for time in (row.start, row.end))
    past_a_second = max((row.end for row in rows), default=0) > rate_hz
    if not (unit or options.unit) and whole and past_a_second and could_be_beats(rows, rate_hz, options):
        unit = "samples"
        if rate_hz != 1000 and could_be_beats(rows, 1000, options):
            faults.note(f"{faults.name} gives no unit. Its times were read as samples at its {rate_hz:g} Hz.")
    if options.unit == "samples" and options.rate_hz not in (None, rate_hz):
        faults.note(f"{faults.name} states {rate_hz:g} Hz, which was used in place of {options.rate_hz:g} Hz.")
    return unit, replace(options, rate_hz=rate_hz)


_Meant = Sequence[tuple[Row, Meaning | None, str]]


def _are_onsets(meant: _Meant) -> bool:
    """Whether each state is a point, and not all are heart sounds, so that each must last until the next."""
    states = [(row, meaning) for row, meaning, _ in meant if isinstance(meaning, State)]
    fillers = sum(meaning not in (*SOUNDS, State.UNUSABLE) for _, meaning in states)
    return len(states) > 1 and 10 * fillers >= len(states) and all(row.end == row.start for row, _ in states)


def _lasting_until_the_next(meant: _Meant, end: float | None, faults: Faults) -> _Meant:
    """Findings among the states stay points."""
    lasting = []
    for row, meaning, text in sorted(meant, key=lambda each: each[0].start, reverse=True):
        if isinstance(meaning, str) or row.free or row.end > row.start:
            lasting.append((row, meaning, text))
            continue
        if end is None:
            faults.add(row.line, f"the last state, {quoted(row.label)}, has no end without the recording; left out")
        else:
            lasting.append((row._replace(end=max(end, row.start)), meaning, text))
        end = row.start
    return lasting[::-1]


def _grown(
    points: Sequence[tuple[Interval, int]], faults: Faults, options: ReadOptions, onsets: bool
) -> list[tuple[Interval, int]]:
    if not points:
        return []
    usual = " and ".join(f"{1000 * length_s:.0f} ms for {state.label}" for state, length_s in USUAL_LENGTH_S.items())
    length = "the length that it has in the recording" if options.recording else f"a usual length, {usual}"
    faults.note(f"{faults.name} marks heart sounds as points. Each was given {length}.")
    sounds = sounds_around([point for point, _ in points], options.recording, onsets=onsets)
    end_s = options.duration_s or math.inf
    return [(s._replace(end_s=min(s.end_s, end_s)), line) for s, (_, line) in zip(sounds, points, strict=True)]


def _full_confidence(rows: Sequence[Row], faults: Faults) -> float | None:
    """1 or 100, whichever scale the confidences are on."""
    given = [row for row in rows if row.confidence is not None]
    if odd := next((row for row in given if not 0 <= (row.confidence or 0) <= 100), None):
        faults.add(odd.line, f"a confidence of {odd.confidence:g} is no probability, so none is used")
        return None
    if given and 1 < (highest := max(row.confidence or 0 for row in given)) <= 10:
        faults.note(f"The confidences in {faults.name} reach {highest:g}. They are no probabilities, so none is used.")
        return None
    return 100.0 if any((row.confidence or 0) > 1 for row in given) else 1.0


def _has_valid_times(row: Row, faults: Faults) -> bool:
    if not math.isfinite(row.start) or not math.isfinite(row.end):
        faults.add(row.line, "a time is not a finite number; left out")
    elif row.start < 0:
        faults.add(row.line, f"starts at {row.start:g}, before the recording; left out")
    elif row.end < row.start:
        faults.add(row.line, f"ends at {row.end:g}, before its start at {row.start:g}; left out")
    else:
        return True
    return False


def _is_no_word(label: str) -> bool:
    return not any(letter.isalpha() for letter in label)


def _unknown_words(meant: _Meant, faults: Faults) -> tuple[str, ...]:
    """Stop and ask if they are most of the file. A few are kept as notes."""
    rows = [row for row, meaning, _ in meant if meaning is None and not row.free and row.label.strip()]
    first = {folded(row.label): row for row in reversed(rows)}
    named = sorted(first.values())
    words = tuple(row.label.strip() for row in named)
    known = sum(meaning is not None and meaning != State.UNLABELLED for _, meaning, _ in meant)
    if len(rows) > known and any(row.end > row.start or not _is_no_word(row.label) for row in rows):
        listed = ", ".join(f"{quoted(row.label)} ({faults.counted} {row.line})" for row in named[:6])
        more = f" and {len(named) - 6} more" if len(named) > 6 else ""
        raise WhichWords(f"{faults.name} uses labels whose meaning is not known: {listed}{more}.", words)
    return tuple(word for word in words if not _is_no_word(word))


def _per_second(meant: _Meant, options: ReadOptions, unit: Unit | None, name: str) -> float:
    """Seconds are taken for granted only where they give heart sounds of a possible length."""
    if unit == "samples" and not options.rate_hz:
        raise WhichRate(f"{name} counts time in samples, and the sample rate is not known.")
    per_second = {None: 1.0, "s": 1.0, "ms": 1000.0, "samples": options.rate_hz or 1.0}[unit]
    if options.unit or not meant:
        return per_second
    last = max(row.end for row, _, _ in meant)
    beats = [row for row, meaning, _ in meant if meaning in CYCLE_STATES]
    lengths = [row.end - row.start for row in beats if row.end - row.start > 1.01 * ROUNDING_S * per_second]
    likely_s = LIKELY_LENGTH_S
    if 2 * len(lengths) < len(beats):
        lengths, likely_s = [b - a for a, b in pairwise(sorted({row.start for row in beats}))], LIKELY_SPACING_S
    if lengths:
        typical = statistics.median_low(lengths)
        if not likely_s[0] <= typical / per_second <= likely_s[1]:
            raise WhichUnit(
                f"The times in {name} cannot be {_UNIT_NAMES[unit or 's']}: a typical state would last "
                f"{typical / per_second:g} s. They may be {_other_units(unit)}.",
                last,
            )
    elif unit is None and any(meaning != State.UNLABELLED for _, meaning, _ in meant):
        whole = all(float(row.start).is_integer() and float(row.end).is_integer() for row, _, _ in meant)
        if last > 2 * options.duration_s if options.duration_s else whole and last >= 100:
            raise WhichUnit(
                f"{name} gives no unit, and its times reach {last:g}. They may be {_other_units(unit)}.", last
            )
    return per_second


def _other_units(unit: Unit | None) -> str:
    return " or ".join(name for other, name in _UNIT_NAMES.items() if other != (unit or "s"))


def _lies_in_recording(
    line: int, start_s: float, end_s: float, meaning: Meaning | None, options: ReadOptions, faults: Faults
) -> bool:
    limit_s = options.duration_s or MAX_TIME_S
    if end_s <= limit_s + PAST_THE_END_S:
        return True
    kept = bool(options.duration_s) and start_s < limit_s
    if meaning != State.UNLABELLED:
        where = f"the recording's end at {limit_s:g} s" if options.duration_s else "the limit of a week"
        faults.add(line, f"ends at {end_s:g} s, after {where}; {'cut short' if kept else 'left out'}")
    return kept


def _without_overlaps(spans: list[tuple[Interval, int]], faults: Faults) -> tuple[Interval, ...]:
    """A heart sound keeps its time against a phase, and any label against unlabelled time. Else the earlier does."""
    spans.sort()
    distinct = [span for i, span in enumerate(spans) if i == 0 or span[0] != spans[i - 1][0]]
    kept: list[tuple[Interval, int]] = []
    for index, (interval, line) in enumerate(distinct):
        # One mistyped time must not swallow the good rows under it.
        following = [later for later, _ in distinct[index + 1 : index + 3]]
        if len(following) == 2 and all(later.end_s <= interval.end_s for later in following):
            faults.add(line, f"{interval.start_s:g} to {interval.end_s:g} s covers several other rows; left out")
            continue
        if kept and interval.start_s < kept[-1][0].end_s:
            earlier, earlier_line = kept[-1]
            overlap_s = min(earlier.end_s, interval.end_s) - interval.start_s
            if _rank(interval) > _rank(earlier) and interval.start_s - earlier.start_s >= TIME_EPSILON_S:
                kept[-1] = earlier._replace(end_s=interval.start_s), earlier_line
                outcome = f"{faults.counted} {earlier_line} was cut short"
            else:
                interval = interval._replace(start_s=earlier.end_s)
                outcome = "it now starts where that ends"
            left_out = interval.end_s - interval.start_s < TIME_EPSILON_S
            if overlap_s > ROUNDING_S or left_out:
                outcome = "left out" if left_out else outcome
                faults.add(line, f"overlaps {faults.counted} {earlier_line} by {1000 * overlap_s:.0f} ms; {outcome}")
            if left_out:
                continue
        kept.append((interval, line))
    return tuple(interval for interval, _ in kept)


def _closed(intervals: Sequence[Interval], slack_s: float) -> tuple[Interval, ...]:
    """Rounding, or an end that names a state's last sample, leaves a gap that would break the beat in two."""

    def reaching(interval: Interval, following: Interval) -> Interval:
        in_cycle = interval.state in CYCLE_STATES and following.state in CYCLE_STATES
        is_near = following.start_s - interval.end_s <= 1.01 * slack_s
        return interval._replace(end_s=following.start_s) if in_cycle and is_near else interval

    return (*(reaching(*pair) for pair in pairwise(intervals)), *intervals[-1:])


def _rank(interval: Interval) -> int:
    return (interval.state != State.UNLABELLED) + (interval.state in SOUNDS)
