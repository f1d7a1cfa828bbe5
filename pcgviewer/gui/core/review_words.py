"""A saved review in a few words, so that a person can tell it from another."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.store.review_file import read_review
from pcgviewer.store.work_store import data_folder
from pcgviewer.visits.summary import summary_of
from pcgviewer.wording import dictated_murmur


def work_words(path: Path, audio_folder: Path) -> str:
    """Such as "a.wav.b.review.json in your data folder (signed off, no murmur, last changed 2026-01-02 03:04)"."""
    place = str(path)
    if path.parent == audio_folder:
        place = path.name
    elif path.is_relative_to(data_folder("reviews")):
        place = f"{path.name} in your data folder"
    try:
        review = read_review(path)
    except PcgError:
        return place
    own = summary_of(review)
    facts = [review.status, dictated_murmur(own) if own.levine_grade else dictated_murmur(own).lower()]
    with suppress(IndexError, ValueError):
        facts.append(f"last changed {datetime.fromisoformat(review.log[-1].when):%Y-%m-%d %H:%M}")
    return f"{place} ({', '.join(filter(None, facts))})"
