"""The patient and the study that a visit is in DICOM."""

import json
from dataclasses import replace
from itertools import chain
from pathlib import Path

from pcgviewer import wording
from pcgviewer.io.labels import Labels, write_labels
from pcgviewer.io.labels.dicom_series import Series, Study
from pcgviewer.model.recording import Recording
from pcgviewer.store.sounds import Sound
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.letter import LetterRecording
from pcgviewer.visits.names import patient_key
from pcgviewer.visits.patient import Visit, age_text, resolved_site

NO_PATIENT_ID = "The DICOM Patient ID is empty, since a file's name is no ID. Give one in the patient's details."


def study_of(visit: Visit) -> Study:
    """A corrected patient or date makes a new study: an archive would file a known one under the old patient."""
    patient = visit.patient
    key = json.dumps([patient.id, patient.name, patient.birth_date, visit.date, visit.key.uid, _first_sound(visit)])
    patient_id = "" if _is_a_file_name(visit) else patient.id
    return Study(
        key, patient_id, patient.name, patient.birth_date, patient.sex, age_text(visit), visit.date, visit.referrer
    )


def study_warnings(study: Study) -> list[str]:
    """Say what DICOM holds otherwise than the visit does."""
    from pcgviewer.io.labels.dicom_export import person_name  # pydicom is slow to import

    cut = [
        f"The {whose} name is too long for DICOM, and is cut to '{kept}'."
        for whose, name in (("patient's", study.name), ("referrer's", study.referrer))
        if sum(map(str.isalnum, kept := person_name(name))) < sum(map(str.isalnum, name))
    ]
    return [NO_PATIENT_ID] * (not study.patient_id) + cut


def write_labels_of_visit(
    labels: Labels, out: Path, recording: Recording | None, visits: dict[Path, Visit]
) -> list[str]:
    """As ``write_labels``, but DICOM gets the recording's patient and study.

    ``visits`` holds those that are known, by recording. Any other is read from its folder, and added.
    """
    if out.suffix.lower() != ".dcm" or not (recording and recording.path):
        return write_labels(labels, out, recording)
    if (path := recording.path.absolute()) not in visits:
        visits |= {take.path: each for each in VisitRepository([path]).clinic.visits.values() for take in each.takes}
    visit = visits[path]
    take, study = visit.take(path), study_of(visit)
    site = resolved_site(take, recording.site)
    series = Series(study, visit.takes.index(take) + 1, wording.site_and_posture(site, take.posture))
    return write_labels(labels, out, replace(recording, site=site), series) + study_warnings(study)


def _signed_recordings(visit: Visit) -> list[LetterRecording]:
    """Those of the earliest letter come first."""
    reports = sorted((each for own in visit.conclusions for each in own.reports), key=lambda each: each.signed_at)
    return [each for report in reports for each in report.letter.recordings]


def _first_sound(visit: Visit) -> str:
    """Names alone recur from folder to folder. Once signed, it is the first letter's, whatever is added or lost."""
    signed = (each.sound for each in _signed_recordings(visit) if each.sound)
    present = (Sound(take.path) for take in (*visit.counted, *visit.takes))
    checksums = chain(
        (each.samples_sha256 or each.file_sha256 for each in signed),
        (each.samples_sha256 or each.file_sha256 for each in present if each.stamp),
    )
    return next(checksums, str(visit.key.folder))


def _is_a_file_name(visit: Visit) -> bool:
    """Where names tell no patient, the ID is the file's whole name. Words with no digit in a name are no ID either."""
    known, paths = patient_key(visit.patient.id), [take.path for take in (*visit.takes, *visit.missing)]
    paths += [Path(each.file) for each in _signed_recordings(visit)]
    if any(map(str.isdigit, known)):
        return any(known == patient_key(path.stem) for path in paths)
    return any(known in patient_key(f"{path.parent.name} {path.stem}") for path in paths)
