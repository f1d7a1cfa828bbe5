"""Typed values as JSON that a person can read: what the review file and the visit file are made of."""

import json
import math
from collections.abc import Sequence
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from types import NoneType
from typing import Any, Literal, get_args, get_origin, get_type_hints

import numpy as np

from pcgviewer.model.segmentation import Segmentation, State
from pcgviewer.store.lineage import HISTORY_MEMBER

_NOT_STORED = {"evidence"}
_STATE_LABELS = [state.label for state in State]
_SETTERS = ["machine", "person"]


def format_document(document: dict[str, Any], history: Sequence[str] | None) -> bytes:
    # Short values first, then each list with a row to a line: a person can read it, and a diff shows each change.
    members = sorted(document.items(), key=lambda member: isinstance(member[1], list))
    lines = [f' "{name}": {_layout(value)}' for name, value in members]
    text = ",\n".join(lines if history is None else [*lines, f' "{HISTORY_MEMBER}": {json.dumps(list(history))}'])
    # A lone surrogate, as in a badly encoded name, becomes its JSON escape.
    return f"{{\n{text}\n}}\n".encode(errors="backslashreplace")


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
    options = get_args(kind)
    if NoneType in options:
        return None if value is None else decode(value, options[0], name)
    if get_origin(kind) is Literal and value in options:
        return value
    if get_origin(kind) is tuple and isinstance(value, list):
        kinds = options[:1] * len(value) if options[-1] is ... else options
        if len(kinds) == len(value):
            return tuple(decode(item, each, name) for item, each in zip(value, kinds, strict=True))
    if kind is Segmentation and isinstance(value, list):
        return _decode_segmentation(value, name)
    if is_dataclass(kind) and kind is not Segmentation and isinstance(value, dict):
        return _decode_record(value, kind, name)
    if kind is float and type(value) in (int, float) and math.isfinite(value):
        return float(value)
    if kind in (str, int, bool) and type(value) is kind:
        return value
    raise ValueError(f"{name} has a value of the wrong kind")


def _decode_record(stored: dict[str, Any], kind: Any, name: str) -> Any:
    for each in fields(kind):
        if each.default is MISSING and each.name not in stored:
            raise ValueError(f"{name} lacks '{each.name}'")
    hints = _stored_fields(kind)
    return kind(**{key: decode(stored[key], hint, f"'{key}'") for key, hint in hints.items() if key in stored})


@cache
def _stored_fields(kind: type) -> dict[str, Any]:
    return {name: hint for name, hint in get_type_hints(kind).items() if name not in _NOT_STORED}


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
