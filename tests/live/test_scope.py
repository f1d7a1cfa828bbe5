import numpy as np
import pytest

from pcgviewer.audio.ring import Ring
from pcgviewer.live.scope import FRAME_S, Scope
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
