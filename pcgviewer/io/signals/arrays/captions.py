"""What the texts of a MATLAB, NumPy or HDF5 file say of its numbers: the names of channels, units and rates."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from pcgviewer.io.signals.arrays.labchart import labchart_channels
from pcgviewer.io.signals.arrays.variables import Variable, Variables, as_name
from pcgviewer.io.signals.signal_names import is_ecg, is_sound, name_words, sites_named, stated_rate_hz

MAX_TEXT_LETTERS = 4096

_LISTS_NAMES = {"label", "labels", "name", "names", "channels", "columns", "titles", "signals", "leads"}
_NAMES_ONE = {"label", "name", "title", "sensor", "description"}
_CELL_NUMBER = re.compile(r"\{[0-9]+\}$")
_NUMBER = re.compile(r"([0-9]{1,9}(?:\.[0-9]{0,9})?) ?(k?hz)?", re.IGNORECASE)


def captioned(found: Iterable[Variable]) -> Variables:
    """Part the numbers from the texts, which are arrays of strings in ``found``."""
    numbers, texts = [], defaultdict[str, list[str]](list)
    for each in found:
        if each.values.dtype.kind == "U":
            texts[_CELL_NUMBER.sub("", each.name)] += [text.strip() for text in each.values.ravel().tolist()]
        else:
            numbers.append(each)
    if labchart := labchart_channels({each.name: each.values for each in numbers}, texts):
        return Variables(labchart)
    lists = {
        (_parent(name), len(lines)): lines
        for name, lines in texts.items()
        if _LISTS_NAMES & {*name_words(name.rpartition(".")[2])} and (_names_a_signal(lines) or any(sites_named(lines)))
    }
    titles = defaultdict[str, str](str)
    for name, lines in texts.items():
        if len(lines) == 1 and _parent(name) and name.rpartition(".")[2].lower() in _NAMES_ONE:
            titles[_parent(name)] += f" {lines[0]}"
    described = [part for each in numbers for part in _described(each, texts, lists, titles)]
    rates = [rate for name, lines in texts.items() for rate in _as_rate(name, lines)]
    return Variables([*described, *rates], texts=dict(texts))


def _names_a_signal(lines: list[str]) -> bool:
    return any(is_sound(line) or is_ecg(line) for line in lines)


def _described(
    numbers: Variable, texts: dict[str, list[str]], lists: dict[tuple[str, int], list[str]], titles: dict[str, str]
) -> Iterator[Variable]:
    """A title is an attribute of the array itself, as in HDF5, or a field of its structure, as Spike2 writes it."""
    values, parent = numbers.values, _parent(numbers.name)
    width = min(values.shape) if values.ndim == 2 else 1
    names = (lists.get((parent, width)) or lists.get((f"{numbers.name}.", width))) if width > 1 else None
    if values.size == 1 and (units := texts.get(f"{numbers.name}_units")):  # as BIOPAC gives its period
        yield Variable(f"{numbers.name}_{as_name(units[0])}", values)
    elif names and _names_a_signal(names):
        rows = values.T if len(values) >= values.shape[1] else values
        yield from (Variable(parent + as_name(name), row) for name, row in zip(names, rows, strict=True))
    elif names:
        yield replace(numbers, captions=tuple(names))
    elif width == 1 and (title := titles.get(f"{numbers.name}.") or titles.get(parent)):
        yield replace(numbers, captions=(title.strip(),))
    else:
        yield numbers


def _as_rate(name: str, lines: list[str]) -> Iterator[Variable]:
    number = _NUMBER.fullmatch(lines[0]) if len(lines) == 1 else None
    if number and stated_rate_hz(name.rpartition(".")[2], float(number[1])):
        yield Variable(f"{name}_{number[2].lower()}" if number[2] else name, np.array(float(number[1])))


def _parent(name: str) -> str:
    return name[: name.rfind(".") + 1]
