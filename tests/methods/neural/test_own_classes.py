"""A model that a user trains. The classes here go by the heart rate, so that only that model could give them."""

import pytest
import soundfile

import pcgviewer
from pcgviewer.cli.main import main
from pcgviewer.io.model_file import read_model
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound

SLOW, FAST = {"heart_rate_bpm": 55, "murmurs": (MurmurSound(),)}, {"heart_rate_bpm": 120}


def trained(folder, method, column, slow_class, fast_class):
    rows = [f"record,{column}"]
    for seed in range(10):
        heart, name = ((SLOW, slow_class), (FAST, fast_class))[seed % 2]
        soundfile.write(folder / f"r{seed}.wav", synthesise(Heart(duration_s=5, **heart), seed)[0].samples, 4000)
        rows.append(f"r{seed},{name}")
    (folder / "labels.csv").write_text("\n".join(rows))
    assert main(["train", method, str(folder), "--target", column, "--out", str(folder / "own.pcgmodel")]) == 0
    assert read_model(folder / "own.pcgmodel").card["scores"]["cross_validation"]["mean_recall"] >= 0.8
    recordings = [synthesise(Heart(**heart), 99)[0] for heart in (SLOW, FAST)]
    return [pcgviewer.analyze(each, model=folder / "own.pcgmodel").verdict for each in recordings]


@pytest.mark.parametrize("method", ["neural", "screening"])
def test_a_model_for_murmur_drives_that_column(tmp_path, method):
    slow, fast = trained(tmp_path, method, "murmur", "absent", "present")
    assert (slow.murmur, slow.label, slow.phase) == ("absent", "absent", "none")
    assert (fast.murmur, fast.label, fast.outcome) == ("present", "present", "abnormal")
    assert slow.murmur_probability < 0.5 < fast.murmur_probability
    assert [any(each.murmur for each in verdict.findings) for verdict in (slow, fast)] == [False, True]


def test_a_model_for_outcome_drives_that_column(tmp_path):
    slow, fast = trained(tmp_path, "neural", "outcome", "normal", "abnormal")
    assert [(each.murmur, each.outcome, each.label) for each in (slow, fast)] == [
        ("present", "normal", "normal"),
        ("absent", "abnormal", "abnormal"),
    ]


def test_other_classes_give_the_label_and_leave_the_findings(tmp_path):
    slow, fast = trained(tmp_path, "neural", "class", "athlete", "infant")
    assert [(each.label, each.murmur) for each in (slow, fast)] == [("athlete", "present"), ("infant", "absent")]
