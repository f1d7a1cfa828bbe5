"""Edits of where a review stands. ``visits.history`` reopens a signed-off review at the next edit."""

from dataclasses import replace

from pcgviewer.model.impossible import named, unconfirmed
from pcgviewer.model.review import Review


def sign_off_concerns(review: Review, needs_answer: bool = True) -> list[str]:
    """Sentences that the person must be shown, and agree to, before a sign-off. With none, it needs no question."""
    concerns = []
    if needs_answer and review.assessment.murmur is None:
        concerns.append("You have not said whether there is a murmur.")
    if found := unconfirmed(review.segmentation, review.cycle_choices, review.r_peaks):
        concerns.append(f"Impossible segments are not confirmed, and are left out of the verdict: {named(found)}.")
    if count := len(review.unsettled):
        concerns.append(f"Differences between the annotators that are not settled: {count}.")
    return concerns


def sign_off(review: Review) -> Review:
    return replace(review, status="signed off")


def set_flag(review: Review, flagged: bool) -> Review:
    """A flag asks for another look, so it takes the place of a sign-off. It lasts through edits."""
    if flagged == (review.status == "flagged"):
        return review
    return replace(review, status="flagged" if flagged else "in progress")
