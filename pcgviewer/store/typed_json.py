"""Typed values as JSON that a person can read: what every file of a person's work is made of."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from types import NoneType
from typing import Any, Literal, get_args, get_origin, get_type_hints

import numpy as np

from pcgviewer import __version__
from pcgviewer.model.segmentation import Segmentation, State
from pcgviewer.store.lineage import HISTORY_MEMBER

_NOT_STORED = {"evidence"}
_STATE_LABELS = [state.label for state in State]
_SETTERS = ["machine", "person"]


def format_document(document: dict[str, Any], history: Sequence[str] | None = None) -> bytes:
    # Short values first, then each list with a row to a line: a person can read it, and a diff shows each change.
    members = sorted(document.items(), key=lambda member: isinstance(member[1], list))
    lines = [f' "{name}": {_layout(value)}' for name, value in members]
    text = ",\n".join(lines if history is None else [*lines, f' "{HISTORY_MEMBER}": {json.dumps(list(history))}'])
    # A lone surrogate, as in a badly encoded name, becomes its JSON escape.
    return f"{{\n{text}\n}}\n".encode(errors="backslashreplace")


def file_header(name: str, version: int) -> dict[str, Any]:
    return {"format": name, "format_version": version, "program_version": __version__}


def _layout(value: Any) -> str:
    dump = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    if isinstance(value, list) and value:
        return "[\n  " + ",\n  ".join(map(dump, value)) + "\n ]"
    return dump(value)


def encode(value: Any) -> Any:
    if isinstance(value, Segmentation):
        return [[start, end, _STATE_LABELS[state], _SETTERS[own], sure] for start, end, state, own, sure in value]
    if is_dataclass(value):
        return {each.name: encode(getattr(value, each.name)) for each in fields(value) if each.name not in _NOT_STORED}
    if isinstance(value, tuple):
        return [encode(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    # JSON has no infinity, and a classifier's odd figure must not stop a person's work from being saved.
    return None if isinstance(value, float) and not math.isfinite(value) else value


def decode(value: Any, kind: Any, name: str) -> Any:
    """Turn parsed JSON into the annotated type ``kind``, or raise ``ValueError``."""
    return _decoder(kind)(value, name)


@cache
def _decoder(kind: Any) -> Callable[[Any, str], Any]:
    """A folder has thousands of files, so what a type needs is worked out only once."""
    options, origin = get_args(kind), get_origin(kind)
    if NoneType in options:
        given = _decoder(options[0])
        return lambda value, name: None if value is None else given(value, name)

    def decode_one(value: Any, name: str) -> Any:
        if (origin is Literal and value in options) or (type(value) is kind and kind in (str, int, bool)):
            return value
        if kind is float and type(value) in (int, float) and math.isfinite(value):
            return float(value)
        if origin is tuple and isinstance(value, list):
            if options[-1] is ...:
                each = _decoder(options[0])
                return tuple([each(item, name) for item in value])
            if len(options) == len(value):
                return tuple([_decoder(each)(item, name) for item, each in zip(value, options, strict=True)])
        if kind is Segmentation and isinstance(value, list):
            return _decode_segmentation(value, name)
        if isinstance(value, dict) and is_dataclass(kind) and kind is not Segmentation:
            return _decode_record(value, kind, name)
        raise ValueError(f"{name} has a value of the wrong kind")

    return decode_one


def _decode_record(stored: dict[str, Any], kind: Any, name: str) -> Any:
    values = {}
    for key, quoted, required, decode_field in _stored_fields(kind):
        if key in stored:
            values[key] = decode_field(stored[key], quoted)
        elif required:
            raise ValueError(f"{name} lacks {quoted}")
    return kind(**values)


@cache
def _stored_fields(kind: Any) -> list[tuple[str, str, bool, Callable[[Any, str], Any]]]:
    hints, stored = get_type_hints(kind), (each for each in fields(kind) if each.name not in _NOT_STORED)
    return [(each.name, f"'{each.name}'", each.default is MISSING, _decoder(hints[each.name])) for each in stored]


def _decode_segmentation(rows: list[Any], name: str) -> Segmentation:
    try:
        starts_s, ends_s, states, setters, confidence = zip(*rows, strict=True)
        if starts_s[1:] != ends_s[:-1] or not {*map(type, starts_s + ends_s + confidence)} <= {int, float}:
            raise ValueError("each must start where the last one ended")
        return Segmentation(
            np.array([starts_s[0], *ends_s], dtype=float),
            np.array([_STATE_LABELS.index(state) for state in states]),
            np.array([_SETTERS.index(setter) for setter in setters]),
            np.array(confidence, dtype=float),
        )
    except (TypeError, ValueError) as error:
        raise ValueError(f"the rows of {name} are not valid intervals") from error
