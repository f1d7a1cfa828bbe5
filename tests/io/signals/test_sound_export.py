import numpy as np
import pytest
import soundfile

from pcgviewer.errors import PcgError
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.io.signals.sound_export import write_selection


@pytest.mark.parametrize(
    ("rate_hz", "subtype"), [(4000, "PCM_16"), (44_100, "PCM_16"), (48_000, "PCM_24"), (16_000, "FLOAT")]
)
def test_a_selection_has_the_very_samples_of_the_source(tmp_path, rate_hz, subtype):
    soundfile.write(tmp_path / "x.wav", np.random.default_rng(0).uniform(-1, 1, (6 * rate_hz, 2)), rate_hz, subtype)
    write_selection(read_recording(tmp_path / "x.wav", channel=1), 2.5, 5.0, tmp_path / "part.wav")
    part, source = soundfile.SoundFile(tmp_path / "part.wav"), soundfile.read(tmp_path / "x.wav")[0]
    assert (part.samplerate, part.subtype) == (rate_hz, subtype)
    assert np.array_equal(part.read(), source[round(2.5 * rate_hz) : 5 * rate_hz, 1])


def test_a_selection_of_a_fast_wfdb_record_keeps_its_rate(tmp_path):
    digits = np.random.default_rng(0).integers(-9000, 9000, 16_000).astype("<i2")
    digits.tofile(tmp_path / "r.dat")
    (tmp_path / "r.hea").write_text("r 1 16000\nr.dat 16\n")
    write_selection(read_recording(tmp_path / "r.hea"), 0.25, 0.5, tmp_path / "part.wav")
    assert np.array_equal(soundfile.read(tmp_path / "part.wav", dtype="int16")[0], digits[4000:8000])


def test_the_recording_is_never_written_over(tmp_path):
    soundfile.write(tmp_path / "x.wav", np.zeros(4000), 4000)
    with pytest.raises(PcgError, match="the recording itself"):
        write_selection(read_recording(tmp_path / "x.wav"), 0, 0.5, tmp_path / "x.wav")
    (tmp_path / "x.hea").write_text("x 1 4000\nx.wav 16+44\n")
    with pytest.raises(PcgError, match="the recording itself"):
        write_selection(read_recording(tmp_path / "x.hea"), 0, 0.5, tmp_path / "x.wav")
    assert soundfile.info(tmp_path / "x.wav").frames == 4000
