"""The ``_StateAns.mat`` files of the PhysioNet/CinC Challenge 2016: the first sample of each state, and its name."""

from collections.abc import Sequence

from pcgviewer.io.labels.content import Labels, ReadOptions
from pcgviewer.io.labels.matlab_cells import Cell
from pcgviewer.io.labels.rows import Faults, Row, interpret

CINC_RATE_HZ = 2000.0
CINC_VARIABLE = "state_ans"

_NOISE_MARKS = {"(N": "unusable", "N)": "unlabelled"}


def labels_of_cinc_table(columns: Sequence[Sequence[Cell]], name: str, options: ReadOptions) -> Labels:
    faults = Faults(name, "row")
    onsets = []
    for number, (sample, label) in enumerate(zip(*columns, strict=True), start=1):
        if isinstance(sample, float) and label is not None:
            start_s = (sample - 1) / CINC_RATE_HZ
            onsets.append(Row(number, start_s, start_s, _NOISE_MARKS.get(str(label), str(label))))
        else:
            faults.add(number, "not a sample number and a state; left out")
    return interpret(onsets, faults, options, "s")
