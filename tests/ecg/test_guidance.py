from dataclasses import replace

import numpy as np
import pytest

from pcgviewer import analysis
from pcgviewer.ecg.pairing import r_peaks_of
from pcgviewer.ecg.prior import with_r_peaks
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.measure.cycles import measure
from pcgviewer.measure.matching import match_sounds
from pcgviewer.methods.decoder import Durations, decode
from pcgviewer.methods.protocols import Guidance
from pcgviewer.methods.registry import load_engine
from pcgviewer.model import edits
from pcgviewer.model.doubts import doubtful_spans
from pcgviewer.model.ecg_agreement import R_PEAK_WITHOUT_S1, S1_WITHOUT_R_PEAK, S2_ON_R_PEAK, disagreements
from pcgviewer.model.r_peaks import RPeaks
from pcgviewer.model.recording import Trace
from pcgviewer.model.review import CycleChoice, MethodVersion, Review
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.status import sign_off_concerns
from pcgviewer.model.verdict import Verdict
from pcgviewer.synth.heart import Heart
from tests.synthetic_ecg import R_TO_S1_S, heart_with_ecg, lead, swapped

RECORDING, TRUTH, PEAKS_S = heart_with_ecg()
R_PEAKS = r_peaks_of(RECORDING)


@pytest.fixture(scope="module")
def engine():
    return load_engine("neural", "neural")


def test_the_ecg_overrules_a_network_that_is_sure_of_a_swap():
    wrong = swapped(TRUTH)
    states = wrong.states[np.searchsorted(wrong.boundaries_s[1:-1], (np.arange(500) + 0.5) / 50)]
    log_states = np.log(0.9995 * np.eye(6)[states][:, 1:] + 1e-4)
    durations = Durations.gaussian([0.1, 0.35, 0.1, 0.35], [0.03, 0.1, 0.03, 0.1], 50)

    def f1(scores):
        return match_sounds(TRUTH, Segmentation.from_intervals(decode(0.3 * scores, durations).intervals, 10)).f1

    assert f1(log_states) < 0.1
    assert f1(with_r_peaks(log_states, 50, R_PEAKS)) > 0.95
    assert with_r_peaks(log_states, 50, R_PEAKS.with_use(False)) is log_states


@pytest.mark.parametrize("segmenter", ["neural", "springer"])
def test_the_ecg_decides_which_sound_is_s1_where_the_sound_cannot(segmenter):
    even = Heart(heart_rate_bpm=125, systole_scale=1.1, s2_pitch_hz=55, s2_level_db=0, breathing_variation=0)
    recording, truth, _ = heart_with_ecg(even)
    engine = load_engine(segmenter, "voting")
    for wanted in (truth, swapped(truth)):
        ecg = lead([cycle.start_s - R_TO_S1_S for cycle in wanted.cycles], even.duration_s)
        assert match_sounds(wanted, analysis.segment(replace(recording, ecg=ecg), engine)).f1 > 0.93


def test_a_flat_or_ignored_ecg_changes_nothing(engine):
    alone = analysis.segment(replace(RECORDING, ecg=None), engine)
    assert analysis.segment(replace(RECORDING, ecg=Trace(np.zeros(5000), 500)), engine) == alone
    assert analysis.segment(RECORDING, engine, Guidance(r_peaks=R_PEAKS.with_use(False))) == alone


def test_a_swap_gets_no_verdict_and_is_a_doubt_until_it_is_confirmed(engine):
    wrong = swapped(TRUTH)
    verdict = analysis.judge(RECORDING, wrong, engine).verdict
    assert (verdict.murmur, verdict.outcome) == ("unknown", "unsure")
    assert "R peak" in verdict.reason
    half_readable = R_PEAKS.within(0, 4)
    assert analysis.judge(RECORDING, wrong, engine, r_peaks=half_readable).verdict.reason == analysis.SWAPPED
    review = Review("A", "", TRUTH, wrong, MethodVersion("neural", ""), r_peaks=R_PEAKS)
    assert len(doubtful_spans(review)) >= len(wrong.cycles)
    assert S2_ON_R_PEAK in " ".join(sign_off_concerns(review))
    confirmed = edits.confirm(review, 0, 10)
    assert not doubtful_spans(confirmed)
    assert all(one.included for one in analysis.judge(RECORDING, wrong, engine, confirmed.cycle_choices).cycles)
    assert not doubtful_spans(replace(review, r_peaks=R_PEAKS.with_use(False)))


def test_each_kind_of_disagreement_is_named_at_its_place():
    assert disagreements(TRUTH, R_PEAKS) == ()
    cycle = TRUTH.cycles[4]
    missing = R_PEAKS.without_peaks(cycle.start_s - 0.1, cycle.start_s)
    assert disagreements(TRUTH, missing) == ((cycle.start_s, cycle.systole_start_s, S1_WITHOUT_R_PEAK),)
    extra = R_PEAKS.with_peak(cycle.end_s - 0.26)
    assert disagreements(TRUTH, extra) == ((cycle.diastole_start_s, cycle.end_s, R_PEAK_WITHOUT_S1),)
    assert disagreements(TRUTH, R_PEAKS.without_peaks(3, 6)) == ()
    assert disagreements(Segmentation.blank(10), R_PEAKS) == ()


def test_r_to_s1_and_r_to_s2_are_measured(engine):
    judged = analysis.judge(RECORDING, TRUTH, engine)
    for row in measure(RECORDING, judged.cycles).cycles:
        assert row.r_to_s1_ms == pytest.approx(1000 * R_TO_S1_S, abs=5)
        assert row.r_to_s2_ms == pytest.approx(row.r_to_s1_ms + row.s1_ms + row.systole_ms)
    alone = replace(RECORDING, ecg=None)
    assert "r_to_s1_ms" not in measure(alone, analysis.judge(alone, TRUTH, engine).cycles).summary


def test_the_rhythm_is_given_the_r_r_intervals(engine):
    class Listener:
        def rejections(self, recording, cycles):
            return [""] * len(cycles)

        def classify(self, recording, cycles):
            return Verdict()

        def conclude(self, verdict, recording, cycles, intervals_s, placed):
            self.intervals_s = intervals_s
            return verdict

    listener = Listener()
    engine = replace(engine, classifier=listener)
    analysis.judge(RECORDING, TRUTH, engine, [CycleChoice(TRUTH.cycles[2].s2_start_s, False)])
    assert listener.intervals_s[:, 0] == pytest.approx(np.delete(PEAKS_S[:-1], 2), abs=0.005)
    analysis.judge_span(RECORDING, TRUTH, engine, (3, 7))
    assert 2.5 < listener.intervals_s.min() < listener.intervals_s.max() < 8
    analysis.judge(RECORDING, TRUTH, engine, r_peaks=RPeaks(fault="flat").with_peak(1.0).with_peak(1.8))
    assert listener.intervals_s is None


def test_a_published_record_brings_its_ecg_and_its_swap_is_caught(data, engine):
    recording = read_recording(data / "formats" / "as_published" / "a0002.wav")
    found = analysis.run(recording, engine)
    assert all(one.r_peak_s is not None for one in found.cycles[1:-1])
    assert analysis.judge(recording, swapped(found.segmentation), engine).verdict.murmur == "unknown"
