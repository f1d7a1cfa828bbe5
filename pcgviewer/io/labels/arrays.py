"""Labels among the variables of a MATLAB or NumPy file: a table of times and states, or a state for each sample."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pcgviewer.errors import PcgError
from pcgviewer.io.labels.beat_rows import states_in
from pcgviewer.io.labels.cinc_states import CINC_VARIABLE, labels_of_cinc_table
from pcgviewer.io.labels.columns import role_of
from pcgviewer.io.labels.content import Labels, NoLabels, ReadOptions, WhichTier
from pcgviewer.io.labels.delimited import parse_table
from pcgviewer.io.labels.matlab_cells import Cell, object_class, read_cell_tables
from pcgviewer.io.labels.rows import MAX_ROWS, Faults, Row, refuse_too_many
from pcgviewer.io.labels.state_series import MAX_SERIES_STATES, MIN_SERIES_LENGTH, Sound, labels_of_series
from pcgviewer.io.labels.tiers import refuse_too_many_tiers
from pcgviewer.io.labels.words import listed, quoted
from pcgviewer.io.reading import reading
from pcgviewer.io.signals.arrays.matlab import read_matlab
from pcgviewer.io.signals.arrays.numpy_file import read_numpy
from pcgviewer.io.signals.arrays.variables import Variable
from pcgviewer.io.signals.signal_names import is_ecg, is_sound, name_words, stated_rate_hz
from pcgviewer.io.text import one_line

_MAX_COLUMNS = 8
_HIGHEST_CODE = 5
_STATE_NAMES = {"label", "labels", "state", "states", "annotation", "annotations", "segmentation", "mask", "target"}
_HOP = re.compile(r"hop(?: length| size)?")
_EXPORT_ADVICE = {
    "labeledSignalSet": "writetable(getLabelValues(ls, 1, 'NAME'), 'labels.csv'), with your label's name",
    "signalMask": "writetable(roimask(mask), 'labels.csv')",
}

_Reader = Callable[[ReadOptions], Labels]
_Columns = Sequence[tuple[str, Sequence[Any]]]


def read_array_labels(path: Path, options: ReadOptions) -> Labels:
    is_matlab = path.suffix.lower() == ".mat"
    cells = read_cell_tables(path) if is_matlab else {}
    pairs = {name: columns for name, columns in cells.items() if _is_cinc_like(name, columns)}
    if published := [columns for name, columns in pairs.items() if name.startswith(CINC_VARIABLE)]:
        return labels_of_cinc_table(published[0], path.name, options)
    try:
        with reading(path):
            read = (read_matlab if is_matlab else read_numpy)(path)
    except PcgError:
        _refuse_objects(path, is_matlab)
        raise
    rates_hz = _rates_hz(read.found)
    if pairs and not rates_hz:
        return labels_of_cinc_table(next(iter(pairs.values())), path.name, options)
    variables = [each for each in read.found if each.values.size > 1 or each.name.partition("{")[0] not in cells]
    variables += [_as_vector(name, columns[0]) for name, columns in cells.items() if len(columns) == 1]
    variables += [_as_vector(name, lines) for name, lines in read.texts.items() if name not in cells]
    arrays = [Variable(each.name, np.squeeze(each.values)) for each in variables if each.values.size > 1]
    tables: dict[str, _Columns] = {
        name: [("", column) for column in columns] for name, columns in cells.items() if _has_words(columns)
    }
    with np.errstate(all="ignore"):
        readers = dict(_series(arrays, rates_hz, path.name))
        tables |= dict(_tables([each for each in arrays if each.name not in readers]))
    readers |= {name: partial(_read_table, table, rates_hz, path.name) for name, table in tables.items()}
    if not readers:
        _refuse_objects(path, is_matlab)
        raise NoLabels(
            f"{path.name} holds no labels. They need a matrix of start, end and state, "
            "or a state for each sample, numbered from 1 for S1 to 4 for diastole."
        )
    refuse_too_many_tiers(len(readers), path.name)
    if options.tier in readers or (len(readers) == 1 and options.tier is None):
        return readers[options.tier or next(iter(readers))](replace(options, tier=None))
    fault = f"no variable {quoted(options.tier)}. It has" if options.tier else "several variables that could be labels"
    raise WhichTier(f"{path.name} has {fault}: {listed(readers)}.", tuple(readers))


def _refuse_objects(path: Path, is_matlab: bool) -> None:
    if is_matlab and (kind := object_class(path)):
        advice = _EXPORT_ADVICE.get(kind, "writetable(labels, 'labels.csv'), from a table of start, end and label")
        raise PcgError(
            f"{path.name} holds a {kind} object, which only MATLAB can read. There, export it with {advice}."
        )


def _is_cinc_like(name: str, columns: Sequence[Sequence[Cell]]) -> bool:
    whole = all(isinstance(cell, float) and cell.is_integer() for cell in columns[0]) and _has_words(columns)
    return len(columns) == 2 and (whole or name.startswith(CINC_VARIABLE))


def _has_words(columns: Sequence[Sequence[Cell]]) -> bool:
    """Return whether there is a column of numbers and one of words. A last row tells, since a first may be captions."""
    return len(columns) > 1 and {float, str} <= {type(column[-1]) for column in columns}


def _as_vector(name: str, cells: Sequence[Cell]) -> Variable:
    return Variable(name, np.array([_text(cell)[:80] for cell in cells]))


def _text(value: Any) -> str:
    return one_line(value) if isinstance(value, str) else "" if value is None else f"{value:.10g}"


def _leaf(name: str) -> str:
    return name.rpartition(".")[2]


def _rates_hz(variables: Sequence[Variable]) -> list[float]:
    """Return the rates that the file states, and that of frames which are a stated hop apart."""
    numbers = [each for each in variables if each.values.size == 1 and each.values.dtype.kind != "U"]
    named = [(_leaf(each.name), float(each.values.item())) for each in numbers if not is_ecg(_leaf(each.name))]
    rates_hz = list(dict.fromkeys(hz for name, value in named if (hz := stated_rate_hz(name, value))))
    hops = [value for name, value in named if _HOP.fullmatch(" ".join(name_words(name))) and 1 <= value < 2**20]
    return rates_hz + [max(rates_hz) / hop for hop in hops[:1] if rates_hz]


def _columns_of(values: NDArray[Any]) -> list[NDArray[Any]]:
    """The longer side of a matrix counts its samples or its rows."""
    if values.ndim != 2:
        return [values] if values.ndim == 1 else []
    return list(values.T if len(values) >= values.shape[1] else values) if min(values.shape) <= _MAX_COLUMNS else []


def _are_codes(values: NDArray[Any]) -> bool:
    if values.dtype.kind == "U":
        return len(np.unique(values)) <= MAX_SERIES_STATES
    parts = (values[:1000], values)  # most signals give themselves away at once
    return all((np.isin(part, np.arange(-1, _HIGHEST_CODE + 1)) | np.isnan(part)).all() for part in parts)


def _series(arrays: Sequence[Variable], rates_hz: list[float], file_name: str) -> Iterator[tuple[str, _Reader]]:
    found, signals = {}, []
    for array in arrays:
        columns = [each for each in _columns_of(array.values) if len(each) >= MIN_SERIES_LENGTH]
        if _are_shares(columns):  # nothing says which column is which state, so their names are asked about
            likeliest = np.argmax(columns, axis=0) + 1
            found[array.name] = np.where(np.sum(columns, axis=0) > 0, likeliest, 0), "column "
            continue
        for number, column in enumerate(columns, start=1):
            if not _are_codes(column):
                signals += [] if is_ecg(array.name) else [(len(column), is_sound(array.name))]
                continue
            codes = column if column.dtype.kind == "U" else np.nan_to_num(column).clip(0).astype(np.int8)
            is_named = len(arrays) == len(columns) == 1 or not _STATE_NAMES.isdisjoint(name_words(array.name))
            changes = np.count_nonzero(codes[1:] != codes[:-1])
            is_table = any(_are_uneven_times(other) for other in columns if other is not column)
            if 0 < changes < len(codes) / 2 and (is_named or len(np.unique(codes)) > 2) and not is_table:
                found[array.name if len(columns) == 1 else f"{array.name} column {number}"] = codes, ""
    for name, (codes, prefix) in found.items():
        # An unnamed array that is no longer than the states may be features of the same frames.
        counts = [count for count, named in signals if named] or [n for n, _ in signals if n > len(codes)]
        sound = Sound(rates_hz, max(counts, default=None))
        yield name, partial(_read_series, codes, prefix, sound, file_name)


def _are_shares(columns: Sequence[NDArray[Any]]) -> bool:
    """Return whether each row is one-hot, or holds the probability of each state."""
    if len(columns) < 3 or columns[0].dtype.kind == "U" or min(column.min() for column in columns) < 0:
        return False
    sums = np.sum(columns, axis=0, dtype=float)
    return bool(sums.any() and (np.isclose(sums, 1, atol=0.02) | (sums == 0)).all())


def _are_uneven_times(values: NDArray[Any]) -> bool:
    if values.dtype.kind == "U" or len(values) > MAX_ROWS:
        return False
    steps = np.diff(values.astype(float))
    return bool(np.mean(steps > 0) >= 0.8 and np.std(steps) > 0.05 * np.mean(steps))


def _read_series(codes: NDArray[Any], prefix: str, sound: Sound, name: str, options: ReadOptions) -> Labels:
    starts = np.flatnonzero(np.r_[True, codes[1:] != codes[:-1]])
    refuse_too_many(len(starts), name)
    limits = zip(starts.tolist(), [*starts[1:].tolist(), len(codes)], codes[starts].tolist(), strict=True)
    runs = [Row(start + 1, start, end, f"{prefix}{code}" if code else "0") for start, end, code in limits]
    return labels_of_series(runs, sound, Faults(name, "value"), options)


def _tables(arrays: Sequence[Variable]) -> Iterator[tuple[str, _Columns]]:
    """A matrix with a column of states is a table. So are the vectors of one structure, under their names."""
    groups: dict[str, list[tuple[str, Sequence[Any]]]] = {}
    for array in arrays:
        if array.values.size > _MAX_COLUMNS * MAX_ROWS or not (columns := _columns_of(array.values)):
            continue
        parent, _, leaf = array.name.rpartition(".")
        caption = " ".join(word.removesuffix("s") if len(word) > 3 else word for word in re.split("_", leaf))
        if _has_times_and_states(columns):
            yield array.name, [("", column.tolist()) for column in columns]
        elif len(columns) == 1 and (role_of(caption) or len(states_in(leaf)[0]) == 1):
            groups.setdefault(parent, []).append((leaf if states_in(leaf)[0] else caption, columns[0].tolist()))
        elif len(columns) == 2 and columns[0].dtype.kind != "U" and (columns[0] <= columns[1]).all():
            owner = leaf if len(states_in(leaf)[0]) == 1 else ""
            limits = zip(("start", "end"), columns, strict=True)
            groups.setdefault(parent, []).extend((f"{owner} {role}", column.tolist()) for role, column in limits)
    for parent, group in groups.items():
        of_states = [column for column in group if states_in(column[0])[0]]
        if len({state for caption, _ in of_states for state in states_in(caption)[0]}) > 1:
            yield parent or "S1 and S2", of_states
        for caption, words in group:
            table = [column for column in group if len(column[1]) == len(words)]
            timed = any(role_of(name) in ("start", "point") for name, _ in table)
            if timed and role_of(caption) in ("label", "value") and len(set(words)) <= MAX_SERIES_STATES:
                others = [column for column in table if role_of(column[0]) not in ("label", "value")]
                yield f"{parent}.{caption}".lstrip("."), [*others, ("label", words)]


def _has_times_and_states(columns: Sequence[NDArray[Any]]) -> bool:
    if len(columns) < 2 or columns[0].dtype.kind == "U":
        return False
    states = [column for column in columns if _are_codes(column) and len(np.unique(column)) > 1]
    times = [column for column in columns if not _are_codes(column) and np.mean(column[1:] > column[:-1]) >= 0.8]
    return bool(states and times)


def _read_table(table: _Columns, rates_hz: Sequence[float], name: str, options: ReadOptions) -> Labels:
    captions = [[caption for caption, _ in table]] if any(caption for caption, _ in table) else []
    rows = zip_longest(*(values for _, values in table))
    text = "".join("\t".join(map(_text, row)) + "\n" for row in (*captions, *rows))
    return parse_table(text, name, options, rates_hz[0] if len(rates_hz) == 1 else None)
