import csv
from contextlib import suppress
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
import pywt
from scipy import stats

from pcgviewer import analysis
from pcgviewer.dsp.resample import resample
from pcgviewer.errors import PcgError
from pcgviewer.io.labels import read_labels
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.measure.matching import match_sounds, pooled
from pcgviewer.methods.abdollahpur.classifier import Voters, VotingClassifier
from pcgviewer.methods.abdollahpur.envelopes import preprocess
from pcgviewer.methods.abdollahpur.features import cycle_features, select_cycles
from pcgviewer.methods.registry import load_engine, shipped_model
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound
from pcgviewer.training.scoring import Confusion

POWER_RATIO = 11
ENTROPIES = slice(22, 33)


def analyze(recording):
    return analysis.analyze(recording, segmenter="springer", classifier="voting")


def fold_0(folder, every):
    with (folder / "labels.csv").open() as table:
        rows = [row for row in csv.DictReader(table) if row["fold"] == "0"][::every]
    return [(row, analyze(read_recording(folder / f"{row['record']}.flac"))) for row in rows]


def f1(folder, results):
    return pooled(
        match_sounds(read_labels(folder / f"{row['record']}.tsv").intervals, result.segmentation)
        for row, result in results
        if row["quality"] != "poor"
    ).f1


def test_the_cards_say_what_the_shipped_models_saw():
    for method, folds in (("springer", [1, 2, 3, 4]), ("voting", "all")):
        card = shipped_model(method).card
        assert card["folds"] == folds
        assert {data["name"] for data in card["data"]} == {"circor", "cinc2016"}


def test_accuracy_on_part_of_circor_fold_0(data):
    assert f1(data / "circor", fold_0(data / "circor", every=10)) >= 0.88


def test_accuracy_on_part_of_cinc2016_fold_0(data):
    results = fold_0(data / "cinc2016", every=4)
    assert f1(data / "cinc2016", results) >= 0.95
    # ``voting`` was fitted on these, so this is no measure of accuracy. The features must still suit the model.
    assert Confusion.of((row["outcome"], result.verdict.outcome) for row, result in results).mean_recall >= 0.77


def test_every_way_of_saving_a_recording_gives_the_same_result(data):
    clean = analyze(read_recording(data / "formats/same/clean.wav"))
    assert clean.verdict.outcome == "abnormal"
    paths = sorted((data / "formats/same").iterdir())
    assert len(paths) > 20
    for path in paths:
        result = analyze(read_recording(path))
        assert min(match_sounds(*pair).f1 for pair in permutations([clean.segmentation, result.segmentation])) >= 0.95
        assert result.verdict.outcome == "abnormal", path.name
        assert result.verdict.abnormal_probability == pytest.approx(clean.verdict.abnormal_probability, abs=0.05)


def test_no_file_without_a_heartbeat_is_normal(data):
    verdicts = []
    for path in (data / "formats/no_verdict").iterdir():
        with suppress(PcgError):
            verdicts.append(analyze(read_recording(path)).verdict)
    assert len(verdicts) >= 3
    assert all(verdict.outcome == "unsure" and verdict.reason for verdict in verdicts)


@pytest.mark.parametrize(
    ("murmurs", "outcome"), [((), "normal"), ((MurmurSound(),), "abnormal"), ((MurmurSound("diastolic"),), "abnormal")]
)
def test_a_loud_murmur_in_either_phase_is_abnormal(murmurs, outcome):
    assert analyze(synthesise(Heart(murmurs=murmurs), seed=1)[0]).verdict.outcome == outcome


def test_nothing_above_850_hz_counts():
    recording, truth = synthesise()
    whistle = 0.2 * np.sin(2 * np.pi * 870 * np.arange(40_000) / 4000) * np.hanning(40_000)
    whistling = replace(recording, samples=recording.samples + whistle)
    np.testing.assert_allclose(preprocess(whistling).samples, preprocess(recording).samples, atol=1e-4)
    assert cycle_features(whistling, truth.cycles).shape == (len(truth.cycles), 89)


@pytest.mark.parametrize(("phase", "sign"), [("systolic", 1), ("diastolic", -1)])
def test_the_power_ratio_tells_the_phase_of_a_murmur(phase, sign):
    recording, truth = synthesise(Heart(murmurs=(MurmurSound(phase),)))
    assert np.median(sign * cycle_features(recording, truth.cycles)[:, POWER_RATIO]) > 2


def test_wavelet_entropies_equal_those_of_the_coefficients_cut_by_cycle():
    recording, truth = synthesise()
    cycle = truth.cycles[3]
    fast = resample(preprocess(recording).samples, 1000, 4000).astype(float)
    bands = pywt.wavedec(np.pad(fast, (0, -len(fast) % 1024)), "db2", "periodization", 10)[::-1]
    for level, found in enumerate(cycle_features(recording, [cycle])[0, ENTROPIES][:5], start=1):
        own = bands[level - 1][round(cycle.start_s * 4000 / 2**level) : round(cycle.end_s * 4000 / 2**level)]
        assert found == pytest.approx(stats.entropy(own**2) - np.log(len(own)), abs=0.05)


def test_cycle_selection_drops_the_noisy_cycle_and_says_why():
    recording, truth = synthesise()
    cycles = [cycle for cycle in truth.cycles if cycle.complete]
    samples, first = recording.samples.copy(), round((cycles[3].diastole_start_s + 0.1) * 4000)
    samples[first : first + 800] += np.random.default_rng(0).normal(0, 0.3, 800)
    reasons = select_cycles(replace(recording, samples=samples), cycles)
    assert {index: why for index, why in enumerate(reasons) if why} == {3: "diastole unusually loud"}


def test_a_cycle_with_no_diastole_is_left_out_but_can_be_put_back():
    recording, truth = synthesise()
    cut = truth.cycles[0]._replace(end_s=truth.cycles[0].diastole_start_s)
    assert select_cycles(recording, [cut, truth.cycles[1]]) == ["no diastole", ""]
    verdict = VotingClassifier(shipped_model("voting")).classify(recording, [cut])
    assert 0 <= verdict.abnormal_probability <= 1
    assert verdict.cycle_votes == (verdict.label,)


def test_the_vote_is_weighted_and_the_gate_overrules_it():
    shipped = Voters.from_arrays(shipped_model("voting").arrays)

    def certain_of(index):
        return [*shipped.networks[1][:2], np.vstack([np.zeros((11, 2)), 40 * np.eye(2)[index]])]

    voters = replace(shipped, networks=list(map(certain_of, (0, 1, 1))), weights=np.array([0.6, 0.2, 0.2]))
    typical = shipped.space.mean[None]
    labels, probabilities = replace(voters, gate=np.zeros((2, 2))).vote(typical)
    assert labels == ["abnormal"]
    np.testing.assert_allclose(probabilities, [[0.6, 0.4]])
    assert replace(voters, gate=np.array([[-1, -1], [1, 1]])).vote(typical)[0] == ["normal"]


def test_unclear_beats_are_never_called_normal():
    recording, truth = synthesise()
    model = shipped_model("voting")
    always_normal = VotingClassifier(replace(model, arrays={**model.arrays, "gate": np.array([[-99, -99], [99, 99]])}))
    assert always_normal.classify(recording, truth.cycles).outcome == "normal"
    assert always_normal.classify(recording, [c._replace(confidence=0.2) for c in truth.cycles]).outcome == "unsure"


@pytest.mark.parametrize("name", ["classes", "mean", "axes", "gate", "weights", "network1_0", "network2_2"])
def test_weights_of_the_wrong_shape_are_refused(name):
    model = shipped_model("voting")
    damaged = replace(model, arrays={**model.arrays, name: model.arrays[name][:-1]})
    with pytest.raises(PcgError, match="valid weights"):
        load_engine("springer", "voting", [damaged])
