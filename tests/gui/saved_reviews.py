"""Where the window has saved a recording's reviews."""

from pcgviewer.store.review_index import ReviewIndex
from pcgviewer.store.review_names import reviewer_key


def find_reviews(audio):
    return sorted(ReviewIndex(audio.parent).files(audio).values())


def find_review(audio, reviewer):
    return ReviewIndex(audio.parent).files(audio).get(reviewer_key(reviewer))
