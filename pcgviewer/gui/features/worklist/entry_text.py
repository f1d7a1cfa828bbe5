"""The words for a visit or a recording in the list."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from pcgviewer.model.assessment import SPLITS
from pcgviewer.model.hedging import Answer
from pcgviewer.model.recording import SITE_NAMES, Posture, Site
from pcgviewer.wording import (
    SHORT_ANSWERS,
    SHORT_CATEGORIES,
    answer_tone,
    capitalised,
    short_headline,
    summary,
    warnings,
)
from pcgviewer.wording.assessment import assessment_words
from pcgviewer.wording.signing import same_sound
from pcgviewer.wording.verdict import short_sound
from pcgviewer.wording.visit import sound_name
from pcgviewer.worklist.answer import answer, person_answer
from pcgviewer.worklist.entry import Entry
from pcgviewer.worklist.visit_entry import VisitEntry

_MOST_FILES_NAMED = 4
_SHORT_SITES: dict[Site | None, str] = {None: "–", "Axilla": "Ax", "Carotid": "Car"}
_SHORT_POSTURES: dict[Posture, str] = {"left lateral": "LLD", "leaning forward": "fwd", "after exercise": "exer"}


class Word(NamedTuple):
    """What stands at the right of a row. ``role`` names one of the theme's colours."""

    text: str = ""
    role: str = "muted"
    symbol: str = ""
    by_machine: bool = False


def recording_word(entry: Entry, blind: bool) -> Word:
    if entry.set_aside:
        return Word("Set aside", "disabled")
    if entry.error:
        return Word(short_error(entry), "warning")
    if not (found := answer(entry, blind)):
        verdict = entry.verdict(blind)
        label = verdict.label if verdict else "hidden" if entry.result else "…"
        return Word(label or "", "disabled", by_machine=verdict is not None)
    own = person_answer(entry, blind)
    verdict = None if own else entry.effective_verdict(blind)
    text = short_headline(verdict) if verdict else SHORT_ANSWERS[found]
    if own == "abnormal" and not entry.summary.outcome:  # they have named a sound, and not judged it
        text = short_sound(next(kind for kind in entry.assessment.sounds if kind not in SPLITS))
    symbol = "overruled" if entry.is_overruled(blind) else "person" if own else ""
    return Word(text, _role(found), symbol, by_machine=not own)


def visit_word(visit: VisitEntry, blind: bool) -> Word:
    """Return what must be seen to, or else the signed conclusion, the person's finding, or the machine's."""
    first, counted = visit.first, visit.counted
    if first.conclusion.amending:
        return Word("Amending", "warning")
    if first.to_sign_again or (first.visit and first.visit.offered_to):
        return Word("New sound", "warning")
    if (signed := first.conclusion.signed) and (category := signed.letter.category):
        return Word(SHORT_CATEGORIES[category], "danger" if category == "pathological" else "muted")
    if counted and all(entry.error for entry in counted):
        return Word("Open to choose" if all(entry.asks for entry in counted) else "Unreadable", "warning")
    if len(counted) < 2:
        return recording_word(counted[0] if counted else first, blind)
    found, by_person = visit.found
    if not found:
        pending = not all(entry.result or entry.error for entry in counted)
        hidden = any(entry.hidden(blind) for entry in counted)
        return Word("…" if pending else "hidden" if hidden else "To conclude" * (visit.status != "new"), "disabled")
    return Word(SHORT_ANSWERS[found], _role(found), "person" if by_person else "", by_machine=not by_person)


def _role(found: Answer) -> str:
    tone = answer_tone(found)
    return tone if tone in ("danger", "warning") else "muted"


def place(entry: Entry) -> str:
    """Such as "Mitral, sitting". A recording with no site goes by its file's name."""
    site, posture = SITE_NAMES[entry.site] if entry.site else entry.path.name, entry.take and entry.take.posture
    return f"{site}, {posture}" if posture else site


def short_place(entry: Entry) -> str:
    """Such as "MV sit"."""
    site, posture = _SHORT_SITES.get(entry.site) or str(entry.site), entry.take and entry.take.posture
    return f"{site} {_SHORT_POSTURES.get(posture, posture[:3])}" if posture else site


def length(duration_s: float | None) -> str:
    return "" if duration_s is None else "{}:{:02}".format(*divmod(round(duration_s), 60))


def short_error(entry: Entry) -> str:
    """The cause first, since a row has room for few words."""
    reason = entry.error.replace(str(entry.path), "it").removeprefix(entry.path.name).strip(" :.")
    return capitalised(reason.removeprefix("is "))


def site_name(entry: Entry) -> str:
    return SITE_NAMES[entry.site] if entry.site else "Site not known"


def machine_words(entry: Entry, blind: bool) -> str:
    verdict = entry.verdict(blind)
    if verdict is None:
        return "Hidden until you give your own" if entry.hidden(blind) else "Not analysed yet"
    return " ".join([summary(verdict), *warnings(verdict)])


def describe(entry: Entry, blind: bool, twins: Sequence[Path] = ()) -> list[str]:
    """All that is known of an entry, a fact to a line: its tooltip, and what a screen reader says."""
    if entry.error:
        return [entry.path.name, entry.error]
    doubt, own = (
        entry.doubt(blind),
        ", ".join(filter(None, (assessment_words(entry.summary), *map(sound_name, entry.assessment.sounds)))),
    )
    posture = entry.take.posture if entry.take else None
    status = "set aside" if entry.set_aside else entry.status
    lines = (
        entry.path.name,
        ", ".join(filter(None, (site_name(entry), posture, length(entry.duration_s), status))),
        entry.review_error,
        same_sound(path.name for path in (entry.path, *twins[:_MOST_FILES_NAMED])) if twins else "",
        own and f"You: {own}",
        entry.summary.diagnosis[:200],
        f"Machine: {machine_words(entry, blind)}",
        "" if doubt is None else f"Doubt{' in the segments' if entry.hidden(blind) else ''}: {doubt:.0%}",
    )
    return [line for line in lines if line]


def colleague_lines(entry: Entry, blind: bool) -> list[str]:
    """Say who else has signed the visit and, unless the review is blind, as what."""
    return [
        f"Signed by {report.reviewer}" + ("" if blind or not report.letter.category else f": {report.letter.category}")
        for report in entry.signed_by_others
    ]


def describe_visit(visit: VisitEntry, notes: Sequence[str], copies: Sequence[Entry], blind: bool) -> list[str]:
    """As ``describe``, for a visit. It puts the row's symbols into words."""
    first, word = visit.first, visit_word(visit, blind)
    name = " ".join(filter(None, (first.patient, first.visit.patient.name if first.visit else ""))) or first.path.stem
    if visit.status == "signed off" and (signed := first.conclusion.signed):
        state = [f"Signed: {signed.letter.category}" if signed.letter.category else "Signed"]
    else:
        whose = "Machine: " if word.by_machine else "You: " if word.symbol else ""
        state = [whose + word.text if word.role != "disabled" else "", f"{capitalised(visit.status)}, not signed"]
    faults = [fault for entry in visit.counted if (fault := entry.error or entry.review_error)]
    faults += [f"{entry.path.name} holds the same sound as another recording" for entry in copies]
    lines = (" · ".join((f"Patient {name}", *notes)), *state, *faults[:_MOST_FILES_NAMED])
    return [line for line in lines if line]
