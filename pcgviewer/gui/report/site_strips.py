"""A short strip of each recording, sized to fill what the conclusion leaves of the first page."""

from collections.abc import Sequence

from pcgviewer import wording
from pcgviewer.gui.report.figures import RULER_MM, SCALE, SPEED_MM_PER_S, STRIP_S, Strips
from pcgviewer.gui.report.sheet import BODY, NOTE, SMALL, STRONG, WIDTH_MM, Sheet, Style

MIN_ROOM_MM = 40.0

_WORDS = Style(7.5)
_WORDS_LINES = 2
_GAP_MM, _COLUMN_GAP_MM = 1.6, 5.0
_MIN_WAVE_MM, _USUAL_WAVE_MM, _MAX_WAVE_MM = 9.0, 20.0, 36.0
_MIN_WIDE_WAVE_MM = 12.0
_MAX_STRIPS = 16


def draw_site_strips(sheet: Sheet, every: list[Strips], room_mm: float) -> None:
    """In one column or two. If not all fit, each site keeps one, and those with a finding come first."""
    if not every:
        return
    room_mm -= 2 + 2 * SMALL.line_mm
    items, columns = _fitting(sheet, every, room_mm)
    sheet.rule(sheet.y + 0.5)
    sheet.y += 2
    rows, width = _in_rows(items, columns), _width(columns)
    wave_mm = _wave_mm(sheet, items, columns, room_mm)
    for row in rows:
        caption_mm = _caption_mm(sheet, row, width)
        for place, item in enumerate(row):
            _draw_caption(sheet, item, place * (width + _COLUMN_GAP_MM), width)
        sheet.y += caption_mm
        height_mm = wave_mm + _lanes_mm(row)
        if columns == 1 and wave_mm > _MAX_WAVE_MM:
            sheet.y += _draw_several(sheet, row[0], height_mm) + _GAP_MM
            continue
        for place, item in enumerate(row):
            shown_s = item.clearest_s(width / SPEED_MM_PER_S)
            corner = place * (width + _COLUMN_GAP_MM), sheet.y
            item.draw(sheet, corner, shown_s, wave_mm, item.reach(shown_s))
        sheet.y += height_mm + _GAP_MM
    more = f"The following pages have {wording.counted(len(every) - len(items), 'more recording')}."
    sheet.y += sheet.paragraph(f"{SCALE} {more * (len(items) < len(every))}", 0, sheet.y - 0.8, WIDTH_MM, SMALL, 2)


def _fitting(sheet: Sheet, items: list[Strips], room_mm: float) -> tuple[list[Strips], int]:
    if len(items) == 1 or (len(items) <= 5 and _wave_mm(sheet, items, 1, room_mm) >= _MIN_WIDE_WAVE_MM):
        return items, 1
    by_weight = sorted(items, key=lambda item: (item.shown.state == "clear", not item.shown.has_murmur))
    firsts = {item.shown.site: item for item in reversed(by_weight)}
    by_weight.sort(key=lambda item: firsts[item.shown.site] is not item)
    for count in range(min(len(items), _MAX_STRIPS), 0, -1):
        wanted = {id(item) for item in by_weight[:count]}
        kept = [item for item in items if id(item) in wanted]
        if _wave_mm(sheet, kept, 2, room_mm) >= _MIN_WAVE_MM:
            break
    places = {site: place for place, site in enumerate(dict.fromkeys(item.shown.site for item in items))}
    return sorted(kept, key=lambda item: places[item.shown.site]), 2


def _width(columns: int) -> float:
    return (WIDTH_MM - _COLUMN_GAP_MM * (columns - 1)) / columns


def _in_rows(items: Sequence[Strips], columns: int) -> list[Sequence[Strips]]:
    return [items[first : first + columns] for first in range(0, len(items), columns)]


def _caption_mm(sheet: Sheet, row: Sequence[Strips], width: float) -> float:
    lines = max(min(sheet.line_count(item.shown.caption, width, _WORDS), _WORDS_LINES) for item in row)
    return BODY.line_mm + lines * _WORDS.line_mm + 0.3


def _lanes_mm(row: Sequence[Strips]) -> float:
    return max(item.lanes_mm(with_ecg=False) for item in row)


def _wave_mm(sheet: Sheet, items: Sequence[Strips], columns: int, room_mm: float) -> float:
    rows = _in_rows(items, columns)
    taken_mm = sum(_caption_mm(sheet, row, _width(columns)) + _lanes_mm(row) + _GAP_MM for row in rows)
    return (room_mm - taken_mm) / len(rows)


def _draw_caption(sheet: Sheet, item: Strips, x: float, width: float) -> None:
    sheet.label(item.shown.title, x, sheet.y, 0.58 * width, STRONG)
    sheet.label(item.shown.rate, x + 0.4 * width, sheet.y + 0.3, 0.6 * width, NOTE, "right")
    sheet.paragraph(item.shown.caption, x, sheet.y + BODY.line_mm, width, _WORDS, _WORDS_LINES)


def _draw_several(sheet: Sheet, strips: Strips, height_mm: float) -> float:
    """Returns the height that they took."""
    others_mm = strips.lanes_mm(with_ecg=True) + RULER_MM
    count = max(1, min(strips.max_rows, int(height_mm / (others_mm + _USUAL_WAVE_MM))))
    wave_mm = min(height_mm / count - others_mm, 2 * _MAX_WAVE_MM)
    strips.draw_rows(sheet, sheet.y, strips.clearest_s(count * STRIP_S), wave_mm)
    return count * (others_mm + wave_mm)
