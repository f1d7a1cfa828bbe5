"""What a terminal saves of a board's serial port: a stamp before each line, and a name before each value."""

import re
from array import array
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from pcgviewer.errors import PcgError
from pcgviewer.io.signals.arrays.text_layout import LONGEST_LINE, MAX_COLUMNS
from pcgviewer.io.signals.arrays.variables import UNNAMED_COLUMN, Variable
from pcgviewer.io.signals.signal_names import is_time
from pcgviewer.model.types import Floats, Progress

_STAMP = re.compile(
    r"[ \t]*(?P<bracket>\[)?(?:[0-9]{4}-[0-9]{2}-[0-9]{2}[ T])?([0-9]{1,2}):([0-9]{2}):([0-9]{2}(?:[.,:][0-9]{1,9})?)"
    r"(?(bracket)\]| ?-?>)[ \t]*"
)
_NUMBER = r"[-+]?(?:[0-9]{1,20}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})(?:[eE][-+]?[0-9]{1,3})?|[nN]a[nN]"
# Teleplot may put a time in milliseconds between the name and the value.
_NAMED_VALUE = re.compile(rf'(?<!\w)([^\W\d][\w ]{{0,30}}+)"?[:=] ?(?:([0-9]{{1,15}}):)?({_NUMBER})(?![0-9:.])')
_AROUND_VALUES = re.compile(r"(?:[\s>{},;|]|\"|[mµu]?[Vs]\b|\bg\b)*+")
_FEWEST_LINES = 20


def without_stamps(text: str, head: Sequence[str]) -> tuple[str, Floats | None]:
    """Return the text without the stamp of each line's arrival, and those in seconds, by the index of the line."""
    if 2 * sum(bool(_STAMP.match(line)) for line in head) <= sum(bool(line.strip()) for line in head):
        return text, None
    lines, stamps_s, stamp_s = text.split("\n"), array("d"), float("nan")
    for index, line in enumerate(lines):
        if stamp := _STAMP.match(line):
            stamp_s = 3600 * int(stamp[2]) + 60 * int(stamp[3]) + float(re.sub("[,:]", ".", stamp[4]))
            lines[index] = line[stamp.end() :]
        stamps_s.append(stamp_s)
    times_s = np.array(stamps_s)
    times_s[np.isnan(times_s)] = times_s[~np.isnan(times_s)][0]
    return "\n".join(lines), np.unwrap(times_s, period=24 * 3600)


def names_its_values(head: Sequence[str]) -> bool:
    """Whether most lines are like ``>ecg:512``, ``ecg=512, mic=20`` or a JSON object of numbers."""
    probe = [line for line in head[len(head) // 2 :] if line.strip()]
    cut = (_NAMED_VALUE.subn(" ", line) for line in probe)
    named = sum(bool(count and _AROUND_VALUES.fullmatch(rest)) for rest, count in cut)
    return len(probe) >= _FEWEST_LINES and 2 * named > len(probe)


def named_values(text: str, file_name: str, progress: Progress) -> list[Variable]:
    """Return a column for each name that recurs, and one number for each that is stated once, such as the rate."""
    rows = defaultdict[str, "array[float]"](lambda: array("d"))
    lines = text.split("\n")
    for number, line in enumerate(lines, start=1):
        if not number % 2**14:
            progress(number / len(lines) / 2)
        for name, time_ms, value in _NAMED_VALUE.findall(line[:LONGEST_LINE]):
            rows[name.strip()].extend((float(value), float(time_ms or "nan"), number))
        if len(rows) > 100 * MAX_COLUMNS:
            raise PcgError(f"{file_name} is not a signal: its lines name too many different things.")
    tables = {name: np.array(row).reshape(-1, 3) for name, row in rows.items()}
    longest = max(map(len, tables.values()))
    # A log starts and stops in the middle of a round of values.
    whole = min(len(table) for table in tables.values() if len(table) >= longest - 2)
    found = []
    for name, table in tables.items():
        values, times_ms, numbers = table[:whole].T
        if len(values) == 1:
            found.append(Variable(name, values))
        elif len(values) >= _FEWEST_LINES:
            own_lines = numbers.astype(np.int32)
            time = None if np.isnan(times_ms).any() else Variable("time ms", times_ms, own_lines)
            title = name if is_time(name) else f"{UNNAMED_COLUMN}{len(found) + 1}"
            found.append(Variable(title, values, own_lines, (name,), time=time))
    return found
