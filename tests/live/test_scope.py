import numpy as np
import pytest
from scipy import signal

from pcgviewer.audio.ring import Ring
from pcgviewer.live.scope import FRAME_S, Scope
from pcgviewer.model.segmentation import State
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound
from tests.sound_server import tone

RATE_HZ = 4000


def scope_of(samples, block):
    ring = Ring(40 * RATE_HZ)
    scope = Scope(ring, RATE_HZ)
    for start in range(0, len(samples), block):
        ring.append(samples[start : start + block])
        scope.catch_up()
    return scope


@pytest.mark.parametrize("block", [77, 50 * RATE_HZ])
def test_all_three_plots_show_a_sound_at_its_time_and_pitch_without_the_offset(block):
    samples = np.full(50 * RATE_HZ, 0.3)
    samples[47 * RATE_HZ - 200 :][:400] += tone(250, 0.1, 0.2, RATE_HZ) * np.hanning(400)
    scope = scope_of(samples, block)

    times_s, values = scope.waveform(44, 50, 1000)
    assert times_s[np.argmax(values)] == pytest.approx(47, abs=0.01)
    assert (values.min(), values.max()) == pytest.approx((-0.2, 0.2), abs=0.01)
    times_s, values = scope.envelope(44, 50)
    assert times_s[np.argmax(values)] == pytest.approx(47)
    start_s, end_s, amplitudes = scope.spectrogram(44, 50)
    column, row = np.unravel_index(np.argmax(amplitudes), amplitudes.shape)
    assert start_s + (column + 0.5) / len(amplitudes) * (end_s - start_s) == pytest.approx(47)
    assert row / FRAME_S == 250


def test_a_knock_does_not_flatten_the_beats():
    samples = tone(100, 6, 0.05, RATE_HZ)
    samples[20000] = 1
    assert scope_of(samples, 400).beat_height(6) == pytest.approx(0.05, rel=0.05)


def test_before_any_sound_there_is_nothing_to_draw():
    scope = scope_of(np.zeros(10), 10)
    assert len(scope.waveform(-6.2, -0.2, 500)[0]) == len(scope.envelope(-6.2, -0.2)[0]) == 0
    assert len(scope.spectrogram(-6.2, -0.2)[2]) == 0 and scope.beat_height(-0.2) == 1


def test_the_spectrogram_shows_a_murmur_through_a_steep_stethoscope_at_any_gain():
    recording, truth = synthesise(Heart(murmurs=(MurmurSound(pitch="high", level_db=-12),)))
    muffled = signal.lfilter(*signal.butter(2, 90, fs=4000), recording.samples)
    for gain in (1.0, 0.03):
        ring = Ring(len(muffled))
        ring.append((gain * muffled).astype(np.float32))
        scope, cycle = Scope(ring, 4000), truth.cycles[8]
        scope.catch_up()
        systole, diastole = (
            np.median(scope.shades(scope.spectrogram(*cycle.span_s(state))[2])[:, 16:22])
            for state in (State.SYSTOLE, State.DIASTOLE)
        )
        assert systole > 90 and diastole < 45
