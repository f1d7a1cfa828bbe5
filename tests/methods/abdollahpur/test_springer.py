from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pcgviewer.analysis import heart_rate_bpm
from pcgviewer.errors import Cancelled, PcgError
from pcgviewer.measure.matching import match_sounds
from pcgviewer.methods.abdollahpur import envelopes as springer_signal
from pcgviewer.methods.abdollahpur.segmenter import SpringerSegmenter
from pcgviewer.methods.protocols import Guidance
from pcgviewer.methods.registry import load_engine, shipped_model
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Interval, State
from pcgviewer.synth.heart import Heart, synthesise


def segment(recording, *arguments, **options):
    return SpringerSegmenter(shipped_model("springer")).segment(recording, *arguments, **options)


@pytest.mark.parametrize("rate_bpm", [35, 50, 72, 110, 140, 170, 200])
def test_heart_rates_are_neither_halved_nor_doubled(rate_bpm):
    recording, truth = synthesise(Heart(duration_s=12, heart_rate_bpm=rate_bpm))
    found = segment(recording)
    assert heart_rate_bpm(found.cycles) == pytest.approx(rate_bpm, rel=0.06)
    if rate_bpm <= 140:  # faster, systole and diastole are equally long, and four envelopes cannot tell S1 from S2
        assert match_sounds(truth, found).f1 >= 0.95


@pytest.mark.parametrize("rate_hz", [1000, 2000, 8000])
def test_sounds_lie_where_they_are_at_any_sample_rate(rate_hz):
    recording, truth = synthesise(Heart(rate_hz=rate_hz))
    matching = match_sounds(truth, segment(recording))
    assert matching.f1 >= 0.95
    assert matching.boundary_ms < 30


def test_a_long_recording_is_followed_as_its_rate_doubles():
    recording, truth = synthesise(Heart(duration_s=240, rate_hz=1000, heart_rate_bpm=60, final_heart_rate_bpm=120))
    shares = []
    assert match_sounds(truth, segment(recording, progress=shares.append)).f1 >= 0.97
    assert shares == sorted(shares)
    assert len(shares) > 5


def test_it_can_be_cancelled():
    def cancel(share):
        raise Cancelled

    with pytest.raises(Cancelled):
        segment(synthesise()[0], progress=cancel)


def test_a_given_heart_rate_is_obeyed():
    found = segment(synthesise(Heart(heart_rate_bpm=120))[0], Guidance(heart_rate_bpm=60))
    assert heart_rate_bpm(found.cycles) == pytest.approx(60, rel=0.1)


def test_a_held_sound_comes_back_exactly_and_decides_its_neighbours():
    recording, truth = synthesise()
    held = Interval(*truth.cycles[4].span_s(State.S2), State.S1, by_person=True)
    found = segment(recording, Guidance(held=(held,)))
    index = found.intervals.index(held)
    assert (found[index - 1].state, found[index + 1].state) == (State.DIASTOLE, State.SYSTOLE)


@pytest.mark.parametrize("silence_s", [3, 50])
def test_silence_is_unlabelled_and_moves_nothing(silence_s):
    recording, _ = synthesise(Heart(duration_s=8, rate_hz=1000))
    gap = np.zeros(1000 * silence_s, dtype=np.float32)
    padded = segment(replace(recording, samples=np.concatenate([gap, recording.samples, gap, recording.samples, gap])))
    alone = [cycle.start_s for cycle in segment(recording).cycles]
    expected = [start_s + offset_s for offset_s in (silence_s, 2 * silence_s + 8) for start_s in alone]
    assert [cycle.start_s for cycle in padded.cycles] == pytest.approx(expected, abs=0.021)
    assert padded[padded.index_at(1.5 * silence_s + 8)].state == State.UNLABELLED


def test_confidence_is_high_on_clear_beats_and_low_in_noise():
    recording, _ = synthesise(Heart(duration_s=24))
    samples = recording.samples.copy()
    samples[40_000:56_000] = np.random.default_rng(0).normal(0, 0.1, 16_000)
    cycles = segment(replace(recording, samples=samples)).cycles
    assert all(cycle.doubtful and not cycle.failed for cycle in cycles if 11 < cycle.start_s < 12.5)
    assert not any(cycle.doubtful for cycle in cycles if 1 < cycle.start_s < 7)


def test_denoising_takes_noise_and_keeps_the_sound():
    clean = synthesise(Heart(rate_hz=1000, noise_db=-80))[0].samples.astype(float)
    noise = np.random.default_rng(0).normal(0, 0.03, len(clean))
    assert np.std(springer_signal.soft_threshold_denoise(clean + noise) - clean) < 0.7 * np.std(noise)


@settings(max_examples=40)
@given(st.data())
def test_any_signal_and_any_guidance_give_a_whole_segmentation(data):
    count, rate_hz = data.draw(st.integers(1, 45_000)), data.draw(st.sampled_from([1000, 1378.125, 8000]))
    samples = np.random.default_rng(count).normal(size=count).astype(np.float32)
    samples[slice(*sorted(data.draw(st.tuples(st.integers(0, count), st.integers(0, count)))))] = 0
    recording = Recording(samples, rate_hz)
    times_s = sorted(recording.duration_s * n / 100 for n in data.draw(st.sets(st.integers(0, 100), max_size=6)))
    spans = zip(times_s[::2], times_s[1::2], strict=False)
    held = tuple(Interval(a, b, data.draw(st.sampled_from(State)), True) for a, b in spans if b - a > 0.001)
    found = segment(recording, Guidance(held))
    assert found.duration_s == recording.duration_s
    assert found.confidence.min() > 0
    assert all(found[found.index_at((one.start_s + one.end_s) / 2)].state == one.state for one in held)


@pytest.mark.parametrize("name", ["emission", "timing", "confidence"])
@pytest.mark.parametrize("spoil", [lambda array: array[:1], lambda array: array + np.inf])
def test_damaged_weights_are_refused(name, spoil):
    model = shipped_model("springer")
    damaged = replace(model, arrays={**model.arrays, name: spoil(model.arrays[name])})
    with pytest.raises(PcgError, match="valid weights"):
        load_engine("springer", "voting", [damaged])
