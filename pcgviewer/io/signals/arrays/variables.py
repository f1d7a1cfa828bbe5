"""The named numbers of a file, before anything is known of what they mean."""

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from pcgviewer.errors import PcgError

MAX_ARRAY_BYTES = 512 * 2**20
MAX_VARIABLES = 20_000
UNNAMED_COLUMN = "column "


@dataclass(frozen=True)
class Variable:
    """``name`` is its whole path, as in ``data.pcg`` or ``sounds{2}``. ``lines`` are a text column's line numbers."""

    name: str
    values: NDArray[Any]
    lines: NDArray[Any] | None = None


@dataclass
class Variables:
    """``in_one_table`` says that the variables are columns, so that an unnamed one may be the time of the others."""

    found: list[Variable] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    in_one_table: bool = False


def refuse_too_large(name: str, byte_count: int) -> None:
    if byte_count > MAX_ARRAY_BYTES:
        raise PcgError(
            f"{name} unpacks to more than {MAX_ARRAY_BYTES >> 20} MiB, the limit for this kind of file. "
            "Save the heart sound by itself, or as WAV."
        )


def refuse_too_many(name: str, count: int) -> None:
    if count > MAX_VARIABLES:
        raise PcgError(f"{name} holds more than {MAX_VARIABLES:,} arrays. Save the heart sound by itself.")
