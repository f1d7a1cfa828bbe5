"""What the worklist knows of one visit. Its line, and the filters and orders of visits, all go by it."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from pcgviewer.model.assessment import NO_ASSESSMENT
from pcgviewer.model.hedging import Answer, machine_answer, own_answer
from pcgviewer.model.review import Status
from pcgviewer.worklist.answer import ABNORMAL, MURMURS, answer, person_answer
from pcgviewer.worklist.entry import Entry
from pcgviewer.worklist.patient import machine_verdict, own_verdict


class VisitAnswer(NamedTuple):
    answer: Answer = ""
    by_person: bool = False


class VisitEntry:
    """It is made of all the visit's listed recordings, whatever the filter hides."""

    def __init__(self, entries: Sequence[Entry], blind: bool) -> None:
        self.first, self._blind = entries[0], blind
        self.counted = [entry for entry in entries if not entry.set_aside]

    @property
    def status(self) -> Status:
        """Only a signed conclusion finishes a visit. To sign off each of its recordings does not."""
        if self.first.visit_is_signed:
            return "signed off"
        statuses = {entry.status for entry in self.counted}
        if "flagged" in statuses:
            return "flagged"
        return "new" if statuses <= {"new"} and self.first.conclusion.is_empty else "in progress"

    @property
    def waiting(self) -> bool:
        """Whether there is still work to do on it. A visit with a flagged recording has been put aside."""
        readable = any(not entry.error for entry in self.counted)
        return self.first.to_sign_again or (readable and self.status in ("new", "in progress"))

    @cached_property
    def found(self) -> VisitAnswer:
        """The person's answer, or else the machine's once it has judged every recording."""
        entries, blind = self.counted, self._blind
        if all(entry.error for entry in entries):
            return VisitAnswer()
        if len(entries) == 1:
            return VisitAnswer(answer(entries[0], blind), bool(person_answer(entries[0], blind)))
        assessed = [entry for entry in entries if entry.assessment is not NO_ASSESSMENT]
        if assessed and (own := own_answer(own_verdict(entries))):
            abnormal = own == "absent" and any(answer(entry, blind) in ABNORMAL for entry in entries)
            return VisitAnswer("abnormal" if abnormal else own, True)
        verdict = machine_verdict(entries, blind)
        machine = machine_answer(verdict) if verdict else ""
        if machine not in MURMURS and any(person_answer(entry, blind) in ABNORMAL for entry in assessed):
            return VisitAnswer("abnormal", True)
        if verdict and not verdict.findings and any(entry.is_overruled(blind) for entry in assessed):
            return VisitAnswer()
        return VisitAnswer(machine)
