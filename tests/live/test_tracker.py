from concurrent.futures import Executor, Future
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from pcgviewer.analysis import run
from pcgviewer.audio.ring import Ring
from pcgviewer.live.analyser import STEP_S
from pcgviewer.live.hands_free import HandsFree
from pcgviewer.live.status import CYCLES_FOR_A_VERDICT, LiveStatus
from pcgviewer.live.tracker import Tracker
from pcgviewer.methods.common.signal_check import NO_HEART
from pcgviewer.methods.protocols import SoundReport
from pcgviewer.methods.registry import load_engine
from pcgviewer.model.segmentation import State
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound
from tests.sound_server import brown_noise

RATE_HZ = 4000
engine = cache(load_engine)


def room(seconds):
    return np.random.default_rng(0).normal(0, 0.002, round(seconds * RATE_HZ))


def heart(seconds, **options):
    return synthesise(Heart(duration_s=seconds, rate_hz=RATE_HZ, **options))


class Judging(Executor):
    """On the test's own thread: at once, or if ``held`` only when it is released."""

    def __init__(self, held=False):
        self.held, self.waiting = held, []

    def submit(self, work, *arguments):
        future = Future()
        future.set_running_or_notify_cancel()
        self.waiting.append(lambda: future.set_result(work(*arguments)))
        if not self.held:
            self.release()
        return future

    def release(self):
        self.waiting.pop(0)()


def readings(*sounds, step_s=STEP_S, context=lambda now_s: {}, judging=None, engine=engine):
    stream, ring, step = np.concatenate(sounds), Ring(40 * RATE_HZ), round(step_s * RATE_HZ)
    tracker, found = Tracker(engine(), ring, RATE_HZ, judging or Judging()), []
    for start in range(0, len(stream), step):
        ring.append(stream[start : start + step])
        found.append(tracker.step(**context(ring.written / RATE_HZ)))
    return found


@pytest.mark.parametrize("rate_bpm", [45, 72, 130, 180])
def test_the_heart_rate_comes_within_4_s_of_contact_despite_the_knock(rate_bpm):
    knock = np.random.default_rng(1).normal(0, 0.5, 600) * np.hanning(600)
    found = readings(room(3), knock, 0.3 * heart(3.65, heart_rate_bpm=rate_bpm)[0].samples)
    assert not any(
        each.heart_rate_bpm or each.intervals or each.quality == "good" for each in found if each.up_to_s <= 3
    )
    assert found[-1].up_to_s < 3 + 4
    assert found[-1].heart_rate_bpm == pytest.approx(rate_bpm, rel=0.08)


def test_bands_keep_up_and_the_verdict_waits_for_enough_cycles_and_is_that_of_the_file():
    recording, truth = heart(12, murmurs=(MurmurSound(),))
    found = readings(recording.samples)

    assert all(each.up_to_s - each.intervals[-1].end_s < 1 - STEP_S for each in found if each.up_to_s > 4)
    for state in (State.S1, State.S2):
        true_s = [each.start_s for each in truth if each.state is state and 1 < each.start_s < 11]
        drawn_s = [each.start_s for each in found[-1].intervals if each.state is state and 0.95 < each.start_s < 11.05]
        assert drawn_s == pytest.approx(true_s, abs=0.05)
    judged = [each for each in found if each.verdict]
    assert judged[0].up_to_s > truth.cycles[CYCLES_FOR_A_VERDICT - 1].diastole_start_s
    assert judged[-1].verdict.murmur == run(recording, engine()).verdict.murmur == "present"


@pytest.mark.parametrize("lifted", [room(3.2), np.zeros(round(3.2 * RATE_HZ))], ids=["room", "zeros"])
def test_lifting_the_chestpiece_clears_the_rate_and_the_verdict(lifted):
    found = readings(heart(7.2, heart_rate_bpm=100)[0].samples, lifted, step_s=0.8)
    assert found[8].verdict and found[8].quality == "good"
    assert not any(each.heart_rate_bpm or each.verdict for each in found[-2:])
    assert found[-1].quality == "none"


@pytest.mark.parametrize("change", [{"site": "MV"}, {"gaps_s": [(7.3, 7.6)]}])
def test_a_verdict_never_spans_two_sites_or_lost_input(change):
    sound = heart(12, heart_rate_bpm=100)[0].samples
    found = readings(sound, step_s=0.8, context=lambda now_s: change if now_s > 7.5 else {})
    assert found[8].verdict
    assert not any(each.verdict for each in found[9:])
    assert found[-1].heart_rate_bpm == pytest.approx(100, rel=0.08)


def test_a_slow_verdict_holds_up_no_band_and_is_dropped_once_the_site_has_changed():
    judging = Judging(held=True)

    def context(now_s):
        if now_s == pytest.approx(16):
            judging.release()
        return {"site": "MV"} if now_s > 7.5 else {}

    found = readings(heart(17.6, heart_rate_bpm=100)[0].samples, step_s=0.8, context=context, judging=judging)
    assert found[-1].good_cycles >= CYCLES_FOR_A_VERDICT and len(judging.waiting) == 1
    assert found[-1].up_to_s - found[-1].intervals[-1].end_s < 1 - STEP_S
    assert not any(each.verdict for each in found)


@pytest.mark.parametrize("seed", range(3))
def test_handling_noise_gets_no_verdict(seed):
    random = np.random.default_rng(seed)
    loudness = np.repeat(random.lognormal(-4, 1, 60), random.integers(200, 1600, 60))[: 10 * RATE_HZ]
    found = readings(loudness * np.convolve(random.normal(size=len(loudness)), np.hanning(12) / 3, "same"), step_s=0.8)
    assert not any(each.verdict and each.verdict.murmur != "unknown" for each in found)
    assert np.mean([each.quality == "good" for each in found]) < 0.2


def takes_of(found, sites=("AV", "PV")):
    """The spans that a hands-free exam records, if each passes its check."""
    pacing, sites, spans, start_s = HandsFree(), iter(sites), [], None
    pacing.call_for(next(sites), found[0], 0.0)
    for status in found:
        if start_s is None and (start_s := pacing.start_s(status)) is not None:
            pacing.began(start_s)
        elif start_s is not None and pacing.should_stop(status, status.up_to_s):
            spans.append((start_s, status.up_to_s))
            start_s = None
            pacing.call_for(next(sites, None), status, status.up_to_s)
    return spans + [(start_s, None)] * (start_s is not None)


@pytest.mark.parametrize(
    ("between", "lifted"), [(room(3.2), True), (brown_noise(3.2, 0.5, RATE_HZ), False)], ids=["lift", "noise"]
)
def test_a_take_starts_on_contact_stops_with_enough_and_the_next_site_waits_for_a_lift(between, lifted):
    sound = heart(12, heart_rate_bpm=110)[0].samples
    found = readings(room(1.6), sound, between, sound[: 5 * RATE_HZ], step_s=0.8)
    first, *rest = takes_of(found)
    assert first == pytest.approx((1.7, 12.0), abs=0.7)
    assert found[-1].lost_at_s > 13.6 and found[-1].quality == "good"
    assert [start_s for start_s, _ in rest] == pytest.approx([17.0] * lifted, abs=0.8)


def test_a_take_with_no_heart_in_it_needs_no_lift():
    pacing = HandsFree()
    pacing.call_for("AV", LiveStatus(), 0.0)
    pacing.began(1.0)
    pacing.call_for("PV", LiveStatus(9.0), 9.0)
    assert pacing.start_s(LiveStatus(14.0, "good", contact_s=11.0)) == pytest.approx(10.85)


def test_signal_warnings_outlast_the_contact():
    class Gated:
        def check(self, recording, cycles):
            return SoundReport(True, ("gated",))

    sounds = heart(7.2, heart_rate_bpm=100)[0].samples, room(3.2)
    found = readings(*sounds, step_s=0.8, engine=lambda: replace(engine(), sound_check=Gated()))
    assert found[-1].quality == "none" and found[-1].warnings == ("gated",)


@pytest.mark.parametrize("refused_from_s", [0, 4], ids=["at once", "only on a longer look"])
def test_what_a_file_would_refuse_as_no_heart_gets_no_rate_no_bands_and_no_green_light(refused_from_s):
    class Refusing:
        def check(self, recording, cycles):
            return SoundReport(recording.duration_s < refused_from_s, ())

    sound = heart(9.6, heart_rate_bpm=100)[0].samples
    found = readings(sound, step_s=0.8, engine=lambda: replace(engine(), sound_check=Refusing()))
    for each in found[8:] if refused_from_s else found:
        assert (each.quality, each.heart_rate_bpm, each.intervals) == ("none", None, ())
        assert (each.verdict and each.verdict.reason) == (NO_HEART if refused_from_s else None)
    assert bool(takes_of(found)) == bool(refused_from_s)


def test_only_the_present_contact_is_there_to_keep():
    murmur, healthy = heart(14, murmurs=(MurmurSound(),))[0].samples, heart(11)[0].samples
    found = readings(room(2), murmur, room(5), healthy, room(22))

    def span_at(now_s):
        return next(each for each in found if each.up_to_s >= now_s).contact_span_s(now_s)

    assert span_at(1) == (0, 1)
    assert span_at(15) == (pytest.approx(2.5, abs=1), 15)
    assert span_at(20.5) == (pytest.approx(2.5, abs=1), pytest.approx(18, abs=2))
    assert span_at(31.5) == (pytest.approx(21.7, abs=1), 31.5)
    assert span_at(53) == (pytest.approx(34, abs=2), 53)


def test_the_findings_lie_on_the_streams_clock():
    recording, truth = heart(26, murmurs=(MurmurSound(),))
    (found,) = readings(room(7), recording.samples)[-1].verdict.findings
    assert {truth[truth.index_at(sum(span_s) / 2 - 7)].state for span_s in found.spans_s} == {State.SYSTOLE}
    assert found.spans_s[-1][0] > 29
