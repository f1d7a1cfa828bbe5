"""The ``.hea`` file of a WFDB record. Only what the signals need is parsed, so an odd date never blocks them."""

import re
from dataclasses import dataclass
from pathlib import Path

from pcgviewer.errors import PcgError
from pcgviewer.io.text import read_text

MAX_HEADER_BYTES = 2**20
DEFAULT_RATE_HZ = 250.0
DEFAULT_GAIN = 200.0

_NUMBER = r"[+-]?(?:[0-9]{1,20}(?:\.[0-9]{0,30})?|\.[0-9]{1,30})(?:[eE][+-]?0{0,2}[0-9]{1,2})?"
_RECORD = re.compile(rf"(\S+)\s+([0-9]{{1,4}})(?:\s+({_NUMBER})\S*(?:\s+([0-9]{{1,15}})\b)?.*)?")
_FORMAT = re.compile(r"([0-9]{1,3})(?:x([0-9]{1,4}))?(?::([0-9]{1,9}))?(?:\+([0-9]{1,12}))?")
_GAIN = re.compile(rf"({_NUMBER})(?:\((-?[0-9]{{1,12}})\))?(?:/(\S*))?")
_WHOLE = re.compile(r"-?[0-9]{1,12}")


@dataclass(frozen=True)
class SignalLine:
    file_name: str
    format: int
    per_frame: int
    skew: int
    offset: int
    gain: float
    baseline: int
    unit: str
    bits: int
    zero: int
    name: str


@dataclass(frozen=True)
class Header:
    """``frame_count`` is 0 where the header does not give it."""

    rate_hz: float
    frame_count: int
    signals: tuple[SignalLine, ...]


def read_header(path: Path) -> Header:
    text = read_text(path, limit=MAX_HEADER_BYTES).content
    numbered = enumerate((line.strip() for line in text.split("\n")), start=1)
    lines = [(number, line) for number, line in numbered if line and not line.startswith("#")]
    record = _RECORD.fullmatch(lines[0][1]) if lines else None
    if not record:
        raise PcgError(f"{path.name} is not a WFDB header: its first line must give a name and a number of signals.")
    if "/" in record[1]:
        raise PcgError(f"{path.name} is a record of several segments. Open the header of one segment.")
    count, rate_hz = int(record[2]), float(record[3] or DEFAULT_RATE_HZ)
    if len(lines) <= count:
        raise PcgError(f"{path.name} promises {count} signals and describes {len(lines) - 1}.")
    if rate_hz < 1e-3:
        raise PcgError(f"{path.name}, line {lines[0][0]}: the sample rate must be above 0.")
    signals = tuple(_signal_line(line, f"{path.name}, line {number}") for number, line in lines[1 : count + 1])
    return Header(rate_hz, int(record[4] or 0), signals)


def _signal_line(line: str, where: str) -> SignalLine:
    file_name, layout, *rest = [*line.split(), ""]
    if not (stored := _FORMAT.fullmatch(layout)):
        raise PcgError(f"{where}: a signal needs a file name and a format.")
    if re.search(r"[/\\:]", file_name):
        raise PcgError(f"{where}: the signal file must lie in the header's own folder.")
    gain = _GAIN.fullmatch(rest[0])
    numbers: list[int] = []
    rest = rest[1:] if gain else rest
    while len(numbers) < 5 and _WHOLE.fullmatch(rest[0]):
        numbers.append(int(rest.pop(0)))
    bits, zero = [*numbers, 0, 0][:2]
    return SignalLine(
        file_name,
        format=int(stored[1]),
        per_frame=int(stored[2] or 1) or 1,
        skew=int(stored[3] or 0),
        offset=int(stored[4] or 0),
        gain=float(gain[1] if gain else 0) or DEFAULT_GAIN,
        baseline=int(gain[2]) if gain and gain[2] else zero,
        unit=(gain[3] if gain else "") or "mV",
        bits=bits,
        zero=zero,
        name=" ".join(rest).strip(),
    )
