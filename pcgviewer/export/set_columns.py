"""The tables of a labelled set: each one's columns in order, with the meaning that the README gives."""

import re
from collections.abc import Iterable

from pcgviewer.io.table import as_text

_RECORD = {"record": "The recording: `RECORD.flac`"}
_ANNOTATOR = {"annotator": "The annotator's pseudonym"}
_SPAN = {"start_s": "The start, in seconds", "end_s": "The end, in seconds"}

LABELS = _RECORD | {
    "patient": "One visit of one person",
    "group": "Shared by the patients who may be one person",
    "fold": "0 to 4. A group lies in one fold, so split by this column",
    "site": "AV, PV, TV or MV for the valve areas; Erb, Axilla, Carotid; Phc for any other",
    "murmur": "present, absent or unknown, in this recording",
    "phase": "none, systolic, diastolic or both",
    "timing": "early, mid, late or holo, of a systolic murmur",
    "outcome": "The patient's: abnormal if any recording is, and normal if some are normal and none otherwise",
    "quality": "The answer to the study's question of that name, if it has one",
    "diagnosis": "As typed. Empty in a de-identified set",
    "patient_murmur": "present if any recording has one; absent if more than half have none; else unknown",
    "sounds": "S3, S4, click, snap and split (of S2), joined by `+`; none if none was reported",
    "rhythm": "irregular or ectopic; regular if all was called normal, or an irregular rhythm was rejected",
    "grade": "soft (Levine 1 or 2) or loud",
    "loudest_site": "Where the murmur was said to be loudest",
    "findings": "Every reported finding but murmurs, joined by `+`; or none",
    "age": "In years, or an age group. In a de-identified set whole years, and 90 stands for 90 or more",
    "sex": "female or male",
    "posture": "The posture or manoeuvre",
    "device": "The stethoscope",
    "annotator": "Whose work is the reference: a pseudonym, or consensus",
}
REVIEWS = _RECORD | {
    "reviewer": "The name under which the review was saved. Empty in a de-identified set",
    "status": "signed off, unless unfinished work was asked for",
    "blind": "Whether the answer on the murmur was given before the machine's verdict, or any other opinion, was seen."
    " Other labels may have been added once it was shown",
    "segmenter": "The method, and its version, that proposed the segments",
    "corrected": "Whether a person set or checked any segment",
    "outcome": "normal, abnormal or unsure, of this recording",
    "shape": "The murmur's: crescendo, decrescendo, diamond or plateau",
    "pitch": "low, medium or high",
    "murmur_quality": "blowing, harsh, musical or rumbling",
    "levine_grade": "1 to 6",
    "comment": "As typed. Empty in a de-identified set",
    "annotator": "The annotator's pseudonym, or consensus",
    "independent": "no if the review was changed after another opinion was seen, and for a consensus",
    "open_doubts": "How many doubtful or impossible stretches of its segments nobody settled",
}
INTERVALS = (
    _RECORD
    | _SPAN
    | {
        "state": "S1, systole, S2, diastole, unusable or unlabelled",
        "by_person": "yes if a person set or checked it; no if it is the machine's, left as it was",
    }
)
FINDINGS = (
    _RECORD
    | _SPAN
    | {
        "kind": "The finding, artefact, note, A2 or P2, or one of the study's own kinds",
        "text": "As typed. Empty in a de-identified set",
    }
)
MARKS = FINDINGS | {"by_person": "yes if a person placed it; no if they accepted the machine's finding, with its marks"}
OWN_CALLS = ("murmur", "phase", "timing", "sounds", "rhythm", "grade", "findings", "quality")
ANNOTATOR_LABELS = _RECORD | _ANNOTATOR | REVIEWS | {name: LABELS[name] for name in OWN_CALLS}
ANNOTATOR_INTERVALS = _RECORD | _ANNOTATOR | INTERVALS | {"open_doubt": "yes if it lies in a doubt that was left open"}
ANNOTATOR_MARKS = _RECORD | _ANNOTATOR | MARKS

TABLES = {
    "labels.csv": ("The reference labels: a row for each recording", LABELS),
    "intervals.csv": ("The reference segments, with who set each interval", INTERVALS),
    "marks.csv": ("The reference marks. A point ends where it starts", MARKS),
    "findings.csv": ("The same marks, without `by_person`", FINDINGS),
    "reviews.csv": ("How each recording's reference came about, and the rest of its assessment", REVIEWS),
    "annotator_labels.csv": ("Each annotator's own labels: a row for each review", ANNOTATOR_LABELS),
    "annotator_intervals.csv": ("Each annotator's own segments, doubts included. No reference", ANNOTATOR_INTERVALS),
    "annotator_marks.csv": ("Each annotator's own marks", ANNOTATOR_MARKS),
}
WITH_QUESTIONS = ("labels.csv", "annotator_labels.csv")
# Columns that the window, train or evaluate would give a meaning of their own.
_READ_ELSEWHERE = ("date", "visit", "patient_id", "patient_grade", "murmur_type", "heard_outcome")


def question_columns(questions: Iterable[str]) -> dict[str, str]:
    """A question is its own column's name, unless that is taken or would be run as a formula."""

    def plain(name: str) -> str:
        return re.sub(r"[\W_]", "", name.casefold())

    taken, columns = set(map(plain, (*LABELS, *ANNOTATOR_LABELS, *_READ_ELSEWHERE))), dict[str, str]()
    for question in dict.fromkeys(questions):
        column = " ".join(question.casefold().split())
        while column != "quality" and (plain(column) in taken or as_text(column) != column):
            column = f"study_{column}"
        taken.add(plain(column))
        columns[question] = column
    return columns
