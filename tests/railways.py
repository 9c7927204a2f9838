"""Random railways, plain or with single track, branches and terminals, and a busy day on each."""

from itertools import accumulate, pairwise
from random import Random

from tests.support import (
    EIGHT,
    EXPRESS,
    IDEAL,
    RAILCAR,
    STOPPER,
    clock,
    gradients,
    line,
    network,
    signals,
)

HEADER = "train,stock,station,arrival,departure,stop,min_dwell_s,priority"
LENGTHS = (30, 150, 300, 600)
FLEET = [
    IDEAL | {"name": f"t{length}", "length_m": length, "max_speed_kmh": 140 - length / 10}
    for length in LENGTHS
]
SYSTEMS = ("BAL", "BAL", "BAL", "BAPR", "TVM430", "ETCS-L2")


def random_line(rng, name, names, junction=None):
    tracks, km, stations = rng.choice([1, 1, 1, 2]), 0.0, {}
    for station in names:
        stations[station] = row = {"km": km}
        if station != junction:
            row["length_m"] = rng.choice([150, 300, 400, 700])
            if extra := rng.choice([0, 1, 1, 2]):
                row["tracks"] = tracks + extra
        km += rng.choice([1.2, 2, 4, 7])
    blocks = rng.choice([400, 1500, 20_000])
    track = line(stations, rng.choice([60, 120]), name, tracks=tracks, block_length_m=blocks)
    track["speed_limits"] += _one_way_limits(Random(repr(track)), track["stations"][-1]["km"])
    return track


def _one_way_limits(rng, length_km):
    """They have a stream of their own, so that they change nothing else in a seed's day."""
    way = rng.choice(["increasing", "decreasing"])
    limit = {"km": round(rng.uniform(0, length_km), 1), "kmh": rng.choice([40, 140])}
    return [limit | {"direction": way}] * (rng.random() < 0.3)


def random_day(rng, trains=(3, 12)):
    """A network, and the rows of each train. Some trains turn back, and some start on the way."""
    trunk = [f"M{i}" for i in range(rng.randint(2, 6))]
    lines, ways = [random_line(rng, "main", trunk)], [trunk]
    for branch in "XY"[: rng.choice([0, 0, 1, 2])]:
        at = rng.randrange(1, len(trunk))
        names = [trunk[at], *(f"{branch}{i}" for i in range(rng.randint(1, 3)))]
        lines.append(random_line(rng, branch, names, junction=trunk[at]))
        ways.append(trunk[:at] + names)
        if lines[-1]["tracks"] > lines[0]["stations"][at].get("tracks", 9):
            lines[0]["stations"][at]["tracks"] = lines[-1]["tracks"]
    rows = {
        row["name"]: row | {"single": each["tracks"] == 1}
        for each in reversed(lines)
        for row in each["stations"]
    }
    net = network(
        *lines,
        signalling=rng.choice(SYSTEMS),
        kvb=rng.random() < 0.5,
        overlap_m=rng.choice([0, 0, 200]),
        sighting_s=rng.choice([0, 12]),
    )
    return net, [_train(rng, f"T{i}", ways, rows) for i in range(rng.randint(*trains))]


def crowded_day(rng):
    """A plain line with KVB, on which unlike trains enter anywhere and catch each other up."""
    kms = list(accumulate(rng.choices([1.5, 3, 6], k=rng.randint(2, 5)), initial=0))
    stations, step = {f"S{i}": km for i, km in enumerate(kms)}, rng.choice([0.75, 1.5])
    first = rng.choice([0.12, 0.3, 0.5])
    posts = signals(*(round(first + step * i, 3) for i in range(int((kms[-1] - first) / step))))
    slopes = gradients({km: rng.randint(-10, 10) for km in range(0, int(kms[-1]), 2)})
    net = network(
        line(stations, rng.choice([100, 140]), signals=posts, gradients=slopes),
        kvb=rng.random() < 0.8,
        kvb_infill=rng.random() < 0.1,
        overlap_m=rng.choice([0, 0, 0, 100]),
    )
    trains = []
    for i in range(rng.randint(4, 9)):
        ends = sorted(rng.sample(range(len(kms)), 2)) if rng.random() < 0.3 else (0, len(kms) - 1)
        origin, *between, end = list(stations)[ends[0] : ends[1] + 1]
        kind, start = rng.choice([EXPRESS, STOPPER, RAILCAR])["name"], clock(EIGHT + 90 * i)
        rows = [f"T{i},{kind},{origin},,{start},{'no' if rng.random() < 0.2 else ''}"]
        calls = [*(each for each in between if rng.random() < 0.8), end]
        trains.append(rows + [f"T{i},,{call},,,,{rng.randint(20, 150)}" for call in calls])
    return net, trains


def _train(rng, name, ways, stations):
    way = rng.choice(ways)
    first, last = (
        (0, len(way) - 1) if rng.random() < 0.6 else sorted(rng.sample(range(len(way)), 2))
    )
    way = way[first : last + 1][:: rng.choice([1, -1])]
    length, end = rng.choice(LENGTHS), stations[way[-1]]
    calls = [way[0], *(each for each in way[1:-1] if rng.random() < 0.5), way[-1]]
    junctions = sum(way[-1] in each[:-1] or way[-1] == each[-1] for each in ways)
    may_turn = "tracks" in end or (end["single"] and junctions == 1)
    if may_turn and length <= end.get("length_m", 150) and rng.random() < 0.3:
        calls += calls[-2::-1]
    start, flying = clock(EIGHT + rng.randint(0, 1200)), rng.random() < 0.15
    rows = [f"{name},t{length},{calls[0]},,{start},{'no' if flying else ''},,{rng.randint(1, 3)}"]
    for _, call in pairwise(calls):
        rows.append(f"{name},,{call},,,,{rng.choice([0, 30, 30, 600])}")
    if rng.random() < 0.15:
        rows[-1] = f"{name},,{calls[-1]},,,no"
    return rows
