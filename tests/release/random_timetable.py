"""Random trains for a random network, with turnarounds, reversals, patterns and connections."""

import csv
import io

from tests.release.random_network import some

START = 7 * 3600
STOCK = {
    "format": 1,
    "stock": [
        {"name": "goods", "like": "bb26000-freight", "rail": "wet"},
        {"name": "twin", "like": "x73500", "coupled_units": 2},
        {
            "name": "plain",
            "mass_t": 180,
            "length_m": 90,
            "inertia_factor": 1.07,
            "max_speed_kmh": 160,
            "max_force_kn": 190,
            "power_kw": 2200,
            "resistance": {"a_n": 2100, "b_n_per_kmh": 19, "c_n_per_kmh2": 0.45},
            "braking_ms2": 0.75,
            "emergency_braking_ms2": 1.05,
        },
    ],
}
KINDS = ["plain", "plain", "goods", "twin", "x73500", "mi09", "bb26000-corail", "tgv-duplex", "icn"]
DIESELS = {"twin", "x73500"}


def clock(seconds):
    minutes, second = divmod(int(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"


def seconds(time):
    hour, minute, second = map(int, time.split(":"))
    return 3600 * hour + 60 * minute + second


def stops(rows):
    """The rows at which the train stops."""
    return [row for row in rows if "stop" not in row]


def _rows(rng, way, start, timed, turn=None):
    """Return a train's rows, and the time at which it should end. It reverses at `turn`."""
    rows, time, pace = [{"station": way[0][0], "departure": clock(start)}], start, rng.random()
    for index, (station, km) in enumerate(way[1:], start=1):
        time += 45 + abs(km - way[index - 1][1]) * (35 + 60 * pace)
        row, last = {"station": station}, index == len(way) - 1
        if not last and index != turn and rng.random() < 0.35:
            if turn or rng.random() < 0.5:
                rows.append(row | {"stop": "no"})
            continue
        if timed:
            row["arrival"] = clock(time)
        if not last:
            time += rng.choice([30, 60, 240])
            row |= {"departure": clock(time)} if timed else {}
            row |= some(rng, 0.2, {"min_dwell_s": [0, 75, 400]})
            row |= some(rng, 0.1, {"passengers_per_min": [40, 150]})
        rows.append(row)
    return rows, time


def _services(rng, net, name, start, rising):
    """The trains that one set of stock works, by name."""
    way = rng.choice(net.ways)
    if rng.random() < 0.3:
        first, last = sorted(rng.sample(range(len(way)), 2))
        way = way[first : last + 1]
    way = way if rng.random() < rising else way[::-1]
    timed, plan = rng.random() < 0.6, rng.random()
    head = {"stock": rng.choice(KINDS)} | some(rng, 0.08, {"kvb": ["no"]})
    head |= some(rng, 0.3, {"priority": [1, 2, 3], "category": ["long-distance", "freight"]})
    if way[-1][0] in net.turning and plan < 0.1:
        rows, _ = _rows(rng, way + way[-2::-1], start, timed, turn=len(way) - 1)
        trains = {name: rows}
    elif way[-1][0] in net.turning and plan < 0.4:
        rows, end = _rows(rng, way, start, timed)
        rows[0] |= {"turns_into": f"{name}r"} | some(rng, 0.4, {"min_turnaround_s": [60, 420]})
        back, _ = _rows(rng, way[::-1], end + rng.choice([120, 300, 700]), timed)
        trains = {name: rows, f"{name}r": back}
    else:
        rows, _ = _rows(rng, way, start, timed)
        trains = {name: rows}
        if len(way) == len(net.ways[0]) and plan > 0.7:
            _at_speed(rng, net, rows)
    for rows in trains.values():
        rows[0] |= head
    return trains


def _at_speed(rng, net, rows):
    row = rng.choice([rows[0], rows[-1]])
    stations = (each for line in net.data["lines"] for each in line["stations"])
    if not any(each["name"] == row["station"] and "dead_end" in each for each in stations):
        row["stop"] = "no"


def _wish_for_tracks(rng, net, trains):
    for station in net.data["lines"][0]["stations"]:
        if isinstance(station.get("tracks"), int):
            for row in (row for rows in trains.values() for row in stops(rows[1:-1])):
                if row["station"] == station["name"] and rng.random() < 0.25:
                    row["track"] = rng.randint(1, station["tracks"])


def _connect(rng, trains):
    for name, rows in trains.items():
        for row in stops(rows[:-1]):
            feeders = [
                other
                for other, theirs in trains.items()
                if other.rstrip("r") != name.rstrip("r")
                and any(each["station"] == row["station"] for each in stops(theirs[1:]))
            ]
            if feeders and rng.random() < 0.06:
                row["waits_for"] = rng.choice(feeders)
                row |= some(rng, 0.5, {"transfer_s": [30, 200], "max_wait_s": [60, 1500]})


def random_trains(rng, net):
    """The rows of each train, by its name. Scenarios may name any of them."""
    trains, spread, rising = {}, rng.choice([240, 900, 900, 2700]), rng.choice([0.5, 0.5, 0.9])
    for number in range(rng.randint(3, 6)):
        start = START + rng.randrange(0, spread, rng.choice([1, 60]))
        trains |= _services(rng, net, f"T{number}", start, rising)
    _wish_for_tracks(rng, net, trains)
    _connect(rng, trains)
    return trains


def random_pattern(rng, net):
    """One train that is repeated three times."""
    rows, _ = _rows(rng, net.ways[0], START, timed=True)
    every = rng.choice([2, 4, 10])
    rows[0] |= {"stock": "plain", "every_min": every, "until": clock(START + 120 * every)}
    return {"P": rows}


def as_csv(trains):
    rows = [{"train": name} | row for name, rows in trains.items() for row in rows]
    needed = "train", "stock", "station", "arrival", "departure"
    columns = dict.fromkeys([*needed, *(key for row in rows for key in row)])
    writer = csv.DictWriter(text := io.StringIO(), list(columns), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()
