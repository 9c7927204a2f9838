"""Shunting, other locomotives and stabling, added at random to the trains of a tangle."""

import json
from copy import deepcopy
from pathlib import Path

from opsim.errors import InputError
from opsim.files.inputs import read_inputs
from opsim.network.build import build_network
from opsim.simulation.plans.duty import Duties
from tests.release import random_timetable
from tests.release.random_timetable import as_csv, clock, seconds
from tests.tangles import FLEET, locks_itself


def vehicle(name, length, mass, **more):
    resistance = {"a_n": 15 * mass, "b_n_per_kmh": 0, "c_n_per_kmh2": 0.1}
    return {"name": name, "length_m": length, "mass_t": mass, "resistance": resistance} | more


def hauled(name, *formation):
    brakes = {"braking_ms2": 0.6, "emergency_braking_ms2": 0.9}
    return {"name": name, "formation": [{"vehicle": each} for each in formation]} | brakes


MOTORS = {"max_speed_kmh": 140, "max_force_kn": 250, "power_kw": 4000, "inertia_factor": 1.1}
VEHICLES = [
    vehicle("engine", 20, 80, **MOTORS),
    vehicle("big-engine", 32, 120, **MOTORS),
    vehicle("rake", 90, 160, inertia_factor=1.04),
]
HAULED = [
    hauled("pulled", "engine", "rake"),
    hauled("pushed", "rake", "engine"),
    hauled("banked", "engine", "rake", "big-engine"),
    hauled("piloted", "big-engine", "engine", "rake"),
]
STOCK = random_timetable.STOCK | {
    "vehicles": VEHICLES,
    "stock": FLEET + HAULED,
}


def with_shunts(rng, net, trains, folder):
    """The same trains with all that can be added to them. `net` gets sidings, and the day needs
    the stock of `STOCK`."""
    stations = {row["name"]: row for line in net.data["lines"] for row in line["stations"]}
    for row in stations.values():
        if "tracks" in row and rng.random() < 0.5:
            row[rng.choice(["sidings", "depot"])] = rng.randint(1, 3)
    net.data |= {"shunting_kmh": rng.choice([15, 30]), "change_ends_s": rng.choice([0, 60, 200])}
    files = write_day(folder, net, trains)
    duties = Duties(build_network(read_inputs(*files)[0]))
    works = {}
    for name, rows in trains.items():
        works.setdefault(name.rstrip("abcdefg"), {})[name] = rows
    for stock, work in works.items():
        for add in rng.choices([_shunt, _shunt, _turn_elsewhere, _change_locomotives], k=4):
            add(rng, duties.network, changed := deepcopy(works[stock]))
            files[1].write_text(as_csv(changed), encoding="utf-8")
            try:
                timetable = duties.berthed(read_inputs(*files)[1])
                duties.router.route_all(timetable)
            except InputError:
                continue
            if not locks_itself(duties, timetable):
                work.update(changed)
    return {name: rows for work in works.values() for name, rows in work.items()}


def _tracks(network, station):
    platforms = (berth.platform for berth in network.tracks_at(station))
    return sorted({name for each in platforms for name in (each.track, each.stabling) if name})


def _later(rows, delay):
    for row in rows:
        row |= {k: clock(seconds(row[k]) + delay) for k in ("arrival", "departure") if k in row}


def _shunt(rng, network, work):
    name = rng.choice(list(work))
    rows = work[name]
    at = rng.randrange(len(rows))
    if len(tracks := _tracks(network, rows[at]["station"])) > 1:
        rows[at]["track"], to = rng.sample(tracks, 2)
        rows.insert(at + 1, {"station": rows[at]["station"], "track": to})
        following = (row for other in work if other > name for row in work[other])
        _later([*rows[at + 2 :], *following], rng.choice([0, 400]))


def _turn_elsewhere(rng, network, work):
    if len(names := list(work)) > 1:
        at = rng.randrange(len(names) - 1)
        last, first = work[names[at]][-1], work[names[at + 1]][0]
        tracks = _tracks(network, last["station"])
        if rng.random() < 0.6:
            last["stable_at"] = rng.choice(tracks[-2:])
        elif len(tracks) > 1:
            last["track"], first["track"] = rng.sample(tracks, 2)
        _later([row for name in names[at + 1 :] for row in work[name]], rng.choice([0, 1500]))


def _change_locomotives(rng, _network, work):
    names = [each["name"] for each in HAULED]
    stock = rng.choice(names)
    for rows in work.values():
        for row in rows:
            row.pop("stock", None)
        rows[0]["stock"] = stock
        for row in rows[1:-1]:
            if "stop" not in row and rng.random() < 0.5:
                stock = rng.choice(names)
                row |= {"stock": stock, "min_dwell_s": rng.choice([20, 300])}


def write_day(folder, net, trains):
    """The network, the timetable and the stock."""
    texts = {
        "network.json": json.dumps(net.data),
        "timetable.csv": as_csv(trains),
        "stock.json": json.dumps(STOCK),
    }
    for name, text in texts.items():
        Path(folder, name).write_text(text, encoding="utf-8")
    return [Path(folder, name) for name in texts]
