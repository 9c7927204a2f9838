"""Small maps and feeds, drawn in metres east and north of a place on the equator."""

import json
from math import degrees

import yaml

import opsim
from opsim.units import clock

DAY = "2026-03-02"


def spot(x, y):
    """By the two radii of WGS 84 at the equator."""
    return {"lat": degrees(y / 6_335_439), "lon": 10 + degrees(x / 6_378_137)}


def _times(minutes):
    both = minutes if isinstance(minutes, tuple) else (minutes, minutes)
    return ",".join(clock(28800 + 60 * each) for each in both)


class Map:
    """Ways that have a point in common have a node in common."""

    def __init__(self, folder):
        self.folder, self.nodes, self.ways = folder, {}, []

    def node(self, point, tags=None):
        made = {"type": "node", "id": len(self.nodes) + 1, **spot(*point), "tags": {}}
        node = self.nodes.setdefault(point, made)
        node["tags"] |= tags or {}
        return node["id"]

    def way(self, *points, **tags):
        tags = {key.replace("__", ":"): str(value) for key, value in tags.items()}
        nodes = [self.node(point) for point in points]
        way = {"type": "way", "id": len(self.ways) + 1, "nodes": nodes}
        self.ways.append(way | {"tags": {"railway": "rail"} | tags})
        return self

    def stations(self, **points):
        for name, point in points.items():
            self.node(point, {"railway": "station", "name": name})
        return self

    def save(self):
        path = self.folder / "map.json"
        path.write_text(json.dumps({"elements": [*self.ways, *self.nodes.values()]}))
        return path

    def feed(self, stops, trips, route_type=2, blocks=None):
        """`trips` has the stops of each, with the minutes after 08:00, or a pair of them."""
        tables = {
            "agency": ["agency_id,agency_name", "a,Agency"],
            "routes": ["route_id,route_type", f"r,{route_type}"],
            "calendar_dates": ["service_id,date,exception_type", "s,20260302,1"],
            "stops": ["stop_id,stop_name,stop_lat,stop_lon"]
            + ["{0},{0},{lat},{lon}".format(name, **spot(*at)) for name, at in stops.items()],
            "trips": ["route_id,service_id,trip_id,block_id"]
            + [f"r,s,{name},{(blocks or {}).get(name, '')}" for name in trips],
            "stop_times": ["trip_id,stop_id,stop_sequence,arrival_time,departure_time"]
            + [
                f"{name},{stop},{i},{_times(minutes)}"
                for name, calls in trips.items()
                for i, (stop, minutes) in enumerate(calls.items())
            ],
        }
        (folder := self.folder / "feed").mkdir(exist_ok=True)
        for name, rows in tables.items():
            (folder / f"{name}.txt").write_text("\n".join(rows))
        return {"gtfs": folder, "date": DAY}

    def imported(self, **options):
        return Imported(opsim.import_osm(self.save(), **options), self.folder / "out")


class Imported:
    def __init__(self, result, folder):
        result.write(folder)
        self.summary, self.folder, self.file = result.summary, folder, folder / "network.yaml"
        self.notes = (folder / "import.txt").read_text(encoding="utf-8")
        network = yaml.load(self.file.read_text(encoding="utf-8"), yaml.CSafeLoader)
        self.lines, self.layout, self.credit = (network[k] for k in ("lines", "layout", "credit"))

    def study(self, function, *more, **options):
        timetable, stock = self.folder / "timetable.csv", self.folder / "stock.yaml"
        return function(self.file, timetable, *more, stock=stock, **options)

    def leads(self, origin, destination):
        try:
            opsim.runtime(self.file, "x73500", origin=origin, destination=destination)
        except opsim.InputError:
            return False
        return True


def metres_run(run, origin, destination):
    """By each train that calls at both stations, from its speeds and times."""
    found = []
    for train, stops in run.stops.groupby("train"):
        calls = stops[stops.station.isin([origin, destination])]
        if len(calls) == 2:
            start, end = calls.departure_s.iloc[0], calls.arrival_s.iloc[1]
            rows = run.trajectories[run.trajectories.train == train]
            rows = rows[rows.time_s.between(start - 0.01, end + 0.01)]
            found.append((rows.speed_kmh.rolling(2).mean() / 3.6 * rows.time_s.diff()).sum())
    return found
