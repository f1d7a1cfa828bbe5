import numpy as np
import pytest

from pcgviewer.methods.neural.filterbank import band_levels
from pcgviewer.model.segmentation import State
from pcgviewer.synth.heart import Heart, synthesise
from pcgviewer.synth.murmur import MurmurSound
from tools.neural import hearts, pool
from tools.neural.added_sounds import add_extra_sound
from tools.neural.clip import UNKNOWN, cut
from tools.neural.corpus import FOLDS, Source
from tools.neural.hearts import add_lesion
from tools.neural.retiming import with_early_beats, with_fast_rate, with_new_rhythm

NORMAL = {"murmur": "absent", "phase": "none", "timing": "", "outcome": "normal", "quality": "good", "fold": "0"}
HEALTHY = Heart(rate_hz=2000)


def source(set_name="circor", heart=HEALTHY, **labels):
    recording, truth = synthesise(heart)
    return Source(
        set_name,
        recording,
        truth,
        NORMAL | {"grading": "iii/vi", "record": "a1", "sounds": "", "diagnosis": ""} | labels,
    )


def rms(clip, mask):
    return clip.samples[mask].std()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("retimed", [with_new_rhythm, with_early_beats, with_fast_rate])
def test_targets_follow_the_sound_through_stretching_and_a_new_rhythm(retimed, seed):
    random = np.random.default_rng(seed)
    clip = retimed(random, cut(random, source(), speed=1.2))
    assert rms(clip, clip.states == State.S1) > 8 * rms(clip, clip.states == State.DIASTOLE)
    assert rms(clip, clip.states == State.S2) > 8 * rms(clip, clip.states == State.SYSTOLE)


def test_an_added_murmur_lies_where_it_is_marked(monkeypatch):
    monkeypatch.setattr(hearts, "add_split", lambda *arguments: None)
    marked = 0
    for seed in range(20):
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
    kinds += [(name, {"quality": "no heart sound"}) for name in ("hls", "not_heart")]
    kinds += [("cinc2016", {"quality": "poor"}), ("cinc2016", {"murmur": "present", "phase": "systolic"})]
    sources = [source(name, **labels, fold=str(fold)) for fold in FOLDS for name, labels in kinds]
    used, measure = [set()], pool.band_levels
    monkeypatch.setattr(pool, "cut", lambda random, one, *a, **k: used[-1].add(one.fold) or cut(random, one, *a, **k))
    monkeypatch.setattr(pool, "band_levels", lambda samples: used.append(set()) or measure(samples))
    monkeypatch.setattr(pool, "SHARD_CLIPS", 120)
    pool.write_shards(sources, tmp_path, 0, 120, [0])
    clips = pool.read_pool(tmp_path, 0, 120)
    assert sum(map(bool, used)) > 80
    assert all(folds <= {fold} for folds, fold in zip(used[:-1], clips["fold"].tolist(), strict=True))


@pytest.mark.parametrize(("kind", "state"), [("S3", State.DIASTOLE), ("S4", State.DIASTOLE), ("click", State.SYSTOLE)])
def test_an_added_extra_sound_lies_where_it_is_marked(kind, state):
    random = np.random.default_rng(1)
    clip = cut(random, source(), speed=1.0)
    before = clip.samples.copy()
    add_extra_sound(random, clip, kind)
    added = clip.samples - before
    assert added[clip.extra > 0].std() > 10 * added[clip.extra == 0].std()
    assert np.mean(clip.states[clip.extra > 0] == state) > 0.8


@pytest.mark.parametrize(("level_db", "noise_db", "target"), [(-15, -70, 1), (-52, -75, 0), (-40, -20, UNKNOWN)])
def test_a_murmur_is_taught_only_where_it_can_be_heard(level_db, noise_db, target):
    heart = Heart(rate_hz=2000, murmurs=(MurmurSound(pitch="low", level_db=level_db),), noise_db=noise_db, sharpness=2)
    clip = cut(np.random.default_rng(0), source(heart=heart, murmur="present", phase="systolic"), speed=1.0)
    clip.altered = True
    murmur = pool.frame_targets(clip, band_levels(clip.samples))[1]
    assert set(murmur[clip.murmur[10::20] == 1]) == {target}
