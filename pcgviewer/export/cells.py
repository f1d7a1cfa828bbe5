"""How values stand in the exported tables."""


def yes_or_no(answer: bool) -> str:
    return "yes" if answer else "no"


def rounded(value: float | None, decimals: int) -> float | None:
    return None if value is None else round(value, decimals)
