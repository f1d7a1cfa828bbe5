from contextlib import suppress

import edfio
import numpy as np
import pytest

from pcgviewer.errors import PcgError
from pcgviewer.io.labels import Labels, write_labels
from pcgviewer.io.labels.edf_annotations import write_edf
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.review import Mark
from pcgviewer.model.segmentation import Interval, State

DIGITS = np.random.default_rng(0).integers(-(2**15), 2**15, 2600)
ECG = Trace(np.sin(np.arange(650) / 20), 500)
RECORDING = Recording((DIGITS / 2**15).astype(np.float32), 2000, site="MV", ecg=ECG, synthetic=True)
LABELS = Labels((Interval(0.25, 0.375, State.S1),), (Mark("S3", 0.75, 0.75, "tiếng\nba"),))


@pytest.fixture
def path(tmp_path):
    write_edf(RECORDING, LABELS, tmp_path / "x.edf")
    return tmp_path / "x.edf"


def test_edfio_reads_the_sound_the_ecg_and_the_annotations(path):
    edf = edfio.read_edf(path)
    sound, ecg = edf.signals
    assert (edf.reserved, sound.label, sound.sampling_frequency, ecg.physical_dimension) == (
        "EDF+C",
        "PCG MV",
        2000,
        "mV",
    )
    assert np.array_equal(sound.digital[:2600], DIGITS) and np.allclose(ecg.data[:650], ECG.values, atol=1e-4)
    assert edf.annotations == ((0.25, 0.125, "S1"), (0.75, None, "S3: tiếng ba"), (1.3, None, "Recording ends"))


def test_it_opens_again_as_the_same_recording_and_is_never_written_over(path):
    recording = read_recording(path)
    assert np.array_equal(recording.samples, RECORDING.samples) and np.allclose(
        recording.ecg.values, ECG.values, atol=1e-4
    )
    assert (recording.site, recording.synthetic, recording.warnings) == ("MV", True, ())
    with pytest.raises(PcgError, match="the recording itself"):
        write_labels(LABELS, path, recording)


def test_the_heart_sound_is_found_among_other_signals(tmp_path):
    tone = np.sin(np.arange(4000) / 5)
    signals = [
        edfio.EdfSignal(-tone, 2000, label="EMG chin"),
        edfio.EdfSignal(500 * tone[:500], 250, label="EKG", physical_dimension="uV"),
        edfio.EdfSignal(tone, 2000, label="Phono", digital_range=(0, 4095)),
    ]
    edfio.Edf(signals).write(tmp_path / "x.edf")
    recording = read_recording(tmp_path / "x.edf")
    assert np.allclose(recording.samples, tone, atol=2e-3) and np.allclose(
        recording.ecg.values, tone[:500] / 2, atol=1e-4
    )


def test_a_cut_file_is_read_with_a_warning_and_one_with_gaps_is_refused(path):
    content = path.read_bytes()
    path.write_bytes(content[:-100])
    recording = read_recording(path)
    assert recording.duration_s == 1 and "not as long" in recording.warnings[0]
    path.write_bytes(content.replace(b"EDF+C", b"EDF+D").replace(b"+1\x14\x14", b"+5\x14\x14"))
    with pytest.raises(PcgError, match="gaps in time"):
        read_recording(path)


def test_a_damaged_header_gives_a_recording_or_a_clear_error(path):
    intact, random = path.read_bytes(), np.random.default_rng(3)
    scraps = [b"0", b"-1", b"99999999", b"1e-99", b"1e99", b"nan", b"inf", b"", b"\xff", b"0.001"]
    opened = 0
    for _ in range(500):
        content = bytearray(intact)
        for at in random.choice([184, 236, 244, 248, *range(560, 936, 8)], 2):
            content[at : at + 8] = scraps[random.integers(len(scraps))].ljust(8)
        path.write_bytes(content)
        with suppress(PcgError):
            recording = read_recording(path)
            assert np.isfinite(recording.samples).all() and len(recording.samples) < len(intact)
            opened += 1
    assert 10 < opened < 500


def test_bdf_keeps_its_24_bits_and_survives_damage(tmp_path, damaged):
    digits, path = (DIGITS[:500] * 251).astype(np.int32), tmp_path / "x.bdf"
    edfio.Bdf([edfio.BdfSignal.from_digital(digits, 500, label="PCG")]).write(path)
    assert read_recording(path).source_rate_hz == 500
    edfio.Bdf([edfio.BdfSignal.from_digital(digits, 2000, label="PCG")], data_record_duration=0.25).write(path)
    assert np.array_equal(read_recording(path).samples * 2**23, digits)
    for content in damaged(path.read_bytes(), 150):
        path.write_bytes(content)
        with suppress(PcgError):
            assert np.isfinite(read_recording(path).samples).all()
