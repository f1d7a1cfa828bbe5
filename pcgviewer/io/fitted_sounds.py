"""What a model was fitted on: digests of the sounds, in its card and beside the results that it gave."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from pcgviewer.errors import PcgError
from pcgviewer.io.atomic import write_atomically
from pcgviewer.io.text import read_text
from pcgviewer.model.fitted import FittedModel
from pcgviewer.model.recording import Recording

MODELS_FILE = "models.json"
DIGEST_CHARACTERS = 12
# A card may take 1 MiB, and this many leave room for the rest of it.
MAX_DIGESTS = 60_000

_FORMAT = {"format": "pcgviewer-result-models", "format_version": 1}
_FULL_SCALE = 2**23


def sound_digest(recording: Recording) -> str:
    """Return a short digest of the samples, scaled and rounded to 24 bits as an exported set holds them.

    The checksum that reviews use will not do. It rounds to 16 bits, which the export of a resampled file does not
    give back alike.
    """
    samples = recording.samples / max(1.0, float(np.abs(recording.samples).max(initial=0)))
    steps = np.round(samples * _FULL_SCALE).clip(-_FULL_SCALE, _FULL_SCALE - 1).astype("<i4")
    return hashlib.sha256(steps.tobytes()).hexdigest()[:DIGEST_CHARACTERS]


@dataclass(frozen=True)
class FittedSounds:
    """``other_sets`` names the sets that a model has also learnt from, and whose sounds it has no digests of."""

    digests: frozenset[str] = frozenset()
    other_sets: tuple[str, ...] = ()

    @classmethod
    def of(cls, card: Mapping[str, Any]) -> Self:
        """A card may be anyone's, so what has the wrong type is passed over."""
        if isinstance(sounds := card.get("sounds"), str):
            return cls(frozenset(sounds.split()), _names(card.get("sets_without_digests")))
        data = card.get("data")
        sets = [each.get("name") for each in data if isinstance(each, Mapping)] if isinstance(data, list) else []
        return cls(other_sets=_names(sets))

    def adding(self, digests: Iterable[str], sets: Iterable[str] = ()) -> Self:
        """``sets`` are those that the sounds come from. They are named if there is no room for every digest."""
        known = sorted(self.digests.union(digests))
        overflowing = sets if len(known) > MAX_DIGESTS else ()
        return type(self)(frozenset(known[:MAX_DIGESTS]), _names([*self.other_sets, *overflowing]))

    def as_card(self) -> dict[str, Any]:
        """The digests are sorted, so that their order tells nothing of the patients."""
        return {"sets_without_digests": list(self.other_sets), "sounds": " ".join(sorted(self.digests))}


def write_result_models(folder: Path, models: Iterable[FittedModel]) -> None:
    """Note what a user's own models were fitted on, under the names that ``summary.csv`` gives them."""
    if cards := {f"{model.method}:{model.version}": FittedSounds.of(model.card).as_card() for model in models}:
        write_atomically(folder / MODELS_FILE, json.dumps({**_FORMAT, "models": cards}, indent=1).encode())


def read_result_models(folder: Path) -> dict[str, FittedSounds]:
    """Empty where only shipped models were used."""
    if not (path := folder / MODELS_FILE).is_file():
        return {}
    try:
        stored = json.loads(read_text(path).content)
        if {key: stored[key] for key in _FORMAT} != _FORMAT:
            raise ValueError("another format")
        return {name: FittedSounds.of(card) for name, card in stored["models"].items()}
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise PcgError(f"{path} is damaged, or was written by another program or a later version.") from error


def _names(listed: object) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for name in listed if isinstance(name, str))) if isinstance(listed, list) else ()
