"""Analysing many recordings into a folder of segment files and two tables."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Self

from threadpoolctl import threadpool_limits

from pcgviewer import analysis
from pcgviewer.errors import PcgError, UsageError
from pcgviewer.export.cells import rounded, yes_or_no
from pcgviewer.io.atomic import WriteError, write_atomically
from pcgviewer.io.audio_file import AUDIO_SUFFIXES, WFDB_HEADER_SUFFIX, read_recording
from pcgviewer.io.circor_tsv import format_tsv
from pcgviewer.io.table import write_csv
from pcgviewer.methods.registry import Engine, load_engine
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.patient import Take, Visit
from pcgviewer.model.patient_verdict import patient_verdict
from pcgviewer.model.verdict import PatientVerdict, Verdict
from pcgviewer.processes import map_in_workers
from pcgviewer.worklist.records import Records
from pcgviewer.worklist.visit_names import unique_names

SUMMARY_FILE, PATIENTS_FILE = "summary.csv", "patients.csv"
SUMMARY_COLUMNS = (
    *("record", "patient", "site", "duration_s", "heart_rate_bpm", "murmur", "murmur_probability", "phase", "timing"),
    *("outcome", "abnormal_probability", "label", "reason", "error", "path"),
    *("extra_sounds", "s2_split_ms", "rhythm", "grade", "signal", "channel", "model"),
    *("posture", "visit_date", "set_aside"),
)
PATIENT_COLUMNS = ("patient", "murmur", "murmur_probability", "patient_id", "visit_date")


@dataclass(frozen=True)
class Result:
    """``record`` is the file's stem, made unique. ``channel`` counts from 0."""

    path: Path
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

    @property
    def patient(self) -> str:
        """Unique to the visit. A file that nothing ties to others is a patient of its own."""
        return self.visit_name or self.record

    @property
    def take(self) -> Take:
        return self.visit.take(self.path) if self.visit else Take(self.path)


class Batch:
    """Leaving the context writes the tables, with the rows that were finished even after an interruption."""

    def __init__(
        self, paths: Sequence[Path], folder: Path, segmenter: str, classifier: str, models: Sequence[FittedModel]
    ) -> None:
        self._engine = load_engine(segmenter, classifier, models)
        self._inputs = list(zip(paths, _unique_stems(paths), strict=True))
        self._folder = folder
        self._results: list[Result] = []
        self._warnings: list[str] = []
        clinic = Records(paths, self._warnings.append).clinic
        self._visits = {path: visit for path in paths if (visit := clinic.visit_of(path))}
        self._visit_names = unique_names(self._visits.values(), dict(self._inputs))

    def __enter__(self) -> Self:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            self._refuse_to_replace_labels()
        except OSError as error:
            raise WriteError(self._folder, error) from error
        return self

    def __exit__(self, *exception: object) -> None:
        if self._results:
            write_tables(self._folder, self._results)

    def run(self, jobs: int) -> Iterator[Result]:
        """The results, in the order of the inputs."""
        work = partial(_analyse, self._engine, self._folder)
        # The matrices are too small to gain from threads.
        with threadpool_limits(1), closing(map_in_workers(work, self._inputs, jobs)) as results:
            for result in results:
                self._results.append(self._placed(result))
                yield self._results[-1]

    def _placed(self, result: Result) -> Result:
        """The first result also carries what was wrong with the folders' records and tables."""
        visit, warnings = self._visits[result.path], (*self._warnings, *result.warnings)
        self._warnings.clear()
        return replace(result, visit=visit, visit_name=self._visit_names[visit.key], warnings=warnings)

    def _refuse_to_replace_labels(self) -> None:
        """A segment file beside its recording may be someone's corrections, and nothing tells it from our own."""
        folder, suffixes = self._folder.resolve(), {*AUDIO_SUFFIXES, WFDB_HEADER_SUFFIX}
        recordings = [path for path in folder.iterdir() if path.suffix.lower() in suffixes]
        recordings += [path for path, _ in self._inputs if path.parent.resolve() == folder]
        stems = {path.stem.casefold() for path in recordings}
        for _, record in self._inputs:
            target = self._folder / f"{record}.tsv"
            if record.casefold() in stems and target.exists():
                raise UsageError(f"{target} lies beside its recording and would be replaced. Choose another --out.")


def write_tables(folder: Path, results: Sequence[Result]) -> None:
    write_csv(folder / SUMMARY_FILE, SUMMARY_COLUMNS, map(_summary_row, results))
    by_patient = defaultdict(list)
    for result in results:
        by_patient[result.patient].append(result)
    write_csv(folder / PATIENTS_FILE, PATIENT_COLUMNS, map(_visit_row, by_patient.values()))


def _visit_row(results: Sequence[Result]) -> dict[str, object]:
    counted = (result for result in results if not result.take.set_aside)
    verdict = patient_verdict(Verdict.unknown(each.error) if each.error else each.verdict for each in counted)
    visit = results[0].visit
    known = {"patient_id": visit.patient.id, "visit_date": visit.date} if visit else {}
    return _patient_row(results[0].patient, verdict) | known


def _summary_row(result: Result) -> dict[str, object]:
    verdict = result.verdict
    return _patient_row(result.patient, verdict) | {
        "record": result.record,
        "site": result.take.site,
        "duration_s": rounded(result.duration_s, 3),
        "heart_rate_bpm": rounded(result.heart_rate_bpm, 1),
        "abnormal_probability": rounded(verdict.abnormal_probability, 4),
        **{name: getattr(verdict, name) for name in ("phase", "timing", "outcome", "label", "reason")},
        "error": result.error,
        "path": str(result.path),
        "extra_sounds": None if verdict.extra_sounds is None else "+".join(verdict.extra_sounds) or "none",
        "s2_split_ms": rounded(verdict.s2_split_ms, 1),
        "rhythm": verdict.rhythm,
        "grade": verdict.grade,
        "signal": "+".join(verdict.signal),
        "channel": None if result.channel is None else result.channel + 1,
        "model": result.model,
        "posture": result.take.posture,
        "visit_date": result.visit and result.visit.date,
        "set_aside": yes_or_no(result.take.set_aside),
    }


def model_text(engine: Engine) -> str:
    """Each method with the digest of its weights, as in ``springer:1f0c…+voting:9ab2…``."""
    methods = dict.fromkeys((engine.segmenter_version, engine.classifier_version))
    return "+".join(f"{method.name}:{method.version}" for method in methods)


def _patient_row(patient: str, verdict: Verdict | PatientVerdict) -> dict[str, object]:
    return {"patient": patient, "murmur": verdict.murmur, "murmur_probability": rounded(verdict.murmur_probability, 4)}


def _analyse(engine: Engine, folder: Path, named: tuple[Path, str]) -> Result:
    path, record = named
    try:
        recording = read_recording(path)
        found = analysis.run(recording, engine)
        write_atomically(folder / f"{record}.tsv", format_tsv(found.segmentation).encode())
    except PcgError as error:
        return Result(path, record, error=str(error))
    except Exception as error:  # whatever goes wrong with one recording, the others are done
        return Result(path, record, error=f"The analysis failed: {type(error).__name__}: {error}")
    verdict = found.verdict.compact()
    measured = recording.duration_s, found.heart_rate_bpm, recording.warnings
    return Result(path, record, verdict, *measured, channel=recording.channel, model=model_text(engine))


def _unique_stems(paths: Sequence[Path]) -> Iterator[str]:
    """A repeated stem becomes ``STEM~2``. Case does not tell stems apart, since many disks ignore it."""
    reserved = {path.stem.casefold() for path in paths}
    seen: set[str] = set()
    for path in paths:
        stem = path.stem
        if stem.casefold() in seen:
            stem = next(name for n in count(2) if (name := f"{path.stem}~{n}").casefold() not in reserved)
        reserved.add(stem.casefold())
        seen.add(stem.casefold())
        yield stem
