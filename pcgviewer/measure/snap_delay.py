"""The time from the start of S2 to an opening snap, which shortens as a mitral stenosis tightens."""

from bisect import bisect
from collections.abc import Sequence

from pcgviewer.model.segmentation import Cycle
from pcgviewer.model.verdict import Verdict


def snap_delays_ms(verdict: Verdict, cycles: Sequence[Cycle]) -> list[float]:
    """Return the delay in each beat that has a snap, or a second part of S2 that may be one."""
    found = next((each for each in verdict.findings if each.kind in ("snap", "split or snap")), None)
    spans_s, s2_s = found.spans_s if found else (), [cycle.s2_start_s for cycle in cycles]
    times_s = [end_s if found is verdict.split_finding else (start_s + end_s) / 2 for start_s, end_s in spans_s]
    return [1000 * (time_s - s2_s[max(0, bisect(s2_s, time_s) - 1)]) for time_s in times_s]
