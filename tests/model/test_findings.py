from dataclasses import replace

from pcgviewer.model.assessing import accept_finding, reject_finding, reopen_finding
from pcgviewer.model.assessment import Mark
from pcgviewer.model.findings import accepted_but_not_named, effective_verdict, proposed_findings
from pcgviewer.model.marks import add_mark
from pcgviewer.model.review import MethodVersion, Review
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.verdict import Finding, MurmurDescription, Verdict

BLANK = Segmentation.blank(5.0)
REVIEW = Review("Reviewer A", "", BLANK, BLANK, MethodVersion("none", ""))
S3 = Finding("S3", ((0.6, 0.64), (1.6, 1.64), (2.6, 2.64)), 0.9)
SYSTOLIC = Finding("systolic murmur", ((0.1, 0.3),), 0.99, True, MurmurDescription(timing="holo", grade="loud"))
DIASTOLIC = Finding("diastolic murmur", ((0.5, 0.8),), 0.7, True, MurmurDescription(timing="early", grade="soft"))
VERDICT = Verdict(
    "present", 0.99, "both", "holo", outcome="abnormal", grade="loud", extra_sounds=("S3",),
    findings=(SYSTOLIC, DIASTOLIC, S3),
)  # fmt: skip


def test_accepting_marks_each_beat_once_and_reopening_spares_the_persons_own_marks():
    own = add_mark(REVIEW, Mark("S3", 1.61, 1.61))
    accepted = accept_finding(own, S3)
    assert [mark.start_s for mark in accepted.marks] == [0.6, 1.61, 2.6]
    assert accept_finding(accepted, S3) == accepted
    rejected = reject_finding(accepted, "S3")
    assert rejected.marks == () and accept_finding(rejected, S3) == accepted
    decisions = [each.assessment.decision_on("S3") for each in (REVIEW, own, accepted, rejected)]
    assert decisions == [None, True, True, False]
    assert reopen_finding(rejected, "S3") == reopen_finding(accepted, "S3") == own


def test_the_verdict_that_stands_describes_the_murmur_that_is_left():
    review = reject_finding(reject_finding(REVIEW, "systolic murmur", VERDICT.findings), "S3")
    left = effective_verdict(VERDICT, review.assessment)
    assert (left.murmur, left.murmur_probability, left.outcome) == ("present", 0.7, "abnormal")
    assert (left.phase, left.timing, left.grade, left.extra_sounds) == ("diastolic", None, "soft", ())


def test_there_is_no_murmur_once_every_proposed_one_is_rejected():
    one = reject_finding(REVIEW, "systolic murmur", VERDICT.findings)
    both = reject_finding(one, "diastolic murmur", VERDICT.findings).assessment
    left = effective_verdict(VERDICT, both)
    assert (one.assessment.murmur, both.murmur) == (None, "absent")
    assert (left.murmur, left.outcome, left.timing, left.findings) == ("absent", "normal", None, (S3,))


def test_a_method_that_only_sums_up_a_murmur_still_proposes_one_for_each_phase():
    systolic, diastolic = proposed_findings(Verdict("present", 0.8, "both", "holo"))
    assert (systolic.kind, systolic.murmur.timing, diastolic.kind) == ("systolic murmur", "holo", "diastolic murmur")
    assert diastolic.murmur is None and proposed_findings(Verdict("absent")) == ()


def test_an_accepted_finding_outlasts_the_verdict_that_named_it():
    assessment = accept_finding(REVIEW, S3).assessment
    assert accepted_but_not_named(assessment, VERDICT) == []
    assert accepted_but_not_named(assessment, Verdict("absent")) == [Finding("S3", S3.spans_s)]


def test_rejecting_the_only_alarm_clears_nothing_that_could_not_be_judged():
    irregular = Finding("irregular rhythm", ((0.0, 5.0),), alarm=True)
    verdict = replace(Verdict.unknown("noisy"), outcome="abnormal", rhythm="irregular", findings=(irregular,))
    left = effective_verdict(verdict, reject_finding(REVIEW, "irregular rhythm").assessment)
    assert (left.murmur, left.outcome, left.rhythm) == ("unknown", "unsure", "unknown")
