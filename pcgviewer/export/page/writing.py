"""Gathering the letters of one page, within its limits, and writing it."""

import random
from collections.abc import Iterable, Iterator
from pathlib import Path

from pcgviewer import wording
from pcgviewer.errors import PcgError
from pcgviewer.export.issued import IssuedLetter
from pcgviewer.export.letter_fields import patient_name
from pcgviewer.export.page.markup import render
from pcgviewer.export.page.visit import PageVisit, page_visit
from pcgviewer.export.results import Exported
from pcgviewer.io.atomic import write_atomically

# About 47 MB, beyond which a phone is slow to open the page.
MAX_SOUND_MINUTES = 30


def write_page(
    letters: Iterable[IssuedLetter], out: Path, institution: str = "", *, de_identify: bool = False
) -> Exported:
    """Write the letters one after another in one HTML file, with their sounds.

    Raises ``PcgError``, and writes nothing, for several patients without ``de_identify``, or for more than
    ``MAX_SOUND_MINUTES`` of sound.
    """
    patients: dict[str, list[PageVisit]] = {}
    count, faults, sound_s, signed = 0, list[str](), 0.0, False
    for issued in letters:
        if patients and issued.visit.patient.uid not in patients and not de_identify:
            raise PcgError(
                "A page with names holds one patient, and these visits are of several. "
                "Choose one patient, or de-identify the page. If they are one patient's, link them first."
            )
        visit = page_visit(issued, de_identify=de_identify)
        patients.setdefault(issued.visit.patient.uid, []).append(visit)
        count, sound_s, signed = count + issued.count, sound_s + visit.sound_s, signed or visit.signed
        faults += [*issued.faults, *_vanished(issued, visit)]
        if sound_s > 60 * MAX_SOUND_MINUTES:
            raise PcgError(f"One page holds at most {MAX_SOUND_MINUTES} minutes of sound. Choose fewer visits.")
    if not count and not signed:
        raise PcgError(" ".join(faults[:5]) or "There is no recording to report on.")
    groups = list(patients.values())
    visits = list(_as_cases(groups)) if de_identify else [(patient_name(visit.letter), visit) for visit in groups[0]]
    write_atomically(out, render(visits, "" if de_identify else institution, de_identified=de_identify))
    return Exported(count, tuple(faults))


def _vanished(issued: IssuedLetter, visit: PageVisit) -> Iterator[str]:
    for shown, clip in zip(issued.letter.recordings, visit.clips, strict=True):
        if not (clip or shown.error):
            yield f"{shown.file}: {wording.SOUND_IS_GONE}"


def _as_cases(patients: list[list[PageVisit]]) -> Iterator[tuple[str, PageVisit]]:
    """Number the patients in a random order, since that of the files follows the names."""
    for case, visits in enumerate(random.SystemRandom().sample(patients, len(patients)), 1):
        for number, visit in enumerate(visits, 1):
            yield f"Case {case}" + f", letter {number}" * (len(visits) > 1), visit
