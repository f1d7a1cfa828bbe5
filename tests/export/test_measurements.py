from functools import partial

import pytest

from pcgviewer.export.measurements import write_measurements
from pcgviewer.export.visit_cases import CaseReader
from pcgviewer.methods.registry import load_engine
from pcgviewer.model.assessment import Assessment
from pcgviewer.model.review import CycleChoice
from pcgviewer.store.visit_repository import VisitRepository


def load_blind(path, progress):
    engine = partial(load_engine, "springer", "voting")
    return CaseReader(VisitRepository([path]).clinic, engine, lambda *_: "Reviewer A", blind=True).read(path, progress)


def test_each_cycle_is_measured_on_the_reviewers_segments(reviewed, rows_of, tmp_path):
    cycles = reviewed.truth.cycles
    path = reviewed("1_AV.wav", cycle_choices=(CycleChoice(cycles[1].systole_start_s, False),))
    write_measurements([path], load_blind, tmp_path / "m.csv", by_cycle=True)
    rows = rows_of(tmp_path / "m.csv")
    systoles_ms = [1000 * (cycle.s2_start_s - cycle.systole_start_s) for cycle in cycles]
    assert [float(row["systole_ms"]) for row in rows] == pytest.approx(systoles_ms, abs=0.06)
    assert (rows[1]["included"], rows[1]["site"], rows[-1]["heart_rate_bpm"]) == ("no", "AV", "")


def test_in_blind_mode_the_verdict_stands_only_beside_an_answer(reviewed, rows_of, tmp_path):
    paths = [reviewed("1.wav", assessment=Assessment(answer="normal", comment="@SUM(1)")), reviewed("2.wav")]
    write_measurements(paths, load_blind, tmp_path / "m.csv", by_cycle=False)
    called, waiting = rows_of(tmp_path / "m.csv")
    assert (
        called["machine_outcome"] and called["machine_model"].startswith("voting ") and called["comment"] == "'@SUM(1)"
    )
    assert not any(value for name, value in waiting.items() if name.startswith("machine"))
