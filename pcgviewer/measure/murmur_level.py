"""How loud a murmur is in its recording, for comparing the sites of one examination."""

from collections.abc import Sequence

import numpy as np

from pcgviewer.measure.band import RATE_HZ, heart_band
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import State
from pcgviewer.model.verdict import JudgedCycle, Phase


def murmur_level_db(recording: Recording, cycles: Sequence[JudgedCycle], phase: Phase | None) -> float | None:
    """The median RMS of the murmur's phase against full scale. Of two phases, or an unknown one, the louder counts.

    It is not taken against S1 and S2, which themselves differ from site to site more than a murmur does.
    """
    states = {"systolic": [State.SYSTOLE], "diastolic": [State.DIASTOLE]}.get(
        phase or "", [State.SYSTOLE, State.DIASTOLE]
    )
    band, levels = heart_band(recording), []
    for state in states:
        spans_s = (judged.cycle.span_s(state) for judged in cycles if judged.included)
        parts = (band[round(start_s * RATE_HZ) : round(end_s * RATE_HZ)] for start_s, end_s in spans_s)
        if each := [part.std() for part in parts if len(part)]:
            levels.append(float(np.median(each)))
    return 20 * float(np.log10(max(*levels, 1e-9))) if levels else None
