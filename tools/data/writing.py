"""Writing a set: ``RECORD.flac`` at 2 kHz, ``RECORD.tsv`` where there are segments, and ``labels.csv`` with folds."""

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

from pcgviewer.dsp.resample import resample
from pcgviewer.errors import PcgError
from pcgviewer.io.labels.circor_tsv import format_tsv
from pcgviewer.io.table import write_csv
from pcgviewer.methods.common.example import Example
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.segmentation import Segmentation
from pcgviewer.model.types import Warn
from pcgviewer.store.labels_table import LABELS_NAME
from pcgviewer.study.folds import FOLD_COUNT
from pcgviewer.training.labelled_set import load

RATE_HZ = 2000
LABEL_COLUMNS = ("murmur", "phase", "timing", "outcome", "quality", "diagnosis", "sounds", "rhythm")
COLUMNS = ("record", "patient", "group", "fold", "site", *LABEL_COLUMNS)

Sound = tuple[Recording, Segmentation | None]


class Item(NamedTuple):
    """``make`` gives the sound of one that has no file of its own."""

    example: Example
    make: Callable[[], Sound] | None = None


class SetWriter:
    """A group keeps its fold from set to set, so a person's ECG is held out together with their heart sound."""

    def __init__(self, data: Path, seed: int, warn: Warn) -> None:
        self.seed, self._data, self._warn = seed, data, warn
        self.folds: dict[str, int] = {}

    def write(self, name: str, items: Sequence[Item]) -> None:
        if not items:
            raise PcgError(f"Nothing was found for the set '{name}'. Is it unpacked as its publisher gives it?")
        if twice := [record for record, count in Counter(item.example.record for item in items).items() if count > 1]:
            raise PcgError(f"The record '{twice[0]}' is there twice for the set '{name}'.")
        (folder := self._data / name).mkdir(parents=True, exist_ok=True)
        examples = [item.example for item in items if self._write_sound(folder, item)]
        self.deal(name, [(one.group, _stratum(one.labels)) for one in examples])
        rows = [
            {**one.labels, "record": one.record, "patient": one.patient, "site": one.site}
            | {"group": one.group, "fold": self.folds[one.group]}
            for one in examples
        ]
        write_csv(folder / LABELS_NAME, COLUMNS, sorted(rows, key=lambda row: str(row["record"])))
        print(f"{name}: {len(examples)} recordings in {len({one.group for one in examples})} groups")

    def deal(self, name: str, groups_and_strata: Sequence[tuple[str, str]]) -> None:
        """New groups are shuffled, and dealt out in turn within each stratum."""
        strata = defaultdict(set)
        for group, stratum in groups_and_strata:
            strata[group].add(stratum)
        new = sorted(strata.keys() - self.folds.keys())
        random.Random(f"{self.seed} {name}").shuffle(new)
        for turn, group in enumerate(sorted(new, key=lambda group: sorted(strata[group]))):
            self.folds[group] = turn % FOLD_COUNT

    def _write_sound(self, folder: Path, item: Item) -> bool:
        try:
            recording, segmentation = item.make() if item.make else load(item.example, self._warn)
        except PcgError as error:
            self._warn(f"{error} It is left out.")
            return False
        write_flac(folder / f"{item.example.record}.flac", Trace(recording.samples, recording.rate_hz), RATE_HZ)
        if segmentation is not None:
            (folder / f"{item.example.record}.tsv").write_text(format_tsv(segmentation), encoding="utf-8")
        return True


def write_flac(path: Path, trace: Trace, rate_hz: int) -> None:
    """The gain is kept, unless the signal would clip."""
    values = resample(trace.values, trace.rate_hz, rate_hz)
    soundfile.write(path, values / max(1.0, 1.01 * float(np.abs(values).max())), rate_hz, "PCM_24")


def _stratum(labels: Mapping[str, str]) -> str:
    return " ".join(labels.get(column, "") for column in ("murmur", "outcome", "rhythm", "diagnosis"))
