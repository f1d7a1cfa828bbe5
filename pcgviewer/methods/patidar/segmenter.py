"""Patidar and Pachori 2013: a constrained TQWT parts heart sounds from murmur, and their waveform gives cycles."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, signal

from pcgviewer.dsp.blocks import in_blocks
from pcgviewer.dsp.clusters import fuzzy_c_means
from pcgviewer.dsp.filters import highpass, normalise
from pcgviewer.dsp.genetic import Genome, evolve
from pcgviewer.dsp.peaks import typical_peak
from pcgviewer.dsp.resample import resample
from pcgviewer.dsp.tqwt import Tqwt
from pcgviewer.methods.common import beats
from pcgviewer.methods.common.sounds import Sound, peak_points, sounds_around
from pcgviewer.methods.common.working import ExplainedSegmenter, Figure, Setting, Working
from pcgviewer.methods.protocols import Guidance
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.types import Floats, Progress, no_progress

RATE_HZ = 44_100 / 32
HIGHPASS_HZ = 25.0
Q_FACTORS = (1.0, 1.5, 2.0, 3.0, 4.0)
REDUNDANCIES = tuple(range(3, 13))
LEVEL_COUNTS = tuple(range(1, 41))
PAPER_GENOME = (Q_FACTORS.index(1.0), REDUNDANCIES.index(8), LEVEL_COUNTS.index(10))
CROSSOVER_RANGE_HZ = (50.0, 150.0)
SEARCH_EXCERPTS = 5
SEARCH_EXCERPT_SAMPLES = 2048
OSCILLATOR_HZ = 10.0
OSCILLATOR_DAMPING = 0.707
WAVEFORM_STEP = 3
WAVEFORM_RATE_HZ = RATE_HZ / WAVEFORM_STEP
PEAK_WINDOW_S = 0.160

THRESHOLD = Setting("tqwt.threshold", 0.01, 1.0)


@dataclass(frozen=True)
class Separation:
    """The two traces add up to the preprocessed recording."""

    transform: Tqwt
    heart_sounds: Trace
    murmur: Trace


class TqwtSegmenter(ExplainedSegmenter):
    def work(self, recording: Recording, guidance: Guidance, progress: Progress) -> Working:
        parts = separate(recording, progress)
        waveform = recording.derived("patidar waveform", lambda: _relative_waveform(parts.heart_sounds.values))
        peaks = pick_peaks(waveform)
        threshold = THRESHOLD.given(guidance) or fuzzy_threshold(waveform)
        kept = [peak for peak in peaks if peak.height > threshold]
        dropped = [peak for peak in peaks if peak.height <= threshold]
        systolic = beats.systolic_gaps(kept, beats.shorter_gaps)
        found = beats.fail_where_gaps_may_be_swapped(beats.pair_sounds(kept, systolic))
        segmentation = beats.to_segmentation(found, kept, dropped, recording.duration_s)
        # One scale for both traces, or the hiss of a normal heart would look like a loud murmur.
        reach = max(float(np.percentile(np.abs(part.values), 99.9)) for part in (parts.heart_sounds, parts.murmur))
        scale = -reach, reach
        figures = (
            Figure("Heart sounds", curves={"heart sounds": parts.heart_sounds}, sound=parts.heart_sounds, scale=scale),
            Figure("Murmur", curves={"murmur": parts.murmur}, sound=parts.murmur, scale=scale),
            Figure(
                "Characteristic waveform",
                curves={"waveform": Trace(waveform, WAVEFORM_RATE_HZ)},
                points={"kept": peak_points(kept), "dropped": peak_points(dropped)},
                threshold=(THRESHOLD, threshold),
            ),
        )
        chosen = parts.transform
        summary = f"Q = {chosen.q:g}, r = {chosen.redundancy:g}, {chosen.levels} levels"
        return Working(segmentation, figures, f"{summary}; {beats.count_cycles(segmentation)}.")


def separate(recording: Recording, progress: Progress = no_progress) -> Separation:
    """Sections 3.1 and 3.2, computed once for each recording."""

    def compute() -> Separation:
        samples = preprocess(recording.samples, recording.rate_hz)
        transform = constrain_tqwt(samples)
        sounds = in_blocks(
            lambda block: reconstruct_heart_sounds(block, transform), samples, RATE_HZ, RATE_HZ, progress
        )
        # Reconstruction is perfect, so what the high-pass sub-bands give is the remainder.
        return Separation(transform, Trace(sounds, RATE_HZ), Trace(samples - sounds, RATE_HZ))

    return recording.derived("patidar separation", compute)


def preprocess(samples: Floats, rate_hz: float) -> Floats:
    """Section 3.1. The high-pass is ours: drift would count as heart sound."""
    return normalise(highpass(resample(samples, rate_hz, RATE_HZ), RATE_HZ, HIGHPASS_HZ)).astype(np.float32)


def constrain_tqwt(samples: Floats) -> Tqwt:
    """The transform whose low-pass reconstruction has the greatest kurtosis, found by a genetic algorithm.

    The median over a few excerpts is taken, so that one knock does not decide. Without bounds on the crossover, a
    recording with no murmur would not be split at all.
    """
    size = SEARCH_EXCERPT_SAMPLES
    count = min(SEARCH_EXCERPTS, -(-len(samples) // size))
    starts = np.linspace(0, max(0, len(samples) - size), count).astype(int)
    spectra = fft.rfft(np.stack([samples[start : start + size] for start in starts]), size)
    omega = np.linspace(0, np.pi, spectra.shape[1])
    bounds = 2 * np.pi * np.array(CROSSOVER_RANGE_HZ) / RATE_HZ

    def fitness(genome: Genome) -> float:
        transform = _decode(genome)
        at_lowest, at_highest = transform.lowpass_gain(bounds)
        if not at_lowest >= 0.5 >= at_highest:
            return 0.0
        gain = np.interp(omega, omega[::8], transform.lowpass_gain(omega[::8]))
        return float(np.median(kurtosis(fft.irfft(spectra * gain))))

    return _decode(evolve(fitness, [len(Q_FACTORS), len(REDUNDANCIES), len(LEVEL_COUNTS)], PAPER_GENOME))


def kurtosis(signals: Floats) -> Floats:
    """Along the last axis, of signals whose mean is 0. Silence gives 0."""
    power = np.square(signals)
    return np.asarray(np.square(power).mean(axis=-1) / np.maximum(power.mean(axis=-1) ** 2, 1e-300))


def reconstruct_heart_sounds(samples: Floats, transform: Tqwt) -> Floats:
    """The inverse transform of the last low-pass sub-band alone."""
    # The transform is circular: the zeros keep the end from leaking into the start.
    length = 2 * fft.next_fast_len(max(len(samples) // 2 + 256, SEARCH_EXCERPT_SAMPLES), real=True)
    *high_bands, low_band = transform.forward(np.pad(samples, (0, length - len(samples))))
    return transform.inverse([*map(np.zeros_like, high_bands), low_band], length)[: len(samples)]


def characteristic_waveform(heart_sounds: Floats) -> Floats:
    """A damped oscillator's response to the rectified signal, moved back by the oscillator's delay."""
    omega = 2 * np.pi * OSCILLATOR_HZ
    delay = round(2 * OSCILLATOR_DAMPING / omega * RATE_HZ)
    numerator, denominator = signal.bilinear([omega**2], [1, 2 * OSCILLATOR_DAMPING * omega, omega**2], RATE_HZ)
    return np.asarray(signal.lfilter(numerator, denominator, np.pad(np.abs(heart_sounds), (0, delay)))[delay:])


def pick_peaks(waveform: Floats) -> list[Sound]:
    """The waveform's peaks, less the extra ones that lie close to a higher."""
    peaks, _ = signal.find_peaks(waveform, height=THRESHOLD.low, distance=PEAK_WINDOW_S * WAVEFORM_RATE_HZ)
    return sounds_around(waveform, waveform, WAVEFORM_RATE_HZ, peaks)


def fuzzy_threshold(waveform: Floats) -> float:
    """Midway between the two fuzzy clusters of the waveform's level, in square roots so that a soft S2 is a sound."""
    levels = np.sqrt(np.clip(waveform[:: max(4, len(waveform) // 20_000)], 0.0, 1.0))
    return float(np.mean(fuzzy_c_means(levels)) ** 2)


def _decode(genome: Genome) -> Tqwt:
    return Tqwt(Q_FACTORS[genome[0]], REDUNDANCIES[genome[1]], LEVEL_COUNTS[genome[2]])


def _relative_waveform(heart_sounds: Floats) -> Floats:
    waveform = characteristic_waveform(heart_sounds)[::WAVEFORM_STEP]
    return waveform / typical_peak(waveform, WAVEFORM_RATE_HZ)
