from contextlib import suppress

import numpy as np
import pytest
import wfdb

from pcgviewer.errors import PcgError
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.io.signals.wfdb_record import ecg_beside


def write_record(folder, storage="16", bits=16, names=("ECG", "PCG"), count=3001):
    digits = np.random.default_rng(1).integers(1 - 2 ** (bits - 1), 2 ** (bits - 1), (count, len(names)))
    each = len(names)
    wfdb.wrsamp(
        *("r", 2000, ["mV"] * each, list(names)),
        d_signal=digits,
        fmt=[storage] * each,
        adc_gain=[100.0] * each,
        baseline=[7] * each,
        write_dir=str(folder),
    )
    return folder / "r.hea", digits


def test_a_published_record_has_the_sound_and_the_ecg_that_wfdb_reads(data):
    folder = data / "formats/as_published"
    recording, reference = read_recording(folder / "a0002.hea"), wfdb.rdrecord(str(folder / "a0002")).p_signal
    assert np.array_equal(recording.samples * 2**15, reference[:, 0])
    assert np.allclose(recording.ecg.values, reference[:, 1], atol=1e-6)
    assert np.array_equal(ecg_beside(folder / "a0002.wav").values, recording.ecg.values)
    assert (read_recording(folder / "33151_AV.hea").site, ecg_beside(folder / "33151_AV.wav")) == ("AV", None)


@pytest.mark.parametrize(
    ("storage", "bits"),
    [("16", 16), ("24", 24), ("32", 32), ("80", 8), ("212", 12), ("508", 8), ("516", 16), ("524", 24)],
)
def test_each_storage_format_gives_the_samples_that_wfdb_wrote(tmp_path, monkeypatch, storage, bits):
    monkeypatch.setattr("pcgviewer.io.signals.signal_record.BLOCK_SAMPLES", 777)
    path, digits = write_record(tmp_path, storage, bits, names=("II", "PCG", "resp"))
    recording = read_recording(path)
    assert np.allclose(recording.samples, digits[:, 1] / 2 ** (bits - 1), atol=1e-7)
    assert np.allclose(recording.ecg.values, (digits[:, 0] - 7) / 100, rtol=1e-6)


@pytest.mark.parametrize("storage", [61, 160])
def test_formats_that_wfdb_only_reads_give_its_samples(tmp_path, storage):
    (tmp_path / "r.dat").write_bytes(np.random.default_rng(0).bytes(4000))
    (tmp_path / "r.hea").write_text(f"r 1 2000 2000\nr.dat {storage} 1 16 0 0 0 0 PCG\n")
    reference = wfdb.rdrecord(str(tmp_path / "r"), physical=False).d_signal[:, 0]
    assert np.array_equal(read_recording(tmp_path / "r.hea").samples * 2**15, reference)


def test_signals_at_different_rates_share_a_file(tmp_path):
    frames = np.arange(3 * 1500).reshape(-1, 3).astype("<i2")
    frames.tofile(tmp_path / "r.dat")
    (tmp_path / "r.hea").write_text("r 2 1000 1500\nr.dat 16x2 1 16 0 0 0 0 PCG\nr.dat 16 1/uV 16 0 0 0 0 ECG\n")
    recording = read_recording(tmp_path / "r.hea")
    assert (recording.rate_hz, recording.ecg.rate_hz) == (2000, 1000)
    assert np.array_equal(recording.samples * 2**15, frames[:, :2].ravel())
    assert np.allclose(recording.ecg.values, frames[:, 2] / 1000)


def test_a_fast_ecg_is_held_at_2_khz_with_no_seam(tmp_path, monkeypatch):
    monkeypatch.setattr("pcgviewer.io.signals.signal_record.BLOCK_SAMPLES", 777)
    monkeypatch.setattr("pcgviewer.io.signals.wfdb_record.BLOCK_SAMPLES", 100)
    wave = 9000 * np.sin(np.arange(8000) / 100)
    np.column_stack([-wave, wave]).astype("<i2").tofile(tmp_path / "r.dat")
    (tmp_path / "r.hea").write_text("r 2 8000\nr.dat 16 1 16 0 0 0 0 PCG\nr.dat 16 9000 16 0 0 0 0 ECG\n")
    ecg = read_recording(tmp_path / "r.hea").ecg
    assert ecg.rate_hz == 2000 and np.allclose(ecg.values[100:-100], wave[::4][100:-100] / 9000, atol=1e-3)


def test_an_odd_date_a_short_file_and_a_missing_ecg_do_not_block_the_sound(tmp_path):
    np.arange(3000, dtype="<i2").tofile(tmp_path / "r.dat")
    header = "# é\nr 2 2000 4000 25:61:00 31-Feb-0000\nr.dat 16\ngone.dat 16 200 16 0 0 0 0 ECG\n"
    (tmp_path / "r.hea").write_bytes(header.encode("cp1252"))
    recording = read_recording(tmp_path / "r.hea")
    assert (recording.duration_s, recording.ecg) == (1.5, None)
    assert "gone.dat" in recording.warnings[0] and "0.50 s before" in recording.warnings[1]


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("", "not a WFDB header"),
        ("r/2 1 2000\na 5\n", "several segments"),
        ("r 2 2000\nr.dat 16\n", "promises 2"),
        ("r 1 2000\nother.dat 16\n", "other.dat"),
        ("r 1 2000\nsub/r.dat 16\n", "own folder"),
        ("r 1 2000\nr.dat 311\n", "format 311"),
        ("r 1 360\nr.dat 16 200 11 0 0 0 0 MLII\n", "no heart sound .*MLII at 360 Hz"),
    ],
)
def test_a_record_that_cannot_be_read_says_why(tmp_path, header, cause):
    (tmp_path / "r.dat").write_bytes(bytes(100))
    (tmp_path / "r.hea").write_text(header)
    with pytest.raises(PcgError, match=cause):
        read_recording(tmp_path / "r.hea")


def test_a_damaged_header_gives_a_recording_or_a_clear_error(tmp_path):
    path, _ = write_record(tmp_path)
    intact, random = path.read_text().replace("\n", " \n ").split(" "), np.random.default_rng(2)
    scraps = ["", "0", "-1", "9" * 12, "1e99", "1e-99", "212x9999:5+1", "24:999999", "516", "..", "nan", "r.hea", "3"]
    opened = 0
    for _ in range(500):
        words = list(intact)
        for at in random.integers(len(words), size=2):
            words[at] = random.choice(scraps)
        path.write_text(" ".join(words))
        ecg_beside(tmp_path / "r.dat")
        with suppress(PcgError):
            recording = read_recording(path)
            assert np.isfinite(recording.samples).all() and len(recording.samples) <= 12_004
            assert recording.ecg is None or np.isfinite(recording.ecg.values).all()
            opened += 1
    assert 10 < opened < 500


@pytest.mark.parametrize("gain", ["1000./mV", "1000.", "1.0e+003/mV", "1E3(0)/mV", "1./uV"])
def test_every_spelling_of_a_gain_keeps_the_ecg(tmp_path, gain):
    np.full((50, 2), 500, "<i2").tofile(tmp_path / "r.dat")
    (tmp_path / "r.hea").write_text(f"r 2 2000. 50\nr.dat 16 {gain} 16 0 0 0 0 II\nr.dat 16 {gain} 16 0 0 0 0 PCG\n")
    assert read_recording(tmp_path / "r.hea").ecg.values == pytest.approx(0.5)


def test_invalid_samples_are_missing_and_clipped_ones_are_not(tmp_path):
    digits = np.full(4000, 100, "<i2")
    digits[[500, *range(1000, 2000)]] = -32768
    digits[3000:3005] = -30000, -32768, -32768, -32768, -25000
    digits.tofile(tmp_path / "r.dat")
    (tmp_path / "r.hea").write_text("r 1 2000\nr.dat 16 200 16 0 0 0 0 PCG\n")
    recording = read_recording(tmp_path / "r.hea")
    assert recording.missing_s == ((0.25, 0.2505), (0.5, 1.0))
    assert recording.samples[:3000] == pytest.approx(100 / 2**15) and recording.samples[3002] == -1
