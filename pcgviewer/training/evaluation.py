"""Scoring the output of ``pcgviewer analyze`` against a labelled set. A recording with no output counts as wrong."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

from pcgviewer.errors import PcgError
from pcgviewer.io.labels import read_labels
from pcgviewer.io.named_table import Row, read_table
from pcgviewer.io.text import read_text
from pcgviewer.measure.matching import match_sounds
from pcgviewer.methods.common.example import Example
from pcgviewer.model.segmentation import CYCLE_STATES, Interval, State
from pcgviewer.model.types import Warn, no_warning
from pcgviewer.training.labelled_set import load, read_labelled_set
from pcgviewer.training.plan import label_columns
from pcgviewer.training.scoring import Confusion, auroc, pooled

# The 2022 Challenge's weights, by the patient's true class.
MURMUR_WEIGHTS = {"present": 5, "unknown": 3, "absent": 1}

_NO_ROW = Row("", {})
_DEFINITE = ("present", "absent")

Figures = dict[str, Any]


class _Case(NamedTuple):
    truth: Example
    said: Row


def evaluate(
    set_folder: Path, results: Path, fold: int | None = None, target: str = "", warn: Warn = no_warning
) -> Figures:
    """Every figure that the set has labels for. ``target`` is a column to compare the classifier's own label with."""
    examples = [one for one in read_labelled_set(set_folder, warn) if fold is None or one.fold == fold]
    if not examples:
        raise PcgError(f"{set_folder} has no labelled recordings in fold {fold}.")
    cases = _paired(examples, results, warn)
    figures = dict(_segmentation(cases, results, warn)) | dict(_murmur(cases)) | dict(_refusals(cases))
    figures |= dict(_patient_murmur(examples, results)) | dict(_outcome(cases))
    columns = label_columns(examples)
    target = target.casefold() or ("class" if "class" in columns else "")
    if target and target not in columns:
        raise PcgError(f"No recording has a label in '{target}'. Columns with labels: {', '.join(columns)}.")
    if target:
        spelling = {name.casefold(): name for name in columns[target]}
        pairs = [(truth.label(target), said("label")) for truth, said in cases if truth.label(target)]
        figures["label"] = Confusion.of((one, spelling.get(said.casefold(), said)) for one, said in pairs).figures()
    return figures


def _paired(examples: Sequence[Example], results: Path, warn: Warn) -> list[_Case]:
    """By name, or by the end of the path where several recordings have one name."""
    if not (results / "summary.csv").is_file():
        raise PcgError(f"{results} has no summary.csv. Make it with: pcgviewer analyze SET --out {results}")
    rows = defaultdict(list)
    for row in read_table(results / "summary.csv", "record"):
        rows[Path(row("path").replace("\\", "/")).stem or row("record")].append(row)
    namesakes = Counter(example.record for example in examples)
    cases = []
    for example in examples:
        depths = [_shared_depth(example.path, row("path")) for row in rows[example.record]]
        unmatched = not depths or (namesakes[example.record] > 1 and max(depths) < 2)
        cases.append(_Case(example, _NO_ROW if unmatched else rows[example.record][depths.index(max(depths))]))
    if missing := sum(said is _NO_ROW for _, said in cases):
        warn(f"{missing} of {len(cases)} recordings have no row in summary.csv, and count as wrong.")
    return cases


def _shared_depth(path: Path, written: str) -> int:
    pairs = zip(path.absolute().parts[::-1], written.replace("\\", "/").split("/")[::-1], strict=False)
    return len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))


def _segmentation(cases: Sequence[_Case], results: Path, warn: Warn) -> Iterator[tuple[str, Figures]]:
    matched = []
    for truth, said in cases:
        reference = [interval for interval in _reference(truth, warn) if interval.state in CYCLE_STATES]
        if any(interval.end_s > interval.start_s for interval in reference):
            output = results / f"{Path(said('record') or truth.record).name}.tsv"
            matched.append((truth, match_sounds(reference, _as_written(output) if output.is_file() else [])))
    if readable := [matching for truth, matching in matched if truth.label("quality") != "poor"]:
        yield "segmentation", pooled(readable)
    if with_murmur := [matching for truth, matching in matched if truth.label("murmur") == "present"]:
        yield "segmentation_with_murmur", pooled(with_murmur)


def _reference(example: Example, warn: Warn) -> Sequence[Interval]:
    try:
        if example.review:
            return example.review.segmentation.intervals
        if example.segments_path and example.segments_path.suffix.lower() == ".tsv":
            return _as_written(example.segments_path)
        return list(load(example, warn)[1] or []) if example.segments_path else []
    except PcgError as error:
        warn(f"{error} Its segments are not scored.")
        return []


def _as_written(path: Path) -> Sequence[Interval]:
    """CirCor's rows with their overlaps, as published figures count them. The label reader would mend those."""
    with suppress(ValueError):
        rows = [line.split() for line in read_text(path).content.splitlines() if line.strip()]
        intervals = [Interval(float(start), float(end), State(int(state))) for start, end, state in rows]
        if all(math.isfinite(interval.start_s + interval.end_s) for interval in intervals):
            return intervals
    return read_labels(path).intervals


def _murmur(cases: Sequence[_Case]) -> Iterator[tuple[str, Figures]]:
    for column in ("murmur", "phase", "timing"):
        if pairs := [(truth.label(column), said.keyword(column)) for truth, said in cases if truth.label(column)]:
            figures = Confusion.of(pairs).figures()
            if column == "murmur":
                definite = [case for case in cases if case.truth.label("murmur") in _DEFINITE]
                figures["auroc"] = auroc(
                    [(one.label("murmur") == "present", _number(said, "murmur_probability")) for one, said in definite]
                )
            yield column, figures


def _refusals(cases: Sequence[_Case]) -> Iterator[tuple[str, float]]:
    if junk := [said for truth, said in cases if truth.label("quality") == "no heart sound"]:
        yield "no_heart_sound_refused", statistics.fmean(said.keyword("murmur") == "unknown" for said in junk)
    if readable := [said for one, said in cases if one.label("murmur") in _DEFINITE or one.label("quality") == "good"]:
        yield "readable_refused", statistics.fmean(said.keyword("murmur") not in _DEFINITE for said in readable)


def _patient_murmur(examples: Sequence[Example], results: Path) -> Iterator[tuple[str, Figures]]:
    truths = {one.patient: one.label("patient_murmur") for one in examples}
    table = results / "patients.csv"
    said: Mapping[str, str] = {
        row.code("patient"): row.keyword("murmur") for row in (read_table(table, "patient") if table.is_file() else [])
    }
    if pairs := [(truth, said.get(patient)) for patient, truth in truths.items() if truth in MURMUR_WEIGHTS]:
        right = sum(MURMUR_WEIGHTS[truth] for truth, answer in pairs if truth == answer)
        weighted = right / sum(MURMUR_WEIGHTS[truth] for truth, _ in pairs)
        yield "patient_murmur", Confusion.of(pairs).figures() | {"weighted_accuracy": weighted}


def _outcome(cases: Sequence[_Case]) -> Iterator[tuple[str, Figures]]:
    """The 2016 Challenge's score, in which "unsure" is right on a poor recording only."""
    pairs = []
    by_patient = defaultdict(list)
    for truth, said in cases:
        if outcome := truth.label("outcome"):
            excused = said.keyword("outcome") == "unsure" and truth.label("quality") == "poor"
            pairs.append((outcome, outcome if excused else said.keyword("outcome")))
            abnormal, probability = outcome == "abnormal", _number(said, "abnormal_probability")
            by_patient[truth.patient, abnormal].append(float(not abnormal) if probability is None else probability)
    if pairs:
        means = [(abnormal, statistics.mean(scores)) for (_, abnormal), scores in by_patient.items()]
        yield "outcome", Confusion.of(pairs).figures() | {"patient_auroc": auroc(means)}


def _number(row: Row, column: str) -> float | None:
    try:
        value = float(row.known(column).replace(",", ".") or "nan")
    except ValueError:
        raise PcgError(f"{row.where}: the {column} '{row(column)}' is not a number.") from None
    return value if math.isfinite(value) else None
