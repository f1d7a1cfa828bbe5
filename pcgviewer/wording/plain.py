"""Plain English: counts, lists and sentences."""

from collections.abc import Iterable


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
