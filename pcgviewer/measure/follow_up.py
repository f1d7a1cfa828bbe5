"""What is followed at one site from visit to visit, and how it changed. No figure depends on the recording's gain."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pcgviewer.measure.band import RATE_HZ, heart_band
from pcgviewer.measure.band_beat import BandBeat
from pcgviewer.measure.cycles import QUANTITIES, Quantity, Spread, measure
from pcgviewer.measure.murmur_course import MurmurCourse
from pcgviewer.measure.snap_delay import snap_delays_ms
from pcgviewer.model.hedging import only_possible
from pcgviewer.model.recording import Recording
from pcgviewer.model.segmentation import CYCLE_STATES, Cycle, State
from pcgviewer.model.types import Floats
from pcgviewer.model.verdict import Analysis, Verdict

SLICES = 10
# The first and last slices of systole and diastole can hold the tail or the start of a heart sound.
EDGE_SLICES = 2
LOWEST_LEVEL_DB = -60.0
# With fewer beats, quartiles say nothing of how much the beats vary.
MIN_BEATS_FOR_A_SPREAD = 5
# Boundaries lie on frames of 10 or 20 ms, so steady beats can differ by a frame with no spread at all.
MIN_CHANGES = {"bpm": 5.0, "ms": 20.0, "dB": 3.0, "%": 8.0}
MIN_SPLIT_CHANGE_MS = 10.0
SILENCE_DB = -160.0


class Level(NamedTuple):
    phase: State
    sound: State


RATE = Quantity("heart_rate_bpm", "Heart rate", "bpm", 0, "Over the included beats")
S1_TO_S2 = Quantity("s1_to_s2_ms", "S1 to S2", "ms", 0, "From the start of S1 to the start of S2")
SPLIT = Quantity("s2_split_ms", "Split of S2", "ms", 0, "From the first part of S2 to its second")
LEVELS = {
    Quantity(
        f"{phase.label}_re_{sound.label}_db".lower(),
        f"{name} against {sound.label}",
        "dB",
        0,
        f"The loudest part of {phase.label}, clear of the heart sounds, against the loudest part of {sound.label}",
    ): Level(phase, sound)
    for phase, name in ((State.SYSTOLE, "Systolic level"), (State.DIASTOLE, "Diastolic level"))
    for sound in (State.S1, State.S2)
}
_DURATIONS = tuple(quantity for quantity in QUANTITIES if quantity.unit == "ms")
SNAP = Quantity("snap_delay_ms", "S2 to snap", "ms", 0, "From the start of S2 to an opening snap")
S1_RE_S2 = Quantity("s1_re_s2_db", "S1 against S2", "dB", 0, "Their peaks over any murmur, from 60 to 680 Hz")
PEAK = Quantity("murmur_peak", "Murmur's peak", "%", 0, "Of the time from the start of S1 to the start of S2")
FOLLOWED = (RATE, S1_TO_S2, *_DURATIONS, SPLIT, SNAP, S1_RE_S2, PEAK, *LEVELS)


@dataclass(frozen=True)
class SiteMeasures:
    """``values`` goes by ``Quantity.key``, and lacks what could not be measured.

    ``sounds_rms`` is the geometric mean of S1 and S2 at their loudest, against full scale. Dividing by it takes the
    gain out of a recording.
    """

    values: Mapping[str, Spread]
    sounds_rms: float | None = None


class Change(NamedTuple):
    """``clear`` says that the middle halves of the two visits' beats do not overlap, and that it is no trifle."""

    difference: float
    clear: bool


def site_measures(recording: Recording, analysis: Analysis, verdict: Verdict | None) -> SiteMeasures:
    """What needs a finding is ``verdict``'s, so that one which is hidden or rejected is not measured."""
    cycles = [judged.cycle for judged in analysis.cycles if judged.included]
    # With no rate there was no heart, whatever the segmenter drew.
    if not cycles or analysis.heart_rate_bpm is None:
        return SiteMeasures({})
    summary = measure(recording, analysis.cycles).summary
    values = {each.key: summary[each.key] for each in _DURATIONS if each.key in summary}
    values[S1_TO_S2.key] = Spread.of([1000 * (cycle.s2_start_s - cycle.start_s) for cycle in cycles])
    values[RATE.key] = _centred_on(analysis.heart_rate_bpm, summary[RATE.key])
    if verdict and verdict.s2_split_ms:
        spans_s = verdict.split_finding.spans_s if verdict.split_finding else ()
        splits = Spread.of([1000 * (end_s - start_s) for start_s, end_s in spans_s] or [verdict.s2_split_ms])
        values[SPLIT.key] = _centred_on(verdict.s2_split_ms, splits)
    values |= _valve_measures(recording, cycles, verdict) if verdict else {}
    loudest_db = {state: _loudest_slice_db(heart_band(recording), cycles, state) for state in CYCLE_STATES}
    for quantity, (phase, sound) in LEVELS.items():
        levels_db = loudest_db[phase] - loudest_db[sound]
        if len(levels_db := levels_db[np.isfinite(levels_db)]):
            values[quantity.key] = Spread.of(np.maximum(levels_db, LOWEST_LEVEL_DB))
    sounds_db = np.median(loudest_db[State.S1] + loudest_db[State.S2]) / 2
    return SiteMeasures(values, float(10 ** (sounds_db / 20)))


def change(earlier: SiteMeasures, later: SiteMeasures, quantity: Quantity) -> Change | None:
    """The difference of the figures as they are shown, so that a reader's own subtraction gives the same."""
    before, after = earlier.values.get(quantity.key), later.values.get(quantity.key)
    if before is None or after is None:
        return None
    difference = round(after.median, quantity.decimals) - round(before.median, quantity.decimals)
    apart = before.upper_quartile < after.lower_quartile or after.upper_quartile < before.lower_quartile
    large = abs(difference) >= (MIN_SPLIT_CHANGE_MS if quantity in (SPLIT, SNAP) else MIN_CHANGES[quantity.unit])
    return Change(difference, apart and large and min(before.count, after.count) >= MIN_BEATS_FOR_A_SPREAD)


def _valve_measures(recording: Recording, cycles: Sequence[Cycle], verdict: Verdict) -> dict[str, Spread]:
    beat, values = BandBeat.of(recording, cycles), {}
    if verdict.s1_re_s2_db is not None:
        values[S1_RE_S2.key] = _centred_on(verdict.s1_re_s2_db, Spread.of(beat.s1_re_s2_db(beat.each)))
    if verdict.murmur_peak is not None and not only_possible(verdict):
        peaks = MurmurCourse(beat, State.SYSTOLE).peak_of_each()
        values[PEAK.key] = _centred_on(100 * verdict.murmur_peak, Spread.of(100 * peaks))
    if verdict.snap_delay_ms is not None:
        values[SNAP.key] = _centred_on(
            verdict.snap_delay_ms, Spread.of(snap_delays_ms(verdict, cycles) or [verdict.snap_delay_ms])
        )
    return values


def _centred_on(value: float, beats: Spread) -> Spread:
    """The figure that the other views show, with the spread of the beats."""
    return Spread(value, min(value, beats.lower_quartile), max(value, beats.upper_quartile), beats.count)


def _loudest_slice_db(band: Floats, cycles: Sequence[Cycle], state: State) -> Floats:
    """Each cycle's level in the slice that is loudest in the median beat. A knock in one beat cannot choose it."""
    levels_db = np.full((len(cycles), SLICES), np.nan)
    for row, cycle in enumerate(cycles):
        if cycle.complete or state != State.DIASTOLE:
            edges = np.rint(np.linspace(*cycle.span_s(state), SLICES + 1) * RATE_HZ).astype(int).clip(0, len(band))
            energy = np.concatenate(([0.0], np.cumsum(np.square(band[edges[0] : edges[-1]], dtype=np.float64))))
            power = np.diff(energy[edges - edges[0]]) / np.maximum(np.diff(edges), 1)
            levels_db[row] = 10 * np.log10(np.maximum(power, 10 ** (SILENCE_DB / 10)))
    if state in (State.SYSTOLE, State.DIASTOLE):
        levels_db = levels_db[:, EDGE_SLICES:-EDGE_SLICES]
    return levels_db[:, np.argmax(np.nanmedian(levels_db, axis=0))]
