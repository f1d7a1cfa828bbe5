"""Edits of where a review stands. ``History`` reopens a signed-off review at the next edit."""

from dataclasses import replace

from pcgviewer.model.review import Review


def sign_off(review: Review) -> Review:
    return replace(review, status="signed off")


def set_flag(review: Review, flagged: bool) -> Review:
    """A flag asks for another look, so it takes the place of a sign-off. It lasts through edits."""
    if flagged == (review.status == "flagged"):
        return review
    return replace(review, status="flagged" if flagged else "in progress")
