import numpy as np
import pytest

from pcgviewer.methods.neural.filterbank import BAND_COUNT
from pcgviewer.model.segmentation import Segmentation, State
from pcgviewer.synth.heart import Heart, synthesise
from tools.neural.clip import CLIP_FRAMES, UNKNOWN
from tools.neural.corpus import Source
from tools.neural.pool import CLIP_RECORD
from tools.neural.specialist_pool import TAKES, as_crops, hide_parts, specialist_pool


def source(fold=0, set_name="circor", labelled_s=(0, 99), **heart):
    recording, truth = synthesise(Heart(rate_hz=2000, **heart))
    kept = [interval for interval in truth if labelled_s[0] <= interval.start_s < labelled_s[1]]
    return Source(set_name, recording, Segmentation.from_intervals(kept, recording.duration_s), {"fold": str(fold)})


def test_targets_follow_the_sound_in_every_take():
    pool = specialist_pool([source(duration_s=20), source(set_name="cinc2016")], seed=0)
    assert len(pool.takes) == len(TAKES)
    for take in pool.takes:
        frames = pool.frames[take["start"] : take["end"]][-600:]
        level = frames["levels"][:, :8].mean(axis=1)
        s1, systole, s2, diastole = (level[frames["state"] == column].mean() for column in range(4))
        assert min(s1, s2) > max(systole, diastole) + 8


def test_crops_come_only_from_the_allowed_takes():
    pool = specialist_pool([source(0, heart_rate_bpm=50), source(1, heart_rate_bpm=150)], seed=0)
    crops = pool.crops(np.random.default_rng(0), np.flatnonzero(pool.takes["fold"] != 1), 30, 600)
    beats = (np.diff((crops["state"] == State.S1 - 1).astype(int)) == 1).sum(axis=1)
    assert beats.min() >= 3
    assert beats.max() <= 7


@pytest.mark.parametrize("labelled_s", [(0, 2), (14, 16), (28, 30)])
def test_a_crop_holds_the_labelled_time_of_a_mostly_unlabelled_recording(labelled_s):
    pool = specialist_pool([source(duration_s=30, labelled_s=labelled_s)], seed=0)
    crops = pool.crops(np.random.default_rng(0), np.arange(len(TAKES)), 20, 600)
    assert (crops["state"] != UNKNOWN).sum(axis=1).min() > 120
    assert np.array_equal(crops["legible"] == 1, crops["state"] != UNKNOWN)


def test_what_fills_up_a_short_take_teaches_nothing():
    pool = specialist_pool([source(duration_s=4)], seed=0)
    filling = pool.crops(np.random.default_rng(0), np.arange(len(TAKES)), 10, 900)[:, 500:]
    assert set(filling["state"].flat) == set(filling["legible"].flat) == {UNKNOWN}


def test_the_main_pools_clips_teach_only_the_states_of_a_beat():
    clips = np.zeros(1, CLIP_RECORD)
    clips["state"][0, :7] = [UNKNOWN, 0, 1, 2, 3, 4, 5]
    crop = as_crops(clips, CLIP_FRAMES + 8)[0]
    assert crop["state"][:7].tolist() == [UNKNOWN, 0, 1, 2, 3, UNKNOWN, UNKNOWN]
    assert set(crop["state"][CLIP_FRAMES:]) == set(crop["legible"]) == {UNKNOWN}


def test_hiding_leaves_most_of_a_crop():
    crops = np.ones((50, 900, BAND_COUNT), np.int8)
    random = np.random.default_rng(0)
    for levels in crops:
        hide_parts(random, levels)
    assert crops.mean(axis=(1, 2)).min() > 0.6
    assert crops.mean() < 0.95
