"""The rows of a labelled set's tables."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from pcgviewer.export.calls import is_remark, patient_outcome, recording_labels
from pcgviewer.export.cells import yes_or_no
from pcgviewer.export.identity import Identities, Row, known_sex
from pcgviewer.export.set_columns import TABLES, WITH_QUESTIONS, question_columns
from pcgviewer.export.sources import Sources
from pcgviewer.io.table import write_csv
from pcgviewer.model.assessment import Mark
from pcgviewer.model.doubts import reference_segmentation, unvouched_spans
from pcgviewer.model.review import Review
from pcgviewer.model.segmentation import Interval, Segmentation
from pcgviewer.model.study import Study
from pcgviewer.model.verdict import Span
from pcgviewer.store.review_names import reviewer_key
from pcgviewer.study.annotations import Annotated
from pcgviewer.study.folds import Dealt, study_folds
from pcgviewer.visits.patient import Visit
from pcgviewer.visits.summary import summary_of


@dataclass(frozen=True)
class Item:
    """A recording under its names in the set, with everyone's work on it and the review that is the reference."""

    record: str
    patient: str
    group: str
    site: str | None
    visit: Visit
    annotated: Annotated
    reference: Review

    @property
    def path(self) -> Path:
        return self.annotated.path

    @cached_property
    def doubts(self) -> list[Span]:
        return unvouched_spans(self.reference)

    @cached_property
    def segmentation(self) -> Segmentation:
        return reference_segmentation(self.reference)

    @cached_property
    def marks(self) -> list[Mark]:
        """Those that the machine placed in an open doubt rest on its guess at that beat, and so go with it."""
        return [mark for mark in self.reference.marks if not (mark.finding and _within(self.doubts, mark.centre_s))]

    @cached_property
    def labels(self) -> dict[str, str | None]:
        return recording_labels(self.reference.assessment, summary_of(self.reference, self.visit))


class SetTables:
    """``annotators`` has each one's pseudonym, and ``questions`` the column for each of the study's questions."""

    def __init__(
        self,
        items: Sequence[Item],
        sources: Sources,
        study: Study,
        annotators: Mapping[str, str],
        *,
        anonymous: bool,
        seed: int,
        devices: Mapping[Path, str],
    ) -> None:
        self.items, self._sources, self._anonymous, self._devices = items, sources, anonymous, devices
        self._pseudonyms = {reviewer_key(name): pseudonym for name, pseudonym in annotators.items()}
        self._reviews = [review for item in items for review in (item.reference, *item.annotated.annotations)]
        # An answer stays in the set when its question has since been taken out of the study.
        answered = sorted({question for review in self._reviews for question, _ in review.assessment.choices})
        self.questions = question_columns([*(each.name for each in study.questions), *answered])
        self._identities = Identities(sources.clinic, {} if anonymous else None)
        self.labels = list(self._label_rows(seed))

    @property
    def typed_words(self) -> set[str]:
        """What people have typed, and the tables hold even when they are anonymous."""
        words = {word for review in self._reviews for choice in review.assessment.choices for word in choice}
        return words | {mark.label for review in self._reviews for mark in review.marks}

    def pseudonym(self, review: Review) -> str:
        return self._pseudonyms.get(reviewer_key(review.reviewer), "consensus")

    def write(self, folder: Path) -> None:
        items = self.items
        # By pseudonym, since the reviews come in the order of their authors' names.
        own = [(item, each) for item in items for each in sorted(item.annotated.annotations, key=self.pseudonym)]
        marks = [row for item in items for row in self._mark_rows(item, item.reference, item.marks)]
        rows: dict[str, Iterable[Row]] = {
            "labels.csv": self.labels,
            "intervals.csv": (_interval_row(item, each) for item in items for each in item.segmentation),
            "marks.csv": marks,
            "findings.csv": marks,
            "reviews.csv": (self._review_row(item, item.reference) for item in items),
            "annotator_labels.csv": (self._review_row(*each) for each in own),
            "annotator_intervals.csv": (row for each in own for row in self._own_interval_rows(*each)),
            "annotator_marks.csv": (row for item, each in own for row in self._mark_rows(item, each, each.marks)),
        }
        for name, (_, columns) in TABLES.items():
            questions = self.questions.values() if name in WITH_QUESTIONS else ()
            write_csv(folder / name, list(dict.fromkeys([*columns, *questions])), rows[name])

    def _label_rows(self, seed: int) -> Iterator[Row]:
        patients = defaultdict(list)
        for item in self.items:
            patients[item.patient].append(item)
        outcomes = {name: patient_outcome(each.labels["outcome"] for each in own) for name, own in patients.items()}
        group_of = self._sources.group_of
        dealt = (
            Dealt(group_of(each.path), each.reference.audio_sha256, each.labels["murmur"], outcomes[each.patient])
            for each in self.items
        )
        folds = study_folds(dealt, seed)
        for item in self.items:
            loudest = (each.loudest for own in patients[item.patient] for each in own.reference.assessment.murmurs)
            yield {
                **self._review_row(item, item.reference),
                "outcome": outcomes[item.patient],
                "patient_murmur": _patient_murmur(patients[item.patient]),
                **self._circumstances(item),
                "patient": item.patient,
                "group": item.group,
                "fold": folds[group_of(item.path)],
                "site": item.site,
                "loudest_site": next(filter(None, loudest), None),
            }

    def _circumstances(self, item: Item) -> Row:
        visit, listed = item.visit, self._sources.row(item.path)
        who = self._identities.columns_of(replace(visit, age=visit.age or listed.known("age")))
        return {
            "age": who["age_group"] or who["age_years"],
            "sex": known_sex(visit.patient.sex or listed.known("sex")),
            "posture": visit.take(item.path).posture,
            "device": self._devices[item.path],
        }

    def _review_row(self, item: Item, review: Review) -> Row:
        own = summary_of(review, item.visit)
        typed = {"reviewer": review.reviewer, "diagnosis": own.diagnosis, "comment": own.comment}
        return {
            "record": item.record,
            "annotator": self.pseudonym(review),
            "status": review.status,
            "blind": yes_or_no(own.blind and review.independent),
            "independent": yes_or_no(review.independent and review is not item.annotated.consensus),
            "segmenter": f"{review.segmenter.name} {review.segmenter.version}",
            "corrected": yes_or_no(bool(review.segmentation.by_person.any())),
            "open_doubts": len(unvouched_spans(review)),
            "murmur_quality": own.quality,
            "shape": own.shape,
            "pitch": own.pitch,
            "levine_grade": own.levine_grade,
            **recording_labels(review.assessment, own),
            **{self.questions[question]: option for question, option in review.assessment.choices},
            **({} if self._anonymous else typed),
        }

    def _own_interval_rows(self, item: Item, review: Review) -> Iterator[Row]:
        doubts, annotator = unvouched_spans(review), self.pseudonym(review)
        for interval in review.segmentation:
            doubted = yes_or_no(_within(doubts, interval.centre_s))
            yield _interval_row(item, interval) | {"annotator": annotator, "open_doubt": doubted}

    def _mark_rows(self, item: Item, review: Review, marks: Iterable[Mark]) -> Iterator[Row]:
        for mark in marks:
            if not (self._anonymous and is_remark(mark)):
                yield _span_row(item, mark) | {
                    "annotator": self.pseudonym(review),
                    "kind": mark.name,
                    "text": "" if self._anonymous else mark.text,
                    "by_person": yes_or_no(not mark.finding),
                }


def _span_row(item: Item, span: Interval | Mark) -> Row:
    return {"record": item.record, "start_s": round(span.start_s, 6), "end_s": round(span.end_s, 6)}


def _interval_row(item: Item, interval: Interval) -> Row:
    return _span_row(item, interval) | {"state": interval.state.label, "by_person": yes_or_no(interval.by_person)}


def _within(spans: Sequence[Span], time_s: float) -> bool:
    index = bisect_right(spans, time_s, key=lambda span: span[0]) - 1
    return index >= 0 and time_s < spans[index][1]


def _patient_murmur(items: Sequence[Item]) -> str | None:
    murmurs = [each.labels["murmur"] for each in items]
    cleared = "absent" if 2 * murmurs.count("absent") > len(murmurs) else "unknown"
    return "present" if "present" in murmurs else None if None in murmurs else cleared
