"""The ways in which letters that have been read leave the program. Slow ones run in the background."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QDialog, QWidget

from pcgviewer import wording
from pcgviewer.errors import Cancelled
from pcgviewer.export.issued import IssuedLetter
from pcgviewer.export.letter_files import by_visit, file_stem, free_path
from pcgviewer.export.letter_text import joined_letters, letter_text
from pcgviewer.export.results import Exported
from pcgviewer.gui.core.exports import EXPORT_MESSAGE, tell
from pcgviewer.gui.core.workspace import Workspace
from pcgviewer.gui.features.report.destination import Destination
from pcgviewer.gui.features.report.page_setup import PageSetup
from pcgviewer.gui.report.media import Pdf, page_size
from pcgviewer.gui.report.pages import Report, print_report, write_report
from pcgviewer.io.atomic import refuse_held

Letters = Sequence[IssuedLetter]
Outcome = tuple[str, Sequence[str]]
"""What was done, and the warnings on it."""

_AMONG_RECORDINGS = "It lies among the recordings, so its sounds will be listed as new ones. Move it elsewhere."


class Outputs:
    """``say`` is told how each went, and in which tone."""

    def __init__(self, workspace: Workspace, dialog: QWidget, say: Callable[[str, wording.Tone], object]) -> None:
        self._workspace, self._dialog, self._say = workspace, dialog, say
        self._destination = Destination(workspace, dialog)

    @property
    def _setup(self) -> PageSetup:
        return PageSetup.of(self._workspace.settings)

    def save_page(self, letters: Letters, *, de_identify: bool) -> None:
        institution = self._setup.institution

        def write(out: Path) -> Outcome:
            from pcgviewer.export.page import write_page

            return _saved(out, write_page(letters, out, institution, de_identify=de_identify))

        stem = "heart_sounds" if de_identify else _stem(letters)
        self._destination.ask_for_file(
            "Save the page with sound", stem, "Web page", ".html", partial(self._save, write)
        )

    def save_pdf(self, letters: Letters) -> None:
        setup = self._setup

        def write(out: Path) -> Outcome:
            return _saved(out, *write_report(letters, out, setup.paper, setup.institution))

        self._destination.ask_for_file("Save the PDF", _stem(letters), "PDF", ".pdf", partial(self._save, write))

    def save_dicom(self, letters: Letters) -> None:
        setup, is_among_recordings = self._setup, self._destination.is_among_recordings

        def write(place: Path) -> Outcome:
            from pcgviewer.export.dicom_folder import write_study

            names, warnings = [], [_AMONG_RECORDINGS] * is_among_recordings(place)
            for own in by_visit(letters):
                pdf, out = Pdf(setup.paper), free_path(place, f"{_stem(own[:1])}_dicom")
                warnings += Report(pdf, setup.institution).finish(own)[1]
                warnings += write_study(own[0], pdf.content, out).faults
                names.append(out.name)
            return f"Saved {wording.listed(names)} in {place}.", list(dict.fromkeys(warnings))

        self._destination.ask_for_folder("Choose where the DICOM folder goes", partial(self._save, write))

    def copy_text(self, letters: Letters) -> None:
        QGuiApplication.clipboard().setText(joined_letters(letter_text(e, self._setup.institution) for e in letters))
        self._say("The text is copied. Paste it into the record.", "")

    def print_pages(self, letters: Letters) -> None:
        setup, printer = self._setup, QPrinter(QPrinter.PrinterMode.HighResolution)
        printer.setPageSize(page_size(setup.paper))
        printer.setDocName(wording.REPORT_TITLE)

        def work() -> Outcome:
            exported, warnings = print_report(letters, printer, setup.institution)
            where = printer.outputFileName() or printer.printerName()
            return f"Printed to {where}.", (*exported.faults, *warnings)

        def answered(accepted: int) -> None:
            if accepted:
                self._start("Printing", "Could not print.", work)

        dialog = QPrintDialog(printer, self._dialog)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.finished.connect(answered)
        QDialog.open(dialog)  # its own ``open`` wants a slot by name

    def _save(self, write: Callable[[Path], Outcome], out: Path) -> None:
        def work() -> Outcome:
            refuse_held(out)
            return write(out)

        self._start("Saving", f"Could not save to {out}.", work)

    def _start(self, doing: str, failure: str, work: Callable[[], Outcome]) -> None:
        """The window says how it went too, since the dialog may have been closed by then."""
        workspace = self._workspace

        def done(outcome: Outcome) -> None:
            text, warnings = outcome
            self._say(" ".join([text, *warnings[:2]]), "warning" if warnings else "")
            tell(workspace, text, warnings, EXPORT_MESSAGE, lasting=bool(warnings))

        def failed(fault: Exception) -> None:
            if not isinstance(fault, Cancelled):
                self._say(f"{failure} {fault}", "danger")
                workspace.banner.post(f"{failure} {fault}", "error", per_document=False)

        self._say(f"{doing}…", "")
        # A key of its own, so that the next output does not cancel this one.
        key = f"send {id(work)}"
        workspace.tasks.start(
            key, lambda _: work(), done, failed=failed, label=doing, per_document=False, blocks_quit=True
        )


def _stem(letters: Letters) -> str:
    return file_stem([each.letter for each in letters if not each.superseded])


def _saved(out: Path, exported: Exported, warnings: Sequence[str] = ()) -> Outcome:
    return f"Saved {out.name} in {out.parent}.", (*exported.faults, *warnings)
