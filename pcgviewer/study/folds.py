"""Dealing a study's patients into folds, for its exported set and for training on its folder alike."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

FOLD_COUNT = 5


class Dealt(NamedTuple):
    """A recording, with its own ``murmur`` and its patient's ``outcome``."""

    group: str
    audio_sha256: str
    murmur: str | None
    outcome: str | None


def study_folds(recordings: Iterable[Dealt], seed: int) -> dict[str, int]:
    """Groups are dealt out in turn, those with a murmur and then the abnormal first, so each fold gets its share.

    They are shuffled by their sound and not by a name, so pseudonyms change nothing and a fold tells nothing of an ID.
    """
    groups = defaultdict(list)
    for each in recordings:
        groups[each.group].append(each)

    def place(group: str) -> tuple[object, ...]:
        own = groups[group]
        drawn = hashlib.sha256(f"{seed} {min(each.audio_sha256 for each in own)}".encode()).digest()
        return min((each.murmur != "present", each.outcome != "abnormal") for each in own), drawn, group

    return {group: number % FOLD_COUNT for number, group in enumerate(sorted(groups, key=place))}
