"""What the report says of itself, its patient and its recordings. Findings are put into words by ``wording``."""

from collections import defaultdict
from collections.abc import Sequence

from pcgviewer import wording
from pcgviewer.export.case import Case
from pcgviewer.export.visit_cases import VisitCases
from pcgviewer.gui.drawing.axis import clock
from pcgviewer.model.call import overrules
from pcgviewer.model.impossible import export_warnings
from pcgviewer.model.review import Mark
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.visits.draft import StandingConclusion
from pcgviewer.visits.patient import Visit, age_range_years, age_text
from pcgviewer.visits.site_findings import SiteFindings
from pcgviewer.wording import ABNORMAL_CAVEAT, capitalised, caveat, counted, percent, sentence, sentences

HIDDEN = "Hidden: blind mode is on, and the reviewer has given no call."
NOT_EXCLUDED = "Heart sounds alone do not exclude heart disease."
NOT_NORMAL_VALUES = "Medians of the beats used. In brackets, how much they vary (half the interquartile range)."
MAX_TIMES_LISTED = 6


def subject(read: VisitCases) -> str:
    """For the foot of every page. The name comes last, since it may be cut short."""
    patient = read.visit.patient
    parts = ("DRAFT" * (not read.conclusion.signed_at), read.visit.date, *map(_typed, (patient.id, patient.name)))
    return " · ".join(filter(None, parts))


def draft_notice(read: VisitCases) -> str:
    """Empty for a conclusion whose signature holds."""
    conclusion = read.conclusion
    if conclusion.signed_at:
        return ""
    if conclusion.lapsed:
        return "DRAFT. This visit was changed after it was signed, and has not been signed again."
    reviewed = any(site.review and site.review.status != "new" for site in conclusion.sites)
    if reviewed or read.visit.conclusion_by(conclusion.reviewer).edited:
        return "DRAFT. This conclusion has not been signed."
    return "DRAFT, from the automatic analysis alone. It has not been reviewed or signed."


def patient(visit: Visit) -> tuple[str, str]:
    """The name, or else the ID; and all else that is known."""
    known = visit.patient
    number = known.id and f"ID {_typed(known.id)}"
    facts = (known.name and number, known.birth_date and f"born {known.birth_date}", age_text(visit), known.sex)
    return known.name or number or "Not named", ", ".join(filter(None, facts))


def category(conclusion: StandingConclusion) -> str:
    if conclusion.category is None:
        return "Not concluded"
    return wording.CATEGORIES[conclusion.category] + " (draft)" * (not conclusion.signed_at)


def recommendation(conclusion: StandingConclusion) -> str:
    if conclusion.recommendation is None:
        return ""
    return wording.RECOMMENDATIONS[conclusion.recommendation] + " (draft)" * (not conclusion.signed_at)


def signer(conclusion: StandingConclusion) -> str:
    return f"Signed by {_typed(conclusion.reviewer)}" if conclusion.signed_at else "Draft: not signed"


def signing_time(conclusion: StandingConclusion) -> str:
    return conclusion.signed_at and f"Signed in the program {conclusion.signed_at[:16].replace('T', ' ')}"


def coverage(read: VisitCases) -> str:
    """Where the report and its conclusion are not of the same recordings, or some are gone."""
    shown, count = sum(not site.take.set_aside for site in read.sites), len(read.conclusion.sites)
    missing = sum(not take.set_aside for take in read.visit.missing)
    return sentences(
        f"The conclusion rests on {counted(count, 'recording')}, of which this report shows {shown}" * (shown < count),
        "What is shown was set aside, and does not count" * (not shown),
        f"{counted(missing, 'recording')} of this visit could not be found" * bool(missing),
    )


def site_title(site: SiteFindings) -> str:
    return wording.site_and_posture(site.site, site.take.posture) + " (set aside)" * site.take.set_aside


def rate(site: SiteFindings, visit: Visit) -> str:
    return wording.rate_and_rhythm(site.rate_bpm, site.effective_verdict, age_range_years(visit))


def strip_caption(site: SiteFindings) -> str:
    """The person's word, and the machine's only where they have not answered it."""
    if own := wording.own_site_words(site):
        machine = sentences(*(wording.decided_finding(site, finding) for finding in site.undecided))
    else:
        machine = sentence(wording.machine_site_words(site))
    return f"{sentence(own)} {machine and f'Automatic: {machine}'}".strip()


def source(case: Case) -> str:
    recording = case.recording
    channel = f", channel {recording.channel + 1}" if recording.channel_count > 1 else ""
    rate_khz = (recording.source_rate_hz or recording.rate_hz) / 1000
    return f"{_typed(case.path.name)}{channel}, {clock(recording.duration_s, 1)}, {rate_khz:g} kHz"


def call_summary(site: SiteFindings) -> str:
    if not site.review:
        return "Not reviewed."
    return sentences(wording.own_site_words(site), wording.own_judgement(site)) or "No call given."


def call_details(case: Case) -> str:
    """Who gave it, how, and whether it is signed off. Work that is not says so."""
    if not (review := case.review):
        return ""
    day = review.log[-1].when[:10] if review.log else ""
    statuses = {"signed off": f"Signed off {day}".strip(), "flagged": "Flagged, and not signed off"}
    status = statuses.get(review.status, "Not signed off")
    blind = "Given blind to the machine's verdict" if review.call.blind else ""
    overruled = "Overrules the machine" if case.verdict and overrules(review.call, case.verdict) else ""
    corrected = sum(judged.cycle.by_person for judged in case.analysis.cycles)
    own = f"{corrected} of {counted(len(case.analysis.cycles), 'cycle')} set by the reviewer" if corrected else ""
    return sentences(f"By {_typed(review.reviewer)}", status, blind, overruled, own, *export_warnings(review))


def verdict_details(site: SiteFindings, segmentation: Segmentation | None = None) -> str:
    if (verdict := site.verdict) is None:
        return HIDDEN
    # With named findings, the probability of an abnormality only repeats the highest of theirs.
    abnormal = verdict.abnormal_probability if verdict.extra_sounds is None else None
    chances = (("a murmur", verdict.murmur_probability), ("an abnormality", abnormal))
    probabilities = ", ".join(f"of {what} {percent(chance)}" for what, chance in chances if chance is not None)
    return sentences(
        wording.machine_site_words(site, segmentation),
        wording.UNNAMED_RHYTHMS.get(verdict.rhythm, ""),
        *wording.warnings(verdict),
        probabilities and f"Probability {probabilities}",
        # The caveat of a normal verdict stands once, under the conclusion.
        ABNORMAL_CAVEAT if caveat(verdict) == ABNORMAL_CAVEAT else "",
    )


def methods(cases: Sequence[Case]) -> str:
    used = {"Classifier": [case.classifier for case in cases], "Segmenter": [case.segmenter for case in cases]}
    return sentences(
        *(
            f"{job} {', '.join(dict.fromkeys(f'{each.name} {each.version}' for each in versions))}"
            for job, versions in used.items()
            if versions
        )
    )


def marks(marks: Sequence[Mark]) -> str:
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
        lines.append(f"{capitalised(kind)}{count} {times}" + (f": {_typed(text)}" if text else ""))
    return "\n".join(lines)


def _typed(text: str) -> str:
    """The isolates keep a text in a right-to-left script from reordering the words around it."""
    return text and f"\u2068{text}\u2069"
