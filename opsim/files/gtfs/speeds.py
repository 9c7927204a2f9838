"""Lengths and line speeds with which trains can keep the published times."""

from bisect import bisect_left
from collections import defaultdict
from functools import cache
from itertools import pairwise
from math import ceil

from opsim.files.gtfs.links import Links
from opsim.files.gtfs.model import Mode, Pair, Trip, pair
from opsim.files.gtfs.pacing import Clock, Pacing, stops
from opsim.files.gtfs.trains import CHOICES, least_time, reached_kmh

MARGIN = 1.1
STEP_KMH = 20
LEAST_KMH = 40

Way = tuple[str, ...]


def _ways(trip: Trip, links: Links) -> list[Way]:
    return [tuple(links.run(a, b)) for a, b in pairwise(trip.calls)]


def clock_on(links: Links, limits: dict[Pair, int] | None = None) -> Clock:
    """Each leg is run at the lowest of its limits, or with none as fast as the train can."""

    @cache
    def time(way: Way, train: Mode) -> float:
        limit = min(limits[pair(*step)] for step in pairwise(way)) if limits else None
        return least_time(links.length(list(way)), train, limit)

    return lambda trip, train: [time(way, train) for way in _ways(trip, links)]


def straighten(trips: list[Trip], links: Links, pacing: Pacing) -> list[Pair]:
    """Take the estimated bends out of the legs that are too fast with them. Returns those links."""
    legs = {
        (way, time, CHOICES[trip.mode][1])
        for trip in trips
        for way, time in zip(_ways(trip, links), pacing.times(trip), strict=True)
    }
    found = set[Pair]()
    for way, time, train in sorted(legs):
        if time < least_time(links.length(list(way)), train):
            shortest = sum(links.straight(*step) for step in pairwise(way))
            if time >= least_time(shortest, train):
                links.straighten(list(way))
                found.update(pair(*step) for step in pairwise(way))
    return sorted(found - links.survey.lengths.keys())


def fit_limits(stock: dict[Trip, Mode], links: Links, pacing: Pacing) -> dict[Pair, int]:
    """The km/h of each link."""
    legs = {
        (way, time, stop, trip.mode, train)
        for trip, train in stock.items()
        for way, time, stop in zip(_ways(trip, links), pacing.times(trip), stops(trip), strict=True)
    }
    limits: dict[Pair, int] = defaultdict(lambda: LEAST_KMH)
    for way, time, stop, usual, train in legs:
        length = links.length(list(way))
        top = reached_kmh(length, train)
        # Only a published time calls for more than the usual train's speed.
        ordinary = min(top, usual.top_kmh)
        wanted = min(ordinary, MARGIN * (_needed_kmh(length, time - stop, train) or top))
        needed = min(top, MARGIN * (_needed_kmh(length, time, train) or 0))
        limit = STEP_KMH * ceil(max(wanted, needed) / STEP_KMH)
        for step in pairwise(way):
            limits[pair(*step)] = max(limits[pair(*step)], limit)
    return limits


def _needed_kmh(length: float, time: float, train: Mode) -> int | None:
    speeds = range(1, reached_kmh(length, train) + 1)
    i = bisect_left(speeds, True, key=lambda kmh: least_time(length, train, kmh) <= time)
    return speeds[i] if i < len(speeds) else None
