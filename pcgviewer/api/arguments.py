"""Checks of a script's arguments. Each fault says what to pass."""

import math
import numbers
import os
import warnings
from collections.abc import Iterable
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.file_identity import spelt_as_on_disk
from pcgviewer.io.labels.content import WhichRecord, WhichTier, WhichUnit, WhichWords
from pcgviewer.io.questions import Answers, WhichRate, WhichSignal
from pcgviewer.methods.choosing import choose_methods
from pcgviewer.methods.registry import Engine, load_engine

PathLike = str | os.PathLike[str]

ANSWERS: Answers = {
    WhichRate: "Pass it as rate_hz=.",
    WhichSignal: "Pass channel=, which counts from 0: channel=0 is signal 1.",
    WhichUnit: "Read it with read_labels(path, unit='s'), unit='ms', or unit='samples' and rate_hz=.",
    WhichWords: "Read it with read_labels(path, words={'lub': 'S1', 'dub': 'S2'}), explaining each.",
    WhichTier: "Read it with read_labels(path, tier=NAME).",
    WhichRecord: "Read it with read_labels(path, record=NAME).",
}


def wrong_type(name: str, wanted: str, value: object) -> TypeError:
    return TypeError(f"{name} must be {wanted}, not {'None' if value is None else type(value).__name__}.")


def as_path(value: object, name: str = "path") -> Path:
    if not isinstance(value, str | os.PathLike):
        raise wrong_type(name, "a file name, as a str or a pathlib.Path", value)
    if "\0" in (text := os.fsdecode(value)):
        raise PcgError(f"{name} holds a null character, which no file name can.")
    return spelt_as_on_disk([Path(text)])[0]


def as_number(value: object, name: str, wanted: str, low: float, high: float) -> float:
    """A one-element array counts, since that is how ``loadmat`` gives a number."""
    if getattr(value, "size", None) == 1 and hasattr(value, "item"):
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise wrong_type(name, wanted, value)
    if not (math.isfinite(value) and low <= float(value) <= high):
        raise PcgError(f"{name} is {value}. Pass {wanted}, from {low:,.10g} to {high:,.10g}.")
    return float(value)


def as_rate(value: object, lowest_hz: float = 250) -> float | None:
    return None if value is None else as_number(value, "rate_hz", "the sample rate in hertz", lowest_hz, 1e6)


def as_channel(value: object) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise wrong_type("channel", "a whole number that counts from 0", value)
    if int(value) < 0:
        raise PcgError(f"channel is {value}. Pass a number that counts from 0.")
    return int(value)


def as_text(value: object, name: str, wanted: str = "a str") -> str | None:
    if value is not None and not isinstance(value, str):
        raise wrong_type(name, wanted, value)
    return value


def as_jobs(value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise wrong_type("jobs", "a whole number of processes", value)
    if int(value) < 1:
        raise PcgError(f"jobs is {value}. Pass 1 or more.")
    return int(value)


def as_engine(segmenter: object, classifier: object, model: object) -> Engine:
    files = [] if model is None else model if isinstance(model, list | tuple) else [model]
    choice = choose_methods(
        as_text(segmenter, "segmenter", "a method's name"),
        as_text(classifier, "classifier", "a method's name"),
        [as_path(file, "model") for file in files],
    )
    return load_engine(choice.segmenter, choice.classifier, choice.models)


def warn_caller(sentences: Iterable[str]) -> None:
    """For a public function to call, so that the warning names the script's line."""
    for sentence in sentences:
        warnings.warn(sentence, stacklevel=3)
