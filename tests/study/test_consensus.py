from contextlib import suppress
from dataclasses import replace
from functools import reduce
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pcgviewer.errors import PcgError
from pcgviewer.measure.agreement import disagreements
from pcgviewer.model import edits
from pcgviewer.model.assessing import add_murmur, answer_no_murmur, choose_option, set_sound
from pcgviewer.model.assessment import HeardMurmur, Mark
from pcgviewer.model.doubts import doubtful_spans, reference_segmentation
from pcgviewer.model.marks import add_mark
from pcgviewer.model.review import CONSENSUS, MethodVersion, Review
from pcgviewer.model.segmentation import Interval, Segmentation, State
from pcgviewer.model.status import sign_off_concerns
from pcgviewer.study.annotations import Annotated, references
from pcgviewer.study.consensus import begin_consensus, differences, settle

BEAT_S = {State.S1: (0, 0.1), State.SYSTOLE: (0.1, 0.3), State.S2: (0.3, 0.4), State.DIASTOLE: (0.4, 1)}
PROPOSAL = Segmentation.from_intervals(
    [
        Interval(t + a, t + b, state, False, 0.5 if t == 6 else 0.9)
        for t in range(8)
        for state, (a, b) in BEAT_S.items()
    ],
    8,
)
START = Review("", "", PROPOSAL, PROPOSAL, MethodVersion("steady", "1"), status="signed off")


def annotated(*reviews):
    return Annotated(
        Path("1_MV.wav"), tuple(replace(r, reviewer=f"Reviewer {n}") for n, r in zip("ABC", reviews, strict=False))
    )


def begun(*reviews):
    return begin_consensus(annotated(*reviews), None, "Reviewer D")


def test_slight_differences_meet_at_the_median_and_count_as_checked():
    consensus = begun(START, edits.move_boundary(START, 5, 1.12), edits.move_boundary(START, 5, 1.11))
    assert not consensus.adjudication.open and consensus.reviewer == CONSENSUS
    assert consensus.segmentation.boundaries_s[5] == pytest.approx(1.11)
    assert consensus.segmentation.by_person.nonzero()[0].tolist() == [4, 5]


def test_a_doubt_that_nobody_checked_stays_one_and_is_no_reference():
    assert doubtful_spans(begun(START, START)) == [(6, 7)]
    assert len(reference_segmentation(begun(START, START)).cycles) == 7
    assert len(reference_segmentation(begun(START, edits.confirm(START, 6, 7))).cycles) == 8
    assert len(reference_segmentation(edits.choose_cycle(START, PROPOSAL.cycles[6], False)).cycles) == 7


def test_what_differs_has_no_label_until_it_is_settled():
    loud, soft = (add_murmur(START, HeardMurmur("systolic", grade, 6, "holo")) for grade in (4, 2))
    both = annotated(edits.delete_beat(loud, 2.05), set_sound(choose_option(soft, "Quality", "poor"), "S3", True))
    consensus, found = begin_consensus(both, None, "Reviewer D"), differences(both, None)
    assert [each.key for each in found] == ["segments at 2.000", "sound S3", "murmur", "choice Quality"]
    assert found[1].said == ("Not heard", "Heard; no marks")
    assert consensus.assessment.murmurs == (HeardMurmur("systolic", timing="holo"),)
    assert consensus.segmentation.cut(2, 2.4) == (Interval(2, 2.4, State.UNLABELLED),)
    assert not consensus.assessment.sounds and not consensus.assessment.choices
    assert "not settled: 4" in sign_off_concerns(consensus)[-1]


def test_agreed_marks_meet_halfway_but_a2_must_be_close():
    def marked(time_s, **mark):
        return add_mark(START, Mark(start_s=time_s, end_s=time_s, **mark))

    consensus = begun(marked(1.5, kind="note", label="disc"), marked(1.54, kind="note", label="disc"))
    assert [(mark.label, round(mark.start_s, 3)) for mark in consensus.marks] == [("disc", 1.52)]
    assert begun(marked(1.32, kind="A2"), marked(1.35, kind="A2")).adjudication.open == ("marks A2",)
    assert begun(marked(1.5, kind="note", text="cough"), START).marks == ()


def test_normal_and_no_murmur_agree_on_the_murmur_alone():
    consensus = begun(answer_no_murmur(START, "normal"), answer_no_murmur(START, "no murmur"))
    assert (consensus.assessment.answer, consensus.adjudication.open) == ("no murmur", ())


def test_a_beat_with_no_s2_that_all_confirmed_is_no_doubt():
    consensus = begun(edits.without_s2(START, 2.7), edits.without_s2(START, 2.71))
    assert len(consensus.segmentation.lone_beats) == 1 and doubtful_spans(consensus) == [(6, 7)]


times = st.integers(5, 790).map(lambda n: n / 100)
an_edit = st.one_of(
    st.builds(lambda t: lambda r: edits.delete_beat(r, t), times),
    st.builds(lambda t: lambda r: edits.without_s2(r, t), times),
    st.builds(lambda t: lambda r: edits.swap_sounds(r, t, t + 1.2), times),
    st.builds(lambda t, s: lambda r: edits.relabel(r, t, t + 0.3, s), times, st.sampled_from(State)),
    st.builds(
        lambda i, by: lambda r: edits.move_interval(r, i % len(r.segmentation), by / 100),
        st.integers(1, 30),
        st.integers(-8, 8),
    ),
    st.builds(lambda t, k: lambda r: add_mark(r, Mark(k, t, t)), times, st.sampled_from(["S3", "murmur", "artefact"])),
    st.builds(lambda a: lambda r: answer_no_murmur(r, a), st.sampled_from(["no murmur", "cannot tell"])),
    st.builds(lambda o: lambda r: choose_option(r, "Quality", o), st.sampled_from(["good", "poor"])),
)


def edited(sequence):
    review = START
    for edit in sequence:
        with suppress(PcgError):
            review = edit(review)
    return review


@settings(max_examples=150, deadline=None)
@given(st.lists(st.lists(an_edit, max_size=4), min_size=2, max_size=3), st.integers(0, 1))
def test_taking_one_annotator_everywhere_gives_their_labels(sequences, place):
    work = annotated(*map(edited, sequences))
    theirs = work.annotations[place]
    consensus = reduce(
        lambda review, topic: settle(review, topic, theirs, "Reviewer D"),
        differences(work, None),
        begin_consensus(work, None, "Reviewer D"),
    )
    assert not consensus.adjudication.open
    assert not disagreements(consensus.segmentation, theirs.segmentation)
    assert not disagreements(theirs.segmentation, consensus.segmentation)
    own, other = consensus.assessment, theirs.assessment
    assert (own.murmur, set(own.murmurs), own.choices) == (other.murmur, set(other.murmurs), other.choices)
    assert sorted(mark.name for mark in consensus.marks) == sorted(mark.name for mark in theirs.marks)


def test_the_reference_is_never_one_of_several_annotators_by_chance():
    both, warnings = annotated(START, START), []
    with pytest.raises(PcgError, match="Reviewer A and Reviewer B have reviewed the same"):
        references([both])
    assert references([both], "reviewer b")[both.path].reviewer == "Reviewer B"
    with pytest.raises(PcgError, match="Reviewer A and Reviewer B"):
        references([both], "Reviewer Z")
    settled = replace(both, consensus=begin_consensus(both, None, "Reviewer D"))
    assert references([settled], warn=warnings.append)[both.path].reviewer == CONSENSUS and not warnings
    references(
        [replace(settled, annotations=annotated(START, edits.delete_beat(START, 2.05)).annotations)],
        warn=warnings.append,
    )
    assert len(warnings) == 1 and "Reviewer B" in warnings[0] and "Reviewer A" not in warnings[0]
