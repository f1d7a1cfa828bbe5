"""The six classifiers of Gupta, Lubaib and Patidar, with their shipped models."""

from dataclasses import replace

import numpy as np
import pytest

from pcgviewer import analysis
from pcgviewer.errors import PcgError
from pcgviewer.methods.common.cycle_classifier import length_faults, verdict_from_votes
from pcgviewer.methods.common.murmur_gate import NOT_APPLICABLE
from pcgviewer.methods.gupta.classifier import GalClassifier, learn_recording, second_level_detail, window_powers
from pcgviewer.methods.registry import load_engine, load_trainer, shipped_model
from pcgviewer.model.review import CycleChoice
from pcgviewer.model.segmentation import Cycle
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound
from pcgviewer.synth.noise import band_noise
from pcgviewer.training.labelled_set import read_labelled_set
from tools.papers.classifier_figures import cycle_set, segmented
from tools.papers.unseen import METHODS, drawn

each_method = pytest.mark.parametrize("method", METHODS)
NORMAL = synthesise(Heart(), 1000)
SYSTOLIC = synthesise(Heart(murmurs=(MurmurSound(level_db=-4),)), 1001)
DIASTOLIC = synthesise(Heart(murmurs=(MurmurSound("diastolic", "early", "decrescendo", "high", -4),)), 1002)


def verdict(method, case):
    return analysis.judge(*case, load_engine("energy", method)).verdict


def classifier_type(method):
    return load_trainer(method).classifier


@pytest.mark.parametrize("method", [method for method in METHODS if method != "ls-svm"])
def test_normal_systolic_and_diastolic_are_told_apart(method):
    verdicts = [verdict(method, case) for case in (NORMAL, SYSTOLIC, DIASTOLIC)]
    assert [(one.murmur, one.phase, one.outcome) for one in verdicts] == [
        ("absent", "none", "normal"),
        ("present", "systolic", "abnormal"),
        ("present", "diastolic", "abnormal"),
    ]


def with_one_cycle_left(case):
    recording, truth = case
    failed = replace(truth, confidence=np.zeros(len(truth)))
    start_s, end_s = truth.cycles[3].start_s, truth.cycles[3].end_s
    return recording, failed.overlaid(i for i in truth if start_s <= i.start_s < end_s)


@pytest.mark.parametrize("method", [*(method for method in METHODS if method != "ls-svm"), "voting", "neural"])
def test_one_cycle_among_failed_ones_does_not_clear_a_recording(method):
    said = verdict(method, with_one_cycle_left(NORMAL))
    assert (said.murmur, said.outcome, said.reason) == ("unknown", "unsure", "too short: only one cycle is usable")


def test_one_cycle_still_shows_a_murmur_and_counts_if_the_person_chose_it():
    assert verdict("mfcc-svm", with_one_cycle_left(SYSTOLIC)).murmur == "present"
    recording, truth = NORMAL
    others = [CycleChoice(cycle.systole_start_s, False) for cycle in truth.cycles if cycle != truth.cycles[3]]
    assert analysis.judge(recording, truth, load_engine("energy", "mfcc-svm"), others).verdict.murmur == "absent"


@pytest.mark.parametrize(
    ("cycle", "included", "murmur"),
    [(3, True, "absent"), (0, False, "unknown"), (None, True, "unknown"), (None, False, "unknown")],
    ids=["that cycle", "a failed cycle", "included outside all cycles", "excluded outside all cycles"],
)
def test_only_a_choice_of_the_one_usable_cycle_lets_it_clear_a_recording(cycle, included, murmur):
    recording, segments = with_one_cycle_left(NORMAL)
    time_s = recording.duration_s if cycle is None else segments.cycles[cycle].systole_start_s
    judged = analysis.judge(recording, segments, load_engine("energy", "mfcc-svm"), [CycleChoice(time_s, included)])
    assert judged.verdict.murmur == murmur


def test_ls_svm_answers_only_where_there_is_a_murmur():
    silent, answered = verdict("ls-svm", NORMAL), verdict("ls-svm", SYSTOLIC)
    assert (silent.label, silent.phase, silent.cycle_votes) == (NOT_APPLICABLE, None, ())
    assert answered.label in shipped_model("ls-svm").card["classes"]
    assert (answered.murmur, answered.outcome) == (None, None)


@each_method
def test_features_ignore_the_gain_and_all_above_850_hz(method):
    recording, truth = SYSTOLIC
    hiss = np.fft.rfft(band_noise(np.random.default_rng(0), len(recording.samples), 4000, 900, 1900))
    hiss[: round(860 * recording.duration_s)] = 0
    changed = replace(recording, samples=1e-3 * (recording.samples + 0.05 * np.fft.irfft(hiss)))
    classifier = classifier_type(method)(shipped_model(method))
    before, after = (classifier.standardised(one, truth.cycles[1:-1]) for one in (recording, changed))
    assert np.abs(before - after).max() < 0.1


@each_method
@pytest.mark.filterwarnings("error")
def test_any_cycle_that_a_person_includes_gets_a_vote(method):
    recording, _ = NORMAL
    silenced = replace(recording, samples=np.where(np.arange(40_000) < 12_000, 0, recording.samples))
    odd = [Cycle(9.997, 9.998, 9.999, 10, 10, False), Cycle(0, 0.1, 0.2, 0.3, 10), Cycle(0.5, 0.6, 0.8, 0.9, 1.4)]
    assert len(classifier_type(method)(shipped_model(method)).classify(silenced, odd).cycle_votes) == 3


@each_method
def test_a_model_with_missing_or_misshapen_arrays_is_refused(method):
    model = shipped_model(method)
    spoilt = [replace(model, card={"estimator": {"surprise": 1}}), replace(model, card={})]
    for name, array in model.arrays.items():
        spoilt.append(replace(model, arrays={key: value for key, value in model.arrays.items() if key != name}))
        spoilt.append(replace(model, arrays={**model.arrays, name: array[:0]}))
    for one in spoilt:
        with pytest.raises(PcgError, match="valid weights"):
            load_engine("energy", method, [one])


@each_method
def test_the_card_names_open_data_and_a_score_on_unseen_patients(method):
    card = shipped_model(method).card
    assert {source["name"].split(",")[0] for source in card["data"]} == {"circor", "synthesiser"}
    assert 0 not in card["folds"]
    score = card["scores"]["unseen"]
    assert 1 / score.get("answers", 2) < score["mean_recall"] < 1


def test_guptas_features_place_a_burst_in_its_window_and_prefer_high_pitch():
    times_s = np.arange(3200) / 4000
    burst = (times_s >= 0.25) & (times_s < 0.275)
    samples = np.sin(2 * np.pi * 50 * times_s) + 0.3 * burst * np.sin(2 * np.pi * 600 * times_s)
    powers = np.exp(window_powers(second_level_detail(samples)))
    assert len(powers) == 32
    assert powers[10] > 0.8 * powers.sum()


def test_gal_learns_one_recording_in_one_step():
    recording, truth = SYSTOLIC
    shipped = shipped_model("gal")
    learnt = learn_recording(shipped, recording, truth.cycles, "a class of the user's own")
    assert set(GalClassifier(learnt).classify(recording, truth.cycles).cycle_votes) == {"a class of the user's own"}
    assert GalClassifier(learnt).classify(NORMAL[0], NORMAL[1].cycles[:-1]).label == "normal"
    assert learnt.card["scores"] == {}
    assert "a class of the user's own" not in shipped.arrays["classes"]


@pytest.mark.parametrize(
    ("votes", "classes", "expected"),
    [
        ("normal,normal,diastolic", "normal,diastolic", ("normal", "absent", "none", None, "normal")),
        (
            "normal,normal,holosystolic,holosystolic,mid systolic",
            "normal,holosystolic,mid systolic",
            ("holosystolic", "present", "systolic", "holo", "abnormal"),
        ),
        ("AS", "Normal,AS", ("AS", None, None, None, "abnormal")),
        ("AS", "AS,MR", ("AS", None, None, None, None)),
        ("absent", "absent,present,unknown", ("absent", None, None, None, None)),
    ],
)
def test_a_verdict_claims_no_more_than_the_classes_can_tell(votes, classes, expected):
    said = verdict_from_votes(votes.split(","), classes.split(","))
    assert (said.label, said.murmur, said.phase, said.timing, said.outcome) == expected


def test_a_cycle_cut_short_is_left_out():
    cycles = [Cycle(0, 0.1, 0.3, 0.4, 1), Cycle(1, 1.1, 1.3, 1.4, 1.9, False), Cycle(3, 3.1, 3.3, 3.4, 3.5, False)]
    assert length_faults(cycles) == ["", "", "diastole is cut short"]


def test_the_papers_protocol_on_michigan_and_on_a_sample_of_yaseen(data):
    segmenter = load_engine("springer", "gal").segmenter
    michigan = cycle_set("mfcc-knn", segmented(read_labelled_set(data / "michigan"), segmenter), lambda one: one.record)
    assert michigan.recordings == 23
    assert max(map(michigan.by_papers_protocol, michigan.trainer.variants)) >= 0.90
    yaseen = segmented(drawn(read_labelled_set(data / "yaseen"), 100), segmenter)
    assert cycle_set("gal", yaseen, lambda one: one.label("phase")).by_papers_protocol({}) >= 0.90
