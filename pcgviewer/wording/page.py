"""What the page with sound says beyond its letter."""

from pcgviewer.visits.letter import Letter, SiteState
from pcgviewer.wording.plain import clock, sentences

EARPHONES = "Use earphones: small speakers cannot play these low pitches."
STRIP_KEY = (
    "The traces are the high (220 to 680 Hz), medium (100 to 220) and low (30 to 100) pitches. "
    "Each trace and each sound has its own gain, so loudness cannot be compared between recordings."
)
DE_IDENTIFIED = "De-identified copy. Names, dates and all typed text, such as the history and diagnosis, are left out."
NAMELESS_SIGNATURE = "Signed by the reviewer"
RETOLD = "The findings are retold from the signed record, not quoted."
DRAFT_AMENDMENT = "DRAFT amendment, not yet signed."
SUPERSEDED = "This letter has been replaced, or is being amended."
NOT_ALL_COVERED = "Recordings came or changed after this was signed. The signature does not cover them."

_STATES: dict[SiteState, str] = {
    "abnormal": "abnormal heart sounds",
    "not cleared": "an abnormality is not ruled out",
    "not assessable": "could not be assessed",
}


def excerpt_words(start_s: float, end_s: float, duration_s: float, marks_outside: int) -> str:
    """Say which part of a long recording the page holds."""
    start, end, whole = (clock(each, 0, minutes=True) for each in (start_s, end_s, duration_s))
    outside = f" Marks outside it: {marks_outside:,}." * bool(marks_outside)
    return f"Excerpt: {start} to {end} of {whole}, chosen for its marks and clear beats.{outside}"


def recorded_findings(letter: Letter) -> str:
    """Tell a signed letter's findings from its frozen cells and states, in which nobody can type."""
    cells = dict(letter.columns)
    rate_bpm = cells.get("heart_rate_bpm")
    titles = {state: [each.title for each in letter.recordings if each.state == state] for state in _STATES}
    doubted = sum(map(len, titles.values()))
    cleared = "the rest" if doubted else "what was recorded"
    return sentences(
        f"heart rate {float(rate_bpm):.0f} bpm" if rate_bpm else "",
        cells.get("murmurs", ""),
        cells.get("other_findings", ""),
        *(f"{'; '.join(those)}: {_STATES[state]}" for state, those in titles.items() if those),
        f"no murmur in {cleared}" if cells.get("murmur") == "absent" and doubted < len(letter.recordings) else "",
    )
