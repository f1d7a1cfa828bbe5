"""What the name of a signal, a variable or a column says that it holds."""

import re
import unicodedata
from collections.abc import Sequence

from pcgviewer.model.recording import Site
from pcgviewer.visits.names import site_named

_SOUND = re.compile(r"pcg|phono|fono|heart.?sound|steth|\b(?:audio|sounds?|mic|microphone|hs)\b")
_SITE = re.compile(r"\b(?:AV|PV|TV|MV|Phc)\b(?![)\]])", re.I)
_ECG = re.compile(r"e[ck]g|electrocardio|^(?:lead ?)?(?:(?:ml)?i{1,3}|av[rlf]|v[1-6])$", re.I)
_TIME = re.compile(r"^(?:t|tt|ts|tm|s|ms|us|μs|secs?|seconds|millis|micros)$|^t (?:s|ms|us|μs|sec|vec|axis|pcg|ecg)$")
_TIME_WORDS = {
    "time",
    "times",
    "timestamp",
    "timestamps",
    "ticktimes",
    "datetime",
    "elapsed",
    "zeit",
    "temps",
    "tiempo",
    "tempo",
}
_COUNTER = re.compile(r"(?:sample )?(?:n|no|nr|n seq|num|number|i|idx|index|seq|count|counter|row|id)|unnamed")
_RATE = re.compile(
    r"\b(?:fs|f s|sr|srate|sfreq|samplerate|(?:sampl\w*|samp|frame|acquisition) ?(?:rate|freq\w*)|abtastrate"
    r"|samples per sec\w*)\b|^(?:(?:pcg|ecg|audio) )?(?:rate|freq|frequency|hz)(?: (?:hz|khz|pcg|ecg))?$"
)
_PERIOD = re.compile(r"^(?:dt|ts|delta [tx]|(?:sampl\w*|time) (?:interval|period|step)|isi)(?: (?:s|ms|us|sec))?$")
# These may be the spacing of something else, so they count only where nothing better gives the rate.
_LOOSE_PERIOD = re.compile(
    r"^(?:[xt] ?|wf |horizontal |waveform )?(?:interval|increment|incr?|delta|step|period)(?: (?:s|ms|us|sec))?$"
    r"|^(?:ms|us|s) per sample$"
)
_MILLIVOLTS = re.compile(r"[(\[]m[vV][)\]]|(?<![^\W_])mV(?![^\W_])")
_NO_SOUND = {
    *("label", "labels", "state", "states", "annotation", "annotations", "mask", "class", "target", "marker"),
    *("envelope", "env", "features", "probability", "prob", "trigger", "status", "peaks", "locs", "segmentation"),
    *("ppg", "pleth", "resp", "respiration", "abp", "eeg", "emg", "eda", "acc", "accel", "temperature"),
}


def name_words(name: str) -> list[str]:
    """In lower case, split at every mark, digit and change of case."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name[:200]).replace("kHz", "khz"))
    return re.findall(r"[^\W\d_]+", spaced.lower())


def is_sound(name: str) -> bool:
    """A site's code counts too, unless it is the mV of a unit."""
    return is_numbered_as_sound(_MILLIVOLTS.sub(" ", name[:200]))


def is_numbered_as_sound(name: str) -> bool:
    """As ``is_sound``, but a bare mV counts. Reviews hold channel numbers that were given by this test."""
    return bool(_SOUND.search(" ".join(name_words(name))) or (_SITE.search(name[:200]) and not is_ecg(name)))


def sites_named(names: Sequence[str]) -> list[Site | None]:
    """The site of each of a file's signals. A lone "mv" is the unit, unless another signal names a site."""
    sites = [site_named(_MILLIVOLTS.sub(" ", name[:200])) for name in names]
    if set(sites) - {None, "MV"}:
        return sites
    return [site and site_named(re.sub("m[vV]", " ", name[:200])) for name, site in zip(names, sites, strict=True)]


def is_ecg(name: str) -> bool:
    return bool(_ECG.search(re.sub(r"\s*[(\[].*", "", name[:200]).replace("_", " ")))


def is_something_else(name: str) -> bool:
    """Labels, something worked out from the sound, or another kind of sensor."""
    return not _NO_SOUND.isdisjoint(name_words(name))


def is_time(name: str) -> bool:
    words = name_words(name)
    return bool(_TIME.search(" ".join(words))) or not _TIME_WORDS.isdisjoint(words)


def is_counter(name: str) -> bool:
    return bool(_COUNTER.fullmatch(" ".join(name_words(name))))


def stated_rate_hz(name: str, value: float, unit: str = "", *, loosely: bool = False) -> float | None:
    """The sample rate that a named number gives, as a rate or as the time from one sample to the next."""
    words = name_words(name)
    units = {*words, *name_words(unit)}
    if not 0 < value < float("inf"):
        return None
    if _RATE.search(" ".join(words)):
        return value * (1000 if "khz" in units else 1)
    if (_LOOSE_PERIOD if loosely else _PERIOD).search(" ".join(words)):
        return (1000 if units & {"ms", "msec"} else 1e6 if units & {"us", "μs", "usec"} else 1) / value
    return None
