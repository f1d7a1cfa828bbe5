import csv

import numpy as np
import pytest
import soundfile

from pcgviewer.cli.main import main
from pcgviewer.ecg.pairing import r_peaks_of
from pcgviewer.errors import PcgError
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.io.signals.ecg_channel import obvious_ecg_channel, with_ecg_channel
from tests.synthetic_ecg import heart_with_ecg

HEART, _, PEAKS_S = heart_with_ecg(rate_hz=4000)


def stereo(tmp_path, other):
    soundfile.write(tmp_path / "two.wav", np.transpose([other, HEART.samples]), 4000)
    return read_recording(tmp_path / "two.wav", 1)


def test_an_ecg_channel_is_found_and_read(tmp_path):
    recording = stereo(tmp_path, -0.5 * HEART.ecg.values)
    assert obvious_ecg_channel(recording) == 0
    assert r_peaks_of(with_ecg_channel(recording, 0)).times_s == pytest.approx(PEAKS_S, abs=0.005)
    with pytest.raises(PcgError, match="Channel 2 is the heart sound"):
        with_ecg_channel(recording, 1)
    with pytest.raises(PcgError, match="no channel 3"):
        with_ecg_channel(recording, 2)


def test_an_unnamed_ecg_in_a_matrix_is_offered_too(tmp_path):
    np.save(tmp_path / "two.npy", [HEART.samples, HEART.ecg.values])
    assert obvious_ecg_channel(read_recording(tmp_path / "two.npy", 0, rate_hz=4000)) == 1


@pytest.mark.parametrize("gain", [0, 1])
def test_silence_or_a_second_microphone_is_not_offered(tmp_path, gain):
    assert obvious_ecg_channel(stereo(tmp_path, gain * HEART.samples)) is None


def test_analyze_offers_the_channel_and_measures_from_it(tmp_path, capsys):
    def r_to_s1_ms(path, *options):
        assert main(["analyze", str(path), "--out", str(tmp_path / "out"), "--cycles", *options]) == 0
        rows = csv.DictReader((tmp_path / "out" / "cycles.csv").read_text().splitlines())
        return [float(row["r_to_s1_ms"]) for row in rows if row["r_to_s1_ms"]], capsys.readouterr().err

    path = stereo(tmp_path, 0.5 * HEART.ecg.values).path
    measured, said = r_to_s1_ms(path)
    assert not measured and "pass --ecg-channel 1" in said
    measured, said = r_to_s1_ms(path, "--ecg-channel", "1")
    assert len(measured) > 9 and np.median(measured) == pytest.approx(40, abs=25) and "warning" not in said
    assert "warning" not in r_to_s1_ms(path, "--no-ecg")[1]
    measured, said = r_to_s1_ms(stereo(tmp_path, 0 * HEART.samples).path, "--ecg-channel", "1")
    assert not measured and "The ECG is flat, so it is not used." in said
