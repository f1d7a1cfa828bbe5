"""The named numbers of a file, before anything is known of what they mean."""

import re
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from pcgviewer.errors import PcgError

MAX_ARRAY_BYTES = 512 * 2**20
MAX_VARIABLES = 20_000
MAX_NESTING = 8
MIN_SAMPLES = 100
UNNAMED_COLUMN = "column "


@dataclass(frozen=True)
class Variable:
    """``name`` is its whole path, as in ``data.pcg`` or ``sounds{2}``. ``lines`` are a text column's line numbers.

    ``captions`` are what the file says elsewhere of each row or column. They tell which is the heart or the ECG, but
    only names decide how channels are numbered. ``rate_hz`` and ``time`` are there if the format gives the variable its
    own. ``joins`` are the indices at which another block of the recording begins.
    """

    name: str
    values: NDArray[Any]
    lines: NDArray[Any] | None = None
    captions: tuple[str, ...] = ()
    rate_hz: float | None = None
    time: "Variable | None" = None
    joins: tuple[int, ...] = ()


@dataclass
class Variables:
    """``found`` are the numbers. ``texts`` holds the lines of each array or cell array of text, by its name."""

    found: list[Variable] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    texts: dict[str, list[str]] = field(default_factory=dict)


def as_name(text: str) -> str:
    """Return free text as one step of a variable's path."""
    return re.sub(r"\W+", "_", text[:60]).strip("_") or "unnamed"


def refuse_too_large(name: str, byte_count: int) -> None:
    if byte_count > MAX_ARRAY_BYTES:
        raise PcgError(
            f"{name} unpacks to more than {MAX_ARRAY_BYTES >> 20} MiB, the limit for this kind of file. "
            "Save the heart sound by itself, or as WAV."
        )


def refuse_too_many(name: str, count: int) -> None:
    if count > MAX_VARIABLES:
        raise PcgError(f"{name} holds more than {MAX_VARIABLES:,} arrays. Save the heart sound by itself.")


def refuse_objects(name: str) -> None:
    raise PcgError(f"{name} holds a table or another object. Save its columns as plain arrays.")
