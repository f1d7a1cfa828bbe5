"""What each annotator says on a topic, in a few words that fit a table's cell."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from pcgviewer.model.assessment import Assessment, HeardMurmur
from pcgviewer.model.segmentation import Interval
from pcgviewer.wording.assessment import ANSWERS
from pcgviewer.wording.plain import capitalised, clock, counted
from pcgviewer.wording.visit import heard_murmur

NO_ANSWER = "No answer"
_NAMED_STATES = 4


def span_title(start_s: float, end_s: float) -> str:
    return f"{clock(start_s, 2)}, {1000 * (end_s - start_s):,.0f} ms"


def states(intervals: Sequence[Interval]) -> str:
    names = [interval.state.label for interval in intervals[:_NAMED_STATES]]
    return ", ".join(names) + ("…" if len(intervals) > _NAMED_STATES else "")


def murmur(assessment: Assessment, mark_count: int, shared: Collection[str] = ()) -> str:
    """The ``shared`` words of the first murmur are left out, so that what differs is in sight."""
    if assessment.murmurs:
        first, *others = assessment.murmurs
        blank = {name: getattr(HeardMurmur(), name) for name in shared if name not in ("phase", "grade", "scale")}
        said = f"{'. '.join(map(heard_murmur, (replace(first, **blank), *others)))}; {marks(mark_count)}"
    else:
        said = ANSWERS["cannot tell" if assessment.answer == "cannot tell" else "no murmur"]
    said = said if assessment.murmur else NO_ANSWER
    return f"{said} ({assessment.earlier_outcome})" if assessment.earlier_outcome else said


def sound(heard: bool, mark_count: int) -> str:
    return f"Heard; {marks(mark_count)}" if heard else "Not heard"


def marks(count: int) -> str:
    return counted(count, "mark") if count else "no marks"


def conclusion(category: str | None, diagnosis: str) -> str:
    return capitalised(": ".join(filter(None, (category, diagnosis)))) or NO_ANSWER
