"""What a patient's recordings say together."""

from collections.abc import Sequence

from pcgviewer.model.verdict import Verdict
from pcgviewer.visits.heart import Heard, one_heart
from pcgviewer.worklist.entry import Entry


def machine_verdict(entries: Sequence[Entry], blind: bool) -> Verdict | None:
    """``None`` until every recording has a verdict that may be shown. One that cannot be read counts as unknown."""
    verdicts = [Verdict.unknown(entry.error) if entry.error else entry.effective_verdict(blind) for entry in entries]
    if any(verdict is None for verdict in verdicts):
        return None
    return one_heart(Heard(verdict) for verdict in verdicts if verdict).verdict


def own_verdict(entries: Sequence[Entry]) -> Verdict:
    """By the person's assessments: one murmur settles it, but any other answer needs one at every site."""
    given = [entry.summary for entry in entries if not entry.error]
    verdict = one_heart(Heard(Verdict(each.murmur, outcome=each.outcome)) for each in given).verdict
    return verdict if verdict.murmur == "present" or all(each.murmur for each in given) else Verdict()
