"""How values stand in the exported tables."""

from collections.abc import Iterable


def yes_or_no(answer: bool) -> str:
    return "yes" if answer else "no"


def rounded(value: float | None, decimals: int) -> float | None:
    return None if value is None else round(value, decimals)


def joined(names: Iterable[str | None]) -> str:
    """Each once, in the order given."""
    return "+".join(dict.fromkeys(filter(None, names)))
