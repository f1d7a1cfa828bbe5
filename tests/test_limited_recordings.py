"""A recording that lacks part of the band or of the time is segmented, and never cleared."""

import numpy as np
import pytest
import soundfile
import soxr

import pcgviewer
from pcgviewer.synth.heart import Heart, synthesise

SAMPLES = synthesise(Heart(duration_s=8, heart_rate_bpm=75, rate_hz=4000))[0].samples


@pytest.mark.parametrize("rate_hz", [250, 500, 1000])
def test_a_slow_file_gives_the_rate_and_no_all_clear(tmp_path, rate_hz):
    soundfile.write(tmp_path / "a.wav", soxr.resample(SAMPLES, 4000, rate_hz), rate_hz)
    result = pcgviewer.analyze(pcgviewer.read_recording(tmp_path / "a.wav"))
    assert result.heart_rate_bpm == pytest.approx(75, abs=3)
    assert (result.verdict.murmur, result.verdict.outcome) == ("unknown", "unsure")
    assert "narrow band" in result.verdict.signal


def test_missing_samples_are_unusable_time_and_give_no_all_clear(tmp_path):
    samples = SAMPLES.copy()
    samples[8000:12_000] = np.nan
    soundfile.write(tmp_path / "a.wav", samples, 4000, "FLOAT")
    result = pcgviewer.analyze(pcgviewer.read_recording(tmp_path / "a.wav"))
    assert result.heart_rate_bpm == pytest.approx(75, abs=3)
    assert (result.verdict.murmur, result.verdict.outcome) == ("unknown", "unsure")
    assert "missing samples" in result.verdict.reason
    assert {i.state for i in result.segmentation if i.end_s > 2 and i.start_s < 3} == {pcgviewer.State.UNUSABLE}
