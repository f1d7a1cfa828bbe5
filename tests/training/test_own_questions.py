"""A model of a study's own question gives its answer as the label, and never as the murmur or the outcome."""

from dataclasses import replace

import pytest

from pcgviewer import analysis
from pcgviewer.io.model_file import read_model, write_model
from pcgviewer.methods.abdollahpur import classifier_trainer as voting
from pcgviewer.methods.common.questions import is_label_only
from pcgviewer.methods.registry import load_engine
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.training.fitting import train
from pcgviewer.training.plan import Plan


@pytest.mark.parametrize("method", ["neural", "screening", "voting", "gal"])
@pytest.mark.parametrize(("column", "yes", "no"), [("murmur", "present", "absent"), ("outcome", "abnormal", "normal")])
def test_the_answer_decides_nothing_else(tmp_path, write_heart, monkeypatch, method, column, yes, no):
    monkeypatch.setattr(voting, "MIN_SAMPLES", 500)
    monkeypatch.setattr(voting, "NETWORKS", [design._replace(epochs=design.epochs // 8) for design in voting.NETWORKS])
    # The answer is yes just where there is no murmur, so a verdict that followed it would be wrong.
    for seed in range(6):
        write_heart(tmp_path / f"{seed}.wav", seed, "systolic" if seed % 2 else None)
    rows = [f"{seed},{no if seed % 2 else yes}" for seed in range(6)]
    (tmp_path / "labels.csv").write_text("\n".join(["record,Is there an S3?", *rows]))
    warnings = []
    plan = Plan(method, (tmp_path,), "Is there an S3?", cross_validate=False)
    write_model(train(plan, warn=warnings.append), tmp_path / "m.pcgmodel")
    model = read_model(tmp_path / "m.pcgmodel")
    recording, truth = synthesise(Heart(duration_s=5, rate_hz=2000, heart_rate_bpm=65), 0)

    def verdict(*models):
        return analysis.judge(recording, truth, load_engine("springer", method, models)).verdict

    said, shipped = verdict(model), verdict()
    assert said.label == yes
    expected = (shipped.murmur, shipped.outcome) if method in ("neural", "screening") else (None, None)
    assert (said.murmur, said.outcome) == expected
    assert len(warnings) == 1 and "gives only a label" in warnings[0]
    if (method, column) != ("screening", "outcome"):  # whose outcome is a head of its own
        released = replace(model, card={key: each for key, each in model.card.items() if key != "label_only"})
        assert getattr(verdict(released), column) == yes


def test_the_standard_columns_and_class_folders_still_give_a_verdict():
    standard = ("murmur", "patient_murmur", "outcome", "heard_outcome", "phase", "murmur_type", "class", "diagnosis")
    assert not any(map(is_label_only, standard))
    assert all(map(is_label_only, ("study_murmur", "study_outcome", "s2", "rhythm", "quality")))
