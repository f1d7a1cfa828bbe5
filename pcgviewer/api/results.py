"""Analysing one recording, and what a script gets back."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from pcgviewer import analysis
from pcgviewer.api.arguments import ANSWERS, PathLike, as_engine, as_path, warn_caller
from pcgviewer.api.drawing import NOTEBOOK_DPI, drawn
from pcgviewer.api.labels import as_labels
from pcgviewer.api.recordings import as_recording
from pcgviewer.errors import PcgError
from pcgviewer.export import summary
from pcgviewer.export.cycle_table import CYCLE_COLUMNS, cycle_rows
from pcgviewer.export.figure import Figure
from pcgviewer.export.finding_table import finding_rows
from pcgviewer.export.frame_table import FRAME_COLUMNS, frame_columns, frame_probabilities
from pcgviewer.io.labels import Labels, ReadOptions
from pcgviewer.io.questions import answering
from pcgviewer.io.result_tables import FINDING_COLUMNS
from pcgviewer.methods.given import with_segments
from pcgviewer.methods.registry import Engine
from pcgviewer.model.assessment import NO_ASSESSMENT, Assessment, Mark
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.review import SAME_LENGTH_S, Review
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import Analysis, Verdict
from pcgviewer.store.label_files import read_labels_or_review


@dataclass(frozen=True, repr=False, kw_only=True, eq=False)
class Result(Analysis):
    """What ``analyze`` found: ``segmentation``, ``heart_rate_bpm`` and ``verdict``, of ``recording``.

    ``error`` is empty, as it is for each recording that ``analyze_folder`` could analyse. A notebook shows the result
    as the figure that ``save_figure`` writes.
    """

    error: ClassVar[str] = ""

    recording: Recording
    model: str
    frames: dict[str, Trace]
    review: Review | None = None
    outcome: summary.Result | None = None
    """Its row among a folder's, where its name and its patient's depend on the other recordings."""

    @staticmethod
    def of(recording: Recording, found: Analysis, engine: Engine, review: Review | None = None) -> "Result":
        model, frames = summary.model_text(engine), frame_probabilities(recording, engine)
        return Result(**vars(found), recording=recording, model=model, frames=frames, review=review)

    @property
    def marks(self) -> tuple[Mark, ...]:
        return self.review.marks if self.review else ()

    @property
    def assessment(self) -> Assessment:
        return self.review.assessment if self.review else NO_ASSESSMENT

    def summary(self) -> dict[str, Any]:
        """The row that ``pcgviewer analyze`` writes to ``summary.csv``, by column. An empty cell is ``None``."""
        return dict(self._summary)

    def cycle_table(self) -> dict[str, list[Any]]:
        """The columns of ``cycles.csv``, each a list with a value or ``None`` for each cycle.

        ``pandas.DataFrame(result.cycle_table())`` makes a data frame of it.
        """
        return self._table(CYCLE_COLUMNS, cycle_rows(self.recording, self))

    def finding_table(self) -> dict[str, list[Any]]:
        """Return the columns of ``findings.csv``: a row for each of the machine's findings in each beat that has it.

        The rows are in order of time. Like ``summary()``, they are the machine's word, whatever a review says of it.
        ``pandas.DataFrame(result.finding_table())`` makes a data frame of them.

        Returns:
            A dict of equally long lists, which are empty if nothing was found. An empty cell is ``None``.

            - ``record``: As in ``summary()``.
            - ``kind``: Such as ``"systolic murmur"``, ``"S3"``, ``"split S2"`` or ``"early beat"``.
            - ``cycle``: The beat's number in ``cycle_table()``, from 1. Empty where the segments have no beat.
            - ``start_s``, ``end_s``: Seconds from the start of the recording. A classifier that names a murmur
              without placing it gives one row, with no cycle and no times.
            - ``probability``: Of the finding in the whole recording, so the same in each beat. Empty for what is
              measured and not weighed, such as a split.
        """
        return self._table(FINDING_COLUMNS, finding_rows(self))

    def frame_table(self) -> dict[str, Floats]:
        """Return the probability of each state and finding in each frame of the recording.

        These are the methods' own outputs, before the segments are decoded, an ECG is weighed or the beats are
        pooled. So the likeliest state is not always the segment's, and a frame may score high for a finding that the
        verdict does not name. ``pandas.DataFrame(result.frame_table())`` makes a data frame of them.

        Returns:
            A dict of NumPy arrays of shape ``(frames,)``. A column that the chosen methods do not give is left out.

            - ``time_s``: The middle of the frame. Frames are 10 ms long, or 20 ms if ``springer`` alone gives them.
            - ``S1``, ``systole``, ``S2``, ``diastole``, ``unusable``: From the ``neural`` segmenter, and the first
              four from ``springer``. They sum to 1.
            - ``murmur``, ``S3``, ``S4``, ``click``, ``snap``: From the ``neural`` classifier, and the first from
              ``screening``. Each lies between 0 and 1 by itself.

        Raises:
            PcgError: Neither the segmenter nor the classifier works in probabilities by frame.
        """
        if not self.frames:
            methods = " and ".join(each.partition(":")[0] for each in self.model.split("+"))
            raise PcgError(
                f"The methods of this result, {methods}, give no probabilities by frame. "
                "Analyse with segmenter='neural' or 'springer' for the states, or classifier='neural' for the findings."
            )
        return frame_columns(self.frames, self.recording.duration_s)

    def _table(self, columns: Sequence[str], rows: Iterable[dict[str, object]]) -> dict[str, list[Any]]:
        named = [self._summary | row for row in rows]
        return {column: [row[column] for row in named] for column in columns}

    @cached_property
    def _summary(self) -> dict[str, Any]:
        path, outcome = self.recording.path, self.outcome
        if outcome is None:
            outcome = summary.Result.of(self.recording, path.stem if path else "", self, self.model)
            outcome = summary.Visits({path: path.stem}).placed(outcome) if path else outcome
        row = _summary_cells(outcome)
        return row | {"site": row["site"] or self.recording.site}

    def __repr__(self) -> str:
        rate = f"{self.heart_rate_bpm:.0f} a minute" if self.heart_rate_bpm else "no heart rate"
        verdict = self.verdict
        answers = [f"{name} {value}" for name in ("murmur", "outcome", "reason") if (value := getattr(verdict, name))]
        parts = [
            f"{self.recording.duration_s:.1f} s",
            f"{len(self.cycles)} cycles",
            rate,
            *(answers or [verdict.label]),
        ]
        return f"<pcgviewer result: {', '.join(parts)}>"

    def _repr_png_(self) -> bytes | None:
        """With no Qt or no font, the notebook shows the result's text."""
        try:
            return drawn(Figure.planned(self.recording, self, self.marks, self.assessment, dpi=NOTEBOOK_DPI), ".png")
        except PcgError:
            return None


@dataclass(frozen=True, repr=False, eq=False)
class FailedResult:
    """A file of a folder that could not be analysed. ``error`` says why, and ``summary()`` is its row.

    It has a result's other names too, with nothing in them, so that it does not break a loop over the folder.
    """

    outcome: summary.Result

    heart_rate_bpm: ClassVar[None] = None
    segmentation: ClassVar[tuple[()]] = ()
    cycles: ClassVar[tuple[()]] = ()
    verdict: ClassVar[Verdict] = Verdict()

    @property
    def error(self) -> str:
        """Why the file could not be analysed."""
        return self.outcome.error

    @property
    def recording(self) -> Recording:
        """A recording with the file's ``path`` and no samples."""
        return Recording(np.zeros(0, np.float32), 1.0, self.outcome.path, self.outcome.take.site)

    def summary(self) -> dict[str, Any]:
        """Return the file's row of ``summary.csv``, by column. An empty cell is ``None``."""
        return _summary_cells(self.outcome)

    def cycle_table(self) -> dict[str, list[Any]]:
        """Return the columns of ``cycles.csv``, with no rows."""
        return {column: [] for column in CYCLE_COLUMNS}

    def finding_table(self) -> dict[str, list[Any]]:
        """Return the columns of ``findings.csv``, with no rows."""
        return {column: [] for column in FINDING_COLUMNS}

    def frame_table(self) -> dict[str, Floats]:
        """Return the columns that the default methods give, with no rows."""
        return {column: np.zeros(0) for column in FRAME_COLUMNS}

    def __repr__(self) -> str:
        return f"<pcgviewer result: {self.outcome.record} failed: {self.error}>"


def _summary_cells(outcome: summary.Result) -> dict[str, Any]:
    row = summary.summary_row(outcome)
    return {column: None if row[column] == "" else row[column] for column in summary.SUMMARY_COLUMNS}


def analyze(
    recording: Recording | PathLike | ArrayLike,
    rate_hz: float | None = None,
    *,
    channel: int | None = None,
    segments: Segmentation | Review | PathLike | Iterable[tuple[Any, ...]] | None = None,
    segmenter: str | None = None,
    classifier: str | None = None,
    model: PathLike | Sequence[PathLike] | None = None,
) -> Result:
    """Segment a heart sound recording and judge it, as the window and ``pcgviewer analyze`` do.

    What is wrong with a file or with the segments is said in a ``UserWarning``.

    Args:
        recording: A file name, a ``Recording``, or an array of samples in any unit. Of a matrix, the shorter side
            is the channels. NaN marks a missing sample.
        rate_hz: The sample rate of an array, or of a file that states none: 250 Hz or more.
        channel: Counts from 0. By default, the channel that holds the heart.
        segments: Are judged in place of our own: what ``read_labels`` gives, a label file, rows of
            ``(start_s, end_s, state)`` with or without a confidence, or a review with its excluded cycles.
        segmenter: A name that ``pcgviewer analyze --segmenter`` takes. By default the model's, or ``"neural"``.
        classifier: Likewise, for ``--classifier``.
        model: A ``.pcgmodel`` file to use in place of the shipped model, or one for each of the two methods.

    Returns:
        A result with ``segmentation``, ``heart_rate_bpm``, ``verdict``, ``recording``, ``summary()``,
        ``cycle_table()``, ``finding_table()`` and ``frame_table()``. Sound that cannot bear an answer is no error:
        ``verdict.reason`` says what is wrong.

    Raises:
        PcgError: A file cannot be read, or a value is out of range.
        TypeError: An argument is of the wrong kind, or an array has no ``rate_hz``.
    """
    if segments is not None and segmenter is not None:
        raise PcgError("Pass segments= or segmenter=, and not both: given segments are not segmented again.")
    engine = as_engine(segmenter, classifier, model)
    review = segments if isinstance(segments, Review) else None
    if review and isinstance(recording, str | os.PathLike):
        channel, rate_hz = review.channel if channel is None else channel, rate_hz or review.given_rate_hz
    sound = as_recording(recording, rate_hz, channel)
    warn_caller(() if isinstance(recording, Recording) and sound is recording else sound.warnings)
    if segments is not None:
        labels = _labels_for(sound, segments)
        warn_caller(labels.warnings)
        engine = with_segments(engine, review.segmentation if review else labels.segmentation(sound.duration_s))
    if review:
        sound, proposal = replace(sound, site=review.site), analysis.segment(sound, engine)
        found = analysis.judge(sound, proposal, engine, review.cycle_choices, review.marks, review.r_peaks)
    else:
        found = analysis.run(sound, engine)
    return Result.of(sound, found, engine, review)


def _labels_for(recording: Recording, segments: object) -> Labels:
    if isinstance(segments, str | os.PathLike):
        with answering(ANSWERS):
            return read_labels_or_review(as_path(segments), ReadOptions().for_recording(recording))
    labels = as_labels(segments, recording)
    end_s = max((interval.end_s for interval in labels.labelled), default=0.0)
    if end_s <= recording.duration_s + SAME_LENGTH_S:
        return labels
    warning = (
        f"The segments reach {end_s:.2f} s, but the recording ends at {recording.duration_s:.2f} s. Are they its own?"
    )
    return replace(labels, warnings=(*labels.warnings, warning))
