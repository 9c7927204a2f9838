"""A timetable's times, of which some can only be understood from the others.

A spreadsheet keeps what is typed as a number, and so drops zeros: 8.30 becomes 8.3, 9.00 becomes 9,
and 0005 becomes 5. A cell that has lost its clock format is a fraction of a day.
"""

import re
from collections.abc import Callable, Collection, Sequence
from functools import cache

from opsim.files.tables import Sheet, Table
from opsim.files.timetable.dates import Dates
from opsim.files.values import parse_seconds, parse_time, quoted
from opsim.units import DAY

_NUMBER = re.compile(r"\d{1,6}([.,]\d+)?", re.ASCII)
_DAY_FRACTION = re.compile(r"0(\.\d+)?|\d\.\d{3,}")
_LONG_FRACTION = re.compile(r"\d\.\d{3,}")
_SHORT_NUMBER = re.compile(r"\d\d?(\.\d\d?)?")
_EITHER = re.compile(r"[01]\.\d\d")
# Neither 8.5, which may be half past eight, nor 0.25, which in a workbook may be a part of a day.
_HOURS_AND_MINUTES = re.compile(r"([2-9]|\d\d)\.([0-5]\d|[0-4])")
_EARLY_HOURS_AND_MINUTES = re.compile(r"[01]\.[0-5]\d")


def time_reader(table: Table | Sheet, *cells: Sequence[str]) -> Callable[[str], float]:
    """How to read the times among `cells`."""
    texts = set[str]().union(*cells).difference(table.numbers or ())
    unusual = [text for text in texts if text and ":" not in text[1:3]]
    read: Callable[[str], float] = parse_time
    if unusual:
        read = cache(_Notation(unusual, table.workbook).read)
    return _seconds_reader(table.numbers, read, *cells) if table.numbers else read


class _Notation:
    """How the times of one timetable are written."""

    def __init__(self, texts: Collection[str], workbook: bool) -> None:
        self._workbook = workbook
        self._dates = Dates(texts)
        numbers = [text.replace(",", ".") for text in texts if _NUMBER.fullmatch(text)]
        self._fractions = workbook and any(map(_LONG_FRACTION.fullmatch, numbers))
        self._dotted = any(map(_HOURS_AND_MINUTES.fullmatch, numbers)) or (
            not workbook and any(map(_EARLY_HOURS_AND_MINUTES.fullmatch, numbers))
        )
        digits = [text for text in numbers if text.isdigit() and len(text) > 2]
        self._digits = bool(digits)
        self._with_seconds = any(len(text) > 4 for text in digits)
        self._zeros_kept = all(len(text) in (4, 6) for text in digits) and any(
            text[0] == "0" for text in digits
        )

    def read(self, text: str) -> float:
        if (dated := self._dates.seconds(text)) is not None:
            return dated
        if not _NUMBER.fullmatch(text):
            return parse_time(text)
        number = text.replace(",", ".")
        if number.isdigit() and self._digits and (len(number) > 2 or not self._dotted):
            return self._read_digits(number)
        if self._dotted and not self._fractions and _SHORT_NUMBER.fullmatch(number):
            if self._digits and number.isdigit() and int(number):
                raise _ambiguous(text, "hours or minutes")
            return _parsed(f"{float(number):.2f}", text)
        if self._workbook and _EITHER.fullmatch(number) and (self._dotted or number[0] == "1"):
            raise _ambiguous(text, "days or hours")
        if self._workbook and _DAY_FRACTION.fullmatch(number):
            return round(float(number) * DAY, 2)
        if re.fullmatch(r"\d\d?\.5", number):
            raise _ambiguous(text, f"{number[:-2]}:30 or {number[:-2]}:50")
        return _parsed(number, text)

    def _read_digits(self, text: str) -> float:
        """805 is 08:05, and 80530 is 08:05:30."""
        if self._with_seconds and len(text) < 5 and int(text) and not self._zeros_kept:
            raise _ambiguous(text, "hours and minutes, or minutes and seconds after midnight")
        whole = text.zfill(6) if len(text) > 4 else f"{text:0>4}00"
        return _parsed(f"{whole[:2]}:{whole[2:4]}:{whole[4:]}", text)


def _parsed(time: str, written: str) -> float:
    """If `time` is faulty, the error quotes what was `written`."""
    try:
        return parse_time(time)
    except ValueError as error:
        raise ValueError(str(error).replace(quoted(time), quoted(written))) from None


def _ambiguous(text: str, meanings: str) -> ValueError:
    return ValueError(f"is ambiguous: {quoted(text)} may be {meanings}; write it as h:mm")


def _seconds_reader(
    numbers: frozenset[str], read_text: Callable[[str], float], *cells: Sequence[str]
) -> Callable[[str], float]:
    """In a DataFrame numbers are seconds, unless all look like hours or like 8.05 for 08:05."""
    given = [float(text) for text in numbers.intersection(set[str]().union(*cells))]
    doubtful = not all(each.is_integer() for each in given) and max(given) < 48

    def read(text: str) -> float:
        if text not in numbers:
            return read_text(text)
        if doubtful:
            raise ValueError(f"is ambiguous: a number is seconds, but {text} looks like hours")
        return parse_seconds(text)

    return read
