"""A timetable's times, which a workbook or a DataFrame may hold as plain numbers."""

import re
from collections.abc import Callable, Sequence
from functools import cache

from opsim.files.tables import Sheet, Table
from opsim.files.values import parse_seconds, parse_time, quoted
from opsim.units import DAY

_DAY_FRACTION = re.compile(r"0(\.\d+)?|\d\.\d{3,}")
_LONG_FRACTION = re.compile(r"\d\.\d{3,}")
_HOURS_AND_MINUTES = re.compile(r"([2-9]|\d\d)\.[0-5]\d")
_SHORT_NUMBER = re.compile(r"\d\d?(\.\d\d?)?")
_EITHER = re.compile(r"[01]\.\d\d")


def time_reader(table: Table | Sheet, *cells: Sequence[str]) -> Callable[[str], float]:
    """How to read the times among `cells`.

    In a workbook 0.25 is 06:00 if the cells have lost their clock format, but 00:25 if the times
    were typed like 8.05. The other cells tell which.
    """
    if table.numbers:
        return _seconds_reader(table.numbers, *cells)
    if not table.workbook:
        return parse_time
    texts = set[str]().union(*cells)
    dotted = any(map(_HOURS_AND_MINUTES.fullmatch, texts))
    fractions = any(map(_LONG_FRACTION.fullmatch, texts))

    @cache
    def read(text: str) -> float:
        if dotted and not fractions and _SHORT_NUMBER.fullmatch(text):
            return parse_time(f"{float(text):.2f}")  # a number drops the zero of 8.10
        if _EITHER.fullmatch(text) and (dotted or text[0] == "1"):
            raise ValueError(f"is ambiguous: {quoted(text)} may be days or hours; write it as h:mm")
        return round(float(text) * DAY, 2) if _DAY_FRACTION.fullmatch(text) else parse_time(text)

    return read


def _seconds_reader(numbers: frozenset[str], *cells: Sequence[str]) -> Callable[[str], float]:
    """In a DataFrame numbers are seconds, unless all look like hours or like 8.05 for 08:05."""
    given = [float(text) for text in numbers.intersection(set[str]().union(*cells))]
    doubtful = not all(each.is_integer() for each in given) and max(given) < 48

    def read(text: str) -> float:
        if text not in numbers:
            return parse_time(text)
        if doubtful:
            raise ValueError(f"is ambiguous: a number is seconds, but {text} looks like hours")
        return parse_seconds(text)

    return read
