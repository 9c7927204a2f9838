"""The trains of one day, from station to station."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from opsim.errors import InputError
from opsim.files.gtfs.archive import Feed
from opsim.files.gtfs.calls import complete, number, read_calls, repeat
from opsim.files.gtfs.gathering import gather
from opsim.files.gtfs.model import Spot, Trip
from opsim.files.gtfs.selection import select
from opsim.files.gtfs.stations import keep_calls, read_stops
from opsim.files.gtfs.workings import read_links
from opsim.files.importing.notes import Notes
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


def read_day(
    feed: Feed,
    day: date,
    routes: Sequence[str],
    agencies: Sequence[str],
    area: Area | None,
    notes: Notes,
) -> tuple[list[Trip], dict[str, Spot], int]:
    """The trips by departure, the place of each station, and the number of road coaches."""
    by_id = select(feed, day, routes, agencies, notes)
    stops = read_stops(feed, read_calls(feed, by_id))
    coaches = [key for key, trip in by_id.items() if any(ROAD_STOP in s for s in trip.stations)]
    notes.leave_out.count(
        f"Road coaches typed as rail, with {ROAD_STOP} in their stop ids", coaches
    )
    for key in coaches:
        del by_id[key]
    with feed.dispensable(notes):
        read_links(feed, by_id)
    feed.check()
    trips = complete(list(by_id.values()), {key: stop.spot for key, stop in stops.items()}, notes)
    trips = repeat(feed, trips, notes)
    spots = gather(trips, stops, notes)
    outside = {name for name, spot in spots.items() if area and not area.holds(spot)}
    notes.leave_out.count("Stations outside the area, with the calls there", sorted(outside))
    trips, short = keep_calls(trips, lambda name: name not in outside)
    notes.leave_out.count(f"Trips with fewer than two stations{' in the area' * bool(area)}", short)
    if not trips:
        raise refusal(feed.path, f"no train is left on {day}. {' '.join(notes.leave_out)}")
    if unread := feed.unread():
        notes.leave_out("Files that are not read", *unread)
    if feed.has("transfers"):
        notes.leave_out("The rows of transfers.txt that are for passengers, and link no trips")
    trips.sort(key=lambda trip: (trip.calls[0].departure, trip.id))
    return trips, spots, len(coaches)


def parse_area(given: str | Sequence[float]) -> Area:
    """From four figures, or from text that has commas between them."""
    parts = given.split(",") if isinstance(given, str) else [str(part) for part in given]
    edges = [edge for part in parts if (edge := number(part)) is not None]
    if len(edges) == len(parts) == 4:
        area = Area(*edges)
        if -90 <= area.south < area.north <= 90 and -180 <= area.west < area.east <= 180:
            return area
    raise InputError(f"--area must be SOUTH,WEST,NORTH,EAST in degrees, not '{given}'")
