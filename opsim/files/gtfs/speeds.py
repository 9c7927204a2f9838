"""Line speeds and trains that can keep the published times."""

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from math import ceil, inf, sqrt

from opsim.files.gtfs.links import Links
from opsim.files.gtfs.model import RAIL, Mode, Pair, Trip, pair
from opsim.files.importing.writing import resistance_keys
from opsim.units import KMH

MARGIN = 1.1
STEP_KMH = 20
LEAST_KMH = 40
HIGH_SPEED = Mode("high-speed", RAIL.length_m, RAIL.mass_t, 320, RAIL.acceleration)
"""As long as other trains, so that either can turn into the other."""
LONG_LEG = 600
"""A leg of this many seconds tells a speed, however its times were rounded."""
BRAKING = 1.0
USABLE = 0.8
"""The share of its starting acceleration that a train is counted on for, up to line speed."""


def needed_kmh(length: float, time: float, mode: Mode) -> float:
    """The steady speed that covers a length in a time, from rest to rest."""
    lost = (1 / (USABLE * mode.acceleration) + 1 / BRAKING) / 2
    spare = time**2 - 4 * lost * length
    return (time - sqrt(spare)) / (2 * lost) / KMH if time > 0 and spare >= 0 else inf


def choose_stock(trips: list[Trip], distance: Callable[[str, str], float]) -> dict[Trip, Mode]:
    """The train of each trip's mode, or a high-speed one where that would be too slow."""
    chosen = {trip: trip.mode for trip in trips}
    for trip in (trip for trip in trips if trip.mode is RAIL):
        for a, b in pairwise(trip.calls):
            time = b.arrival - a.departure
            if time >= LONG_LEG and (
                needed_kmh(distance(a.station, b.station), time, RAIL) > RAIL.top_kmh
            ):
                chosen[trip] = HIGH_SPEED
    return chosen


def fit_limits(stock: dict[Trip, Mode], links: Links) -> tuple[dict[Pair, int], list[Pair]]:
    """The km/h of each link, and the legs that are timed faster than their train can run."""
    quickest: dict[tuple[Pair, Mode], float] = {}
    for trip, train in stock.items():
        for i, (a, b) in enumerate(pairwise(trip.calls)):
            key = pair(a.station, b.station), train
            time: float = b.arrival - (a.leaves if i else a.departure)
            quickest[key] = min(quickest.get(key, inf), time)
    limits: dict[Pair, int] = defaultdict(lambda: LEAST_KMH)
    tight = []
    for (leg, train), time in quickest.items():
        way = links.way(*leg)
        length = links.length(way)
        kmh = needed_kmh(length, time, train)
        if kmh > train.top_kmh:
            tight.append(leg)
        # No more than the train could reach between the two stops.
        reached = sqrt(2 * length / (1 / train.acceleration + 1 / BRAKING)) / KMH
        limit = STEP_KMH * ceil(min(MARGIN * kmh, train.top_kmh, reached) / STEP_KMH)
        for a_to_b in pairwise(way):
            link = pair(*a_to_b)
            limits[link] = max(limits[link], limit)
    return limits, sorted(set(tight))


def describe(train: Mode) -> dict[str, object]:
    """An entry of the stock file: a multiple unit with power in hand."""
    force = train.mass_t * 1.08 * train.acceleration
    return {
        "name": train.name,
        "mass_t": train.mass_t,
        "length_m": train.length_m,
        "inertia_factor": 1.08,
        "max_speed_kmh": train.top_kmh,
        "max_force_kn": round(force),
        "power_kw": round(force * train.top_kmh * KMH / 2, -2),
        "resistance": resistance_keys(10 * train.mass_t, train.mass_t / 10, 0.4),
        "braking_ms2": BRAKING,
        "emergency_braking_ms2": 1.3,
    }
