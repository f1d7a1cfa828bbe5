"""Working through many recordings, where one that fails must not stop the rest."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from pcgviewer.errors import PcgError
from pcgviewer.model.types import Progress, each_in_turn

T = TypeVar("T")


@dataclass(frozen=True)
class Exported:
    """``count`` recordings were written. Each of ``faults`` says why one was not, or what is wrong in one."""

    count: int
    faults: tuple[str, ...] = ()


def each_result(
    paths: Sequence[Path], work: Callable[[Path, Progress], T | None], progress: Progress, faults: list[str]
) -> Iterator[T]:
    """Skips a recording whose work gives ``None``, and notes in ``faults`` one whose work is refused."""
    for path, report in each_in_turn(paths, progress):
        try:
            result = work(path, report)
        except PcgError as error:
            faults.append(str(error))
            continue
        if result is not None:
            yield result
