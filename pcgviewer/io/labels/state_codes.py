"""States given as numbers, which programs assign in different ways."""

from collections.abc import Sequence
from itertools import groupby, pairwise

from pcgviewer.io.labels.content import ReadOptions, WhichWords
from pcgviewer.io.labels.rows import Row
from pcgviewer.io.labels.words import folded

_FEWEST_STEPS = 6
# In CirCor's numbers: through the cycle, or from one heart sound to the other.
_STEPS = {("1", "2"), ("2", "3"), ("3", "4"), ("4", "1"), ("1", "3"), ("3", "1")}


def refuse_other_codes(rows: Sequence[Row], options: ReadOptions, name: str) -> None:
    """Ask where the numbers do not follow one another as CirCor's do, such as 0 to 3, or 1 and 2 for S1 and S2."""
    codes = [folded(row.label) for row in sorted(rows, key=lambda row: row.start) if not row.free]
    used = tuple(sorted(set(codes)))
    if options.words or not codes or not set(used) <= set("012345"):
        return
    if used == ("0", "1", "2", "3") and list(pairwise(codes)).count(("3", "0")) > len(codes) / 8:
        raise WhichWords(f"{name} numbers its states 0 to 3, where CirCor's run from 1 to 4.", used)
    steps = list(pairwise(code for code, _ in groupby(code for code in codes if code != "0")))
    is_mask = used == ("0", "1") and len(codes) > _FEWEST_STEPS
    if is_mask or (len(steps) >= _FEWEST_STEPS and sum(step in _STEPS for step in steps) < 0.7 * len(steps)):
        raise WhichWords(
            f"The numbers {', '.join(used)} in {name} do not follow one another as CirCor's states do: "
            "1 for S1, 2 for systole, 3 for S2 and 4 for diastole.",
            used,
        )
