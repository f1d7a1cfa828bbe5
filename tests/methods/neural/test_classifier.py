from dataclasses import replace

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

import pcgviewer
from pcgviewer import analysis
from pcgviewer.methods.neural.heads import Heads
from pcgviewer.methods.neural.screening import screening_outcome
from pcgviewer.methods.registry import load_engine, shipped_model
from pcgviewer.model.lesions import typical_of
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import CycleChoice
from pcgviewer.model.segmentation import CYCLE_STATES, Segmentation, State
from pcgviewer.model.verdict import MurmurDescription, Verdict
from pcgviewer.synth import noise
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound
from pcgviewer.wording import headline

ENGINE = load_engine()
SYSTOLIC, DIASTOLIC = MurmurSound(), MurmurSound("diastolic", "early", "decrescendo", "high")


def verdict_of(**heart):
    return pcgviewer.analyze(synthesise(Heart(**heart))[0]).verdict


@pytest.mark.parametrize(
    ("murmurs", "expected"),
    [
        ((), ("absent", "none", "normal")),
        ((SYSTOLIC,), ("present", "systolic", "abnormal")),
        ((DIASTOLIC,), ("present", "diastolic", "abnormal")),
        ((SYSTOLIC, DIASTOLIC), ("present", "both", "abnormal")),
    ],
)
def test_finds_each_phase(murmurs, expected):
    verdict = verdict_of(murmurs=murmurs)
    assert (verdict.murmur, verdict.phase, verdict.outcome) == expected


def test_describes_timing_and_loudness():
    late, loud = (
        verdict_of(murmurs=(m,)) for m in (MurmurSound(timing="late", level_db=-15), MurmurSound(level_db=-3))
    )
    assert (late.timing, loud.timing) == ("late", "holo")
    assert loud.loudness_re_s1_db - late.loudness_re_s1_db == pytest.approx(12, abs=4)
    assert "prolapse" in late.typical_of


def test_swapping_s1_and_s2_turns_a_real_systolic_murmur_into_a_diastolic_one(data):
    recording = pcgviewer.read_recording(data / "formats/same/clean.wav")
    found = analysis.run(recording, ENGINE)
    swapped = [i._replace(state=CYCLE_STATES[i.state - 3]) for i in found.segmentation if i.state in CYCLE_STATES]
    after = analysis.judge(recording, Segmentation.from_intervals(swapped, recording.duration_s), ENGINE)
    assert (found.verdict.phase, after.verdict.phase) == ("systolic", "diastolic")


def test_the_verdict_follows_the_included_cycles_and_the_evidence_shows_where():
    halves = [synthesise(Heart(murmurs=murmurs))[0].samples for murmurs in ((), (SYSTOLIC,))]
    recording = Recording(np.concatenate(halves), 4000)
    found = analysis.run(recording, ENGINE)

    def judged(keep):
        choices = [CycleChoice(cycle.s2_start_s, False) for cycle in found.segmentation.cycles if not keep(cycle)]
        return analysis.judge(recording, found.segmentation, ENGINE, choices).verdict

    assert judged(lambda cycle: cycle.end_s < 8).murmur == "absent"
    assert judged(lambda cycle: cycle.start_s > 11).murmur == "present"
    assert judged(lambda cycle: False).reason == "no usable cycle: excluded by the reviewer"
    early, late = (found.segmentation.cycles[i] for i in (3, -4))
    spans_s = (early.span_s(State.SYSTOLE), late.span_s(State.SYSTOLE), late.span_s(State.DIASTOLE))
    evidence = found.verdict.evidence
    assert [evidence.values[round(np.mean(span) * evidence.rate_hz)] > 0.5 for span in spans_s] == [False, True, False]


@pytest.mark.parametrize("kind", [noise.breath, noise.voice, noise.rubbing, noise.knocks, noise.hum, noise.room_noise])
def test_sound_with_no_heart_in_it_is_unknown(kind):
    for seed in range(4):
        random = np.random.default_rng(seed)
        samples = kind(random, 40000, 4000) + 0.01 * random.standard_normal(40000)
        verdict = pcgviewer.analyze(Recording(0.05 * samples, 4000)).verdict
        assert (verdict.murmur, verdict.outcome) == ("unknown", "unsure")
        assert verdict.reason.startswith(("no heartbeat", "no usable cycle", "too noisy"))


def test_says_when_a_recording_is_too_short_or_clipped(tmp_path):
    assert verdict_of(duration_s=1.1).reason.startswith("too short")
    soundfile.write(tmp_path / "loud.wav", (60 * synthesise()[0].samples).clip(-1, 1), 4000)
    assert pcgviewer.analyze(pcgviewer.read_recording(tmp_path / "loud.wav")).verdict.reason.startswith("clipped")


@pytest.mark.parametrize(("duration_s", "reason"), [(1.5, "too short"), (2.9, "too short"), (5, "no heartbeat")])
def test_a_short_recording_with_no_cycle_blames_its_length(duration_s, reason):
    recording, _ = synthesise(Heart(duration_s=duration_s))
    assert analysis.judge(recording, Segmentation.blank(duration_s), ENGINE).verdict.reason.startswith(reason)


def test_hears_nothing_above_850_hz():
    recording, _ = synthesise(Heart(murmurs=(MurmurSound(level_db=-24),)))
    whistle = np.sin(2 * np.pi * 900 * np.arange(40000) / 4000) * np.hanning(40000) * 0.2
    plain, whistled = (
        pcgviewer.analyze(replace(recording, samples=recording.samples + w)).verdict for w in (0, whistle)
    )
    assert whistled.murmur_probability == pytest.approx(plain.murmur_probability, abs=0.01)


@given(st.sampled_from(["present", "absent", "unknown"]), st.floats(0, 1))
def test_screening_says_normal_only_where_a_murmur_was_ruled_out(murmur, abnormal):
    thresholds = Heads.load(shipped_model("screening")).thresholds
    assert screening_outcome(murmur, abnormal, thresholds) != "normal" or murmur == "absent"


def test_a_lesion_rule_is_skipped_without_the_site_or_the_timing_that_it_needs():
    holo = MurmurDescription(timing="holo")
    assert "typical of mitral regurgitation." in typical_of("systolic murmur", holo, "MV")
    assert "mitral or tricuspid regurgitation" in typical_of("systolic murmur", holo, None)
    assert typical_of("systolic murmur", MurmurDescription(), "MV") == ""
    assert typical_of("diastolic murmur", MurmurDescription(timing="early", pitch="low"), "MV") == ""


def test_doubtful_segments_give_a_murmur_no_phase():
    recording, truth = synthesise(Heart(murmurs=(SYSTOLIC,)))
    doubtful = Segmentation.from_intervals([interval._replace(confidence=0.2) for interval in truth], truth.duration_s)
    verdict = analysis.judge(recording, doubtful, ENGINE).verdict
    assert (verdict.murmur, verdict.phase) == ("present", None)


@pytest.mark.parametrize(("abnormal", "expected"), [(0.05, "unsure"), (0.8, "unsure"), (0.97, "abnormal")])
def test_noise_lets_only_a_very_likely_screening_score_through_and_the_words_stay_careful(abnormal, expected):
    outcome = screening_outcome("unknown", abnormal, Heads.load(shipped_model("screening")).thresholds)
    words = headline(Verdict(murmur="unknown", outcome=outcome, abnormal_probability=abnormal))
    assert (outcome, words) == (expected, "Cannot tell" if expected == "unsure" else "Possibly abnormal sound")


def test_the_screening_score_tells_a_murmur_from_a_normal_heart():
    healthy, ill = (synthesise(Heart(murmurs=murmurs))[0] for murmurs in ((), (SYSTOLIC,)))
    outcomes = [pcgviewer.analyze(each, classifier="screening").verdict.outcome for each in (healthy, ill)]
    assert outcomes == ["normal", "abnormal"]
