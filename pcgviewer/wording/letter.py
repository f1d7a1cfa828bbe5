"""What a letter says of itself, its patient and its recordings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from pcgviewer.model.assessment import Mark
from pcgviewer.model.impossible import export_warnings
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.verdict import JudgedCycle
from pcgviewer.visits.clinic import Clinic
from pcgviewer.visits.conclusion import Conclusion
from pcgviewer.visits.draft import Draft
from pcgviewer.visits.letter import Plan, SignedReport
from pcgviewer.visits.patient import Visit, age_range_years
from pcgviewer.visits.site_findings import Case, SiteFindings
from pcgviewer.visits.summary import overrules
from pcgviewer.visits.visit_murmurs import Hearing, VisitMurmur
from pcgviewer.wording.conclusion import plan_words
from pcgviewer.wording.plain import capitalised, clock, counted, listed, moment, percent, sentence, sentences, typed
from pcgviewer.wording.report import (
    UNNAMED_RHYTHMS,
    decided_finding,
    machine_site_words,
    own_judgement,
    own_site_words,
    site_and_posture,
)
from pcgviewer.wording.verdict import ABNORMAL_CAVEAT, caveat, rate_and_rhythm, warnings

REPORT_TITLE = "Phonocardiogram report"
BLIND_LETTERS = "Blind mode is on, so the verdict is left out wherever you have given no answer."
NOT_EXCLUDED = "Heart sounds alone do not exclude heart disease."
MEASUREMENTS_NOTE = "Medians of the beats used. In brackets, how much they vary (half the interquartile range)."
SOUND_IS_GONE = "The sound that was signed is no longer there, so it is not drawn."

_HIDDEN = "Hidden: blind mode is on, and the reviewer has given no answer."
_MAX_TIMES_LISTED = 6


def draft_notice(draft: Draft) -> str:
    if draft.own.reports:
        return f"DRAFT amendment, not yet signed. It is to replace {signed_letters(draft.own.latest)}."
    if not draft.own.is_empty or any(site.review and site.review.status != "new" for site in draft.sites):
        return "DRAFT. This conclusion has not been signed."
    return "DRAFT, from the automatic analysis alone. It has not been reviewed or signed."


def amendment_line(report: SignedReport, own: Conclusion) -> str:
    """Say which letters a signed one replaces, if any."""
    replaced = [each for each in own.reports if each.uid in report.replaces]
    names = signed_letters(replaced) if replaced else listed(f"letter {uid}" for uid in report.replaces or [""])
    now = report.letter
    was = [e.letter for e in replaced if (e.letter.patient_id, e.letter.name) != (now.patient_id, now.name)]
    whose = [typed(", ".join(filter(None, (each.name, each.patient_id and f"ID {each.patient_id}")))) for each in was]
    named = f", which was written for {listed(whose)}" if any(whose) else ""
    return f"Amended letter. It replaces {names}{named}." if report.replaces else ""


def signed_letters(reports: Iterable[SignedReport]) -> str:
    return listed(f"letter {each.uid}, signed {moment(each.signed_at)}" for each in reports)


def not_covered(count: int) -> str:
    """Say that recordings have come since a letter was signed."""
    come = f"Since this was signed, {counted(count, 'recording')} with this visit's names came or changed."
    return f"{come} The signature does not cover {'them' if count > 1 else 'it'}."


def coverage(draft: Draft, shown: Sequence[SiteFindings]) -> str:
    """Say where the letter and its conclusion are not of the same recordings, or some are gone."""
    count, all_count = sum(not site.take.set_aside for site in shown), len(draft.sites)
    missing = sum(not take.set_aside for take in draft.visit.missing)
    return sentences(
        f"The conclusion rests on {counted(all_count, 'recording')}, of which this report shows {count}"
        * (count < all_count),
        "What is shown was set aside, and does not count" * (not count),
        f"{counted(missing, 'recording')} of this visit could not be found" * bool(missing),
    )


def reviewer_summary(site: SiteFindings, murmurs: Sequence[VisitMurmur]) -> str:
    """``murmurs`` are the visit's. One's own grade stands in the findings, and here only if it was given here."""
    if not site.review:
        return "Not reviewed."
    ungraded = [each.murmur for each in _keeping_a_visits_grade(murmurs) if each.findings.take.path == site.take.path]
    return sentences(own_site_words(site, ungraded=ungraded), own_judgement(site)) or "No answer given."


def _keeping_a_visits_grade(murmurs: Sequence[VisitMurmur]) -> Iterator[Hearing]:
    """A grade for the whole murmur is kept in its loudest recording, which the program may have picked.

    So the highest is known to be of one recording only where each has its own.
    """
    for whole in murmurs:
        if not all(each.murmur.grade for each in whole.hearings):
            yield from (each for each in whole.hearings if each.murmur.grade == whole.murmur.grade)


def reviewer_details(site: SiteFindings, cycles: Sequence[JudgedCycle]) -> str:
    """Say who gave the assessment, how, and whether it is signed off."""
    if not (review := site.review):
        return ""
    status = {"signed off": "Signed off", "flagged": "Flagged, and not signed off"}.get(review.status, "Not signed off")
    blind = "Given blind to the machine's verdict" * review.assessment.blind
    # The machine never says whether a murmur is innocent.
    said = replace(site.summary, outcome=None) if site.murmurs else site.summary
    overruled = "Overrules the machine" if site.verdict and overrules(review.assessment, said, site.verdict) else ""
    corrected = sum(judged.cycle.by_person for judged in cycles)
    own = f"{corrected} of {counted(len(cycles), 'cycle')} set by the reviewer" if corrected else ""
    return sentences(f"By {typed(review.reviewer)}", status, blind, overruled, own, *export_warnings(review))


def site_title(site: SiteFindings) -> str:
    return site_and_posture(site.site, site.take.posture) + " (set aside)" * site.take.set_aside


def site_rate(site: SiteFindings, visit: Visit) -> str:
    return rate_and_rhythm(site.rate_bpm, site.effective_verdict, age_range_years(visit))


def strip_caption(site: SiteFindings) -> str:
    """The person's word, and the machine's only where they have not answered it."""
    if own := own_site_words(site, ungraded=site.murmurs):  # a grade is the murmur's, and stands in the findings
        machine = sentences(*(decided_finding(site, finding) for finding in site.undecided))
    else:
        machine = sentence(machine_site_words(replace(site, verdict=site.effective_verdict)))
    return f"{sentence(own)} {machine and f'Automatic: {machine}'}".strip()


def source_words(case: Case) -> str:
    recording = case.recording
    channel = f", channel {recording.channel + 1}" if recording.channel_count > 1 else ""
    rate_khz = (recording.source_rate_hz or recording.rate_hz) / 1000
    return f"{typed(case.path.name)}{channel}, {clock(recording.duration_s, 1)}, {rate_khz:g} kHz"


def verdict_details(site: SiteFindings, segmentation: Segmentation | None = None) -> str:
    if (verdict := site.verdict) is None:
        return _HIDDEN
    # With named findings, the probability of an abnormality only repeats the highest of theirs.
    abnormal = verdict.abnormal_probability if verdict.extra_sounds is None else None
    named = (("a murmur", verdict.murmur_probability), ("an abnormality", abnormal))
    probabilities = ", ".join(f"of {what} {percent(p)}" for what, p in named if p is not None)
    return sentences(
        machine_site_words(site, segmentation),
        UNNAMED_RHYTHMS.get(verdict.rhythm, ""),
        *warnings(verdict),
        probabilities and f"Probability {probabilities}",
        # The caveat of a normal verdict stands once, under the conclusion.
        ABNORMAL_CAVEAT if caveat(verdict) == ABNORMAL_CAVEAT else "",
    )


def method_versions(cases: Sequence[Case]) -> str:
    used = {"Classifier": [case.classifier for case in cases], "Segmenter": [case.segmenter for case in cases]}
    return sentences(
        *(
            f"{job} {', '.join(dict.fromkeys(f'{each.name} {each.version}' for each in versions))}"
            for job, versions in used.items()
            if versions
        )
    )


def mark_lines(marks: Sequence[Mark]) -> str:
    """A line for each kind and text, so that a mark repeated in every cycle takes one."""
    groups: defaultdict[tuple[str, str], list[Mark]] = defaultdict(list)
    for mark in marks:
        groups[mark.kind, mark.text].append(mark)
    lines = []
    for (kind, text), group in groups.items():
        times = "at " + ", ".join(clock(mark.start_s, 2) for mark in group[:_MAX_TIMES_LISTED])
        if len(group) > _MAX_TIMES_LISTED:
            times = f"from {clock(group[0].start_s, 2)} to {clock(group[-1].start_s, 2)}"
        elif len(group) == 1 and group[0].end_s > group[0].start_s:
            times = f"from {clock(group[0].start_s, 2)} to {clock(group[0].end_s, 2)}"
        count = f" × {len(group)}" if len(group) > 1 else ""
        lines.append(f"{capitalised(kind)}{count} {times}" + (f": {typed(text)}" if text else ""))
    return "\n".join(lines)


def unsaved_words(saved: Clinic, clinic: Clinic, reviewer: str) -> str:
    """Return, as plain text, the conclusions that differ from those that are saved."""
    lines = []
    for key, visit in clinic.visits.items():
        if visit is not saved.visits.get(key):
            own = visit.conclusion_by(reviewer)
            lines += [f"Patient {visit.patient.id} {visit.patient.name} {visit.date}".strip(), own.category or ""]
            lines += [own.diagnosis, own.remarks, plan_words(Plan(own.recommendations, own.urgency, own.interval))]
    return "".join(f"{line}\n" for line in lines if line)
