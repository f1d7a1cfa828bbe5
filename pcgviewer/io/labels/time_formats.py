"""What a table says of how it counts time: a sample rate, or the frames and bars of sound and video editors."""

import re
from collections.abc import Iterator, Sequence

from pcgviewer.errors import PcgError
from pcgviewer.io.cells import Line, Unit, parse_time
from pcgviewer.io.labels.columns import SAMPLED_LINES, caption_words
from pcgviewer.io.questions import WhichRate
from pcgviewer.io.signals.signal_names import stated_rate_hz

_FRAME_RATE = re.compile(r"(?<![0-9.])([1-9][0-9]{0,2}(?:\.[0-9]{1,3})?) ?fps\b( ?\(?(?:drop|df))?", re.IGNORECASE)
_TIMECODE = re.compile(r"(?<![0-9:;.])([0-9]{1,2}):([0-9]{2}):([0-9]{2})[:;]([0-9]{2})(?![0-9:.])")
_DROP_TIMECODE = re.compile(r"(?<![^\t,\"\n])(0[0-9]);([0-9]{2});([0-9]{2});([0-9]{2})(?![^\t,\"\n])")
_CD_TIMECODE = re.compile(r"(?<![0-9:;.])()([0-9]{1,3}):([0-9]{2}):([0-9]{2})(?![0-9:.])")
_CD_FPS = 75
_BARS = re.compile(r"(?<![0-9.])[0-9]{1,4}[.:|][0-9]{1,2}[.|][0-9]{2,3}(?![0-9.])")
_STATEMENT = re.compile(
    r"([^\W\d][^\d:=]{0,40})[\s:=]{0,9}([0-9]{1,3}(?:[, ][0-9]{3})(?![0-9])|[0-9][0-9.]{0,15}) ?(\w{0,3})"
)
_HERTZ = re.compile(r"([1-9][0-9]{0,6}) ?hz", re.IGNORECASE)
_PROBED_LETTERS = 400


def without_timecodes(text: str, name: str) -> tuple[str, str]:
    """Return the text with frames as seconds, and a warning if it had any. Frames need a stated rate."""
    text = _DROP_TIMECODE.sub(r"\1:\2:\3:\4", text)
    head = [line[:_PROBED_LETTERS] for line in text.split("\n", SAMPLED_LINES)[:SAMPLED_LINES] if line.strip()]
    stated = next(filter(None, map(_FRAME_RATE.search, head)), None)
    fps = float(stated[1]) if stated else 0.0
    pattern = _CD_TIMECODE if fps == _CD_FPS and not any(map(_TIMECODE.search, head)) else _TIMECODE
    advice = "In the program that wrote it, set the time format to decimal or seconds, and export it again."
    if _are_the_only_times(pattern, head, 1):
        if not stated:
            raise PcgError(f"{name} counts time in video frames, and does not say how many make a second. {advice}")
        text = pattern.sub(lambda code: f"{_frames(code, fps, bool(stated[2])) / fps:.6f}s", text)
        return text, f"{name} counts time in frames, so its times are exact only to {1000 / fps:.0f} ms."
    if _are_the_only_times(_BARS, [line for line in head if not _has_clock(line)], 2):
        raise PcgError(f"{name} counts time in bars and beats. {advice}")
    return text, ""


def stated_rates_hz(above: Sequence[Line], header: Line, body: Sequence[Line]) -> list[float]:
    """Return the sample rates in a table's titles, such as ``fs = 4000``, or in a column that holds only that."""
    named = []
    for column, caption in enumerate(header.cells):
        cells = {line.cell(column) for line in body[:SAMPLED_LINES]} - {""}
        is_pitch = set(caption_words(caption)) <= {"frequency", "freq", "hz"}
        if len(cells) == 1 and not is_pitch and (number := parse_time(cells.pop())):
            named.append((caption, number.value, ""))
    return [hz for name, value, unit in (*_statements(above), *named) if (hz := stated_rate_hz(name, value, unit))]


def marker_rate_hz(header: Line, first: Line) -> float | None:
    """Audition's column "Time Format" holds a rate where the times count samples."""
    columns = (column for column, caption in enumerate(header.cells) if "format" in caption_words(caption))
    return next((float(found[1]) for column in columns if (found := _HERTZ.fullmatch(first.cell(column)))), None)


def in_unit(value: float, unit: Unit | None, wanted: Unit | None, rate_hz: float | None, name: str) -> float:
    """Convert between two columns of one table. One with no unit has the other's."""
    if unit == wanted or unit is None or wanted is None:
        return value
    if "samples" in (unit, wanted) and not rate_hz:
        raise WhichRate(f"{name} counts some times in samples, and the sample rate is not known.")
    per_second = {"s": 1.0, "ms": 1000.0, "samples": rate_hz or 1.0}
    return value * per_second[wanted] / per_second[unit]


def _statements(lines: Sequence[Line]) -> Iterator[tuple[str, float, str]]:
    for line in lines:
        for name, number, unit in _STATEMENT.findall(" ".join(line.cells)[:_PROBED_LETTERS]):
            if value := parse_time(number.rstrip("."), grouped="." not in number):
                yield name, value.value, unit


def _are_the_only_times(pattern: re.Pattern[str], lines: Sequence[str], least: int) -> bool:
    """ELAN can write timecodes beside plain times, which are then the ones to read."""

    def has_no_other(line: str) -> bool:
        rest, count = pattern.subn("", line)
        return count >= least and sum(bool(parse_time(cell.strip('" '))) for cell in re.split("[\t,;|]", rest)) < 2

    count = sum(map(has_no_other, lines))
    return count > 0 and 2 * count >= sum(any(letter.isdigit() for letter in line) for line in lines)


def _has_clock(line: str) -> bool:
    return bool(re.search(r"[0-9]:[0-5][0-9]\.[0-9]", line)) and not re.search(r"bars|bpm", line, re.IGNORECASE)


def _frames(code: re.Match[str], fps: float, drops: bool) -> int:
    """Drop-frame timecode skips the first numbers of each minute but every tenth."""
    hours, minutes, seconds, frames = (int(part or 0) for part in code.groups())
    minutes += 60 * hours
    skipped = drops * round(fps / 15) * (minutes - minutes // 10)
    return (60 * minutes + seconds) * round(fps) + frames - skipped
