"""What the chest on a letter says of each site."""

from typing import Literal, get_args

from pcgviewer.model.recording import Site
from pcgviewer.visits.letter import Letter, SiteState

ChestKey = Literal["Finding", "Not reviewed", "Not ruled out", "Nothing found"]
CHEST_KEYS: tuple[ChestKey, ...] = get_args(ChestKey)
"""The weightiest first."""
SITE_LETTERS: dict[Site, str] = {
    "AV": "A",
    "PV": "P",
    "Erb": "E",
    "TV": "T",
    "MV": "M",
    "Axilla": "Ax",
    "Carotid": "C",
}

_KEYS: dict[SiteState, ChestKey] = {
    "findings": "Finding",
    "abnormal": "Finding",
    "undecided": "Not reviewed",
    "clear": "Nothing found",
}


def chest_key(state: SiteState) -> ChestKey:
    return _KEYS.get(state, "Not ruled out")


def chest_keys(letter: Letter) -> dict[Site, ChestKey]:
    """Of several takes at a site, the weightiest shows."""
    keys: dict[Site, ChestKey] = {}
    for site, state in letter.chest:
        if site and site in SITE_LETTERS:
            keys[site] = min(chest_key(state), keys.get(site, "Nothing found"), key=CHEST_KEYS.index)
    return keys
