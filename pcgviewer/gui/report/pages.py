"""Laying out a report: for each patient a summary, and then a part for each recording."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QBuffer

from pcgviewer.errors import PcgError
from pcgviewer.export.case import Case
from pcgviewer.export.results import Exported, each_result
from pcgviewer.gui.drawing.axis import clock
from pcgviewer.gui.drawing.theme import LIGHT
from pcgviewer.gui.report import figures, sentences
from pcgviewer.gui.report.sheet import BODY, HEADING, MUTED, SMALL, STRONG, TITLE, WIDTH_MM, Paper, Sheet
from pcgviewer.io.atomic import write_atomically
from pcgviewer.measure.average_beat import average_beat
from pcgviewer.measure.cycles import QUANTITIES, measure
from pcgviewer.model.patient_verdict import patient_verdict
from pcgviewer.model.types import Progress, no_progress
from pcgviewer.model.verdict import Verdict
from pcgviewer.wording import machine_patient_words, own_patient_words
from pcgviewer.worklist.demographics import find_demographics
from pcgviewer.worklist.entry import Entry, list_entries
from pcgviewer.worklist.patient import own_verdict

STRIPS_FOR_ONE_RECORDING = 3

_NAME_MM = 30.0
_BEAT_WIDTH_MM = 92.0
_LEAST_WORDS_MM = 38.0
_SUMMARY_WIDTHS_MM = (30.0, 64.0, 64.0, 24.0)
_WARNING = replace(STRONG, colour=LIGHT.danger)


def write_report(
    paths: Sequence[Path],
    load: Callable[[Path, Progress], Case],
    out: Path,
    paper: Paper,
    progress: Progress = no_progress,
) -> tuple[Exported, list[str]]:
    """Each patient starts a page. Also returns warnings on how the report looks."""
    patients: dict[tuple[str, str], list[Entry]] = {}
    for entry in list_entries(paths):
        patients.setdefault(entry.patient_key, []).append(entry)
    content = QBuffer()
    content.open(QBuffer.OpenModeFlag.WriteOnly)
    sheet = Sheet(content, paper, "Phonocardiogram report")
    count, faults = 0, list[str]()
    try:
        for done, entries in enumerate(patients.values()):

            def report(share: float, done: int = done) -> None:
                progress((done + share) / len(patients))

            unread: list[str] = []
            cases = list(each_result([entry.path for entry in entries], load, report, unread))
            _draw_patient(sheet, entries[0], cases, unread, lambda: report(1.0))
            count, faults = count + len(cases), faults + unread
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


def _draw_patient(sheet: Sheet, entry: Entry, cases: list[Case], unread: list[str], check: Callable[[], None]) -> None:
    sheet.new_page(entry.patient)
    sheet.label(datetime.now().strftime("%Y-%m-%d %H:%M"), WIDTH_MM - 50, sheet.y + 2.3, 50, MUTED, "right")
    sheet.row([("Phonocardiogram report", WIDTH_MM - 50, TITLE)], 1.5)
    _field(sheet, "Patient", entry.patient, strong=True)
    _field(sheet, "Age and sex", str(find_demographics(entry.path.parent, entry.patient)))
    if any(case.recording.synthetic for case in cases):
        sheet.row([("Synthetic sound, not from a person.", WIDTH_MM, _WARNING)])
    if len(cases) + len(unread) > 1 and cases:
        _draw_summary(sheet, cases, len(unread))
    for fault in unread:
        sheet.row([("Left out", _NAME_MM, _WARNING), (fault, WIDTH_MM - _NAME_MM, BODY)])
    outcomes = [each.outcome for case in cases for each in (case.call, case.verdict) if each]
    if "normal" in outcomes:
        sheet.row([(sentences.NOT_EXCLUDED, WIDTH_MM, MUTED)])
    for case in cases:
        check()
        _draw_recording(sheet, case, STRIPS_FOR_ONE_RECORDING if len(cases) == 1 else 1)


def _draw_summary(sheet: Sheet, cases: Sequence[Case], unread: int) -> None:
    sheet.y += 1.5
    titles = ("Site", "Reviewer's call", "Machine's verdict", "Heart rate")
    sheet.row([(title, width, MUTED) for title, width in zip(titles, _SUMMARY_WIDTHS_MM, strict=True)], 0.4)
    rows = []
    for case in cases:
        rate = f"{case.analysis.heart_rate_bpm:.0f} bpm" if case.analysis.heart_rate_bpm else "–"
        rows.append(
            (sentences.site_title(case), sentences.call_summary(case), sentences.verdict_summary(case.verdict), rate)
        )
    rows.append(("These sites", _own_answer(cases, unread), _machine_answer(cases, unread), ""))
    for row in rows:
        sheet.rule(sheet.y)
        sheet.y += 0.8
        style = STRONG if row is rows[-1] else BODY
        sheet.row([(text, width, style) for text, width in zip(row, _SUMMARY_WIDTHS_MM, strict=True)], 0.4)
    sheet.y += 1


def _own_answer(cases: Sequence[Case], unread: int) -> str:
    """A recording that was left out may have a call that we cannot see, so only a murmur is then a whole answer."""
    own = own_verdict([replace(Entry.named(case.path), call=case.call) for case in cases])
    return f"{own_patient_words(own)}." if own.murmur == "present" or (own.murmur and not unread) else "Not complete."


def _machine_answer(cases: Sequence[Case], unread: int) -> str:
    verdicts = [case.verdict for case in cases if case.verdict]
    if len(verdicts) < len(cases):
        return "Hidden."
    words = machine_patient_words(patient_verdict(verdicts + [Verdict.unknown("unreadable")] * unread))
    return f"{words}." if words else "–"


def _draw_recording(sheet: Sheet, case: Case, strips: int) -> None:
    sheet.y += 3
    sheet.need(
        _LEAST_WORDS_MM + _field_count(case) * BODY.line_mm + figures.strip_height_mm(case) + figures.BEAT_HEIGHT_MM
    )
    sheet.rule(sheet.y, colour=LIGHT.muted)
    sheet.y += 1.5
    recording = case.recording
    channel = f", channel {recording.channel + 1}" if recording.channel_count > 1 else ""
    rate_khz = (recording.source_rate_hz or recording.rate_hz) / 1000
    source = f"\u2068{case.path.name}\u2069{channel}, {clock(recording.duration_s, 1)}, {rate_khz:g} kHz"
    sheet.label(source, 50, sheet.y + 0.7, WIDTH_MM - 50, MUTED, "right")
    sheet.row([(sentences.site_title(case), 50, HEADING)])
    _field(
        sheet,
        "Reviewer's call",
        sentences.call_summary(case),
        strong=bool(case.review),
        under=sentences.call_details(case),
    )
    _field(sheet, "Diagnosis", case.call.diagnosis)
    _field(sheet, "Comment", case.call.comment)
    _field(sheet, "Findings", sentences.findings(case.review.findings) if case.review else "")
    _field(
        sheet,
        "Machine's verdict",
        sentences.verdict_details(case.verdict, case.analysis.segmentation),
        under=sentences.methods(case),
    )
    _field(sheet, "Warning", " ".join(recording.warnings))
    sheet.y += 0.7
    sheet.need(10 + figures.strip_height_mm(case))
    figures.draw_strips(sheet, case, strips)
    _draw_beat_and_measurements(sheet, case)


def _field_count(case: Case) -> int:
    return bool(case.call.diagnosis) + bool(case.call.comment) + 3 * bool(case.review and case.review.findings)


def _field(sheet: Sheet, name: str, text: str, *, strong: bool = False, under: str = "") -> None:
    if text:
        sheet.row(
            [(name, _NAME_MM, MUTED), (text, WIDTH_MM - _NAME_MM, STRONG if strong else BODY)], 0 if under else 0.8
        )
    if under:
        sheet.row([("", _NAME_MM, SMALL), (under, WIDTH_MM - _NAME_MM, replace(SMALL, points=7.5))])


def _draw_beat_and_measurements(sheet: Sheet, case: Case) -> None:
    cycles = case.analysis.cycles
    beat = average_beat(case.recording, cycles)
    if beat is None:
        sheet.row([("No cycle could be used, so there are no measurements and no average beat.", WIDTH_MM, MUTED)])
        return
    sheet.need(figures.BEAT_HEIGHT_MM + 5)
    x, top = _BEAT_WIDTH_MM + 8, sheet.y + 1.2
    sheet.label(f"Average beat of {beat.cycle_count} of {len(cycles)} cycles", 0, top, _BEAT_WIDTH_MM, MUTED)
    if len(beat.times_s) > 1:
        figures.draw_average_beat(sheet, beat, 0, top + 4.5, _BEAT_WIDTH_MM)
    summary = measure(case.recording, cycles).summary
    rows = [("Measurement", "Median", "Quartiles")]
    for quantity in QUANTITIES:
        spread = summary.get(quantity.key)
        quartiles = spread and f"{quantity.format(spread.lower_quartile)}–{quantity.format(spread.upper_quartile)}"
        rows.append((quantity.heading, quantity.format(spread.median) if spread else "–", quartiles or ""))
    for index, (name, median, quartiles) in enumerate(rows):
        y, style = top + 4.5 * index, BODY if index else MUTED
        sheet.label(name, x, y, 44, style)
        sheet.label(median, x + 42, y, 15, style, "right")
        sheet.label(quartiles, x + 58, y, WIDTH_MM - x - 58, MUTED, "right")
        sheet.rule(y + 4, x, WIDTH_MM - x)
    sheet.y = top + 4.5 + figures.BEAT_HEIGHT_MM
