from contextlib import suppress
from functools import reduce
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pcgviewer.errors import PcgError
from pcgviewer.model.assessing import (
    accept_finding,
    add_murmur,
    answer_no_murmur,
    describe_murmur,
    reject_finding,
    remove_murmur,
    reopen_finding,
    take_murmurs,
)
from pcgviewer.model.assessment import (
    MAX_MURMURS,
    MURMUR_PHASES,
    NOTE_KINDS,
    SOUND_OF,
    Assessment,
    HeardMurmur,
    Mark,
    NoMurmur,
)
from pcgviewer.model.marks import MARK_KINDS, add_mark, change_mark, remove_marks, repeat_mark
from pcgviewer.model.status import sign_off_concerns
from pcgviewer.model.verdict import Finding, MurmurDescription
from pcgviewer.store.review_file import encode_review, read_review
from pcgviewer.visits.summary import AssessmentSummary, summary_of
from tests.model.test_edits import REGULAR as NEW
from tests.model.test_edits import bound
from tests.visit_rig import hearing

HOLO = Finding("systolic murmur", ((0.3, 0.5), (1.1, 1.3)), 0.9, True, MurmurDescription(timing="holo", pitch="high"))
S3 = Finding("S3", ((0.7, 0.74),), 0.9)


def test_only_a_murmur_that_is_present_has_a_description():
    review = add_murmur(NEW, HeardMurmur(pitch="high"))
    assert (summary_of(review).murmur, summary_of(review).pitch) == ("present", "high")
    assert summary_of(answer_no_murmur(review, "no murmur")) == AssessmentSummary("absent")


def test_a_murmur_that_is_heard_again_has_its_words_and_marks_back():
    heard = describe_murmur(accept_finding(NEW, HOLO), 0, grade=3)
    for denied in (answer_no_murmur(heard, "normal"), remove_murmur(heard, 0), reject_finding(heard, HOLO.kind)):
        assert (denied.assessment.murmur, denied.marks) == ("absent", ())
        assert add_murmur(denied, HeardMurmur("systolic")) == accept_finding(denied, HOLO) == heard


def test_accepting_fills_only_what_the_person_left_empty():
    review = accept_finding(add_murmur(NEW, HeardMurmur(timing="early")), HOLO)
    assert review.assessment.murmurs == (HeardMurmur("systolic", timing="early", pitch="high"),)


def test_moving_the_machines_murmur_to_another_phase_rejects_what_it_named():
    review = describe_murmur(accept_finding(NEW, HOLO), 0, phase="diastolic")
    assert [each.phase for each in review.assessment.murmurs] == ["diastolic"]
    assert (review.assessment.decision_on("systolic murmur"), review.marks) == (False, ())


def test_a_grade_does_not_carry_over_to_another_scale_nor_a_timing_to_a_continuous_murmur():
    review = describe_murmur(add_murmur(NEW, HeardMurmur("systolic", timing="mid")), 0, grade=3)
    moved = [describe_murmur(review, 0, phase=phase).assessment.murmurs for phase in ("diastolic", "continuous")]
    assert moved == [(HeardMurmur("diastolic", timing="mid"),), (HeardMurmur("continuous", 3, 6),)]


def test_a_recording_with_a_finding_cannot_be_answered_as_normal():
    assessment = answer_no_murmur(accept_finding(NEW, S3), "normal").assessment
    assert (assessment.answer, assessment.sounds) == ("no murmur", ("S3",))


def test_a_colleagues_murmurs_take_the_place_of_ones_own():
    own, theirs = accept_finding(accept_finding(NEW, HOLO), S3), HeardMurmur("systolic", 2, 6, "mid")
    taken = take_murmurs(own, hearing(theirs, blind=True))
    assert (taken.assessment.murmurs, taken.marks, taken.assessment.blind) == ((theirs,), own.marks, False)
    assert take_murmurs(own, Assessment(answer="cannot tell")).assessment.murmur == "unknown"


def test_signing_off_with_no_answer_is_a_concern():
    assert sign_off_concerns(NEW) == ["You have not said whether there is a murmur."]
    assert sign_off_concerns(answer_no_murmur(NEW, "no murmur")) == []


@pytest.mark.parametrize(("phase", "grade", "words"), [("systolic", 7, "1 to 6"), ("diastolic", 5, "1 to 4")])
def test_a_grade_beyond_its_scale_is_refused(phase, grade, words):
    with pytest.raises(PcgError, match=words):
        describe_murmur(add_murmur(NEW, HeardMurmur(phase)), 0, grade=grade)


def test_a_fifth_murmur_is_refused():
    review = reduce(add_murmur, [HeardMurmur("systolic")] * MAX_MURMURS, NEW)
    with pytest.raises(PcgError, match="at most 4"):
        add_murmur(review, HeardMurmur("diastolic"))


def on_murmur(edit):
    def at(review, which, **more):
        murmurs = review.assessment.murmurs
        return edit(review, which % len(murmurs), **more) if murmurs else review

    return at


def on_mark(edit):
    def at(review, which, **more):
        return edit(review, review.marks[which % len(review.marks)], **more) if review.marks else review

    return at


which = st.integers(0, 5)
kinds = st.sampled_from(list(MURMUR_PHASES)) | st.sampled_from(list(SOUND_OF))
times = st.sampled_from([-1.0, 0.25, 0.35, 0.45, 0.7, 1.2, 4.9, 9.0])
phases = st.sampled_from([None, "systolic", "diastolic", "continuous"])
murmurs = st.builds(HeardMurmur, phases, pitch=st.sampled_from([None, "low"]))
marks = st.builds(Mark, st.just("murmur") | st.sampled_from(MARK_KINDS), times, times, st.sampled_from(["", "a"]))
findings = st.builds(
    Finding, kinds, st.sampled_from([(), HOLO.spans_s, S3.spans_s]), st.sampled_from([0.3, 0.9])
) | st.just(HOLO)
answers = st.sampled_from([None, *get_args(NoMurmur)])
assessments = st.builds(Assessment, answer=answers) | st.lists(murmurs, max_size=3).map(lambda each: hearing(*each))
any_edit = st.one_of(
    bound(accept_finding, finding=findings),
    bound(reject_finding, kind=kinds, proposed=st.lists(findings, max_size=2)),
    bound(reopen_finding, kind=kinds),
    bound(answer_no_murmur, answer=answers),
    bound(add_murmur, murmur=murmurs),
    bound(on_murmur(describe_murmur), which=which, phase=phases),
    bound(on_murmur(describe_murmur), which=which, grade=st.none() | st.integers(1, 7), timing=st.just("mid")),
    bound(on_murmur(remove_murmur), which=which),
    bound(take_murmurs, theirs=assessments),
    bound(add_mark, mark=marks),
    bound(on_mark(change_mark), which=which, new=marks),
    bound(on_mark(repeat_mark), which=which),
    bound(on_mark(lambda review, mark: remove_marks(review, [mark])), which=which),
)


def edited(sequence):
    review = NEW
    for edit in sequence:
        with suppress(PcgError):
            review = edit(review)
    return review


@settings(max_examples=400)
@given(st.lists(any_edit, min_size=2, max_size=15))
def test_any_edits_give_an_assessment_whose_views_agree_and_that_survives_saving(tmp_path, sequence):
    review = edited(sequence)
    assessment, marked = review.assessment, {mark.kind for mark in review.marks} - set(NOTE_KINDS)
    assert (summary_of(review).murmur == "present") == bool(assessment.murmurs)
    assert marked <= {each.kind for each in assessment.standing}
    (tmp_path / "review.json").write_bytes(encode_review(review))
    assert read_review(tmp_path / "review.json") == review


@settings(max_examples=400)
@given(st.lists(any_edit, max_size=8), findings)
def test_the_last_word_on_a_finding_stands(sequence, finding):
    review = edited(sequence)
    assert accept_finding(review, finding).assessment.decision_on(finding.kind) is True
    assert reject_finding(review, finding.kind).assessment.decision_on(finding.kind) is False
