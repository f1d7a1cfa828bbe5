"""The words of a letter's first page, in order. The PDF, the page and the plain text only lay them out."""

from datetime import datetime
from typing import Literal, NamedTuple

from pcgviewer import wording
from pcgviewer.export.issued import IssuedLetter
from pcgviewer.visits.letter import Letter
from pcgviewer.wording.plain import first_few

Emphasis = Literal["heading", "strong", "plain", "muted", "note", "warning"]

MAX_FAULTS = 3


class Field(NamedTuple):
    name: str
    text: str
    emphasis: Emphasis = "plain"


def patient_name(letter: Letter) -> str:
    return letter.name or (f"ID {wording.typed(letter.patient_id)}" if letter.patient_id else "Not named")


def caveats(issued: IssuedLetter) -> list[Field]:
    """Return what the reader must know first, after the letter's ``notice``."""
    amended = wording.amendment_line(issued.report, issued.own) if issued.report else ""
    synthetic = "Synthetic sound, not from a person." * issued.letter.synthetic
    return _filled(Field("", amended, "strong"), Field("", synthetic, "warning"))


def patient_fields(letter: Letter) -> list[Field]:
    return _filled(
        Field("Patient", patient_name(letter), "heading"),
        Field("", letter.facts),
        Field("Date of the visit", letter.date or "Not recorded"),
        Field("Referred by", letter.referrer),
        Field("History", letter.history),
    )


def conclusion_fields(letter: Letter, *, signed: bool) -> list[Field]:
    category = letter.category and wording.CATEGORIES[letter.category] + " (draft)" * (not signed)
    return _filled(
        Field("Conclusion", category or "Not concluded", "heading"),
        Field("Diagnosis", letter.diagnosis, "strong"),
        Field("Findings", letter.findings),
        Field("Remarks", letter.remarks),
        Field("Comments", "\n".join(f"{title}: {wording.typed(text)}" for title, text in letter.comments)),
        Field("Comparison", letter.comparison),
        Field("Recommendation", letter.recommendation_words, "strong"),
        Field("", wording.NOT_EXCLUDED * (letter.category in ("normal", "innocent murmur")), "note"),
        *(Field(name, text, "plain" if name == "Sound quality" else "muted") for name, text in letter.summary),
        Field("Left out", " ".join(first_few(letter.faults, MAX_FAULTS)), "warning"),
    )


def signature_lines(issued: IssuedLetter) -> tuple[str, str]:
    """Return who signed, and when. Only a draft has the time of printing, so a signed letter never differs."""
    if report := issued.report:
        when = f"Letter {report.uid}, signed in the program {wording.moment(report.signed_at)}."
        return f"Signed by {wording.typed(report.reviewer)}", when
    return "Draft: not signed", f"Printed {datetime.now():%Y-%m-%d %H:%M}."


def _filled(*fields: Field) -> list[Field]:
    return [each for each in fields if each.text]
