"""The set ``rhythm``: CirCor's beats, laid on the beat times of adults in the VitalDB Arrhythmia Database."""

import random
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.signal import windows

from pcgviewer.errors import PcgError
from pcgviewer.io.named_table import read_table
from pcgviewer.methods.common.example import Example
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import CYCLE_STATES, Cycle, Interval, Segmentation
from pcgviewer.model.types import Floats
from pcgviewer.training.labelled_set import load, read_labelled_set
from tools.data.sources import NO_MURMUR
from tools.data.writing import Item, SetWriter, Sound

DURATION_S = 20.0
FIRST_BEAT_S = 0.4
FADE_S = 0.02
SHORTEST_DIASTOLE_S = 0.04
INTERVAL_RANGE_S = (0.36, 2.5)
MIN_DONOR_CYCLES = 5
DONORS_TRIED = 30
# The label covers flutter too, which can be regular.
MIN_IRREGULAR_STEP = 0.08
SINUS, FIBRILLATION = "N", "AFIB/AFL"


class Beat(NamedTuple):
    time_s: float
    kind: str
    rhythm_label: str
    clean: bool


def items(vitaldb: Path, circor: Path, writer: SetWriter) -> list[Item]:
    """One excerpt of each case. Its sounds come from a child of the same fold, so that no person is in two folds."""
    excerpts = {}
    for path in sorted(vitaldb.rglob("Annotation_file_*.csv")):
        case = path.stem.rpartition("_")[2]
        if excerpt := _excerpt(_beats(path), random.Random(f"{writer.seed} {case}")):
            excerpts[f"vitaldb:{case}"] = excerpt
    writer.deal("rhythm", [(group, rhythm) for group, (rhythm, _) in excerpts.items()])
    donors = [one for one in read_labelled_set(circor) if one.segmented and one.label("patient_murmur") != "present"]
    made = []
    for group, (rhythm, times_s) in excerpts.items():
        record, labels = f"{rhythm}_{group.partition(':')[2]}", NO_MURMUR | {"quality": "good", "rhythm": rhythm}
        own = [one for one in donors if one.fold == writer.folds[group] and one.label("murmur") == "absent"]
        make = partial(_laid, record, times_s, own, random.Random(f"{writer.seed} {record}"))
        made.append(Item(Example(record, vitaldb, record, group, labels=labels), make))
    return made


def _beats(path: Path) -> list[Beat]:
    return [
        Beat(
            float(row("time_second")),
            row("beat_type"),
            row("rhythm_label"),
            row.keyword("bad_signal_quality") != "true",
        )
        for row in read_table(path, "time_second")
    ]


def _excerpt(beats: Sequence[Beat], generator: random.Random) -> tuple[str, Floats] | None:
    """Of a rhythm drawn from those that the case has, with the times of its beats."""
    times_s = np.array([beat.time_s for beat in beats])
    ends = np.searchsorted(times_s, times_s + DURATION_S - FIRST_BEAT_S).tolist()
    starts: dict[str, list[int]] = {}
    for first, end in enumerate(ends):
        if end < len(beats) and (rhythm := _rhythm(beats[first : end + 1])):
            starts.setdefault(rhythm, []).append(first)
    if not starts:
        return None
    rhythm = "irregular" if "irregular" in starts else generator.choice(sorted(starts))
    first = generator.choice(starts[rhythm])
    return rhythm, times_s[first : ends[first]] - times_s[first] + FIRST_BEAT_S


def _rhythm(beats: Sequence[Beat]) -> str:
    intervals_s = np.diff([beat.time_s for beat in beats])
    possible = INTERVAL_RANGE_S[0] <= intervals_s.min() and intervals_s.max() <= INTERVAL_RANGE_S[1]
    if not possible or not all(beat.clean and beat.kind in ("N", "S", "V") for beat in beats):
        return ""
    labels = {beat.rhythm_label for beat in beats}
    if labels == {FIBRILLATION}:
        return "irregular" if np.median(np.abs(np.diff(np.log(intervals_s)))) >= MIN_IRREGULAR_STEP else ""
    if not all(label == SINUS or label.startswith("SR-") for label in labels):
        return ""
    if any(beat.kind != "N" for beat in beats[2:-3]):
        return "ectopic"
    return "regular" if labels == {SINUS} and all(beat.kind == "N" for beat in beats) else ""


def _laid(record: str, times_s: Floats, donors: Sequence[Example], generator: random.Random) -> Sound:
    room_s = float(np.diff(times_s).min()) - SHORTEST_DIASTOLE_S
    for donor in generator.sample(donors, min(len(donors), DONORS_TRIED)):
        recording, segmentation = load(donor)
        cycles = [
            cycle
            for cycle in (segmentation.cycles if segmentation else ())
            if cycle.complete and cycle.start_s > FADE_S and cycle.diastole_start_s - cycle.start_s <= room_s
            if cycle.end_s - cycle.diastole_start_s > 6 * FADE_S
        ]
        if len(cycles) >= MIN_DONOR_CYCLES:
            return _assembled(recording, cycles, times_s, generator)
    raise PcgError(f"No recording of the same fold has beats that are short enough for {record}.")


def _assembled(donor: Recording, cycles: Sequence[Cycle], times_s: Floats, generator: random.Random) -> Sound:
    """The donor's diastoles are joined into a background, and each beat is faded in over that."""
    rate_hz, fade = donor.rate_hz, round(FADE_S * donor.rate_hz)
    samples = np.zeros(round((DURATION_S + 2 * INTERVAL_RANGE_S[1]) * rate_hz))

    def fade_in(at: int, start_s: float, end_s: float) -> int:
        piece = donor.samples[round(start_s * rate_hz) : round(end_s * rate_hz)]
        share = windows.tukey(len(piece), 2 * fade / len(piece))
        samples[at : at + len(piece)] = np.sqrt(1 - share) * samples[at : at + len(piece)] + np.sqrt(share) * piece
        return at + len(piece)

    filled = fade
    while filled < (DURATION_S + FADE_S) * rate_hz:
        cycle = generator.choice(cycles)
        filled = fade_in(filled - fade, cycle.diastole_start_s + FADE_S, cycle.end_s - FADE_S)
    intervals: list[Interval] = []
    for time_s, next_s in zip(times_s.tolist(), [*times_s[1:].tolist(), DURATION_S], strict=True):
        cycle = generator.choice(cycles)
        fade_in(round(time_s * rate_hz) - fade, cycle.start_s - FADE_S, cycle.diastole_start_s + FADE_S)
        edges_s = [*(time_s + edge_s - cycle.start_s for edge_s in cycle.boundaries_s[:4]), next_s]
        intervals += map(Interval, edges_s, edges_s[1:], CYCLE_STATES)
    recording = Recording(samples[: round(DURATION_S * rate_hz)].astype(np.float32), rate_hz)
    return recording, Segmentation.from_intervals(intervals, DURATION_S)
