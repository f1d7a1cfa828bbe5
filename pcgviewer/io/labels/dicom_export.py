"""Export as a DICOM General Audio Waveform (PS3.3, A.34.10), with the labels as waveform annotations."""

from datetime import datetime
from pathlib import Path

from pydicom.dataset import Dataset, FileMetaDataset
from pydicom.uid import ExplicitVRLittleEndian, GeneralAudioWaveformStorage, generate_uid

from pcgviewer import __version__
from pcgviewer.io.atomic import replacing
from pcgviewer.io.labels.content import Labels
from pcgviewer.io.labels.words import text_spans
from pcgviewer.io.signals.audio_stream import SYNTHETIC_COMMENT
from pcgviewer.io.signals.pcm import as_int16
from pcgviewer.io.text import one_line
from pcgviewer.model.recording import SITE_NAMES, Recording, patient_and_site

_LONG_STRING_BYTES = 64
_SHORT_TEXT_BYTES = 1024
# Attributes that must be present, and that a sound file cannot fill.
_UNKNOWN = (
    "PatientName",
    "PatientBirthDate",
    "PatientSex",
    "ReferringPhysicianName",
    "StudyID",
    "AccessionNumber",
    "StudyDate",
    "StudyTime",
)


def write_dicom(recording: Recording, labels: Labels, path: Path) -> None:
    dataset = Dataset()
    dataset.SpecificCharacterSet = "ISO_IR 192"
    dataset.SOPClassUID = GeneralAudioWaveformStorage
    dataset.SOPInstanceUID = generate_uid(prefix=None)
    _identify(dataset, recording)
    dataset.WaveformSequence = [_waveform(recording)]
    if spans := text_spans(labels):
        dataset.WaveformAnnotationSequence = [_annotation(*span) for span in sorted(spans)]
    dataset.file_meta = FileMetaDataset()
    dataset.file_meta.TransferSyntaxUID = ExplicitVRLittleEndian
    with replacing(path) as draft:
        dataset.save_as(draft, enforce_file_format=True)


def _identify(dataset: Dataset, recording: Recording) -> None:
    for keyword in _UNKNOWN:
        setattr(dataset, keyword, "")
    patient = patient_and_site(recording.path.stem)[0] if recording.path else ""
    # A backslash would cut the ID into two values.
    dataset.PatientID = _within(patient.replace("\\", "_"), _LONG_STRING_BYTES)
    dataset.StudyInstanceUID = generate_uid(prefix=None)
    dataset.SeriesInstanceUID = generate_uid(prefix=None)
    dataset.Modality = "AU"
    # Laterality must be left out for a body part that is not one of a pair, and naming the part says so.
    dataset.BodyPartExamined = "HEART"
    dataset.SeriesNumber = dataset.InstanceNumber = 1
    site = f", {SITE_NAMES[recording.site].lower()} site" if recording.site else ""
    dataset.SeriesDescription = SYNTHETIC_COMMENT if recording.synthetic else f"Phonocardiogram{site}"
    dataset.SynchronizationFrameOfReferenceUID = generate_uid(prefix=None)
    dataset.SynchronizationTrigger = "NO TRIGGER"
    dataset.AcquisitionTimeSynchronized = "N"
    dataset.Manufacturer = dataset.ManufacturerModelName = "pcgviewer"
    dataset.DeviceSerialNumber = "none"
    dataset.SoftwareVersions = __version__
    now = datetime.now()
    dataset.ContentDate, dataset.ContentTime = now.strftime("%Y%m%d"), now.strftime("%H%M%S")
    # Required, and not in a sound file: when the file was last written is the nearest that is known.
    source = recording.path if recording.path and recording.path.exists() else None
    acquired = datetime.fromtimestamp(source.stat().st_mtime) if source else now
    dataset.AcquisitionDateTime = acquired.strftime("%Y%m%d%H%M%S")
    dataset.AcquisitionContextSequence = []


def _waveform(recording: Recording) -> Dataset:
    source = Dataset()
    source.CodeValue, source.CodingSchemeDesignator, source.CodeMeaning = "109114", "DCM", "Phonocardiogram"
    channel = Dataset()
    channel.ChannelLabel = f"PCG {recording.site or ''}".strip()
    channel.ChannelSourceSequence = [source]
    channel.ChannelSampleSkew = "0"
    channel.WaveformBitsStored = 16
    waveform = Dataset()
    waveform.WaveformOriginality = "ORIGINAL" if recording.source_rate_hz == recording.rate_hz else "DERIVED"
    waveform.NumberOfWaveformChannels = 1
    waveform.NumberOfWaveformSamples = len(recording.samples)
    waveform.SamplingFrequency = f"{recording.rate_hz:.10g}"
    waveform.ChannelDefinitionSequence = [channel]
    waveform.WaveformBitsAllocated = 16
    waveform.WaveformSampleInterpretation = "SS"
    waveform.add_new("WaveformData", "OW", as_int16(recording.samples).astype("<i2").tobytes())
    return waveform


def _annotation(start_s: float, end_s: float, text: str) -> Dataset:
    annotation = Dataset()
    annotation.UnformattedTextValue = _within(text, _SHORT_TEXT_BYTES)
    annotation.ReferencedWaveformChannels = [1, 1]
    annotation.TemporalRangeType = "SEGMENT" if end_s > start_s else "POINT"
    annotation.ReferencedTimeOffsets = [f"{time_s:.6f}" for time_s in sorted({start_s, end_s})]
    return annotation


def _within(text: str, byte_count: int) -> str:
    return one_line(text).encode()[:byte_count].decode(errors="ignore")
