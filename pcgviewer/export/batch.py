"""Analysing many recordings into a folder of segment files and tables."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Self, TypeVar

from threadpoolctl import ThreadpoolController

from pcgviewer import analysis, wording
from pcgviewer.errors import PcgError, UsageError
from pcgviewer.export.cycle_table import CYCLE_COLUMNS, cycle_rows
from pcgviewer.export.finding_table import finding_rows
from pcgviewer.export.summary import PATIENTS_FILE, SUMMARY_FILE, Visits, model_text, summary_row
from pcgviewer.export.summary import Result as Result
from pcgviewer.export.summary import write_tables as write_tables
from pcgviewer.heart_channel import read_heart
from pcgviewer.io.atomic import WriteError, refuse_held, write_atomically, write_each
from pcgviewer.io.file_identity import path_key
from pcgviewer.io.fitted_sounds import write_result_models
from pcgviewer.io.labels.circor_tsv import format_tsv
from pcgviewer.io.labels.folder import LabelFolder
from pcgviewer.io.labels.record_names import unique_stems
from pcgviewer.io.questions import Answers, answering
from pcgviewer.io.result_tables import FINDING_COLUMNS, FINDINGS_FILE, is_finding_table
from pcgviewer.io.signals.ecg_channel import obvious_ecg_channel, with_ecg_channel
from pcgviewer.io.suffixes import AUDIO_SUFFIXES, WFDB_HEADER_SUFFIX
from pcgviewer.io.table import format_csv, write_csv_text
from pcgviewer.methods.given import with_segments
from pcgviewer.methods.registry import Engine, EngineChoice, load_engine
from pcgviewer.model.recording import Recording
from pcgviewer.model.verdict import Analysis
from pcgviewer.processes import map_in_workers

CYCLES_FILE = "cycles.csv"
_COLUMNS = {CYCLES_FILE: CYCLE_COLUMNS, FINDINGS_FILE: FINDING_COLUMNS}

Kept = TypeVar("Kept")
Keep = Callable[[Recording, str, Analysis, Engine], tuple[Kept, tuple[str, ...]]]
"""Given a recording, its unique name and its analysis, in the worker: what to send back, and any warnings."""
RowsByFile = dict[str, list[dict[str, object]]]


@dataclass(frozen=True)
class Options:
    """Channels count from 0. ``answers`` tell how to settle each question that a reader may ask."""

    channel: int | None = None
    rate_hz: float | None = None
    segments: LabelFolder | None = None
    cycles: bool = False
    answers: Answers = field(default_factory=dict)
    ecg_channel: int | None = None
    no_ecg: bool = False
    findings: bool = False


class Batch:
    """Leaving the context writes the tables, with the rows that were finished even after an interruption."""

    def __init__(
        self, paths: Sequence[Path], folder: Path, choice: EngineChoice, options: Options | None = None
    ) -> None:
        self._engine = load_engine(choice.segmenter, choice.classifier, choice.models)  # which refuses a stray model
        self._inputs, self._models = with_records(paths), choice.models
        self._folder, self._options = folder, options or Options()
        self._results: list[Result] = []
        # As text, the rows of a whole database take a tenth of the memory.
        wanted = {CYCLES_FILE: self._options.cycles, FINDINGS_FILE: self._options.findings}
        self._lines = {file: [format_csv(columns, [])] for file, columns in _COLUMNS.items() if wanted[file]}

    def __enter__(self) -> Self:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            self._refuse_to_replace_labels()
        except OSError as error:
            raise WriteError(self._folder, error) from error
        names = [SUMMARY_FILE, PATIENTS_FILE, *self._lines, *(f"{record}.tsv" for _, record in self._inputs)]
        refuse_held(*(self._folder / name for name in names))
        return self

    def __exit__(self, *exception: object) -> None:
        if self._results:
            write_each(
                partial(write_result_models, self._folder, self._models),
                partial(write_tables, self._folder, self._results),
                *(partial(write_csv_text, self._folder / file, "".join(lines)) for file, lines in self._lines.items()),
            )

    def run(self, jobs: int) -> Iterator[Result]:
        """The results, in the order of the inputs."""
        keep = partial(_write_segments, self._options, self._folder)
        with closing(analyze_each(self._inputs, self._engine, self._options, keep, jobs)) as analyses:
            for result, tables in analyses:
                self._results.append(result)
                names = summary_row(result)
                for file, rows in (tables or {}).items():
                    self._lines[file].append(format_csv(_COLUMNS[file], (names | row for row in rows), header=False))
                yield result

    def _refuse_to_replace_labels(self) -> None:
        """A segment file beside its recording may be someone's corrections, and nothing tells it from our own."""
        folder, suffixes = self._folder.resolve(), {*AUDIO_SUFFIXES, WFDB_HEADER_SUFFIX}
        recordings = [path for path in folder.iterdir() if path.suffix.lower() in suffixes]
        recordings += [path for path, _ in self._inputs if path.parent.resolve() == folder]
        stems = {path.stem.casefold() for path in recordings}
        given = set(map(path_key, self._options.segments.files)) if self._options.segments else set()
        if self._options.findings and (table := self._folder / FINDINGS_FILE).exists() and not is_finding_table(table):
            raise UsageError(f"{table} was not written by analyze, and would be replaced. Choose another --out.")
        for _, record in self._inputs:
            target = self._folder / f"{record}.tsv"
            if path_key(target) in given:
                raise UsageError(
                    f"{target} is among the segments to judge, and would be replaced. Choose another --out."
                )
            if record.casefold() in stems and target.exists():
                raise UsageError(f"{target} lies beside its recording and would be replaced. Choose another --out.")


def with_records(paths: Sequence[Path]) -> list[tuple[Path, str]]:
    return list(zip(paths, unique_stems(paths), strict=True))


def analyze_each(
    inputs: Sequence[tuple[Path, str]], engine: Engine, options: Options, keep: Keep[Kept], jobs: int
) -> Generator[tuple[Result, Kept | None], None, None]:
    """Yield each input's result in order, with what ``keep`` made of it, or ``None`` if it failed.

    The first result also carries what was wrong with the folders' records and tables.
    """
    warnings: list[str] = []
    visits, threads = Visits(dict(inputs), warnings.append), ThreadpoolController()
    with closing(map_in_workers(partial(_analyse, engine, options, keep), inputs, jobs, import_main=False)) as results:
        for _ in inputs:
            # The matrices are too small to gain from threads. The caller's own work keeps them.
            with threads.limit(limits=1):
                result, kept = next(results)
            yield replace(visits.placed(result), warnings=(*warnings, *result.warnings)), kept
            warnings.clear()


def _analyse(engine: Engine, options: Options, keep: Keep[Kept], named: tuple[Path, str]) -> tuple[Result, Kept | None]:
    path, record = named
    warnings: tuple[str, ...] = ()
    try:
        with answering(options.answers):
            recording = _read(path, options)
            if options.segments:
                labels = options.segments.read(recording, record)[1]
                engine, warnings = with_segments(engine, labels.segmentation(recording.duration_s)), labels.warnings
        found = analysis.run(recording, engine)
        kept, notes = keep(recording, record, found, engine)
    except PcgError as error:
        return Result(path, record, error=str(error)), None
    except Exception as error:  # whatever goes wrong with one recording, the others are done
        return Result(path, record, error=f"The analysis failed: {type(error).__name__}: {error}"), None
    result = Result.of(recording, record, found, model_text(engine))
    return replace(result, warnings=(*result.warnings, *warnings, *notes)), kept


def _write_segments(
    options: Options, folder: Path, recording: Recording, record: str, found: Analysis, engine: Engine
) -> tuple[RowsByFile, tuple[str, ...]]:
    """Return the recording's rows of the tables that are wanted, and what there is to say of its other signals."""
    notes = () if options.no_ecg else _ecg_notes(recording, found)
    notes += ("To judge them all as the sites of one visit, run `pcgviewer split` first.",) * bool(
        recording.other_hearts
    )
    tables = {CYCLES_FILE: list(cycle_rows(recording, found))} if options.cycles else {}
    tables |= {FINDINGS_FILE: finding_rows(found)} if options.findings else {}
    write_atomically(folder / f"{record}.tsv", format_tsv(found.segmentation).encode())
    return tables, notes


def _read(path: Path, options: Options) -> Recording:
    recording = read_heart(path, options.channel, rate_hz=options.rate_hz)
    if options.ecg_channel is None:
        return replace(recording, ecg=None) if options.no_ecg else recording
    if (options.channel, recording.channel, recording.channel_count) == (None, options.ecg_channel, 2):
        recording = read_heart(path, 1 - options.ecg_channel, rate_hz=options.rate_hz)
    return with_ecg_channel(recording, options.ecg_channel)


def _ecg_notes(recording: Recording, found: Analysis) -> tuple[str, ...]:
    if found.r_peaks and found.r_peaks.fault:
        return (wording.ecg_not_used(found.r_peaks.fault),)
    if (channel := obvious_ecg_channel(recording)) is not None:
        return (f"Channel {channel + 1} looks like an ECG. To use it, pass --ecg-channel {channel + 1}.",)
    return ()
