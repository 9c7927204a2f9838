"""The trains' stock and times, with the estimated speeds that those times need."""

from collections.abc import Collection, Sequence
from functools import cache
from itertools import pairwise
from math import inf

from opsim.files.dumping import Keys
from opsim.files.gtfs.model import Call, Mode, Trip, groups
from opsim.files.gtfs.pacing import Pacing, stops
from opsim.files.gtfs.trains import describe
from opsim.files.importing.notes import Notes
from opsim.files.osm.graph import Run
from opsim.files.osm.layout import Railway
from opsim.files.osm.lines import Line
from opsim.files.osm.matching import Leg, Stretch
from opsim.files.osm.profile import Profile
from opsim.files.osm.speeds import Speeds
from opsim.files.osm.trips import Train

DOUBT, DOUBT_S = 1.005, 0.5
"""By what factor, and how many seconds more, a simulated run may be longer than our rough one."""
ENTRY_MARGIN, ENTRY_S = 1.1, 15
NEAREST_CROSSOVER = 1500.0
_DIESEL = "-diesel"

_Run = tuple[tuple[Stretch, ...], tuple[bool, bool]]
"""A leg, and whether the train is moving at each of its ends."""


def pace(trains: Sequence[Train], speeds: Speeds, notes: Notes) -> dict[Trip, Mode]:
    """Choose each train's stock, and raise the estimated limits until it can keep its times."""
    legs: dict[Trip, list[_Run]] = {
        train.trip: [
            (tuple(leg), (not a.stop, not b.stop))
            for leg, (a, b) in zip(train.inner_legs, pairwise(train.trip.calls), strict=True)
        ]
        for train in trains
    }

    @cache
    def time(run: _Run, train: Mode, least: float) -> float:
        return speeds.time(list(run[0]), train, least, run[1]) * DOUBT + DOUBT_S

    def best(trip: Trip, train: Mode) -> list[float]:
        return [time(run, train, inf) for run in legs[trip]]

    pacing = Pacing(list(legs))
    pacing.retime(best)
    stock = pacing.choose_stock(best)
    quickest: dict[tuple[_Run, Mode], float] = {}
    for trip, train in stock.items():
        for run, given, stop in zip(legs[trip], pacing.times(trip), stops(trip), strict=True):
            quickest[run, train] = min(quickest.get((run, train), inf), given - stop)
    for ((leg, flying), train), seconds in quickest.items():
        speeds.make_room(list(leg), train, seconds - DOUBT_S, flying)
    pacing.shorten_stops(stock, lambda trip, train: [time(r, train, 0) for r in legs[trip]], notes)
    return stock


def add_edges(trains: Sequence[Train], stock: dict[Trip, Mode], speeds: Speeds) -> None:
    """Have trains enter at the edge in time for their first station, and leave there."""

    @cache
    def time(leg: tuple[Stretch, ...], train: Mode, passes: bool) -> int:
        return round(speeds.time(list(leg), train, 0, (True, passes)) * ENTRY_MARGIN + ENTRY_S)

    for trip, (_, stands, legs), _ in trains:
        first, last = trip.calls[0], trip.calls[-1]
        if stands[0].station.edge:
            due = min(first.arrival, first.departure - first.dwell * first.stop)
            if (enters := due - time(tuple(legs[0]), stock[trip], not first.stop)) >= 0:
                trip.calls.insert(0, Call(stands[0].station.name, enters, enters, stop=False))
            else:
                first.stop = True
        if stands[-1].station.edge:
            leaves = last.departure
            trip.calls.append(Call(stands[-1].station.name, leaves, leaves, stop=False))


def give_engines(
    trains: Sequence[Train],
    stock: dict[Trip, Mode],
    railway: Railway,
    profiles: dict[Line, Profile],
) -> None:
    """Stock that must run where there is no power is diesel."""
    gaps = {line: profile.unwired() for line, profile in profiles.items()}

    def unwired(leg: Leg) -> bool:
        for run, start, end in leg:
            line = railway.lines[run.track]
            low, high = sorted(line.position(run.track, run.gone(at)) for at in (start, end))
            reach = run.track.kind.train
            if any(a < high + reach and b > low - reach for a, b in gaps[line]):
                return True
        return False

    needy = {
        trip for trip, match, _ in trains if any(gaps.values()) and any(map(unwired, match.legs))
    }
    for family in groups((trip, each) for trip in stock for each in (trip, *trip.becomes)):
        if not needy.isdisjoint(family):
            stock |= {t: stock[t]._replace(name=stock[t].name + _DIESEL) for t in family}


def stock_keys(trains: Collection[Mode]) -> Keys:
    diesel = {"traction": "diesel"}
    return {"stock": [describe(t) | (diesel if t.name.endswith(_DIESEL) else {}) for t in trains]}


def turnbacks(trains: Sequence[Train], railway: Railway) -> set[str]:
    """The stations where stock turns round, and has no crossover near to get to its track by."""
    by_trip = {train.trip: train for train in trains}

    def cost(run: Run) -> float:
        return run.track.length if run in railway.runs else inf

    @cache
    def can_turn(came: Stretch, leg: tuple[Stretch, ...]) -> bool:
        if came.run.track is leg[0].run.track or leg[0].run in railway.graph.onward[came.run]:
            return True
        reached = railway.graph.explore([(came.run.back, came.end)], cost, NEAREST_CROSSOVER)
        return came.run.back in railway.runs and any(each.run in reached for each in leg)

    return {
        trip.calls[-1].station
        for trip, match, _ in trains
        if trip.turns_into
        and not can_turn(match.legs[-1][-1], tuple(by_trip[trip.turns_into].match.legs[0]))
    }
