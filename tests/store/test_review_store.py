"""A review follows its sound, and the last saved work is never lost."""

import errno
import itertools
import os
import random
import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import soundfile

from pcgviewer.io.signals.audio_file import search
from pcgviewer.model.assessing import set_comment
from pcgviewer.model.review import LogEntry, MethodVersion, Review
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.store import review_index
from pcgviewer.store.cases import DivergedReviews, FolderReviews, OtherSound, load_review
from pcgviewer.store.review_file import read_review, write_review
from pcgviewer.store.review_index import ReviewIndex
from pcgviewer.store.review_names import review_path
from pcgviewer.store.sounds import Sound
from tests.store.sharing import CONFLICT_NAMES, at_one_instant

BLANK = Segmentation.blank(0.1)
SEEDS_THAT_FOUND_FAULTS = (389, 576, 954)


def sound(path, seed=0):
    path.parent.mkdir(exist_ok=True)
    soundfile.write(path, np.random.default_rng(seed).integers(-9999, 9999, 200).astype("int16"), 2000)
    return path


class Sitting:
    """What the window does with a store. Every log entry bears the same time, so no clock can help."""

    def __init__(self, audio, reviewer="A"):
        saved = load_review(Sound(audio), reviewer)
        self.sound, self.store, review = saved.sound.id, saved.store, saved.found
        if isinstance(saved.fault, OtherSound):
            self.store.set_aside(self.store.path)
            review = self.store.load()
        self.store.write_back()
        if not (review and review.sound.is_same(self.sound)):
            review = Review(reviewer, "", BLANK, BLANK, MethodVersion("test", "1"))
        self.review = replace(review, audio_sha256=self.sound.file_sha256, audio=saved.sound.audio_file)

    @property
    def comment(self):
        return self.review.assessment.comment

    @property
    def offered(self):
        paths = [*self.store.rivals, *self.store.offers(self.sound)]
        return [read_review(path).assessment.comment for path in paths]

    def edit(self, comment):
        entry = LogEntry("2026-01-01", self.review.reviewer, "Comment")
        self.review = replace(set_comment(self.review, comment), log=(*self.review.log, entry))

    def save(self, comment):
        self.edit(comment)
        return self.store.save(self.review)


class Killed(BaseException):
    pass


class Disk:
    """Read-only folders, even for the root user, and a kill at any step that changes a folder."""

    def __init__(self, monkeypatch):
        self.read_only, self.steps_left = set(), None
        for name in ("write_bytes", "replace", "rename", "unlink"):
            monkeypatch.setattr(Path, name, self._guarded(getattr(Path, name)))
        monkeypatch.setattr(os, "fsync", lambda _: None)

    def _guarded(self, change):
        def guarded(path, *arguments):
            if self.steps_left is not None:
                self.steps_left -= 1
                if self.steps_left < 0:
                    raise Killed
            if path.parent in self.read_only:
                raise OSError(errno.EROFS, "Read-only file system")
            return change(path, *arguments)

        return guarded


@pytest.fixture
def disk(monkeypatch):
    return Disk(monkeypatch)


@pytest.fixture
def audio(tmp_path):
    return sound(tmp_path / "clinic" / "1_MV.wav")


def found_by_commands(audio):
    return FolderReviews().read(audio, "A").assessment.comment


def test_touching_an_old_review_does_not_bring_it_back(audio, disk):
    Sitting(audio).save("old")
    disk.read_only.add(audio.parent)
    assert Sitting(audio).save("new").errno == errno.EROFS
    os.utime(review_path(audio, "A"), (2e9, 2e9))
    assert Sitting(audio).comment == found_by_commands(audio) == "new"
    disk.read_only.clear()
    store = Sitting(audio).store
    assert read_review(store.beside).assessment.comment == "new" and not store.fallback.exists()


def test_files_with_no_history_are_ordered_by_their_logs(audio):
    sitting = Sitting(audio)
    sitting.edit("old")
    old = sitting.review
    sitting.edit("new")
    sitting.store.fallback.parent.mkdir(parents=True)
    write_review(sitting.review, sitting.store.fallback)
    write_review(old, sitting.store.beside)
    assert found_by_commands(audio) == "new"
    write_review(replace(old, log=(replace(old.log[0], what="Flag"),)), sitting.store.beside)
    with pytest.raises(DivergedReviews, match="Open it in the window"):
        found_by_commands(audio)


def test_a_review_follows_renamed_audio_and_takes_its_name(audio):
    Sitting(audio).save("mine")
    Sitting(audio, "B").save("theirs")
    renamed = audio.rename(audio.with_name("2_MV.wav"))
    assert sorted(FolderReviews().reviewers_of(renamed)) == ["A", "B"] and found_by_commands(renamed) == "mine"
    sitting = Sitting(renamed)
    assert sitting.comment == "mine" and read_review(*sitting.store.colleagues).reviewer == "B"
    assert review_path(renamed, "A").exists() and not review_path(audio, "A").exists()


def test_work_is_found_after_the_folder_was_renamed_while_open(audio):
    sitting = Sitting(audio)
    sitting.save("before")
    moved = audio.parent.rename(audio.parent.with_name("done")) / audio.name
    assert "renamed" in str(sitting.save("after"))
    assert found_by_commands(moved) == Sitting(moved).comment == "after"
    assert read_review(review_path(moved, "A")).assessment.comment == "after"


def test_audio_that_is_moved_without_its_review_finds_it(audio, tmp_path):
    Sitting(audio).save("mine")
    moved = audio.rename(tmp_path / audio.name)
    assert found_by_commands(moved) == Sitting(moved).comment == "mine"


def test_recordings_that_exchange_names_keep_their_own_reviews(audio):
    other = sound(audio.with_name("2_MV.wav"), seed=1)
    Sitting(audio).save("one")
    Sitting(other).save("two")
    spare = audio.rename(audio.with_name("spare"))
    other.rename(audio)
    spare.rename(other)
    assert (found_by_commands(audio), found_by_commands(other)) == ("two", "one")
    assert (Sitting(audio).comment, Sitting(other).comment) == ("two", "one")
    assert len(list(audio.parent.iterdir())) == 4


@pytest.mark.parametrize("name", ["copy.wav", "1_MV.flac"])
def test_the_same_samples_under_another_name_are_offered_the_review_until_it_is_taken(audio, name):
    Sitting(audio).save("mine")
    soundfile.write(audio.with_name(name), *soundfile.read(audio, dtype="int16"))
    sitting = Sitting(audio.with_name(name))
    assert (sitting.comment, sitting.offered) == ("", ["mine"])
    sitting.store.take_over(review_path(audio, "A"))
    sitting.save("taken")
    assert Sitting(audio.with_name(name)).offered == [] and Sitting(audio).comment == "mine"


def test_the_longest_name_still_saves_beside_its_audio(tmp_path):
    audio = sound(tmp_path / f"{'心' * 83}_1.wav")
    sound(tmp_path / f"{'心' * 83}_2.wav", seed=1)
    sitting = Sitting(audio)
    assert sitting.save("mine") is None
    assert ReviewIndex(tmp_path).files(audio) == {"a": sitting.store.beside} and Sitting(audio).comment == "mine"
    assert sitting.store.set_aside(sitting.store.beside).exists()


def test_a_folder_whose_reviews_bear_their_names_is_listed_by_their_heads_alone(audio, monkeypatch):
    Sitting(audio).save("mine")
    soundfile.write(unreviewed := audio.with_name("2_MV.wav"), np.zeros(300), 2000)
    for name in ("read_version", "read_review"):
        monkeypatch.setattr(review_index, name, None)
    monkeypatch.setattr(Sound, "samples_sha256", property(lambda _: pytest.fail("a sound was decoded")))
    index = ReviewIndex(audio.parent)
    assert (index.files(audio), index.files(unreviewed)) == ({"a": review_path(audio, "A")}, {})


def test_a_renamed_recording_keeps_its_review_when_new_sound_takes_its_name(audio):
    Sitting(audio).save("first patient")
    renamed = audio.rename(audio.with_name("smith.wav"))
    sound(audio, seed=1)
    assert FolderReviews().read(audio, "A") is None
    Sitting(audio).save("next patient")
    assert (found_by_commands(renamed), found_by_commands(audio)) == ("first patient", "next patient")


def test_the_review_of_one_memory_card_is_not_that_of_the_next(audio, disk, tmp_path):
    disk.read_only.add(audio.parent)
    Sitting(audio).save("first card")
    first_card = Path(shutil.move(audio.parent, tmp_path / "first card"))
    assert Sitting(sound(audio, seed=1)).comment == ""
    assert found_by_commands(first_card / audio.name) == "first card"


@pytest.mark.parametrize("renamed", CONFLICT_NAMES.values(), ids=CONFLICT_NAMES)
def test_a_conflict_copy_is_used_if_it_is_later_and_asked_about_if_it_has_diverged(audio, tmp_path, renamed):
    Sitting(audio).save("first")
    laptop = shutil.copytree(audio.parent, tmp_path / "laptop") / audio.name
    Sitting(laptop).save("on the laptop")
    copy = shutil.copy(review_path(laptop, "A"), renamed(review_path(audio, "A")))
    assert found_by_commands(audio) == "on the laptop" and search([audio.parent]).notes() == []
    copy.unlink()
    Sitting(audio).save("at the desk")
    shutil.move(review_path(laptop, "A"), copy)
    with pytest.raises(DivergedReviews):
        found_by_commands(audio)
    Sitting(audio).store.choose(copy)
    assert found_by_commands(audio) == "on the laptop" and search([audio.parent]).notes() == []
    assert any("at the desk" in path.read_text() for path in audio.parent.glob("*.kept-*"))


def test_two_windows_that_save_at_one_instant_lose_neither_review(tmp_path):
    for round_ in range(10):
        audio = sound(tmp_path / str(round_) / "1_MV.wav", seed=round_)
        Sitting(audio).save("first")
        at_one_instant(partial(Sitting(audio).save, "one"), partial(Sitting(audio).save, "other"))
        sitting = Sitting(audio)
        assert {sitting.comment, *sitting.offered} == {"one", "other"}


class World:
    """Two recordings of one size, two windows, and all that a person or a sync tool may do to their folders."""

    def __init__(self, root, disk, seed):
        self.root, self.disk, self.random = root, disk, random.Random(seed)
        self.numbers = itertools.count()
        self.audio = [sound(root / "clinic" / f"{n}_MV.wav", seed=2 * seed + n) for n in range(2)]
        self.windows = {}
        self.acceptable = [{""}, {""}]
        # Saved, and neither built upon nor chosen against: as when two windows work apart.
        self.standing = [set(), set()]

    def step(self):
        which = self.random.randrange(2)
        steps = [self.save] * 5 + [self.reopen, self.edit, self.kill, self.choose, self.touch, self.protect]
        steps += [self.rename_audio, self.exchange_names, self.move_audio, self.copy_audio, self.convert]
        steps += [self.rename_folder, self.copy_folder]
        self.random.choice(steps)(which)

    def window(self, which):
        key = which, self.random.random() < 0.2
        if key not in self.windows:
            self.windows[key] = Sitting(self.audio[which])
            self.windows[key].base = self.windows[key].comment
        return self.windows[key]

    def reopen(self, which):
        self.windows = {key: sitting for key, sitting in self.windows.items() if key[0] != which}

    def edit(self, which):
        self.window(which).edit(f"unsaved {next(self.numbers)}")

    def save(self, which):
        comment = f"work {next(self.numbers)}"
        self.window_to_save(which, comment).save(comment)
        self.acceptable[which] = {comment}
        self.standing[which].add(comment)

    def window_to_save(self, which, comment):
        window = self.window(which)
        self.standing[which].discard(window.base)
        window.base = comment
        return window

    def kill(self, which):
        comment = f"cut short {next(self.numbers)}"
        self.acceptable[which].add(comment)
        self.disk.steps_left = self.random.randrange(6)
        try:
            self.window_to_save(which, comment).save(comment)
            self.acceptable[which] = {comment}
        except Killed:
            pass
        self.disk.steps_left, self.windows = None, {}

    def choose(self, which):
        store = Sitting(self.audio[which]).store
        if store.rivals:
            chosen = self.random.choice([store.path, *store.rivals])
            self.acceptable[which] = {read_review(chosen).assessment.comment}
            self.standing[which] -= {read_review(kept).assessment.comment for kept in store.choose(chosen)}

    def touch(self, _):
        for path in sorted([*self.root.rglob("*.json"), *Path(os.environ["XDG_DATA_HOME"]).rglob("*.json")]):
            os.utime(path, (self.random.uniform(0, 2e9),) * 2)

    def protect(self, which):
        self.disk.read_only ^= {self.audio[which].parent}

    def free_name(self, which, suffix=None):
        return self.audio[which].with_name(f"{next(self.numbers)}_AV{suffix or self.audio[which].suffix}")

    def rename_audio(self, which):
        self.audio[which] = Path(shutil.move(self.audio[which], self.free_name(which)))

    def exchange_names(self, _):
        if self.audio[0].suffix == self.audio[1].suffix:
            spare = self.free_name(0)
            for source, target in itertools.pairwise([spare, *self.audio, spare]):
                shutil.move(target, source)
            self.audio.reverse()

    def move_audio(self, which):
        (folder := self.root / f"folder {next(self.numbers)}").mkdir()
        self.audio[which] = Path(shutil.move(self.audio[which], folder))

    def copy_audio(self, which):
        self.audio[which] = shutil.copy(self.audio[which], self.free_name(which))

    def convert(self, which):
        soundfile.write(flac := self.free_name(which, ".flac"), *soundfile.read(self.audio[which], dtype="int16"))
        self.audio[which] = flac

    def rename_folder(self, which, carry=shutil.move):
        old, new = self.audio[which].parent, self.root / f"folder {next(self.numbers)}"
        carry(old, new)
        self.audio = [new / path.name if path.parent == old else path for path in self.audio]

    def copy_folder(self, which):
        self.rename_folder(which, shutil.copytree)


@pytest.mark.parametrize("seed", sorted({*range(int(os.environ.get("PCG_SEEDS", "60"))), *SEEDS_THAT_FOUND_FAULTS}))
def test_whatever_happens_the_last_saved_work_opens_or_is_offered(tmp_path, disk, seed):
    world = World(tmp_path, disk, seed)
    for _ in range(25):
        world.step()
    for audio, acceptable, standing in zip(world.audio, world.acceptable, world.standing, strict=True):
        sitting = Sitting(audio)
        within_reach = {sitting.comment, *sitting.offered}
        assert acceptable & within_reach and standing <= within_reach
