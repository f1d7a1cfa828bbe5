from dataclasses import replace

import pytest

from pcgviewer.gui.features.worklist.entry_text import visit_word
from pcgviewer.model.assessment import Assessment, HeardFinding
from pcgviewer.model.verdict import Finding
from pcgviewer.worklist.entry import Result
from pcgviewer.worklist.visit_entry import VisitEntry
from tests.visit_rig import CLEAR
from tests.worklist.test_entry import NO_MURMUR, entry

REJECTED = Assessment((HeardFinding("S3", origin="machine", rejected=True),), "no murmur")


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize(
    ("kind", "said", "blind", "expected"),
    [
        ("S3", None, False, ("S3", True)),
        ("S3", NO_MURMUR, False, ("S3", True)),
        ("S3", NO_MURMUR, True, ("No murmur", False)),
        ("S3", REJECTED, False, ("No murmur", False)),
        ("soft A2", None, False, ("Soft A2?", True)),
        ("split S2", NO_MURMUR, False, ("No murmur", False)),
    ],
)
def test_a_finding_that_waits_for_an_answer_is_not_hidden_by_no_murmur(count, kind, said, blind, expected):
    found = replace(CLEAR, findings=(Finding(kind, (), 0.8),))
    entries = [
        entry("1_AV", said=said and NO_MURMUR, result=Result(CLEAR, 0.0)),
        entry("1_MV", said=said, result=Result(found, 0.0)),
    ]
    word = visit_word(VisitEntry(entries[-count:], blind), blind)
    assert (word.text, word.by_machine) == expected
