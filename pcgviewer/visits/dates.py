"""Dates as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Literal

from pcgviewer.visits.names import date_named

Order = Literal["day first", "month first"]

_MONTHS = (
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
)
_TIME = re.compile(r"(?:t|,? +(?:at +)?)\d{1,2}:\d\d.*")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_PART = re.compile(r"\d+|(?!(?<=\d)(?:st|nd|rd|th)\b|of\b)(?<![a-z])[a-z]+")
# A spreadsheet counts days from here. Smaller numbers are more likely something else.
_SERIAL_ORIGIN, _SERIAL = date(1899, 12, 30), re.compile(r"([3-6]\d{4})(?:[.,]\d+)?")
_LAST_SHORT_YEAR = 68


def read_dates(texts: Iterable[str]) -> dict[str, str]:
    """Return each text of one column as ISO 8601, or empty if it is no date or may be either of two.

    Where day and month could be either way round, the other dates of the column decide, if they agree.
    """
    readings = {text: _readings(text) for text in set(texts)}
    orders = {order for each in readings.values() if len(each) == 1 for order in each if order}
    order = orders.pop() if len(orders) == 1 else None
    return {
        text: next(iter(each.values())) if len(set(each.values())) == 1 else each.get(order, "")
        for text, each in readings.items()
    }


def _readings(text: str) -> dict[Order | None, str]:
    text = _WEEKDAY.sub("", _TIME.sub("", unicodedata.normalize("NFKC", text).casefold().strip(" '")))
    if serial := _SERIAL.fullmatch(text):
        return {None: (_SERIAL_ORIGIN + timedelta(int(serial[1]))).isoformat()}
    parts = _PART.findall(text)
    if len(parts) != 3 or any(len(part) > 9 for part in parts):
        return {None: day} if (day := date_named(text)) else {}
    first, second, third = parts
    orders: dict[Order | None, tuple[str, str, str]]
    if len(first) == 4 and first.isdigit():
        orders = {None: (first, second, third)}
    elif not first.isdigit():
        orders = {None: (third, first, second)}
    elif not second.isdigit() or "." in text:
        orders = {None: (third, second, first)}
    else:
        orders = {"day first": (third, second, first), "month first": (third, first, second)}
    return {order: day for order, each in orders.items() if (day := _iso(*each))}


def _iso(year: str, month: str, day: str) -> str:
    named = next((str(n) for n, name in enumerate(_MONTHS, 1) if len(month) >= 3 and name.startswith(month)), month)
    try:
        century = 0 if len(year) == 4 else 2000 if int(year) <= _LAST_SHORT_YEAR else 1900
        return date(century + int(year), int(named), int(day)).isoformat() if len(year) in (2, 4) else ""
    except ValueError:
        return ""
