"""Which stops are one station."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise, takewhile
from math import cos, degrees, radians

from opsim.files.gtfs.links import Links
from opsim.files.gtfs.model import EARTH_RADIUS, RAIL, Mode, Spot, Stop, Trip, groups
from opsim.files.gtfs.stations import words
from opsim.files.importing.notes import Notes

SAME_STATION = 600.0
"""Stops of one name are one station within this many metres."""
SAME_PLACE = 200.0
"""And those of any name within this many, if each serves one of the two directions."""
OPPOSITE = -0.5
"""The cosine of the least angle between the two directions of a line."""

_ENDING = re.compile(
    r"(\W+(bay|stand|stop|platform|track|to|towards|direction|dir))?[\s,(:/.–-]*$", re.I
)


@dataclass(eq=False)
class _Place:
    """Some stops of one mode that are known to be one station."""

    mode: Mode
    stop: Stop
    keys: list[str] = field(default_factory=list)
    routes: set[str] = field(default_factory=set)
    neighbours: set[str] = field(default_factory=set)
    """The keys of the stops before and after."""
    headings: set[complex] = field(default_factory=set)
    """The directions in which trains come and go, each of length 1."""

    def take(self, other: "_Place") -> None:
        self.keys += other.keys
        self.routes |= other.routes
        self.neighbours |= other.neighbours
        self.headings |= other.headings
        self.stop = self.stop._replace(parented=self.stop.parented or other.stop.parented)

    def to(self, other: "_Place") -> float:
        return self.stop.spot.to(other.stop.spot)

    def heading(self) -> complex:
        """The one way that all its trains go, or else 0."""
        total = sum(sorted(self.headings, key=lambda each: (each.real, each.imag)), 0j)
        one_way = abs(total) > 0.1 and all((each / total).real > 0 for each in self.headings)
        return total / abs(total) if one_way else 0j


def gather(trips: list[Trip], stops: dict[str, Stop], notes: Notes) -> dict[str, Spot]:
    """Put stations in place of the stops of each trip. Modes do not share a station."""
    places = _places(trips, stops)
    used = sum(len(place.keys) for place in places)
    places = _by_name(places, lambda a, b: a.to(b) <= SAME_PLACE)
    places = _by_name(places, lambda a, b: a.to(b) <= SAME_STATION and _one_railway(a, b))
    joined = []
    for first, second in list(_directions(places)):
        joined.append(f"{first.stop.name} and {second.stop.name}")
        first.stop = first.stop._replace(name=_common(first.stop.name, second.stop.name))
        first.take(second)
        places.remove(second)
    spots: dict[str, Spot] = {}
    names: dict[tuple[Mode, str], str] = {}
    taken: dict[str, Mode] = {}
    for place in places:
        mode, name, copy = place.mode, place.stop.name, 1
        if taken.get(name.casefold(), mode) != mode:
            name = f"{name} ({mode.name})"
        while name.casefold() in taken:
            name = f"{place.stop.name} ({(copy := copy + 1)})"
        spots[name], taken[name.casefold()] = place.stop.spot, mode
        names |= {(mode, key): name for key in place.keys}
    for trip in trips:
        for call in trip.calls:
            call.station = names[trip.mode, call.station]
    if len(spots) < used:
        notes.assume(
            f"{used:,} stops are {len(spots):,} stations: stops are one station if they have"
            f" one parent, or have none and one name within {SAME_STATION:g} m"
        )
    notes.assume.count("Stops made one station, since each serves one direction", joined, shown=4)
    return spots


def _places(trips: list[Trip], stops: dict[str, Stop]) -> list[_Place]:
    """One for each parent station, and for each stop that has none."""
    patterns = {(trip.mode, trip.route, trip.stations) for trip in trips}
    used = {(mode, key) for mode, _, keys in patterns for key in keys}
    places: dict[tuple[Mode, str], _Place] = {}
    for mode, key in sorted(used, key=lambda each: (-each[0].length_m, each[1])):
        places.setdefault((mode, stops[key].id), _Place(mode, stops[key])).keys.append(key)
    for mode, route, keys in patterns:
        for a, b in pairwise(keys):
            start, end = stops[a].spot, stops[b].spot
            step = complex((end.lon - start.lon) * cos(radians(start.lat)), end.lat - start.lat)
            for here, other in ((a, b), (b, a)):
                place = places[mode, stops[here].id]
                place.routes.add(route)
                place.neighbours.add(other)
                if step:
                    place.headings.add(step / abs(step))
    return list(places.values())


def _by_name(places: list[_Place], fits: Callable[[_Place, _Place], bool]) -> list[_Place]:
    """Join those of one name that fit, unless the feed gives each a parent of its own."""
    alike: dict[tuple[Mode, tuple[str, ...]], list[_Place]] = defaultdict(list)
    kept = []
    for place in places:
        others = alike[place.mode, words(place.stop.name)]
        free = (each for each in others if not (each.stop.parented and place.stop.parented))
        if same := min((each for each in free if fits(each, place)), key=place.to, default=None):
            same.take(place)
        else:
            others.append(place)
            kept.append(place)
    return kept


def _one_railway(a: _Place, b: _Place) -> bool:
    """A main-line station can be large, but metro and tram lines in two streets are two lines."""
    return a.mode is RAIL or bool(a.routes & b.routes or a.neighbours & b.neighbours)


def _directions(places: list[_Place]) -> Iterator[tuple[_Place, _Place]]:
    """The pairs that are the two directions of one station, the closest first."""
    owner = {(place.mode, key): place for place in places for key in place.keys}
    rank = {place: i for i, place in enumerate(places)}
    one_way = sorted((each for each in places if each.heading()), key=lambda each: each.stop.spot)
    pairs = []
    for i, a in enumerate(one_way):
        reach = a.stop.spot.lat + degrees(SAME_STATION / EARTH_RADIUS)
        for b in one_way[i + 1 :]:
            if b.stop.spot.lat > reach:
                break
            named = words(a.stop.name) == words(b.stop.name)
            if a.mode is b.mode and a.to(b) <= (SAME_STATION if named else SAME_PLACE):
                ours, theirs = ({owner[a.mode, key] for key in each.neighbours} for each in (a, b))
                one_line = a.routes & b.routes or ours & theirs
                if one_line and (a.heading() / b.heading()).real < OPPOSITE:
                    pairs.append((a.to(b), *sorted((rank[a], rank[b]))))
    done = set[float]()
    for _, first, second in sorted(pairs):
        if done.isdisjoint((first, second)):
            done |= {first, second}
            yield places[int(first)], places[int(second)]


def _common(first: str, second: str) -> str:
    """What two names begin with, as "Brill" for "Brill - Bay A" and "Brill - Bay C"."""
    both = zip(first.split(), second.split(), strict=False)
    shared = [word for word, _ in takewhile(lambda two: two[0] == two[1], both)]
    if first == second or not (name := _ENDING.sub("", " ".join(shared))):
        return first
    # Names that part in mid-phrase, such as "Rue Haute" and "Rue Basse", share no name.
    rest = first.removeprefix(name)
    return name if not rest or re.match(r"\s*[,(:/–-]", rest) or name != " ".join(shared) else first


def part_interchanges(trips: list[Trip], links: Links, spots: dict[str, Spot]) -> list[str]:
    """Give metro and tram lines a station each where they cross, unless some route or vehicle goes
    from one to the other. Returns the new names, which are added to `spots`."""
    urban = [trip for trip in trips if trip.mode is not RAIL]
    # A station is taken once for each neighbour and each route, until trains tie those together.
    ties: dict[tuple[tuple[str, ...], tuple[str, ...]], None] = {}
    for trip in {(t.route, t.shape, t.stations): t for t in urban}.values():
        for start, end in pairwise(trip.calls):
            for a, b in pairwise(links.run(start, end)):
                ties |= {((x, trip.route), (x, "to", y)): None for x, y in ((a, b), (b, a))}
    for trip in urban:
        station = trip.calls[-1].station
        ties |= {((station, trip.route), (station, each.route)): None for each in trip.becomes}
    names: dict[tuple[str, ...], str] = {}
    seen, taken = set[str](), {name.casefold() for name in spots}
    for group in sorted(sorted(each for each in group if len(each) == 2) for group in groups(ties)):
        station, route = group[0]
        if station in seen and len(links.next_to[station]) > 2:
            name, copy = f"{station} ({route[:30]})", 1
            while name.casefold() in taken:
                name = f"{station} ({(copy := copy + 1)})"
            spots[name] = spots[station]
            taken.add(name.casefold())
            names |= dict.fromkeys(group, name)
        seen.add(station)
    for trip in urban if names else ():
        for call in trip.calls:
            call.station = names.get((call.station, trip.route), call.station)
    return list(dict.fromkeys(names.values()))
