"""Writing a report: for each visit a page that stands by itself, and then the detail."""

from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import QBuffer

from pcgviewer import wording
from pcgviewer.errors import PcgError
from pcgviewer.export.issued import IssuedLetter
from pcgviewer.export.results import Exported
from pcgviewer.gui.report import first_page
from pcgviewer.gui.report.details import detail_parts, draw_over_pages, draw_to_fill
from pcgviewer.gui.report.figures import Strips
from pcgviewer.gui.report.sheet import Paper, Sheet
from pcgviewer.gui.report.site_strips import MIN_ROOM_MM, draw_site_strips
from pcgviewer.io.atomic import write_atomically


def write_report(
    letters: Iterable[IssuedLetter], out: Path, paper: Paper, institution: str = ""
) -> tuple[Exported, list[str]]:
    """Each visit starts a page. Also returns warnings on how the report looks."""
    content = QBuffer()
    content.open(QBuffer.OpenModeFlag.WriteOnly)
    sheet = Sheet(content, paper, "Phonocardiogram report")
    count, faults, signed = 0, list[str](), False
    try:
        for issued in letters:
            _draw_letter(sheet, issued, institution)
            count, faults, signed = count + issued.count, faults + issued.faults, signed or bool(issued.report)
    finally:
        sheet.close()
    if not count and not signed:
        raise PcgError(" ".join(faults[:5]) or "There is no recording to report on.")
    write_atomically(out, bytes(content.data().data()))
    lacking = "".join(sorted(sheet.missing_letters))[:20]
    warning = (
        f"No font on this computer has the letters {lacking}, so the report shows boxes. Install one, such as Noto."
    )
    return Exported(count, tuple(faults)), [warning] if lacking else []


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
    sheet.need(MIN_ROOM_MM + first_page.SIGNATURE_MM)
    parts = detail_parts(sheet, letter, strips)
    room_mm, detail_mm = sheet.room_mm - first_page.SIGNATURE_MM, sum(part.min_mm for part in parts)
    # One recording would fill neither of two pages.
    one_page = issued.count <= 1 and detail_mm + MIN_ROOM_MM * len(strips) <= room_mm
    draw_site_strips(sheet, list(strips.values()), room_mm - detail_mm * one_page)
    if one_page:
        draw_to_fill(sheet, parts, sheet.room_mm - first_page.SIGNATURE_MM)
    first_page.draw_signature(sheet, issued)
    if not one_page:
        draw_over_pages(sheet, parts)
