"""A folder with a PDF for each visit."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.export.issued import IssuedLetter
from pcgviewer.export.letter_files import by_visit, file_stem, free_path
from pcgviewer.export.results import Exported
from pcgviewer.gui.report.media import Paper
from pcgviewer.gui.report.pages import write_report
from pcgviewer.io.atomic import make_folder


class PdfFolder:
    """A visit that fails does not stop the rest."""

    def __init__(self, folder: Path, paper: Paper, institution: str = "") -> None:
        make_folder(folder)
        self._folder, self._paper, self._institution = folder, paper, institution
        self._names: set[str] = set()
        self._count, self._faults, self._warnings = 0, list[str](), list[str]()

    def add(self, letters: Sequence[IssuedLetter]) -> None:
        """Write one visit's letter, with those that it replaces."""
        out = free_path(self._folder, file_stem([letters[0].letter]), ".pdf", self._is_taken)
        self._names.add(out.name.casefold())
        try:
            exported, warnings = write_report(letters, out, self._paper, self._institution)
        except PcgError as error:
            exported, warnings = Exported(0, (str(error),)), []
        self._count += exported.count
        self._faults += exported.faults
        self._warnings += warnings

    def finish(self, more: Iterable[IssuedLetter] = ()) -> tuple[Exported, list[str]]:
        """Also returns warnings on how the reports look."""
        for letters in by_visit(more):
            self.add(letters)
        return Exported(self._count, tuple(self._faults)), list(dict.fromkeys(self._warnings))

    def _is_taken(self, path: Path) -> bool:
        return path.name.casefold() in self._names
