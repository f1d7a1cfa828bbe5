"""The agreement as a CSV table."""

from pathlib import Path

from pcgviewer.export.agreement import Agreement
from pcgviewer.export.agreement_figures import Compared, Figures
from pcgviewer.export.calls import MAIN_CALLS
from pcgviewer.export.cells import rounded, yes_or_no
from pcgviewer.export.identity import Row
from pcgviewer.io.table import write_csv
from pcgviewer.measure.agreement import MarkAgreement, SegmentAgreement
from pcgviewer.measure.reliability import Estimate

ALL = "(all)"
_SIDES = ("first", "second")
_FIXED_COLUMNS = (
    *("record", "patient", "site", "first", "second"),
    *("f1", "sounds_matched", "sounds_first_only", "sounds_second_only"),
    *("boundary_mean_ms", "boundary_median_ms", "boundary_p95_ms", "same_state_share", "compared_s"),
    *(f"{call}_{part}" for call in MAIN_CALLS for part in (*_SIDES, "pairs", "agreed", "kappa")),
    *(f"{what}_{side}" for what in ("blind", "corrected") for side in _SIDES),
    *("recordings", "patients", "reviews_not_independent", "sounds_untouched"),
)


def write_agreement(agreement: Agreement, out: Path) -> None:
    """The rows for all recordings come first, and only they have a kappa or an alpha, and intervals."""
    rows = [_total_row(figures, agreement) for figures in agreement.figures]
    calls = list(agreement.overall.calls)
    # The first row has every call and every kind of mark, and so all columns.
    columns = list(dict.fromkeys([*_FIXED_COLUMNS, *rows[0]]))
    write_csv(out, columns, [*rows, *(_recording_row(each, calls) for each in agreement.recordings)])


def _total_row(figures: Figures, agreement: Agreement) -> Row:
    row: Row = {"record": ALL, "recordings": figures.recordings, "patients": figures.patients}
    row |= zip(_SIDES, figures.sides if len(figures.sides) == 2 else (ALL, ALL), strict=True)
    whose = agreement.dependent if figures is agreement.overall else figures.sides
    row["reviews_not_independent"] = sum(agreement.dependent.get(side, 0) for side in whose)
    row |= _segment_cells(figures.segments, agreement.recordings[0])
    for name, decimals in (("f1", 4), ("f1_by_person", 4), ("boundary_mean_ms", 1), ("same_state_share", 4)):
        row |= _with_interval(name, getattr(figures, name), decimals)
    for call, each in figures.calls.items():
        row |= {f"{call}_{side}": None for side in _SIDES}
        row |= {f"{call}_pairs": each.pairs, f"{call}_agreed": each.agreed}
        row |= _with_interval(f"{call}_kappa", each.kappa) | _with_interval(f"{call}_alpha", each.alpha)
    for name, (counts, f1) in figures.marks.items():
        row |= _mark_cells(name, counts) | _with_interval(f"mark_{name}_f1", f1)
    return row


def _recording_row(each: Compared, calls: list[str]) -> Row:
    recording = each.recording
    row: Row = {"record": recording.record, "patient": recording.patient, "site": recording.site}
    row |= _segment_cells(each.segments, each)
    for side, opinion in zip(_SIDES, (each.first, each.second), strict=True):
        row |= {side: opinion.name, f"blind_{side}": yes_or_no(opinion.blind)}
        row[f"corrected_{side}"] = yes_or_no(bool(opinion.segmentation.by_person.any()))
        row |= {f"{call}_{side}": opinion.calls.get(call) for call in calls}
    for name, counts in each.marks.items():
        row |= _mark_cells(name, counts)
    return row


def _segment_cells(segments: SegmentAgreement, between: Compared) -> Row:
    return {
        "f1": rounded(segments.f1, 4),
        "sounds_matched": segments.matched,
        "sounds_first_only": segments.only_first,
        "sounds_second_only": segments.only_second,
        "sounds_untouched": None if between.second.from_file else segments.untouched,
        "boundary_mean_ms": rounded(segments.boundary_ms(), 1),
        "boundary_median_ms": rounded(segments.boundary_ms(50), 1),
        "boundary_p95_ms": rounded(segments.boundary_ms(95), 1),
        "same_state_share": rounded(segments.same_state_share, 4),
        "compared_s": round(segments.compared_s, 3),
    }


def _mark_cells(name: str, counts: MarkAgreement) -> Row:
    parts = ("matched", "first_only", "second_only", "untouched", "f1")
    return {f"mark_{name}_{part}": cell for part, cell in zip(parts, (*counts, rounded(counts.f1, 4)), strict=True)}


def _with_interval(column: str, figure: Estimate, decimals: int = 4) -> Row:
    values = figure.value, *(figure.interval or (None, None))
    return {column + end: rounded(value, decimals) for end, value in zip(("", "_low", "_high"), values, strict=True)}
