import csv
import json
import shutil
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcgviewer.cli.main import main
from pcgviewer.errors import PcgError
from pcgviewer.export.labelled_set import write_labelled_set
from pcgviewer.io.labels.circor_tsv import format_tsv
from pcgviewer.io.model_file import read_model
from pcgviewer.methods.registry import load_trainer
from pcgviewer.model.assessment import Assessment, HeardMurmur
from pcgviewer.model.edits import paint
from pcgviewer.model.review import CONSENSUS, MethodVersion, Review
from pcgviewer.model.segmentation import Segmentation, State
from pcgviewer.store.cases import FolderReviews
from pcgviewer.store.review_file import write_review
from pcgviewer.store.review_names import review_path
from pcgviewer.store.sounds import Sound
from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.training.evaluation import evaluate
from pcgviewer.training.labelled_set import LabelledSet, load, read_labelled_set, set_holding
from pcgviewer.training.plan import Plan, choose
from pcgviewer.visits.clinic import change_takes
from pcgviewer.visits.work import on_clinic
from tests.study_rig import StudyRig
from tests.visit_rig import hearing, save_conclusion, save_edit

TABLE = "record,patient,fold,site,outcome,diagnosis\na,P1,0,MV,normal,Šelest\nb,P2,1,,abnormal,AS\n"


def touch(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).touch()


def summary(folder, *columns, reviewer=""):
    examples = read_labelled_set(folder, reviewer=reviewer)
    return [(one.record, one.patient, *map(one.label, columns)) for one in examples]


def review(audio, segmentation, assessment, reviewer="Reviewer A", status="signed off", category=None):
    blank, version = Segmentation.blank(segmentation.duration_s), MethodVersion("springer", "0")
    made = Review(reviewer, Sound(audio).file_sha256, blank, segmentation, version)
    write_review(replace(made, status=status, assessment=assessment), review_path(audio, reviewer))
    if category:
        save_conclusion(audio, reviewer, category=category)


@pytest.mark.parametrize(
    "content",
    [
        TABLE.encode(),
        TABLE.encode("utf-8-sig"),
        TABLE.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        TABLE.replace(",", ";").encode("cp1252"),
        ("Our clinic, 2026\n\n" + TABLE.replace("record,", " Record ,").replace("\nb", "\n,,,,,\nb")).encode(),
        TABLE.replace("a,P1,0,MV,normal", '"a.wav", P1 ,0.0,mv.,\uff2eormal.').encode(),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, content):
    touch(tmp_path, "a.wav", "day 2/b.FLAC", "a.tsv")
    (tmp_path / "labels.csv").write_bytes(content)
    a, b = read_labelled_set(tmp_path)
    assert (a.record, a.patient, a.fold, a.site, a.labels) == (
        "a",
        "P1",
        0,
        "MV",
        {"outcome": "normal", "diagnosis": "Šelest"},
    )
    assert (a.segments_path, b.path, b.segments_path) == (tmp_path / "a.tsv", tmp_path / "day 2/b.FLAC", None)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,outcome\na,normal\n", "no column 'record'"),
        ("record,fold\na,first\n", "line 2: the fold 'first'"),
        ("record,outcome\na,normal\na,abnormal\n", "line 3: 'a' has other labels"),
        ("record,diagnosis\na,AS, mild\n", "line 2: more cells"),
        ("record,outcome,Outcome\n", "'outcome' is there twice"),
        ('record,outcome\na,"normal\nb,normal\n', "not a readable table"),
        ("record,outcome\ntwin,normal\n", "could be x/twin.wav and y/twin.wav"),
        ("record,outcome\n", "no labelled recordings"),
        ("", "labels.csv is empty"),
    ],
)
def test_a_faulty_table_is_refused_with_its_line(tmp_path, table, message):
    touch(tmp_path, "a.wav", "x/twin.wav", "y/twin.wav")
    (tmp_path / "labels.csv").write_text(table)
    with pytest.raises(PcgError, match=message):
        read_labelled_set(tmp_path)


def test_a_record_that_looks_like_the_header_or_a_comment_is_kept(tmp_path):
    (tmp_path / "labels.csv").write_text("record,outcome\nrecord,normal\n#12,normal\n# day 2, ward\nRecord,Outcome\n")
    assert [one.record for one in read_labelled_set(tmp_path)] == ["record", "#12"]


def test_a_guessed_code_page_is_named(tmp_path):
    (tmp_path / "labels.csv").write_bytes("record,diagnosis\na,шум\n".encode("cp1251"))
    warnings = []
    read_labelled_set(tmp_path, warnings.append)
    assert "save it as UTF-8" in warnings[0]


def test_a_record_cannot_name_a_file_outside_the_set(tmp_path):
    touch(tmp_path, "outside.wav", "set/a.wav")
    (tmp_path / "set/labels.csv").write_text(f"record,outcome\n../outside,normal\n{tmp_path}/outside.flac,normal\n")
    assert {one.path.parent for one in read_labelled_set(tmp_path / "set")} == {tmp_path / "set"}


@given(
    st.sampled_from(["labels.csv", "REFERENCE.csv", "train.csv", "training_data.csv"]),
    st.sampled_from(["record,fold,site\n", "patient_id,N,recording_1\n", "Patient ID,Murmur\n", ""]),
    st.binary(max_size=60) | st.text('1-,;"\n\t./\\_MVa \x00é', max_size=60).map(str.encode),
)
def test_any_table_gives_examples_or_a_clear_error(tmp_path_factory, name, header, content):
    folder = tmp_path_factory.mktemp("set")
    touch(folder, "1_MV.wav")
    (folder / name).write_bytes(header.encode() + content)
    with suppress(PcgError):
        assert all(folder in one.path.parents for one in read_labelled_set(folder))


def test_a_folder_for_each_class(tmp_path):
    touch(tmp_path, "AS/1.wav", "AS/more/7_AV.wav", "MR/1.wav", "MR/notes.txt", "stray.wav")
    assert summary(tmp_path, "class") == [("1", "AS/1", "AS"), ("7_AV", "7", "AS"), ("1", "MR/1", "MR")]


def test_circor_from_its_patient_files(data):
    examples = read_labelled_set(data / "formats/as_published")
    assert [(one.site, one.label("murmur_type"), one.label("heard_outcome")) for one in examples] == [
        ("AV", "normal", ""),
        ("MV", "holosystolic", "abnormal"),
        ("PV", "normal", ""),
        ("TV", "holosystolic", "abnormal"),
    ]
    assert len(load(examples[1])[1].cycles) > 5


def test_circor_from_its_table_gives_the_labels_and_groups_of_labels_csv(data, tmp_path):
    with (data / "circor/labels.csv").open() as table:
        rows = {row["record"]: row for row in csv.DictReader(table)}
    touch(tmp_path, *(f"training_data/{record}.wav" for record in rows))
    shutil.copy(data / "circor/training_data.csv", tmp_path)
    examples, columns = read_labelled_set(tmp_path), ("murmur", "phase", "timing", "outcome")
    assert {one.record: [*map(one.label, columns)] for one in examples} == {
        record: [row[column] for column in columns] for record, row in rows.items()
    }
    assert all(f"c{one.group}" == rows[one.record]["group"] for one in examples)


def test_cinc_2016_as_published(data, tmp_path):
    touch(tmp_path, "training-a/a0001.wav", "validation/a0002.wav", "annotations/updated/x", "annotations/corrected/x")
    shutil.copy(data / "formats/as_published/a0002.wav", tmp_path / "training-a")
    shutil.copy(data / "formats/as_published/a0002_StateAns.mat", tmp_path / "annotations/corrected")
    (tmp_path / "training-a/REFERENCE.csv").write_text("a0001,1\na0002,1\n")
    (tmp_path / "validation/REFERENCE.csv").write_text("a0002,1\n")
    (tmp_path / "annotations/updated/REFERENCE_withSQI.csv").write_text("a0001,-1,0\n")
    (tmp_path / "annotations/Online_Appendix_training_set.csv").write_text(
        "Challenge record name,Diagnosis,Subject ID\na0001,Normal,\na0002,MVP,S7\n"
    )
    assert summary(tmp_path, "outcome", "quality", "diagnosis") == [
        ("a0001", "a0001", "normal", "poor", "Normal"),
        ("a0002", "a:S7", "abnormal", "", "MVP"),
    ]
    assert load(read_labelled_set(tmp_path)[1])[1].cycles[0].start_s == pytest.approx(0.459, abs=0.002)


def test_bmd_hs_as_published(tmp_path):
    touch(tmp_path, "train/MD_001_sup_Mit.wav", "train/N_002_sit_Aor.wav", "train/MD_003_sup_Tri.wav")
    (tmp_path / "train.csv").write_text(
        "patient_id,AS,AR,MR,MS,N,recording_1\n"
        "p1,1,0,1,0,0,MD_001_sup_Mit\np2,0,0,0,0,1,N_002_sit_Aor\np3,N/A,N/A,N/A,N/A,N/A,MD_003_sup_Tri\n"
    )
    assert [
        (one.patient, one.site, one.label("diagnosis"), one.label("outcome")) for one in read_labelled_set(tmp_path)
    ] == [
        ("p1", "MV", "AS+MR", "abnormal"),
        ("p2", "AV", "Normal", "normal"),
        ("p3", "TV", "", ""),
    ]


def test_published_tables_as_pandas_and_a_european_spreadsheet_save_them(tmp_path):
    touch(tmp_path, "cinc/a.wav", "bmd/a.wav", "bmd/b.wav")
    (tmp_path / "cinc/REFERENCE.csv").write_text("a;-1,0\nb;1\n")
    (tmp_path / "bmd/train.csv").write_text("patient_id,AS,AR,MR,MS,N,recording_1\n1,1.0,0,1.0,0,0,a\n2,,0,1,0,0,b\n")
    assert summary(tmp_path / "cinc", "outcome") == [("a", "a", "normal"), ("b", "b", "abnormal")]
    assert summary(tmp_path / "bmd", "diagnosis", "outcome") == [
        ("a", "1", "AS+MR", "abnormal"),
        ("b", "2", "", "abnormal"),
    ]


def test_a_missing_patient_is_not_one_patient_and_a_float_is_the_same_id(tmp_path):
    (tmp_path / "labels.csv").write_text("record,patient,outcome\na,NaN,normal\nb,7.0,normal\nc,7,normal\nd,007,normal")
    assert [one.group for one in read_labelled_set(tmp_path)] == ["a", "7", "7", "007"]


def test_only_signed_off_reviews_of_the_same_audio_count(tmp_path, write_heart):
    truths = {name: write_heart(tmp_path / f"{name}.wav", seed) for seed, name in enumerate("abcdefgh")}
    review(tmp_path / "a.wav", truths["a"], Assessment(answer="normal"))
    review(tmp_path / "b.wav", truths["b"], hearing(HeardMurmur("systolic")), category="pathological")
    review(tmp_path / "b.wav", truths["b"], hearing(), "Reviewer B", category="innocent murmur")
    review(tmp_path / "c.wav", truths["c"], Assessment(answer="no murmur"), status="in progress")
    review(tmp_path / "d.wav", truths["d"], Assessment(answer="no murmur"))
    write_heart(tmp_path / "d.wav", seed=99)
    for path in tmp_path.glob("*.tsv"):
        path.unlink()
    warnings = []
    examples = read_labelled_set(tmp_path, warnings.append, "reviewer a")
    assert [(one.record, one.label("phase"), one.label("outcome")) for one in examples] == [
        ("a", "none", "normal"),
        ("b", "systolic", "abnormal"),
    ]
    assert load(examples[0])[1].boundaries_s == pytest.approx(truths["a"].boundaries_s)
    assert len(warnings) == 1 and "d.wav has changed" in warnings[0]


@pytest.fixture
def twice_reviewed(tmp_path, write_heart):
    """Reviewer A hears no murmur in a or b, and Reviewer B hears one in a. Nobody has reviewed c."""
    truths = {name: write_heart(tmp_path / f"{name}.wav", seed, segments=False) for seed, name in enumerate("abc")}
    for name in "ab":
        review(tmp_path / f"{name}.wav", truths[name], Assessment(answer="no murmur"))
    review(tmp_path / "a.wav", truths["a"], hearing(HeardMurmur("systolic")), "Reviewer B")
    return truths


@pytest.mark.parametrize("table", ["", "record,patient,site,age\na,a,MV,7\nb,b,AV,8\nc,c,AV,9\n"])
def test_the_truth_is_the_named_reviewers_or_the_consensus_and_never_a_silent_choice(tmp_path, twice_reviewed, table):
    if table:
        (tmp_path / "labels.csv").write_text(table)
    with pytest.raises(PcgError, match="Reviewer A and Reviewer B have reviewed the same 1 recording"):
        read_labelled_set(tmp_path)
    with pytest.raises(PcgError, match="Reviewer C has no finished review"):
        read_labelled_set(tmp_path, reviewer="Reviewer C")
    assert summary(tmp_path, "murmur", reviewer="Reviewer B") == [("a", "a", "present")]
    review(tmp_path / "a.wav", twice_reviewed["a"], hearing(HeardMurmur("diastolic")), CONSENSUS)
    assert summary(tmp_path, "phase") == [("a", "a", "diastolic"), ("b", "b", "none")]
    assert LabelledSet(tmp_path).reviewers() == [CONSENSUS, "Reviewer A", "Reviewer B"]


def test_a_table_with_its_own_labels_is_the_truth_until_a_reviewer_is_named(tmp_path, twice_reviewed):
    (tmp_path / "labels.csv").write_text("record,murmur,timing,diagnosis\na,present,holo,MR\nb,present,,\nc,absent,,\n")
    warnings = []
    assert [one.label("murmur") for one in read_labelled_set(tmp_path, warnings.append)] == ["present"] * 2 + ["absent"]
    assert "the reviews of 2 recordings are not used" in warnings[0]
    assert summary(tmp_path, "murmur", "timing", "diagnosis", reviewer="Reviewer A")[0] == (
        "a",
        "a",
        "absent",
        "",
        "MR",
    )


def test_an_open_doubt_is_no_reference(tmp_path, write_heart):
    truth = write_heart(tmp_path / "set/a.wav", segments=False)
    cycle = truth.cycles[1]
    guessed = truth.overlaid([i._replace(confidence=0.3) for i in truth if cycle.start_s <= i.start_s < cycle.end_s])
    review(tmp_path / "set/a.wav", guessed, Assessment(answer="no murmur"))
    reference = load(read_labelled_set(tmp_path / "set")[0])[1]
    assert cycle.start_s not in [each.start_s for each in reference.cycles]
    (tmp_path / "summary.csv").write_text("record\na\n")
    (tmp_path / "a.tsv").write_text(format_tsv(reference))
    assert evaluate(tmp_path / "set", tmp_path)["segmentation"]["sensitivity"] == 1


def test_a_studys_question_is_learnt_from_one_reviewer_whom_the_card_does_not_name(tmp_path, write_heart, capsys):
    for seed in range(4):
        truth = write_heart(audio := tmp_path / f"set/{seed // 2}_{('AV', 'MV')[seed % 2]}.wav", seed, segments=False)
        choices = (("Valve  Type", ("Native", "Mechanical")[seed % 2]), ("Quality", "Noisy"), ("Murmur", "Maybe"))
        review(audio, truth, Assessment(answer="no murmur", choices=choices))
        review(audio, truth, Assessment(answer="no murmur"), "Reviewer B")
    columns = ("valve type", "quality", "murmur", "study_murmur")
    assert summary(tmp_path / "set", *columns, reviewer="Reviewer A")[0][1:] == (
        "0",
        "Native",
        "poor",
        "absent",
        "Maybe",
    )
    words = ["train", "gal", str(tmp_path / "set"), "--target", "Valve type", "--out", str(tmp_path / "m.pcgmodel")]
    assert main(words) == 1 and "--reviewer" in capsys.readouterr().err
    assert main([*words, "--reviewer", "Reviewer A"]) == 0
    card = read_model(tmp_path / "m.pcgmodel").card
    assert (card["classes"], card["data"][0]["patients"]) == (["Mechanical", "Native"], 2)
    assert "Reviewer A" not in json.dumps(card)
    (tmp_path / "summary.csv").write_text("record,murmur\n0_AV,absent\n")
    capsys.readouterr()
    assert main(["evaluate", str(tmp_path / "set"), str(tmp_path), "--reviewer", "Reviewer B", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["murmur"]["recall"] == {"absent": 0.25}


def test_a_consensus_with_open_differences_is_no_truth(tmp_path):
    rig, warnings = StudyRig(tmp_path).fill(2, consensus=True), []
    rig.adjudicate(rig.paths[0], unsettled=("murmur",))
    (example,) = read_labelled_set(tmp_path, warnings.append)
    assert (example.path, example.label("grade"), example.label("rhythm")) == (rig.paths[1], "loud", "")
    assert warnings == ["The consensus of 1 recording has differences that are not settled, and is not used."]


def test_a_segmenter_is_also_scored_on_what_a_person_set_alone(tmp_path):
    rig, warnings = StudyRig(tmp_path / "study"), []
    path = rig.record("1_MV.wav")
    s1 = next(each for each in rig.proposals[path] if each.start_s == rig.proposals[path].cycles[2].start_s)
    rig.review(path, "Reviewer A", edit=lambda review: paint(review, [s1]))
    write_labelled_set(rig.paths, "", tmp_path / "set")
    (tmp_path / "summary.csv").write_text("record\n1_MV\n")
    missing = rig.proposals[path].overlaid([s1._replace(state=State.DIASTOLE)])
    (tmp_path / "1_MV.tsv").write_text(format_tsv(missing))
    for folder in (rig.folder, tmp_path / "set"):
        figures = evaluate(folder, tmp_path, warn=warnings.append)
        assert figures["segmentation"]["f1"] > 0.9 and figures["segmentation_by_person"]["sensitivity"] == 0
        assert warnings.pop().startswith("A person set or checked 1 of the")


def test_each_review_is_read_once_for_the_reviewers_and_the_examples(tmp_path, twice_reviewed, monkeypatch):
    asked, read = [], FolderReviews.read
    monkeypatch.setattr(FolderReviews, "read", lambda *given: asked.append(given[1:]) or read(*given))
    labelled = LabelledSet(tmp_path)
    assert [len(labelled.examples(name)) for name in labelled.reviewers()] == [2, 1]
    assert len(asked) == len(set(asked)) == 3


def test_a_table_above_is_the_sets_only_if_it_has_no_other_audio(tmp_path):
    touch(tmp_path, "data/audio/a.wav")
    (tmp_path / "labels.csv").write_text("record,murmur\na,absent\n")
    assert set_holding(audio := tmp_path / "data/audio") == tmp_path
    touch(tmp_path, "other/b.wav")
    assert set_holding(audio) == audio


def taught(folder, target, seed):
    plan = Plan("gal", (folder,), seed=seed)
    chosen = choose(plan, read_labelled_set(folder), load_trainer("gal"), target, print)
    return {example.record: (label, example.fold) for example, label in chosen}


def test_a_study_and_its_export_teach_the_same_outcomes_in_the_same_folds(tmp_path, monkeypatch):
    rig = StudyRig(tmp_path / "study", 3.0)
    for number in range(8):
        rig.review(rig.record(f"{number}_AV.wav"), "Reviewer A", "absent")
        rig.review(path := rig.record(f"{number}_MV.wav"), "Reviewer A", "present" if number < 4 else "absent")
        save_conclusion(path, category="pathological" if number < 3 else "normal")
    rig.review(aside := rig.record("7_TV.wav"), "Reviewer A", "present")
    save_edit(VisitRepository([aside]), on_clinic(lambda clinic: change_takes(clinic, [aside], set_aside=True)))
    write_labelled_set(rig.paths, "", tmp_path / "set", seed=3)
    monkeypatch.chdir(tmp_path)
    own = taught(Path("study"), "outcome", 3)
    assert [own[f"{number}_AV"][0] for number in range(8)] == ["abnormal"] * 3 + ["normal"] * 5
    assert own == taught(tmp_path / "set", "outcome", 3) != taught(rig.folder, "outcome", 4)


def test_a_rare_answer_to_a_studys_question_never_lies_in_one_fold(tmp_path):
    rig = StudyRig(tmp_path, 3.0)
    for number in range(7):
        rig.review(rig.record(f"{number}_AV.wav"), "Reviewer A", choices={"valve": "new" if number < 2 else "own"})
    for seed in range(30):
        assert len({fold for label, fold in taught(tmp_path, "valve", seed).values() if label == "new"}) == 2
