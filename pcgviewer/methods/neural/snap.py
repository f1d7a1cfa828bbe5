"""A faint opening snap, which shows in the median beat where no single beat has enough of it for the network."""

from typing import NamedTuple

import numpy as np

from pcgviewer.measure.band_beat import STEP_S, BandBeat, bands_between, decibels, smoothed
from pcgviewer.model.types import Floats

SNAP_FEATURE_COUNT = 4
# From the start of S2.
DELAY_S = (0.075, 0.15)
DIP_WITHIN_S = 0.044
_HIGH, _LOW = bands_between(150, 460), bands_between(30, 100)


class Bump(NamedTuple):
    delay_s: float
    features: Floats


def bump_after_s2(beat: BandBeat) -> Bump | None:
    """Return the most distinct high-pitched peak after S2, or ``None`` if the next S1 leaves no room for one."""
    s2, reach = round(beat.boundaries_s[2] / STEP_S), round(DIP_WITHIN_S / STEP_S)
    first, last = (s2 + round(delay_s / STEP_S) for delay_s in DELAY_S)
    places = np.arange(first, min(last, beat.power.shape[1] - 2 * reach))
    if not len(places):
        return None
    high, low = (
        decibels(smoothed(beat.power[bands].sum(axis=0), 2 * STEP_S) / beat.background[bands].sum())
        for bands in (_HIGH, _LOW)
    )
    steps = np.arange(1, reach + 1)
    rise, fall = (high[places] - high[places[:, None] + sign * steps].min(axis=1) for sign in (-1, 1))
    best = int(np.minimum(rise, fall).argmax())
    at, distinct = places[best], max(0.0, min(rise[best], fall[best]))
    # A peak in the median of few beats is more often chance, and one that is mostly low-pitched is an S3.
    features = (
        np.log1p(distinct),
        np.log1p(max(0, high[at])),
        np.clip(high[at] - low[at], -15, 15),
        len(beat.each) ** -0.5,
    )
    return Bump(float((at - s2) * STEP_S), np.array(features))
