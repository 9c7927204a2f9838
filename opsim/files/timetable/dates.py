"""Times that are written with their dates. The earliest date is the timetable's first day."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date

from opsim.files.values import SPREADSHEET_EPOCH, parse_time, quoted
from opsim.units import DAY

MOST_DAYS = 400
_NEAR_DAYS = 14
"""Taking days for months puts dates four weeks apart or more, so dates this close are right."""

_DATED = re.compile(
    r"(\d{4}|\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d?)(?:T|,? )(\d.*)", re.ASCII | re.IGNORECASE
)
_SERIAL = re.compile(r"[3-6]\d{4}[.,]\d+", re.ASCII)
"""A date with a time, in a cell that has lost its format."""


class Dates:
    """The dates among the times of one timetable."""

    def __init__(self, texts: Collection[str]) -> None:
        written = [found for text in texts if (found := _DATED.fullmatch(text))]
        parts = {found.group(1, 2, 3, 4) for found in written}
        self._serials = [_number(text) for text in texts if _SERIAL.fullmatch(text)]
        numbered = [SPREADSHEET_EPOCH.toordinal() + int(serial) for serial in self._serials]

        by_day, by_month = (_days(parts, day_first) for day_first in (True, False))
        readings = [each for each in (by_day, by_month) if len(each) == len(parts)]
        near = [each for each in readings if _span([*each.values(), *numbered]) <= _NEAR_DAYS]
        readings = near or readings or [by_day]
        self._ambiguous = not near and readings[0] != readings[-1]
        self._days = readings[0]
        self._first = min([*self._days.values(), *numbered], default=0)

    def seconds(self, text: str) -> float | None:
        """From the first day's midnight, or None if `text` has no date."""
        if found := _DATED.fullmatch(text):
            if self._ambiguous:
                cause = f"{quoted(text)} may begin with the day or the month"
                raise ValueError(f"is ambiguous: {cause}; write the date as YYYY-MM-DD")
            if (day := self._days.get(found.group(1, 2, 3, 4))) is None:
                raise ValueError(f"has no date of the calendar in {quoted(text)}")
            time = parse_time(found[5])
        elif self._is_serial(text):
            whole, fraction = divmod(_number(text), 1)
            day, time = SPREADSHEET_EPOCH.toordinal() + int(whole), round(fraction * DAY, 2)
        else:
            return None
        if day - self._first > MOST_DAYS:
            first = f"the first date, {date.fromordinal(self._first)}"
            raise ValueError(f"{quoted(text)} is more than {MOST_DAYS} days after {first}")
        return (day - self._first) * DAY + time

    def _is_serial(self, text: str) -> bool:
        """Midnight is a whole number, and is known only by the others."""
        whole = bool(self._serials) and len(text) == 5 and text.isascii() and text.isdigit()
        return whole or _SERIAL.fullmatch(text) is not None


def _days(written: Iterable[tuple[str, ...]], day_first: bool) -> dict[tuple[str, ...], int]:
    """The number of each date that exists. Only one with slashes can begin with its month."""
    days = {}
    for parts in written:
        first, mark, second, last = parts
        if len(first) == 4:
            year, month, day = first, second, last
        elif day_first or mark != "/":
            day, month, year = first, second, last
        else:
            month, day, year = first, second, last
        with suppress(ValueError):
            century = 2000 if len(year) < 4 else 0
            days[parts] = date(century + int(year), int(month), int(day)).toordinal()
    return days


def _span(days: Collection[int]) -> int:
    return max(days) - min(days) if days else 0


def _number(text: str) -> float:
    return float(text.replace(",", "."))
