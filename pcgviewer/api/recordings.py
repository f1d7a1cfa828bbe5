"""Recordings from files and from arrays."""

import math
import os
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pcgviewer.api.arguments import ANSWERS, PathLike, as_channel, as_path, as_rate, wrong_type
from pcgviewer.errors import PcgError
from pcgviewer.heart_channel import on_heart_channel, read_heart
from pcgviewer.io.questions import answering
from pcgviewer.model.recording import Recording
from pcgviewer.model.types import Progress, no_progress

_WANTED = "a file name, a pcgviewer.Recording, or an array of real numbers with rate_hz="


def read_recording(
    path: PathLike, channel: int | None = None, progress: Progress = no_progress, *, rate_hz: float | None = None
) -> Recording:
    """Read one channel of an audio or video file, a WFDB, EDF or DICOM record or an instrument's file, with its ECG.

    Args:
        path: The file. For a WFDB record, its ``.hea``.
        channel: Counts from 0. By default, the channel that holds the heart.
        progress: Is called with the share that has been read, from 0 to 1.
        rate_hz: The sample rate of a file that states none.

    Returns:
        A ``Recording``, held at 8 kHz or less. Its ``warnings`` say what was wrong with the file.

    Raises:
        PcgError: The file cannot be read, is ambiguous, or is past a limit. The text says which, and what to do.
    """
    if not callable(progress):
        raise wrong_type("progress", "a function (pass the sample rate as rate_hz=)", progress)
    with answering(ANSWERS):
        return read_heart(as_path(path), as_channel(channel), progress, rate_hz=as_rate(rate_hz))


def as_recording(source: Any, rate_hz: object = None, channel: object = None) -> Recording:
    rate, index = as_rate(rate_hz), as_channel(channel)
    if isinstance(source, str | os.PathLike):
        if as_path(source).is_dir():
            raise PcgError(f"{os.fspath(source)} is a folder. Pass one recording at a time, or use analyze_folder.")
        return read_recording(source, index, rate_hz=rate)
    if not isinstance(source, Recording):
        return _from_array(source, rate, index)
    if rate and not any(math.isclose(rate, own or 0) for own in (source.rate_hz, source.source_rate_hz)):
        raise PcgError(f"rate_hz is {rate:g}, but the recording has its own, {source.rate_hz:g}. Leave rate_hz out.")
    if source.source_rate_hz and index not in (None, source.channel):
        raise PcgError(f"The recording holds channel {source.channel} alone. Pass channel= to read_recording.")
    if _is_as_read(source):
        return source
    held = _from_array(source.samples, as_rate(source.rate_hz), None if source.source_rate_hz else index)
    kept = {
        name: getattr(source, name)
        for name in ("path", "site", "ecg", "synthetic", "processed", "joins_s", "other_hearts")
    }
    lowest_hz = min(source.source_rate_hz or math.inf, held.source_rate_hz or math.inf)
    return replace(held, **kept, source_rate_hz=lowest_hz, missing_s=(*source.missing_s, *held.missing_s))


def _is_as_read(recording: Recording) -> bool:
    """A script may have built it, or have put other samples into it."""
    samples = recording.samples
    plain = type(samples) is np.ndarray and samples.dtype == np.float32 and samples.ndim == 1 and samples.size > 0
    return bool(recording.source_rate_hz and plain and np.isfinite(samples.min()) and np.isfinite(samples.max()))


def _from_array(source: Any, rate_hz: float | None, channel: int | None) -> Recording:
    from pcgviewer.io.signals.arrays.in_memory import read_array

    if isinstance(source, tuple) and len(source) == 2 and sum(np.ndim(part) == 0 for part in source) == 1:
        raise TypeError("Pass the samples and their rate apart: analyze(samples, rate_hz=rate).")
    try:
        values = np.ma.filled(source.astype(float), np.nan) if np.ma.isMaskedArray(source) else np.asarray(source)
    except (ValueError, TypeError, RuntimeError) as error:
        raise wrong_type("The recording", _WANTED, source) from error
    if values.ndim == 0:
        raise wrong_type("The recording", _WANTED, source)
    if values.dtype.kind not in "iuf":
        raise TypeError(f"The recording must be {_WANTED}, not an array of {values.dtype.name}. Pass one at a time.")
    if rate_hz is None:
        raise TypeError("An array needs its sample rate: analyze(samples, rate_hz=4000).")
    return on_heart_channel(partial(read_array, values, rate_hz), channel)
