from dataclasses import replace

import pytest

from pcgviewer.model.assessment import Assessment, HeardFinding, HeardMurmur

SYSTOLIC, S3, SPLIT = HeardFinding("murmur", HeardMurmur("systolic")), HeardFinding("S3"), HeardFinding("split S2")


def rejected(finding):
    return replace(finding, rejected=True)


@pytest.mark.parametrize(
    ("findings", "answer", "why"),
    [
        ((S3, S3), None, "twice"),
        ((S3, rejected(S3)), None, "twice"),
        ((SYSTOLIC, rejected(SYSTOLIC)), None, "twice"),
        ((HeardFinding("S3", HeardMurmur(pitch="low")),), None, "no murmur"),
        ((SYSTOLIC,), "no murmur", "contradicts"),
        ((SYSTOLIC,), "cannot tell", "contradicts"),
        ((S3,), "normal", "contradicts"),
    ],
)
def test_an_assessment_cannot_contradict_itself(findings, answer, why):
    with pytest.raises(ValueError, match=why):
        Assessment(findings, answer)


@pytest.mark.parametrize(("grade", "scale"), [(5, 4), (7, 6), (0, 6), (2, None), (2, 5)])
def test_a_grade_lies_on_its_scale(grade, scale):
    with pytest.raises(ValueError, match="scale"):
        HeardMurmur(grade=grade, scale=scale)


@pytest.mark.parametrize(
    ("assessment", "murmur", "on_systolic", "on_diastolic"),
    [
        (Assessment(), None, None, None),
        (Assessment((S3,)), None, None, None),
        (Assessment((SYSTOLIC,)), "present", True, None),
        (Assessment((HeardFinding("murmur"),)), "present", True, True),
        (Assessment((HeardFinding("murmur", HeardMurmur("continuous")),)), "present", True, True),
        (Assessment((rejected(SYSTOLIC),)), None, False, None),
        (Assessment((SPLIT, rejected(S3)), "normal"), "absent", False, False),
        (Assessment(answer="cannot tell"), "unknown", False, False),
    ],
)
def test_the_answer_on_a_murmur_and_the_decisions_are_views(assessment, murmur, on_systolic, on_diastolic):
    decisions = [assessment.decision_on(kind) for kind in ("systolic murmur", "diastolic murmur")]
    assert (assessment.murmur, *decisions) == (murmur, on_systolic, on_diastolic)


def test_an_older_reviews_outcome_lasts_until_what_it_was_said_of_changes():
    old = Assessment((SYSTOLIC,), earlier_outcome="abnormal")
    later = [old.with_findings(each).earlier_outcome for each in ((SYSTOLIC, SPLIT), (SYSTOLIC, S3), ())]
    assert later == ["abnormal", None, None]
