"""Where a DICOM file belongs: whose it is, of which visit, and its place among that visit's files."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Study:
    """Files with one ``key`` share a Study Instance UID. Dates are ISO 8601, and all else is as a person typed it."""

    key: str
    patient_id: str = ""
    name: str = ""
    birth_date: str = ""
    sex: str = ""
    age: str = ""
    date: str = ""
    referrer: str = ""


@dataclass(frozen=True)
class Series:
    study: Study
    number: int
    title: str
