"""The results of the background analysis, kept between runs."""

from contextlib import suppress
from typing import cast

from pcgviewer import __version__
from pcgviewer.io.suffixes import SIGNAL_SUFFIXES
from pcgviewer.methods.registry import Engine
from pcgviewer.model.recording import Site
from pcgviewer.model.review import Review
from pcgviewer.store.cache import cache_key, cached, keep
from pcgviewer.store.signal_answers import duration_as_answered_s, noted
from pcgviewer.store.sounds import Sound, is_header
from pcgviewer.store.typed_json import decode, encode
from pcgviewer.worklist.entry import Result


def result_key(sound: Sound, site: Site | None, review: Review | None, engine: Engine, *, by_name: bool = False) -> str:
    """Return a key of all that a result depends on. A renamed or copied file keeps its result, unless ``by_name``."""
    path = sound.path
    # Two patients' WFDB headers can be the same to the byte, and another rate or signal makes a table another sound.
    beyond = sound.stamp if by_name or is_header(path) else path.suffix.lower() in SIGNAL_SUFFIXES and noted(path)
    segments: object = engine.segmenter_version
    if review:
        own = review.segmentation
        arrays = own.boundaries_s, own.states, own.by_person, own.confidence
        segments = [array.tobytes() for array in arrays], review.judged_part[1:]
    return cache_key("result", __version__, sound.file_sha256, beyond, site, segments, engine.classifier_version)


def cached_result(key: str) -> Result | None:
    with suppress(ValueError):
        return cast(Result, decode(cached(key), Result, "the result"))
    return None


def keep_result(key: str, result: Result) -> None:
    keep(key, encode(result))


def duration_s(sound: Sound) -> float:
    key = cache_key("duration", sound.stamp, sound.path.suffix.lower() in SIGNAL_SUFFIXES and noted(sound.path))
    if not isinstance(known := cached(key), float):
        keep(key, known := float(duration_as_answered_s(sound.path)))
    return known
