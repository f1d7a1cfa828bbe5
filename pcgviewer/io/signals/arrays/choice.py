"""Which of a file's variables are the heart sound, the ECG and the rate: by their names, and else by their shape."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from pcgviewer.errors import PcgError
from pcgviewer.io.questions import WhichRate, WhichSignal
from pcgviewer.io.signals.arrays.series import INDEX, Series, all_series, leaf, shared_depth
from pcgviewer.io.signals.arrays.time_axis import TimeAxis, rises, time_axis
from pcgviewer.io.signals.arrays.variables import Variable, Variables
from pcgviewer.io.signals.held_sound import MAX_RATE_HZ, MAX_SOUND_CHANNELS, MIN_RATE_HZ, check_channel
from pcgviewer.io.signals.signal_names import (
    is_counter,
    is_ecg,
    is_numbered_as_sound,
    is_something_else,
    is_sound,
    is_time,
    sites_named,
    stated_rate_hz,
)
from pcgviewer.io.signals.signal_record import Signal, ecg_among, read_sounds
from pcgviewer.io.text import one_line
from pcgviewer.model.recording import Channel, Recording
from pcgviewer.model.types import Progress

_NAMES_LISTED = 8
_PREVIEW_SAMPLES = 2**18
_MAX_RATES_PREVIEWED = 200
# Timestamps of arrival give the rate to within this share, if the samples were sent as they were taken.
_ROUGH_RATE_TOLERANCE = 0.05


class ArrayFile:
    """``sounds`` are what could be the heart sound, and a channel number is an index into them.

    Reviews store that number, so the order of ``sounds`` must not change: any new kind goes at the end.
    """

    def __init__(self, path: Path, variables: Variables) -> None:
        self._path = path
        self._warnings = variables.warnings
        self._numbers = [each for each in variables.found if each.values.size == 1]
        self._axes: dict[tuple[int, float | None], TimeAxis | None] = {}
        series = list(all_series(variables, path.name))
        self._rising = [each for each in series if rises(each.values)]
        self._times = [each for each in self._rising if is_time(leaf(each.name))]
        others = [each for each in series if not each.is_no_signal]
        self._leads = [each for each in others if _is_lead(leaf(each.name))]
        self._leads += [each for each in others if _is_lead(each.name)]
        leads = set(self._leads)
        others = [each for each in others if each not in leads]
        self._leads += [each for each in others if _is_lead(each.caption)]
        first = [each for each in others if is_numbered_as_sound(leaf(each.name))]
        first = first or [each for each in others if is_numbered_as_sound(each.name)]
        named = [each for each in first if is_sound(each.name)]
        sites = sites_named([each.title for each in others])
        at_sites = [each for each, site in zip(others, sites, strict=True) if site and not _is_other(each.caption)]
        self.sounds = list(dict.fromkeys([*first, *(at_sites if named else others)]))
        if not self.sounds:
            held = ", ".join(f"{one_line(v.name)[:60]} ({_shape(v)})" for v in variables.found[:_NAMES_LISTED])
            raise PcgError(f"{path.name} has no heart sound among its numbers ({held or 'it has none'}).")
        called = {*named, *at_sites, *(each for each in self.sounds if is_sound(each.caption))}
        self.named = bool(called)
        self.likely = (
            [index for index, each in enumerate(self.sounds) if each in called]
            or [index for index, each in enumerate(self.sounds) if not _is_other(each.caption)]
            or list(range(len(self.sounds)))
        )
        """The channels that names and captions leave as the heart sound."""

    def read(self, channel: int | None, rate_hz: float | None, progress: Progress) -> Recording:
        """``rate_hz`` counts only if the file states no rate."""
        check_channel(self._path, channel, len(self.sounds))
        if channel is None and not self._are_channels():
            raise self._which_signal()
        among = self.likely if channel is None else [channel]
        signals = {index: self.signal(index, rate_hz) for index in among}
        for index in range(min(len(self.sounds), MAX_SOUND_CHANNELS)):
            with suppress(PcgError):
                signals[index] = signals.get(index) or self.signal(index, rate_hz)
        recording = read_sounds(self._path, dict(sorted(signals.items())), among, progress)
        sound = self.sounds[recording.channel]
        own, used = self.axis(sound), self._axis_used(sound, rate_hz)
        joins = np.array(sound.variable.joins, int)
        joins_s = tuple(((joins if used.places is None else used.places[joins]) / used.rate_hz).tolist())
        notes = (*self._warnings, used.note, _rate_note(own, rate_hz), _join_note(joins_s))
        return replace(
            recording,
            channel_count=len(self.sounds),
            ecg=ecg_among(list(self._ecg_signals(sound, used))),
            given_rate_hz=None if used is own else rate_hz,
            joins_s=joins_s,
            warnings=(*filter(None, notes), *recording.warnings),
        )

    def signal(self, channel: int, rate_hz: float | None) -> Signal:
        check_channel(self._path, channel, len(self.sounds))
        return self.sounds[channel].as_sound(self._axis_used(self.sounds[channel], rate_hz))

    def axis(self, series: Series) -> TimeAxis | None:
        """From the rate that the file states, or else from its times. Times also show where rows are missing."""
        stated_hz = self._stated_hz(series)
        beside = [each for each in self._times if len(each.values) == len(series.values)]
        nearest = max(beside, key=lambda each: shared_depth(each.array, series.array), default=None)
        key = id(nearest or series.time), stated_hz
        if key not in self._axes:
            time = Variable(nearest.name, nearest.values, nearest.variable.lines) if nearest else series.time
            self._axes[key] = self._axis(time, stated_hz)
        axis = self._axes[key]
        if (not axis or axis.rough) and (loose_hz := self._stated_hz(series, loosely=True)):
            return self._axes.setdefault((0, loose_hz), TimeAxis(loose_hz)) if _is_possible(loose_hz) else axis
        return axis

    @np.errstate(all="ignore")
    def evenly_timed(self, series: Series) -> bool:
        """False where something beside it rises by uneven steps, as the times of labels and of beats do."""
        steps = (
            np.diff(each.values[:1000].astype(float))
            for each in self._rising
            if each.values.shape == series.values.shape
        )
        return all(np.std(each) <= 0.01 * np.mean(each) for each in steps)

    def _axis(self, time: Variable | None, stated_hz: float | None) -> TimeAxis | None:
        axis = time_axis(time, self._path.name, stated_hz) if time else None
        if stated_hz and axis and not axis.rough and not math.isclose(stated_hz, axis.rate_hz, rel_tol=0.02):
            raise PcgError(
                f"{self._path.name} states a rate of {stated_hz:g} Hz, but its times give {axis.rate_hz:g} Hz. "
                "Remove the one that is wrong."
            )
        return TimeAxis(stated_hz, axis.places if axis else None) if stated_hz else axis

    def _axis_used(self, series: Series, given_hz: float | None) -> TimeAxis:
        axis = self.axis(series)
        if axis and not axis.rough:
            return axis
        if given_hz:
            return TimeAxis(given_hz)
        rough = f" Its timestamps suggest about {axis.rate_hz:.0f} Hz." if axis else ""
        shown = self._previews(self.likely if self._are_alike() else [self.sounds.index(series)], rates=False)
        raise WhichRate(f"{self._path.name} does not state its sample rate.{rough}", shown)

    def _stated_hz(self, series: Series, *, loosely: bool = False) -> float | None:
        """Of several rates, the one named for this kind of signal and nearest to it in a structure."""
        own, other = (is_ecg, is_sound) if series in self._leads else (is_sound, is_ecg)
        rates: dict[tuple[bool, int], set[float]] = {}
        for number in () if series.variable.rate_hz else self._numbers:
            rate_hz = stated_rate_hz(leaf(number.name), float(number.values.flat[0]), loosely=loosely)
            if rate_hz and (own(number.name) or not other(number.name)):
                shared = shared_depth(number.name, series.array)
                rates.setdefault((own(number.name), shared), set()).add(float(f"{rate_hz:.12g}"))
        best = sorted(rates[max(rates)]) if rates else list(filter(None, [series.variable.rate_hz]))
        if len(best) != 1 or not math.isfinite(best[0]):
            return None
        return float(round(best[0])) if math.isclose(best[0], round(best[0]), rel_tol=1e-6) else best[0]

    def _are_alike(self) -> bool:
        first, *rest = (self.sounds[index] for index in self.likely)
        return len(rest) < MAX_SOUND_CHANNELS and all(
            each.array == first.array or (len(each.values) == len(first.values) and not INDEX.search(each.array))
            for each in rest
        )

    def _are_channels(self) -> bool:
        """Whether they may have been recorded together, so that the sound itself can tell which is the heart."""
        lengths = {len(self.sounds[index].values) for index in self.likely}
        axes = (self.axis(self.sounds[index]) for index in self.likely)
        return len(lengths) == 1 and self._are_alike() and len({axis and axis.rate_hz for axis in axes}) == 1

    def _which_signal(self) -> WhichSignal:
        channels = self._previews(self.likely, rates=True)
        listed = ", ".join(f"{each.index + 1} {each.name}" for each in channels[:_NAMES_LISTED])
        more = f" and {len(channels) - _NAMES_LISTED} more" if len(channels) > _NAMES_LISTED else ""
        return WhichSignal(f"{self._path.name} has several signals that could be the heart: {listed}{more}.", channels)

    def _previews(self, indices: Sequence[int], *, rates: bool) -> tuple[Channel, ...]:
        previews = []
        sites = sites_named([self.sounds[index].title for index in indices])
        for place, (index, site) in enumerate(zip(indices, sites, strict=True)):
            sound, axis = self.sounds[index], None
            with suppress(PcgError):
                axis = self.axis(sound) if rates and place < _MAX_RATES_PREVIEWED else None
            rate_hz = axis.rate_hz if axis and not axis.rough else None
            previews.append(
                Channel(index, sound.title, sound.values[:_PREVIEW_SAMPLES], rate_hz, len(sound.values), site)
            )
        return tuple(previews)

    def _ecg_signals(self, sound: Series, axis: TimeAxis) -> Iterator[Signal]:
        """Those of the sound's own structure and site. One of another length needs a rate that makes it as long."""
        leads = [lead for lead in self._leads if INDEX.findall(lead.array) == INDEX.findall(sound.array)]
        leads = sorted(leads, key=lambda lead: -shared_depth(lead.array, sound.array))[: 2 * MAX_SOUND_CHANNELS]
        own_site, *sites = sites_named([sound.title, *(lead.title for lead in leads)])
        for lead, site in zip(leads, sites, strict=True):
            if lead is sound or (site and own_site and site != own_site):
                continue
            if len(lead.values) == len(sound.values):
                yield lead.as_signal("ECG", axis)
            elif (rate_hz := self._stated_hz(lead) or self._stated_hz(lead, loosely=True)) and math.isclose(
                len(lead.values) / rate_hz, len(sound.values) / axis.rate_hz, rel_tol=0.1
            ):
                yield lead.as_signal("ECG", TimeAxis(rate_hz))


def _is_lead(name: str) -> bool:
    return is_ecg(name) and not is_sound(name)


def _is_other(caption: str) -> bool:
    return _is_lead(caption) or is_something_else(caption) or is_counter(caption)


def _is_possible(rate_hz: float) -> bool:
    return MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ


def _rate_note(own: TimeAxis | None, given_hz: float | None) -> str:
    if (
        not own
        or not given_hz
        or math.isclose(given_hz, own.rate_hz, rel_tol=_ROUGH_RATE_TOLERANCE if own.rough else 1e-3)
    ):
        return ""
    if own.rough:
        return (
            f"The timestamps suggest {own.rate_hz:.0f} Hz, and {given_hz:g} Hz was used. "
            "If samples were lost on the way, the heart rate and the verdict are wrong."
        )
    return f"The file states {own.rate_hz:g} Hz, which was used in place of {given_hz:g} Hz."


def _join_note(joins_s: Sequence[float]) -> str:
    if not joins_s:
        return ""
    where = ", ".join(f"{time_s:.1f}" for time_s in joins_s[:_NAMES_LISTED]) + "…" * (len(joins_s) > _NAMES_LISTED)
    return (
        f"The file holds {len(joins_s) + 1} blocks, which were joined end to end at {where} s. "
        "If they are of different sites or people, select and judge each by itself."
    )


def _shape(variable: Variable) -> str:
    return "×".join(map(str, variable.values.shape)) or "1"
