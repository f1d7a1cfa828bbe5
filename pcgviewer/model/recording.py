"""One channel of heart sound, and what is known of where it came from."""

import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeVar, cast, get_args

from pcgviewer.model.types import Floats

T = TypeVar("T")

Site = Literal["AV", "PV", "Erb", "TV", "MV", "Axilla", "Carotid", "Phc"]
SITES: tuple[Site, ...] = get_args(Site)
STANDARD_SITES: tuple[Site, ...] = ("AV", "PV", "TV", "MV")
SITE_NAMES: dict[Site, str] = {
    "AV": "Aortic",
    "PV": "Pulmonary",
    "Erb": "Erb's point",
    "TV": "Tricuspid",
    "MV": "Mitral",
    "Axilla": "Axilla",
    "Carotid": "Carotid",
    "Phc": "Other",
}
Posture = Literal[
    "supine",
    "sitting",
    "left lateral",
    "leaning forward",
    "standing",
    "squatting",
    "inspiration",
    "expiration",
    "Valsalva",
    "handgrip",
    "after exercise",
]
"""A posture or a manoeuvre."""
POSTURES: tuple[Posture, ...] = get_args(Posture)

_PATIENT_AND_SITE = re.compile(rf"(.+)_({'|'.join(SITES)})(?:_[0-9]+)?")


def patient_and_site(stem: str) -> tuple[str, Site | None]:
    """Split a file stem ``ID_SITE`` or ``ID_SITE_N``. Any other stem is its own patient, with no site."""
    match = _PATIENT_AND_SITE.fullmatch(stem)
    return (match[1], cast(Site, match[2])) if match else (stem, None)


@dataclass(frozen=True, eq=False)
class Trace:
    """Evenly spaced values on the recording's time axis."""

    values: Floats
    rate_hz: float
    start_s: float = 0.0


@dataclass(frozen=True, eq=False)
class Channel:
    """One of a file's signals, with enough of its ``start`` to tell what it is. ``index`` counts from 0.

    ``rate_hz`` is that of ``start`` and of ``sample_count``, and ``None`` while the file's rate is not known.
    """

    index: int
    name: str
    start: Floats
    rate_hz: float | None
    sample_count: int
    site: Site | None = None


@dataclass(frozen=True, eq=False)
class Recording:
    """One channel of heart sound: finite, unfiltered samples with full scale at 1.

    A script may build one as ``Recording(samples, rate_hz, site="MV")``. ``analyze`` treats it as an array.

    ``rate_hz`` is the rate of ``samples``. A file faster than 8 kHz is held at 8 kHz, and one slower than 1 kHz at
    2 kHz; ``source_rate_hz`` is its own. ``given_rate_hz`` is the rate that a person gave for a file that states none.
    ``missing_s`` holds the start and end of each stretch where the file has no samples, which a straight line bridges.
    ``processed`` marks a file that "Save what I hear" wrote. ``sticking_step`` is what the samples of a resampled
    file were rounded to, if most of them repeated the last. ``joins_s`` are where one block of the file ends and the
    next begins, with an unknown time between them.

    Of a file with several signals, ``channels`` has the first few and this one, and ``other_hearts`` the indices of
    those with a different heart sound. ``tried_first`` is the reader's own choice, if another proved to be the heart.
    """

    samples: Floats
    rate_hz: float
    path: Path | None = None
    site: Site | None = None
    channel: int = 0
    channel_count: int = 1
    source_rate_hz: float | None = None
    clipped_share: float = 0.0
    synthetic: bool = False
    ecg: Trace | None = None
    warnings: tuple[str, ...] = ()
    missing_s: tuple[tuple[float, float], ...] = ()
    given_rate_hz: float | None = None
    processed: bool = False
    sticking_step: float | None = None
    joins_s: tuple[float, ...] = ()
    channels: tuple[Channel, ...] = ()
    other_hearts: tuple[int, ...] = ()
    tried_first: int | None = None
    _derived: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.rate_hz

    def listed_channel(self, index: int) -> Channel | None:
        return next((each for each in self.channels if each.index == index), None)

    def named_site(self, channel: int) -> Site | None:
        """Return the site that the file itself gives one of its signals."""
        return listed.site if (listed := self.listed_channel(channel)) else None

    def derived(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute something from the samples once, and keep it as long as the recording lives."""
        if key not in self._derived:
            self._derived[key] = compute()
        return cast(T, self._derived[key])

    def latest(self, key: Hashable, content: object, compute: Callable[[], T]) -> T:
        """As ``derived``, for what also depends on ``content``. Only the result for the last content is kept."""
        last = cast("tuple[object, T] | None", self._derived.get(key))
        if last is None or last[0] != content:
            last = self._derived[key] = content, compute()
        return last[1]
