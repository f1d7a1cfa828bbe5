"""What all four peak-picking segmenters must do."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pcgviewer import analysis
from pcgviewer.dsp.resample import resample
from pcgviewer.errors import Cancelled
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.measure.matching import match_sounds
from pcgviewer.methods.protocols import Guidance
from pcgviewer.methods.registry import load_engine
from pcgviewer.model.doubts import doubtful_spans
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import Review
from pcgviewer.model.segmentation import State
from pcgviewer.synth.heart import Heart, synthesise
from tools.papers import segmenter_figures as figures
from tools.papers.unseen import drawn

each_segmenter = pytest.mark.parametrize("segmenter", figures.SEGMENTERS.values(), ids=figures.SEGMENTERS)


def without_a_second_sound():
    recording, truth = synthesise(Heart(duration_s=12), 0)
    cycle = truth.cycles[5]
    samples = recording.samples.copy()
    samples[round((cycle.s2_start_s - 0.03) * 4000) : round((cycle.diastole_start_s + 0.05) * 4000)] = 0
    return replace(recording, samples=samples), truth, cycle


def test_synthetic_normals_from_50_to_110_a_minute():
    scores = figures.f1_scores(figures.synthetic_normals([20]))
    assert min(scores.values()) >= 0.95, scores


def test_a_sample_of_the_good_normals_of_cinc_database_a(data):
    scores = figures.f1_scores(map(figures.with_reference, drawn(figures.cinc_normals(data), 20)))
    assert min(scores.values()) >= 0.80, scores


@each_segmenter
def test_the_five_beats_of_michigan_01(segmenter, data):
    cycles = segmenter.segment(read_recording(data / "michigan" / "michigan_01.flac")).cycles
    centres_s = [(cycle.start_s + cycle.systole_start_s) / 2 for cycle in cycles]
    assert centres_s == pytest.approx([0.34, 1.14, 1.95, 2.75, 3.55], abs=0.03)


@each_segmenter
@pytest.mark.parametrize(("rate_hz", "gain", "offset"), [(1000, 1, 0), (8000, 1e-4, 0), (2205, -0.5, 0.3)])
def test_rate_gain_and_offset_change_nothing(segmenter, rate_hz, gain, offset):
    recording, _ = synthesise(Heart(duration_s=6), 1)
    changed = Recording(gain * resample(recording.samples, 4000, rate_hz) + offset, rate_hz)
    assert match_sounds(segmenter.segment(recording), segmenter.segment(changed)).f1 == 1


@each_segmenter
def test_a_missing_sound_fails_its_cycle_and_no_other(segmenter):
    recording, _, spoilt = without_a_second_sound()
    failed = [cycle.start_s for cycle in segmenter.segment(recording).cycles if cycle.failed]
    assert failed == pytest.approx([spoilt.start_s], abs=0.06)


def test_a_failed_cycle_is_a_doubt_and_counts_once_it_is_corrected():
    recording, _, spoilt = without_a_second_sound()
    engine = load_engine("homomorphic", "gal")
    proposal = analysis.segment(recording, engine)
    review = Review("Reviewer A", "", proposal, proposal, engine.segmenter_version)
    assert any(span[0] <= spoilt.s2_start_s < span[1] for span in doubtful_spans(review))
    assert analysis.judge(recording, proposal, engine).cycles[5].rejection == "segmentation failed here"

    corrected = proposal.overlaid([proposal[proposal.index_at(spoilt.s2_start_s + 0.04)]._replace(by_person=True)])
    judged = analysis.judge(recording, corrected, engine).cycles[5]
    assert judged.included
    assert judged.vote


@each_segmenter
@pytest.mark.parametrize(("rate_bpm", "systole_scale"), [(150, 1.0), (100, 1.22)])
def test_where_systole_is_not_clearly_shorter_no_cycle_is_trusted(segmenter, rate_bpm, systole_scale):
    recording, _ = synthesise(Heart(heart_rate_bpm=rate_bpm, systole_scale=systole_scale), 0)
    assert all(cycle.failed for cycle in segmenter.segment(recording).cycles)


@each_segmenter
def test_the_persons_threshold_overrules_the_methods(segmenter):
    recording, _ = synthesise(Heart(s2_level_db=-8), 0)
    own = segmenter.explain(recording)
    setting, value = next(figure.threshold for figure in own.figures if figure.threshold)
    assert segmenter.segment(recording, Guidance(settings={setting.name: value})) == own.segmentation
    raised = segmenter.explain(recording, Guidance(settings={setting.name: 1e9}))
    assert (setting, setting.high) in [figure.threshold for figure in raised.figures]
    assert sum(not cycle.failed for cycle in raised.segmentation.cycles) < len(own.segmentation.cycles) / 2


@each_segmenter
def test_a_long_recording_whose_rate_and_level_drift(segmenter):
    recording, truth = synthesise(Heart(150, 2000, heart_rate_bpm=55, final_heart_rate_bpm=95), 0)
    fading = replace(recording, samples=recording.samples * np.geomspace(1, 0.1, len(recording.samples)))
    assert match_sounds(truth, segmenter.segment(fading)).f1 > 0.97


@each_segmenter
def test_it_can_be_cancelled_and_then_run_again(segmenter):
    def cancel(share):
        raise Cancelled

    recording, truth = synthesise(Heart(duration_s=5), 0)
    with pytest.raises(Cancelled):
        segmenter.segment(recording, progress=cancel)
    assert match_sounds(truth, segmenter.segment(recording)).f1 > 0.9


@each_segmenter
@pytest.mark.filterwarnings("error")
@settings(max_examples=25)
@given(
    duration_s=st.sampled_from([0.001, 0.3, 0.45, 1.0, 4.0]),
    clicks=st.integers(0, 30),
    noise=st.sampled_from([0.0, 1e-6, 0.1]),
    seed=st.integers(0, 99),
    rate_bpm=st.sampled_from([None, 30.0, 220.0]),
)
def test_any_sound_gets_segments_that_cover_it(segmenter, duration_s, clicks, noise, seed, rate_bpm):
    random = np.random.default_rng(seed)
    samples = noise * random.standard_normal(round(2000 * duration_s))
    for start in random.integers(len(samples), size=clicks):
        burst = samples[start : start + random.integers(1, 200)]
        burst += random.random() * np.cos(0.2 * np.arange(len(burst)))
    segmentation = segmenter.segment(Recording(samples.astype(np.float32), 2000), Guidance(heart_rate_bpm=rate_bpm))
    assert segmentation.duration_s == len(samples) / 2000
    assert samples.any() or set(segmentation.states) == {State.UNLABELLED}
