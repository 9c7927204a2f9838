"""A GTFS feed of an invented metro with about 7,000 trips a day: `metro_feed.py FOLDER`.

Ten lines of 24 stations run from 05:00 to 24:00. Three pairs of them share a trunk of 10 stations,
and four run alone and cross those at interchanges. Trunks and lone lines have a train every
2 minutes for most of the day. Each train turns at the terminus into the next free departure,
as `block_id` says.
"""

import random
import sys
from pathlib import Path

DATE = "2026-03-03"
DEGREE = 111_195
BRANCH, TRUNK = 7, 10
DWELL, LAYOVER = 25, 120


def _departures(sharing, offset):
    time = 5 * 3600
    while time < 24 * 3600:
        headway = 120 if 6 * 3600 <= time < 21 * 3600 else 300
        yield time + offset * headway
        time += headway * sharing


def _lines(chance):
    """Each line's name, how many share its trunk, its turn among them, and its stations."""
    grid = [0]
    for _ in range(2 * BRANCH + TRUNK - 1):
        grid.append(grid[-1] + chance.randrange(600, 1300))
    for group in range(7):
        sharing = 2 if group < 3 else 1
        row = BRANCH + 2 + 2 * group if group < 3 else BRANCH + 2 * group - 5
        for turn in range(sharing):
            stations = []
            for i, along in enumerate(grid):
                out = max(BRANCH - i, i - (BRANCH + TRUNK - 1), 0) * (sharing > 1)
                across = grid[row] + 60 * out * (1 - 2 * turn)
                x, y = (along, across) if group < 3 else (across, along)
                stations.append((f"S{x}-{y}", x, y, along))
            yield f"{group + 1}{'AB'[turn]}", sharing, turn, stations


def _clock(time):
    return f"{time // 3600:02}:{time // 60 % 60:02}:{time % 60:02}"


def write(folder):
    chance = random.Random(1)
    stops, routes, trips, times = {}, [], [], []
    for name, sharing, turn, stations in _lines(chance):
        routes.append(f"{name},{name},1")
        stops |= {key: f"{key},{key},{y / DEGREE},{1 + x / DEGREE}" for key, x, y, _ in stations}
        waiting = ([], [])
        starts = [(time, end) for time in _departures(sharing, turn) for end in (0, 1)]
        for start, end in starts:
            trip, time = f"{name}-{end}-{start}", start
            ready = waiting[end] and waiting[end][0][0] <= start
            block = waiting[end].pop(0)[1] if ready else trip
            # When the service thins, the trains that are not needed go to the depot.
            waiting[end][:] = [each for each in waiting[end] if each[0] > start]
            trips.append(f"{name},day,{trip},{block}")
            calls = stations[:: 1 - 2 * end]
            for i, (key, _, _, along) in enumerate(calls):
                arrival = time + (25 + abs(along - calls[i - 1][3]) // 16 if i else 0)
                time = arrival + DWELL * (0 < i < len(calls) - 1)
                times.append(f"{trip},{i},{key},{_clock(arrival)},{_clock(time)}")
            waiting[1 - end].append((time + LAYOVER, block))
    tables = {
        "routes": ["route_id,route_short_name,route_type", *routes],
        "stops": ["stop_id,stop_name,stop_lat,stop_lon", *stops.values()],
        "trips": ["route_id,service_id,trip_id,block_id", *trips],
        "stop_times": ["trip_id,stop_sequence,stop_id,arrival_time,departure_time", *times],
        "calendar_dates": ["service_id,date,exception_type", f"day,{DATE},1"],
    }
    folder.mkdir(parents=True, exist_ok=True)
    for table, rows in tables.items():
        (folder / f"{table}.txt").write_text("\n".join(rows) + "\n", encoding="utf-8")
    return folder


if __name__ == "__main__":
    write(Path(sys.argv[1]))
