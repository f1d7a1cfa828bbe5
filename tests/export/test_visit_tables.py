from dataclasses import replace
from functools import partial

import pytest
import soundfile

from pcgviewer.export.identity import Identities
from pcgviewer.export.mark_table import write_marks
from pcgviewer.export.measurements import write_measurements
from pcgviewer.export.visit_table import VisitTable
from pcgviewer.model.assessing import reject_finding
from pcgviewer.model.assessment import Mark
from pcgviewer.model.marks import add_mark
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.visits.clinic import link_visits
from tests.visit_rig import CLEAR, Rig, with_murmur_and_s3

NAMES = ("2023-03-01/Secret_MV.wav", "2024-04-11/Secret apex sitting.wav", "2024-04-11/Secret aortic.wav", "b/8_MV.wav")


@pytest.fixture
def rig(tmp_path):
    """A patient whose second visit is signed, and another whom nobody has read."""
    paths = [tmp_path / name for name in NAMES]
    for seed, path in enumerate(paths):
        path.parent.mkdir(exist_ok=True)
        soundfile.write(path, synthesise(Heart(duration_s=6), seed)[0].samples, 4000)
    rig = Rig(paths, "Secret")
    first, apex, aortic, other = paths
    clipped = replace(CLEAR, signal=("clipped",))
    rig.verdicts = {
        first: lambda _: CLEAR,
        apex: with_murmur_and_s3,
        aortic: with_murmur_and_s3,
        other: lambda _: clipped,
    }
    rig.apply(partial(link_visits, keys=[rig.visit(first).key, rig.visit(apex).key]))
    rig.describe(apex, name="=Secret()", birth_date="1930-06-15", sex="Secret", history="Secret")
    rig.edit(aortic, partial(reject_finding, kind="S3"))
    rig.edit(apex, partial(add_mark, mark=Mark("note", 1, 1, "Secret")))
    rig.edit(apex, partial(add_mark, mark=Mark("click", 2, 2, "@Secret")))
    rig.sign(apex, diagnosis="Secret")
    return rig


def tables(rig, folder, rows_of, codes=None):
    identities, read = Identities(rig.records.clinic, codes), rig.reader().review
    VisitTable(identities).write(folder / "visits.csv", rig.visits())
    write_marks(rig.records.clinic, rig.paths, read, identities, folder / "marks.csv")
    return rows_of(folder / "visits.csv"), rows_of(folder / "marks.csv")


def has(row, **wanted):
    assert {name: row[name] for name in wanted} == wanted


def test_a_row_for_each_visit_and_for_each_mark(rig, tmp_path, rows_of):
    (first, second, other), marks = tables(rig, tmp_path, rows_of)
    has(first, status="draft", conclusion="", draft_conclusion="", murmur="", reviewer="", visit_number="1")
    assert "No murmur or added sound" in first["impression"] and "Not recorded: " in first["impression"]
    has(second, status="signed", conclusion="pathological", draft_conclusion="", recommendation="echo")
    has(second, name="'=Secret()", age_years="93.82", visit_number="2", days_since_first_visit="407", sites="AV+MV")
    has(second, murmur="present", murmur_phase="systolic")
    assert sorted(second["other_findings"].split("; ")) == ["S3 at the apex", "Systolic click at the apex"]
    has(second, accepted_findings="systolic murmur+S3", rejected_findings="S3", machine_rhythm="regular")
    has(other, patient_id="8", draft_conclusion="", machine_signal="clipped", age_years="")

    s3 = [row for row in marks if row["kind"] == "S3"]
    assert len(s3) >= 5 and f"S3: {len(s3)}" in second["marks"]
    assert {(row["site"], row["posture"], row["phase"], row["source"], row["duration_ms"]) for row in s3} == {
        ("MV", "sitting", "diastole", "accepted finding", "40.0")
    }
    assert [row["cycle"] for row in s3[:3]] == ["1", "2", "3"]
    assert [(row["text"], row["source"]) for row in marks if row["kind"] == "click"] == [("'@Secret", "reviewer")]

    write_measurements(rig.paths, rig.load, tmp_path / "m.csv", by_cycle=False)
    apex = rows_of(tmp_path / "m.csv")[1]
    has(apex, patient="Secret_2024-04-11", site="MV", posture="sitting", machine_extra_sounds="S3")
    assert f"S3: {len(s3)}" in apex["marks"]

    rig.amend(rig.paths[1])
    rig.edit(rig.paths[1], partial(add_mark, mark=Mark("S4", 3, 3)))
    has(tables(rig, tmp_path, rows_of)[0][1], status="changed since signing", conclusion="", signed_at="")


def test_de_identified_tables_hold_no_name_or_date_and_can_be_joined(rig, tmp_path, rows_of):
    visits, marks = tables(rig, tmp_path, rows_of, codes={})
    for name in ("visits.csv", "marks.csv"):
        text = (tmp_path / name).read_text("utf-8").lower()
        assert not [word for word in ("secret", "1930-", "2023-", "2024-", ":00", tmp_path.name) if word in text]
    (signed,) = (row for row in visits if row["status"] == "signed")
    has(signed, age_years="90", sex="", conclusion="pathological", days_since_first_visit="407")
    assert sorted(row["patient_id"] == signed["patient_id"] for row in visits) == [False, True, True]
    assert {(row["patient_id"], row["visit_number"]) for row in marks} == {(signed["patient_id"], "2")}
    assert {row["kind"] for row in marks} == {"murmur", "S3", "click"}


def test_blind_mode_keeps_the_machine_out_of_a_visit_with_no_answer(rig, tmp_path, rows_of):
    rig.blind, rig.verdicts[rig.paths[0]] = True, with_murmur_and_s3
    first, second, _ = tables(rig, tmp_path, rows_of)[0]
    assert second["machine_findings"] and not [text for text in first.values() if "murmur" in text or "S3" in text]
    assert not any(text for name, text in first.items() if name.startswith("machine"))
