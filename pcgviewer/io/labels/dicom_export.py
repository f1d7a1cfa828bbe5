"""Export as DICOM (PS3.3): a General Audio Waveform with the labels as annotations, and an Encapsulated PDF."""

import re
import uuid
from datetime import datetime
from pathlib import Path

from pydicom.dataset import Dataset, FileMetaDataset
from pydicom.uid import EncapsulatedPDFStorage, ExplicitVRLittleEndian, GeneralAudioWaveformStorage, generate_uid

from pcgviewer import __version__
from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import replacing
from pcgviewer.io.labels.content import Labels
from pcgviewer.io.labels.dicom_series import Series, Study
from pcgviewer.io.labels.words import text_spans
from pcgviewer.io.signals.audio_stream import SYNTHETIC_COMMENT
from pcgviewer.io.signals.pcm import as_int16
from pcgviewer.io.text import one_line
from pcgviewer.model.recording import SITE_NAMES, Recording

_LONG_STRING_BYTES = 64
_SHORT_TEXT_BYTES = 1024
_SEXES = {"f": "F", "female": "F", "m": "M", "male": "M", "other": "O"}
_AGE = re.compile(r"([0-9]{1,3}) *(?:([ymwd])[a-z/. ]*)?")


def write_dicom(recording: Recording, labels: Labels, path: Path, series: Series | None = None) -> None:
    """With no ``series``, the sound is a new study, of no patient."""
    series = series or Series(Study(uuid.uuid4().hex), 1, SITE_NAMES[recording.site] if recording.site else "")
    dataset = _instance(GeneralAudioWaveformStorage, "AU", series)
    # Laterality must be left out for a body part that is not one of a pair, and naming the part says so.
    dataset.BodyPartExamined = "HEART"
    description = ", ".join(filter(None, ("Phonocardiogram", series.title)))
    dataset.SeriesDescription = SYNTHETIC_COMMENT if recording.synthetic else _within(description, _LONG_STRING_BYTES)
    dataset.SynchronizationFrameOfReferenceUID = generate_uid(prefix=None)
    dataset.SynchronizationTrigger = "NO TRIGGER"
    dataset.AcquisitionTimeSynchronized = "N"
    dataset.AcquisitionDateTime = _acquired(recording, dataset.StudyDate)
    dataset.AcquisitionContextSequence = []
    dataset.WaveformSequence = [_waveform(recording)]
    if spans := text_spans(labels):
        dataset.WaveformAnnotationSequence = [_annotation(*span) for span in sorted(spans)]
    _save(dataset, path)


def write_dicom_pdf(pdf: bytes, path: Path, series: Series, *, signed: bool) -> None:
    dataset = _instance(EncapsulatedPDFStorage, "DOC", series)
    dataset.SeriesDescription = dataset.DocumentTitle = series.title
    dataset.ConversionType = "WSD"
    dataset.AcquisitionDateTime = dataset.StudyDate
    dataset.BurnedInAnnotation = "YES"
    dataset.ConceptNameCodeSequence = []
    dataset.VerificationFlag = "VERIFIED" if signed else "UNVERIFIED"
    dataset.MIMETypeOfEncapsulatedDocument = "application/pdf"
    dataset.EncapsulatedDocument = pdf + bytes(len(pdf) % 2)
    dataset.EncapsulatedDocumentLength = len(pdf)
    _save(dataset, path)


def _instance(sop_class: str, modality: str, series: Series) -> Dataset:
    dataset, study, now = Dataset(), series.study, datetime.now()
    dataset.SpecificCharacterSet = "ISO_IR 192"
    dataset.SOPClassUID, dataset.SOPInstanceUID = sop_class, generate_uid(prefix=None)
    dataset.PatientID = _patient_id(study.patient_id)
    dataset.PatientName = person_name(study.name)
    dataset.PatientBirthDate = study.birth_date.replace("-", "")
    dataset.PatientSex = _SEXES.get(study.sex.casefold(), "")
    if age := _AGE.fullmatch(study.age.casefold()):
        dataset.PatientAge = f"{int(age[1]):03}{(age[2] or 'y').upper()}"
    dataset.StudyInstanceUID = f"2.25.{uuid.uuid5(uuid.NAMESPACE_URL, f'pcgviewer:{study.key}').int}"
    dataset.StudyDate = study.date.replace("-", "")
    dataset.StudyDescription = "Phonocardiogram"
    dataset.ReferringPhysicianName = person_name(study.referrer)
    dataset.StudyTime = dataset.StudyID = dataset.AccessionNumber = ""  # required, and not known
    dataset.SeriesInstanceUID = generate_uid(prefix=None)
    dataset.Modality, dataset.SeriesNumber, dataset.InstanceNumber = modality, series.number, 1
    dataset.Manufacturer = dataset.ManufacturerModelName = "pcgviewer"
    dataset.DeviceSerialNumber = "none"
    dataset.SoftwareVersions = __version__
    dataset.ContentDate, dataset.ContentTime = now.strftime("%Y%m%d"), now.strftime("%H%M%S")
    return dataset


def _patient_id(text: str) -> str:
    """An ID is never altered to fit, since it might then be another patient's."""
    if "\\" in text or len(one_line(text).encode()) > _LONG_STRING_BYTES:
        raise PcgError(
            f"A patient ID in DICOM has at most {_LONG_STRING_BYTES} bytes and no backslash. Correct the ID."
        )
    return one_line(text)


def person_name(text: str) -> str:
    """Nothing says which word is the family name, so all go in the first component. Delimiters become spaces."""
    return _within(re.sub(r"[\^=\\]", " ", text), _LONG_STRING_BYTES)


def _acquired(recording: Recording, study_date: str) -> str:
    """A sound file has no such time. When it was last written is the nearest, unless the visit was on another day."""
    source = recording.path if recording.path and recording.path.exists() else None
    written = f"{datetime.fromtimestamp(source.stat().st_mtime) if source else datetime.now():%Y%m%d%H%M%S}"
    return written if written.startswith(study_date) else study_date


def _save(dataset: Dataset, path: Path) -> None:
    dataset.file_meta = FileMetaDataset()
    dataset.file_meta.TransferSyntaxUID = ExplicitVRLittleEndian
    with replacing(path) as draft:
        dataset.save_as(draft, enforce_file_format=True)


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
