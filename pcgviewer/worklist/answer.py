"""The one word that the list gives a recording or a patient. Its rows, filters and order all go by it."""

from pcgviewer.model.hedging import Answer, machine_answer, own_answer
from pcgviewer.worklist.entry import Entry

MURMURS: tuple[Answer, ...] = ("present", "possible")
ABNORMAL: tuple[Answer, ...] = ("abnormal", "possibly abnormal")
UNDECIDED: tuple[Answer, ...] = ("unknown", "unsure", "possibly absent")
CLEARED: tuple[Answer, ...] = ("absent", "normal")


def answer(entry: Entry, blind: bool) -> Answer:
    """The person's if they gave one, and otherwise the machine's."""
    verdict = entry.verdict(blind)
    return own_answer(entry.call) or (machine_answer(verdict) if verdict else "")
