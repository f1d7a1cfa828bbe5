"""What is known of a study's recordings apart from their reviews: their visits, and who may be the same person."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.named_table import Row, read_table
from pcgviewer.store.labels_table import LABELS_NAME
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.clinic import visits_holding
from pcgviewer.visits.names import patient_key

_NO_ROW = Row("", {})


class Sources:
    """``paths`` has the recordings that count, and ``set_aside`` the others."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self.clinic = VisitRepository(paths).clinic
        self.visits = {take.path: visit for visit in visits_holding(self.clinic, paths) for take in visit.counted}
        self.paths = [path for path in paths if path in self.visits]
        self.set_aside = [path for path in paths if path not in self.visits]
        self._table = cache(_read_table)
        self._groups = {self._person(p): f"group/{group}" for p in self.paths if (group := self.row(p).code("group"))}

    def row(self, path: Path) -> Row:
        """Return the recording's row in the ``labels.csv`` beside it, or an empty one."""
        table = self._table(path.parent)
        return table.get(path.name.casefold()) or table.get(path.stem.casefold(), _NO_ROW)

    def group_of(self, path: Path) -> str:
        """Return a key that is shared by visits with one ID, and by patients with one ``group`` in that table."""
        person = self._person(path)
        return self._groups.get(person, person)

    def _person(self, path: Path) -> str:
        patient = self.visits[path].patient
        return f"patient/{patient_key(patient.id) or patient.uid}"


def _read_table(folder: Path) -> dict[str, Row]:
    try:
        rows = read_table(folder / LABELS_NAME, "record")
    except (PcgError, OSError):  # as for the visits, there may be none, or another program's of that name
        return {}
    return {row.code("record").removeprefix("./").casefold(): row for row in rows}
