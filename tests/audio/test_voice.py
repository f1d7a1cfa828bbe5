import numpy as np
import pytest
from scipy.signal import butter, sosfilt

from pcgviewer.audio.passage import Passage, spans_of
from pcgviewer.audio.settings import Listening
from pcgviewer.audio.voice import Voice
from pcgviewer.dsp.resample import resample
from pcgviewer.model.recording import Trace
from pcgviewer.model.segmentation import Interval, Segmentation, State
from pcgviewer.synth.heart import Heart, synthesise
from tests.sound_server import amplitude_at, pitch_hz, sounding, tone

DEVICE_HZ = 16000


def heard(passage, seconds, speed=1.0, device_hz=DEVICE_HZ):
    voice = Voice(passage, 0.0, speed, Listening(), device_hz)
    return np.concatenate([voice.pull(round(device_hz / 10)) for _ in range(round(seconds * 10))])


def steady(frequency_hz, rate_hz=4000, offset=0.0):
    return Trace(tone(frequency_hz, 4, 0.3, rate_hz) + offset, rate_hz)


def clicks(samples, after_s=0.0):
    """The peak of what lies far above the test tones."""
    return np.abs(
        sosfilt(butter(6, 1000, "highpass", fs=DEVICE_HZ, output="sos"), samples)[round(after_s * DEVICE_HZ) :]
    ).max()


@pytest.mark.parametrize("speed", [0.25, 0.5, 0.75, 1.5, 2.0])
@pytest.mark.parametrize("frequency_hz", [35, 50, 110, 400])
def test_speed_changes_the_length_and_keeps_pitch_and_level(speed, frequency_hz):
    sound = sounding(heard(Passage(steady(frequency_hz), 0, 2), 2 / speed + 0.5, speed), 0.05)
    assert len(sound) / DEVICE_HZ * speed == pytest.approx(2, abs=0.05)
    assert pitch_hz(sound, DEVICE_HZ) == pytest.approx(frequency_hz, rel=0.02)
    assert sound.std() == pytest.approx(0.3 / 2**0.5, rel=0.06)


@pytest.mark.parametrize("speed", [0.25, 0.5, 1.0, 2.0])
def test_every_beat_sounds_where_the_playhead_says(speed):
    recording, segmentation = synthesise(Heart(duration_s=4, noise_db=-50))
    passage = Passage(Trace(recording.samples, recording.rate_hz), 0, 4)
    sound = heard(passage, 4 / speed, speed)

    def centre_s(samples, rate_hz, start_s, end_s):
        power = samples[round(start_s * rate_hz) : round(end_s * rate_hz)] ** 2
        return start_s + np.average(np.arange(len(power)), weights=power) / rate_hz

    for start_s, end_s in spans_of(segmentation, State.S1) + np.array([-0.08, 0.08]):
        expected_s = centre_s(recording.samples, recording.rate_hz, start_s, end_s)
        assert centre_s(sound, DEVICE_HZ / speed, start_s, end_s) == pytest.approx(expected_s, abs=0.03)


@pytest.mark.parametrize("rate_hz", [1000, 2000, 8012, 44100])
@pytest.mark.parametrize("device_hz", [8000, 44100, 96000])
def test_any_rate_plays_on_any_device(rate_hz, device_hz):
    sound = heard(Passage(steady(200, rate_hz), 0, 1), 1.2, device_hz=device_hz)
    assert amplitude_at(sound, 200, device_hz) == pytest.approx(0.3, rel=0.02)
    assert len(sounding(sound, 0.05)) / device_hz == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("speed", [0.5, 1.0])
def test_a_loop_has_no_click_even_between_opposite_peaks_on_an_offset(speed):
    trace = steady(50, offset=0.4)
    sound = heard(Passage(trace, 0.505, 0.815, loop=True), 2, speed)
    spliced = resample(np.tile(trace.values[2020:3260] - 0.4, 3), 4000, DEVICE_HZ)
    assert sound[-DEVICE_HZ // 2 :].std() > 0.15
    assert clicks(sound, after_s=0.1) < 0.001 < 0.05 < clicks(spliced)


def test_a_loop_rests_and_the_playhead_waits_at_its_end():
    passage = Passage(steady(100), 1.0, 1.1, loop=True, rest_s=0.4)
    loud = heard(passage, 1.0).reshape(20, -1).std(axis=1) > 0.05
    assert np.flatnonzero(loud).tolist() == [0, 1, 10, 11]
    assert [passage.time_s(each) for each in (0.05, 0.3, 0.55)] == pytest.approx([1.05, 1.1, 1.05])


def test_only_the_chosen_phase_is_heard():
    rows = [(0.2, 0.3, State.SYSTOLE), (0.3, 0.5, State.SYSTOLE), (0.5, 0.8, State.DIASTOLE), (0.8, 1.0, State.SYSTOLE)]
    audible_s = spans_of(Segmentation.from_intervals([Interval(*row) for row in rows], 1.0), State.SYSTOLE)
    sound = heard(Passage(steady(100), 0, 1, audible_s=audible_s), 1.0)
    assert audible_s.tolist() == [[0.2, 0.5], [0.8, 1.0]]
    assert np.flatnonzero(sound.reshape(10, -1).std(axis=1) > 0.02).tolist() == [2, 3, 4, 8, 9]
    assert clicks(sound) < 0.001


def test_a_trace_that_starts_late_keeps_its_place_and_is_never_changed():
    values = tone(100, 1, 0.3, 2000)
    values.flags.writeable = False
    sound = heard(Passage(Trace(values, 2000, start_s=5.0), 4.5, 6.5), 2.0)
    assert (sound.reshape(4, -1).std(axis=1) > 0.05).tolist() == [False, True, True, False]
