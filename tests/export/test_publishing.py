"""A study's export, as another lab gets it."""

import hashlib
import json
import re
import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

import pcgviewer
from pcgviewer.cli.main import main
from pcgviewer.errors import PcgError
from pcgviewer.export import labelled_set
from pcgviewer.export.labelled_set import write_labelled_set
from pcgviewer.export.set_columns import TABLES
from pcgviewer.io.atomic import WriteError
from pcgviewer.io.signals.audio_file import search
from pcgviewer.measure.agreement import compare_segments, pooled_agreement
from pcgviewer.model.assessment import Assessment, HeardFinding, HeardMurmur, Mark
from pcgviewer.model.doubts import doubtful_spans
from pcgviewer.model.segmentation import Interval, Segmentation, State
from pcgviewer.model.study import Study, StudyMark, StudyOption, StudyQuestion
from pcgviewer.store.study_file import STUDY_NAME, study_of, write_study
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.training.labelled_set import read_labelled_set
from pcgviewer.visits.clinic import change_details, change_takes
from pcgviewer.visits.work import on_clinic
from tests.study_rig import StudyRig, shift_s1
from tests.visit_rig import save_conclusion, save_edit

QUALITY = StudyQuestion("Quality", (StudyOption("good"), StudyOption("poor")))
STUDY = Study("Valve sounds", "Listen twice.\n\nMark each valve.", (StudyMark("valve"),), (QUALITY,))


@pytest.fixture
def rig(tmp_path):
    rig = StudyRig(tmp_path / "Wardname")
    write_study(STUDY, rig.folder / STUDY_NAME)
    return rig


def export(rig, out, *words):
    return main(["export", str(rig.folder), "--out", str(out), *map(str, words)])


def describe(path, **details):
    repository = VisitRepository([path])
    save_edit(repository, on_clinic(partial(change_details, key=repository.clinic.visit_of(path).key, **details)))


def test_another_lab_checks_opens_trains_on_and_scores_the_set_unaided(rig, rows_of, tmp_path, capsys):
    rig.fill(12, ("Reviewer A", "Reviewer B"), consensus=True)
    out = tmp_path / "set"
    assert export(rig, out, "--de-identify", "--licence", "CC-BY-4.0") == 0
    sums = dict(line.split("  ")[::-1] for line in (out / "SHA256SUMS").read_text().splitlines())
    assert sums == {p.name: hashlib.sha256(p.read_bytes()).hexdigest() for p in out.iterdir() if p.name != "SHA256SUMS"}
    readme = (out / "README.md").read_text("utf-8")
    for told in ("# Valve sounds", STUDY.protocol, "CC-BY-4.0", "12 recordings of 6 patients", "Cohen's kappa"):
        assert told in readme
    assert all(f"`{path.name}`" in readme for path in out.iterdir() if path.suffix not in (".flac", ".tsv"))
    assert all(f"`{column}`" in readme for name in TABLES for column in (out / name).read_text().split()[0].split(","))

    found = search([out])
    assert (len(found.recordings), found.notes(), study_of(out)) == (12, [], STUDY)
    assert [len(visit.takes) for visit in VisitRepository(found.recordings).clinic.visits.values()] == [2] * 6

    model, results = tmp_path / "model.pcgmodel", tmp_path / "results"
    assert (
        main(["train", "mfcc-knn", str(out), "--target", "murmur", "--no-cross-validation", "--out", str(model)]) == 0
    )
    assert main(["analyze", str(out), "--segmenter", "springer", "--classifier", "voting", "--out", str(results)]) == 0
    capsys.readouterr()
    assert main(["evaluate", str(out), str(results), "--json"]) == 0
    printed = capsys.readouterr()
    scored = {"segmentation", "murmur", "patient_murmur", "outcome", "extra_sounds", "rhythm", "grade"}
    assert scored <= set(json.loads(printed.out))
    assert printed.err.count("warning") == 1 and "A person set or checked 0 of the 288" in printed.err
    patients = [{row["patient"] for row in rows_of(table)} for table in (out / "labels.csv", results / "patients.csv")]
    assert patients[0] == patients[1]

    # The agreement can be worked out again from the annotators' own tables.
    states, own = {state.label: state for state in State}, {}
    for row in rows_of(out / "annotator_intervals.csv"):
        interval = Interval(float(row["start_s"]), float(row["end_s"]), states[row["state"]], row["by_person"] == "yes")
        own.setdefault(row["record"], {}).setdefault(row["annotator"], []).append(interval)
    again = pooled_agreement(
        [compare_segments(*(Segmentation.from_intervals(side, 5) for side in each.values())) for each in own.values()]
    )
    total = rows_of(out / "agreement.csv")[0]
    assert (total["first"], total["second"]) == ("annotator-1", "annotator-2")
    assert (round(again.same_state_share, 4), again.untouched) == (
        float(total["same_state_share"]),
        int(total["sounds_untouched"]),
    )
    answers = [row["murmur"] for row in rows_of(out / "annotator_labels.csv")]
    assert sum(a == b for a, b in zip(answers[::2], answers[1::2], strict=True)) == int(total["murmur_agreed"]) < 12


def test_the_labels_are_the_references_word_with_what_is_known_of_the_patient(rig, rows_of, tmp_path):
    mitral, aortic, other = (rig.record(name) for name in ("7_sit_Mit.wav", "7_sup_Aor.wav", "8_MV.wav"))
    (rig.folder / "labels.csv").write_text("record,group,device,age,sex\n7_sit_Mit,x,Scope 1,,\n8_MV,x,,Child,M\n")
    describe(mitral, birth_date="1930-01-01", date="2024-03-01", sex="F")
    murmur = HeardFinding("murmur", HeardMurmur("systolic", 2, 6, "mid", loudest="MV"))
    heard = (
        murmur,
        HeardFinding("opening snap"),
        HeardFinding("S3"),
        HeardFinding("ectopic beat"),
        HeardFinding("rub"),
    )
    choices = (("Quality", "poor"), ("Date", "early"), ("=echo", "done"))
    rig.review(mitral, "A", assessment=Assessment(heard, choices=choices), edit=shift_s1(1, 0.02))
    rig.review(aortic, "A")
    rig.review(other, "A", "unknown")
    write_labelled_set(rig.paths, "", out := tmp_path / "set", device="Scope 2")
    columns = "record group patient_murmur sounds rhythm grade loudest_site findings quality age sex posture device"
    assert [",".join(row[name] for name in columns.split()) for row in rows_of(out / "labels.csv")] == [
        "7_sit_Mit,7,present,S3+snap,ectopic,soft,MV,S3+opening snap+rub+ectopic beat,"
        "poor,94.16,female,sitting,Scope 1",
        "7_sup_Aor,7,present,none,regular,,MV,none,,94.16,female,supine,Scope 2",
        "8_MV,7,unknown,,,,,,,Child,male,,Scope 2",
    ]
    labels = read_labelled_set(out)[0].labels
    assert (labels["study_date"], labels["study_=echo"], labels["annotator"]) == ("early", "done", "annotator-1")
    set_by_hand = {(row["record"], row["state"]) for row in rows_of(out / "intervals.csv") if row["by_person"] == "yes"}
    assert set_by_hand == {("7_sit_Mit", "S1"), ("7_sit_Mit", "systole")}


def test_no_byte_of_a_de_identified_set_tells_who_or_when_and_the_key_leads_back(rig, rows_of, tmp_path, capsys):
    marks = [Mark("note", 1, 1, "Textword"), Mark("note", 2, 2, "Textword", label="valve")]
    paths = [rig.record(f"Idword_2024-03-01_{site}.wav") for site in ("AV", "MV", "PV", "TV")]
    (rig.folder / "labels.csv").write_text(f"record,device\n{paths[0].stem},Aname's own\n")
    describe(paths[0], name="Patient Pname", birth_date="1931-02-03", referrer="Dr Rname", history="Textword")
    for path in paths[:3]:
        for name in ("Dr Aname", "Dr Bname"):
            rig.review(path, name, assessment=Assessment(answer="normal", comment="Textword"), marks=marks)
        rig.adjudicate(path, adjudicator="Dr Cname", marks=marks)
    rig.review(paths[0], "Dr Dname", independent=False)
    rig.review(paths[1], "Dr Ename", status="flagged")
    save_conclusion(paths[0], "Consensus", category="normal", diagnosis="Textword")
    paths[2].write_bytes(b"damaged")

    out, key = tmp_path / "set", tmp_path / "key.csv"
    assert export(rig, out, "--de-identify", "--key", key) == 1
    assert f"{paths[2].name} has changed" in capsys.readouterr().err
    everything = b" ".join(path.name.encode() + path.read_bytes() for path in out.iterdir())
    telling = rb"(?i)[a-epr]name|idword|textword|wardname|\.wav|pytest|(?<![\w.])(19|20)\d\d-?[01]\d-?[0-3]\d(?!\w)"
    assert re.search(telling, everything) is None
    assert {path.stat().st_mtime for path in (out, *out.iterdir())} == {946_728_000}
    assert [(row["kind"], row["text"]) for row in rows_of(out / "marks.csv")] == [("valve", "")] * 2
    assert {row["age"] for row in rows_of(out / "labels.csv")} == {"90"}
    readme = (out / "README.md").read_text("utf-8")
    for told in (
        "1 recording that nobody has",
        "1 recording whose reviews are",
        "as not independent",
        "comments, notes",
    ):
        assert told in readme

    back = {row["pseudonym"]: row["original"] for row in rows_of(key)}
    assert [(back[row["record"]], back[row["patient"]]) for row in rows_of(out / "labels.csv")] == [
        (str(path), "Idword") for path in paths[:2]
    ]
    dependent = [back[row["annotator"]] for row in rows_of(out / "annotator_labels.csv") if row["independent"] == "no"]
    assert dependent == ["Dr Dname"]


def test_a_known_name_in_what_is_published_as_typed_is_warned_of(rig, tmp_path):
    rig.review(rig.record("4711_MV.wav"), "Reviewer Aname")
    write_study(replace(STUDY, protocol="Each reviewer asks ANAME about 4711, not 47110."), rig.folder / STUDY_NAME)
    (warning,) = write_labelled_set(rig.paths, "", out := tmp_path / "set", anonymous=True).warnings
    assert warning.startswith("The study's protocol is published as typed, and holds '4711' and 'Aname',")
    assert "asks ANAME" in (out / "README.md").read_text("utf-8")


def test_folds_follow_the_seed_and_neither_the_names_nor_the_order(rig, rows_of, tmp_path):
    rig.fill(20, ["Reviewer A"])

    def folds(name, paths=rig.paths, **options):
        write_labelled_set(paths, "", tmp_path / name, key=(key := tmp_path / f"{name}.csv"), **options)
        back = {row["pseudonym"]: row["original"] for row in rows_of(key)}
        return {(back[row["patient"]], row["fold"]) for row in rows_of(tmp_path / name / "labels.csv")}

    plain = folds("plain", seed=3)
    assert sorted(fold for _, fold in plain) == sorted("01234" * 2)
    assert plain == folds("hidden", rig.paths[::-1], seed=3, anonymous=True) != folds("other", seed=4)


def test_the_reference_is_never_guessed_and_what_is_left_out_is_told(rig, rows_of, tmp_path, capsys):
    both, only_b, aside, unsettled = (rig.record(f"{number}_MV.wav") for number in range(4))
    for path in (both, aside, unsettled):
        rig.review(path, "A", "present")
    for path in rig.paths:
        rig.review(path, "B")
    save_edit(VisitRepository(rig.paths), on_clinic(partial(change_takes, paths=[aside], set_aside=True)))
    out = tmp_path / "set"
    assert export(rig, out) == 1
    assert "A and B have reviewed the same 2 recordings" in capsys.readouterr().err and not out.exists()

    assert export(rig, out, "--reviewer", "a") == 0
    assert "Left out 1 recording with no finished review by" in capsys.readouterr().out
    assert f"is the reference: {only_b.stem}." in (out / "README.md").read_text("utf-8")
    assert [row["murmur"] for row in rows_of(out / "labels.csv")] == ["present"] * 2

    rig.adjudicate(both, "unknown")
    rig.adjudicate(unsettled, unsettled=("murmur",))
    out = tmp_path / "agreed"
    assert export(rig, out) == 0
    said = capsys.readouterr().out
    assert "1 recording set aside" in said and "1 recording whose consensus has differences" in said
    labels = [(row["murmur"], row["annotator"]) for row in rows_of(out / "labels.csv")]
    assert labels == [("unknown", "consensus"), ("absent", "annotator-2")]


def test_a_key_is_never_in_the_set_nor_left_by_a_failed_export(rig, tmp_path, capsys, monkeypatch):
    rig.fill(2, ["A"])
    (out := tmp_path / "set").mkdir()
    (earlier := tmp_path / "earlier.csv").write_text("kept")
    for key, status, message in (
        (out / "../set/key.csv", 1, "inside the set"),
        (earlier, 2, "exists already"),
        (tmp_path / "nowhere/key.csv", 1, "there is no folder"),
    ):
        assert export(rig, out, "--key", key) == status and message in capsys.readouterr().err

    def full_disk(recording, path):
        raise WriteError(path, cause := OSError(28, "No space")) from cause

    before = set(tmp_path.iterdir())
    monkeypatch.setattr(labelled_set, "write_flac", full_disk)
    with pytest.raises(PcgError, match=r"set: the disk is full"):
        write_labelled_set(rig.paths, "", out, key=tmp_path / "key.csv")
    assert set(tmp_path.iterdir()) == before and not any(out.iterdir()) and earlier.read_text() == "kept"


@pytest.mark.parametrize(("record", "has_sure_beats"), [("MS_012_sit_Mit", False), ("MS_012_sup_Tri", True)])
def test_open_doubts_do_not_pass_as_reference(rig, rows_of, tmp_path, data, record, has_sure_beats):
    path = Path(shutil.copy(data / f"bmdhs/{record}.flac", rig.folder))
    rig.proposals[path] = proposal = pcgviewer.analyze(pcgviewer.read_recording(path)).segmentation
    guessed = [Mark("murmur", *cycle.span_s(State.SYSTOLE), finding="systolic murmur") for cycle in proposal.cycles]
    doubts = doubtful_spans(rig.review(path, "A", "present", marks=guessed))
    published = write_labelled_set([path], "", out := tmp_path / "set")
    assert doubts and published.left_out[0].startswith(f"Left unlabelled {len(doubts)} open doubt")

    def in_doubt(rows):
        return [
            row for row in rows if any(a < (float(row["start_s"]) + float(row["end_s"])) / 2 < b for a, b in doubts)
        ]

    assert {row["state"] for row in in_doubt(rows_of(out / "intervals.csv"))} == {"unlabelled"}
    assert {row["open_doubt"] for row in in_doubt(rows_of(out / "annotator_intervals.csv"))} == {"yes"}
    assert in_doubt(rows_of(out / "annotator_marks.csv")) and not in_doubt(rows_of(out / "marks.csv"))
    written = [cycle for table in out.glob("*.tsv") for cycle in pcgviewer.read_labels(table).cycles]
    assert bool(written) == has_sure_beats
    assert len(written) == sum(not any(a <= c.start_s < b for a, b in doubts) for c in proposal.cycles)


def test_the_manual_names_every_table_and_column():
    page = (Path(__file__).parents[2] / "docs/study-files.md").read_text("utf-8")
    assert [n for table, (_, columns) in TABLES.items() for n in (table, *columns) if f"`{n}`" not in page] == []
