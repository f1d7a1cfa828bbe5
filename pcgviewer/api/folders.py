"""Analysing a folder from a script, by the path of ``pcgviewer analyze --jobs``."""

import atexit
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from weakref import WeakSet

from pcgviewer.api.arguments import ANSWERS, PathLike, as_channel, as_engine, as_jobs, as_path, as_rate, warn_caller
from pcgviewer.api.results import FailedResult, Result
from pcgviewer.errors import PcgError
from pcgviewer.export.batch import Options, analyze_each, with_records
from pcgviewer.io.questions import WhichRate
from pcgviewer.io.signals.audio_file import search
from pcgviewer.methods.registry import Engine
from pcgviewer.model.recording import Recording
from pcgviewer.model.verdict import Analysis

_unfinished: WeakSet[Generator[object, None, None]] = WeakSet()


def analyze_folder(
    folder: PathLike,
    jobs: int = 1,
    *,
    rate_hz: float | None = None,
    channel: int | None = None,
    segmenter: str | None = None,
    classifier: str | None = None,
    model: PathLike | Sequence[PathLike] | None = None,
) -> Generator[Result | FailedResult, None, None]:
    """Analyse each recording in a folder and its subfolders, as ``pcgviewer analyze`` does, and write nothing.

    The work is done as the loop asks for results. Leaving the loop ends the workers; if the iterator is kept in a
    variable, its ``close()`` does. A script needs no ``if __name__ == "__main__":``, since they do not import it.

    A file that cannot be analysed does not stop the rest. It is named in a ``UserWarning``, as is damaged sound and
    each kind of file that was passed over, and gives a result whose ``error`` says why and whose tables have no rows.

    Args:
        folder: The folder. Hidden files and folders are passed over.
        jobs: How many recordings to analyse at once, each in a process of its own, up to the number of cores. With 1,
            no process is started. The results are the same.
        rate_hz: The sample rate of files that state none.
        channel: Counts from 0. By default, the channel of each file that holds the heart.
        segmenter: A name that ``pcgviewer analyze --segmenter`` takes. By default the model's, or ``"neural"``.
        classifier: Likewise, for ``--classifier``.
        model: A ``.pcgmodel`` file to use in place of the shipped model, or one for each of the two methods.

    Returns:
        An iterator over what ``analyze`` returns, one result for each row of ``summary.csv`` and in its order.
        ``record`` and ``patient`` are those of that table, so a second recording of one stem is ``STEM~2``.

    Raises:
        PcgError: The folder is missing or holds no recording, or a value is out of range. In the loop, a worker
            process was killed, as for want of memory.
        TypeError: An argument is of the wrong kind.
    """
    path, jobs = as_path(folder, "folder"), as_jobs(jobs)
    options = Options(as_channel(channel), as_rate(rate_hz), answers=ANSWERS)
    if not path.is_dir():
        raise PcgError(
            f"{path} is a file. Pass it to analyze, or pass its folder."
            if path.exists()
            else f"There is no folder {path}."
        )
    engine = as_engine(segmenter, classifier, model)
    found = search([path], rate_given=bool(options.rate_hz))
    warn_caller(found.notes(ANSWERS[WhichRate]))
    if not found.recordings:
        raise PcgError(f"There are no recordings in {path}.")
    _unfinished.add(results := _results(found.recordings, engine, options, jobs))
    return results


@atexit.register
def _close_unfinished() -> None:
    """An iterator that a script still holds would be closed only while Python is torn down, with a traceback."""
    for results in list(_unfinished):
        with suppress(ValueError):  # another thread is in it
            results.close()


def _results(
    paths: Sequence[Path], engine: Engine, options: Options, jobs: int
) -> Generator[Result | FailedResult, None, None]:
    with closing(analyze_each(with_records(paths), engine, options, _whole_result, jobs)) as analyses:
        for outcome, result in analyses:
            warn_caller(f"{outcome.path}: {fault}" for fault in (*outcome.warnings, outcome.error) if fault)
            yield replace(result, outcome=outcome) if result else FailedResult(outcome)


def _whole_result(recording: Recording, record: str, found: Analysis, engine: Engine) -> tuple[Result, tuple[str, ...]]:
    # The copy leaves behind the methods' workings, which are larger than the sound.
    return replace(Result.of(recording, found, engine), recording=replace(recording)), ()
