from dataclasses import replace

import numpy as np
import pytest

from pcgviewer import analysis
from pcgviewer.errors import Cancelled
from pcgviewer.measure.matching import match_sounds
from pcgviewer.methods.neural.corrections import taught_durations
from pcgviewer.methods.neural.ensemble import Ensemble
from pcgviewer.methods.neural.segmenter import follow, propose
from pcgviewer.methods.neural.swaps import with_swaps_undone
from pcgviewer.methods.protocols import Guidance
from pcgviewer.methods.registry import load_engine, shipped_model
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import CYCLE_STATES, Interval, Segmentation, State
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound
from tools.neural.clip import states_at
from tools.neural.reviewer import edits_needed

ENGINE = load_engine()
HEARTS = {
    **{f"{rate} a minute": Heart(heart_rate_bpm=rate, duration_s=15) for rate in (32, 60, 100, 150, 200)},
    **{rhythm: Heart(rhythm=rhythm, duration_s=20) for rhythm in ("atrial fibrillation", "ectopic beats", "pauses")},
    **{sound: Heart(extra_sounds=(sound,)) for sound in ("S3", "S4", "click", "opening snap")},
    **{f"{rate} Hz": Heart(rate_hz=rate) for rate in (1000, 2205, 44100)},
    "loud murmur": Heart(murmurs=(MurmurSound(level_db=3),)),
    "snap and rumble": Heart(murmurs=(MurmurSound("diastolic", "mid", pitch="low"),), extra_sounds=("opening snap",)),
    "rate that triples": Heart(duration_s=200, heart_rate_bpm=50, final_heart_rate_bpm=150, rate_hz=2000),
}


@pytest.mark.parametrize("name", HEARTS)
def test_finds_the_sounds_of_synthetic_hearts(name):
    recording, truth = synthesise(HEARTS[name], seed=1)
    assert match_sounds(truth, analysis.segment(recording, ENGINE)).f1 >= 0.95


def test_the_only_beat_of_a_very_short_clip_is_found():
    assert len(analysis.segment(synthesise(Heart(duration_s=1.1))[0], ENGINE).cycles) == 1


def test_silence_is_unusable_and_changes_nothing_else():
    recording, truth = synthesise(Heart())
    found = analysis.segment(Recording(np.pad(recording.samples, 3 * 4000), 4000), ENGINE)
    assert [found[found.index_at(time_s)].state for time_s in (0.1, 2.8, 13.3, 15.9)] == [State.UNUSABLE] * 4
    shifted = [i._replace(start_s=i.start_s + 3, end_s=i.end_s + 3) for i in truth]
    assert match_sounds(shifted, found).f1 >= 0.97


def test_no_confident_cycle_lies_under_a_loud_artefact():
    recording, _ = synthesise(Heart(duration_s=16, artefacts_s=((6, 9),), artefact_level_db=20))
    cycles = analysis.segment(recording, ENGINE).cycles
    assert not [cycle for cycle in cycles if 6.3 < cycle.start_s < 8.2 and not cycle.doubtful]
    assert sum(not cycle.doubtful for cycle in cycles) >= 11


def test_reports_rising_progress_and_can_be_cancelled():
    recording, _ = synthesise(Heart(duration_s=150, rate_hz=2000))
    shares = []
    analysis.segment(replace(recording), ENGINE, progress=shares.append)
    assert len(shares) > 5
    assert shares == sorted(shares)

    def cancel(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        analysis.segment(recording, ENGINE, progress=cancel)


def misheard(heart, wrong_states):
    """A recording as the network hears it, but sure of ``wrong_states(true states, truth)``."""
    recording, truth = synthesise(heart)
    outputs = Ensemble(shipped_model("neural")).predict(recording)
    states = wrong_states(states_at(truth, (np.arange(len(outputs.murmur)) + 0.5) / 100).clip(1), truth)
    return replace(outputs, log_states=np.log(0.01 + 0.95 * np.eye(5)[states - 1])), truth


def decode_heard(outputs, duration_s, guidance=None):
    proposal = propose(outputs, duration_s)
    if guidance is None:
        return proposal
    return follow(with_swaps_undone(outputs, proposal, guidance.held), duration_s, guidance).overlaid(guidance.held)


def test_fixing_one_beat_mends_a_swapped_stretch():
    outputs, truth = misheard(Heart(heart_rate_bpm=120), lambda states, _: (states + 1) % 4 + 1)
    assert match_sounds(truth, decode_heard(outputs, 10)).f1 < 0.1
    beat = truth.cycles[6]
    held = tuple(Interval(*beat.span_s(state), state, True) for state in (State.S1, State.SYSTOLE, State.S2))
    assert match_sounds(truth, decode_heard(outputs, 10, Guidance(held))).f1 >= 0.95


def with_a_false_beat_in_each_diastole(states, truth):
    for cycle in truth.cycles:
        start = round(cycle.diastole_start_s * 100) + 16
        part = states[start : start + 40]
        part[:] = np.repeat([1, 2, 3], [12, 19, 9])[: len(part)]
    return states


def test_deleting_one_false_beat_or_giving_the_rate_mends_a_doubled_stretch():
    outputs, truth = misheard(Heart(heart_rate_bpm=50, duration_s=15), with_a_false_beat_in_each_diastole)
    assert match_sounds(truth, decode_heard(outputs, 15)).f1 < 0.75
    pause = Interval(*truth.cycles[4].span_s(State.DIASTOLE), State.DIASTOLE, True)
    assert match_sounds(truth, decode_heard(outputs, 15, Guidance((pause,)))).f1 >= 0.95
    assert len(decode_heard(outputs, 15, Guidance(heart_rate_bpm=50)).cycles) == pytest.approx(len(truth.cycles), abs=1)


@pytest.mark.parametrize(
    ("set_states", "teaches"), [((State.S1,), False), ((State.S2,), False), ((State.S1, State.S2), True)]
)
def test_short_beats_teach_a_rate_only_if_the_person_set_both_sounds(set_states, teaches):
    outputs, _ = misheard(Heart(), lambda states, _: states)
    intervals, start_s = [], 0.0
    for beat in range(14):
        short = 5 <= beat < 9
        for state, length_s in zip(CYCLE_STATES, (0.1, 0.15, 0.1, 0.1 if short else 0.45), strict=True):
            intervals.append(Interval(start_s, start_s + length_s, state, short and state in set_states))
            start_s += length_s
    assert (taught_durations(outputs, Segmentation.from_intervals(intervals, 10)) is not None) == teaches


def without_every_other_beat(states, truth):
    for cycle in truth.cycles[1::2]:
        states[round(100 * cycle.start_s) - 1 : round(100 * cycle.end_s)] = State.DIASTOLE
    return states


def test_setting_three_beats_in_a_row_mends_a_halved_rate():
    outputs, truth = misheard(Heart(heart_rate_bpm=110, duration_s=15), without_every_other_beat)
    assert match_sounds(truth, decode_heard(outputs, 15)).f1 < 0.75
    held = tuple(held_sound(cycle, state) for cycle in truth.cycles[5:8] for state in (State.S1, State.S2))
    assert match_sounds(truth, decode_heard(outputs, 15, Guidance(held))).f1 >= 0.9


def test_confirming_a_real_pause_does_not_halve_the_rate():
    recording, truth = synthesise(Heart(rhythm="pauses", duration_s=20), seed=1)
    longest = max(truth.cycles, key=lambda cycle: cycle.duration_s)
    assert longest.duration_s > 1.5
    held = (Interval(*longest.span_s(State.DIASTOLE), State.DIASTOLE, True),)
    assert match_sounds(truth, analysis.segment(recording, ENGINE, Guidance(held))).f1 >= 0.95


def test_the_simulated_reviewer_needs_one_edit_for_each_swapped_sound_by_hand():
    outputs, truth = misheard(Heart(heart_rate_bpm=120, first_s1_s=0), lambda states, _: (states + 1) % 4 + 1)
    proposal = decode_heard(outputs, 10)
    sounds = sum(interval.state in (State.S1, State.S2) for interval in truth)
    assert edits_needed(truth, proposal, None) == pytest.approx(sounds, abs=1)
    assert edits_needed(truth, proposal, lambda held: decode_heard(outputs, 10, Guidance(held))) <= 4
    assert edits_needed(truth, truth, None) == 0


def held_sound(cycle, state):
    return Interval(*cycle.span_s(state), state, True)


def test_a_swap_is_mended_as_far_as_it_goes_and_no_further():
    def swapped_in_the_middle(states, truth):
        middle = slice(*(round(100 * truth.cycles[i].start_s) for i in (8, 20)))
        states[middle] = (states[middle] + 1) % 4 + 1
        return states

    outputs, truth = misheard(Heart(heart_rate_bpm=120, duration_s=15), swapped_in_the_middle)
    assert match_sounds(truth, decode_heard(outputs, 15)).f1 < 0.7
    mended = decode_heard(outputs, 15, Guidance((held_sound(truth.cycles[14], State.S1),)))
    assert match_sounds(truth, mended).f1 >= 0.95


def test_a_sound_that_is_confirmed_ends_a_swap_that_was_carried_too_far():
    outputs, truth = misheard(Heart(heart_rate_bpm=120, duration_s=15), lambda states, _: states)
    odd, confirmed = held_sound(truth.cycles[5], State.S1)._replace(state=State.S2), truth.cycles[7]
    found = decode_heard(outputs, 15, Guidance((odd, held_sound(confirmed, State.S1))))
    assert not [sound for sound in match_sounds(truth, found).missed if sound.start_s >= confirmed.start_s]


def test_moving_s2_off_a_third_sound_in_one_beat_moves_it_in_all():
    def s3_taken_for_s2(states, truth):
        for cycle in truth.cycles:
            start = round(100 * cycle.s2_start_s)
            part = states[start : start + 25]
            part[:] = np.repeat([2, 3], [15, 10])[: len(part)]
        return states

    outputs, truth = misheard(Heart(duration_s=15, extra_sounds=("S3",)), s3_taken_for_s2)
    assert match_sounds(truth, decode_heard(outputs, 15)).f1 < 0.6
    mended = decode_heard(outputs, 15, Guidance((held_sound(truth.cycles[8], State.S2),)))
    assert match_sounds(truth, mended).f1 >= 0.95


@pytest.mark.parametrize("share", [0.2, 0.35, 0.5, 0.65])
def test_one_odd_correction_changes_only_its_own_beat(share):
    recording, truth = synthesise(Heart(duration_s=15, breathing_variation=0.1, heart_rate_bpm=100))
    start_s = float(np.interp(share, (0, 1), truth.cycles[10].span_s(State.DIASTOLE)))
    found = analysis.segment(recording, ENGINE, Guidance((Interval(start_s, start_s + 0.08, State.S1, True),)))
    matching = match_sounds(truth, found)
    assert all(abs(sound.start_s - start_s) < 1 for sound in matching.missed + matching.false)


def test_part_of_a_diastole_that_is_held_does_not_call_up_a_sound_beside_it():
    recording, truth = synthesise(Heart(heart_rate_bpm=50))
    start_s = truth.cycles[3].diastole_start_s + 0.3
    found = analysis.segment(recording, ENGINE, Guidance((Interval(start_s, start_s + 0.1, State.DIASTOLE, True),)))
    assert not match_sounds(truth, found).false


def test_the_tail_of_a_sound_at_the_very_start_is_not_marked():
    outputs, _ = misheard(Heart(first_s1_s=-0.09), lambda states, _: states)
    assert outputs.log_states[0].argmax() == State.S1 - 1
    assert propose(outputs, 10)[0].state == State.SYSTOLE


@pytest.mark.parametrize(("frames", "last_state"), [(2, State.DIASTOLE), (6, State.S1)])
def test_only_a_sliver_of_a_sound_at_the_very_end_is_not_marked(frames, last_state):
    outputs, truth = misheard(Heart(), lambda states, _: states)
    end = round(100 * truth.cycles[8].start_s) + frames
    assert propose(replace(outputs, log_states=outputs.log_states[:end]), end / 100)[-1].state == last_state


def test_a_faint_beat_is_marked_and_not_passed_over():
    outputs, truth = misheard(Heart(rhythm="pauses"), lambda states, _: states)
    faint = outputs.log_states.copy()
    faint[400:600] = np.log(0.45 * np.exp(faint[400:600]) + 0.55 * np.eye(5)[3])
    assert not [
        s for s in match_sounds(truth, propose(replace(outputs, log_states=faint), 10)).missed if 3 < s.end_s < 7
    ]
