from pathlib import Path

import numpy as np
import pydicom
import pytest
from pydicom.sr.codedict import codes

from pcgviewer.io.labels import Labels
from pcgviewer.io.labels.dicom_export import write_dicom
from pcgviewer.model.recording import Recording
from pcgviewer.model.review import Mark
from pcgviewer.model.segmentation import Interval, State


@pytest.mark.filterwarnings("error")
def test_pydicom_reads_the_waveform_and_its_annotations(tmp_path):
    digits = np.random.default_rng(0).integers(-(2**15), 2**15, 4001)
    recording = Recording((digits / 2**15).astype(np.float32), 4000, Path("王" * 30 + "_MV.wav"), site="MV")
    labels = Labels((Interval(0.25, 0.375, State.S1),), (Mark("note", 0.5, 0.5, "шум"),))
    write_dicom(recording, labels, tmp_path / "x.dcm")

    dataset = pydicom.dcmread(tmp_path / "x.dcm")
    (waveform,) = dataset.WaveformSequence
    assert (dataset.SOPClassUID.name, dataset.Modality) == ("General Audio Waveform Storage", "AU")
    assert (dataset.PatientID, waveform.SamplingFrequency) == ("王" * 21, 4000)
    assert (
        waveform.ChannelDefinitionSequence[0].ChannelSourceSequence[0].CodeValue == codes.cid3000.Phonocardiogram.value
    )
    assert np.array_equal(dataset.waveform_array(0)[:, 0], digits)
    notes = dataset.WaveformAnnotationSequence
    assert [(n.UnformattedTextValue, n.TemporalRangeType, n.ReferencedTimeOffsets) for n in notes] == [
        ("S1", "SEGMENT", [0.25, 0.375]),
        ("note: шум", "POINT", 0.5),
    ]
