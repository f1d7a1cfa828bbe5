"""What the report says, in words."""

from collections import defaultdict
from collections.abc import Sequence

from pcgviewer.export.case import Case
from pcgviewer.gui.drawing.axis import clock
from pcgviewer.gui.words import OUTCOMES, capitalised
from pcgviewer.model.call import describe_murmur, overrules
from pcgviewer.model.recording import SITE_NAMES
from pcgviewer.model.review import Call, Mark
from pcgviewer.model.verdict import Verdict
from pcgviewer.model.verdict_words import ABNORMAL_CAVEAT, caveat, only_possible, outcome_words, percent

HIDDEN = "Hidden: blind mode is on, and the reviewer has given no call."
NOT_EXCLUDED = "“No abnormal sound detected” does not exclude heart disease."
MAX_TIMES_LISTED = 12


def site_title(case: Case) -> str:
    site = case.recording.site
    return f"{SITE_NAMES[site]} ({site})" if site else "Site not known"


def call_summary(case: Case) -> str:
    if not case.review:
        return "Not reviewed."
    return _joined(describe_murmur(case.call), capitalised(OUTCOMES[case.call.outcome])) or "No call given."


def call_details(case: Case) -> str:
    """Who gave it, how, and whether it is signed off. Work that is not says so."""
    if not (review := case.review):
        return ""
    day = review.log[-1].when[:10] if review.log else ""
    statuses = {"signed off": f"Signed off {day}".strip(), "flagged": "Flagged, and not signed off"}
    status = statuses.get(review.status, "Not signed off")
    blind = "Given blind to the machine's verdict" if review.call.blind else ""
    overruled = "Overrules the machine" if case.verdict and overrules(review.call, case.verdict) else ""
    # The isolates keep a name in a right-to-left script from reordering the words around it.
    return _joined(f"By \u2068{review.reviewer}\u2069", status, blind, overruled)


def verdict_summary(verdict: Verdict | None) -> str:
    if verdict is None:
        return "Hidden."
    if verdict.murmur == "unknown" and verdict.outcome != "abnormal":
        return "Cannot tell."
    murmur = describe_murmur(Call(verdict.murmur, None, verdict.phase, verdict.timing, verdict.shape, verdict.pitch))
    outcome = capitalised(OUTCOMES[verdict.outcome])
    # The paper must be no surer than the window was.
    if only_possible(verdict):
        murmur = f"Possible {murmur[0].lower()}{murmur[1:]}"
    if verdict.outcome == "abnormal":
        outcome = outcome_words(verdict)
    return _joined(murmur, outcome) or _joined(verdict.label and f"Class: {verdict.label}") or "No answer."


def verdict_details(verdict: Verdict | None) -> str:
    if verdict is None:
        return HIDDEN
    chances = (("a murmur", verdict.murmur_probability), ("an abnormality", verdict.abnormal_probability))
    probabilities = ", ".join(f"of {what} {percent(chance)}" for what, chance in chances if chance is not None)
    reason = verdict.reason and f"Reason: {verdict.reason}"
    # The caveat of a normal verdict stands once, at the report's head.
    weak = ABNORMAL_CAVEAT if caveat(verdict) == ABNORMAL_CAVEAT else ""
    return _joined(verdict_summary(verdict), reason, probabilities and f"Probability {probabilities}", weak)


def methods(case: Case) -> str:
    corrected = sum(judged.cycle.by_person for judged in case.analysis.cycles)
    own = f", with {corrected} of {len(case.analysis.cycles)} cycles set by the reviewer" if corrected else ""
    classifier, segmenter = case.classifier, case.segmenter
    return f"Classifier {classifier.name} {classifier.version}. Segmenter {segmenter.name} {segmenter.version}{own}."


def findings(marks: Sequence[Mark]) -> str:
    """A line for each kind and text, so that a mark repeated in every cycle takes one."""
    groups: defaultdict[tuple[str, str], list[Mark]] = defaultdict(list)
    for mark in marks:
        groups[mark.kind, mark.text].append(mark)
    lines = []
    for (kind, text), group in groups.items():
        times = "at " + ", ".join(clock(mark.start_s, 2) for mark in group[:MAX_TIMES_LISTED])
        if len(group) > MAX_TIMES_LISTED:
            times = f"from {clock(group[0].start_s, 2)} to {clock(group[-1].start_s, 2)}"
        elif len(group) == 1 and group[0].end_s > group[0].start_s:
            times = f"from {clock(group[0].start_s, 2)} to {clock(group[0].end_s, 2)}"
        count = f" × {len(group)}" if len(group) > 1 else ""
        lines.append(f"{capitalised(kind)}{count} {times}" + (f": \u2068{text}\u2069" if text else ""))
    return "\n".join(lines)


def _joined(*sentences: str) -> str:
    return " ".join(sentence.rstrip(".") + "." for sentence in sentences if sentence)
