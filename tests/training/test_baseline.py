import pytest

from pcgviewer.cli.main import main
from pcgviewer.methods.common.questions import question_of
from pcgviewer.model.verdict import Verdict
from pcgviewer.training.baseline import HeldOut, against_shipped, comparison
from pcgviewer.training.scoring import Confusion


def compared(new_wrong, shipped_wrong, patients=40, repeats=1):
    held_out = [
        HeldOut(str(n), "ab"[n % 2], "ab"[(n + (n in new_wrong)) % 2], "ab"[(n + (n in shipped_wrong)) % 2])
        for n in range(patients)
    ] * repeats
    scores = {"cross_validation": Confusion.of(one[1:3] for one in held_out).figures()}
    scores["shipped"] = against_shipped(held_out, 0)
    return scores["shipped"], comparison({"started_from": {"data": []}, "scores": scores})


@pytest.mark.parametrize(
    ("new_wrong", "shipped_wrong", "gain", "conclusion"),
    [
        ((), range(12), 0.3, "The new model is better"),
        (range(12), (), -0.3, "No gain: the new model is worse"),
        ((0, 1), (2, 3, 4), 0.025, "No gain is shown"),
        ((0,), (0,), 0, "No gain over"),
    ],
)
def test_a_gain_is_claimed_only_if_its_interval_lies_above_zero(new_wrong, shipped_wrong, gain, conclusion):
    figures, words = compared(new_wrong, shipped_wrong)
    assert figures["gain"] == pytest.approx(gain) and words.conclusion.startswith(conclusion)


def test_more_recordings_of_the_same_patients_do_not_narrow_the_interval():
    once, often = (compared((0, 1), (2, 3, 4), repeats=repeats)[0] for repeats in (1, 9))
    assert (often["patients"], often["gain_interval"]) == (40, pytest.approx(once["gain_interval"]))
    words = compared((), range(4), patients=4)[1]
    assert "too few for an interval" in words.details and words.conclusion.startswith("No gain")


@pytest.mark.parametrize(
    ("target", "classes", "answer"),
    [
        ("murmur", ["absent", "present"], "present"),
        ("class", ["Murmur", "Normal"], "Murmur"),
        ("heard_outcome", ["abnormal", "normal"], "abnormal"),
        ("murmur_type", ["holosystolic", "normal"], "holosystolic"),
        ("prosthetic click", ["absent", "present"], None),
        ("diagnosis", ["AS", "Normal"], None),
    ],
)
def test_a_verdict_answers_only_its_own_questions(target, classes, answer):
    question = question_of(target, classes)
    verdict = Verdict(murmur="present", phase="systolic", timing="holo", outcome="abnormal")
    assert (question and question.answer(verdict)) == answer


def test_the_command_shows_both_models_or_says_that_it_cannot(class_folders, tmp_path, capsys):
    for path in class_folders.glob("*/*_AV.wav"):
        (tmp_path / path.name).write_bytes(path.read_bytes())
    rows = [f"patient{n}_AV,g{n % 6},{('absent', 'present')[n > 3]},{'xy'[n % 2]}" for n in range(8)]
    (tmp_path / "labels.csv").write_text("\n".join(["record,group,murmur,ward", *rows]))
    words = ["train", "neural", str(tmp_path), "--out", str(tmp_path / "m.pcgmodel")]
    assert main(words) == 0
    printed = capsys.readouterr().out
    for text in ("8 recordings from 6 patients", "6 held-out patients: new 1.000, shipped 1.000", "No gain over"):
        assert text in printed
    assert main([*words, "--target", "ward"]) == 0
    assert "There is nothing to compare with." in capsys.readouterr().out
