"""The words and colours for an entry in the list."""

from collections.abc import Sequence
from pathlib import Path

from pcgviewer.gui.drawing.theme import Colours
from pcgviewer.model.hedging import Answer
from pcgviewer.model.recording import SITE_NAMES, Posture, Site
from pcgviewer.wording import (
    answer_tone,
    capitalised,
    summary,
    warnings,
)
from pcgviewer.wording.assessment import assessment_words
from pcgviewer.wording.signing import same_sound
from pcgviewer.wording.visit import sound_name
from pcgviewer.worklist.entry import Entry

_SHORT_SITES: dict[Site | None, str] = {None: "–", "Axilla": "Ax", "Carotid": "Car"}
_SHORT_POSTURES: dict[Posture, str] = {"left lateral": "LLD", "leaning forward": "fwd", "after exercise": "exer"}


def short_place(entry: Entry) -> str:
    """Such as "MV sit"."""
    site, posture = _SHORT_SITES.get(entry.site) or str(entry.site), entry.take and entry.take.posture
    return f"{site} {_SHORT_POSTURES.get(posture, posture[:3])}" if posture else site


def answer_colour(answer: Answer, colours: Colours) -> str:
    return {"danger": colours.danger, "warning": colours.warning}.get(answer_tone(answer), colours.muted)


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
        same_sound(path.name for path in (entry.path, *twins[:4])) if twins else "",
        own and f"You: {own}",
        entry.summary.diagnosis[:200],
        f"Machine: {machine_words(entry, blind)}",
        "" if doubt is None else f"Doubt{' in the segments' if entry.hidden(blind) else ''}: {doubt:.0%}",
    )
    return [line for line in lines if line]


def visit_state(entry: Entry) -> str:
    """Return what a visit's heading must say in place of its finding, if anything."""
    if entry.conclusion.amending:
        return "Amending"
    return "New sound" if entry.to_sign_again or (entry.visit and entry.visit.offered_to) else ""
