"""Analysing many recordings into a folder of segment files and two tables."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Self

from threadpoolctl import threadpool_limits

from pcgviewer import analysis
from pcgviewer.classify.patient import patient_verdict
from pcgviewer.errors import PcgError, UsageError
from pcgviewer.io.atomic import WriteError, write_atomically
from pcgviewer.io.audio_file import read_recording
from pcgviewer.io.circor_tsv import format_tsv
from pcgviewer.io.table import write_csv
from pcgviewer.methods import Engine, load_engine
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import patient_and_site
from pcgviewer.model.verdict import Verdict

SUMMARY_FILE, PATIENTS_FILE = "summary.csv", "patients.csv"
SUMMARY_COLUMNS = (
    *("record", "patient", "site", "duration_s", "heart_rate_bpm", "murmur", "murmur_probability", "phase", "timing"),
    *("outcome", "abnormal_probability", "label", "reason", "error", "path"),
)
PATIENT_COLUMNS = ("patient", "murmur", "murmur_probability")
# Enough to make sending the engine to a worker cheap, and few enough to keep every worker busy to the end.
MAX_CHUNK = 16


@dataclass(frozen=True)
class Result:
    """``record`` is the file's stem, made unique."""

    path: Path
    record: str
    verdict: Verdict = field(default_factory=Verdict)
    duration_s: float | None = None
    heart_rate_bpm: float | None = None
    warnings: tuple[str, ...] = ()
    error: str = ""


class Batch:
    """Leaving the context writes the tables, with the rows that were finished even after an interruption."""

    def __init__(
        self, paths: Sequence[Path], folder: Path, segmenter: str, classifier: str, models: Sequence[FittedModel]
    ) -> None:
        self._engine = load_engine(segmenter, classifier, models)
        self._inputs = list(zip(paths, _unique_stems(paths), strict=True))
        self._folder = folder
        self._results: list[Result] = []

    def __enter__(self) -> Self:
        self._refuse_to_replace_labels()
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise WriteError(self._folder, error) from error
        return self

    def __exit__(self, *exception: object) -> None:
        if self._results:
            write_tables(self._folder, self._results)

    def run(self, jobs: int) -> Iterator[Result]:
        """The results, in the order of the inputs."""
        for chunk in self._chunks(min(jobs, len(self._inputs))):
            self._results += chunk
            yield from chunk

    def _chunks(self, jobs: int) -> Iterator[list[Result]]:
        if jobs == 1:
            with threadpool_limits(1):  # the matrices are too small to gain from threads
                yield from (_analyse_all([one], self._engine, self._folder) for one in self._inputs)
            return
        from joblib import Parallel, delayed, parallel_config

        size = max(1, min(MAX_CHUNK, len(self._inputs) // (4 * jobs)))
        chunks = (self._inputs[start : start + size] for start in range(0, len(self._inputs), size))
        with parallel_config("loky", inner_max_num_threads=1):
            parallel = Parallel(jobs, return_as="generator", batch_size=1, max_nbytes=None)
            yield from parallel(delayed(_analyse_all)(chunk, self._engine, self._folder) for chunk in chunks)

    def _refuse_to_replace_labels(self) -> None:
        """A segment file beside its recording may be someone's corrections, and nothing tells it from our own."""
        for path, record in self._inputs:
            target = self._folder / f"{record}.tsv"
            if target.exists() and path.parent.resolve() == self._folder.resolve():
                raise UsageError(f"{target} lies beside its recording and would be replaced. Choose another --out.")


def write_tables(folder: Path, results: Sequence[Result]) -> None:
    rows, by_patient = [], defaultdict(list)
    for result in results:
        patient, site = patient_and_site(result.path.stem)
        patient = patient if site else result.record
        verdict = result.verdict
        by_patient[patient].append(Verdict.unknown(result.error) if result.error else verdict)
        cells = (
            *(result.record, patient, site, _rounded(result.duration_s, 3), _rounded(result.heart_rate_bpm, 1)),
            *(verdict.murmur, _rounded(verdict.murmur_probability), verdict.phase, verdict.timing, verdict.outcome),
            *(_rounded(verdict.abnormal_probability), verdict.label, verdict.reason, result.error, str(result.path)),
        )
        rows.append(dict(zip(SUMMARY_COLUMNS, cells, strict=True)))
    write_csv(folder / SUMMARY_FILE, SUMMARY_COLUMNS, rows)
    patients = ((patient, patient_verdict(verdicts)) for patient, verdicts in by_patient.items())
    cells_by_patient = ((name, one.murmur, _rounded(one.murmur_probability)) for name, one in patients)
    write_csv(
        folder / PATIENTS_FILE, PATIENT_COLUMNS, (dict(zip(PATIENT_COLUMNS, c, strict=True)) for c in cells_by_patient)
    )


def _analyse_all(inputs: Sequence[tuple[Path, str]], engine: Engine, folder: Path) -> list[Result]:
    return [_analyse(path, record, engine, folder) for path, record in inputs]


def _analyse(path: Path, record: str, engine: Engine, folder: Path) -> Result:
    try:
        recording = read_recording(path)
        found = analysis.run(recording, engine)
        write_atomically(folder / f"{record}.tsv", format_tsv(found.segmentation).encode())
    except PcgError as error:
        return Result(path, record, error=str(error))
    except Exception as error:  # whatever goes wrong with one recording, the others are done
        return Result(path, record, error=f"The analysis failed: {type(error).__name__}: {error}")
    verdict = replace(found.verdict, evidence=None, cycle_votes=())
    return Result(path, record, verdict, recording.duration_s, found.heart_rate_bpm, recording.warnings)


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


def _rounded(value: float | None, digits: int = 4) -> float | None:
    return None if value is None else round(value, digits)
