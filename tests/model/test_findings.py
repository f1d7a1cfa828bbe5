from dataclasses import replace

from pcgviewer.model.call import accept_verdict
from pcgviewer.model.findings import accept_finding, decision_on, reject_finding, reopen_finding, standing
from pcgviewer.model.marks import add_mark
from pcgviewer.model.review import Mark, MethodVersion, Review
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


def test_accepting_marks_each_beat_once_and_rejecting_spares_the_persons_own_marks():
    own = add_mark(REVIEW, Mark("S3", 1.61, 1.61))
    accepted = accept_finding(own, S3)
    assert [mark.start_s for mark in accepted.findings] == [0.6, 1.61, 2.6]
    assert accept_finding(accepted, S3) == accepted
    rejected = reject_finding(accepted, "S3")
    assert rejected.findings == own.findings
    assert [decision_on(each, "S3") for each in (own, accepted, rejected)] == [None, True, False]
    assert reopen_finding(rejected, "S3") == reopen_finding(accepted, "S3") == own


def test_the_verdict_that_stands_describes_the_murmur_that_is_left():
    left = standing(VERDICT, reject_finding(reject_finding(REVIEW, "systolic murmur"), "S3"))
    assert (left.murmur, left.murmur_probability, left.outcome) == ("present", 0.7, "abnormal")
    assert (left.phase, left.timing, left.grade, left.extra_sounds) == ("diastolic", "early", "soft", ())


def test_accepting_the_verdict_does_not_bring_back_a_rejected_murmur():
    review = reject_finding(reject_finding(REVIEW, "systolic murmur"), "diastolic murmur")
    call = accept_verdict(review, VERDICT).call
    assert (call.murmur, call.outcome, call.timing) == ("absent", "normal", None)


def test_rejecting_the_only_alarm_clears_nothing_that_could_not_be_judged():
    irregular = Finding("irregular rhythm", ((0.0, 5.0),), alarm=True)
    verdict = replace(Verdict.unknown("noisy"), outcome="abnormal", rhythm="irregular", findings=(irregular,))
    left = standing(verdict, reject_finding(REVIEW, "irregular rhythm"))
    assert (left.murmur, left.outcome, left.rhythm) == ("unknown", "unsure", "unknown")
