"""Analysing one recording, and what a script gets back."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from pcgviewer import analysis
from pcgviewer.api.arguments import ANSWERS, PathLike, as_path, as_text, warn_caller
from pcgviewer.api.drawing import NOTEBOOK_DPI, drawn
from pcgviewer.api.labels import as_labels
from pcgviewer.api.recordings import as_recording
from pcgviewer.errors import PcgError
from pcgviewer.export import summary
from pcgviewer.export.figure import Figure
from pcgviewer.io.labels import Labels, ReadOptions
from pcgviewer.io.questions import answering
from pcgviewer.methods.choosing import choose_methods
from pcgviewer.methods.given import with_segments
from pcgviewer.methods.registry import load_engine
from pcgviewer.model.assessment import Mark
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import SAME_LENGTH_S, Review
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.verdict import Analysis
from pcgviewer.store.label_files import read_labels_or_review


@dataclass(frozen=True, repr=False, kw_only=True, eq=False)
class Result(Analysis):
    """What ``analyze`` found: ``segmentation``, ``heart_rate_bpm`` and ``verdict``, of ``recording``.

    A notebook shows it as the figure that ``save_figure`` writes.
    """

    recording: Recording
    model: str
    marks: tuple[Mark, ...] = ()

    def summary(self) -> dict[str, Any]:
        """The row that ``pcgviewer analyze`` writes to ``summary.csv``, by column. An empty cell is ``None``."""
        return dict(self._summary)

    def cycle_table(self) -> dict[str, list[Any]]:
        """The columns of ``cycles.csv``, each a list with a value or ``None`` for each cycle.

        ``pandas.DataFrame(result.cycle_table())`` makes a data frame of it.
        """
        from pcgviewer.export.cycle_table import CYCLE_COLUMNS, cycle_rows

        rows = [self._summary | row for row in cycle_rows(self.recording, self)]
        return {column: [row[column] for row in rows] for column in CYCLE_COLUMNS}

    @cached_property
    def _summary(self) -> dict[str, Any]:
        path = self.recording.path
        outcome = summary.Result.of(self.recording, path.stem if path else "", self, self.model)
        row = summary.summary_row(summary.Visits({path: path.stem}).placed(outcome) if path else outcome)
        row["site"] = row["site"] or self.recording.site
        return {column: None if row[column] == "" else row[column] for column in summary.SUMMARY_COLUMNS}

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
            return drawn(Figure.planned(self.recording, self, self.marks, dpi=NOTEBOOK_DPI), ".png")
        except PcgError:
            return None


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
        A result with ``segmentation``, ``heart_rate_bpm``, ``verdict``, ``recording``, ``summary()`` and
        ``cycle_table()``. Sound that cannot bear an answer is no error: ``verdict.reason`` says what is wrong.

    Raises:
        PcgError: A file cannot be read, or a value is out of range.
        TypeError: An argument is of the wrong kind, or an array has no ``rate_hz``.
    """
    if segments is not None and segmenter is not None:
        raise PcgError("Pass segments= or segmenter=, and not both: given segments are not segmented again.")
    files = [] if model is None else model if isinstance(model, list | tuple) else [model]
    segmenter = as_text(segmenter, "segmenter", "a method's name")
    classifier = as_text(classifier, "classifier", "a method's name")
    choice = choose_methods(segmenter, classifier, [as_path(file, "model") for file in files])
    engine = load_engine(choice.segmenter, choice.classifier, choice.models)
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
    marks = review.marks if review else ()
    return Result(**vars(found), recording=sound, model=summary.model_text(engine), marks=marks)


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
