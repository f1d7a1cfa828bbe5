"""The page that can be sent by itself: who and when, the conclusion, the chest, and the signature."""

from dataclasses import replace
from datetime import datetime

from PySide6.QtGui import QColor

from pcgviewer import wording
from pcgviewer.export.issued import IssuedLetter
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
HISTORY_LINES = 3

_TITLE_MM = 86.0
MAX_FAULTS = 3
_DRAFT_TINT = "#fdecc8"
_SIGNATURE_LINE_MM = 70.0


def draw_heading(sheet: Sheet, issued: IssuedLetter, institution: str) -> None:
    sheet.label("Phonocardiogram report", 0, sheet.y, _TITLE_MM, TITLE)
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
    if issued.report and (amended := wording.amendment_line(issued.report, issued.own)):
        sheet.row([(amended, WIDTH_MM, STRONG)], 1.3)
    if issued.letter.synthetic:
        sheet.row([("Synthetic sound, not from a person.", WIDTH_MM, WARNING)])
    _draw_patient(sheet, issued.letter)


def history_is_cut(sheet: Sheet, letter: Letter) -> bool:
    return sheet.line_count(letter.history, WIDTH_MM - NAME_MM, BODY) > HISTORY_LINES


def draw_conclusion(sheet: Sheet, issued: IssuedLetter) -> None:
    letter, page = issued.letter, sheet.pages
    sheet.y += 1
    sheet.rule(sheet.y)
    sheet.y += 2
    map_mm = draw_site_map(sheet, letter, WIDTH_MM - MAP_WIDTH_MM, sheet.y)
    map_end = sheet.y + map_mm

    def add(name: str, text: str, style: Style = BODY) -> None:
        beside_map = sheet.pages == page and sheet.y < map_end
        if text:
            sheet.row(field(name, text, WIDTH_MM - (MAP_WIDTH_MM + 1) * beside_map, style), 1.3)

    sheet.label("Conclusion", 0, sheet.y + 0.6, NAME_MM, MUTED)
    category = letter.category and wording.CATEGORIES[letter.category] + " (draft)" * (not issued.report)
    add("", category or "Not concluded", HEADING)
    add("Diagnosis", letter.diagnosis, STRONG)
    add("Findings", letter.findings)
    add("Remarks", letter.remarks)
    add("Comments", "\n".join(f"{title}: {wording.typed(text)}" for title, text in letter.comments))
    add("Comparison", letter.comparison)
    add("Recommendation", letter.recommendation_words, STRONG)
    if letter.category in ("normal", "innocent murmur"):
        add("", wording.NOT_EXCLUDED, NOTE)
    for name, text in letter.summary:
        add(name, text, BODY if name == "Sound quality" else MUTED)
    faults = letter.faults
    more = [f"And {len(faults) - MAX_FAULTS} more."] * (len(faults) > MAX_FAULTS)
    add("Left out", " ".join(faults[:MAX_FAULTS] + more), WARNING)
    if sheet.pages == page:
        sheet.y = max(sheet.y, map_end + 1)


def draw_signature(sheet: Sheet, issued: IssuedLetter) -> None:
    """Draw it at the foot of the page. Only a draft has the time of printing, so a signed letter never differs."""
    sheet.need(SIGNATURE_MM)
    sheet.y += sheet.room_mm - SIGNATURE_MM
    report, top, left = issued.report, sheet.y + SIGNATURE_MM - 11, WIDTH_MM - _SIGNATURE_LINE_MM
    signer, style = (
        (f"Signed by {wording.typed(report.reviewer)}", STRONG) if report else ("Draft: not signed", WARNING)
    )
    lines = min(2, sheet.line_count(signer, left - 5, style))
    sheet.paragraph(signer, 0, top + 7 - lines * style.line_mm, left - 5, style, lines)
    when = (
        f"Letter {report.uid}, signed in the program {wording.moment(report.signed_at)}"
        if report
        else f"Printed {datetime.now():%Y-%m-%d %H:%M}"
    )
    sheet.label(f"{when}.", 0, top + 7.5, left - 5, NOTE)
    sheet.rule(top + 7, left, _SIGNATURE_LINE_MM, LIGHT.text)
    sheet.label("Signature", left, top + 7.8, _SIGNATURE_LINE_MM, SMALL)
    sheet.y += SIGNATURE_MM


def _draw_patient(sheet: Sheet, letter: Letter) -> None:
    width = WIDTH_MM - NAME_MM
    name = letter.name or (f"ID {wording.typed(letter.patient_id)}" if letter.patient_id else "Not named")
    sheet.label("Patient", 0, sheet.y + 0.6, NAME_MM, MUTED)
    sheet.y += sheet.paragraph(name, NAME_MM, sheet.y, width, HEADING, 3)
    sheet.y += sheet.paragraph(letter.facts, NAME_MM, sheet.y, width, BODY, 2) + GAP_MM
    sheet.row(field("Date of the visit", letter.date or "Not recorded"))
    if letter.referrer:
        sheet.row(field("Referred by", letter.referrer))
    if letter.history:
        sheet.label("History", 0, sheet.y, NAME_MM, MUTED)
        sheet.y += sheet.paragraph(letter.history, NAME_MM, sheet.y, width, BODY, HISTORY_LINES) + GAP_MM
