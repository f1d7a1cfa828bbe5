"""The network's outputs, pooled over the included cycles into one typical beat."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pcgviewer.methods.neural.ensemble import FrameOutputs
from pcgviewer.methods.neural.filterbank import BAND_COUNT, CENTRES_HZ, FRAME_RATE_HZ
from pcgviewer.methods.neural.head import logit, sigmoid
from pcgviewer.methods.neural.pooling import edges_of, frames_of, span_means
from pcgviewer.model.segmentation import CYCLE_STATES, Cycle, State
from pcgviewer.model.types import Floats

# Each of a cycle's four parts is cut into this many equal slices.
SLICES = 12
# An early or late murmur fills only part of its phase, so the evidence is taken from the best stretch this long.
STRETCH_S = 0.08
MURMUR_FEATURE_COUNT = 3
QUALITY_FEATURE_COUNT = 9
_BAND_GROUPS = (0, 2, 5, 8, 11, 14, 17, 19)
_GROUP_COUNT = len(_BAND_GROUPS) - 1
_FINE, _EVERY_OTHER = slice(0, len(CENTRES_HZ)), slice(0, len(CENTRES_HZ), 2)
_SPREAD_QUANTILES = (0.05, 0.7, 0.9, 0.99)
_FLUTTER_FRAMES = 4
_TEXTURE_MAX_FRAMES = 6000
_TEXTURE_COUNT = (len(_SPREAD_QUANTILES) + 1) * len(CENTRES_HZ[_EVERY_OTHER])
_BEAT_COUNT = 17 * _GROUP_COUNT + 4 * len(CENTRES_HZ)
OUTCOME_FEATURE_COUNT = 2 * MURMUR_FEATURE_COUNT + _BEAT_COUNT + _TEXTURE_COUNT + 8 + QUALITY_FEATURE_COUNT
_LEVELS, _STATES = slice(0, BAND_COUNT), slice(BAND_COUNT, BAND_COUNT + 5)
_LEGIBLE, _MURMUR, _MURMUR_SHARE, _POOR = range(BAND_COUNT + 5, BAND_COUNT + 9)


@dataclass(frozen=True, eq=False)
class BeatProfile:
    """``slices`` is ``(cycles, 4 parts, SLICES, columns)``, and ``weights`` is ``(cycles, 4 parts)``."""

    outputs: FrameOutputs
    edges_s: Floats
    slices: Floats
    weights: Floats
    lengths_s: Floats
    beat_intervals_s: Floats
    unusable_share: float

    @classmethod
    def of(cls, outputs: FrameOutputs, cycles: Sequence[Cycle], around: slice = slice(None)) -> "BeatProfile":
        """``around`` are the frames that the cycles stand for, with those that held no usable cycle."""
        edges_s = edges_of(cycles)
        lengths_s = np.diff(edges_s)
        slice_edges_s = edges_s[:, :4, None] + lengths_s[..., None] * np.linspace(0, 1, SLICES + 1)
        frames = frames_of(edges_s, len(outputs.murmur))
        murmur = outputs.murmur[frames]
        columns = [outputs.levels[frames], np.exp(outputs.log_states[frames]), outputs.legible[frames]]
        columns += [murmur, sigmoid(murmur), outputs.poor[frames]]
        slices = span_means(np.column_stack(columns), slice_edges_s, frames.start).astype(np.float32)
        # A clear cycle counts for more, and a diastole that the recording cuts short for next to nothing.
        weights = np.repeat(0.05 + slices[:, :3, :, _LEGIBLE].mean(axis=(1, 2)) ** 2, 4).reshape(-1, 4)
        complete = np.array([cycle.complete for cycle in cycles])
        weights[:, 3] *= np.where(complete, 1, np.where(lengths_s[:, 3] > 0, 0.1, 1e-6))
        unusable = outputs.log_states[around, 4]
        sounding = unusable[unusable < -1e-4]  # digital silence says nothing of the rest
        unusable_share = float(np.exp(sounding).mean()) if len(sounding) else 1.0
        return cls(outputs, edges_s, slices, weights, lengths_s, lengths_s.sum(axis=1)[complete], unusable_share)

    def typical(self, state: State) -> Floats:
        """``(SLICES, columns)``: the weighted mean of one part over the cycles."""
        return self._typical_parts[state - 1]

    @cached_property
    def _typical_parts(self) -> list[Floats]:
        return [np.average(self.slices[:, part], axis=0, weights=self.weights[:, part]) for part in range(4)]

    def cycle_unusable(self) -> Floats:
        return np.asarray(self.slices[:, :3, :, _STATES.stop - 1].mean(axis=(1, 2)))

    def cycle_murmur(self, state: State) -> Floats:
        """Each cycle's own evidence, from 0 to 1."""
        return self._best_stretch(self.slices[:, state - 1, :, _MURMUR_SHARE], state)

    def murmur_features(self, state: State) -> Floats:
        """The same for systole and diastole, so that swapping S1 and S2 swaps the phase and nothing else."""
        if not self.lengths_s[:, state - 1].any():
            return np.full(MURMUR_FEATURE_COUNT, -7.0)
        typical = self.typical(state)
        share = logit(self._best_stretch(typical[:, _MURMUR_SHARE], state))
        return np.array(
            [self._best_stretch(typical[:, _MURMUR], state), share, logit(typical[:, _MURMUR_SHARE].mean())]
        )

    @cached_property
    def quality_features(self) -> Floats:
        """How clearly a heart is heard. None of these depends on the recording's length or on which sound is S1."""
        legible = self.slices[:, :3, :, _LEGIBLE].mean(axis=(1, 2))
        parts = self.slices[..., _STATES].mean(axis=2)
        sureness = parts[:, :3, :4].max(axis=2).mean(axis=1)
        levels = [self._grouped(self.typical(state)).mean(axis=0) for state in (State.S1, State.S2)]
        shares = [legible.mean(), np.quantile(legible, 0.8), sureness.mean(), np.quantile(sureness, 0.8)]
        shares += [self.cycle_unusable().mean(), self.unusable_share]
        contrast = np.maximum(*levels)
        contrasts = min(contrast[:3].mean(), 2.0), min(contrast[3:].mean(), 2.0)
        poor = np.average(self.slices[..., _POOR].mean(axis=2), weights=self.lengths_s)
        return np.array([*logit(np.array(shares)), *contrasts, poor])

    def outcome_features(self) -> Floats:
        """The typical beat, how much it varies, and the rhythm. All levels are over the recording's own baseline."""
        typical = [self._grouped(self.typical(State(part + 1))) for part in range(4)]
        shape = [typical[part].reshape(count, -1, _GROUP_COUNT).mean(axis=1) for part, count in enumerate((2, 3, 2, 6))]
        by_cycle = self._grouped(self.slices).mean(axis=2)
        variation = np.median(np.abs(by_cycle - np.median(by_cycle, axis=0)), axis=0)
        intervals_s = self.beat_intervals_s if len(self.beat_intervals_s) else self.lengths_s.sum(axis=1)
        beat_s = float(np.median(intervals_s))
        s1_to_s2_s = float(np.median(self.lengths_s[:, :2].sum(axis=1)))
        steps = np.abs(np.diff(np.log(intervals_s))) if len(intervals_s) > 2 else np.array([0.03])
        rhythm = [*np.log(np.median(self.lengths_s[:, :3], axis=0)), np.log(beat_s), s1_to_s2_s / np.sqrt(beat_s)]
        rhythm += [s1_to_s2_s / beat_s, *np.log(0.01 + np.quantile(steps, [0.5, 0.85]))]
        murmurs = [self.murmur_features(State.SYSTOLE), self.murmur_features(State.DIASTOLE)]
        spectra = [self.typical(state)[2:-2, _FINE].mean(axis=0) for state in CYCLE_STATES]
        beat = np.vstack([*shape, variation]).ravel()
        texture = _texture(self.outputs, self.edges_s)
        return np.concatenate([*murmurs, beat, *spectra, texture, rhythm, self.quality_features])

    def _best_stretch(self, slices: Floats, state: State) -> Floats:
        length_s = float(np.average(self.lengths_s[:, state - 1], weights=self.weights[:, state - 1]))
        width = int(np.clip(round(SLICES * STRETCH_S / max(length_s, STRETCH_S)), 2, SLICES // 2))
        return np.asarray(sliding_window_view(slices, width, axis=-1).mean(axis=-1).max(axis=-1))

    @staticmethod
    def _grouped(values: Floats) -> Floats:
        summed = np.add.reduceat(values[..., _LEVELS], _BAND_GROUPS, axis=-1)[..., :-1]
        return np.asarray(summed / np.diff(_BAND_GROUPS))


def _texture(outputs: FrameOutputs, edges_s: Floats) -> Floats:
    """How widely and how fast the band levels move within the cycles."""
    spans = (edges_s[:, [0, -1]] * FRAME_RATE_HZ).astype(int)
    frames = np.concatenate([np.arange(start, end + 1) for start, end in spans])
    frames = frames[:: 1 + len(frames) // _TEXTURE_MAX_FRAMES]
    now, later = (
        outputs.levels.take(frames + lag, axis=0, mode="clip")[:, _EVERY_OTHER] for lag in (0, _FLUTTER_FRAMES)
    )
    return np.append(np.quantile(now, _SPREAD_QUANTILES, axis=0), np.median(np.abs(later - now), axis=0))
