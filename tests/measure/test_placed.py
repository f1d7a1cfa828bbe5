from dataclasses import replace

import pytest

from pcgviewer import analysis
from pcgviewer.errors import PcgError
from pcgviewer.export.cycle_table import cycle_rows
from pcgviewer.gui.core.engine_work import decode
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.methods.registry import load_engine
from pcgviewer.model import edits
from pcgviewer.model.assessment import Mark
from pcgviewer.model.doubts import doubtful_spans
from pcgviewer.model.marks import add_mark, place_s2_part, repeat_mark
from pcgviewer.model.review import Review
from pcgviewer.model.segmentation import State
from pcgviewer.model.types import no_progress
from pcgviewer.synth.heart import Heart, synthesise

RECORDING = synthesise(Heart(duration_s=14, heart_rate_bpm=60), 1)[0]


@pytest.fixture(scope="module")
def engine():
    return load_engine("neural", "neural")


def proposed(recording, engine):
    segmentation = analysis.segment(recording, engine)
    return Review("Reviewer A", "", segmentation, segmentation, engine.segmenter_version)


@pytest.fixture(scope="module")
def review(engine):
    return proposed(RECORDING, engine)


def judged(review, engine):
    return analysis.judge(RECORDING, review.segmentation, engine, review.cycle_choices, review.marks)


def redone(recording, review, engine):
    return edits.adopt(review, decode(recording, review, lambda: engine, False, no_progress).segmentation)


def early_in_diastole_s(cycle):
    return 0.65 * cycle.diastole_start_s + 0.35 * cycle.end_s


def test_redoing_invents_no_s2_in_silence_and_the_doubt_stays(review, engine):
    time_s = early_in_diastole_s(review.segmentation.cycles[4])
    again = redone(RECORDING, edits.mark_sound(review, time_s, State.S1), engine)
    (lone,) = again.segmentation.lone_beats
    assert lone.start_s < time_s < lone.systole_start_s
    assert len(again.segmentation.cycles) == len(review.segmentation.cycles)
    assert any(start_s <= lone.end_s - 0.01 <= end_s for start_s, end_s in doubtful_spans(again))


def test_redoing_finds_the_s2_of_a_missed_beat(review, engine):
    missed = review.segmentation.cycles[4]
    without = review.segmentation.overlaid(
        [review.segmentation[3]._replace(start_s=missed.start_s, end_s=missed.end_s, state=State.DIASTOLE)]
    )
    marked = edits.relabel(replace(review, segmentation=without), missed.start_s, missed.systole_start_s, State.S1)
    assert marked.segmentation.lone_beats
    again = redone(RECORDING, marked, engine).segmentation
    assert not again.lone_beats and again.cycles[4].s2_start_s == pytest.approx(missed.s2_start_s, abs=0.03)


def test_on_real_sound_no_s2_is_invented(data, engine):
    recording = read_recording(data / "bmdhs" / "N_089_sup_Mit.flac")
    review = proposed(recording, engine)
    for cycle in review.segmentation.cycles[3:15:3]:
        marked = edits.mark_sound(review, early_in_diastole_s(cycle), State.S1)
        assert len(redone(recording, marked, engine).segmentation.lone_beats) == 1


def test_a_beat_with_no_s2_keeps_its_row_and_reaches_the_rhythm(review, engine):
    before = judged(review, engine)
    lone = redone(RECORDING, edits.without_s2(review, early_in_diastole_s(review.segmentation.cycles[4])), engine)
    found = judged(lone, engine)
    rows = list(cycle_rows(RECORDING, found))
    assert [row["cycle"] for row in rows if row["has_s2"] == "no"] == [6] and len(rows) == len(before.cycles) + 1
    assert (rows[5]["s2_ms"], rows[5]["systole_ms"], rows[5]["included"]) == (None, None, "no")
    assert rows[5]["s1_ms"] and rows[5]["heart_rate_bpm"]
    assert (before.verdict.rhythm, found.verdict.rhythm) == ("regular", "ectopic")
    beat_count = sum(each.cycle.complete and each.included for each in before.cycles)
    assert found.heart_rate_bpm == pytest.approx(before.heart_rate_bpm * (beat_count + 1) / beat_count, rel=0.01)
    assert doubtful_spans(lone) == doubtful_spans(review)
    with pytest.raises(PcgError, match="no S2"):
        edits.choose_cycle(lone, lone.segmentation.lone_beats[0], True)


def test_a_beat_on_time_that_loses_its_s2_is_not_early(review, engine):
    lone = edits.without_s2(review, review.segmentation.cycles[4].s2_start_s)
    assert [each.start_s for each in lone.segmentation.beats] == [each.start_s for each in review.segmentation.cycles]
    assert judged(lone, engine).verdict.rhythm == "regular"


def test_a_marked_early_beat_reaches_the_rhythm(review, engine):
    cycle = review.segmentation.cycles[4]
    marked = add_mark(review, Mark("ectopic beat", cycle.start_s + 0.03, cycle.start_s + 0.03))
    assert marked.judged_part != review.judged_part
    verdict = judged(marked, engine).verdict
    assert verdict.rhythm == "ectopic"
    assert [each.spans_s for each in verdict.findings] == [((cycle.start_s, cycle.diastole_start_s),)]


def with_parts(review, cycles, gap_s):
    for cycle in cycles:
        for kind, after_s in (("A2", 0.03), ("P2", 0.03 + gap_s)):
            review = place_s2_part(review, Mark(kind, cycle.s2_start_s + after_s, cycle.s2_start_s + after_s))
    return review


def test_the_split_is_measured_from_a2_and_p2(review, engine):
    cycles = review.segmentation.cycles
    few = with_parts(with_parts(review, cycles[2:4], 0.09), cycles[2:4], 0.045)
    found = judged(few, engine)
    assert len(few.marks) == 4 and (found.verdict.s2_split_ms, found.verdict.s2_split) == (45, None)
    assert [row["a2_to_p2_ms"] for row in cycle_rows(RECORDING, found)][1:5] == [None, 45, 45, None]
    assert judged(with_parts(review, cycles, 0.045), engine).verdict.s2_split == "fixed"
    assert judged(with_parts(review, cycles[2:3], -0.025), engine).cycles[2].split_ms == pytest.approx(-25)


def test_a2_is_refused_away_from_s2_and_is_never_repeated(review):
    cycle = review.segmentation.cycles[2]
    with pytest.raises(PcgError, match="beside an S2"):
        place_s2_part(review, Mark("A2", cycle.start_s, cycle.start_s))
    placed = with_parts(review, [cycle], 0.04)
    with pytest.raises(PcgError, match="fixed"):
        repeat_mark(placed, placed.marks[0])
