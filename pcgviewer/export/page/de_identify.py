"""A letter with only what cannot identify anyone. It is built anew, so a field that is added later stays out."""

import re

from pcgviewer import wording
from pcgviewer.export.identity import OLDEST_YEARS, as_lettered, known_sex, whole_years
from pcgviewer.export.issued import IssuedLetter
from pcgviewer.visits.letter import Fields, Letter, LetterRecording
from pcgviewer.visits.patient import age_range_years
from pcgviewer.wording.page import DRAFT_AMENDMENT, NOT_ALL_COVERED, SUPERSEDED, recorded_findings

_QUALITY_SENTENCES = (
    *(warning.partition(".")[0] for warning in wording.SIGNAL_WARNINGS.values()),
    *("Most beats are unclear", "No automatic verdict", "A faint murmur can be missed"),
)


def de_identified(issued: IssuedLetter) -> Letter:
    """Return the letter with no name, ID, date, file name or typed text. Its recordings keep their order."""
    letter, summary = issued.letter, dict(issued.letter.summary)
    kept = ("Sound quality", _sound_quality(summary.get("Sound quality", ""))), *_only(letter.summary, "Recordings")
    return Letter(
        patient_id="",
        name="",
        facts=", ".join(filter(None, (_age(issued), known_sex(letter.sex)))),
        date="",
        history="",
        category=letter.category,
        diagnosis="",
        findings=recorded_findings(letter) if issued.report and letter.typed_findings else letter.findings,
        remarks="",
        plan=letter.plan,
        recommendation_words=wording.plan_words(letter.plan),
        chest=letter.chest,
        loudest=letter.loudest,
        summary=tuple((name, text) for name, text in kept if text),
        notes=_only(letter.notes, "Automatic"),
        synthetic=letter.synthetic,
        recordings=tuple(map(_recording, letter.recordings)),
    )


def de_identified_notice(issued: IssuedLetter) -> str:
    """Only the notice of a visit that was never signed is sure to name no letter and no date."""
    if issued.report:
        return SUPERSEDED if issued.superseded else NOT_ALL_COVERED * bool(issued.notice)
    return DRAFT_AMENDMENT if issued.own.reports else issued.notice


def _recording(shown: LetterRecording) -> LetterRecording:
    return LetterRecording(
        shown.title,
        shown.site,
        shown.state,
        shown.has_murmur,
        error=shown.error and f"{shown.title}: the recording could not be read.",
        rate=shown.rate,
        caption=shown.caption,
        details=_only(shown.details, "Reviewer", "Automatic"),
    )


def _age(issued: IssuedLetter) -> str:
    """The age is that of the letter, which may be older than the visit's details."""
    letter = issued.letter
    if not (span := age_range_years(as_lettered(issued.visit, letter))):
        return ""
    if span[0] != span[1]:
        return letter.age.strip().casefold()  # one of the known age groups
    years = whole_years(span[0])
    return wording.counted(years, "year") + " or older" * (years == OLDEST_YEARS) if years else "under 1 year"


def _sound_quality(text: str) -> str:
    """Keep the sentences on the signal. The one on twins names their files."""
    kept = [each for each in re.split(r"(?<=\.) ", text) if each.startswith(_QUALITY_SENTENCES)]
    twins = [wording.same_sound(["Some recordings"])] * (wording.same_sound([""]) in text)
    return " ".join(kept + twins)


def _only(fields: Fields, *names: str) -> Fields:
    return tuple((name, text) for name, text in fields if name in names)
