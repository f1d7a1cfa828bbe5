"""What the default engine says of S1 and S2 themselves, and of what follows S2."""

from dataclasses import replace

import numpy as np
import pytest

import pcgviewer
from pcgviewer import analysis, wording
from pcgviewer.methods.neural.heart_sounds import without_snaps_from_processing
from pcgviewer.model.hedging import is_possible
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.verdict import Finding, Verdict
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound
from pcgviewer.synth.noise import band_noise
from pcgviewer.synth.sounds import place, thud
from tests.methods.neural.test_findings import ENGINE, finding

EJECTION = MurmurSound("systolic", "mid", "diamond", level_db=-10)


def verdict_at(site, **heart):
    recording, truth = synthesise(Heart(**{"noise_db": -45, "s1_pitch_hz": 80, **heart}))
    return analysis.judge(replace(recording, site=site), truth, ENGINE).verdict


def kinds(verdict):
    return [each.kind for each in verdict.findings]


def test_s1_against_s2_follows_their_levels():
    levels_db = [verdict_at("TV", s2_level_db=db).s1_re_s2_db for db in (-10, 0, 10)]
    assert np.diff(levels_db) == pytest.approx([-10, -10], abs=2) and levels_db[1] == pytest.approx(0, abs=4)


@pytest.mark.parametrize(
    ("site", "s2_level_db", "murmurs", "named"),
    [
        ("AV", -20, (), ["loud S1"]),
        ("AV", -20, (EJECTION,), ["systolic murmur", "soft A2"]),
        ("MV", 22, (), ["soft S1"]),
        ("MV", -12, (), []),
        ("AV", 10, (), []),
        (None, -20, (), []),
    ],
)
def test_an_unusual_level_is_named_only_at_the_site_where_it_means_something(site, s2_level_db, murmurs, named):
    verdict = verdict_at(site, s2_level_db=s2_level_db, murmurs=murmurs)
    assert kinds(verdict) == named
    assert all(is_possible(each) and not each.alarm for each in verdict.findings if each.kind != "systolic murmur")


def test_a_murmur_that_buries_s2_is_a_finding_and_no_fault_of_the_recording():
    verdict = verdict_at("AV", s2_level_db=-40, noise_db=-30, murmurs=(MurmurSound(shape="diamond", level_db=2),))
    assert kinds(verdict) == ["systolic murmur", "buried S2"] and verdict.s1_re_s2_db is None
    assert wording.warnings(replace(verdict, doubtful=True, signal=())) == []


def snapping(delay_s, **heart):
    recording, truth = synthesise(Heart(duration_s=12, **heart))
    samples, random = recording.samples.astype(float), np.random.default_rng(0)
    for cycle in truth.cycles:
        snap = thud(random, 4000, 180, 0.03)
        place(samples, 0.35 * snap / np.abs(snap).max(), cycle.s2_start_s + delay_s, 4000)
    return analysis.judge(Recording(samples, 4000), truth, ENGINE).verdict


@pytest.mark.parametrize("delay_ms", [105, 122])
def test_a_sound_just_after_s2_is_called_both_and_its_delay_is_measured(delay_ms):
    verdict = snapping(delay_ms / 1000)
    assert kinds(verdict) == ["split or snap"] and verdict.snap_delay_ms == pytest.approx(delay_ms, abs=10)
    assert "cannot be told apart" in wording.significance(finding(verdict, "split or snap"), verdict)


def test_before_a_rumble_it_is_a_snap():
    verdict = snapping(0.12, murmurs=(MurmurSound("diastolic", "mid", "diamond", "low", -6),))
    assert kinds(verdict) == ["diastolic murmur", "snap"]


@pytest.mark.parametrize("clip", ["lesson_09", "lesson_11"])
def test_a_real_wide_split_and_a_real_snap_are_each_called_both(data, clip):
    assert kinds(pcgviewer.analyze(data / f"teaching/{clip}.flac").verdict) == ["split or snap"]


def test_beats_that_a_person_confirmed_overrule_no_heartbeat():
    since_s = np.arange(48_000) / 4000 % 0.4
    taps = np.sin(2 * np.pi * 300 * since_s) * np.exp(-since_s / 0.008)
    recording = Recording(0.5 * taps + 0.002 * band_noise(np.random.default_rng(0), len(taps), 4000, 20, 800), 4000)
    beats = synthesise(Heart(duration_s=12, heart_rate_bpm=75, first_s1_s=0.4, breathing_variation=0))[1]
    confirmed = Segmentation.from_intervals([each._replace(by_person=True) for each in beats], 12)
    machine, person = (analysis.judge(recording, each, ENGINE) for each in (beats, confirmed))
    assert machine.verdict.murmur == "unknown" and machine.heart_rate_bpm is None
    assert not person.verdict.reason.startswith("no heartbeat") and person.heart_rate_bpm == pytest.approx(75, abs=2)


@pytest.mark.parametrize(
    ("signal", "probability", "stands"),
    [((), 0.3, True), (("gated",), 0.3, False), (("coarse",), 0.3, False), (("gated",), 0.9, True)],
)
def test_a_faint_snap_in_gated_or_coarse_sound_is_not_named(signal, probability, stands):
    findings = (Finding("split or snap", ((0.5, 0.54),), probability),)
    heard = Verdict("absent", signal=signal, extra_sounds=("snap",), snap_delay_ms=90, findings=findings)
    verdict = without_snaps_from_processing(heard)
    assert [bool(each) for each in (verdict.findings, verdict.extra_sounds, verdict.snap_delay_ms)] == [stands] * 3
