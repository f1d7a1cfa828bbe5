"""What was done to a sound is named, and what is no heart gets no verdict."""

import numpy as np
import pytest
import soundfile
import soxr
from scipy import signal

import pcgviewer
from pcgviewer import wording
from pcgviewer.methods.registry import CLASSIFIERS
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound

RATE_HZ = 4000
TIME_S = np.arange(12 * RATE_HZ) / RATE_HZ


def envelope(samples, length_s):
    window = np.hanning(round(length_s * RATE_HZ))
    return np.sqrt(signal.fftconvolve(samples**2, window / window.sum(), "same").clip(1e-12))


def levelled(samples):
    held = [0.0]
    for level in envelope(samples, 0.02)[::20]:
        held.append(max(level, 0.95 * held[-1]))
    return samples / np.repeat(held[1:], 20) ** 0.8


def in_a_room(samples):
    tail = np.random.default_rng(0).standard_normal(RATE_HZ // 2) * np.logspace(0, -3, RATE_HZ // 2)
    return samples + 0.7 * signal.fftconvolve(samples, tail / np.linalg.norm(tail))[: len(samples)]


PROCESSING = {
    "gain control": levelled,
    "gated": lambda x: x * np.minimum(1, envelope(x, 0.03) / 0.025) ** 4,
    "echo": in_a_room,
    "clipped": lambda x: x.clip(-0.25, 0.25),
    "coarse": lambda x: np.round(x * 25) / 25,
    "narrow band": lambda x: soxr.resample(soxr.resample(x, RATE_HZ, 400), 400, RATE_HZ),
    "tone": lambda x: x + 0.1 * np.sin(2 * np.pi * 430 * TIME_S),
}


def verdict_through(tmp_path, processing, murmurs=()):
    samples = PROCESSING[processing](synthesise(Heart(duration_s=12, noise_db=-24, murmurs=murmurs))[0].samples)
    soundfile.write(tmp_path / "a.wav", 0.9 * samples / np.abs(samples).max(), RATE_HZ)
    return pcgviewer.analyze(tmp_path / "a.wav").verdict


@pytest.mark.parametrize("processing", PROCESSING)
def test_processing_is_named_and_gives_neither_an_alarm_nor_a_green_light(tmp_path, processing):
    verdict = verdict_through(tmp_path, processing)
    assert processing in verdict.signal
    assert verdict.murmur != "present" and verdict.outcome != "abnormal"
    assert wording.verdict_tone(verdict) == "warning"
    assert wording.SIGNAL_WARNINGS[processing] in wording.warnings(verdict)


@pytest.mark.parametrize("processing", ["gain control", "coarse", "tone", "narrow band"])
def test_a_murmur_is_heard_through_it_but_not_described_where_it_is_distorted(tmp_path, processing):
    verdict = verdict_through(tmp_path, processing, (MurmurSound(level_db=-4),))
    assert verdict.murmur == "present"
    assert (verdict.grade is None, verdict.timing is None) == (
        processing in ("gain control", "narrow band"),
        processing == "narrow band",
    )


@pytest.mark.parametrize("classifier", CLASSIFIERS)
def test_tapping_gets_no_verdict_from_any_classifier(classifier):
    since_s = np.minimum(TIME_S % 0.8, (TIME_S - 0.4) % 0.8)
    taps = np.sin(2 * np.pi * 300 * since_s) * np.exp(-since_s / 0.008)
    taps += 0.003 * np.random.default_rng(0).standard_normal(len(taps))
    result = pcgviewer.analyze(0.5 * taps, rate_hz=RATE_HZ, segmenter="springer", classifier=classifier)
    assert result.segmentation.cycles
    assert (result.verdict.murmur, result.verdict.outcome, result.heart_rate_bpm) == ("unknown", "unsure", None)


@pytest.mark.parametrize(("segmenter", "classifier"), [("neural", "neural"), ("neural", "gal"), ("springer", "voting")])
def test_sounds_that_people_took_for_hearts_are_refused(data, segmenter, classifier):
    paths = sorted((data / "formats/reported/no_heart").iterdir())
    verdicts = [pcgviewer.analyze(path, segmenter=segmenter, classifier=classifier).verdict for path in paths]
    assert [(verdict.murmur, verdict.outcome) for verdict in verdicts] == [("unknown", "unsure")] * 7


@pytest.mark.parametrize("rate_hz", [2000, 4000, 44_100])
@pytest.mark.parametrize("steps", [3, 20])
def test_sound_that_is_rounded_to_a_few_steps_is_never_normal(tmp_path, rate_hz, steps):
    samples = soxr.resample(synthesise(Heart())[0].samples, RATE_HZ, rate_hz)
    soundfile.write(tmp_path / "a.wav", np.round(samples / np.abs(samples).max() * steps).astype(np.int16), rate_hz)
    assert pcgviewer.analyze(tmp_path / "a.wav").verdict.outcome != "normal"
