"""Writing small GTFS feeds, and reading what is made of them."""

import zipfile
from pathlib import Path

import pandas as pd
import yaml

import opsim
from opsim.tools.importing.api import import_gtfs

TUESDAY = "2024-03-05"
KM = 1 / 111.195
"""In degrees, near the equator."""
PLACES = {"A": (0, 0), "B": (5, 0), "C": (10, 0), "D": (20, 0), "E": (14, 6), "F": (3, 8)}


def tables(trips, **more):
    """`trips` maps "id" or "id,route,service,block,shape" to calls: "A 8:00, B 8:05-8:06"."""
    rows, times = [], []
    for head, calls in trips.items():
        cells = head.split(",")
        rows.append(",".join(cells + ["", "R", "week", "", ""][len(cells) :]))
        for i, call in enumerate(calls.split(", ")):
            stop, _, time = call.partition(" ")
            both = [each + ":00" * (each.count(":") == 1) for each in time.split("-")]
            times.append(f"{cells[0]},{both[0]},{both[-1]},{stop},{5 * i}")
    stops = [f"{n},{n},{y * KM},{1 + x * KM}," for n, (x, y) in PLACES.items()]
    found = {
        "agency": ["agency_id,agency_name", "N,North", "S,South"],
        "routes": [
            "route_id,agency_id,route_short_name,route_type",
            *(
                "R,N,Red,2",
                "X,S,Cross,109",
                "bus,N,,714",
                "M,N,Metro,1",
                "N,N,Night,1",
                "T,N,Tram,0",
            ),
        ],
        "calendar": [
            "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date",
            "week,1,1,1,1,1,0,0,20240101,20241231",
            "off,1,1,1,1,1,0,0,20240101,20241231",
        ],
        "calendar_dates": ["service_id,date,exception_type", "off,20240305,2", "on,20240305,1"],
        "stops": ["stop_id,stop_name,stop_lat,stop_lon,parent_station", *stops],
        "trips": ["trip_id,route_id,service_id,block_id,shape_id", *rows],
        "stop_times": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence", *times[::-1]],
    }
    return {name: [*found.get(name, []), *more.get(name, [])] for name in found | more}


def save(folder, feed):
    path = Path(folder, "feed.zip")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
        for name, rows in feed.items():
            file.writestr(f"inner/{name}.txt", "\r\n".join(rows))
    return path


class Imported:
    def __init__(self, folder, feed, date=TUESDAY, **options):
        result = import_gtfs(
            save(folder, feed) if isinstance(feed, dict) else feed, date, **options
        )
        self.out, self.summary = Path(folder, "out"), result.summary
        result.write(self.out)
        self.table = pd.read_csv(self.out / "timetable.csv", dtype=str, keep_default_na=False)
        self.trains = list(self.table.train.unique())
        self.left_out = " ".join(self.summary["left_out"])
        self.assumed = " ".join(self.summary["assumed"])

    @property
    def lines(self):
        return yaml.safe_load((self.out / "network.yaml").read_text(encoding="utf-8"))["lines"]

    @property
    def files(self):
        return self.out / "network.yaml", self.out / "timetable.csv"

    def check(self):
        return opsim.check(*self.files, stock=self.out / "stock.yaml").summary

    def run(self, **options):
        result = opsim.run(*self.files, stock=self.out / "stock.yaml", **options)
        assert result.summary["arrived"] == self.summary["trains"]
        stops = result.stops.set_index("train")
        return (stops.arrival_s - stops.planned_arrival_s).dropna()


def stop(key, x, y=0, name=None, parent=""):
    """A row of stops.txt, so many km east and north of A."""
    return f"{key},{name or key},{y * KM},{1 + x * KM},{parent}"


def shapes(**corners):
    """shapes.txt, from the km east and north of each point."""
    rows = (
        f"{key},{i},{y * KM},{1 + x * KM}"
        for key, points in corners.items()
        for i, (x, y) in enumerate(points)
    )
    return ["shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon", *rows]
