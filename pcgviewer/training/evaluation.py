"""Scoring the output of ``pcgviewer analyze`` against a labelled set. A recording with no output counts as wrong."""

import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from pcgviewer.errors import PcgError
from pcgviewer.io.labels import read_labels
from pcgviewer.io.named_table import read_table
from pcgviewer.io.text import read_text
from pcgviewer.measure.matching import match_sounds
from pcgviewer.methods.common.example import Example
from pcgviewer.model.doubts import reference_segmentation
from pcgviewer.model.segmentation import CYCLE_STATES, SOUNDS, Interval, State
from pcgviewer.model.types import Warn, no_warning
from pcgviewer.training.checked import checked_intervals
from pcgviewer.training.finding_scores import finding_scores
from pcgviewer.training.labelled_set import load, read_labelled_set
from pcgviewer.training.overlap import digest_of, overlap
from pcgviewer.training.plan import label_columns
from pcgviewer.training.results import Case, paired, read_summary, with_standard_words_only
from pcgviewer.training.scoring import Confusion, auroc, pooled
from pcgviewer.training.unanswered import SEGMENTS, unanswered, without_scores
from pcgviewer.training.vocabulary import standard_word

# The 2022 Challenge's weights, by the patient's true class.
MURMUR_WEIGHTS = {"present": 5, "unknown": 3, "absent": 1}

_DEFINITE = ("present", "absent")

Figures = dict[str, Any]
Checked = Mapping[Path, Sequence[Interval]]


def evaluate(
    set_folder: Path,
    results: Path,
    fold: int | None = None,
    target: str = "",
    warn: Warn = no_warning,
    reviewer: str = "",
) -> Figures:
    """Every figure that the set has labels for. ``target`` is a column to compare the classifier's own label with."""
    return evaluate_each(set_folder, [results], fold, target, warn, reviewer)[0]


def evaluate_each(
    set_folder: Path, results: Sequence[Path], fold: int | None, target: str, warn: Warn, reviewer: str
) -> list[Figures]:
    """As ``evaluate``, for several results. The set is read once."""
    examples = [one for one in read_labelled_set(set_folder, warn, reviewer) if fold is None or one.fold == fold]
    if not examples:
        raise PcgError(f"{set_folder} has no labelled recordings in fold {fold}.")

    def warn_of(folder: Path) -> Warn:
        return warn if len(results) == 1 else lambda sentence: warn(f"{folder}: {sentence}")

    digest, checked = cache(digest_of), checked_intervals(set_folder, examples, warn)
    return [_figures(examples, checked, folder, target.casefold(), digest, warn_of(folder)) for folder in results]


def _figures(
    examples: Sequence[Example],
    checked: Checked,
    results: Path,
    target: str,
    digest: Callable[[Example], str],
    warn: Warn,
) -> Figures:
    rows = read_summary(results)
    as_labelled = paired(examples, rows, warn)
    cases = with_standard_words_only(as_labelled, warn)
    figures = dict(_segmentation(cases, checked, results, warn)) | dict(_murmur(cases)) | dict(_refusals(cases))
    figures |= dict(_patient_murmur(cases, results)) | dict(_outcome(cases))
    figures |= dict(_own_label(as_labelled, target, warn)) | dict(finding_scores(cases))
    if not figures:
        return {}
    no_segments = any(not row("error") for row in rows) and not any(results.glob("*.tsv"))
    figures = without_scores(figures, [*unanswered(rows), *[SEGMENTS] * no_segments])
    return figures | dict(overlap(cases, results, digest, warn))


def _own_label(cases: Sequence[Case], target: str, warn: Warn) -> Iterator[tuple[str, Figures]]:
    columns = label_columns([case.example for case in cases])
    if target and target not in columns:
        raise PcgError(f"No recording has a label in '{target}'. Columns with labels: {', '.join(columns)}.")
    if (target := target or "class") not in columns:
        return
    # A classifier's "present" is a column's "yes", unless the column has two such words.
    meanings = {standard_word("murmur", name): name for name in columns[target]}
    meanings = meanings if len(meanings) == len(columns[target]) else {}
    spellings = {name.casefold(): name for name in columns[target]}

    def as_class(said: str) -> str:
        own = spellings.get(standard_word(target, said).casefold())
        return own or meanings.get(standard_word("murmur", said), said)

    pairs = [(case.truth(target), as_class(case.row("label"))) for case in cases if case.truth(target)]
    answers = {said for _, said in pairs if said}
    if answers and answers.isdisjoint(columns[target]):
        warn(
            f"The classifier's labels ({', '.join(sorted(answers)[:5])}) are not the classes of '{target}'"
            f" ({', '.join(sorted(columns[target])[:5])}), so the two are not compared."
        )
    else:
        yield "label", Confusion.of(pairs).figures()


def _segmentation(cases: Sequence[Case], checked: Checked, results: Path, warn: Warn) -> Iterator[tuple[str, Any]]:
    matched, by_person, counts = [], [], []
    for truth, said in cases:
        reference = [interval for interval in _reference(truth, warn) if interval.state in CYCLE_STATES]
        if any(interval.end_s > interval.start_s for interval in reference):
            output = results / f"{Path(said('record') or truth.record).name}.tsv"
            found = _as_written(output) if output.is_file() else []
            matched.append((truth, match_sounds(reference, found)))
            if truth.path in checked and truth.label("quality") != "poor":
                counts.append((len(checked[truth.path]), len(reference)))
                if any(interval.state in SOUNDS for interval in checked[truth.path]):
                    by_person.append(match_sounds(checked[truth.path], found))
    if readable := [matching for truth, matching in matched if truth.label("quality") != "poor"]:
        yield "segmentation", pooled(readable)
    if with_murmur := [matching for truth, matching in matched if truth.label("murmur") == "present"]:
        yield "segmentation_with_murmur", pooled(with_murmur)
    if by_person:
        yield "segmentation_by_person", pooled(by_person)
    if counts:
        own, total = map(sum, zip(*counts, strict=True))
        yield "reference_by_person", own / total
        if own < total:
            warn(
                f"A person set or checked {own:,} of the {total:,} reference intervals. The rest are a machine's"
                " proposal, so the scores on segments flatter the method that made it."
            )


def _reference(example: Example, warn: Warn) -> Sequence[Interval]:
    try:
        if example.review:
            return reference_segmentation(example.review).intervals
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


def _murmur(cases: Sequence[Case]) -> Iterator[tuple[str, Figures]]:
    for column in ("murmur", "phase", "timing"):
        if pairs := [(case.truth(column), case.said(column)) for case in cases if case.truth(column)]:
            figures = Confusion.of(pairs).figures()
            if column == "murmur":
                definite = [case for case in cases if case.truth("murmur") in _DEFINITE]
                figures["auroc"] = auroc(
                    [(case.truth("murmur") == "present", case.number("murmur_probability")) for case in definite]
                )
            yield column, figures


def _refusals(cases: Sequence[Case]) -> Iterator[tuple[str, float]]:
    if junk := [case for case in cases if case.truth("quality") == "no heart sound"]:
        yield "no_heart_sound_refused", statistics.fmean(case.said("murmur") == "unknown" for case in junk)
    if readable := [case for case in cases if case.truth("murmur") in _DEFINITE or case.truth("quality") == "good"]:
        yield "readable_refused", statistics.fmean(case.said("murmur") not in _DEFINITE for case in readable)


def _patient_murmur(cases: Sequence[Case], results: Path) -> Iterator[tuple[str, Figures]]:
    truths = {case.example.patient: truth for case in cases if (truth := case.truth("patient_murmur"))}
    visits = defaultdict(set)
    for example, row in cases:
        visits[example.patient].add(row.code("patient"))
    # The results may spell a patient's name otherwise than the set does.
    names = {patient: own.pop() for patient, own in visits.items() if len(own) == 1 and all(own)}
    table = results / "patients.csv"
    said: Mapping[str, str] = {
        row.code("patient"): standard_word("murmur", row.keyword("murmur"))
        for row in (read_table(table, "patient") if table.is_file() else [])
    }
    if pairs := [(truth, said.get(names.get(patient, patient))) for patient, truth in truths.items()]:
        right = sum(MURMUR_WEIGHTS[truth] for truth, answer in pairs if truth == answer)
        weighted = right / sum(MURMUR_WEIGHTS[truth] for truth, _ in pairs)
        yield "patient_murmur", Confusion.of(pairs).figures() | {"weighted_accuracy": weighted}


def _outcome(cases: Sequence[Case]) -> Iterator[tuple[str, Figures]]:
    """The 2016 Challenge's score, in which "unsure" is right on a poor recording only."""
    pairs = []
    by_patient = defaultdict(list)
    for case in cases:
        if outcome := case.truth("outcome"):
            excused = case.said("outcome") == "unsure" and case.truth("quality") == "poor"
            pairs.append((outcome, outcome if excused else case.said("outcome")))
            abnormal, probability = outcome == "abnormal", case.number("abnormal_probability")
            score = float(not abnormal) if probability is None else probability
            by_patient[case.example.patient, abnormal].append(score)
    if pairs:
        means = [(abnormal, statistics.mean(scores)) for (_, abnormal), scores in by_patient.items()]
        yield "outcome", Confusion.of(pairs).figures() | {"patient_auroc": auroc(means)}
