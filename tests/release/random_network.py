"""A small random network: a main line, and perhaps a branch, a bypass or a sequel."""

from dataclasses import dataclass, field

SYSTEMS = ["BAL"] * 6 + ["BAPR", "BAPR", "TVM300", "TVM430", "ETCS-L2", "moving-block"]
SETTINGS = {
    "kvb": [False],
    "kvb_infill": [True],
    "release_kmh": [10],
    "kvb_reset_s": [20, 300],
    "sighting_s": [0, 5, 25],
    "setup_s": [0, 15],
    "release_s": [0, 12],
    "turnout_kmh": [30, 90],
    "overlap_m": [50, 200, 400],
    "sight_kmh": [15, 40],
    "order_permissive_s": [0, 150],
    "order_absolute_s": [45],
    "distant_m": [700],
    "moving_block_margin_m": [0, 150],
}


@dataclass
class Network:
    """`data` is the file's content. Each of `ways` is the stations and km of a through journey."""

    data: dict
    ways: list[list[tuple[str, float]]]
    turning: set[str] = field(default_factory=set)
    """The stations at which any train may turn back."""
    bypass: tuple[str, str, str] | None = None
    """Where the bypass leaves the main line, its own station, and where it joins again."""


def some(rng, chance, choices):
    """Each key of `choices` has this chance to be given one of its values."""
    return {key: rng.choice(values) for key, values in choices.items() if rng.random() < chance}


def stretch(rng, line):
    """A part of the line, as the keys `km` and `to_km`."""
    end = line["stations"][-1]["km"]
    km = round(rng.uniform(0.1, end - 0.7), 2)
    return {"km": km, "to_km": round(min(end - 0.05, km + rng.uniform(0.2, 1.5)), 2)}


def _yard(rng, tracks):
    count, length = tracks + rng.choice([1, 1, 2]), rng.choice([350, 450, 700])
    if rng.random() < 0.7:
        keys = {"tracks": count, "length_m": length}
    else:
        odd = {"kmh": [40], "platform": [False], "length_m": [120, 250]}
        last = {"length_m": length} | some(rng, 0.4, odd)
        keys = {"tracks": [{"length_m": length}] * (count - 1) + [last]}
    return keys | some(rng, 0.15, {"turnout_kmh": [30, 80], "throat_m": [40, 150]})


def _line(rng, name, names, tracks, joined=()):
    stations, km = [], 0.0
    for station in names:
        row = {"name": station, "km": round(km, 1)}
        if station not in joined:
            if rng.random() < 0.6:
                row |= _yard(rng, tracks)
            elif tracks > 1 and rng.random() < 0.3:
                row["crossover"] = True
        stations.append(row)
        km += rng.uniform(2, 6)
    line, end = {"name": name, "tracks": tracks, "stations": stations}, stations[-1]["km"]

    def steps(most):
        return [0, *sorted({round(rng.uniform(0.5, end - 0.5), 1) for _ in range(most)})]

    speeds = [50, 80, 100, 120, 140, 160, 200]
    line["speed_limits"] = [{"km": km, "kmh": rng.choice(speeds)} for km in steps(rng.randrange(4))]
    if rng.random() < 0.15:
        line["speed_limits"].append({"km": 0, "kmh": 70, "category": "freight"})
    if rng.random() < 0.5:
        line["gradients"] = [{"km": km, "permille": rng.randint(-12, 12)} for km in steps(3)]
    if rng.random() < 0.2:
        line["signals"] = [
            {"km": round(0.9 + 1.3 * i, 1)} | some(rng, 0.2, {"absolute": [True]})
            for i in range(int((end - 1) / 1.3) + 1)
        ]
    else:
        line["block_length_m"] = rng.choice([500, 900, 1500, 1500, 2500, 7000])
    cant = some(rng, 0.5, {"cant_mm": [60, 140]})
    extras = {
        "curves": [[stretch(rng, line) | {"radius_m": rng.choice([300, 900])} | cant]],
        "tunnels": [[stretch(rng, line) | {"factor": 1.8}]],
        "balises": [[{"km": stretch(rng, line)["km"]}]],
        "voltage_v": [1500, 25_000],
        "receptivity_percent": [40],
    }
    line |= some(rng, 0.2, extras)
    return line | some(rng, 0.05, {"no_power": [[{"km": 1.0, "to_km": 1.1}]]})


def _way(line, start_km=0.0):
    return [(row["name"], start_km + row["km"]) for row in line["stations"]]


def _join(rng, row, tracks):
    """Give a junction enough tracks for every line."""
    for key in set(row) - {"name", "km"}:
        del row[key]
    row |= _yard(rng, tracks)


def random_network(rng):
    tracks, count = rng.choice([1, 1, 1, 2, 2, 2, 2, 4]), rng.randint(3, 5)
    shape = rng.choice(["plain", "plain", "branch", "branch", "bypass", "sequel"])
    count += 1 * (shape == "bypass" and count == 3)
    main = _line(rng, "main", [f"M{i}" for i in range(count)], tracks)
    rows, trunk = main["stations"], _way(main)
    data = {"format": 1, "signalling": rng.choice(SYSTEMS), "lines": [main]}
    data |= some(rng, 0.2, SETTINGS) | some(rng, 0.4, {"permissive": [True]})
    data |= some(rng, 0.1, {"visa": [True]}) | {"moving_block_step_m": rng.choice([150, 400])}
    net = Network(data, [trunk])
    if tracks == 2 and rng.random() < 0.5:
        main["wrong_line_kmh"] = rng.choice([60, 100])
        _join(rng, rows[0], tracks)
        _join(rng, rows[-1], tracks)
        if rows[1]["km"] > 3.5 and rng.random() < 0.5:
            main["crossovers"] = [{"km": round(rows[1]["km"] / 2, 1)}]
    if shape == "branch":
        at, own = rng.randrange(1, count - 1), rng.choice([1, min(tracks, 2)])
        names = [f"M{at}", *(f"B{i}" for i in range(rng.randint(1, 2)))]
        branch = _line(rng, "branch", names, own, names[:1])
        _join(rng, rows[at], tracks)
        if own == 2:
            branch["stations"][0] |= some(rng, 0.4, {"flyover": [True]})
        branch["stations"][0] |= some(rng, 0.2, {"side": ["both"]})
        data["lines"].append(branch | some(rng, 0.2, {"signalling": SYSTEMS}))
        net.ways.append(trunk[:at] + _way(branch, trunk[at][1]))
    elif shape == "bypass":
        net.bypass = "M1", "Y", f"M{count - 2}"
        data["lines"].append(_line(rng, "bypass", net.bypass, 1, net.bypass[::2]))
        _join(rng, rows[1], tracks)
        _join(rng, rows[-2], tracks)
    elif shape == "sequel":
        sequel = _line(rng, "sequel", [rows[-1]["name"], "Z"], tracks, [rows[-1]["name"]])
        data["lines"].append(sequel | {"signalling": rng.choice(SYSTEMS)})
        net.ways.append(trunk[:-1] + _way(sequel, trunk[-1][1]))
    ends = {way[end][0] for way in net.ways for end in (0, -1)}
    if shape == "sequel":
        ends.remove(rows[-1]["name"])
    for row in (row for line in data["lines"] for row in line["stations"]):
        if row["name"] in ends and rng.random() < 0.3:
            row["dead_end"] = True
            row.pop("crossover", None)
        if row["name"] in ends or "tracks" in row:
            net.turning.add(row["name"])
    return net
