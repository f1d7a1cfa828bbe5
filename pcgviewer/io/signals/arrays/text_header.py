"""What the lines above a block of numbers say of it: the columns' names, and the sample rate."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise, zip_longest

import numpy as np

from pcgviewer.io.cells import parse_time
from pcgviewer.io.signals.arrays.text_layout import COMMENT_STARTS, Layout, cells_of, number_in
from pcgviewer.io.signals.arrays.variables import UNNAMED_COLUMN, Variable
from pcgviewer.io.signals.signal_names import is_counter, is_ecg, is_sound, sites_named, stated_rate_hz

_STATEMENT = re.compile(
    r"([^\W\d][\w ()\[\]/-]{0,40}?)[\s\"']*+[:=,;|\s][:=,;|\s\"']*+"
    r"([0-9][0-9.,]{0,20}(?:[eE][+-]?[0-9]{1,3})?)\s*([a-zA-Zµμ]{0,4})"
)
_NAMES_STATEMENT = re.compile(r"\W*(?:labels?|columns?|channels?|signals?)\s*[:=]+\s*(.*[^\W\d].*)", re.IGNORECASE)
_PER_SAMPLE = re.compile(r"\W*([0-9][0-9.,e-]{0,20}) ?(m|[uµμ]|)s(?:ec)? ?(?:/|per) ?sample\W*", re.IGNORECASE)
_BARE_RATE = re.compile(r"\W*([0-9][0-9.,]{0,20} ?k?)(?:hz|sps|samples ?(?:/|per) ?s(?:ec|econd)?)\W*", re.IGNORECASE)
_CHANNEL_COUNT = re.compile(r"\W*([0-9]{1,2}) channels?\W*", re.IGNORECASE)
_CHANNEL_TITLE = re.compile(r"\W*ch(?:annel)? ?([0-9]{1,2})(?: name| label| title)? ?[:=,;\t]+ ?(.*)", re.IGNORECASE)


def column_names(above: Sequence[str], layout: Layout) -> list[str]:
    """From the nearest line that has a word for each column, with the units of a line under it."""
    names: list[str] = []
    units: list[str] = []
    for line in reversed(above):
        if line.startswith("ChannelTitle="):  # LabChart, whose first columns may be the time and the date
            titles = cells_of(line.rstrip(), layout.separator)[1:]
            names = ["time", *[""] * (layout.width - len(titles) - 1), *titles][-layout.width :]
            break
        if re.match(r"\w+=\t", line):
            continue
        listed = _NAMES_STATEMENT.fullmatch(line)
        line = listed[1] if listed else line.lstrip("#%/ ") if line.startswith(COMMENT_STARTS) else line
        if re.fullmatch(r"(?:\W*[0-9]+ samples)+\W*", line):
            continue
        cuts = [cells_of(line, layout.separator), re.findall(r"[^\s,;|]+(?: ?[(\[][^)\]]*[)\]])?", line)]
        cells = next((c for c in cuts if max(layout.numeric) < len(c) and not any(c[layout.width :])), None)
        if not cells or not any(cells) or any(_STATEMENT.search(cell) and re.search("[:=]", cell) for cell in cells):
            continue
        if not listed and (any(_statements(line)) or not re.search(r"[^\W\d]", line)):
            continue
        if line != above[0] and any(_is_number(cells[i]) for i in layout.numeric):
            continue  # a first row with a faulty cell
        if not units and all(
            re.fullmatch(r"[(\[]?(?:[mµu]?[sv]|sec|seconds|a\.?u\.?|pa|nu|adu|counts?|-|)[)\]]?", c, re.I)
            for c in cells
        ):
            units = cells
            continue
        names = cells
        break
    titles = [" ".join(filter(None, pair)) for pair in zip_longest(names, units, fillvalue="")]
    return [titles[i] if i < len(titles) and titles[i] else f"{UNNAMED_COLUMN}{i + 1}" for i in layout.numeric]


def _is_number(cell: str) -> bool:
    value = number_in(cell)
    return value is not None and not math.isnan(value)


def column_captions(above: Sequence[str], layout: Layout) -> list[str]:
    """Return what else the header says that each column of numbers holds, or an empty string."""
    count = len(layout.numeric)
    for index, line in enumerate(above):
        # BIOPAC gives their number, and then a line for the name and one for the unit of each.
        if (listed := _CHANNEL_COUNT.fullmatch(line)) and 0 < (channels := int(listed[1])) <= count:
            lines = [each.strip(f' "{layout.separator}') for each in above[index + 1 :][: 2 * channels]]
            if len(lines) == 2 * channels:
                titles = [f"{name} ({unit})" for name, unit in zip(lines[::2], lines[1::2], strict=True)]
                return [""] * (count - channels) + titles
    numbered = {int(found[1]): found[2].strip() for line in above if (found := _CHANNEL_TITLE.fullmatch(line))}
    if _tell_something(titles := [numbered[key] for key in sorted(numbered)]) and len(titles) <= count:
        return [""] * (count - len(titles)) + titles
    for line in reversed(above):
        cells = _json_titles(line) or cells_of(line.lstrip("#%/ "), layout.separator)
        if layout.width > 1 and len(cells) > max(layout.numeric):
            titles = [cells[i] for i in layout.numeric]
            if _tell_something(titles):
                return titles
    return [""] * count


def _tell_something(titles: Sequence[str]) -> bool:
    return any(is_sound(title) or is_ecg(title) or is_counter(title) for title in titles) or any(sites_named(titles))


def _json_titles(line: str) -> list[str]:
    """OpenSignals lists each device's columns, of which the last are its sensors."""
    titles = []
    with suppress(ValueError, TypeError, KeyError, AttributeError, RecursionError):
        for device in json.loads(line.lstrip("# ")).values():
            columns, sensors = device["column"], device.get("sensor", [])
            named = zip_longest(columns[::-1], device.get("label", [])[::-1], sensors[::-1], fillvalue="")
            titles += [" ".join(dict.fromkeys(parts)).strip() for parts in named][::-1]
    return titles


def stated_rates(above: Sequence[str], separator: str = "\t") -> Iterator[Variable]:
    """Yield each statement of the rate: in a sentence, beside its name in the next cell, or under its name."""
    rows = [cells_of(line, separator) for line in above] if separator != " " else []
    beside = [pair for cells in rows for pair in pairwise(cells)]
    under = [pair for upper, lower in pairwise(rows) for pair in zip(upper, lower, strict=False)]
    pairs = (f"{name}={value}" for name, value in (*beside, *under) if number_in(name) is None and _is_number(value))
    found = [each for line in above for each in _statements(line)]
    yield from found or (each for line in pairs for each in _statements(line))


def _statements(line: str) -> Iterator[Variable]:
    """Rates such as ``# Sampling Rate (Hz):= 2000.00``, ``fs=4 kHz``, ``Recorded at 4000 Hz`` or ``0.5 ms/sample``."""
    if period := _PER_SAMPLE.fullmatch(line):
        line = f"interval={period[1]} {period[2].lower()}s"
    elif alone := _BARE_RATE.fullmatch(line):
        line = f"fs={alone[1]}hz"
    for name, number, unit in _STATEMENT.findall(re.sub(r"(?i)(?<=[0-9 ])k(?:Sa?/s|sps)", "kHz", line)):
        number = number.rstrip(".,")
        time = parse_time(number, grouped=bool(re.fullmatch(r"\d+,\d{3}", number)) and unit.lower() != "khz")
        says_hertz = unit.lower() in ("hz", "khz") and re.search(r"(?i)(?:sampled|recorded) at$", name.strip())
        if time and (rate_hz := stated_rate_hz("fs" if says_hertz else name, time.value, unit)):
            yield Variable(f"fs {name}", np.array(rate_hz / (1000 if "khz" in name.lower() else 1)))
        elif time and (rate_hz := stated_rate_hz(name, time.value, unit, loosely=True)):
            yield Variable("interval", np.array(1 / rate_hz))
