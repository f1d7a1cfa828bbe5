"""Courtemanche, Millette and Baddour: lobes of Shannon energy, checked with the mel-scaled wavelet transform."""

import statistics
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pywt
from scipy import fft, ndimage, special

from pcgviewer.dsp.blocks import in_blocks
from pcgviewer.dsp.clusters import two_means
from pcgviewer.dsp.envelopes import moving_mean
from pcgviewer.dsp.filters import bandpass, normalise
from pcgviewer.dsp.mfcc import cepstrum, frames, log_mel_energies
from pcgviewer.dsp.peaks import typical_peak
from pcgviewer.dsp.resample import resample
from pcgviewer.methods.common import beats
from pcgviewer.methods.common.beats import Beat
from pcgviewer.methods.common.sounds import Sound, peak_points, sounds_over, sounds_within
from pcgviewer.methods.common.working import ExplainedSegmenter, Figure, Setting, Working
from pcgviewer.methods.protocols import MAX_HEART_RATE_BPM, MIN_HEART_RATE_BPM, Guidance
from pcgviewer.model.recording import Recording, Site, Trace
from pcgviewer.model.types import Floats, Progress

RATE_HZ = 2000.0
BAND_HZ = (25.0, 700.0)
WAVELET = "db4"
LEVELS = 7
ADJUSTMENT_FACTORS = np.linspace(3.0, 2.0, 5)
SETTLED_ENERGY_CHANGE = 0.1
WINDOW_S = 0.020
HOP_S = 0.010
FRAME_RATE_HZ = 1 / HOP_S
MEAN_WINDOW_S = 10.0
LOBE_RANGE_S = (0.030, 0.250)
SPLIT_MAX_GAP_S = 0.050
RATE_WINDOW_S = 20.0
INTERVAL_MARGIN = 0.2
MEL_WINDOW_S = 0.040
MEL_BANDS = 16
MSWT_WAVELET = "haar"
MSWT_LEVELS = 2
COEFFICIENTS = MEL_BANDS >> MSWT_LEVELS
CLUSTERS_AGREE_SHARE = 0.75
LONG_TRAIN_BEATS = 6
STRONGER_IS_S1: dict[Site | None, bool] = {"MV": True, "AV": False, "PV": False}

THRESHOLD = Setting("shannon-mswt.threshold", -0.1, 0.3)


class Train(NamedTuple):
    """One strong lobe to a beat, with a weak one (or none) before, between and after them.

    A weak lobe usually lies ``after_s`` after one strong lobe and ``before_s`` before the next.
    """

    strong: Sequence[Sound]
    weak: Sequence[Sound | None]
    after_s: float
    before_s: float
    strong_is_s1: bool

    def lobes(self) -> list[Sound]:
        return [*self.strong, *filter(None, self.weak)]

    def as_beats(self) -> list[Beat]:
        """A beat that lacks its weak lobe has failed, and gets a guessed one unless it opens or closes the train."""
        partners = self.weak[1:] if self.strong_is_s1 else self.weak[:-1]
        open_end = self.strong[-1 if self.strong_is_s1 else 0]
        shift_s = self.after_s if self.strong_is_s1 else -self.before_s
        return [
            Beat(min(lobe, other), max(lobe, other), beats.SURE if partner else beats.FAILED)
            for lobe, partner in zip(self.strong, partners, strict=True)
            if (partner or lobe != open_end) and (other := partner or lobe.moved(shift_s))
        ]


class ShannonMswtSegmenter(ExplainedSegmenter):
    def work(self, recording: Recording, guidance: Guidance, progress: Progress) -> Working:
        energy, mswt, mfcc = recording.derived("courtemanche frames", lambda: _frame_features(recording, progress))
        threshold = THRESHOLD.given(guidance) or 0.0
        kept, dropped = validate_lobes(find_lobes(energy, threshold))
        periods_s = beat_periods_s(energy, kept, guidance.heart_rate_bpm)
        trains = [add_other_sound(strong, kept) for strong in find_trains(kept, periods_s)]
        found = validate_with_clusters([identify_s1(train, recording.site) for train in trains if train], mswt)
        checked = beats.fail_where_gaps_may_be_swapped(found)
        segmentation = beats.to_segmentation(checked, kept, dropped, recording.duration_s)
        figures = (
            Figure(
                "Shannon energy",
                curves={"energy less its mean": Trace(energy, FRAME_RATE_HZ)},
                points={"kept": peak_points(kept), "dropped": peak_points(dropped)},
                threshold=(THRESHOLD, threshold),
            ),
            Figure("MSWT", curves={f"{i + 1}": Trace(row, FRAME_RATE_HZ) for i, row in enumerate(mswt)}),
            Figure("MFCC", curves={f"{i + 1}": Trace(row, FRAME_RATE_HZ) for i, row in enumerate(mfcc)}),
        )
        summary = (
            f"{beats.count_cycles(segmentation)}. S1 and S2 fall in different clusters in"
            f" {separated_share(found, mswt):.0%} of beats by MSWT, and {separated_share(found, mfcc):.0%} by MFCC."
        )
        return Working(segmentation, figures, summary)


def adaptive_sublevel_tracking(samples: Floats) -> Floats:
    """Equations 1 to 3: the sounds of interest, taken from the remainder again and again until its energy settles."""
    remainder = samples
    levels = min(LEVELS, pywt.dwt_max_level(len(samples), WAVELET))
    for factor in ADJUSTMENT_FACTORS:
        small = [
            np.where(np.abs(band) > abs(band.mean()) + factor * band.std(), 0.0, band)
            for band in pywt.wavedec(remainder, WAVELET, level=levels)
        ]
        energy_before = np.mean(remainder**2)
        remainder = pywt.waverec(small, WAVELET)[: len(samples)]
        if abs(np.mean(remainder**2) - energy_before) <= SETTLED_ENERGY_CHANGE * np.mean(remainder**2):
            break
    return samples - remainder


def shannon_energy(sounds_of_interest: Floats) -> Floats:
    """Equations 4 and 5, at ``FRAME_RATE_HZ``, with a typical beat in place of the maximum."""
    magnitude = np.abs(sounds_of_interest)
    normalised = np.minimum(magnitude / typical_peak(magnitude, RATE_HZ), 1.0)
    return moving_mean(special.entr(normalised**2), RATE_HZ, WINDOW_S)[:: round(HOP_S * RATE_HZ)]


def find_lobes(energy: Floats, threshold: float = 0.0) -> list[Sound]:
    """The stretches between the zero crossings of the Shannon energy less its mean."""
    return sounds_over(energy, FRAME_RATE_HZ, threshold)


def validate_lobes(lobes: Sequence[Sound]) -> tuple[list[Sound], list[Sound]]:
    """Criteria 1 and 2: a lobe's duration, and the stronger of a split. Returns the kept and the dropped."""
    kept: list[Sound] = []
    for lobe in lobes:
        if not LOBE_RANGE_S[0] <= round(lobe.width_s, 3) <= LOBE_RANGE_S[1]:
            continue
        if kept and round(lobe.start_s - kept[-1].end_s, 3) < SPLIT_MAX_GAP_S:
            kept[-1] = max(kept[-1], lobe, key=strength)
        else:
            kept.append(lobe)
    return kept, sorted(set(lobes) - set(kept))


def strength(lobe: Sound) -> float:
    return abs(lobe.height) * lobe.width_s


def heart_rate_bpm(energy: Floats) -> float:
    """From the spectrum of the Shannon energy.

    With two sounds to a beat, the spectrum's tallest peak is often the second or third harmonic. So each rate is
    scored by the power at all of its harmonics less the power between them, which is the spectrum's cosine transform.
    """
    smooth = ndimage.gaussian_filter1d(energy - energy.mean(), 0.025 * FRAME_RATE_HZ)
    shortest, longest = (round(60 * FRAME_RATE_HZ / bpm) for bpm in (MAX_HEART_RATE_BPM, MIN_HEART_RATE_BPM))
    power = np.abs(fft.rfft(smooth, 2 * (len(smooth) + longest))) ** 2
    return float(60 * FRAME_RATE_HZ / (shortest + fft.irfft(power)[shortest : longest + 1].argmax()))


def beat_periods_s(energy: Floats, lobes: Sequence[Sound], given_bpm: float | None) -> Floats:
    """The expected interval between S1s, at each lobe."""
    if given_bpm:
        return np.full(len(lobes), 60 / given_bpm)
    windows = np.array_split(energy, max(1, round(len(energy) * HOP_S / RATE_WINDOW_S)))
    periods_s = np.array([60 / heart_rate_bpm(window) for window in windows])
    return np.asarray(periods_s[[min(int(lobe.peak_s / HOP_S / len(windows[0])), len(windows) - 1) for lobe in lobes]])


def find_trains(lobes: Sequence[Sound], periods_s: Floats) -> list[list[Sound]]:
    """The strongest trains of lobes, one to a beat, whose intervals are all within 20% of the expected one."""
    times_s = [lobe.middle_s for lobe in lobes]
    break_cost = float(np.median([strength(lobe) for lobe in lobes])) if lobes else 0.0
    scores: list[float] = []
    links: list[tuple[int, bool]] = []
    best_before = [(0.0, -1)]
    for index, (lobe, period_s) in enumerate(zip(lobes, periods_s.tolist(), strict=True)):
        first = bisect_left(times_s, lobe.middle_s - (1 + INTERVAL_MARGIN) * period_s)
        last = bisect_right(times_s, lobe.middle_s - (1 - INTERVAL_MARGIN) * period_s)
        options = [(best_before[first][0] - break_cost, best_before[first][1], False)]
        for earlier in range(first, last):
            misfit = abs((lobe.middle_s - times_s[earlier]) / period_s - 1) / INTERVAL_MARGIN
            options.append((scores[earlier] - break_cost * misfit**2 / 2, earlier, True))
        score, previous, joined = max(options)
        scores.append(score + strength(lobe))
        links.append((previous, joined))
        best_before.append(max(best_before[-1], (scores[-1], index)))

    trains: list[list[Sound]] = []
    index, joined = best_before[-1][1], False
    while index >= 0:
        if not joined:
            trains.append([])
        trains[-1].append(lobes[index])
        index, joined = links[index]
    return [train[::-1] for train in reversed(trains) if len(train) > 1]


def add_other_sound(strong: Sequence[Sound], lobes: Sequence[Sound]) -> Train | None:
    """The S1-S2-S1 pattern: in each interval of a train, the strongest lobe at about the usual place."""
    period_s = float(np.median(np.diff([lobe.middle_s for lobe in strong])))
    # The train's first and last beats are completed from the lobes before and after it.
    marks_s = [strong[0].middle_s - period_s, *(lobe.middle_s for lobe in strong), strong[-1].middle_s + period_s]
    shortest_s = beats.SYSTOLE_RANGE_S[0]
    between = [sounds_within(lobes, start_s + shortest_s, end_s - shortest_s) for start_s, end_s in pairwise(marks_s)]
    places_s = [
        (loudest.middle_s - start_s, end_s - loudest.middle_s)
        for (start_s, end_s), found in zip(pairwise(marks_s), between, strict=True)
        if (loudest := max(found, key=strength, default=None))
    ]
    if not places_s:
        return None
    after_s, before_s = (statistics.median_low(column) for column in zip(*places_s, strict=True))
    weak = []
    for (start_s, end_s), found in zip(pairwise(marks_s), between, strict=True):
        due_s = start_s + after_s if after_s < before_s else end_s - before_s
        near = [lobe for lobe in found if abs(lobe.middle_s - due_s) < 1.5 * INTERVAL_MARGIN * min(after_s, before_s)]
        weak.append(max(near, key=strength, default=None))
    return Train(strong, weak, after_s, before_s, strong_is_s1=after_s < before_s)


def identify_s1(train: Train, site: Site | None) -> Train:
    """Criterion 3: S1 is the stronger at the apex, and S2 at the base. It decides where the gaps do not."""
    if site in STRONGER_IS_S1 and not _clearly_unequal(train.after_s, train.before_s):
        return train._replace(strong_is_s1=STRONGER_IS_S1[site])
    return train


def mel_scaled_wavelet_transform(log_mel: Floats) -> Floats:
    """The DWT's approximation of each frame's mel spectrum, where MFCC takes a DCT."""
    return np.asarray(pywt.wavedec(log_mel, MSWT_WAVELET, level=MSWT_LEVELS, axis=-1)[0])


def cluster_lobes(lobes: Sequence[Sound], coefficients: Floats) -> dict[Sound, bool]:
    """K-means on the coefficients summed over each lobe."""
    spans = [(round(lobe.start_s / HOP_S + 0.5), round(lobe.end_s / HOP_S + 0.5)) for lobe in lobes]
    sums = np.array([coefficients[:, max(0, first) : last].sum(axis=1) for first, last in spans], dtype=float)
    return dict(zip(lobes, two_means(sums).tolist(), strict=True))


def validate_with_clusters(trains: Sequence[Train], mswt: Floats) -> list[Beat]:
    """If the clusters tell the two sounds apart, they correct trains that disagree, and cast doubt on odd beats."""
    found = [beat for train in trains for beat in train.as_beats()]
    if separated_share(found, mswt) < CLUSTERS_AGREE_SHARE:
        return _without_overlaps(found)
    cluster = cluster_lobes(sorted({lobe for train in trains for lobe in train.lobes()}), mswt)
    strong_in = [statistics.mode(cluster[lobe] for lobe in train.strong) for train in trains]
    # The clusters have no names. S1's is the one that most of the beats so far begin with.
    s1_cluster = statistics.mode(cluster[beat.s1] for beat in found if beat.s1 in cluster)
    corrected = [
        train if _clearly_unequal(train.after_s, train.before_s) and len(train.strong) >= LONG_TRAIN_BEATS
        else train._replace(strong_is_s1=side == s1_cluster)
        for train, side in zip(trains, strong_in, strict=True)
    ]  # fmt: skip
    return _without_overlaps(
        beat._replace(confidence=min(beat.confidence, beats.DOUBTFUL))
        if cluster.get(beat.s1) != s1_cluster and cluster.get(beat.s2) == s1_cluster
        else beat
        for train in corrected
        for beat in train.as_beats()
    )


def separated_share(found: Sequence[Beat], coefficients: Floats) -> float:
    """The share of beats whose S1 and S2 fall in different clusters."""
    whole = [beat for beat in found if beat.confidence > beats.FAILED]
    if not whole:
        return 0.0
    cluster = cluster_lobes([lobe for beat in whole for lobe in (beat.s1, beat.s2)], coefficients)
    return statistics.fmean(cluster[beat.s1] != cluster[beat.s2] for beat in whole)


def _clearly_unequal(one_s: float, other_s: float) -> bool:
    return max(one_s, other_s) >= beats.NEARLY_EQUAL_GAPS * min(one_s, other_s)


def _without_overlaps(found: Iterable[Beat]) -> list[Beat]:
    """Where two trains meet, both may claim a lobe."""
    kept: list[Beat] = []
    for beat in found:
        if beat.s1.end_s < beat.s2.start_s and (not kept or beat.s1.start_s > kept[-1].s2.end_s):
            kept.append(beat)
    return kept


def _frame_features(recording: Recording, progress: Progress) -> tuple[Floats, Floats, Floats]:
    """The Shannon energy less its mean (equation 6), and the rows of the MSWT and of the MFCC."""

    def of_block(block: Floats) -> Floats:
        samples = bandpass(resample(block, recording.rate_hz, RATE_HZ), RATE_HZ, *BAND_HZ)
        energy = shannon_energy(adaptive_sublevel_tracking(samples))
        framed = frames(normalise(samples), RATE_HZ, MEL_WINDOW_S, HOP_S)
        log_mel = log_mel_energies(framed, RATE_HZ, bands=MEL_BANDS, high_hz=BAND_HZ[1])
        # Levels above the background, so that a sum over a lobe grows with the sound and not with the gain.
        log_mel -= np.median(log_mel, axis=0)
        return np.vstack([energy, mel_scaled_wavelet_transform(log_mel).T, cepstrum(log_mel, COEFFICIENTS).T])

    rows = in_blocks(of_block, recording.samples, recording.rate_hz, FRAME_RATE_HZ, progress)
    energy = rows[0] - moving_mean(rows[0], FRAME_RATE_HZ, MEAN_WINDOW_S)
    return energy, rows[1 : 1 + COEFFICIENTS], rows[1 + COEFFICIENTS :]
