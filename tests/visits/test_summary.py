import pytest

from pcgviewer.model.assessment import Assessment, HeardFinding, HeardMurmur
from pcgviewer.model.verdict import Finding, Verdict
from pcgviewer.visits.summary import overrules, summarise
from pcgviewer.wording import agreement_remark, dictated_murmur
from tests.visit_rig import hearing
from tests.visits.test_signing import concluded, site

MURMUR = Verdict(murmur="present", outcome="abnormal", phase="systolic", timing="holo")
NO_MURMUR, NORMAL = Assessment(answer="no murmur"), Assessment(answer="normal")


@pytest.mark.parametrize(
    ("assessment", "category", "among_others", "alone"),
    [
        (hearing(), None, None, None),
        (hearing(), "innocent murmur", "normal", "normal"),
        (hearing(), "pathological", "abnormal", "abnormal"),
        (hearing(), "not assessable", None, "unsure"),
        (NORMAL, None, "normal", "normal"),
        (NORMAL, "pathological", "normal", "abnormal"),
        (NO_MURMUR, None, None, None),
        (NO_MURMUR, "normal", "normal", "normal"),
        (NO_MURMUR, "pathological", None, "abnormal"),
        (Assessment((HeardFinding("S3"),), "no murmur"), "pathological", "abnormal", "abnormal"),
        (Assessment(answer="cannot tell"), None, "unsure", "unsure"),
        (hearing(earlier_outcome="normal"), None, "normal", "normal"),
    ],
)
def test_a_recordings_outcome_follows_from_its_visits_conclusion(assessment, category, among_others, alone):
    visits = [concluded(*map(site, names), category=category).visit for names in (("AV", "MV"), ("MV",))]
    assert [summarise(assessment, "a", visit).outcome for visit in visits] == [among_others, alone]


def test_a_colleagues_conclusion_is_not_ones_own():
    visit = concluded(site("MV"), category="pathological", diagnosis="MR").visit
    own, other = (summarise(hearing(), reviewer, visit) for reviewer in ("A", "B"))
    assert [(each.outcome, each.diagnosis) for each in (own, other)] == [("abnormal", "MR"), (None, "")]


def test_the_flat_columns_describe_the_systolic_murmur_and_grade_only_out_of_six():
    diastolic, systolic = HeardMurmur("diastolic", 2, 4, "early"), HeardMurmur("systolic", 3, 6, "mid")
    summaries = [summarise(hearing(diastolic, systolic)), summarise(hearing(diastolic))]
    assert [(each.phase, each.timing, each.levine_grade) for each in summaries] == [
        ("both", "mid", 3),
        ("diastolic", "early", None),
    ]


@pytest.mark.parametrize(
    ("assessment", "verdict", "overruled"),
    [
        (hearing(HeardMurmur("systolic", timing="early")), MURMUR, False),
        (NO_MURMUR, Verdict(outcome="normal"), False),
        (NO_MURMUR, MURMUR, True),
        (hearing(), Verdict(outcome="normal"), True),
        (Assessment((HeardFinding("S3", rejected=True),)), Verdict("absent", findings=(Finding("S3", ()),)), True),
    ],
)
def test_what_overrules_the_machine(assessment, verdict, overruled):
    assert overrules(assessment, summarise(assessment), verdict) == overruled


def test_agreement_needs_the_descriptions_to_agree_too():
    def remark(assessment, verdict=MURMUR):
        return agreement_remark(assessment, summarise(assessment), verdict)

    assert remark(Assessment()) == ""
    assert remark(hearing(HeardMurmur("systolic", pitch="low"))) == "You agree with the machine."
    assert remark(hearing(HeardMurmur("diastolic", timing="early"))).endswith("differ on its phase and timing.")
    assert "grade" in remark(hearing(HeardMurmur(grade=4, scale=6)), Verdict("present", grade="soft"))
    assert remark(NO_MURMUR) == "You overrule the machine."


@pytest.mark.parametrize(
    ("assessment", "words"),
    [
        (Assessment(), ""),
        (NO_MURMUR, "No murmur"),
        (hearing(), "Murmur"),
        (hearing(HeardMurmur("diastolic", timing="mid", quality="rumbling")), "Rumbling mid-diastolic murmur"),
        (
            hearing(HeardMurmur("systolic", 3, 6, "holo", "plateau", "high", "harsh")),
            "III/VI harsh high-pitched plateau holosystolic murmur",
        ),
    ],
)
def test_wording(assessment, words):
    assert dictated_murmur(summarise(assessment)) == words
