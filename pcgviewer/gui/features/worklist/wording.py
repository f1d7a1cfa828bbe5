"""The words and colours for an entry, shared by the list and the patient view."""

from pcgviewer.gui.drawing.theme import Colours
from pcgviewer.gui.words import OUTCOMES, call_words, capitalised
from pcgviewer.model.recording import SITE_NAMES
from pcgviewer.model.verdict_words import headline, murmur_character, not_normal_without_murmur, outcome_words
from pcgviewer.worklist.entry import Entry

SHORT_ANSWERS = {
    "present": "Murmur",
    "possible": "Possible",
    "absent": "No murmur",
    "unknown": "Unknown",
    "abnormal": "Abnormal",
    "possibly abnormal": "Abnormal?",
    "normal": "None found",
    "unsure": "Unsure",
    "": "",
}


def answer_colour(answer: str | None, colours: Colours) -> str:
    if answer in ("present", "abnormal"):
        return colours.danger
    return colours.warning if answer in ("possible", "possibly abnormal", "unknown", "unsure") else colours.muted


def length(duration_s: float | None) -> str:
    return "" if duration_s is None else "{}:{:02}".format(*divmod(round(duration_s), 60))


def short_error(entry: Entry) -> str:
    """The cause first, since a row has room for few words."""
    reason = entry.error.replace(str(entry.path), "it").removeprefix(entry.path.name).strip(" :.")
    return _sentence(reason.removeprefix("is "))


def site_name(entry: Entry) -> str:
    return SITE_NAMES[entry.site] if entry.site else "Site not known"


def machine_words(entry: Entry, blind: bool) -> str:
    verdict = entry.verdict(blind)
    if verdict is None:
        return "Hidden until you give your call" if entry.hidden(blind) else "Not analysed yet"
    detail = murmur_character(verdict).lower() or verdict.reason
    if not_normal_without_murmur(verdict):
        outcome = outcome_words(verdict).lower() if verdict.outcome == "abnormal" else OUTCOMES[verdict.outcome]
        return _sentence("no murmur", outcome)
    return f"{headline(verdict)} ({detail})" if detail else headline(verdict)


def describe(entry: Entry, blind: bool) -> list[str]:
    """All that is known of an entry, a fact to a line: its tooltip, and what a screen reader says."""
    if entry.error:
        return [entry.path.name, entry.error]
    doubt, call = entry.doubt(blind), call_words(entry.call)
    lines = (
        entry.path.name,
        ", ".join(filter(None, (site_name(entry), length(entry.duration_s), entry.status))),
        entry.review_error,
        call and f"Your call: {call}",
        entry.call.diagnosis[:200],
        f"Machine: {machine_words(entry, blind)}",
        "" if doubt is None else f"Doubt{' in the segments' if entry.hidden(blind) else ''}: {doubt:.0%}",
    )
    return [line for line in lines if line]


def _sentence(*parts: str) -> str:
    return capitalised(", ".join(filter(None, parts)))
