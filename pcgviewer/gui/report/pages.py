"""Writing a report: for each visit a page that stands by itself, and then the detail."""

from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import QBuffer

from pcgviewer.errors import PcgError
from pcgviewer.export.results import Exported
from pcgviewer.export.visit_cases import VisitCases
from pcgviewer.gui.report import first_page, sentences
from pcgviewer.gui.report.details import detail_parts, draw_over_pages, draw_to_fill
from pcgviewer.gui.report.sheet import Paper, Sheet
from pcgviewer.gui.report.site_strips import MIN_ROOM_MM, draw_site_strips
from pcgviewer.io.atomic import write_atomically


def write_report(
    visits: Iterable[VisitCases], out: Path, paper: Paper, institution: str = ""
) -> tuple[Exported, list[str]]:
    """Each visit starts a page. Also returns warnings on how the report looks."""
    content = QBuffer()
    content.open(QBuffer.OpenModeFlag.WriteOnly)
    sheet = Sheet(content, paper, "Phonocardiogram report")
    count, faults = 0, list[str]()
    try:
        for read in visits:
            _draw_visit(sheet, read, institution)
            count, faults = count + len(read.cases), faults + read.faults
    finally:
        sheet.close()
    if not count:
        raise PcgError(" ".join(faults[:5]) or "There is no recording to report on.")
    write_atomically(out, bytes(content.data().data()))
    letters = "".join(sorted(sheet.missing_letters))[:20]
    warning = (
        f"No font on this computer has the letters {letters}, so the report shows boxes. Install one, such as Noto."
    )
    return Exported(count, tuple(faults)), [warning] if letters else []


def _draw_visit(sheet: Sheet, read: VisitCases, institution: str) -> None:
    sheet.new_page(sentences.subject(read))
    first_page.draw_heading(sheet, read, institution)
    first_page.draw_conclusion(sheet, read)
    sheet.need(MIN_ROOM_MM + first_page.SIGNATURE_MM)
    parts = detail_parts(sheet, read)
    room_mm, detail_mm = sheet.room_mm - first_page.SIGNATURE_MM, sum(part.min_mm for part in parts)
    # One recording would fill neither of two pages.
    one_page = len(read.cases) <= 1 and detail_mm + MIN_ROOM_MM * len(read.cases) <= room_mm
    draw_site_strips(sheet, read, room_mm - detail_mm * one_page)
    if one_page:
        draw_to_fill(sheet, parts, sheet.room_mm - first_page.SIGNATURE_MM)
    first_page.draw_signature(sheet, read)
    if not one_page:
        draw_over_pages(sheet, parts)
