"""Which letters share a file, and what it is called."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, groupby
from pathlib import Path

from pcgviewer.export.issued import IssuedLetter
from pcgviewer.visits.letter import Letter

_MAX_PART_BYTES = 60


def by_visit(letters: Iterable[IssuedLetter]) -> Iterator[list[IssuedLetter]]:
    """Yield each visit's present letter together with those that it replaces."""
    return (list(own) for _, own in groupby(letters, key=lambda issued: issued.visit.key))


def file_stem(letters: Sequence[Letter]) -> str:
    """Return a name, safe on every system, for one patient's letters: the ID, the name and the date."""
    last, days = letters[-1], {each.date for each in letters}
    parts = map(_safe, (last.patient_id, last.name, last.date if len(days) == 1 else ""))
    # The last word also keeps a name such as "Con" from being a device on Windows.
    return "_".join(filter(None, (*parts, "report")))


def free_path(folder: Path, stem: str, suffix: str = "", taken: Callable[[Path], bool] = Path.exists) -> Path:
    """Return the path with this name, or else with ``~2`` and so on."""
    paths = (folder / f"{stem}{f'~{number}' * (number > 1)}{suffix}" for number in count(1))
    return next(path for path in paths if not taken(path))


def _safe(text: str) -> str:
    kept = (c if unicodedata.category(c)[0] in "LMN" or c == "-" else " " for c in unicodedata.normalize("NFC", text))
    return "_".join("".join(kept).split()).encode()[:_MAX_PART_BYTES].decode(errors="ignore").strip("-_")
