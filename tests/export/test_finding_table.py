from pcgviewer.export.finding_table import finding_rows
from pcgviewer.model.segmentation import CYCLE_STATES, Interval, Segmentation
from pcgviewer.model.verdict import Analysis, Finding, JudgedCycle, Verdict

EDGES_S = (0, 0.125, 0.375, 0.5, 1)
# Beats start at 0, 1, 2 and 5 s.
SEGMENTS = Segmentation.from_intervals(
    [Interval(t + EDGES_S[state - 1], t + EDGES_S[state], state) for t in (0, 1, 2, 5) for state in CYCLE_STATES], 6.0
)


def rows(*findings, **verdict):
    analysis = Analysis(SEGMENTS, tuple(map(JudgedCycle, SEGMENTS.beats)), 60, Verdict(findings=findings, **verdict))
    return [tuple(row.values()) for row in finding_rows(analysis)]


def test_findings_are_in_order_of_time_each_in_its_own_beat():
    s4, loud = Finding("S4", ((0.98, 1.04), (5.97, 6.03)), 0.61234), Finding("loud S1", ((1, 1.125),))
    assert rows(s4, loud, Finding("early beat", ((3.5, 3.8),))) == [
        ("S4", 1, 0.98, 1.04, 0.6123),
        ("loud S1", 2, 1, 1.125, None),
        ("early beat", None, 3.5, 3.8, None),
        ("S4", 4, 5.97, 6.0, 0.6123),
    ]


def test_a_continuous_murmur_and_an_irregular_rhythm_have_one_row_in_each_beat():
    continuous = Finding("continuous murmur", ((0.125, 0.375), (0.5, 0.9), (1.125, 1.375)))
    assert [row[1:4] for row in rows(continuous)] == [(1, 0.125, 0.9), (2, 1.125, 1.375)]
    irregular = Finding("irregular rhythm", ((0.06, 2.06), (3.2, 4.8)))
    assert [row[1:4] for row in rows(irregular)] == [(1, 0.06, 1), (2, 1, 2), (None, 3.2, 4.8)]


def test_a_murmur_that_is_not_placed_has_no_times():
    assert rows(murmur="present", phase="diastolic", murmur_probability=0.8) == [
        ("diastolic murmur", None, None, None, 0.8)
    ]
    assert rows(murmur="absent") == []
