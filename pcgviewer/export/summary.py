"""``summary.csv`` and ``patients.csv``: a row for each recording, and one for each visit."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from pcgviewer.export.cells import rounded, yes_or_no
from pcgviewer.io.atomic import write_each
from pcgviewer.io.table import write_csv
from pcgviewer.methods.registry import Engine
from pcgviewer.model.recording import Recording
from pcgviewer.model.types import Warn, no_warning
from pcgviewer.model.verdict import Analysis, Verdict
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.heart import Heard, one_heart
from pcgviewer.visits.patient import Take, Visit
from pcgviewer.visits.visit_names import unique_names

SUMMARY_FILE, PATIENTS_FILE = "summary.csv", "patients.csv"
SUMMARY_COLUMNS = (
    *("record", "patient", "site", "duration_s", "heart_rate_bpm", "murmur", "murmur_probability", "phase", "timing"),
    *("outcome", "abnormal_probability", "label", "reason", "error", "path"),
    *("extra_sounds", "s2_split_ms", "rhythm", "grade", "signal", "channel", "model"),
    *("posture", "visit_date", "set_aside"),
    *("shape", "pitch", "murmur_peak", "s1_re_s2_db", "snap_delay_ms"),
)
PATIENT_COLUMNS = (
    *("patient", "murmur", "murmur_probability", "patient_id", "visit_date"),
    *("phase", "timing", "shape", "pitch", "murmur_peak", "loudest_site", "extra_sounds", "rhythm", "heart_rate_bpm"),
)


@dataclass(frozen=True)
class Result:
    """``record`` is the file's stem, made unique. ``channel`` counts from 0. An array has no ``path``."""

    path: Path | None
    record: str
    verdict: Verdict = field(default_factory=Verdict)
    duration_s: float | None = None
    heart_rate_bpm: float | None = None
    warnings: tuple[str, ...] = ()
    error: str = ""
    channel: int | None = None
    model: str = ""
    visit: Visit | None = None
    visit_name: str = ""

    @staticmethod
    def of(recording: Recording, record: str, found: Analysis, model: str) -> "Result":
        measured = recording.duration_s, found.heart_rate_bpm, recording.warnings
        return Result(
            recording.path, record, found.verdict.compact(), *measured, channel=recording.channel, model=model
        )

    @property
    def patient(self) -> str:
        """Unique to the visit. A file that nothing ties to others is a patient of its own."""
        return self.visit_name or self.record

    @property
    def take(self) -> Take:
        return self.visit.take(self.path) if self.visit and self.path else Take(self.path or Path())


class Visits:
    """The visits of some recordings, which ``records`` gives with their unique names."""

    def __init__(self, records: Mapping[Path, str], warn: Warn = no_warning) -> None:
        clinic = VisitRepository(records, warn).clinic
        self._visits = {path: visit for path in records if (visit := clinic.visit_of(path))}
        self._names = unique_names(self._visits.values(), records)

    def placed(self, result: Result) -> Result:
        visit = self._visits.get(result.path) if result.path else None
        return replace(result, visit=visit, visit_name=self._names[visit.key]) if visit else result


def write_tables(folder: Path, results: Sequence[Result]) -> None:
    by_patient = defaultdict(list)
    for result in results:
        by_patient[result.patient].append(result)
    write_each(
        lambda: write_csv(folder / SUMMARY_FILE, SUMMARY_COLUMNS, map(summary_row, results)),
        lambda: write_csv(folder / PATIENTS_FILE, PATIENT_COLUMNS, map(_visit_row, by_patient.values())),
    )


def _visit_row(results: Sequence[Result]) -> dict[str, object]:
    counted = (result for result in results if not result.take.set_aside)
    heart = one_heart(
        Heard(
            Verdict.unknown(each.error) if each.error else each.verdict,
            each.take.site,
            each.take.posture,
            each.heart_rate_bpm,
        )
        for each in counted
    )
    visit = results[0].visit
    known = {"patient_id": visit.patient.id, "visit_date": visit.date} if visit else {}
    return (
        _shared_cells(results[0].patient, heart.verdict, heart.rate.bpm) | known | {"loudest_site": heart.loudest_site}
    )


def summary_row(result: Result) -> dict[str, object]:
    verdict = result.verdict
    return _shared_cells(result.patient, verdict, result.heart_rate_bpm) | {
        "record": result.record,
        "site": result.take.site,
        "duration_s": rounded(result.duration_s, 3),
        "abnormal_probability": rounded(verdict.abnormal_probability, 4),
        **{name: getattr(verdict, name) for name in ("outcome", "label", "reason")},
        "error": result.error,
        "path": result.path and str(result.path),
        "s2_split_ms": rounded(verdict.s2_split_ms, 1),
        "grade": verdict.grade,
        "signal": "+".join(verdict.signal),
        "channel": None if result.channel is None else result.channel + 1,
        "model": result.model,
        "posture": result.take.posture,
        "visit_date": result.visit and result.visit.date,
        "set_aside": yes_or_no(result.take.set_aside),
        "s1_re_s2_db": rounded(verdict.s1_re_s2_db, 1),
        "snap_delay_ms": rounded(verdict.snap_delay_ms, 0),
    }


def model_text(engine: Engine) -> str:
    """Each method with the digest of its weights, as in ``springer:1f0c…+voting:9ab2…``."""
    methods = dict.fromkeys((engine.segmenter_version, engine.classifier_version))
    return "+".join(f"{method.name}:{method.version}" for method in methods)


def _shared_cells(patient: str, verdict: Verdict, rate_bpm: float | None) -> dict[str, object]:
    """Return the cells that a recording and a visit both have."""
    return {
        "patient": patient,
        "heart_rate_bpm": rounded(rate_bpm, 1),
        "murmur_probability": rounded(verdict.murmur_probability, 4),
        **{name: getattr(verdict, name) for name in ("murmur", "phase", "timing", "shape", "pitch", "rhythm")},
        "murmur_peak": rounded(verdict.murmur_peak, 2),
        "extra_sounds": None if verdict.extra_sounds is None else "+".join(verdict.extra_sounds) or "none",
    }
