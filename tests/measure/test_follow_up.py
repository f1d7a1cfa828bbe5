from dataclasses import replace
from pathlib import Path

import pytest

from pcgviewer.analysis import heart_rate_bpm, judge
from pcgviewer.dsp.resample import resample
from pcgviewer.measure.follow_up import FOLLOWED, change, site_measures
from pcgviewer.methods.registry import load_engine
from pcgviewer.model.recording import Recording
from pcgviewer.model.verdict import Analysis, Finding, JudgedCycle, Verdict
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound
from pcgviewer.visits.patient import Take
from pcgviewer.visits.site_series import site_series

BY_KEY = {quantity.key: quantity for quantity in FOLLOWED}


def measured(gain=1.0, verdict=None, rate_hz=4000, **heart):
    recording, truth = synthesise(Heart(**{"duration_s": 12, **heart}))
    analysis = Analysis(truth, tuple(map(JudgedCycle, truth.cycles)), heart_rate_bpm(truth.cycles), Verdict())
    return site_measures(Recording(gain * resample(recording.samples, 4000, rate_hz), rate_hz), analysis, verdict)


def test_a_murmur_that_grew_is_a_clear_change_whatever_the_gain():
    soft = measured(murmurs=(MurmurSound(level_db=-16),))
    loud = measured(gain=0.05, murmurs=(MurmurSound(level_db=-6),))
    for key in ("systole_re_s1_db", "systole_re_s2_db"):
        assert change(soft, loud, BY_KEY[key]) == (pytest.approx(10, abs=2), True)
    assert change(soft, loud, BY_KEY["diastole_re_s1_db"]) == (pytest.approx(0, abs=2), False)


def test_another_gain_and_sample_rate_change_nothing():
    heart = {"murmurs": (MurmurSound(),)}
    one, other = measured(**heart), measured(gain=0.1, rate_hz=8000, **heart)
    assert {key: each.median for key, each in other.values.items()} == pytest.approx(
        {key: each.median for key, each in one.values.items()}, abs=0.1
    )
    assert other.sounds_rms == pytest.approx(0.1 * one.sounds_rms, rel=0.01)


def test_rate_intervals_and_split():
    def split(ms):
        spans_s = tuple((beat, beat + ms / 1000) for beat in range(8))
        return Verdict(s2_split_ms=ms, findings=(Finding("split S2", spans_s),))

    slow, fast = measured(heart_rate_bpm=60, verdict=split(30)), measured(heart_rate_bpm=100, verdict=split(55))
    assert change(slow, fast, BY_KEY["heart_rate_bpm"]) == (pytest.approx(40, abs=2), True)
    assert change(slow, fast, BY_KEY["s2_split_ms"]) == (25, True)
    assert change(slow, fast, BY_KEY["diastole_ms"]).difference < -250
    assert change(slow, measured(), BY_KEY["s2_split_ms"]) is None


def test_a_few_beats_make_no_clear_change():
    few = measured(heart_rate_bpm=60, duration_s=3.5)
    assert not change(few, measured(heart_rate_bpm=100), BY_KEY["heart_rate_bpm"]).clear


def test_nothing_is_measured_where_there_is_no_heart():
    recording, truth = synthesise(Heart(), 0)
    analysis = Analysis(truth, tuple(map(JudgedCycle, truth.cycles)), None, Verdict.unknown("no heart"))
    assert not site_measures(recording, analysis, None).values
    assert not site_measures(recording, replace(analysis, cycles=(), heart_rate_bpm=60), None).values


def test_a_site_is_divided_by_posture_only_where_a_visit_has_several():
    def takes(*places):
        return [Take(Path(f"{site}_{posture}"), site, posture) for site, posture in places]

    first = takes(("MV", "sitting"), ("MV", "supine"), ("AV", None), ("TV", "supine"))
    second = takes(("MV", "supine"), ("AV", "sitting"), ("PV", None))
    assert [(each.site, each.posture, list(map(len, each.takes))) for each in site_series([first, second])] == [
        ("AV", None, [1, 1]),
        ("PV", None, [0, 1]),
        ("TV", "supine", [1, 0]),
        ("MV", "supine", [1, 1]),
        ("MV", "sitting", [1, 0]),
    ]
    unnoted = site_series([first[:2], takes(("MV", None))])
    assert [(each.posture, list(map(len, each.takes))) for each in unnoted] == [("supine", [1, 1]), ("sitting", [1, 1])]


def test_a_later_peak_a_softer_s2_and_an_earlier_snap_are_followed():
    def visit(timing, shape, s2_level_db, snap_ms):
        murmur = MurmurSound("systolic", timing, shape)
        recording, truth = synthesise(Heart(duration_s=12, s2_level_db=s2_level_db, murmurs=(murmur,)))
        found = judge(recording, truth, load_engine())
        return site_measures(recording, found, replace(found.verdict, snap_delay_ms=snap_ms))

    before, after = visit("early", "decrescendo", 0, 110), visit("mid", "diamond", -8, 80)
    assert change(before, after, BY_KEY["murmur_peak"]) == (pytest.approx(25, abs=8), True)
    assert change(before, after, BY_KEY["s1_re_s2_db"]) == (pytest.approx(8, abs=2), True)
    assert change(before, after, BY_KEY["snap_delay_ms"]).difference == -30
