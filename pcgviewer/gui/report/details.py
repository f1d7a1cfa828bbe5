"""What follows the first page: each recording's assessment and average beat, the measurements and the methods."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Protocol

from pcgviewer import wording
from pcgviewer.export.letter_fields import MAX_FAULTS
from pcgviewer.gui.drawing.theme import LIGHT
from pcgviewer.gui.report import first_page
from pcgviewer.gui.report.figures import BY_BAND_FROM_MM, RULER_MM, STRIP_S, Strips, draw_average_beat
from pcgviewer.gui.report.sheet import GAP_MM, HEADING, NOTE, SMALL, STRONG, WARNING, WIDTH_MM, Cell, Sheet, Style
from pcgviewer.measure.band_beat import included_beat
from pcgviewer.visits.letter import Letter, LetterRecording

_TEXT = Style(7.5)
_NAME_MM, _TEXT_MM, _BEAT_MM = 20.0, 108.0, 72.0
_TITLE_MM, _OVERVIEW_MM, _BELOW_MM = 6.5, 7.0, 2.0
_MIN_BEAT_MM, _MAX_BEAT_MM = 29.0, 55.0
_MIN_WAVE_MM, _MAX_WAVE_MM = BY_BAND_FROM_MM, 34.0
_MAX_OVERVIEW_MM = 22.0
_LONG_TEXT_LINES = 4
_ROW_MM = 4.2
_FIRST_COLUMN_MM = 44.0


class Part(Protocol):
    """``grows`` says that it can use more than its least height."""

    min_mm: float
    grows: bool

    def draw(self, sheet: Sheet, extra_mm: float) -> None: ...


def detail_parts(sheet: Sheet, letter: Letter, strips: Mapping[int, Strips], *, whole: bool = True) -> list[Part]:
    """``strips`` go by the place of their recording in the letter. One whose sound has gone has none.

    Unless ``whole``, there is only what the first page had no room for.
    """
    shown = {place: each for place, each in enumerate(letter.recordings) if whole and not each.error}
    notes = (
        *((each.name, each.text) for each in first_page.cut_short(sheet, letter)),
        *(("Left out", fault) for fault in letter.faults[MAX_FAULTS:]),
        *(letter.notes if whole else ()),
    )
    return [
        *([_Measurements(list(shown.values()))] if any(each.has_beats for each in shown.values()) else []),
        *(
            _Recording(sheet, strips[place]) if place in strips else _without_sound(sheet, each)
            for place, each in shown.items()
        ),
        *([_Notes(sheet, [_field(name, text, WIDTH_MM) for name, text in notes if text])] if notes else []),
    ]


def draw_over_pages(sheet: Sheet, parts: Sequence[Part]) -> None:
    """On as few pages as they need, shared out evenly and grown, so that none is left half empty."""
    for page in share_out([part.min_mm for part in parts], sheet.page_mm):
        sheet.new_page()
        draw_to_fill(sheet, [parts[index] for index in page], sheet.room_mm)


def draw_to_fill(sheet: Sheet, parts: Sequence[Part], room_mm: float) -> None:
    spare_mm = max(0.0, room_mm - sum(part.min_mm for part in parts) - 0.1)
    growing = max(1, sum(part.grows for part in parts))
    for part in parts:
        part.draw(sheet, spare_mm / growing)


def share_out(heights_mm: Sequence[float], page_mm: float) -> list[list[int]]:
    """The indices on each page, in order, with the fullest page as empty as the least number of pages allows."""

    def filled(limit_mm: float) -> list[list[int]]:
        pages: list[list[int]] = []
        used_mm = 0.0
        for index, height_mm in enumerate(heights_mm):
            # One that is higher than a page runs on over it anyway, and the next goes on where it ends.
            if not pages or (used_mm + height_mm > limit_mm and height_mm <= page_mm):
                pages.append([])
                used_mm = 0.0
            pages[-1].append(index)
            used_mm = (used_mm + height_mm) % page_mm if height_mm > page_mm else used_mm + height_mm
        return pages

    fewest = filled(page_mm)
    tighter = (filled(limit_mm) for limit_mm in range(int(page_mm / 2), int(page_mm), 3))
    return next((pages for pages in tighter if len(pages) == len(fewest)), fewest)


def _field(name: str, text: str, width: float, style: Style = _TEXT) -> list[Cell]:
    return [(name, _NAME_MM, NOTE), (text, width - _NAME_MM, style)]


def _style(name: str, shown: LetterRecording) -> Style:
    return replace(_TEXT, bold=name == "Reviewer" and shown.reviewed) if name else SMALL


def _without_sound(sheet: Sheet, shown: LetterRecording) -> Part:
    heading = [
        (shown.title, 70.0, replace(STRONG, points=9.5)),
        (shown.source, WIDTH_MM - 70, replace(NOTE, align="right")),
    ]
    words = [("", f"{shown.rate}. {shown.caption}".strip(". ")), *shown.details]
    rows = [_field(name, text, WIDTH_MM, _style(name, shown)) for name, text in words]
    return _Notes(sheet, [heading, *rows, _field("", wording.SOUND_IS_GONE, WIDTH_MM, WARNING)])


class _Notes:
    grows = False

    def __init__(self, sheet: Sheet, rows: list[list[Cell]]) -> None:
        self._rows = rows
        self.min_mm = 1.5 + sum(map(sheet.row_mm, rows))

    def draw(self, sheet: Sheet, extra_mm: float) -> None:
        sheet.rule(sheet.y)
        sheet.y += 1.5
        for row in self._rows:
            sheet.row(row)


class _Measurements:
    """A row for each recording, so that the sites can be compared."""

    grows = False

    def __init__(self, recordings: Sequence[LetterRecording]) -> None:
        self._titles = list(dict.fromkeys(title for each in recordings for title, _ in each.measurements))
        self._rows = [(e.title, [dict(e.measurements).get(title, "–") for title in self._titles]) for e in recordings]
        self.min_mm = 2 * NOTE.line_mm + 0.5 + _ROW_MM * len(self._rows) + SMALL.line_mm + GAP_MM + _BELOW_MM

    def draw(self, sheet: Sheet, extra_mm: float) -> None:
        width = (WIDTH_MM - _FIRST_COLUMN_MM) / len(self._titles)
        sheet.label("Measurements", 0, sheet.y + 1.5, _FIRST_COLUMN_MM, HEADING)
        for place, title in enumerate(self._titles):
            style = replace(NOTE if width > 15 else SMALL, align="right")
            sheet.paragraph(title, _FIRST_COLUMN_MM + place * width, sheet.y, width, style, 2)
        sheet.y += 2 * NOTE.line_mm + 0.5
        for name, cells in self._rows:
            sheet.need(_ROW_MM)
            sheet.rule(sheet.y)
            sheet.label(name, 0, sheet.y + 0.6, _FIRST_COLUMN_MM, _TEXT)
            for place, text in enumerate(cells):
                sheet.label(text, _FIRST_COLUMN_MM + place * width, sheet.y + 0.6, width, _TEXT, "right")
            sheet.y += _ROW_MM
        sheet.row([(wording.MEASUREMENTS_NOTE, WIDTH_MM, SMALL)])
        sheet.y += _BELOW_MM


class _Recording:
    """Its words beside its average beat, over the whole sound. Room to spare goes to strips."""

    grows = True

    def __init__(self, sheet: Sheet, strips: Strips) -> None:
        self._strips, shown = strips, strips.shown
        self._beat = included_beat(strips.recording, strips.cycles) if shown.has_beats else None
        self._beside: list[list[Cell]] = []
        self._below: list[list[Cell]] = []
        width = _TEXT_MM if self._beat else WIDTH_MM
        for name, text in shown.details:
            style = _style(name, shown)
            long = name in ("Diagnosis", "Comment", "Marks")
            if long and sheet.line_count(text, width - _NAME_MM - 2, style) > _LONG_TEXT_LINES:
                self._below.append(_field(name, text, WIDTH_MM, style))
            elif text:
                self._beside.append(_field(name, text, width, style))
        self._words_mm = max(sum(map(sheet.row_mm, self._beside)), _MIN_BEAT_MM * bool(self._beat))
        self._strip_mm = self._strips.lanes_mm(with_ecg=True) + RULER_MM + _MIN_WAVE_MM
        # The first page has no room for an ECG, so one strip with it is always here.
        self._min_strips = int(strips.recording.ecg is not None)
        self._upper_mm = _TITLE_MM + self._words_mm + _OVERVIEW_MM + self._min_strips * self._strip_mm
        self.min_mm = self._upper_mm + sum(map(sheet.row_mm, self._below)) + _BELOW_MM

    def draw(self, sheet: Sheet, extra_mm: float) -> None:
        added = min(int(extra_mm / (self._strip_mm + 4) + 0.1), self._strips.max_rows - self._min_strips)
        count, extra_mm = self._min_strips + added, extra_mm - added * self._strip_mm
        wave_mm = _MIN_WAVE_MM + (min(0.7 * extra_mm / count, _MAX_WAVE_MM - _MIN_WAVE_MM) if count else 0)
        extra_mm -= count * (wave_mm - _MIN_WAVE_MM)
        words_mm = self._words_mm + max(0.0, min(0.6 * extra_mm, _MAX_BEAT_MM - self._words_mm)) * bool(self._beat)
        overview_mm = min(_OVERVIEW_MM + extra_mm - (words_mm - self._words_mm), _MAX_OVERVIEW_MM)

        sheet.need(self._upper_mm)
        sheet.rule(sheet.y, colour=LIGHT.muted)
        sheet.label(self._strips.shown.title, 0, sheet.y + 1.5, 70, replace(STRONG, points=9.5))
        sheet.label(self._strips.shown.source, 70, sheet.y + 2, WIDTH_MM - 70, NOTE, "right")
        sheet.y += _TITLE_MM
        top, page = sheet.y, sheet.pages
        if self._beat:
            courses, size_mm = self._strips.shown.courses, (_BEAT_MM, min(words_mm, _MAX_BEAT_MM) - 3.2)
            title = f"Average beat of {wording.counted(len(self._beat.each), 'cycle')}"
            sheet.label(title + ". Murmur in red" * bool(courses), _TEXT_MM + 10, top, 62, SMALL)
            draw_average_beat(sheet, self._beat, courses, (_TEXT_MM, top + 3.2), size_mm)
        for row in self._beside:
            sheet.row(row)
        sheet.y = max(sheet.y, top + words_mm) if sheet.pages == page else sheet.y
        shown_s = self._strips.clearest_s(count * STRIP_S) if count else None
        self._strips.draw_overview(sheet, sheet.y, overview_mm, shown_s)
        sheet.y += overview_mm
        if shown_s:
            self._strips.draw_rows(sheet, sheet.y, shown_s, wave_mm)
            sheet.y += count * (self._strip_mm + wave_mm - _MIN_WAVE_MM)
        for row in self._below:
            sheet.row(row)
        sheet.y += _BELOW_MM
