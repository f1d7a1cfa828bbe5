"""The heart rates that are usual at rest, by age."""

from typing import Literal

AgeRange = tuple[float, float]
"""The least and the most that an age can be, in years. They differ where only an age group is known."""

# From this age in years: the slowest and the fastest usual rate. The children's are wide enough for sleep and unease.
USUAL_BPM = ((0.0, 90, 180), (1.0, 80, 150), (3.0, 70, 135), (6.0, 60, 120), (12.0, 50, 105), (18.0, 60, 100))


def usual_rates_bpm(age_years: AgeRange) -> tuple[int, int]:
    """Wide enough for every age in the range."""
    youngest, oldest = max(age_years[0], 0.0), age_years[1]
    first = max(start for start, _, _ in USUAL_BPM if start <= youngest)
    rows = [row for row in USUAL_BPM if row[0] == first or first < row[0] < oldest]
    return min(row[1] for row in rows), max(row[2] for row in rows)


def rate_for_age(rate_bpm: float, age_years: AgeRange | None) -> Literal["slow", "fast"] | None:
    """``None`` for a usual rate, and where the age is not known."""
    if age_years is None:
        return None
    slowest, fastest = usual_rates_bpm(age_years)
    return "slow" if round(rate_bpm) < slowest else "fast" if round(rate_bpm) > fastest else None
