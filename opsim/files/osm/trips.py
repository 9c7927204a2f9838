"""The trips of a feed as trains on the track, cut where the extract ends."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from opsim.files.gtfs.archive import Feed
from opsim.files.gtfs.calls import name_trains
from opsim.files.gtfs.coupling import companions
from opsim.files.gtfs.model import TRAM, Spot, Trip
from opsim.files.gtfs.reader import read_day
from opsim.files.gtfs.workings import link_blocks
from opsim.files.importing.notes import Notes
from opsim.files.importing.plan import unused
from opsim.files.osm.graph import Graph, Run
from opsim.files.osm.matching import Leg, Match, Matcher
from opsim.files.osm.sides import Sides
from opsim.files.osm.stands import REACH, Stands, Station
from opsim.files.text import refusal

MOST_NAMED = 200


class Choice(NamedTuple):
    """The trips that are asked for."""

    feed: Path
    day: date
    routes: Sequence[str]
    agencies: Sequence[str]
    modes: Collection[str]


class Train(NamedTuple):
    """`trip` has only the calls on the track, and not yet those at the edges."""

    trip: Trip
    match: Match
    ends_whole: bool

    @property
    def inner_legs(self) -> list[Leg]:
        first = int(self.match.stands[0].station.edge)
        return self.match.legs[first : first + len(self.trip.calls) - 1]


class Day:
    def __init__(self, choice: Choice, notes: Notes) -> None:
        self._choice, self._notes = choice, notes
        feed, day, routes, agencies, modes = choice
        trips, spots, _ = read_day(Feed(feed), day, routes, agencies, None, notes)
        name_trains(trips)
        self._spots: dict[str, Spot] = spots
        self._trips = [trip for trip in trips if not modes or trip.mode.name in modes]
        others = Counter(trip.mode.name for trip in trips if modes and trip.mode.name not in modes)
        for mode, count in sorted(others.items()):
            notes.leave_out(f"Trips by {mode}, which --mode does not name: {count:,}")

    def choose(self, graph: Graph, sides: Sides, stands: Stands) -> list[Match]:
        """Keep only the trips that have a way on the track, and say why the others have none."""
        notes, trips = self._notes, self._trips
        trams = [trip for trip in trips if trip.mode is TRAM]
        if not (self._choice.modes or self._choice.routes) and 0 < len(trams) < len(trips):
            self._trips = [trip for trip in trips if trip.mode is not TRAM]
            if any(self._match(graph, sides, stands)[0].values()):
                notes.leave_out(f"Trips by tram, which come in with --mode tram: {len(trams):,}")
            else:
                self._trips = trips
        matches, reasons = self._match(graph, sides, stands)
        for reason, names in sorted(reasons.items()):
            notes.leave_out.count(reason, names, shown=MOST_NAMED)
        self._trips = [trip for trip in self._trips if matches[trip]]
        if not self._trips:
            why = " ".join(
                f"{reason}: {len(names):,}." for reason, names in sorted(reasons.items())[:5]
            )
            cause = f"no trip of {self._choice.day} can be matched to the extract's track. {why}"
            raise refusal(self._choice.feed, cause.strip())
        return [match for trip in self._trips for match in matches[trip]]

    def _match(
        self, graph: Graph, sides: Sides, stands: Stands
    ) -> tuple[dict[Trip, list[Match]], dict[str, list[str]]]:
        """The commonest trips are matched first. Also returns the trains with each fault."""
        matcher = Matcher(graph, sides, stands)
        stations = {name: Station(name, spot) for name, spot in self._spots.items()}
        patterns = Counter((trip.stations, trip.mode) for trip in self._trips)
        found, faults = {}, {}
        for (names, mode), _ in patterns.most_common():
            called = [stations[name] for name in names]
            found[names, mode], breaks = matcher.match(called, mode)
            verb = "are cut" if found[names, mode] else "are not matched"
            faults[names, mode] = [f"Trains that {verb}, since no track leads {b}" for b in breaks]
            if not found[names, mode] and not breaks:
                near = [each.name for each in called if matcher.is_near(each, mode)]
                faults[names, mode] = [_too_far(near)]
        reasons: dict[str, list[str]] = {}
        for trip in self._trips:
            for fault in faults[trip.stations, trip.mode]:
                reasons.setdefault(fault, []).append(trip.name)
        return {trip: found[trip.stations, trip.mode] for trip in self._trips}, reasons

    def trains(self, graph: Graph, sides: Sides, stands: Stands) -> list[Train]:
        """By departure. A trip that leaves the track and comes back is a train for each part."""
        matches, _ = self._match(graph, sides, stands)
        taken, trains = {trip.name.casefold() for trip in self._trips}, []
        for trip in self._trips:
            for number, match in enumerate(matches[trip]):
                last = match.first + sum(not stand.station.edge for stand in match.stands)
                calls = [replace(call) for call in trip.calls[match.first : last]]
                for call, stand in ((calls[0], match.stands[0]), (calls[-1], match.stands[-1])):
                    call.stop |= not stand.station.edge
                    call.exact = True
                calls[-1].goes_on = last < len(trip.calls)
                name = unused(trip.name, taken) if number else trip.name
                trains.append(
                    Train(replace(trip, name=name, calls=calls), match, last == len(trip.calls))
                )
        trains.sort(key=lambda train: train.trip.calls[0].departure)
        self._link(trains)
        pairs = companions([train.trip for train in trains]).items()
        self._notes.assume.count(
            "Trips with the same times, which may be coupled, run as two trains and can conflict",
            (f"{a.name} and {b.name} from {start} to {end}" for (a, b), (start, end) in pairs),
            shown=MOST_NAMED,
        )
        cut = (t.trip.name for t in trains if t.match.first or not t.ends_whole)
        self._notes.assume.count("Trains that are cut short where the extract's track ends", cut)
        return trains

    def _link(self, trains: list[Train]) -> None:
        booked = {t: (t.calls[0].arrival, t.calls[-1].departure) for t, _, _ in trains}
        link_blocks([train.trip for train in trains], self._notes)
        late = {train.trip for train in trains if train.match.first}
        parting = [train.trip.name for train in trains if train.trip.portions]
        self._notes.leave_out.count(
            "Splits and joins, where each train has stock of its own", parting
        )
        for trip, _, ends_whole in trains:
            trip.portions = ()
            if not ends_whole or trip.turns_into in late:
                trip.turns_into = None
        formed = {train.trip.turns_into for train in trains}
        for trip, (arrival, departure) in booked.items():  # a link that is dropped takes no stand
            if trip in late and trip not in formed:
                trip.calls[0].arrival = arrival
            if trip.calls[-1].goes_on:
                trip.calls[-1].departure = departure


def way_of(match: Match) -> list[Run]:
    runs = [stretch.run for leg in match.legs for stretch in leg]
    return [runs[0], *(run for before, run in pairwise(runs) if run != before)]


def _too_far(near: list[str]) -> str:
    if not near:
        return f"Trains with no call within {REACH:g} m of track for their mode"
    return (
        f"Trains with no two calls in a row on the track, which they meet only at {', '.join(near)}"
    )
