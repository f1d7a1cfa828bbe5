"""Envelopes, a filtered trace and a spectrogram for the eye, made in pieces so that an hour takes little memory."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from pcgviewer.dsp.blocks import in_blocks
from pcgviewer.dsp.resample import resample
from pcgviewer.model.recording import Recording, Trace
from pcgviewer.model.types import Floats, Progress, no_progress

RATE_HZ = 2000
ENVELOPE_BAND_HZ = (25.0, 400.0)
ENVELOPE_RATE_HZ = 500
WINDOW_S = 0.048
MIN_HOP_S = 0.004
MAX_COLUMNS = 150_000
AUTOMATIC_TOPS_HZ = (200.0, 400.0, 600.0, 800.0)
BACKGROUND_PERCENTILE = 35
# Where the gaps are digital silence, the background is held this near the peak, or rounding noise would fill the plot.
DEEPEST_BACKGROUND_DB = 100.0
MOST_OVER_BACKGROUND_DB, MIN_OVER_BACKGROUND_DB = 60.0, 30.0
SOUNDING_DB = 15.0

_FFT_SIZE = 256
_FLOOR_DB = -130.0
_STEP_DB = 0.7
_MAX_ROWS_FOR_STATISTICS = 8000


@dataclass(frozen=True)
class Spectrogram:
    """``levels[k]`` has a row for every ``2**k`` hops and a column for each frequency, from 0 (quiet) to 255.

    Those two stand for ``scale_db``: against the peak, or against each frequency's background if ``over_background``.
    Above ``sounding_to_hz`` nothing stands out from the background.
    """

    levels: tuple[NDArray[np.uint8], ...]
    hop_s: float
    bin_hz: float
    scale_db: tuple[float, float]
    over_background: bool
    sounding_to_hz: float


def display_envelopes(recording: Recording, progress: Progress = no_progress) -> dict[str, Trace]:
    """Each of ``ENVELOPES``, scaled so that its usual peak is near 1."""
    from pcgviewer.dsp.envelopes import ENVELOPES  # scipy.signal, which the spectrogram must not wait for
    from pcgviewer.dsp.filters import bandpass

    samples = resample(recording.samples, recording.rate_hz, RATE_HZ)
    if not len(samples):
        return {}
    step = RATE_HZ // ENVELOPE_RATE_HZ

    def of_block(block: Floats) -> Floats:
        filtered = bandpass(block, RATE_HZ, *ENVELOPE_BAND_HZ)
        return np.stack([envelope(filtered, RATE_HZ)[::step] for envelope in ENVELOPES.values()])

    rows = in_blocks(of_block, samples, RATE_HZ, ENVELOPE_RATE_HZ, progress)
    return {name: Trace(row / _usual_peak(row), ENVELOPE_RATE_HZ) for name, row in zip(ENVELOPES, rows, strict=True)}


def display_band(recording: Recording, band_hz: tuple[float, float], progress: Progress = no_progress) -> Trace:
    """The samples through a zero-phase band-pass filter, so that no sound moves against its segment."""
    from pcgviewer.dsp.filters import bandpass

    rate_hz = recording.rate_hz
    filtered = in_blocks(
        lambda block: bandpass(block, rate_hz, *band_hz), recording.samples, rate_hz, rate_hz, progress
    )
    return Trace(filtered, rate_hz)


def display_spectrogram(
    recording: Recording, progress: Progress = no_progress, range_db: float | None = None
) -> Spectrogram:
    """A short-time Fourier transform. Row ``i`` is centred on ``i * hop_s``.

    It shows the loudest ``range_db``. With none, each frequency is shown against its own background: the spectra of
    some stethoscopes fall so steeply that no one range holds both S1 and a murmur.
    """
    width = round(WINDOW_S * RATE_HZ)
    samples = np.pad(resample(recording.samples, recording.rate_hz, RATE_HZ), width // 2)
    hop = max(round(MIN_HOP_S * RATE_HZ), -(-len(samples) // MAX_COLUMNS))
    frames, taper = sliding_window_view(samples, width)[::hop], np.hanning(width).astype(np.float32)
    bin_hz = RATE_HZ / _FFT_SIZE
    coded = np.empty((len(frames), _FFT_SIZE // 2 + 1), dtype=np.uint8)
    for start in range(0, len(frames), 4096):
        progress(start / len(frames))
        block = frames[start : start + 4096]
        spectrum = np.fft.rfft((block - block.mean(axis=1, keepdims=True)) * taper, _FFT_SIZE)
        level_db = 20 * np.log10(np.abs(spectrum) + 1e-12)
        coded[start : start + 4096] = np.clip((level_db - _FLOOR_DB) / _STEP_DB, 0, 255)
    sample_db = _STEP_DB * coded[:: 1 + len(coded) // _MAX_ROWS_FOR_STATISTICS].astype(np.float32)
    peak_db = float(np.percentile(sample_db.max(axis=1), 97))
    floors_db, span_db = background_db(sample_db, peak_db, MIN_OVER_BACKGROUND_DB)
    sounding = np.percentile(sample_db - floors_db, 97, axis=0) > SOUNDING_DB
    highest_hz = bin_hz * float(np.flatnonzero(sounding).max(initial=0))
    top_hz = next((top for top in AUTOMATIC_TOPS_HZ if top >= highest_hz), AUTOMATIC_TOPS_HZ[-1])
    if range_db:
        floors_db, span_db = np.full_like(floors_db, max(peak_db - range_db, 0.0)), range_db
    shades = np.clip(255 * (_STEP_DB * np.arange(256)[:, None] - floors_db) / span_db, 0, 255).astype(np.uint8)
    for start in range(0, len(coded), 4096):
        coded[start : start + 4096] = np.take_along_axis(shades, coded[start : start + 4096], axis=0)
    levels = [coded]
    while len(levels[-1]) > 512:
        levels.append(np.maximum(levels[-1][:-1:2], levels[-1][1::2]))
    scale_db = (-span_db, 0.0) if range_db else (0.0, span_db)
    return Spectrogram(tuple(levels), hop / RATE_HZ, bin_hz, scale_db, not range_db, top_hz)


def background_db(levels_db: Floats, peak_db: float, least_span_db: float) -> tuple[Floats, float]:
    """Of levels shaped (times, frequencies): each frequency's background, and how far the sounds rise over theirs."""
    quiet_db, loud_db = np.percentile(levels_db, [BACKGROUND_PERCENTILE, 97], axis=0)
    floors_db = np.maximum(np.maximum(quiet_db, loud_db - MOST_OVER_BACKGROUND_DB), peak_db - DEEPEST_BACKGROUND_DB)
    # A murmur that fills the cycle, or a hum, raises its own background. It must not be taken away with it.
    floors_db = np.minimum.accumulate(np.r_[floors_db[:4].max(), floors_db[4:]])
    floors_db = np.r_[np.full(3, floors_db[0]), floors_db]
    return floors_db, 5 * float(np.ceil(max((loud_db - floors_db).max(), least_span_db) / 5))


def _usual_peak(values: Floats) -> float:
    peaks = np.maximum.reduceat(values, np.arange(0, len(values), ENVELOPE_RATE_HZ))
    return float(np.percentile(peaks, 70)) or float(peaks.max()) or 1.0
