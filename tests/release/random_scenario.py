"""Random incidents and responses of every kind, each with something to act on."""

from tests.release.random_network import some, stretch
from tests.release.random_timetable import DIESELS, START, clock, seconds, stops

DRIVERS = {
    "inattentive_driver": {},
    "slow_driver": {"reaction_s": [1, 8]},
    "overspeeding_driver": {"excess_kmh": [7, 30]},
}


def _period(rng):
    start = START + rng.randint(-120, 900)
    return {"from": clock(start), "to": clock(start + rng.randint(180, 1800))}


def _on_a_train(rng, rows):
    """The keys of each kind of incident that this train can have."""
    start = seconds(rows[0]["departure"])
    kinds = {
        "train_failure": {
            "at": clock(start + rng.randint(0, 300)),
            "duration_min": rng.randint(1, 15),
        },
        "traction_loss": {"lost_percent": rng.choice([30, 60, 100])}
        | rng.choice([{}, {"from": clock(start + 60), "to": clock(start + 500)}]),
        "slow_running": {"speed_percent": rng.randint(35, 90)},
    }
    if calls := stops(rows[:-1]):
        station = rng.choice(calls)["station"]
        kinds["late_departure"] = {"station": station, "delay_min": rng.randint(1, 15)}
    if calls := stops(rows[1:-1]):
        station = rng.choice(calls)["station"]
        kinds["long_dwell"] = {"station": station, "extra_min": rng.randint(1, 15)}
    return kinds


def _on_the_track(rng, net, trains):
    """The keys of each kind of incident that one of the lines can have."""
    line = rng.choice([net.data["lines"][0], *net.data["lines"]])
    place, period = {"line": line["name"]} | stretch(rng, line), _period(rng)
    point = {"line": line["name"], "km": place["km"]}
    way = some(rng, 0.4, {"direction": ["increasing", "decreasing"]})
    system = line.get("signalling", net.data["signalling"])
    kinds = {
        "speed_restriction": place | {"kmh": rng.choice([20, 40, 60])} | rng.choice([{}, period]),
        "track_closure": place | period | (way if line["tracks"] > 1 else {}),
        "low_adhesion": rng.choice([place, {"line": line["name"]}])
        | {"adhesion_percent": rng.choice([25, 60])}
        | rng.choice([{}, period]),
    }
    if sum(rows[0]["stock"] not in DIESELS for rows in trains.values()) > 2:
        kinds["low_voltage"] = place | period | {"voltage_percent": rng.choice([0, 40, 70])}
    if system != "moving-block":
        kinds["signal_failure"] = point | period | way
    if system in ("BAL", "BAPR") and net.data.get("kvb", True):
        kinds["balise_failure"] = point | way
    if yards := [row for row in line["stations"] if "tracks" in row]:
        station = {"station": rng.choice(yards)["name"]}
        kinds["points_failure"] = station | period
        kinds["closed_platform"] = station | {"track": rng.choice("12")} | period
    return kinds


def _responses_for(rng, net, rows):
    """The keys of each kind of response that this train can have."""
    kinds = {"cancel": some(rng, 0.5, {"spare_stock": [True]})}
    stations = [row["station"] for row in rows]
    if calls := stops(rows[:-1]):
        latest = max(seconds(row["departure"]) for row in rows if "departure" in row)
        until = clock(latest + rng.randint(100, 900))
        kinds["hold"] = {"station": rng.choice(calls)["station"], "until": until}
    if len(set(stations)) < len(stations):
        return kinds
    if calls := [row["station"] for row in stops(rows[1:-1])]:
        kinds["skip_stops"] = {"stations": [rng.choice(calls)]}
        if "turns_into" in rows[0] and (turning := sorted(net.turning.intersection(calls))):
            kinds["turn_short"] = {"station": rng.choice(turning)}
    if net.bypass:
        low, high = sorted([stations[0], stations[-1]])
        if low <= net.bypass[0] and high >= net.bypass[2]:
            kinds["reroute"] = {"via": [net.bypass[1]]}
    return kinds


def _one_of(rng, kinds):
    kind = rng.choice(list(kinds))
    return {"kind": kind} | kinds[kind]


def _respond(rng, net, trains, name):
    kinds = _responses_for(rng, net, trains[name])
    if "turn_short" in kinds:
        back = [row["station"] for row in stops(trains[f"{name}r"])]
        if kinds["turn_short"]["station"] not in back:
            del kinds["turn_short"]
    rare = {kind: kinds[kind] for kind in ("turn_short", "reroute") if kind in kinds}
    return _one_of(rng, rare if rare and rng.random() < 0.8 else kinds) | {"train": name}


def reckless_scenario(rng, trains):
    """The first train fails on its way, and the drivers of the others err."""
    names = sorted(trains, key=lambda name: trains[name][0]["departure"])
    at = clock(seconds(trains[names[0]][0]["departure"]) + rng.randint(100, 300))
    incidents = [{"kind": "train_failure", "train": names[0], "at": at, "duration_min": 12}]
    kinds = ["inattentive_driver", *DRIVERS]
    incidents += [{"kind": rng.choice(kinds), "train": name} for name in names[1:]]
    return {"format": 1, "incidents": incidents, "responses": []}


def closed_loops_scenario(rng, net):
    """Every loop on the way is out of use all day. On single track, that can end in deadlock."""
    kind = rng.choice([{"kind": "points_failure"}, {"kind": "closed_platform", "track": "2"}])
    loops = [row for row in net.data["lines"][0]["stations"][1:-1] if "tracks" in row]
    incidents = [kind | {"station": row["name"]} for row in loops]
    return {"format": 1, "incidents": incidents, "responses": []}


def random_scenario(rng, net, trains):
    """No set of stock is named twice, so that the entries do not contradict each other."""
    free = [name for name in trains if not name.endswith("r")]
    rng.shuffle(free)
    incidents, responses, main = [], [], net.data["lines"][0]
    if rng.random() < 0.6:
        responses.append(_respond(rng, net, trains, free.pop()))
    if rng.random() < 0.45:
        kind = rng.choice(list(DRIVERS))
        incidents.append({"kind": kind, "train": free.pop()} | some(rng, 0.6, DRIVERS[kind]))
    for _ in range(rng.randint(1, 3)):
        if free and rng.random() < 0.4:
            name = free.pop()
            kinds = _on_a_train(rng, trains[name]) | {"cancelled_train": {}}
            incidents.append(_one_of(rng, kinds) | {"train": name})
        else:
            incidents.append(_one_of(rng, _on_the_track(rng, net, trains)))
    if "wrong_line_kmh" in main and rng.random() < 0.5:
        km = round(main["stations"][rng.randrange(2)]["km"] + 0.9, 1)
        place = {"line": "main", "km": km, "to_km": round(km + 0.1, 1), "direction": "increasing"}
        incidents.append({"kind": "track_closure"} | place | _period(rng))
        responses.append({"kind": "single_line_working"})
    if rng.random() < 0.1:
        responses.append({"kind": "dispatch", "rule": rng.choice(["planned", "priority"])})
    return {"format": 1, "incidents": incidents, "responses": responses}
