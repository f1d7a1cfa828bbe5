"""A visit's conclusion as its letter has it: the findings, the comparison and the recommendations."""

import re
from collections.abc import Sequence

from pcgviewer.model.normal_rates import rate_for_age
from pcgviewer.visits.draft import Draft
from pcgviewer.visits.letter import Category, Letter, Plan, Recommendation, Urgency
from pcgviewer.visits.patient import age_range_years
from pcgviewer.visits.site_findings import SiteFindings
from pcgviewer.visits.visit_murmurs import VisitMurmur
from pcgviewer.wording.plain import listed, sentences, typed
from pcgviewer.wording.verdict import unmeasured_name
from pcgviewer.wording.visit import (
    OF_THE_RHYTHM,
    grade_words,
    in_posture,
    missing_sites_words,
    places,
    rate_disagreement,
    recordings_at,
    situations,
    sound_lines,
    visit_murmur,
)

RECOMMENDATIONS: dict[Recommendation, str] = {
    "none": "No further cardiac work-up on these findings",
    "echo": "Echocardiography",
    "ecg": "ECG",
    "follow-up": "Listen again at a follow-up visit",
    "repeat": "Repeat the recording",
}
URGENCIES: dict[Urgency, str] = {"routine": "as a routine", "soon": "soon", "urgent": "urgently"}
# The drafts of visit format 1 put their doubts in these words.
_EARLIER_DOUBTS = r"(A finding|An abnormality) in (the|\d+) recording[^.]* is (neither confirmed nor|not) ruled out\."


def drafted_findings(draft: Draft) -> str:
    """Tell only what the person accepted or the machine cleared, and name what is neither."""
    sites, murmurs, category = draft.sites, draft.murmurs, draft.category
    sounds = sound_lines(sites)

    def about(state: str, template: str) -> str:
        having = [site for site in sites if site.state == state]
        return template.format(recordings_at(having, sites)) if having else ""

    return sentences(
        _rate(draft),
        *(visit_murmur(each) + _louder_in_a_posture(each, draft) for each in murmurs),
        *sounds,
        _unconfirmed(draft),
        _negatives(sites, bool(sounds), category),
        about("abnormal", "abnormal heart sounds in {}"),
        about("not cleared", "an abnormality is not ruled out in {}"),
        about("not assessable", "{} could not be assessed"),
        about("unread", "{} still to be read"),
        "the findings are those of an innocent murmur" if murmurs and category == "innocent murmur" else "",
        *missing_sites_words(sites, draft.visit),
    )


def plan_words(plan: Plan) -> str:
    """Such as "Echocardiography and ECG, urgently. Listen again in 6 months"."""
    tests = [RECOMMENDATIONS[step] for step in plan.steps if step in ("echo", "ecg")]
    lines = [", ".join(filter(None, (listed(tests), plan.urgency and URGENCIES[plan.urgency])))] if tests else []
    for step in (step for step in plan.steps if step not in ("echo", "ecg")):
        lines.append(
            f"Listen again in {plan.interval}" if step == "follow-up" and plan.interval else RECOMMENDATIONS[step]
        )
    return ". ".join(lines)


def comparison(draft: Draft) -> str:
    """Quote what was signed at the previous visit, and say what the two records show to have changed."""
    if not (previous := draft.previous):
        return ""
    if not (report := previous.report):
        return f"The visit of {previous.date} has no signed conclusion to compare with."
    then = report.letter
    signed = f"On {previous.date}, {typed(report.reviewer)} concluded: {then.category}"
    return " ".join(filter(None, (sentences(_murmur_change(then, draft), signed), then.findings)))


def own_words(remarks: str, findings: str) -> str:
    """Return the remarks without any sentence of the findings, which an edited draft of visit format 1 repeats."""
    for each in (*map(re.escape, re.split(r"(?<=\.) ", findings)), _EARLIER_DOUBTS) if findings else ():
        remarks = re.sub(rf"(?:^|(?<=[.\n] )|(?<=\n))(?:{each}) ?", "", remarks)
    return remarks.strip()


def _murmur_change(then: Letter, draft: Draft) -> str:
    """A murmur is new, or gone, only if its sites were recorded both times."""
    cells, before = dict(then.columns), {site for site, state in then.chest if state == "clear"}
    if draft.murmurs and cells.get("murmur") == "absent":
        return "the murmur is new" if before & {site for each in draft.murmurs for site in each.heard_at} else ""
    if cells.get("murmur") != "present":
        return ""
    if not draft.murmurs:
        heard_at = {each.site for each in then.recordings if each.has_murmur}
        again = [site for site in draft.sites if site.site in heard_at]
        gone = None not in heard_at and {site.site for site in again} == heard_at
        return (
            "the murmur is no longer heard" if again and gone and all(s.state == "clear" for s in draft.sites) else ""
        )
    now, grade = draft.murmurs[0].murmur, f"{cells.get('murmur_grade')}/{cells.get('murmur_grade_scale')}"
    if (
        len(draft.murmurs) > 1
        or cells.get("murmur_phase") != now.phase
        or not (now.grade and cells.get("murmur_grade"))
    ):
        return ""
    same = grade == grade_words(now)
    return (
        f"the murmur is still grade {grade}" if same else f"the murmur was grade {grade}, and is now {grade_words(now)}"
    )


def _unconfirmed(draft: Draft) -> str:
    named = []
    for found in draft.heart.findings:
        sites = [draft.sites[source.place] for source in found.sources]
        kinds = {source.finding.kind for source in found.sources}
        if waiting := [site for site in sites if any(each.kind in kinds for each in site.undecided)]:
            name = unmeasured_name(found.finding, draft.heart.verdict)
            name = name if name[1].isdigit() else name[0].lower() + name[1:]
            of_the_rhythm = found.finding.kind in ("early beat", "irregular rhythm")
            where = "" if of_the_rhythm else places(site.site for site in waiting)
            named.append(f"{name} at {where}" if where else name)
    if not named and (waiting := [site for site in draft.sites if site.undecided]):
        named.append(f"a finding in {recordings_at(waiting, draft.sites)}")
    return f"suggested by the program, and not yet confirmed: {'; '.join(named)}" if named else ""


def _louder_in_a_posture(murmur: VisitMurmur, draft: Draft) -> str:
    accepted = (found for found in draft.heart.findings if draft.accepted_as(found) is murmur)
    louder = next((found.posture.louder for found in accepted if found.posture), None)
    return f"; recorded louder {in_posture(louder)}" if louder and not murmur.only_in else ""


def _rate(draft: Draft) -> str:
    sites, heart = draft.sites, draft.heart
    if (rate_bpm := heart.rate.bpm) is None:
        return ""
    pace = rate_for_age(rate_bpm, age_range_years(draft.visit))
    regular = heart.verdict.rhythm == "regular" and not any(k in OF_THE_RHYTHM for site in sites for k in site.sounds)
    parts = (f"heart rate {rate_bpm:.0f} bpm", pace and f"{pace} for the age", "regular" if regular else "")
    return sentences(", ".join(filter(None, parts)), rate_disagreement(draft))


def _negatives(sites: Sequence[SiteFindings], sounds: bool, category: Category | None) -> str:
    """An absence is told only of the sites at which it was looked for, and not beside a murmur, even an open one."""
    open_murmur = any(each.kind.endswith("murmur") for site in sites for each in site.undecided)
    if open_murmur or any(site.murmurs for site in sites) or category == "not assessable":
        return ""
    cleared = [site for site in sites if site.state == "clear" or site.murmur_ruled_out]
    if not cleared:
        return ""
    where = situations(cleared, sites)
    judged = all(
        "normal" in (s.assessment.answer, s.assessment.earlier_outcome)
        or (s.verdict and s.verdict.extra_sounds is not None)
        for s in cleared
    )
    plain = judged and not sounds and category != "pathological" and all(site.state == "clear" for site in cleared)
    plain = plain and not any(site.undecided for site in sites)
    return ("no murmur or added sound" if plain else "no murmur") + (f" at {where}" if where else "")
