"""Composing a visit's letter from its draft. Once it is signed, nothing here runs for it again."""

from collections.abc import Iterable, Sequence
from dataclasses import MISSING, fields, replace

from pcgviewer import wording
from pcgviewer.export.visit_cases import VisitCases
from pcgviewer.export.visit_columns import visit_columns
from pcgviewer.measure.cycles import ECG_QUANTITIES, QUANTITIES, measure
from pcgviewer.model.assessment import S2_PARTS, SOUND_OF, Mark
from pcgviewer.model.hedging import is_possible
from pcgviewer.visits.clinic import set_conclusion
from pcgviewer.visits.draft import Draft
from pcgviewer.visits.heart import one_heart
from pcgviewer.visits.letter import Fields, Letter, LetterRecording, LetterSpan, SignedReport
from pcgviewer.visits.signing import settle, sign
from pcgviewer.visits.site_findings import Case, SiteFindings
from pcgviewer.visits.summary import summary_of
from pcgviewer.visits.visit_murmurs import visit_murmurs
from pcgviewer.visits.work import Work

_SHORT_TITLES = {"systole_diastole_ratio": "Systole/\ndiastole", "s1_s2_amplitude_ratio": "S1/S2\namplitude"}


def compose(read: VisitCases, *, signed: bool = False) -> Letter:
    draft, visit, findings = read.draft, read.draft.visit, wording.drafted_findings(read.draft)
    cases = [case for site in read.sites if (case := read.cases.get(site.take.path))]
    summary = (
        (
            "Sound quality",
            " ".join(filter(None, (wording.sound_quality_words(draft.sites), *twins_among(read.cases.values())))),
        ),
        ("Recordings", wording.coverage(draft, read.sites)),
    )
    notes = (
        ("Automatic", wording.machine_visit_words(draft)),
        ("Set aside", ", ".join(take.path.name for take in visit.takes if take.set_aside)),
        ("Methods", wording.method_versions(cases)),
    )
    return Letter(
        visit.patient.id,
        visit.patient.name,
        wording.patient_facts(visit),
        visit.date,
        visit.history,
        draft.category,
        draft.diagnosis,
        findings,
        wording.own_words(draft.own.remarks, findings),
        draft.plan,
        wording.plan_words(draft.plan),
        tuple((site.site, "findings" if site.murmurs else site.state) for site in draft.sites),
        tuple(each.murmur.loudest for each in draft.murmurs if each.murmur.loudest),
        _filled(summary),
        _filled(notes),
        any(case.recording.synthetic for case in cases),
        tuple(_recording(site, read.cases.get(site.take.path), draft) for site in read.sites),
        visit_columns(draft, signed=signed),
        visit.patient.birth_date,
        visit.age,
        visit.patient.sex,
        visit.referrer,
        _filled((wording.site_title(site), site.assessment.comment.strip()) for site in read.sites),
        wording.comparison(draft),
    )


def sign_visit(work: Work, read: VisitCases) -> Work:
    """An edit: settle the recordings, and freeze the letter that they then give."""
    draft = read.draft
    work = settle(work, draft)
    # The outcome of each recording follows from the category, which until now may only have been drafted.
    chosen = replace(draft.own, category=draft.category)
    visit = set_conclusion(work.clinic, draft.visit.key, chosen).visits[draft.visit.key]
    reviews = {site.take.path: site.review and work.reviews[site.take.path] for site in draft.sites}
    sites = tuple(replace(s, review=(own := reviews[s.take.path]), summary=summary_of(own, visit)) for s in draft.sites)
    settled = VisitCases(replace(draft, sites=sites, murmurs=visit_murmurs(sites)), sites, read.cases)
    # The words are those that were on screen.
    letter = replace(
        compose(settled, signed=True),
        findings=wording.drafted_findings(draft),
        comparison=wording.comparison(draft),
        typed_findings=False,
    )
    return sign(work, draft.visit.key, letter)


def completed(report: SignedReport, read: VisitCases) -> Letter:
    """Return the whole letter of a report of visit format 1, which froze only its words.

    The rest comes from the reviews, which have not changed since, and from the verdicts that were saved in them.
    """
    sites = tuple(_as_signed(site, read.cases.get(site.take.path)) for site in read.draft.sites)
    draft = replace(read.draft, sites=sites, heart=one_heart(site.heard for site in sites), previous=None)
    whole = compose(VisitCases(draft, sites, read.cases), signed=True)
    words = {each.name: getattr(report.letter, each.name) for each in fields(Letter) if each.default is MISSING}
    return replace(whole, **words, recommendation_words=report.letter.recommendation_words)


def twins_among(cases: Iterable[Case]) -> list[str]:
    """Return a sentence on each sound that several of the files hold."""
    names: dict[str, list[str]] = {}
    for case in cases:
        names.setdefault(case.sound.samples_sha256 or case.sound.file_sha256, []).append(case.path.name)
    return [wording.same_sound(each) for each in names.values() if len(each) > 1]


def _as_signed(site: SiteFindings, case: Case | None) -> SiteFindings:
    review = site.review
    if not (case and review and review.machine_verdict and site.verdict) or review.classifier == case.classifier:
        return site
    return replace(site, verdict=review.machine_verdict)


def _recording(site: SiteFindings, case: Case | None, draft: Draft) -> LetterRecording:
    named = LetterRecording(
        wording.site_title(site), site.site, site.state, bool(site.murmurs), site.error, site.take.path.name
    )
    if case is None:
        return named
    # A study's own marks are no part of a letter, and A2 and P2 show in the split.
    found, marked = case.analysis, site.review.marks if site.review else ()
    marks = [mark for mark in marked if not mark.label and mark.kind not in S2_PARTS]
    details = (
        ("Reviewer", wording.reviewer_summary(site, draft.murmurs)),
        ("", wording.reviewer_details(site, found.cycles)),
        ("Diagnosis", site.assessment.earlier_diagnosis or ""),
        ("Marks", wording.mark_lines(marks)),
        ("Automatic", wording.verdict_details(site, found.segmentation)),
        ("Warning", " ".join(case.recording.warnings)),
    )
    return replace(
        named,
        sound=case.sound,
        channel=case.recording.channel,
        given_rate_hz=case.recording.given_rate_hz,
        source=wording.source_words(case),
        rate=wording.site_rate(site, draft.visit),
        caption=wording.strip_caption(site),
        reviewed=site.review is not None,
        details=_filled(details),
        measurements=_measurements(case),
        has_beats=bool(found.heart_rate_bpm),
        segmentation=found.segmentation,
        left_out_s=tuple(each.cycle.start_s for each in found.cycles if not each.included),
        spans=_spans(site, marks),
        courses=site.courses,
    )


def _spans(site: SiteFindings, marks: Sequence[Mark]) -> tuple[LetterSpan, ...]:
    """Return the marks, and the machine's findings that are neither marked nor rejected."""
    spans = [LetterSpan(m.start_s, m.end_s, m.kind, wording.mark_name(m.kind)) for m in marks]
    marked = {mark.kind for mark in marks}
    for finding in site.proposed:
        is_open, kind = finding in site.undecided, SOUND_OF[finding.kind]
        if is_open or (site.decision(finding) and kind not in marked):
            unsure = is_open or is_possible(finding)
            label = f"{wording.short_name(finding).rstrip('?')}?" if unsure else wording.mark_name(kind)
            spans += [
                LetterSpan(float(start_s), float(end_s), kind, label, is_open) for start_s, end_s in finding.spans_s
            ]
    return tuple(spans)


def _measurements(case: Case) -> Fields:
    cycles, rate_bpm = case.analysis.cycles, case.analysis.heart_rate_bpm
    summary = measure(case.recording, cycles).summary
    cells = [
        ("Beats\nused", f"{sum(each.included for each in cycles)}/{len(cycles)}"),
        ("Rate\nbpm", f"{rate_bpm:.0f}" if rate_bpm else "–"),
    ]
    # The heart rate is the verdict's, as everywhere else.
    quantities = [each for each in QUANTITIES if each.key != "heart_rate_bpm"]
    for each in (*quantities, *(each for each in ECG_QUANTITIES if each.key in summary)):
        spread = summary.get(each.key) if rate_bpm else None
        varies = f" ({each.format(spread.half_range)})" if spread and each.unit else ""
        cells.append(
            (
                _SHORT_TITLES.get(each.key, f"{each.title}\n{each.unit}"),
                each.format(spread.median) + varies if spread else "–",
            )
        )
    return tuple(cells)


def _filled(named: Iterable[tuple[str, str]]) -> Fields:
    return tuple((name, text) for name, text in named if text)
