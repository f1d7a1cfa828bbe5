"""What the texts of a MATLAB or NumPy file say of its numbers: the names of a matrix's channels, units and rates."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from pcgviewer.io.signals.arrays.variables import Variable
from pcgviewer.io.signals.signal_names import is_ecg, is_sound, name_words, stated_rate_hz

MAX_TEXT_LETTERS = 4096

_LISTS_NAMES = {"label", "labels", "name", "names", "channels", "columns", "titles", "signals", "leads"}
_CELL_NUMBER = re.compile(r"\{[0-9]+\}$")
_NUMBER = re.compile(r"([0-9]{1,9}(?:\.[0-9]{0,9})?) ?(k?hz)?", re.IGNORECASE)


def captioned(found: Iterable[Variable]) -> list[Variable]:
    """The numbers among ``found``. A text is an array of strings there."""
    numbers, texts = [], defaultdict[str, list[str]](list)
    for each in found:
        if each.values.dtype.kind == "U":
            texts[_CELL_NUMBER.sub("", each.name)] += [text.strip() for text in each.values.ravel().tolist()]
        else:
            numbers.append(each)
    lists = {
        (_parent(name), len(lines)): lines
        for name, lines in texts.items()
        if _LISTS_NAMES & {*name_words(name.rpartition(".")[2])} and any(is_sound(x) or is_ecg(x) for x in lines)
    }
    described = [part for each in numbers for part in _described(each, texts, lists)]
    return [*described, *(rate for name, lines in texts.items() for rate in _as_rate(name, lines))]


def _described(
    numbers: Variable, texts: dict[str, list[str]], lists: dict[tuple[str, int], list[str]]
) -> Iterator[Variable]:
    values, parent = numbers.values, _parent(numbers.name)
    if values.size == 1 and (units := texts.get(f"{numbers.name}_units")):  # as BIOPAC gives its period
        yield Variable(f"{numbers.name}_{_as_name(units[0])}", values)
    elif values.ndim == 2 and min(values.shape) > 1 and (names := lists.get((parent, min(values.shape)))):
        rows = values.T if len(values) >= values.shape[1] else values
        yield from (Variable(parent + _as_name(name), row) for name, row in zip(names, rows, strict=True))
    else:
        yield numbers


def _as_rate(name: str, lines: list[str]) -> Iterator[Variable]:
    number = _NUMBER.fullmatch(lines[0]) if len(lines) == 1 else None
    if number and stated_rate_hz(name.rpartition(".")[2], float(number[1])):
        yield Variable(f"{name}_{number[2].lower()}" if number[2] else name, np.array(float(number[1])))


def _parent(name: str) -> str:
    return name[: name.rfind(".") + 1]


def _as_name(text: str) -> str:
    return re.sub(r"\W+", "_", text[:60]).strip("_") or "unnamed"
