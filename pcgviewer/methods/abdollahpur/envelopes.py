"""The preprocessing of Abdollahpur et al. 2016, and the four envelopes of Springer et al. 2016."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pywt
from scipy import ndimage

from pcgviewer.dsp.blocks import in_blocks
from pcgviewer.dsp.envelopes import hilbert_envelope, homomorphic_smoothing
from pcgviewer.dsp.filters import bandpass, normalise, remove_spikes
from pcgviewer.dsp.mains import remove_mains_hum
from pcgviewer.dsp.mfcc import frames
from pcgviewer.dsp.peaks import runs
from pcgviewer.dsp.resample import resample
from pcgviewer.model.recording import Recording
from pcgviewer.model.types import Bools, Floats, Progress, no_progress

RATE_HZ = 1000
FRAME_RATE_HZ = 50
BAND_HZ = (25, 400)
DENOISING_WAVELET = "db6"
DENOISING_LEVELS = 4
DENOISING_THRESHOLD_SIGMAS = 1.0
POWER_BAND_HZ = (40, 60)
POWER_WINDOW_S = 0.025
ENVELOPE_WAVELET = "rbio3.9"
ENVELOPE_LEVEL = 3
STANDARDISING_WINDOW_S = 3.0
SILENT_BELOW = 1e-3
# Teaching sounds have silent diastoles, so silence within a recording must outlast the slowest beat.
SILENCE_WITHIN_S = 2.0
SILENCE_AT_AN_END_S = 0.5

_FRAME = RATE_HZ // FRAME_RATE_HZ
_MEDIAN_MAGNITUDE_OF_NORMAL_NOISE = 0.6745


class Preprocessed(NamedTuple):
    """``samples`` at 1 kHz, in whole frames. ``sounding`` is false for the frames of long silences."""

    samples: Floats
    sounding: Bools


def preprocess(recording: Recording, progress: Progress = no_progress) -> Preprocessed:
    """Each stretch between silences is cleaned alone, so that padding a file with silence changes nothing."""

    def compute() -> Preprocessed:
        sounding = _sounding_frames(recording)
        samples = np.zeros(len(sounding) * _FRAME, dtype=np.float32)
        for first, end in zip(*runs(sounding), strict=True):
            low, high = (round(frame * recording.rate_hz / FRAME_RATE_HZ) for frame in (first, end))
            raw = recording.samples[low:high]
            cleaned = in_blocks(lambda x: _clean(x, recording.rate_hz), raw, recording.rate_hz, RATE_HZ, progress)
            kept = cleaned[: (end - first) * _FRAME]
            samples[first * _FRAME :][: len(kept)] = kept
        return Preprocessed(normalise(samples), sounding)

    return recording.derived(preprocess, compute)


def soft_threshold_denoise(samples: Floats) -> Floats:
    """Shrink the wavelet details by the noise level, which the finest detail gives."""
    levels = min(DENOISING_LEVELS, pywt.dwt_max_level(len(samples), DENOISING_WAVELET))
    if not levels:
        return samples
    approximation, *details = pywt.wavedec(samples, DENOISING_WAVELET, level=levels)
    threshold = DENOISING_THRESHOLD_SIGMAS * np.median(np.abs(details[-1])) / _MEDIAN_MAGNITUDE_OF_NORMAL_NOISE
    shrunk = [detail - np.clip(detail, -threshold, threshold) for detail in details]
    return np.asarray(pywt.waverec([approximation, *shrunk], DENOISING_WAVELET)[: len(samples)])


def envelopes(recording: Recording, progress: Progress = no_progress) -> Floats:
    """Shape (frames, 4) at 50 Hz: homomorphic, Hilbert, 40-60 Hz power and wavelet. Standardised."""

    def compute() -> Floats:
        samples, sounding = preprocess(recording, lambda share: progress(share / 2))
        values = np.zeros((len(sounding), 4), dtype=np.float32)
        for first, end in zip(*runs(sounding), strict=True):
            stretch = samples[first * _FRAME : end * _FRAME]
            raw = in_blocks(_envelopes, stretch, RATE_HZ, FRAME_RATE_HZ, lambda share: progress((1 + share) / 2))
            values[first:end] = _locally_standardised(np.sqrt(raw.T, dtype=float))
        return values

    return recording.derived(envelopes, compute)


def _clean(samples: Floats, rate_hz: float) -> Floats:
    # An offset would become a step at each end when resampled.
    slow = resample(samples - samples.mean(dtype=float), rate_hz, RATE_HZ)
    filtered = bandpass(remove_mains_hum(slow, RATE_HZ), RATE_HZ, *BAND_HZ)
    return soft_threshold_denoise(remove_spikes(filtered, RATE_HZ))


def _sounding_frames(recording: Recording) -> Bools:
    starts = np.arange(0, len(recording.samples), recording.rate_hz / FRAME_RATE_HZ).astype(int)
    swing = np.maximum.reduceat(recording.samples, starts) - np.minimum.reduceat(recording.samples, starts)
    moving = swing[swing > 0]
    if not len(moving):
        return np.zeros(len(starts), dtype=bool)
    sounding = np.ones(len(starts), dtype=bool)
    for first, end in zip(*runs(swing <= SILENT_BELOW * np.percentile(moving, 95)), strict=True):
        at_an_end = first == 0 or end == len(starts)
        if end - first >= FRAME_RATE_HZ * (SILENCE_AT_AN_END_S if at_an_end else SILENCE_WITHIN_S):
            sounding[first:end] = False
    return sounding


def _envelopes(samples: Floats) -> Floats:
    hilbert = hilbert_envelope(samples)
    wavelet = np.abs(np.convolve(samples, _detail_filter())[len(_detail_filter()) // 2 :][: len(samples)])
    homomorphic, hilbert, wavelet = (
        values.reshape(-1, _FRAME).mean(axis=1)
        for values in (homomorphic_smoothing(hilbert, RATE_HZ), hilbert, wavelet)
    )
    return np.stack([homomorphic, hilbert, _band_power(samples), wavelet])


def _locally_standardised(values: Floats) -> Floats:
    """Against the seconds around each frame, so that a knock or a cry does not flatten the rest of the recording."""
    width = round(STANDARDISING_WINDOW_S * FRAME_RATE_HZ)
    centred = values - ndimage.uniform_filter1d(values, width, axis=0)
    return np.asarray(centred / np.sqrt(np.maximum(ndimage.uniform_filter1d(centred**2, width, axis=0), 1e-12)))


def _band_power(samples: Floats) -> Floats:
    """The mean of two short spectra in each frame, centred a quarter and three quarters through it."""
    quarters = frames(samples, RATE_HZ, POWER_WINDOW_S, 1 / FRAME_RATE_HZ / 4)[1::2]
    width = quarters.shape[1]
    phases = 2 * np.pi * np.outer(np.arange(width) / RATE_HZ, np.linspace(*POWER_BAND_HZ, 3))
    basis = np.hamming(width)[:, None] * np.hstack([np.cos(phases), np.sin(phases)])
    return np.asarray(np.square(quarters @ basis).reshape(len(samples) // _FRAME, -1).mean(axis=1))


@cache
def _detail_filter() -> Floats:
    """The wavelet detail as one filter with no decimation, so that the envelope does not depend on the start time."""
    wavelet = pywt.Wavelet(ENVELOPE_WAVELET)
    response = np.ones(1)
    for level, taps in enumerate([wavelet.dec_lo] * (ENVELOPE_LEVEL - 1) + [wavelet.dec_hi]):
        response = np.convolve(response, np.kron(taps, np.eye(1, 2**level)[0]))
    return np.trim_zeros(response)
