from dataclasses import replace

import pytest

from pcgviewer.model.assessing import reject_finding
from pcgviewer.model.assessment import Assessment, HeardMurmur
from pcgviewer.model.verdict import Finding, Verdict
from pcgviewer.visits import site_edits
from pcgviewer.visits.summary import AssessmentSummary, summary_of
from pcgviewer.visits.visit_murmurs import visit_murmurs
from tests.visit_rig import hearing
from tests.visits.test_signing import CLEAR, concluded, murmur, site, work_on

MURMUR = Verdict(murmur="present", outcome="abnormal", phase="systolic", timing="holo")


def with_verdict_accepted(findings):
    return site_edits.accept_verdict(work_on(findings), findings).reviews[findings.take.path]


def murmurs_of(work):
    return [review.assessment.murmurs for review in work.reviews.values()]


def test_accepting_keeps_what_the_person_wrote_and_leaves_the_outcome_to_them():
    review = with_verdict_accepted(site("MV", MURMUR, assessment=Assessment(comment="loud")))
    holo = HeardMurmur("systolic", timing="holo")
    assert summary_of(review) == AssessmentSummary("present", None, "systolic", "holo", comment="loud", murmurs=(holo,))
    early = hearing(HeardMurmur("systolic", timing="early"))
    assert with_verdict_accepted(site("MV", MURMUR, assessment=early)).assessment == early


def test_accepting_a_mid_systolic_murmur_drafts_no_conclusion():
    heard = site("MV", murmur("mid"))
    assert concluded(replace(heard, review=with_verdict_accepted(heard))).category is None


@pytest.mark.parametrize(
    ("given", "verdict"),
    [
        (Assessment(answer="no murmur"), MURMUR),
        (Assessment(answer="cannot tell"), MURMUR),
        (Assessment(answer="normal"), MURMUR),
        (hearing(), Verdict("absent", outcome="normal")),
        (Assessment(), Verdict(label="class 3")),
    ],
)
def test_accepting_neither_reverses_an_overrule_nor_makes_up_an_answer(given, verdict):
    assert with_verdict_accepted(site("MV", verdict, assessment=given)).assessment == given


def test_accepting_the_verdict_does_not_bring_back_a_rejected_murmur():
    heard = site("MV", replace(MURMUR, phase="both"))
    review = reject_finding(reject_finding(heard.review, "systolic murmur", heard.proposed), "diastolic murmur")
    assert summary_of(with_verdict_accepted(replace(heard, review=review))) == AssessmentSummary("absent")


def test_the_machines_systolic_murmur_does_not_describe_the_persons_diastolic_one():
    review = with_verdict_accepted(site("MV", MURMUR, assessment=hearing(HeardMurmur("diastolic"))))
    assert review.assessment.murmurs == (HeardMurmur("diastolic"), HeardMurmur("systolic", timing="holo"))


def test_what_is_only_possible_is_asked_about_and_is_not_described():
    possible = site("MV", Verdict("present", 0.3, "systolic", "mid", outcome="abnormal"))
    assert site_edits.only_possible_kinds([possible]) == ["systolic murmur"]
    assert with_verdict_accepted(possible).assessment.murmurs == (HeardMurmur("systolic"),)
    assert site_edits.only_possible_kinds([possible, site("AV", MURMUR)]) == []
    assert site_edits.only_possible_kinds([site("MV", possible.verdict, assessment=hearing())]) == []


@pytest.mark.parametrize(
    ("verdict", "said"),
    [
        (CLEAR, AssessmentSummary("absent", "normal")),
        (Verdict("absent", 0.1, outcome="abnormal", abnormal_probability=0.6), AssessmentSummary("absent")),
        (replace(CLEAR, findings=(Finding("S3", ((1, 1.1),), 0.9),)), AssessmentSummary("absent")),
        (Verdict.unknown("too noisy"), AssessmentSummary("unknown", "unsure")),
    ],
)
def test_accepting_a_verdict_of_no_murmur_says_no_more_than_it_does(verdict, said):
    assert summary_of(with_verdict_accepted(site("MV", verdict))) == said


def test_a_murmur_is_described_once_in_the_words_that_its_sites_agree_on():
    sites = site("AV", murmur("mid")), site("MV", murmur("holo"))
    work = site_edits.accept_all(work_on(*sites), sites)
    assert murmurs_of(work) == [(HeardMurmur("systolic", pitch="high"),)] * 2
    work = site_edits.describe_here(work, sites[0].take.path, 0, timing="late")
    work = site_edits.describe_here(work, sites[1].take.path, 0, grade=3)
    assert [(each.timing, each.grade) for (each,) in murmurs_of(work)] == [("late", None), ("late", 3)]


def test_a_murmur_that_is_heard_at_one_more_site_is_the_visits():
    sites = site("AV"), site("MV", assessment=hearing(HeardMurmur("systolic", 3, 6, "holo")))
    work = site_edits.give_answer(work_on(*sites), sites[0], "murmur")
    assert murmurs_of(work)[0] == (HeardMurmur("systolic", timing="holo"),)
    (heard,) = visit_murmurs(work.sites(sites[0].take.path))
    removed = site_edits.remove_everywhere(work, heard)
    assert [review.assessment.murmur for review in removed.reviews.values()] == ["absent", "absent"]


def test_another_murmur_goes_to_the_recording_that_is_named():
    sites = site("AV", assessment=hearing(HeardMurmur("systolic"))), site("MV")
    work = site_edits.add_another_murmur(work_on(*sites), sites[1].take.path)
    assert murmurs_of(work) == [(HeardMurmur("systolic"),), (HeardMurmur("diastolic"),)]
