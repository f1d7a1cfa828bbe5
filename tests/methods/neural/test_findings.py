"""What the default engine names, on hearts whose truth is known."""

import numpy as np
import pytest

import pcgviewer
from pcgviewer import analysis, wording
from pcgviewer.measure.matching import match_sounds
from pcgviewer.methods.neural.outcome import with_outcome
from pcgviewer.methods.neural.split import find_split
from pcgviewer.methods.registry import load_engine
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import CycleChoice
from pcgviewer.model.segmentation import CYCLE_STATES, Segmentation, State
from pcgviewer.model.verdict import Finding, Verdict
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound
from pcgviewer.synth.sounds import place, thud

ENGINE = load_engine()


def analysed(seed=0, **heart):
    recording, truth = synthesise(Heart(**heart), seed)
    return analysis.run(recording, ENGINE), truth


def finding(verdict, kind):
    return next(each for each in verdict.findings if each.kind == kind)


def swapped(segmentation):
    turned = [
        i._replace(state=CYCLE_STATES[i.state - 3], by_person=True) for i in segmentation if i.state in CYCLE_STATES
    ]
    return Segmentation.from_intervals(turned, segmentation.duration_s)


def test_a_normal_heart_has_no_finding_and_no_warning():
    verdict = analysed()[0].verdict
    assert (verdict.findings, verdict.signal, verdict.extra_sounds, verdict.rhythm) == ((), (), (), "regular")
    assert wording.verdict_tone(verdict) == "good"


@pytest.mark.parametrize(
    ("made", "named", "state", "outcome"),
    [
        ("S3", "S3", State.DIASTOLE, "normal"),
        ("S4", "S4", State.DIASTOLE, "abnormal"),
        ("click", "click", State.SYSTOLE, "abnormal"),
    ],
)
def test_an_extra_sound_is_marked_in_each_beat_and_is_no_murmur_and_no_heart_sound(made, named, state, outcome):
    found, truth = analysed(extra_sounds=(made,), extra_level_db=-4)
    verdict, matching = found.verdict, match_sounds(truth, found.segmentation)
    assert (verdict.extra_sounds, verdict.murmur, verdict.outcome) == ((named,), "absent", outcome)
    assert not matching.missed and not matching.false
    spans_s = finding(verdict, named).spans_s
    assert len(spans_s) >= len(truth.cycles) - 2
    assert {truth[truth.index_at(np.mean(span_s))].state for span_s in spans_s} == {state}


def test_a_click_is_no_longer_a_click_once_the_person_has_put_it_in_diastole():
    recording, _ = synthesise(Heart(heart_rate_bpm=90, extra_sounds=("click",), extra_level_db=-4))
    found = analysis.run(recording, ENGINE)
    after = analysis.judge(recording, swapped(found.segmentation), ENGINE).verdict
    assert found.verdict.extra_sounds == ("click",)
    assert len(after.extra_sounds) == 1 and after.extra_sounds != ("click",)


@pytest.mark.parametrize(
    ("gaps_ms", "behaviour"),
    [([60], "fixed"), ([38, 50, 64, 50], "variable"), ([0, 0, 50, 55], "variable"), ([0], None)],
)
def test_the_split_of_s2_is_measured_in_each_beat(gaps_ms, behaviour):
    recording, truth = synthesise(Heart(duration_s=14, s2_level_db=-80))
    samples, sound = recording.samples.astype(float), thud(np.random.default_rng(0), 4000, 110, 0.035)
    made_ms = np.resize(gaps_ms, len(truth.cycles))
    for cycle, gap_ms in zip(truth.cycles, made_ms, strict=True):
        place(samples, 0.5 * sound, cycle.s2_start_s + 0.03, 4000)
        place(samples, 0.3 * sound, cycle.s2_start_s + 0.03 + gap_ms / 1000, 4000)
    split = find_split(Recording(samples, 4000), truth.cycles, [])
    if behaviour is None:
        assert split is None
    else:
        assert split.behaviour == behaviour
        assert 1000 * np.diff(split.spans_s).ravel() == pytest.approx(made_ms[made_ms > 0], abs=4)


@pytest.mark.parametrize(
    ("heart", "rhythm", "outcome"),
    [
        ({"breathing_variation": 0.15, "heart_rate_bpm": 85}, "regular", "normal"),
        ({"rhythm": "atrial fibrillation", "heart_rate_bpm": 85}, "irregular", "abnormal"),
    ],
)
def test_breathing_variation_is_regular_and_fibrillation_is_not(heart, rhythm, outcome):
    verdict = analysed(duration_s=25, **heart)[0].verdict
    assert (verdict.rhythm, verdict.outcome) == (rhythm, outcome)


@pytest.mark.parametrize(("s1_gain", "s2_gain"), [(1, 1), (0.35, 0.2), (0.7, 0)])
def test_one_early_beat_is_marked_and_is_no_alarm_even_if_it_is_soft_or_has_no_s2(s1_gain, s2_gain):
    recording, truth = synthesise(Heart(duration_s=15, heart_rate_bpm=66, noise_db=-60, breathing_variation=0.01))
    samples, beat = recording.samples.copy(), truth.cycles[8]
    first, middle, end = (round(4000 * t) for t in (beat.start_s - 0.02, beat.s2_start_s - 0.05, beat.end_s - 0.3))
    sounds = samples[first:end] * np.where(np.arange(first, end) < middle, s1_gain, s2_gain)
    samples[first:end] = 0
    samples[first - 1200 : end - 1200] += sounds
    samples += 0.003 * np.random.default_rng(0).standard_normal(len(samples))
    verdict = analysis.run(Recording(samples, 4000), ENGINE).verdict
    assert (verdict.rhythm, verdict.outcome) == ("ectopic", "normal")
    assert [start_s for start_s, _ in finding(verdict, "early beat").spans_s] == pytest.approx(
        [beat.start_s - 0.3], abs=0.05
    )


def test_doubtful_segments_name_no_early_beat_unless_there_are_many():
    recording, truth = synthesise(Heart(duration_s=6, rhythm="ectopic beats"))
    doubtful = Segmentation.from_intervals([i._replace(confidence=0.6) for i in truth], truth.duration_s)
    assert [analysis.judge(recording, each, ENGINE).verdict.rhythm for each in (truth, doubtful)] == [
        "ectopic",
        "unknown",
    ]


@pytest.mark.parametrize(
    ("timing", "shape"), [("early", "decrescendo"), ("mid", "diamond"), ("late", "crescendo"), ("holo", "plateau")]
)
def test_timing_and_shape_are_measured(timing, shape):
    verdict = analysed(murmurs=(MurmurSound("systolic", timing, shape),))[0].verdict
    assert (verdict.timing, verdict.shape) == (timing, shape)
    # Systole's segment runs from a third of the way to S2.
    made = {"early": (0.3, 0.4, 0.65), "mid": (0.5, 0.66, 0.85), "late": (0.7, 0.92, 1.05), "holo": (0.25, 0.65, 1.05)}
    assert verdict.findings[0].murmur.course == pytest.approx(made[timing], abs=0.17)
    assert verdict.murmur_peak == verdict.findings[0].murmur.course[1]


def test_two_murmurs_are_each_described_and_one_that_runs_through_s2_is_continuous():
    leak = MurmurSound("diastolic", "early", "decrescendo", "high", -10)
    both = analysed(murmurs=(MurmurSound("systolic", "mid", "diamond", "low"), leak))[0].verdict
    assert [(each.kind, each.murmur.timing) for each in both.findings] == [
        ("systolic murmur", "mid"),
        ("diastolic murmur", "early"),
    ]
    assert [bool(each.murmur.typical_of) for each in both.findings] == [False, True]
    continuous = analysed(murmurs=(MurmurSound("continuous", pitch="high", level_db=-8),))[0].verdict
    assert ([each.kind for each in continuous.findings], continuous.phase) == (["continuous murmur"], "both")


def test_a_murmur_is_graded_by_its_level():
    assert [analysed(murmurs=(MurmurSound(level_db=db),))[0].verdict.grade for db in (-22, 0)] == ["soft", "loud"]


def test_a_residue_that_no_one_could_hear_is_no_murmur_however_silent_the_gaps():
    assert analysed(murmurs=(MurmurSound(pitch="low", level_db=-52),), noise_db=-80)[0].verdict.murmur == "absent"


def test_a_short_murmur_in_a_long_recording_is_found_and_placed_and_follows_an_edit():
    quiet, loud = (synthesise(Heart(duration_s=s, murmurs=m))[0].samples for s, m in ((84, ()), (21, (MurmurSound(),))))
    recording = Recording(np.concatenate([quiet, loud, quiet]), 4000)
    found = analysis.run(recording, ENGINE)
    spans_s = np.array(finding(found.verdict, "systolic murmur").spans_s)
    assert spans_s.min() > 82 and spans_s.max() < 107 and len(spans_s) >= 18
    assert analysis.judge_span(recording, found.segmentation, ENGINE, (10, 60)).verdict.murmur == "absent"
    choices = [CycleChoice(c.s2_start_s, False) for c in found.segmentation.cycles if 83 < c.start_s < 106]
    assert analysis.judge(recording, found.segmentation, ENGINE, choices).verdict.murmur == "absent"
    assert analysis.judge(recording, found.segmentation, ENGINE).verdict == found.verdict


@pytest.mark.parametrize(
    ("kind", "count", "outcome"),
    [("S3", 20, "normal"), ("split S2", 20, "normal"), ("early beat", 3, "normal"), ("early beat", 10, "abnormal")],
)
def test_what_can_be_normal_is_no_alarm(kind, count, outcome):
    named = Verdict(murmur="absent", findings=(Finding(kind, ((0.0, 0.1),) * count, 0.9),))
    assert with_outcome(named, 20).outcome == outcome


@pytest.mark.parametrize(
    ("clip", "words"),
    [
        (3, "S4"),
        (4, "Systolic click"),
        (7, "Mid-systolic murmur"),
        (8, "Late systolic murmur"),
        (9, "Holosystolic murmur"),
        (14, "No abnormal sound detected"),
    ],
)
def test_textbook_sounds_get_their_names(data, clip, words):
    assert wording.headline(pcgviewer.analyze(data / f"michigan/michigan_{clip:02}.flac").verdict) == words


def test_a_very_fast_heart_is_not_halved(data):
    assert pcgviewer.analyze(data / "formats/reported/limited/fast_220.wav").heart_rate_bpm == pytest.approx(220, abs=5)


def test_bigeminy_whose_early_beats_have_no_s2_keeps_its_rate_and_is_an_alarm():
    recording, truth = synthesise(Heart(duration_s=25, heart_rate_bpm=40, systole_scale=0.85))
    samples = recording.samples.copy()
    for cycle in truth.cycles[:-1]:
        first, end = round(4000 * cycle.start_s), round(4000 * cycle.systole_start_s)
        samples[first + 2300 : end + 2300] += 0.8 * recording.samples[first:end]
    found = analysis.judge(Recording(samples, 4000), truth, ENGINE)
    assert (found.verdict.rhythm, found.verdict.outcome) == ("ectopic", "abnormal")
    assert found.heart_rate_bpm == pytest.approx(80, abs=5)


def test_a_slow_heart_with_one_knock_has_no_early_beat():
    recording, truth = synthesise(Heart(duration_s=25, heart_rate_bpm=48))
    samples, cycle = recording.samples.copy(), truth.cycles[8]
    first, end = round(4000 * cycle.start_s), round(4000 * cycle.systole_start_s)
    samples[first + 2200 : end + 2200] += recording.samples[first:end]
    assert analysis.judge(Recording(samples, 4000), truth, ENGINE).verdict.rhythm == "regular"


def test_real_bigeminy_is_not_a_slow_normal_heart(data):
    result = pcgviewer.analyze(data / "teaching/lesson_07.flac")
    assert (result.verdict.rhythm, result.verdict.outcome) == ("ectopic", "abnormal")
    assert result.heart_rate_bpm == pytest.approx(75, abs=6)


@pytest.mark.parametrize("clip", ["brazil_b3", "brazil_b4", "brazil_galope_de_soma"])
def test_a_loud_gallop_is_no_murmur(data, clip):
    verdict = pcgviewer.analyze(data / f"lessons/{clip}.flac").verdict
    assert verdict.murmur == "absent" and {"S3", "S4"} & set(verdict.extra_sounds)


def test_a_murmur_that_fills_the_cycle_is_heard_in_both_phases(data):
    assert pcgviewer.analyze(data / "teaching/lesson_23.flac").verdict.phase == "both"


@pytest.mark.parametrize("seed", range(4))
def test_a_loud_long_diastolic_murmur_does_not_double_the_rate(seed):
    leak = MurmurSound("diastolic", "holo", "decrescendo", "high", 4)
    found, _ = analysed(seed, heart_rate_bpm=58, murmurs=(MurmurSound("systolic", "mid", "diamond"), leak))
    assert found.heart_rate_bpm == pytest.approx(58, abs=4) and found.verdict.phase in ("diastolic", "both")


@pytest.mark.parametrize(
    "clip", ["brazil_b4", "brazil_galope_de_soma", "lungs_wheeze_bronchiolitis", "lungs_crackles_bronchiectasis"]
)
def test_real_gallops_and_lung_sounds_are_no_murmurs(data, clip):
    assert pcgviewer.analyze(data / f"lessons/{clip}.flac").verdict.murmur != "present"


def test_a_faint_real_diastolic_murmur_is_not_cleared(data):
    assert pcgviewer.analyze(data / "michigan/michigan_16.flac").verdict.phase == "diastolic"
