"""What CinC 2016 has besides its sounds and labels: the ECGs of database a, and the notes on murmurs in database b."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from pcgviewer.io.named_table import Row
from pcgviewer.io.signals.audio_file import read_recording
from pcgviewer.io.signals.wfdb_record import ecg_beside
from pcgviewer.io.table import write_csv
from pcgviewer.model.recording import Trace
from pcgviewer.model.types import Warn
from pcgviewer.training.published import cinc_appendix
from pcgviewer.training.set_files import SetFiles
from tools.data.sources import NO_HEART, cinc2016
from tools.data.writing import Item, Sound, write_flac

ECG_RATE_HZ = 500
ECGS_PER_IMPOSTOR = 3
MURMUR_NOTES_TABLE = "database_b.csv"

_MURMURS = ("none", "weak", "strong")
_PHASES = {"sys": "systolic", "dia": "diastolic", "bot": "both"}


def write_ecgs(files: SetFiles, folder: Path) -> list[Item]:
    """Returns some of them as sounds that hold no heart sound, as when the wrong channel is saved."""
    impostors = []
    leads = ((item.example, ecg) for item in cinc2016(files) if (ecg := ecg_beside(item.example.path)))
    for number, (example, ecg) in enumerate(leads):
        folder.mkdir(exist_ok=True)
        write_flac(path := folder / f"{example.record}.flac", _centred(ecg), ECG_RATE_HZ)
        if number % ECGS_PER_IMPOSTOR == 0:
            as_sound = replace(example, record=f"ecg_{example.record}", labels=NO_HEART | {"diagnosis": "ECG"})
            impostors.append(Item(as_sound, partial(_sound, path)))
    return impostors


def write_murmur_notes(files: SetFiles, folder: Path, warn: Warn) -> None:
    rows = []
    for record, row in cinc_appendix(files).items():
        murmur, phase = _decoded(row, r"murmur\b(?! loc)"), _PHASES.get(_decoded(row, "murmur loc")[:3], "")
        # A murmur with no phase would be read as none.
        if record.startswith("b") and murmur in _MURMURS and (murmur == "none" or phase):
            rows.append({"record": record, "murmur": murmur, "phase": "" if murmur == "none" else phase})
    if rows:
        write_csv(folder / MURMUR_NOTES_TABLE, ("record", "murmur", "phase"), rows)
    else:
        warn("CinC's appendix, or its notes on murmurs, were not found. The neural fit does without them.")


def _decoded(row: Row, column_pattern: str) -> str:
    """A heading may explain its column's codes, as in ``Murmur (2=None 3=Weak)``."""
    heading = next((name for name in row.cells if re.match(column_pattern, name)), "")
    code = row.code(heading).casefold()
    return str(dict(re.findall(r"([0-9]+) ?= ?([a-z]+)", heading)).get(code, code))


def _centred(ecg: Trace) -> Trace:
    values = ecg.values - np.median(ecg.values)
    return Trace(0.9 * values / (np.abs(values).max() or 1), ecg.rate_hz)


def _sound(path: Path) -> Sound:
    return read_recording(path), None
