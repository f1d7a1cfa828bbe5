from dataclasses import replace

import numpy as np
import pytest

from pcgviewer.audio import separation
from pcgviewer.audio.separation import part_gains, separate, sound_spans, transform_for
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.synth.heart import Heart, render, synthesise
from pcgviewer.synth.murmur import MurmurSound
from pcgviewer.synth.rhythm import as_segmentation

PATTERNS = [
    ("systolic", "holo", "plateau"),
    ("systolic", "mid", "diamond"),
    ("systolic", "late", "crescendo"),
    ("diastolic", "early", "decrescendo"),
    ("diastolic", "mid", "plateau"),
]


def mixture(heart, seed, **added):
    """The sounds, what was added to them, and the segments."""
    heart = replace(heart, noise_db=-200)
    sounds, cycles, _ = render(heart, np.random.default_rng(seed))
    both = render(replace(heart, **added), np.random.default_rng(seed)).samples
    return sounds, both - sounds, as_segmentation(cycles, heart.duration_s)


def change_db(after, before):
    return 10 * np.log10(np.sum(after[: len(before)] ** 2) / np.sum(before**2))


def changes_db(sounds, murmur, segmentation, part, rate_hz=4000):
    """Of the wanted and the unwanted part, each put through the gains that their noisy mixture gets."""
    transform, length = transform_for(len(sounds), rate_hz)

    def bands(samples):
        return transform.forward(np.pad(samples, (0, length - len(samples))))

    noisy = sounds + murmur + np.random.default_rng(0).normal(0, 0.002, len(sounds))
    gains = part_gains(bands(noisy), length / rate_hz, sound_spans(segmentation), part)
    return [
        change_db(transform.inverse([band * gain for band, gain in zip(bands(each), gains, strict=True)], length), each)
        for each in ((murmur, sounds) if part == "murmur" else (sounds, murmur))
    ]


@pytest.mark.parametrize("pitch", ["low", "medium", "high"])
@pytest.mark.parametrize("pattern", PATTERNS, ids=lambda pattern: " ".join(pattern[:2]))
def test_the_unwanted_part_falls_by_15_db_and_the_wanted_one_by_3_at_most(pattern, pitch):
    parts = mixture(Heart(duration_s=5), 100, murmurs=(MurmurSound(*pattern, pitch),))
    for part in ("murmur", "heart sounds"):
        wanted_db, unwanted_db = changes_db(*parts, part)
        assert wanted_db > -3 and unwanted_db < -15, part


@pytest.mark.parametrize("rate_hz", [1000, 8000])
def test_each_part_is_close_to_the_true_one_at_any_rate_and_across_blocks(rate_hz, monkeypatch):
    monkeypatch.setattr(separation, "BLOCK_S", 2.0)
    sounds, murmur, segmentation = mixture(Heart(duration_s=5, rate_hz=rate_hz), 1, murmurs=(MurmurSound(),))
    recording = Recording((sounds + murmur + 0.3).astype("f4"), rate_hz)
    for part, true in (("murmur", murmur), ("heart sounds", sounds)):
        assert change_db(separate(recording, segmentation, part).values - true, true) < -9


def test_a_named_extra_sound_goes_with_the_heart_sounds():
    sounds, third, segmentation = mixture(Heart(duration_s=5), 1, extra_sounds=("S3",))
    spans_s = np.flatnonzero(np.diff(np.abs(third) > 1e-9, prepend=False, append=False)).reshape(-1, 2) / 4000
    recording, during = Recording((sounds + third).astype("f4"), 4000), np.abs(third) > 1e-9
    for named, kept in (((), False), (spans_s.tolist(), True)):
        heard = separate(recording, segmentation, "heart sounds", list(map(tuple, named))).values
        assert change_db(heard[during], third[during]) > -3 if kept else change_db(heard[during], third[during]) < -15


def test_silence_and_a_recording_with_no_segments_give_silence():
    recording, segmentation = synthesise(Heart(duration_s=2))
    assert not separate(recording, Segmentation.blank(2.0), "heart sounds").values.any()
    assert not separate(Recording(np.zeros(8000, "f4"), 4000), segmentation, "murmur").values.any()
