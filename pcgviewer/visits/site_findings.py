"""What stands for one recording of a visit, once the person's word is laid over the machine's."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from pcgviewer.model.findings import MARK_OF, decision_on, reject_finding, standing
from pcgviewer.model.hedging import machine_answer, may_hide_a_murmur
from pcgviewer.model.murmurs import MURMUR_PHASES, as_heard, machine_murmurs, murmurs_of, with_heard
from pcgviewer.model.recording import Site
from pcgviewer.model.review import Call, HeardMurmur, MarkKind, Review
from pcgviewer.model.verdict import Finding, NotableSplit, Verdict
from pcgviewer.visits.patient import Take, resolved_site

SiteState = Literal["clear", "findings", "abnormal", "undecided", "not cleared", "not assessable", "unread"]
"""``abnormal`` and ``not assessable`` are the person's word, with no finding. ``not cleared`` is the machine's doubt,
and ``undecided`` its finding, that the person has not answered. ``unread`` has neither a verdict nor a call."""

_NO_FINDING: tuple[MarkKind, ...] = ("murmur", "artefact", "note")


@dataclass(frozen=True)
class SiteFindings:
    """``verdict`` is ``None`` while blind mode hides it, and for a recording that cannot be read, as ``error`` says.

    ``level_db`` and ``diastolic_level_db`` are those of systole and of diastole, against full scale.
    """

    take: Take
    review: Review | None = None
    verdict: Verdict | None = None
    rate_bpm: float | None = None
    level_db: float | None = None
    error: str = ""
    diastolic_level_db: float | None = None

    @property
    def site(self) -> Site | None:
        return resolved_site(self.take, self.review.site if self.review else None)

    @property
    def call(self) -> Call:
        return self.review.call if self.review else Call()

    @cached_property
    def proposed(self) -> tuple[Finding, ...]:
        """All that the machine names, also where its method only sums up a murmur."""
        if self.verdict is None:
            return ()
        return (*machine_murmurs(self.verdict), *(f for f in self.verdict.findings if f.kind not in MURMUR_PHASES))

    def decision(self, finding: Finding) -> bool | None:
        """A call on the murmur decides the machine's murmurs too."""
        if finding.kind in MURMUR_PHASES and self.call.murmur in ("absent", "unknown"):
            return False
        phase, heard = MURMUR_PHASES.get(finding.kind), murmurs_of(self.call)
        decision = decision_on(self.review, finding.kind) if self.review else None
        if decision is None and finding.kind in MURMUR_PHASES:
            return any(not phase or each.phase in (phase, None, "continuous") for each in heard) or None
        return decision

    @cached_property
    def undecided(self) -> tuple[Finding, ...]:
        """A split of S2 that is neither fixed nor wide is normal, and needs no decision."""
        return tuple(
            f for f in self.proposed if self.decision(f) is None and (f.kind != "split S2" or self.notable_split)
        )

    @property
    def notable_split(self) -> NotableSplit | None:
        return self.verdict.notable_split if self.verdict else None

    @cached_property
    def murmurs(self) -> tuple[HeardMurmur, ...]:
        """Those that the person has described, accepted or marked."""
        if self.review is None or self.call.murmur in ("absent", "unknown"):
            return ()
        murmurs, proposed = murmurs_of(self.call), {finding.kind: finding for finding in self.proposed}
        for kind in MURMUR_PHASES:
            if decision_on(self.review, kind) and all(each.phase != MURMUR_PHASES[kind] for each in murmurs):
                murmurs = with_heard(murmurs, as_heard(proposed.get(kind) or Finding(kind, ())))
        marked = any(mark.kind == "murmur" for mark in self.review.findings)
        return murmurs or ((HeardMurmur(),) if marked else ())

    @cached_property
    def sounds(self) -> tuple[MarkKind, ...]:
        """All but murmurs that the person has accepted or marked."""
        if self.review is None:
            return ()
        accepted = [MARK_OF[each.finding] for each in self.review.decisions if each.accepted]
        kinds = dict.fromkeys([*accepted, *(mark.kind for mark in self.review.findings)])
        return tuple(kind for kind in kinds if kind not in _NO_FINDING)

    @cached_property
    def effective_verdict(self) -> Verdict | None:
        """The machine's, without what the person has rejected or overruled."""
        if self.verdict is None or self.review is None:
            return self.verdict
        review = replace(self.review, findings=())
        for finding in self.proposed:
            review = reject_finding(review, finding.kind) if self.decision(finding) is False else review
        proposed = tuple(replace(f, alarm=True) if f.kind in MURMUR_PHASES else f for f in self.proposed)
        return standing(replace(self.verdict, findings=proposed), review)

    @property
    def murmur_ruled_out(self) -> bool:
        verdict = self.effective_verdict
        if self.murmurs or self.call.murmur or verdict is None:
            return self.call.murmur == "absent"
        return verdict.murmur == "absent" and not may_hide_a_murmur(verdict)

    @cached_property
    def state(self) -> SiteState:
        call, verdict = self.call, self.effective_verdict
        if self.undecided:
            return "undecided"
        if self.murmurs or any(kind != "split S2" or self.notable_split for kind in self.sounds):
            return "findings"
        if call.outcome == "abnormal":
            return "abnormal"
        if self.error or call.murmur == "unknown" or call.outcome == "unsure":
            return "not assessable"
        if call.outcome == "normal":
            return "clear"
        if verdict is None:
            return "unread"
        answer = machine_answer(verdict)
        if call.murmur == "absent":  # which leaves only what the machine holds abnormal for another reason
            return "not cleared" if answer in ("abnormal", "possibly abnormal") else "clear"
        return "clear" if answer == "absent" else "not cleared"
