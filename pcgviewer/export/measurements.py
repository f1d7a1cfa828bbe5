"""Measurements as CSV: a row for each cycle, or a row for each recording with the assessment beside it."""

from collections.abc import Callable, Sequence
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.export.cells import rounded, yes_or_no
from pcgviewer.export.cycle_table import CYCLE_COLUMNS, cycle_rows
from pcgviewer.export.results import Exported, each_result
from pcgviewer.export.summary import Result, Visits, summary_row
from pcgviewer.export.visit_columns import FINDING_COLUMNS, finding_columns
from pcgviewer.io.table import write_csv
from pcgviewer.measure.cycles import QUANTITIES, measure
from pcgviewer.model.impossible import export_warnings
from pcgviewer.model.types import Progress, no_progress
from pcgviewer.model.verdict import Verdict
from pcgviewer.visits.site_findings import Case, SiteFindings
from pcgviewer.wording import heard_murmur

_NAMES = ("record", "patient", "site")
_KEYS = tuple(quantity.key for quantity in QUANTITIES)
_ASSESSED = (
    "murmur",
    "phase",
    "timing",
    "shape",
    "pitch",
    "quality",
    "levine_grade",
    "outcome",
    "diagnosis",
    "comment",
)
_MACHINE = ("murmur", "murmur_probability", "outcome", "abnormal_probability")
_NAMED_BY_MACHINE = ("extra_sounds", "s2_split_ms", "rhythm", "grade", "signal")

RECORDING_COLUMNS = (
    *_NAMES,
    "duration_s",
    "cycles",
    "cycles_included",
    *(f"{key}{part}" for key in _KEYS for part in ("", "_q1", "_q3")),
    "reviewer",
    "status",
    "blind",
    *_ASSESSED,
    *(f"machine_{name}" for name in _MACHINE),
    "machine_model",
    "path",
    *("posture", "visit_date", "set_aside", "murmurs", *FINDING_COLUMNS),
    *(f"machine_{name}" for name in _NAMED_BY_MACHINE),
)


def write_measurements(
    paths: Sequence[Path],
    load: Callable[[Path, Progress], tuple[Case, SiteFindings]],
    out: Path,
    *,
    by_cycle: bool,
    progress: Progress = no_progress,
) -> Exported:
    faults: list[str] = []
    warnings: list[str] = []
    rows: list[dict[str, object]] = []
    visits = Visits({path: path.stem for path in paths})
    for case, site in each_result(paths, load, progress, faults):
        result = visits.placed(Result(case.path, case.path.stem, site.verdict or Verdict()))
        names = {"record": result.record, "patient": result.patient, "site": site.site}
        own = (
            cycle_rows(case.recording, case.analysis, with_evidence=bool(site.verdict))
            if by_cycle
            else [_recording_row(case, site) | _findings_row(result, site)]
        )
        rows += [names | row | {"path": str(case.path)} for row in own]
        warnings += export_warnings(case.review, case.path.name)
    if faults and len(faults) == len(paths):
        raise PcgError(faults[0])
    write_csv(out, CYCLE_COLUMNS if by_cycle else RECORDING_COLUMNS, rows)
    return Exported(len(paths) - len(faults), (*faults, *warnings))


def _findings_row(result: Result, site: SiteFindings) -> dict[str, object]:
    summary = summary_row(result)
    return {
        **{name: summary[name] for name in ("posture", "visit_date", "set_aside")},
        "murmurs": ". ".join(map(heard_murmur, site.murmurs)),
        **finding_columns([site]),
        **{f"machine_{name}": summary[name] for name in _NAMED_BY_MACHINE},
    }


def _recording_row(case: Case, site: SiteFindings) -> dict[str, object]:
    cycles = case.analysis.cycles
    row: dict[str, object] = {
        "duration_s": round(case.recording.duration_s, 3),
        "cycles": len(cycles),
        "cycles_included": sum(judged.included for judged in cycles),
        "status": case.review.status if case.review else "new",
    }
    summary = measure(case.recording, cycles).summary
    for quantity in QUANTITIES:
        if spread := summary.get(quantity.key):
            for part, value in (("", spread.median), ("_q1", spread.lower_quartile), ("_q3", spread.upper_quartile)):
                row[quantity.key + part] = rounded(value, quantity.decimals + 1)
    if case.review:
        row |= {"reviewer": case.review.reviewer, "blind": yes_or_no(site.summary.blind)}
        row |= {name: getattr(site.summary, name) for name in _ASSESSED}
    if verdict := site.verdict:
        answers = {name: getattr(verdict, name) for name in _MACHINE}
        row |= {f"machine_{name}": round(a, 4) if isinstance(a, float) else a for name, a in answers.items()}
        row["machine_model"] = f"{case.classifier.name} {case.classifier.version}"
    return row
