"""Analysing many recordings into a folder of segment files and tables."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Self

from threadpoolctl import threadpool_limits

from pcgviewer import analysis, wording
from pcgviewer.errors import PcgError, UsageError
from pcgviewer.export.cycle_table import CYCLE_COLUMNS, cycle_rows
from pcgviewer.export.summary import Result as Result
from pcgviewer.export.summary import Visits, model_text, summary_row
from pcgviewer.export.summary import write_tables as write_tables
from pcgviewer.io.atomic import WriteError, write_atomically
from pcgviewer.io.fitted_sounds import write_result_models
from pcgviewer.io.labels.circor_tsv import format_tsv
from pcgviewer.io.labels.folder import LabelFolder
from pcgviewer.io.labels.record_names import unique_stems
from pcgviewer.io.questions import Answers, answering
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.io.signals.ecg_channel import obvious_ecg_channel, with_ecg_channel
from pcgviewer.io.suffixes import AUDIO_SUFFIXES, WFDB_HEADER_SUFFIX
from pcgviewer.io.table import format_csv, write_csv_text
from pcgviewer.methods.given import with_segments
from pcgviewer.methods.registry import Engine, EngineChoice, load_engine
from pcgviewer.model.recording import Recording
from pcgviewer.model.verdict import Analysis
from pcgviewer.processes import map_in_workers

CYCLES_FILE = "cycles.csv"
Rows = list[dict[str, object]]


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


class Batch:
    """Leaving the context writes the tables, with the rows that were finished even after an interruption."""

    def __init__(
        self, paths: Sequence[Path], folder: Path, choice: EngineChoice, options: Options | None = None
    ) -> None:
        self._engine = load_engine(choice.segmenter, choice.classifier, choice.models)  # which refuses a stray model
        self._models = choice.models
        self._inputs = list(zip(paths, unique_stems(paths), strict=True))
        self._folder, self._options = folder, options or Options()
        self._results: list[Result] = []
        self._warnings: list[str] = []
        self._visits = Visits(dict(self._inputs), self._warnings.append)
        # As text, the rows of a whole database take a tenth of the memory.
        self._cycle_lines = [format_csv(CYCLE_COLUMNS, [])]

    def __enter__(self) -> Self:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            self._refuse_to_replace_labels()
        except OSError as error:
            raise WriteError(self._folder, error) from error
        return self

    def __exit__(self, *exception: object) -> None:
        if self._results:
            write_result_models(self._folder, self._models)
            write_tables(self._folder, self._results)
            if self._options.cycles:
                write_csv_text(self._folder / CYCLES_FILE, "".join(self._cycle_lines))

    def run(self, jobs: int) -> Iterator[Result]:
        """The results, in the order of the inputs."""
        work = partial(_analyse, self._engine, self._options, self._folder)
        # The matrices are too small to gain from threads.
        with threadpool_limits(1), closing(map_in_workers(work, self._inputs, jobs)) as results:
            for unplaced, cycles in results:
                self._results.append(result := self._placed(unplaced))
                names = summary_row(result)
                self._cycle_lines.append(format_csv(CYCLE_COLUMNS, (names | row for row in cycles), header=False))
                yield result

    def _placed(self, result: Result) -> Result:
        """The first result also carries what was wrong with the folders' records and tables."""
        warnings = (*self._warnings, *result.warnings)
        self._warnings.clear()
        return replace(self._visits.placed(result), warnings=warnings)

    def _refuse_to_replace_labels(self) -> None:
        """A segment file beside its recording may be someone's corrections, and nothing tells it from our own."""
        folder, suffixes = self._folder.resolve(), {*AUDIO_SUFFIXES, WFDB_HEADER_SUFFIX}
        recordings = [path for path in folder.iterdir() if path.suffix.lower() in suffixes]
        recordings += [path for path, _ in self._inputs if path.parent.resolve() == folder]
        stems = {path.stem.casefold() for path in recordings}
        given = {file.resolve() for file in self._options.segments.files} if self._options.segments else set()
        for _, record in self._inputs:
            target = self._folder / f"{record}.tsv"
            if target.resolve() in given:
                raise UsageError(
                    f"{target} is among the segments to judge, and would be replaced. Choose another --out."
                )
            if record.casefold() in stems and target.exists():
                raise UsageError(f"{target} lies beside its recording and would be replaced. Choose another --out.")


def _analyse(engine: Engine, options: Options, folder: Path, named: tuple[Path, str]) -> tuple[Result, Rows]:
    path, record = named
    warnings: tuple[str, ...] = ()
    try:
        with answering(options.answers):
            recording = _read(path, options)
            if options.segments:
                labels = options.segments.read(recording, record)[1]
                engine, warnings = with_segments(engine, labels.segmentation(recording.duration_s)), labels.warnings
        found = analysis.run(recording, engine)
        warnings += () if options.no_ecg else _ecg_notes(recording, found)
        cycles = list(cycle_rows(recording, found)) if options.cycles else []
        write_atomically(folder / f"{record}.tsv", format_tsv(found.segmentation).encode())
    except PcgError as error:
        return Result(path, record, error=str(error)), []
    except Exception as error:  # whatever goes wrong with one recording, the others are done
        return Result(path, record, error=f"The analysis failed: {type(error).__name__}: {error}"), []
    result = Result.of(recording, record, found, model_text(engine))
    return replace(result, warnings=(*result.warnings, *warnings)), cycles


def _read(path: Path, options: Options) -> Recording:
    recording = read_recording(path, options.channel, rate_hz=options.rate_hz)
    if options.ecg_channel is None:
        return replace(recording, ecg=None) if options.no_ecg else recording
    if (options.channel, recording.channel, recording.channel_count) == (None, options.ecg_channel, 2):
        recording = read_recording(path, 1 - options.ecg_channel, rate_hz=options.rate_hz)
    return with_ecg_channel(recording, options.ecg_channel)


def _ecg_notes(recording: Recording, found: Analysis) -> tuple[str, ...]:
    if found.r_peaks and found.r_peaks.fault:
        return (wording.ecg_not_used(found.r_peaks.fault),)
    if (channel := obvious_ecg_channel(recording)) is not None:
        return (f"Channel {channel + 1} looks like an ECG. To use it, pass --ecg-channel {channel + 1}.",)
    return ()
