from contextlib import suppress
from copy import deepcopy
from pathlib import Path

import numpy as np
import pydicom
import pytest
from pydicom.sr.codedict import codes

from pcgviewer.errors import PcgError
from pcgviewer.io.labels import Labels
from pcgviewer.io.labels.dicom_export import write_dicom
from pcgviewer.io.signals.audio_file import find_recordings, read_recording
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import Mark
from pcgviewer.model.segmentation import Interval, State


@pytest.mark.filterwarnings("error")
def test_pydicom_reads_the_waveform_and_its_annotations(tmp_path):
    digits = np.random.default_rng(0).integers(-(2**15), 2**15, 4001)
    recording = Recording((digits / 2**15).astype(np.float32), 4000, Path("17_MV.wav"), site="MV")
    labels = Labels((Interval(0.25, 0.375, State.S1),), (Mark("note", 0.5, 0.5, "шум"),))
    write_dicom(recording, labels, tmp_path / "x.dcm")

    dataset = pydicom.dcmread(tmp_path / "x.dcm")
    (waveform,) = dataset.WaveformSequence
    assert (dataset.SOPClassUID.name, dataset.Modality) == ("General Audio Waveform Storage", "AU")
    assert (dataset.PatientID, waveform.SamplingFrequency) == ("", 4000)
    assert (
        waveform.ChannelDefinitionSequence[0].ChannelSourceSequence[0].CodeValue == codes.cid3000.Phonocardiogram.value
    )
    assert np.array_equal(dataset.waveform_array(0)[:, 0], digits)
    notes = dataset.WaveformAnnotationSequence
    assert [(n.UnformattedTextValue, n.TemporalRangeType, n.ReferencedTimeOffsets) for n in notes] == [
        ("S1", "SEGMENT", [0.25, 0.375]),
        ("note: шум", "POINT", 0.5),
    ]


def test_our_own_export_opens_again(tmp_path):
    sound = Recording(np.sin(np.arange(4000) / 9, dtype=np.float32) / 2, 4000, site="MV", synthetic=True)
    write_dicom(sound, Labels(), tmp_path / "a.dcm")
    dataset = pydicom.dcmread(tmp_path / "a.dcm")
    assert "Laterality" not in dataset and dataset.BodyPartExamined == "HEART"
    path = (tmp_path / "a.dcm").rename(tmp_path / "1.2.840.7")
    recording = read_recording(path)
    assert (recording.rate_hz, recording.site, recording.synthetic) == (4000, "MV", True)
    assert recording.samples == pytest.approx(sound.samples, abs=2**-15)
    assert find_recordings([tmp_path]) == [path]


def test_sound_and_ecg_are_told_apart_in_another_makers_file(tmp_path):
    path = tmp_path / "a.dcm"
    write_dicom(Recording(np.zeros(4, np.float32), 2000), Labels(), path)
    dataset = pydicom.dcmread(path)
    group = dataset.WaveformSequence[0]
    lead, unit = pydicom.Dataset(), pydicom.Dataset()
    unit.CodeValue = "uV"
    lead.ChannelLabel, lead.ChannelSensitivity, lead.ChannelSensitivityUnitsSequence = "Lead II", 5, [unit]
    group.ChannelDefinitionSequence.insert(0, lead)
    group.NumberOfWaveformChannels = 2
    group.add_new("WaveformPaddingValue", "OW", np.int16(-32768).tobytes())
    group.WaveformData = np.array([[200, 8192], [400, -32768], [0, -8192], [0, 0]], "<i2").tobytes()
    dataset.save_as(path)
    recording = read_recording(path)
    assert recording.samples.tolist() == [0.25, 0, -0.25, 0] and recording.missing_s == ((0.0005, 0.001),)
    assert recording.ecg.values.tolist() == [1, 2, 0, 0]


@pytest.mark.filterwarnings("error")
def test_damage_gives_a_recording_or_a_clear_error(tmp_path, damaged):
    path, opened = tmp_path / "a.dcm", 0
    write_dicom(Recording(np.ones(20, np.float32) / 2, 2000), Labels(), path)
    intact = path.read_bytes()
    # The waveform comes last, and is what matters.
    for content in [*damaged(intact, 60), *(intact[:-340] + end for end in damaged(intact[-340:], 200))]:
        path.write_bytes(content)
        with suppress(PcgError):
            assert np.isfinite(read_recording(path).samples).all()
            opened += 1
    assert opened > 10


@pytest.mark.parametrize(
    ("sound_ms", "ecg_ms", "channel_s", "peak_s"),
    [(0, 500, 0, 1.5), (500, 0, 0, 0.5), (200, 300, 0.1, 1.2), (0, 9000, 0, None)],
)
def test_an_ecg_is_moved_by_its_time_offset(tmp_path, sound_ms, ecg_ms, channel_s, peak_s):
    write_dicom(
        Recording(np.sin(np.arange(8000) / 9, dtype=np.float32) / 2, 4000), Labels(), path := tmp_path / "a.dcm"
    )
    dataset = pydicom.dcmread(path)
    lead = deepcopy(sound := dataset.WaveformSequence[0])
    lead.SamplingFrequency, lead.NumberOfWaveformSamples = 500, 1000
    lead.WaveformData = np.int16(np.arange(1000) == 500).tobytes()
    channel = lead.ChannelDefinitionSequence[0]
    channel.ChannelLabel, channel.ChannelSourceSequence[0].CodeMeaning, channel.ChannelOffset = (
        "ECG",
        "Lead II",
        channel_s,
    )
    sound.MultiplexGroupTimeOffset, lead.MultiplexGroupTimeOffset = sound_ms, ecg_ms
    dataset.WaveformSequence.append(lead)
    dataset.save_as(path)
    recording = read_recording(path)
    assert (recording.ecg and recording.ecg.values.argmax() / recording.ecg.rate_hz) == peak_s
    assert ("not recorded at the same time" in "".join(recording.warnings)) == (peak_s is None)
