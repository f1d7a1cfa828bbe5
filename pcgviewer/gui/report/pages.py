"""Writing a report: for each visit a page that stands by itself, and then the detail."""

from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from pcgviewer import wording
from pcgviewer.errors import PcgError
from pcgviewer.export.issued import IssuedLetter
from pcgviewer.export.results import Exported
from pcgviewer.gui.report import first_page
from pcgviewer.gui.report.details import detail_parts, draw_over_pages, draw_to_fill
from pcgviewer.gui.report.figures import Strips
from pcgviewer.gui.report.media import Medium, PagedDevice, Paper, Pdf
from pcgviewer.gui.report.sheet import Sheet
from pcgviewer.gui.report.site_strips import MIN_ROOM_MM, draw_site_strips
from pcgviewer.io.atomic import write_atomically

if TYPE_CHECKING:
    from PySide6.QtPrintSupport import QPrinter

_MIN_PAPER_MM = 205.0, 275.0


class Report:
    """It takes letters one at a time, so that one reading can serve other outputs too. Each starts a page."""

    def __init__(self, medium: Medium, institution: str = "") -> None:
        self._medium, self._sheet, self._institution = medium, Sheet(medium), institution
        self._count, self._faults, self._has_content = 0, list[str](), False

    def add(self, issued: IssuedLetter) -> None:
        _draw_letter(self._sheet, issued, self._institution)
        self._count += issued.count
        self._faults += issued.faults
        self._has_content |= bool(issued.count or issued.report)

    def finish(self, more: Iterable[IssuedLetter] = ()) -> tuple[Exported, list[str]]:
        """Close the medium. Also returns warnings on how the report looks."""
        with closing(self._medium):
            for issued in more:
                self.add(issued)
        if not self._has_content:
            raise PcgError(" ".join(self._faults[:5]) or "There is no recording to report on.")
        lacking = "".join(sorted(self._sheet.missing_letters))[:20]
        warning = (
            f"No font on this computer has the letters {lacking}, so the report shows boxes. Install one, such as Noto."
        )
        return Exported(self._count, tuple(self._faults)), [warning] if lacking else []


def write_report(
    letters: Iterable[IssuedLetter], out: Path, paper: Paper, institution: str = ""
) -> tuple[Exported, list[str]]:
    """Write a PDF. Also returns warnings on how it looks."""
    pdf = Pdf(paper)
    result = Report(pdf, institution).finish(letters)
    write_atomically(out, pdf.content)
    return result


def print_report(
    letters: Iterable[IssuedLetter], printer: "QPrinter", institution: str = ""
) -> tuple[Exported, list[str]]:
    """The pages are never shrunk to fit, since the strips are to scale."""
    printer.setFullPage(True)
    medium = PagedDevice(printer)
    if medium.size_mm.width() < _MIN_PAPER_MM[0] or medium.size_mm.height() < _MIN_PAPER_MM[1]:
        raise PcgError("The letter needs upright paper of at least A4 or Letter size.")
    result = Report(medium, institution).finish(letters)
    if not medium.started:
        raise PcgError("The letter has none of the pages that were asked for.")
    if printer.printerState() == printer.PrinterState.Error:
        raise PcgError("The printer reported an error.")
    return result


def _draw_letter(sheet: Sheet, issued: IssuedLetter, institution: str) -> None:
    letter = issued.letter
    strips = {
        place: Strips(each, sound) for place, each in enumerate(letter.recordings) if (sound := issued.sound(each))
    }
    # The name comes last in the foot of each page, since it may be cut short.
    subject = ("DRAFT" * (not issued.report), letter.date, *map(wording.typed, (letter.patient_id, letter.name)))
    sheet.new_page(" · ".join(filter(None, subject)))
    first_page.draw_heading(sheet, issued, institution)
    first_page.draw_conclusion(sheet, issued)
    sheet.need(first_page.SIGNATURE_MM)
    parts = detail_parts(sheet, letter, strips, whole=issued.with_detail)
    room_mm, detail_mm = sheet.room_mm - first_page.SIGNATURE_MM, sum(part.min_mm for part in parts)
    # One recording would fill neither of two pages.
    one_page = issued.count <= 1 and detail_mm + MIN_ROOM_MM * len(strips) <= room_mm
    # The strips give way to the words, so that the signature stays under the conclusion.
    if room_mm >= MIN_ROOM_MM:
        draw_site_strips(sheet, list(strips.values()), room_mm - detail_mm * one_page)
    if one_page and parts:
        draw_to_fill(sheet, parts, sheet.room_mm - first_page.SIGNATURE_MM)
    first_page.draw_signature(sheet, issued)
    if parts and not one_page:
        draw_over_pages(sheet, parts)
