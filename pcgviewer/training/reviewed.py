"""Signed-off reviews as labelled examples."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.methods.common.example import Example
from pcgviewer.model.review import Review
from pcgviewer.model.types import Warn
from pcgviewer.store.review_file import audio_sha256, read_review
from pcgviewer.store.review_index import ReviewIndex


def with_reviews(examples: Sequence[Example], warn: Warn) -> list[Example]:
    """Give each example its signed-off review, if it has one. The labels are the person's call, never the machine's."""
    index = cache(partial(ReviewIndex, thorough=True))
    return [_with(example, _signed_off(example.path, index(example.path.parent), warn), warn) for example in examples]


def _signed_off(audio: Path, index: ReviewIndex, warn: Warn) -> list[Review]:
    reviews = []
    for key, path in sorted(index.files(audio).items()):
        try:
            index.file(audio, key)  # refuses reviews that have diverged
            review = read_review(path)
            if review.status == "signed off" and review.audio_sha256 != audio_sha256(audio):
                warn(f"{path.name} was made for other audio than {audio.name} now holds; left out.")
            elif review.status == "signed off":
                reviews.append(review)
        except PcgError as error:
            warn(str(error))
    return reviews


def _with(example: Example, reviews: Sequence[Review], warn: Warn) -> Example:
    """Of several reviews the first gives the segments, and a label counts only where they do not disagree."""
    if not reviews:
        return example
    labels = dict(example.labels)
    calls = [_labels(review) for review in reviews]
    for column in calls[0]:
        answers = {call[column] for call in calls} - {""}
        if len(answers) > 1:
            warn(f"{example.path.name}: the reviewers disagree on {column}, so it has no such label.")
        labels[column] = answers.pop() if len(answers) == 1 else ""
    return replace(example, labels=labels, review=reviews[0], site=reviews[0].site or example.site)


def _labels(review: Review) -> dict[str, str]:
    call = review.call
    return {
        "murmur": call.murmur or "",
        "phase": "none" if call.murmur == "absent" else call.phase or "",
        "timing": call.timing or "",
        "outcome": "" if call.outcome == "unsure" else call.outcome or "",
        "diagnosis": call.diagnosis.strip(),
    }
