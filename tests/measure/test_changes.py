import numpy as np

from pcgviewer.measure.changes import changes
from pcgviewer.model.segmentation import Interval, Segmentation, State


def sounds(*rows):
    return Segmentation.from_intervals([Interval(at_s, at_s + 0.1, State(state)) for at_s, state in rows], 10)


def test_each_kind_of_change_is_counted_and_neighbours_share_a_span():
    before = sounds((1, 1), (2, 3), (3, 1), (4, 3), (5, 1), (6, 3), (7, 1))
    after = sounds((1, 3), (2, 1), (3, 1), (4.02, 3), (5, 1), (7, 1), (8, 3))
    found = changes(before, after)
    assert str(found) == "2 sounds swapped between S1 and S2, 1 added, 1 removed, 1 moved by up to 20 ms (there were 7)"
    assert np.allclose(found.spans_s, [(1, 2.1), (4, 4.12), (6, 6.1), (8, 8.1)])
    assert (str(changes(after, after)), changes(after, after).spans_s) == ("no sound changed", ())
