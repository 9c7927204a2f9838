"""The trains of one day, from station to station."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from opsim.files.gtfs.archive import Feed
from opsim.files.gtfs.calls import complete, read_calls, repeat
from opsim.files.gtfs.model import Notes, Spot, Trip
from opsim.files.gtfs.selection import select
from opsim.files.gtfs.stations import gather, keep_calls, read_stops
from opsim.files.text import refusal

ROAD_STOP = "OCECar"
"""SNCF types some road coaches as rail, and only their stop ids tell."""


class Area(NamedTuple):
    south: float
    west: float
    north: float
    east: float

    def holds(self, spot: Spot) -> bool:
        return self.south <= spot.lat <= self.north and self.west <= spot.lon <= self.east


class Day(NamedTuple):
    trips: list[Trip]
    spots: dict[str, Spot]
    road_coaches: int


def read_day(
    feed: Feed,
    day: date,
    routes: Sequence[str],
    agencies: Sequence[str],
    area: Area | None,
    notes: Notes,
) -> Day:
    by_id = select(feed, day, routes, agencies, notes)
    stops = read_stops(feed, read_calls(feed, by_id))
    coaches = [key for key, trip in by_id.items() if any(ROAD_STOP in s for s in trip.stations)]
    notes.omit(f"Road coaches typed as rail, with {ROAD_STOP} in their stop ids", coaches)
    for key in coaches:
        del by_id[key]
    trips = complete(list(by_id.values()), {key: stop.spot for key, stop in stops.items()}, notes)
    trips = repeat(feed, trips, notes)
    spots = gather(trips, stops, notes)
    outside = {name for name, spot in spots.items() if area and not area.holds(spot)}
    notes.omit("Stations outside the area, with the calls there", sorted(outside))
    trips, short = keep_calls(trips, lambda name: name not in outside)
    notes.omit(f"Trips with fewer than two stations{' in the area' * bool(area)}", short)
    if not trips:
        raise refusal(feed.path, f"no train is left on {day}. {' '.join(notes.left_out)}")
    if unread := feed.unread():
        notes.left_out.append(f"Files that are not read: {', '.join(unread)}.")
    trips.sort(key=lambda trip: (trip.calls[0].departure, trip.id))
    return Day(trips, spots, len(coaches))
