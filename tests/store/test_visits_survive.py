"""The patient's record is held to the same promise as a review: the last saved work opens, or is offered."""

import itertools
import json
import os
import random
import shutil
from contextlib import suppress
from functools import partial
from pathlib import Path

import pytest

from pcgviewer.store.visit_repository import VisitRepository
from pcgviewer.visits.clinic import change_details
from pcgviewer.visits.work import settle_dispute
from tests.store.test_review_store import Disk, Killed, sound
from tests.visit_rig import save_edit

SEEDS_THAT_FOUND_FAULTS = (60, 298)


def histories(visit):
    """Return the history that is shown, and those that are offered in its place."""
    offered = (value for each in visit.disputes if each.field == "history" for _, value in each.options)
    return {visit.history, *map(json.loads, offered)}


class World:
    """One visit of three recordings, two windows, and what a person or a sync tool may do to their folder."""

    def __init__(self, root, disk, seed):
        self.root, self.disk, self.random = root, disk, random.Random(seed)
        self.numbers = itertools.count()
        self.audio = [sound(root / "clinic" / f"1_{site}.wav", seed=n) for n, site in enumerate(("AV", "MV", "PV"))]
        self.windows = {}
        self.acceptable = {""}
        self.save()

    def step(self):
        steps = [self.save] * 4 + [self.windows.clear, self.kill, self.choose, self.touch, self.protect]
        self.random.choice([*steps, self.rename_audio, self.rename_folder, self.copy_folder])()

    def save(self):
        which = self.random.random() < 0.2
        if which not in self.windows:
            self.windows[which] = VisitRepository(self.audio), self.audio[0]
        (records, path), history = self.windows[which], f"work {next(self.numbers)}"
        self.acceptable.add(history)
        records.save(change_details(records.clinic, records.clinic.visit_of(path).key, history=history), "A")
        self.acceptable = {history}

    def kill(self):
        self.disk.steps_left = self.random.randrange(4)
        with suppress(Killed):
            self.save()
        self.disk.steps_left = None
        self.windows.clear()

    def choose(self):
        records = VisitRepository(self.audio)
        visit = records.clinic.visit_of(self.audio[0])
        for dispute in (each for each in visit.disputes if each.field == "history"):
            chosen = self.random.choice(sorted(histories(visit)))
            self.acceptable = {chosen}
            save_edit(records, partial(settle_dispute, key=visit.key, dispute=dispute, value=chosen))

    def touch(self):
        for path in sorted([*self.root.rglob("*.json"), *Path(os.environ["XDG_DATA_HOME"]).rglob("*.json")]):
            os.utime(path, (self.random.uniform(0, 2e9),) * 2)

    def protect(self):
        self.disk.read_only ^= {self.audio[0].parent}

    def rename_audio(self):
        which = self.random.randrange(3)
        name = self.audio[which].with_name(f"{100 + next(self.numbers)}_TV.wav")
        self.audio[which] = Path(shutil.move(self.audio[which], name))

    def rename_folder(self, carry=shutil.move):
        carry(self.audio[0].parent, new := self.root / f"folder {next(self.numbers)}")
        self.audio = [new / path.name for path in self.audio]

    def copy_folder(self):
        self.rename_folder(shutil.copytree)
        self.windows.clear()  # a copy is a record of its own from then on


@pytest.mark.parametrize("seed", sorted({*range(int(os.environ.get("PCG_SEEDS", "30"))), *SEEDS_THAT_FOUND_FAULTS}))
def test_whatever_happens_the_last_saved_record_opens_or_is_offered(tmp_path, monkeypatch, seed):
    world = World(tmp_path, Disk(monkeypatch), seed)
    for _ in range(20):
        world.step()
    records = VisitRepository(world.audio)
    visit = records.clinic.visit_of(world.audio[0])
    assert world.acceptable & histories(visit)
    assert {take.path for take in visit.takes} == set(world.audio)
