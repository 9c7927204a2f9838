"""The number in a cell, as the text that a person would have typed for it."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from opsim.files.values import SPREADSHEET_EPOCH, time_text
from opsim.units import DAY, HOUR, MINUTE

_MAC_EPOCH = datetime(1904, 1, 1)
_LAST_DAY = 2_900_000
_BUILT_IN = {
    **dict.fromkeys((2, 4), "0.00"),
    **dict.fromkeys((14, 15, 16, 17, 27, 28, 29, 30, 31, 36), "yyyy-mm-dd"),
    **dict.fromkeys((18, 19, 20, 21, 22, 32, 33, 45, 47), "h:mm"),
    46: "[h]:mm:ss",
}
"""The numbered formats that change how a cell is read, each as a format of the same kind."""
_LITERAL = re.compile(r'".*?"|[\\_*].|\[(?![hms]+\]).*?\]|general', re.IGNORECASE)
_ISO_DURATION = re.compile(r"PT(?:(\d+)H)?(?:(\d+)M)?(?:(\d+\.?\d*)S)?")
_DIGIT_GROUPS = re.compile(r"0+( ?[:hH+] ?0+)*")


def number_writer(identifier: str, own: dict[str, str], from_1904: bool) -> Callable[[float], str]:
    """For the number format with this identifier. `own` has those that the workbook defines."""
    code = own.get(identifier, _BUILT_IN.get(int(identifier), ""))[:255]
    fields = _LITERAL.sub("", code).partition(";")[0].lower()
    if re.search(r"\[[hms]", fields):
        return _duration
    if re.search("[ymdhs]", fields):
        shows_time = "h" in fields or "s" in fields
        return partial(_moment, _MAC_EPOCH if from_1904 else SPREADSHEET_EPOCH, shows_time)
    plain = code.replace("\\", "").replace('"', "")
    if _DIGIT_GROUPS.fullmatch(plain):
        return partial(_in_groups, plain)
    return _two_decimals if plain in ("0.00", "00.00", "#,##0.00") else plain_number


def plain_number(value: float) -> str:
    return f"{value:.15g}"


def _two_decimals(value: float) -> str:
    """8.50 may be a time, and 8.5 could not be told from eight and a half hours."""
    text = plain_number(value)
    return f"{text}0" if text[-2:-1] == "." else text


def _in_groups(code: str, value: float) -> str:
    """805 is `0805` in the format `0000`, `08:05` in `00:00`, and `0+805` in `0+000`."""
    if value < 0 or not value.is_integer():
        return plain_number(value)
    digits = list(str(int(value)).zfill(code.count("0")))
    shown = [digits.pop() if mark == "0" else mark for mark in reversed(code)]
    return "".join([*digits, *reversed(shown)])


def _duration(days: float) -> str:
    return time_text(round(days * DAY, 3)) if abs(days) < _LAST_DAY else plain_number(days)


def _moment(epoch: datetime, shows_time: bool, days: float) -> str:
    if not 0 <= days < _LAST_DAY:
        return plain_number(days)
    moment = epoch + timedelta(milliseconds=round(days * DAY * 1000))
    return _moment_text(moment, epoch, shows_time or not days.is_integer())


def iso_moment(saved: str) -> str:
    """Some programs save a time as ISO 8601 text, and not as a number of days."""
    if found := _ISO_DURATION.fullmatch(saved):
        hours, minutes, seconds = map(float, found.groups("0"))
        return time_text(hours * HOUR + minutes * MINUTE + seconds)
    try:
        moment = datetime.fromisoformat(saved).replace(tzinfo=None)
    except ValueError:
        return saved.removesuffix("Z")
    # Excel's calendar has 29 February 1900, so that its first days are one later than others'.
    epoch = SPREADSHEET_EPOCH + timedelta(days=moment.date() != SPREADSHEET_EPOCH.date())
    return _moment_text(moment, epoch, "T" in saved)


def _moment_text(moment: datetime, epoch: datetime, with_time: bool) -> str:
    if moment.year <= 1904:
        # A time past 24:00 in a clock format is a date just after the workbook's epoch.
        since = moment - (_MAC_EPOCH if moment.year == 1904 else epoch)
        return time_text(since.total_seconds())
    return str(moment if with_time else moment.date())
