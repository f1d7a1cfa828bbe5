"""What becomes of a file's visit and reviews once its signals have a file each."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from pcgviewer.model.review import LogEntry
from pcgviewer.store.cases import FolderReviews, load_review
from pcgviewer.store.sounds import Sound
from pcgviewer.store.visit_repository import change_records
from pcgviewer.visits.clinic import Clinic, change_takes, move_takes
from pcgviewer.visits.history import now
from pcgviewer.visits.names import parse_name


def take_the_place_of(source: Path, parts: Mapping[int, Path], who: str = "") -> None:
    """Put the files of its channels into the source's visit, whatever their names say, and set the source aside.

    Each review of the source is copied to the file of the channel that it is of. Raises ``PcgError``.
    """
    saved = FolderReviews()
    reviews = [saved.read(source, reviewer) for reviewer in saved.reviewers_of(source)]

    def edit(clinic: Clinic) -> Clinic:
        if (visit := clinic.visit_of(source)) is None:
            return clinic
        return change_takes(move_takes(clinic, list(parts.values()), visit.key), [source], set_aside=True)

    change_records([source, *parts.values()], "Open a file's signals as sites", edit, who)
    for review in reviews:
        if not review or review.channel not in parts:
            continue
        sound = Sound(parts[review.channel])
        if (target := load_review(sound, review.reviewer)).review is None:
            copy = replace(
                review, audio_sha256=sound.file_sha256, audio=sound.audio_file, channel=0, given_rate_hz=None
            )
            entry = LogEntry(now(), who or review.reviewer, "Carry the review over to its signal's own file")
            r_peaks = review.r_peaks and replace(review.r_peaks, channel=None)
            site = parse_name(sound.path.stem).site
            target.store.save(replace(copy, site=site, r_peaks=r_peaks, log=(*review.log, entry)))
