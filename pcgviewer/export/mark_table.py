"""A row for each mark, with its patient, its recording and its place in the beat. No sound is analysed."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from pcgviewer.export.cells import yes_or_no
from pcgviewer.export.identity import Identities, Row
from pcgviewer.export.results import Exported, each_result
from pcgviewer.model.review import Review
from pcgviewer.model.types import Progress, each_in_turn, no_progress
from pcgviewer.visits.clinic import Clinic, visits_holding
from pcgviewer.visits.patient import Take, resolved_site

MARK_COLUMNS = (
    *("patient_id", "name", "visit_number", "visit_date", "record", "recording_number", "site", "posture"),
    *("kind", "start_s", "end_s", "duration_ms", "cycle", "phase", "text", "source"),
    *("reviewer", "status", "set_aside", "path"),
)


def write_marks(
    clinic: Clinic,
    paths: Sequence[Path],
    read_review: Callable[[Path], Review | None],
    identities: Identities,
    out: Path,
    progress: Progress = no_progress,
) -> Exported:
    """A de-identified table has no notes."""
    asked, count = set(paths), 0
    rows: list[Row] = []
    faults: list[str] = []
    for visit, report in each_in_turn(visits_holding(clinic, paths), progress):
        who, own = identities.columns_of(visit), [take.path for take in visit.takes if take.path in asked]
        for path, review in each_result(own, lambda path, _: (path, read_review(path)), report, faults):
            count += 1
            take = visit.take(path)
            where = who | {"recording_number": 1 + visit.takes.index(take)}
            rows += [where | row for row in _mark_rows(take, review) if row["kind"] != "note" or not identities.hidden]
    identities.write(out, MARK_COLUMNS, rows)
    return Exported(count, tuple(faults))


def _mark_rows(take: Take, review: Review | None) -> Iterator[Row]:
    if review is None:
        return
    segmentation, cycles = review.segmentation, review.segmentation.beats
    for mark in review.marks:
        middle_s = (mark.start_s + mark.end_s) / 2
        number = bisect_right(cycles, middle_s, key=lambda cycle: cycle.start_s)
        yield {
            "record": take.path.stem,
            "site": resolved_site(take, review.site),
            "posture": take.posture,
            "kind": mark.name,
            "start_s": round(mark.start_s, 4),
            "end_s": round(mark.end_s, 4),
            "duration_ms": round(1000 * (mark.end_s - mark.start_s), 1),
            "cycle": number if number and middle_s < cycles[number - 1].end_s else None,
            "phase": segmentation[segmentation.index_at(middle_s)].state.label,
            "text": mark.text,
            "source": "accepted finding" if mark.finding else "reviewer",
            "reviewer": review.reviewer,
            "status": review.status,
            "set_aside": yes_or_no(take.set_aside),
            "path": str(take.path),
        }
