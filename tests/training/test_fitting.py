import json
import shutil
from collections import Counter
from pathlib import Path

import pytest

from pcgviewer import analysis
from pcgviewer.cli.main import main
from pcgviewer.errors import Cancelled, PcgError
from pcgviewer.io.model_file import read_model
from pcgviewer.measure.matching import match_sounds
from pcgviewer.methods.abdollahpur import classifier_trainer as voting
from pcgviewer.methods.common.example import Example
from pcgviewer.methods.registry import CLASSIFIERS, TRAINABLE, load_engine
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound
from pcgviewer.training.fitting import train
from pcgviewer.training.plan import Plan, choose


@pytest.fixture(autouse=True)
def few_epochs(monkeypatch):
    monkeypatch.setattr(voting, "MIN_SAMPLES", 500)
    monkeypatch.setattr(voting, "NETWORKS", [design._replace(epochs=design.epochs // 8) for design in voting.NETWORKS])


def examples(*rows):
    return [
        Example(str(n), Path(f"{n}.wav"), patient, patient, fold, None, {"class": label})
        for n, (patient, label, fold) in enumerate(rows)
    ]


def chosen(given, **options):
    return choose(Plan("voting", (), **options), given, voting.VotingTrainer(), "class", print)


def test_train_writes_a_model_with_its_card_that_judges_new_recordings(class_folders, tmp_path, capsys):
    out = tmp_path / "clinic.pcgmodel"
    assert main(["train", "voting", str(class_folders), "--out", str(out), "--seed", "3"]) == 0
    assert "Cross-validated by patient in 5 folds: class (n = 16)" in capsys.readouterr().out
    model = read_model(out)
    assert model.card["data"] == [{"name": "clinic", "recordings": 16, "patients": 8}]
    assert model.card["command"] == "pcgviewer train voting clinic --target class --seed 3 --out MODEL"
    assert model.card["scores"]["cross_validation"]["mean_recall"] >= 0.9
    assert "patient0" not in json.dumps(model.card)
    engine = load_engine("springer", "voting", [model])
    for murmurs, expected in (((), ("normal", "normal")), ((MurmurSound(),), ("murmur", "abnormal"))):
        verdict = analysis.run(synthesise(Heart(murmurs=murmurs), seed=50)[0], engine).verdict
        assert (verdict.label, verdict.outcome) == expected


def test_no_fit_sees_a_patient_that_it_is_scored_on(class_folders, monkeypatch):
    seen, fit = [], voting.VotingTrainer.fit

    def watched(self, training_set, *rest):
        seen.append(Counter(sample.example.patient for sample in training_set))
        return fit(self, training_set, *rest)

    monkeypatch.setattr(voting.VotingTrainer, "fit", watched)
    monkeypatch.setattr(voting, "NETWORKS", [design._replace(epochs=1) for design in voting.NETWORKS])
    shares = []
    train(Plan("voting", (class_folders,)), shares.append)
    *folds, final = seen
    assert all(set(counts.values()) == {2} for counts in seen)
    assert sum((final - counts for counts in folds), Counter()) == final
    assert (shares == sorted(shares), shares[0], shares[-1]) == (True, 0, 1)


def test_the_seed_decides_the_model_and_the_number_of_processes_does_not(class_folders):
    def version(**options):
        return train(Plan("voting", (class_folders,), limit=3, cross_validate=False, **options)).version

    assert version(seed=1) == version(seed=1, jobs=2) != version(seed=2)


def test_a_segmenter_is_fitted_and_scored(class_folders):
    model = train(Plan("springer", (class_folders,), limit=8))
    assert model.card["scores"]["cross_validation"]["f1"] >= 0.9
    recording, truth = synthesise(seed=50)
    assert match_sounds(truth, analysis.segment(recording, load_engine("springer", "voting", [model]))).f1 >= 0.95


def test_bad_files_are_named_and_the_rest_is_learnt(class_folders, tmp_path):
    folder = shutil.copytree(class_folders, tmp_path / "set")
    (folder / "normal/broken.wav").write_text("<html>")
    (folder / "normal/patient0_AV.tsv").write_text("0\t5\t0\n")
    warnings = []
    model = train(Plan("voting", (folder,), cross_validate=False), warn=warnings.append)
    assert [warning.split()[0] for warning in warnings] == ["broken.wav", "patient0_AV.wav"]
    assert model.card["data"][0]["recordings"] == 15


@pytest.mark.parametrize("at", [0.1, 0.45])
def test_it_can_be_cancelled_while_reading_and_while_fitting(class_folders, at):
    def progress(share):
        assert share < at + 0.03
        if share >= at:
            raise Cancelled

    with pytest.raises(Cancelled):
        train(Plan("voting", (class_folders,)), progress)


def test_folds_are_balanced_and_only_the_chosen_ones_are_used():
    dealt = chosen(examples(*((f"p{n}", "ab"[n % 2], None) for n in range(20))))
    assert set(Counter((one.example.fold, one.label) for one in dealt).values()) == {2}
    given = examples(*((f"p{n}", "ab"[n % 2], n % 5) for n in range(20)))
    assert [one.example.record for one in chosen(given, folds=(1, 2))] == [str(n) for n in range(20) if n % 5 in (1, 2)]


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ([("p", "a", None), ("q", "a", None)], {}, "Only the class 'a'"),
        ([("p", "a", None), ("q", "a", None), ("r", "b", None), ("r", "b", None)], {}, "Too few examples: 'b' has one"),
        ([("p", "a", 0), ("p", "b", 1)], {}, "'p' is in folds 0 and 1"),
        ([("p", "a", 0)], {"folds": (7,)}, "no fold 7"),
        ([("p", "a", 0)], {"classes": ("z",)}, "no class 'z'. It has: a"),
        ([(str(n), str(n), None) for n in range(60)], {}, "60 classes"),
    ],
)
def test_a_set_that_cannot_be_learnt_is_refused(rows, options, message):
    with pytest.raises(PcgError, match=message):
        chosen(examples(*rows), **options)


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["voting", "--target", "colour", "--out", "m.pcgmodel"], 1, "Columns with labels: class"),
        (["voting", "--out", "absent/m.pcgmodel"], 1, "its folder does not exist"),
        (["voting", "--out", "blocks_quit.wav"], 2, "is not a .pcgmodel file"),
        (["springer", "--target", "class", "--out", "m.pcgmodel"], 2, "takes no --target"),
    ],
)
def test_the_command_says_what_is_wrong(class_folders, tmp_path, monkeypatch, capsys, words, status, message):
    monkeypatch.chdir(tmp_path)
    Path("blocks_quit.wav").write_text("kept")
    assert main(["train", words[0], str(class_folders), *words[1:]]) == status
    assert message in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]


def test_every_fitted_classifier_has_a_trainer():
    fitted = {name for name, method in CLASSIFIERS.items() if method.fitted}
    assert {name for name, method in TRAINABLE.items() if method.targets} == fitted
