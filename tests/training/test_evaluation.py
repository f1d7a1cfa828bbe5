import csv
import json
import random
import runpy
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import metrics

from pcgviewer.cli.main import main
from pcgviewer.errors import PcgError
from pcgviewer.io.table import write_csv
from pcgviewer.training import results as result_rows
from pcgviewer.training.evaluation import evaluate
from pcgviewer.training.scoring import Confusion, auroc

ANSWERS = {
    "murmur": ["present", "absent", "unknown", ""],
    "phase": ["none", "systolic", "diastolic", ""],
    "timing": ["early", "holo", ""],
    "outcome": ["normal", "abnormal", "unsure", ""],
    "murmur_probability": [0.1, 0.5, 0.52, 0.9, "", "nan"],
    "abnormal_probability": [0.125, 0.5, 0.75, ""],
    "extra_sounds": ["none", "S3", "S4+click", "snap", ""],
    "s2_split_ms": ["", 20, 30, 55.5],
    "rhythm": ["regular", "ectopic", "irregular", "unknown", ""],
    "grade": ["soft", "loud", ""],
    "signal": ["", "", "gated+clipped"],
}


def write_poor_results(folder, rows, out):
    """Random answers, and segments that are shifted, dropped, swapped or missing altogether."""
    rng = random.Random(0)
    summary = []
    for row in rows:
        if rng.random() < 0.05:
            continue
        summary.append({"record": row["record"]} | {name: rng.choice(some) for name, some in ANSWERS.items()})
        reference, lines = folder / f"{row['record']}.tsv", []
        for start, end, state in map(str.split, reference.read_text().splitlines() if reference.exists() else []):
            shift_s, state = rng.gauss(0, 0.03), rng.choice([state] * 12 + ["0", "1", "3"])
            lines.append(f"{float(start) + shift_s:.3f}\t{float(end) + shift_s:.3f}\t{state}\n")
        (out / reference.name).write_text("".join(lines))
    write_csv(out / "summary.csv", ["record", *ANSWERS], summary)
    patients = [{"patient": row["patient"], "murmur": rng.choice(ANSWERS["murmur"])} for row in rows[::3]]
    write_csv(out / "patients.csv", ["patient", "murmur"], patients)


def assert_holds(ours, theirs):
    for name, value in theirs.items():
        if isinstance(value, dict):
            assert_holds(ours[name], value)
        else:
            assert ours[name] == pytest.approx(value, abs=1e-9), name


@pytest.mark.parametrize(
    ("name", "every"), [("circor", 8), ("cinc2016", 8), ("hls", 1), ("teaching", 1), ("pascal", 2)]
)
def test_the_figures_equal_those_of_the_reference_scorers(shared, data, tmp_path, monkeypatch, name, every):
    with (data / name / "labels.csv").open() as table:
        rows = list(csv.DictReader(table))[::every]
    folder, out = tmp_path / "set", tmp_path / "out"
    folder.mkdir()
    out.mkdir()
    write_csv(folder / "labels.csv", list(rows[0]), rows)
    for file in ("training_data.csv", *(f"{row['record']}.tsv" for row in rows if row["fold"] == "1")):
        if (data / name / file).exists():
            shutil.copy(data / name / file, folder)
    write_poor_results(folder, rows, out)
    monkeypatch.syspath_prepend(shared / "tools")
    scorers = [runpy.run_path(str(shared / "tools" / file))["score"] for file in ("score.py", "score_findings.py")]
    for fold in (None, 1 if name in ("circor", "cinc2016") else 0):
        ours = evaluate(folder, out, fold)
        theirs = {
            name: one
            for score in scorers
            for name, one in score(folder, out, None if fold is None else str(fold)).items()
        }
        assert ours.keys() == theirs.keys()
        assert_holds(ours, theirs)


def test_the_measures_equal_scikit_learns():
    rng = random.Random(0)
    truth, said = ([rng.choice("abc") for _ in range(200)] for _ in range(2))
    confusion = Confusion.of(zip(truth, said, strict=True))
    assert [list(row.values()) for row in confusion.counts.values()] == metrics.confusion_matrix(truth, said).tolist()
    assert list(map(confusion.f1, "abc")) == pytest.approx(metrics.f1_score(truth, said, average=None))
    assert confusion.specificity("a") == pytest.approx(
        metrics.recall_score([one != "a" for one in truth], [one != "a" for one in said])
    )
    pairs = [(one == "a", rng.randrange(9)) for one in truth]
    assert auroc(pairs) == pytest.approx(metrics.roc_auc_score(*zip(*pairs, strict=True)))


def test_a_refusal_helps_neither_sensitivity_nor_specificity():
    confusion = Confusion.of([("normal", "normal"), ("normal", "unsure"), ("abnormal", "abnormal"), ("abnormal", "")])
    assert [confusion.specificity(name) for name in ("normal", "abnormal")] == [0.5, 0.5]


def test_recordings_with_one_name_are_told_apart_by_their_folder(tmp_path, write_heart, capsys):
    for name, murmur in (("normal", None), ("abnormal", "systolic")):
        write_heart(tmp_path / "set" / name / "1.wav", seed=len(name), murmur=murmur)
    methods = ["--segmenter", "springer", "--classifier", "voting"]
    assert main(["analyze", str(tmp_path / "set"), "--out", str(tmp_path / "out"), *methods]) == 0
    capsys.readouterr()
    assert main(["evaluate", str(tmp_path / "set"), str(tmp_path / "out"), "--json"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert (figures["segmentation"]["recordings"], figures["label"]["n"]) == (2, 2)
    assert figures["segmentation"]["f1"] > 0.9


def test_the_command_prints_tables_and_draws_them(tmp_path, capsys, qapp):
    from PySide6.QtGui import QImage

    (tmp_path / "labels.csv").write_text("record,outcome\na,normal\nb,normal\nc,abnormal\nd,abnormal\n")
    (tmp_path / "summary.csv").write_text("record,outcome\na,normal\nb,abnormal\nc,abnormal\n")
    for picture in ("matrix.png", "matrix.svg"):
        assert main(["evaluate", str(tmp_path), str(tmp_path), "--draw", str(tmp_path / picture)]) == 0
    printed = capsys.readouterr()
    assert "normal 0.500 0.500 0.667 1 1 0" in " ".join(printed.out.split())
    assert "1 of 4 recordings have no row" in printed.err
    assert "Outcome (n = 4)" in (tmp_path / "matrix.svg").read_text()
    image = QImage(str(tmp_path / "matrix.png"))
    colours = [image.pixelColor(x, y) for x in range(0, image.width(), 8) for y in range(0, image.height(), 8)]
    assert sum(colour.blue() > colour.red() + 60 for colour in colours) > 100
    assert sum(colour.red() > colour.blue() + 60 for colour in colours) > 100


def test_results_that_a_spreadsheet_has_restyled_score_the_same(tmp_path):
    (tmp_path / "labels.csv").write_text("record,murmur\na,absent\nb,present\n")
    (tmp_path / "summary.csv").write_text("Record;Murmur;Murmur Probability\na;Absent;0,1\nb;PRESENT.;0,9\n")
    figures = evaluate(tmp_path, tmp_path)
    assert (figures["murmur"]["mean_recall"], figures["murmur"]["auroc"], figures["readable_refused"]) == (1, 1, 0)


@given(st.sampled_from(["summary.csv", "patients.csv", "a.tsv"]), st.text('a19-.,e;"\n\t/n\x00é', max_size=40))
def test_any_results_give_figures_or_a_clear_error(tmp_path, name, added):
    intact = {
        "summary.csv": "record,murmur,murmur_probability,path\na,absent,0.1,",
        "patients.csv": "patient,murmur\n",
        "a.tsv": "0\t0.1\t1\n0.1\t",
    }
    (tmp_path / "out").mkdir(exist_ok=True)
    (tmp_path / "labels.csv").write_text("record,murmur\na,absent\n")
    (tmp_path / "a.wav").touch()
    (tmp_path / "a.tsv").write_text("0\t0.1\t1\n")
    for each, text in intact.items():
        (tmp_path / "out" / each).write_text(text + added * (each == name), "utf-8")
    try:
        assert 0 <= evaluate(tmp_path, tmp_path / "out")["segmentation"]["f1"] <= 1
    except PcgError as error:
        assert name in str(error)


@pytest.mark.parametrize(
    ("column", "written", "said"),
    [
        *(("murmur", pair, ("present", "absent")) for pair in (("Yes", "no"), ("TRUE", "FALSE"), ("1.0", "0.0"))),
        ("murmur", ("present", "absent"), ("Y", "N")),
        ("outcome", ("1", "-1"), ("abnormal", "normal")),
        ("outcome", ("Pathological", "Healthy"), ("abnormal", "normal")),
        ("timing", ("Early-systolic", "Pansystolic"), ("early", "holo")),
        ("phase", ("Systole", "no"), ("systolic", "none")),
    ],
)
def test_labels_score_the_same_in_other_words(tmp_path, column, written, said):
    for file, (first, second) in {"labels.csv": written, "summary.csv": said}.items():
        (tmp_path / file).write_text(f"record,{column}\na,{first}\nb,{second}\n")
    assert list(evaluate(tmp_path, tmp_path)[column]["recall"].values()) == [1, 1]


def test_a_label_that_no_result_can_match_is_named_and_not_scored_as_a_miss(tmp_path):
    (tmp_path / "labels.csv").write_text("record,outcome,sick,kind\na,yes,yes,AS\nb,no,no,MR\nc,normal,no,MR\n")
    (tmp_path / "summary.csv").write_text(
        "record,outcome,label\na,abnormal,present\nb,normal,absent\nc,normal,absent\n"
    )
    warnings = []
    figures = evaluate(tmp_path, tmp_path, target="kind", warn=warnings.append)
    assert figures["outcome"]["recall"] == {"normal": 1}
    assert "label" not in figures
    assert "2 of 3 recordings is not scored, since it is written 'yes', 'no'" in warnings[0]
    assert "(absent, present) are not the classes of 'kind' (AS, MR)" in warnings[1]
    assert evaluate(tmp_path, tmp_path, target="sick")["label"]["recall"] == {"no": 1, "yes": 1}


def test_the_command_prints_the_counts_of_findings(tmp_path, capsys):
    (tmp_path / "labels.csv").write_text("record,sounds,rhythm,grade\na,S3+split,AF,III/VI\nb,none,regular,2\n")
    (tmp_path / "summary.csv").write_text("record,extra_sounds,rhythm,grade\na,S3,irregular,loud\nb,click,,loud\n")
    assert main(["evaluate", str(tmp_path), str(tmp_path)]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    for line in ("were named 1 of 2 0.500", "lack 1 of 2", "regular, said unknown 1 of 1", "called soft 0 of 1"):
        assert line in printed


def test_missing_results_and_folds_are_refused(tmp_path):
    (tmp_path / "labels.csv").write_text("record,outcome,fold\na,normal,0\n")
    with pytest.raises(PcgError, match=r"no summary\.csv"):
        evaluate(tmp_path, tmp_path)
    with pytest.raises(PcgError, match="in fold 3"):
        evaluate(tmp_path, tmp_path, fold=3)


@pytest.fixture
def two_methods(tmp_path):
    """Both refuse c. One answers only the outcome, and the other finds no murmur, and so gives no timing."""
    (tmp_path / "labels.csv").write_text(
        "record,murmur,timing,outcome\na,absent,,normal\nb,present,holo,abnormal\nc,absent,,normal\n"
    )
    for name, rows in {
        "paper": "a,,,normal\nb,,,abnormal",
        "ours": "a,absent,none,normal\nb,absent,none,normal",
    }.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "summary.csv").write_text(f"record,murmur,phase,outcome\n{rows}\nc,unknown,,unsure\n")
    return tmp_path / "paper", tmp_path / "ours"


def test_a_method_is_charged_for_refusals_and_not_for_a_question_that_it_does_not_answer(tmp_path, two_methods):
    paper, ours = (evaluate(tmp_path, results) for results in two_methods)
    assert (paper["murmur"]["mean_recall"], paper["readable_refused"], paper["timing"]["mean_recall"]) == (None,) * 3
    assert (paper["murmurs"]["found"], paper["healthy"]["cleared"]) == ([None, 1], [1, 2])
    assert {"murmur", "timing"} <= set(paper["not_answered"]) and paper["outcome"]["mean_recall"] == 0.75
    assert (ours["murmur"]["recall"], ours["timing"]["mean_recall"]) == ({"absent": 0.5, "present": 0}, 0)


@pytest.mark.parametrize("row", ["a,unknown,", "a,,It cannot be read"])
def test_a_method_that_refuses_or_fails_on_everything_is_still_scored(tmp_path, row):
    (tmp_path / "labels.csv").write_text("record,murmur\na,absent\n")
    (tmp_path / "summary.csv").write_text(f"record,murmur,error\n{row}\n")
    assert evaluate(tmp_path, tmp_path)["murmur"]["mean_recall"] == 0


def test_several_results_stand_in_one_table(tmp_path, two_methods, capsys, qapp):
    words = ["evaluate", str(tmp_path), *map(str, two_methods)]
    assert main([*words, "--draw", str(tmp_path / "both.svg")]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[:3] == ["paper ours", "Murmur (n = 3)", "sensitivity, absent - 0.500"]
    assert {"mean sensitivity 0.750 0.250", "found - 0 of 1"} <= set(lines)
    assert "ours: Murmur" in (drawn := (tmp_path / "both.svg").read_text()) and "paper: Murmur" not in drawn
    assert main([*words, "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {str(each): evaluate(tmp_path, each) for each in two_methods}


def test_a_patients_murmur_is_read_from_the_table(tmp_path):
    (tmp_path / "labels.csv").write_text("record,patient,patient_murmur\na,p1,Yes\nb,p1,\nc,p 2,absent\nd,p3,Unknown\n")
    (tmp_path / "summary.csv").write_text("record,patient\na,p1\nb,p1\nc,P_2\nd,p3\n")
    (tmp_path / "patients.csv").write_text("patient,murmur\np1,present\nP_2,absent\np3,absent\n")
    assert evaluate(tmp_path, tmp_path)["patient_murmur"]["weighted_accuracy"] == pytest.approx(6 / 9)


def test_a_summary_is_read_once(tmp_path, monkeypatch):
    for name in ("labels.csv", "summary.csv"):
        (tmp_path / name).write_text("record,murmur\na,absent\n")
    asked, read = [], result_rows.read_table
    monkeypatch.setattr(result_rows, "read_table", lambda path, key: asked.append(path.name) or read(path, key))
    assert evaluate(tmp_path, tmp_path)["murmur"]["recall"] == {"absent": 1}
    assert asked == ["summary.csv"]
