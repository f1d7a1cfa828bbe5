import numpy as np
import pytest
import soundfile

from pcgviewer.cli.main import main
from pcgviewer.io.model_file import read_model
from pcgviewer.model.segmentation import State
from pcgviewer.synth.heart import Heart, synthesise
from tools.neural import pool
from tools.neural.clip import cut, with_new_rhythm
from tools.neural.corpus import FOLDS, Source
from tools.neural.hearts import add_lesion

NORMAL = {"murmur": "absent", "phase": "none", "timing": "", "outcome": "normal", "quality": "good", "fold": "0"}


def source(set_name="circor", **labels):
    recording, truth = synthesise(Heart(rate_hz=2000))
    return Source(set_name, recording, truth, NORMAL | {"grading": "iii/vi", "record": "a1"} | labels)


def rms(clip, mask):
    return clip.samples[mask].std()


@pytest.mark.parametrize("seed", range(5))
def test_targets_follow_the_sound_through_stretching_and_a_new_rhythm(seed):
    random = np.random.default_rng(seed)
    clip = with_new_rhythm(random, cut(random, source(), speed=1.2))
    assert rms(clip, clip.states == State.S1) > 8 * rms(clip, clip.states == State.DIASTOLE)
    assert rms(clip, clip.states == State.S2) > 8 * rms(clip, clip.states == State.SYSTOLE)


def test_an_added_murmur_lies_where_it_is_marked():
    marked = 0
    for seed in range(10):
        random = np.random.default_rng(seed)
        clip = cut(random, source(), speed=1.0)
        before = clip.samples.copy()
        add_lesion(random, clip, [])
        if clip.added_murmurs and not clip.added_sounds:
            marked += 1
            assert np.all((clip.samples != before)[clip.murmur == 1])
            assert np.array_equal(clip.samples[clip.murmur == 0], before[clip.murmur == 0])
    assert marked >= 2


def test_a_clip_mixes_only_recordings_of_the_fold_that_it_carries(tmp_path, monkeypatch):
    kinds = [("circor", {}), ("circor", {"murmur": "present", "phase": "systolic"}), ("cinc2016", {}), ("hls", {})]
    kinds.append(("hls", {"quality": "no heart sound"}))
    sources = [source(name, **labels, fold=str(fold)) for fold in FOLDS for name, labels in kinds]
    used, measure = [set()], pool.band_levels
    monkeypatch.setattr(pool, "cut", lambda random, one, *a, **k: used[-1].add(one.fold) or cut(random, one, *a, **k))
    monkeypatch.setattr(pool, "band_levels", lambda samples: used.append(set()) or measure(samples))
    monkeypatch.setattr(pool, "SHARDS", 1)
    monkeypatch.setattr(pool, "SHARD_CLIPS", 120)
    pool.write_shards(sources, tmp_path, 0, [0])
    clips = pool.read_pool(tmp_path, 0)
    assert used[:-1] == [{fold} - {pool.NO_FOLD} for fold in clips["fold"].tolist()]


def test_the_neural_classifier_learns_a_users_own_classes(tmp_path):
    for seed in range(12):
        name, sounds = (("plain", ()), ("gallop", ("S3",)))[seed % 2]
        (tmp_path / "set" / name).mkdir(parents=True, exist_ok=True)
        recording, _ = synthesise(Heart(duration_s=5, heart_rate_bpm=60 + seed, extra_sounds=sounds), seed)
        soundfile.write(tmp_path / "set" / name / f"{seed}.wav", recording.samples, 4000)
    assert main(["train", "neural", str(tmp_path / "set"), "--out", str(tmp_path / "own.pcgmodel")]) == 0
    assert read_model(tmp_path / "own.pcgmodel").card["scores"]["cross_validation"]["mean_recall"] >= 0.8
