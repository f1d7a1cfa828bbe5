from dataclasses import replace

import numpy as np
import pytest

from pcgviewer import analysis
from pcgviewer.methods.neural.jitter import without_jitter
from pcgviewer.methods.protocols import Guidance
from pcgviewer.methods.registry import load_engine
from pcgviewer.model.segmentation import CYCLE_STATES, Interval, Segmentation, State
from pcgviewer.synth.heart import Heart, synthesise


def beat(*times_s, by_person=()):
    edges_s = 0.0, *times_s, 1.0
    return Segmentation.from_intervals(
        [Interval(*edges_s[i : i + 2], CYCLE_STATES[i], i in by_person) for i in range(4)], 1
    )


PROPOSAL = beat(0.1, 0.3, 0.4)


def test_one_frame_is_put_back_and_two_are_a_real_move():
    assert without_jitter(beat(0.11, 0.29, 0.42), PROPOSAL) == beat(0.1, 0.3, 0.42)


def test_what_a_person_set_stays_however_near_the_proposal_is():
    assert without_jitter(beat(0.11, 0.31, 0.41, by_person=[2]), PROPOSAL) == beat(0.1, 0.31, 0.41, by_person=[2])


def test_a_boundary_between_other_states_is_another_boundary():
    swapped = replace(beat(0.11, 0.31, 0.41), states=[3, 4, 1, 2])
    assert without_jitter(swapped, PROPOSAL) == swapped


def test_a_very_short_interval_is_not_squeezed_away():
    assert without_jitter(beat(0.1, 0.29, 0.3), PROPOSAL) == beat(0.1, 0.29, 0.3)


def test_either_may_have_no_boundary():
    blank = Segmentation.blank(1.0, State.UNUSABLE)
    assert (without_jitter(PROPOSAL, blank), without_jitter(blank, PROPOSAL)) == (PROPOSAL, blank)


@pytest.mark.parametrize("seed", range(3))
def test_confirming_a_sound_and_decoding_again_moves_next_to_nothing(seed):
    recording, engine = synthesise(Heart(duration_s=20, noise_db=-20, rate_hz=2000), seed)[0], load_engine()
    first = analysis.segment(recording, engine)
    again = analysis.segment(
        recording, engine, Guidance((Interval(*first.cycles[2].span_s(State.S1), State.S1, True),))
    )
    assert np.mean(np.isclose(again.boundaries_s, first.boundaries_s)) > 0.95
