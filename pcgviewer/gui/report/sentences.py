"""What the report says, in words."""

from collections import defaultdict
from collections.abc import Sequence

from pcgviewer import wording
from pcgviewer.export.case import Case
from pcgviewer.gui.drawing.axis import clock
from pcgviewer.model.call import overrules
from pcgviewer.model.impossible import export_warnings
from pcgviewer.model.recording import SITE_NAMES
from pcgviewer.model.review import Mark
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.verdict import Verdict
from pcgviewer.wording import (
    ABNORMAL_CAVEAT,
    capitalised,
    caveat,
    percent,
    sentences,
)

HIDDEN = "Hidden: blind mode is on, and the reviewer has given no call."
NOT_EXCLUDED = "“No abnormal sound detected” does not exclude heart disease."
MAX_TIMES_LISTED = 12


def site_title(case: Case) -> str:
    site = case.recording.site
    return f"{SITE_NAMES[site]} ({site})" if site else "Site not known"


def call_summary(case: Case) -> str:
    if not case.review:
        return "Not reviewed."
    return wording.sentence(wording.call_words(case.call)) or "No call given."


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
    return sentences(f"By \u2068{review.reviewer}\u2069", status, blind, overruled, *export_warnings(review))


def verdict_summary(verdict: Verdict | None) -> str:
    return wording.sentence(wording.headline(verdict)) if verdict else "Hidden."


def verdict_details(verdict: Verdict | None, segmentation: Segmentation | None = None) -> str:
    if verdict is None:
        return HIDDEN
    # With named findings, the probability of an abnormality only repeats the highest of theirs.
    abnormal = verdict.abnormal_probability if verdict.extra_sounds is None else None
    chances = (("a murmur", verdict.murmur_probability), ("an abnormality", abnormal))
    probabilities = ", ".join(f"of {what} {percent(chance)}" for what, chance in chances if chance is not None)
    # The caveat of a normal verdict stands once, at the report's head.
    weak = ABNORMAL_CAVEAT if caveat(verdict) == ABNORMAL_CAVEAT else ""
    summary = wording.summary(verdict, segmentation)
    return sentences(summary, *wording.warnings(verdict), probabilities and f"Probability {probabilities}", weak)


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
