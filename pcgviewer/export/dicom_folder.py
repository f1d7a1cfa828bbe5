"""A visit as one DICOM study in a folder: a waveform for each recording, and the letter."""

from dataclasses import replace
from pathlib import Path

from pcgviewer import wording
from pcgviewer.export.dicom_study import study_of, study_warnings
from pcgviewer.export.identity import as_lettered
from pcgviewer.export.issued import IssuedLetter
from pcgviewer.export.results import Exported
from pcgviewer.io.atomic import new_folder
from pcgviewer.io.labels import Labels
from pcgviewer.io.labels.dicom_export import write_dicom, write_dicom_pdf
from pcgviewer.io.labels.dicom_series import Series
from pcgviewer.model.assessment import Mark
from pcgviewer.visits.letter import LetterRecording

_NOT_REVIEWED = "automatic, not reviewed"


def write_study(issued: IssuedLetter, pdf: bytes, folder: Path) -> Exported:
    """Make ``folder``, whole or not at all. The patient, the sounds and the marks are the letter's."""
    with new_folder(folder) as draft:
        return _write_files(issued, pdf, draft)


def _write_files(issued: IssuedLetter, pdf: bytes, folder: Path) -> Exported:
    study, recordings = study_of(as_lettered(issued.visit, issued.letter)), issued.letter.recordings
    count, faults = 0, [*issued.faults, *study_warnings(study)]
    for number, shown in enumerate(recordings, 1):
        if sound := issued.sound(shown):
            out = folder / f"sound{number:02}.dcm"
            write_dicom(replace(sound, site=shown.site), _labels(shown), out, Series(study, number, shown.title))
            count += 1
        elif not shown.error:
            faults.append(f"The sound that was signed as {shown.file} is no longer there, so it is left out.")
    letter = Series(study, len(recordings) + 1, wording.REPORT_TITLE + " (DRAFT)" * (not issued.report))
    write_dicom_pdf(pdf, folder / "report.dcm", letter, signed=bool(issued.report))
    return Exported(count, tuple(faults))


def _labels(shown: LetterRecording) -> Labels:
    marks = tuple(Mark(span.kind, span.start_s, span.end_s, _NOT_REVIEWED * span.open) for span in shown.spans)
    return Labels.of_segments(shown.segmentation, marks) if shown.segmentation else Labels(marks=marks)
