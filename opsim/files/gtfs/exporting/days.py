"""From the clock times of a run to those of GTFS, which count from noon less 12 hours."""

from datetime import date, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from opsim.units import DAY


class Dated(NamedTuple):
    """When a trip runs."""

    day: date
    """Its day of service."""
    shift: float
    """What is added to each of its times."""
    origin: float
    """The instant from which its times then count."""


def dated(departure: float, day: date, zone: tzinfo) -> Dated:
    """A trip leaves at its time on the clock, and keeps its running times if the clocks change.

    One that leaves before its day's times begin belongs to the day before.
    """
    whole = round(departure)
    leaves = (datetime.combine(day, time(), zone) + timedelta(seconds=whole)).timestamp()
    while (origin := datetime.combine(day, time(12), zone).timestamp() - DAY / 2) > leaves:
        day -= timedelta(days=1)
    return Dated(day, leaves - origin - whole, origin)
