import pytest

from pcgviewer.errors import PcgError
from pcgviewer.model.call import (
    accept_verdict,
    agreement_remark,
    change_call,
    is_given,
    only_possible_answers,
    overrules,
)
from pcgviewer.model.review import Call, MethodVersion, Review
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.status import sign_off_concerns
from pcgviewer.model.verdict import Verdict
from pcgviewer.wording import describe_murmur

NEW = Review("Reviewer A", "", Segmentation.blank(1), Segmentation.blank(1), MethodVersion("test", "1"))
MURMUR = Verdict(murmur="present", outcome="abnormal", phase="systolic", timing="holo")


def test_a_call_stays_blind_until_an_answer_changes_in_sight_of_the_verdict():
    review = change_call(NEW, unseen=True, murmur="present")
    assert not is_given(review.call)
    review = change_call(change_call(review, unseen=True, outcome="abnormal"), comment="loud", levine_grade=3)
    assert is_given(review.call)
    assert review.call.blind
    assert accept_verdict(review, MURMUR).call.blind
    assert not change_call(review, murmur="absent").call.blind


def test_only_a_murmur_that_is_present_has_a_description():
    review = change_call(NEW, pitch="high")
    assert review.call == Call(murmur="present", pitch="high")
    assert change_call(review, murmur="absent").call == Call(murmur="absent")


def test_accepting_keeps_what_the_person_wrote():
    call = accept_verdict(change_call(NEW, timing="early", diagnosis="VSD"), MURMUR).call
    assert call == Call("present", "abnormal", "systolic", "early", diagnosis="VSD")
    assert not overrules(call, MURMUR)
    assert not overrules(Call(murmur="absent"), Verdict(outcome="normal"))
    assert overrules(Call(murmur="absent"), MURMUR)
    assert overrules(Call(murmur="present"), Verdict(outcome="normal"))


@pytest.mark.parametrize(
    ("given", "verdict"),
    [
        ({"murmur": "absent"}, MURMUR),
        ({"murmur": "unknown"}, MURMUR),
        ({"outcome": "normal"}, MURMUR),
        ({"murmur": "present"}, Verdict("absent", outcome="normal")),
    ],
)
def test_accepting_neither_reverses_an_overrule_nor_adds_what_followed_from_it(given, verdict):
    review = change_call(NEW, **given)
    assert accept_verdict(review, verdict, harden=True) == review


def test_the_machines_systolic_murmur_does_not_describe_the_persons_diastolic_one():
    assert accept_verdict(change_call(NEW, phase="diastolic"), MURMUR).call == Call("present", "abnormal", "diastolic")


def test_possible_becomes_present_only_when_asked():
    possible = Verdict("present", 0.3, "systolic", outcome="abnormal")
    assert only_possible_answers(NEW.call, possible) == ("murmur", "outcome")
    assert accept_verdict(NEW, possible) == NEW
    assert accept_verdict(NEW, possible, harden=True).call == Call("present", "abnormal", "systolic")
    heard = change_call(NEW, murmur="present")
    assert accept_verdict(heard, possible).call == Call("present", "abnormal", "systolic")
    weak = Verdict("absent", 0.1, outcome="abnormal", abnormal_probability=0.6)
    assert only_possible_answers(NEW.call, weak) == ("outcome",)
    assert accept_verdict(NEW, weak).call == Call("absent")


def test_agreement_needs_the_descriptions_to_agree_too():
    assert agreement_remark(Call(), MURMUR) == ""
    assert agreement_remark(Call("present", phase="systolic", pitch="low"), MURMUR) == "You agree with the machine."
    remark = agreement_remark(Call("present", "abnormal", "diastolic", "early"), MURMUR)
    assert remark.endswith("differ on its phase and timing.")
    assert "grade" in agreement_remark(Call("present", levine_grade=4), Verdict("present", grade="soft"))
    assert "overrules" in agreement_remark(Call("absent"), MURMUR)


def test_signing_off_with_no_call_is_a_concern():
    assert sign_off_concerns(NEW) == ["You have given no call."]
    assert sign_off_concerns(change_call(NEW, murmur="absent")) == []


def test_refusals():
    with pytest.raises(PcgError, match="nothing to accept"):
        accept_verdict(NEW, Verdict(label="class 3"))
    with pytest.raises(PcgError, match="1 to 6"):
        change_call(NEW, levine_grade=7)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (Call(), ""),
        (Call("absent"), "No murmur"),
        (Call("present"), "Murmur"),
        (Call("present", None, "diastolic", "mid", quality="rumbling"), "Rumbling mid-diastolic murmur"),
        (
            Call("present", None, "systolic", "holo", "plateau", "high", "harsh", 3),
            "III/VI harsh high-pitched plateau holosystolic murmur",
        ),
    ],
)
def test_wording(call, words):
    assert describe_murmur(call) == words
