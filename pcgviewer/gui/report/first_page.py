"""The page that can be sent by itself: who and when, the conclusion, the chest, and the signature."""

from dataclasses import replace

from PySide6.QtGui import QColor

from pcgviewer import wording
from pcgviewer.export.issued import IssuedLetter
from pcgviewer.export.letter_fields import Emphasis, Field, caveats, conclusion_fields, patient_fields, signature_lines
from pcgviewer.gui.drawing.theme import LIGHT
from pcgviewer.gui.report.sheet import (
    BODY,
    GAP_MM,
    HEADING,
    MUTED,
    NAME_MM,
    NOTE,
    SMALL,
    STRONG,
    TITLE,
    WARNING,
    WIDTH_MM,
    Sheet,
    Style,
    field,
)
from pcgviewer.gui.report.site_map import MAP_WIDTH_MM, draw_site_map
from pcgviewer.visits.letter import Letter

SIGNATURE_MM = 17.0

_PATIENT_LINES, _HISTORY_LINES = 3, 8
_TITLE_MM = 86.0
_CONTINUED = "The whole text is in the notes at the end."
_DRAFT_TINT = "#fdecc8"
_SIGNATURE_LINE_MM = 70.0
_STYLES: dict[Emphasis, Style] = {
    "heading": HEADING,
    "strong": STRONG,
    "plain": BODY,
    "muted": MUTED,
    "note": NOTE,
    "warning": WARNING,
}


def draw_heading(sheet: Sheet, issued: IssuedLetter, institution: str) -> None:
    sheet.label(wording.REPORT_TITLE, 0, sheet.y, _TITLE_MM, TITLE)
    first, _, address = institution.strip().partition("\n")
    right, width = replace(STRONG, align="right"), WIDTH_MM - _TITLE_MM
    height = 1 + sheet.paragraph(first, _TITLE_MM, sheet.y + 1, width, right, 2)
    height += sheet.paragraph(address.strip(), _TITLE_MM, sheet.y + height, width, replace(NOTE, align="right"), 3)
    sheet.y += max(TITLE.line_mm, height) + 1
    sheet.rule(sheet.y, colour=LIGHT.text)
    sheet.y += 2
    if notice := issued.notice:
        height = sheet.line_count(notice, WIDTH_MM - 4, STRONG) * STRONG.line_mm + 2.4
        sheet.painter.fillRect(sheet.box(0, sheet.y, WIDTH_MM, height), QColor(_DRAFT_TINT))
        sheet.paragraph(notice, 2, sheet.y + 1.4, WIDTH_MM - 4, STRONG, 3)
        sheet.y += height + 2
    for _, text, emphasis in caveats(issued):
        sheet.row([(text, WIDTH_MM, _STYLES[emphasis])], 1.3)
    _draw_patient(sheet, issued.letter)


def cut_short(sheet: Sheet, letter: Letter) -> list[Field]:
    """Return the patient's fields of which the first page has only the start."""
    width = WIDTH_MM - NAME_MM
    return [e for e in patient_fields(letter) if sheet.line_count(e.text, width, _STYLES[e.emphasis]) > _max_lines(e)]


def draw_conclusion(sheet: Sheet, issued: IssuedLetter) -> None:
    letter, page = issued.letter, sheet.pages
    sheet.y += 1
    sheet.rule(sheet.y)
    sheet.y += 2
    map_mm = draw_site_map(sheet, letter, WIDTH_MM - MAP_WIDTH_MM, sheet.y)
    map_end = sheet.y + map_mm
    for name, text, emphasis in conclusion_fields(letter, signed=bool(issued.report)):
        beside_map = sheet.pages == page and sheet.y < map_end
        if emphasis == "heading":
            sheet.label(name, 0, sheet.y + 0.6, NAME_MM, MUTED)
        width = WIDTH_MM - (MAP_WIDTH_MM + 1) * beside_map
        sheet.row(field(name * (emphasis != "heading"), text, width, _STYLES[emphasis]), 1.3)
    if sheet.pages == page:
        sheet.y = max(sheet.y, map_end + 1)


def draw_signature(sheet: Sheet, issued: IssuedLetter) -> None:
    """Draw it at the foot of the page."""
    sheet.need(SIGNATURE_MM)
    sheet.y += sheet.room_mm - SIGNATURE_MM
    top, left = sheet.y + SIGNATURE_MM - 11, WIDTH_MM - _SIGNATURE_LINE_MM
    (signer, when), style = signature_lines(issued), STRONG if issued.report else WARNING
    lines = min(2, sheet.line_count(signer, left - 5, style))
    sheet.paragraph(signer, 0, top + 7 - lines * style.line_mm, left - 5, style, lines)
    sheet.label(when, 0, top + 7.5, left - 5, NOTE)
    sheet.rule(top + 7, left, _SIGNATURE_LINE_MM, LIGHT.text)
    sheet.label("Signature", left, top + 7.8, _SIGNATURE_LINE_MM, SMALL)
    sheet.y += SIGNATURE_MM


def _draw_patient(sheet: Sheet, letter: Letter) -> None:
    cut, width = cut_short(sheet, letter), WIDTH_MM - NAME_MM
    for each in patient_fields(letter):
        sheet.label(each.name, 0, sheet.y + 0.6 * (each.emphasis == "heading"), NAME_MM, MUTED)
        sheet.y += sheet.paragraph(each.text, NAME_MM, sheet.y, width, _STYLES[each.emphasis], _max_lines(each))
        sheet.y += sheet.paragraph(_CONTINUED * (each in cut), NAME_MM, sheet.y, width, NOTE, 1) + GAP_MM


def _max_lines(shown: Field) -> int:
    return _HISTORY_LINES if shown.name == "History" else _PATIENT_LINES
