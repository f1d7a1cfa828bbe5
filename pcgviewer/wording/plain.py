"""Plain English: counts, lists and sentences."""

from collections.abc import Iterable, Sequence


def percent(probability: float) -> str:
    """Never 0% or 100%: no model has earned those."""
    return "<1%" if probability < 0.01 else ">99%" if probability > 0.99 else f"{probability:.0%}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def capitalised(text: str) -> str:
    """Unlike ``str.capitalize``, it leaves "split S2" its S."""
    return text[:1].upper() + text[1:]


def sentence(text: str) -> str:
    return f"{capitalised(text).rstrip('.')}." if text else ""


def sentences(*texts: str) -> str:
    return " ".join(sentence(text) for text in texts if text)


def listed(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def clock(time_s: float, decimals: int = 3, minutes: bool | None = None) -> str:
    """``12.345 s``, or ``2:03.456`` from a minute on."""
    time_s = round(time_s, decimals)
    if not (time_s >= 60 if minutes is None else minutes):
        return f"{time_s:.{decimals}f} s"
    return f"{int(time_s // 60)}:{time_s % 60:0{decimals + 3 if decimals else 2}.{decimals}f}"


def typed(text: str) -> str:
    """Isolate what a person typed, so that a right-to-left script does not reorder the words around it."""
    return text and f"\u2068{text}\u2069"


def moment(iso: str) -> str:
    """Return an ISO 8601 time to the minute, as its own clock showed it."""
    return iso[:16].replace("T", " ")


def first_few(lines: Sequence[str], most: int) -> list[str]:
    """Return the first sentences, and one that counts the rest."""
    return [*lines[:most], *[f"And {len(lines) - most} more."] * (len(lines) > most)]
