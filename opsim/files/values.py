"""Figures, kilometre points, times and flags as people write them.

Each reader raises ValueError with the end of a sentence that begins with the key or column.
"""

import re
from datetime import date, datetime
from functools import cache
from math import isfinite
from unicodedata import normalize

from opsim.units import DAY, HOUR, KM, clock

SPREADSHEET_EPOCH = datetime(1899, 12, 30)
"""A spreadsheet holds a date as the number of days since this."""

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_SPACED = re.compile(r"[-+]?\d{1,3}([ _'’]\d{3})+([.,]\d+)?")
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_KM_POINT = re.compile(
    r"(\d{1,6})[A-DF-Za-df-z]? ?(?:\+ ?(\d{1,4}(?:[.,]\d+)?)|-(\d{3}))", re.ASCII
)
_TIME = re.compile(
    r"(\d{1,4}) ?[:h] ?([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?([ap])\.?m\.?)?",
    re.ASCII | re.IGNORECASE,
)
_DOTTED_TIME = re.compile(r"(\d{1,2})\.([0-5]\d)(?:\.([0-5]\d))?( ?[ap]\.?m\.?)?", re.IGNORECASE)
_SPOKEN_TIME = re.compile(
    r"(\d{1,4}) ?h(?: ?(\d\d) ?(?:min|mn|m)(?: ?(\d\d) ?s?)?)?", re.IGNORECASE
)
_DIGITS_TIME = re.compile(r"([0-2]\d)([0-5]\d)([0-5]\d)?", re.ASCII)
_UNSPOKEN = re.compile(r"[-\s_'’‘`\u2010-\u2015\u0300-\u036f]|(?<!\d)\.|\.(?!\d)")
_HOURS = {f"{hour:02}": hour * 3600.0 for hour in range(200)}
_FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "on", "1", "oui", "vrai"), True),
    **dict.fromkeys(("no", "n", "false", "off", "0", "non", "faux"), False),
}


class Numeral(str):
    """The text of a Python number. As a time it is seconds, where the text `8.05` is 08:05."""


def quoted(text: str) -> str:
    """A user's text, fit to show in a one-line message."""
    shown = "".join(c if c.isprintable() else "?" for c in text[:60])
    return f"'{shown}{'…' if len(text) > 60 else ''}'"


def parse_number(text: str, decimal_marks: str = ".") -> float:
    """A finite figure. `1,500` or `1.500` is taken only if its mark is one of `decimal_marks`."""
    plain = text.replace("−", "-")
    if _SPACED.fullmatch(plain):
        plain = re.sub("[ _'’]", "", plain)
    if (mark := _AMBIGUOUS.fullmatch(plain)) and mark[1] not in decimal_marks:
        whole, decimal = plain.replace(mark[1], ""), plain.replace(mark[1], decimal_marks)
        raise ValueError(f"is ambiguous: for {quoted(text)} write {whole} or {decimal}")
    plain = plain.replace(",", ".")
    if len(plain) > 100 or not _NUMBER.fullmatch(plain) or not isfinite(float(plain)):
        raise ValueError(f"must be a number, not {quoted(text)}")
    return float(plain)


def parse_km(text: str) -> float:
    """Kilometres, from `235.274`, `235,274`, `235+274` or `000-111`.

    The letter in `236B+030` marks a post that was repeated after a diversion, and adds no length.
    """
    if point := _KM_POINT.fullmatch(text):
        km, after, before = point.groups()
        return int(km) + (float(after.replace(",", ".")) if after else -int(before)) / 1000
    try:
        return parse_number(text, decimal_marks=".,")
    except ValueError:
        raise ValueError(f"must be a number such as 12.4 or 12+400, not {quoted(text)}") from None


def metres(km: float) -> float:
    """A position to the millimetre, so that places written alike are exactly equal."""
    return round(km * KM, 3) + 0.0  # the sum turns -0.0 into 0.0


@cache
def _minutes_and_seconds() -> dict[str, int]:
    """Every `:MM:SS`. Looking up the usual form of a time is far faster than parsing it."""
    return {f":{m:02}:{s:02}": 60 * m + s for m in range(60) for s in range(60)}


def parse_time(text: str) -> float:
    """Seconds from midnight, from `8:05`, `08:05:30`, `8h05`, `08.05`, `25:10` or `8:05 PM`."""
    hour, within = _HOURS.get(text[:-6]), _minutes_and_seconds().get(text[-6:])
    if hour is not None and within is not None:
        return hour + within
    match = _TIME.fullmatch(text)
    if match is None and (other := _DOTTED_TIME.fullmatch(text) or _SPOKEN_TIME.fullmatch(text)):
        hh, mm, ss, *rest = other.groups("")
        match = _TIME.fullmatch(f"{hh}:{mm or '00'}:{ss or '00'}{''.join(rest)}")
    if match is None or (match[4] and not 1 <= int(match[1]) <= 12):
        raise ValueError(f"must be a time such as 08:05 or 08:05:30, not {quoted(text)}")
    hours, minutes, seconds, half = match.groups()
    whole = int(hours) % 12 + (12 if half in "pP" else 0) if half else int(hours)
    return whole * 3600 + int(minutes) * 60 + (float(seconds.replace(",", ".")) if seconds else 0.0)


def parse_seconds(text: str) -> float:
    """A time that was given as a Python number."""
    if not 0 <= float(text) < 10_000 * HOUR:
        raise ValueError(f"must be a time, or the seconds after midnight, not {text}")
    return float(text)


def parse_time_or_seconds(text: str) -> float:
    """A time in a document, which may be written `0805`, or be a number if it is in a dict."""
    if not isinstance(text, Numeral):
        digits = _DIGITS_TIME.fullmatch(text)
        return parse_time(":".join(digits.groups("00")) if digits else text)
    seconds = parse_seconds(text)
    if seconds.is_integer() and 60 <= seconds < 48 * 60:
        # PyYAML reads 10:30 with no quotation marks as the number 630.
        either = f"{clock(seconds)}, or {clock(60 * seconds)[:-3]} as YAML libraries read it"
        raise ValueError(f"is ambiguous: {text} may be {either}; give it as text")
    return seconds


def parse_date(text: str) -> date:
    """A day of the calendar. Of a date with a time, as Python writes it, the date is taken."""
    try:
        return datetime.fromisoformat(text).date()
    except ValueError:
        raise ValueError(f"must be a date written YYYY-MM-DD, not {quoted(text)}") from None


def parse_between(low: float, high: float, decimal_marks: str, text: str) -> float:
    """A figure that must lie in a range."""
    if not low <= (number := parse_number(text, decimal_marks)) <= high:
        raise ValueError(f"must be from {low:.12g} to {high:.12g}, not {quoted(text)}")
    return number


def on_next_day(time: float, earlier: float) -> float:
    """A time that is more than 12 hours before the one that it follows is on a later day."""
    while time < earlier - DAY / 2:
        time += DAY
    return time


def time_text(seconds: float) -> str:
    """A time as `parse_time` reads it, to the microsecond."""
    whole, _, fraction = f"{abs(seconds):.6f}".rstrip("0").partition(".")
    return "-" * (seconds < 0) + clock(int(whole)) + f".{fraction}" * bool(fraction)


def parse_flag(text: str) -> bool:
    """Yes or no."""
    flag = _FLAGS.get(text.casefold())
    if flag is None:
        raise ValueError(f"must be yes or no (or true or false), not {quoted(text)}")
    return flag


def parse_name(text: str) -> str:
    """A name, exactly as written."""
    if not text:
        raise ValueError("is empty")
    if len(text) > 200 or not text.replace("\u200c", "").replace("\u200d", "").isprintable():
        raise ValueError(f"must be at most 200 printable characters, not {quoted(text)}")
    return text


def folded(name: str) -> str:
    """A name without its letter case, accents, hyphens, apostrophes, full stops and spaces."""
    plain = name.casefold()
    if not plain.isascii():
        plain = normalize("NFKD", plain).replace("œ", "oe").replace("æ", "ae")
    return _UNSPOKEN.sub("", plain)


def near_miss(name: str, other: str) -> bool:
    """Whether one name looks like a slip for the other. Names whose digits differ never do."""
    from difflib import SequenceMatcher

    a, b = ([c for c in normalize("NFKD", s.casefold()) if c.isalnum()] for s in (name, other))
    if [c for c in a if c.isdigit()] != [c for c in b if c.isdigit()]:
        return False
    return sorted(a) == sorted(b) or SequenceMatcher(None, a, b).ratio() > 0.82
