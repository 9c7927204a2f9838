"""The railways of the benchmark, as plain data that both simulators are given."""

from dataclasses import dataclass
from random import Random

from tests.support import EXPRESS, HEADER, RAILCAR, STOPPER, clock, gradients, line, network, write

SIX = 6 * 3600


@dataclass
class Case:
    """`trains` has each train's stock, its start, and its stations with the dwell at each."""

    net: dict
    trains: list[tuple[dict, float, list[tuple[str, int]]]]

    def files(self, folder):
        """Write our three input files, and return the arguments that name them."""
        rows = []
        for name, (stock, start, calls) in enumerate(self.trains, start=1):
            rows.append(f"{name},{stock['name']},{calls[0][0]},,{clock(start)}")
            rows += [f"{name},,{station},,,,{dwell}" for station, dwell in calls[1:]]
        fleet = list({stock["name"]: stock for stock, _, _ in self.trains}.values())
        *files, stock = map(str, write(folder, self.net, rows, fleet))
        return [*files, "--stock", stock]


def corridor(km=300, trains=1000, mixed=False):
    """A station every 6 km, a signal every 1.5 km, and a stopping train every 240 s.

    `mixed` adds gradients, KVB, three kinds of train and random dwells, which put the trains in
    each other's way.
    """
    rng = Random(1)
    stations = {f"S{i}": 6 * i for i in range(km // 6 + 1)}
    posts = [
        {"km": round(0.12 + 1.5 * i, 3), "direction": "increasing"} for i in range(km * 2 // 3)
    ]
    slopes = {2.5 * i: rng.randint(-8, 8) for i in range(km * 2 // 5)} if mixed else {}
    track = line(stations, 140, signals=posts, gradients=gradients(slopes))
    fleet = [STOPPER, EXPRESS, RAILCAR] if mixed else [STOPPER]
    services = [
        (
            fleet[i % len(fleet)],
            SIX + 240 * i,
            [(s, rng.randint(30, 90) if mixed else 60) for s in stations],
        )
        for i in range(trains)
    ]
    return Case(network(track, kvb=mixed), services)


def single_track(km=40, trains=40):
    """A loop every 8 km, and a railcar each way every half hour, up to five minutes late."""
    rng, last = Random(1), km // 8
    stations = {f"S{i}": {"km": 8 * i, "tracks": 2 if 0 < i < last else 4} for i in range(last + 1)}
    calls = [(station, 30) for station in stations]
    services = [
        (RAILCAR, SIX + 1800 * (i // 2) + rng.randint(0, 300), calls[:: 1 if i % 2 else -1])
        for i in range(trains)
    ]
    return Case(network(line(stations, 100, tracks=1, block_length_m=3000)), services)


@dataclass
class Trams:
    """A double track with a terminus at each end, and a tram each way every eight minutes."""

    trips: int
    turning: bool

    def files(self, folder):
        ends = {"tracks": 4}
        stations = {f"S{i}": {"km": 2 * i} | (ends if i in (0, 9) else {}) for i in range(10)}
        rows, until = [], clock(SIX + 480 * (5 * self.trips - 1))
        for name, other, stops in (("up", "down", stations), ("down", "up", [*stations][::-1])):
            first, *later = stops
            rows.append(f"{name},railcar,{first},,{clock(SIX)},,,8,{until},{other * self.turning}")
            rows += [f"{name},,{stop},{clock(SIX + 245 * i)}" for i, stop in enumerate(later, 1)]
        net, header = network(line(stations, 60), kvb=False), HEADER + ",every_min,until,turns_into"
        *files, stock = map(str, write(folder, net, rows, [RAILCAR], header))
        return [*files, "--stock", stock]


def trams(trips=8, turning=True):
    """Ten vehicles that make so many trips each; or, if not `turning`, a new one for each trip."""
    return Trams(trips, turning)
