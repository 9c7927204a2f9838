"""Random days with junctions, single track, turnarounds, connections and incidents."""

import json
import tempfile
from dataclasses import replace
from pathlib import Path
from random import Random

from opsim.analysis.day import Day
from opsim.analysis.responses import prepare
from opsim.errors import InputError
from opsim.files.inputs import read_with_scenario
from opsim.network.build import build_network
from opsim.simulation.control.rules import RULES
from opsim.timetable.responses import SingleLineWorking, StandingOrder
from opsim.timetable.scenario import CancelledTrain
from tests.release.random_network import random_network
from tests.release.random_scenario import random_scenario, reckless_scenario
from tests.release.random_timetable import random_trains
from tests.support import clock
from tests.tangles import tangled_network, tangled_trains
from tests.workings.shunts import with_shunts, write_day


def drawn(seed, make_scenario, coupled=0.25, shunting=0.3, **sizes):
    """A day and its scenario. What makes no valid day is drawn again.

    Every other seed gives a tangle, and all do if `sizes` are given for its trains. In a tangle a
    share of the stocks is `coupled`, and a share of the tangles has `shunting`.
    """
    rng, tangled = Random(seed), bool(sizes or seed % 2)
    while True:
        try:
            return _draw(rng, make_scenario, tangled, shunting, sizes | {"coupled": coupled})
        except InputError:
            continue


def _draw(rng, make_scenario, tangled, shunting, sizes):
    net = tangled_network(rng) if tangled else random_network(rng)
    with tempfile.TemporaryDirectory() as folder:
        trains = tangled_trains(rng, net, folder, **sizes) if tangled else random_trains(rng, net)
        if tangled and shunting and rng.random() < shunting:
            trains = with_shunts(rng, net, trains, folder)
        files = [*write_day(folder, net, trains), Path(folder, "scenario.json")]
        description, timetable, _ = read_with_scenario(*files[:3], None)
        driving = rng.choice(["timetable", "timetable", "flat-out", "flat-out", "eco"])
        rule = rng.choice(list(RULES.values()))
        day = Day(build_network(description), timetable, driving, rule=rule)
        for tries_left in range(9, -1, -1):
            files[3].write_text(json.dumps(make_scenario(rng, net, trains, day)), encoding="utf-8")
            try:
                scenario = read_with_scenario(*files)[2]
                prepare(day.simulator, day.timetable, day.duties, scenario)
            except InputError:
                if not tries_left:
                    raise
            else:
                break
    return day, scenario


def eventful_day(seed):
    """With any incidents, erring drivers included, and the responses that act during the day."""
    # Tests run such a day many times, and the guard takes long over a very full tangle.
    day, scenario = drawn(seed, _anything, **({"stocks": (3, 6)} if seed % 2 else {}))
    kept = (each for each in scenario.incidents if not isinstance(each, CancelledTrain))
    live = (r for r in scenario.responses if isinstance(r, StandingOrder | SingleLineWorking))
    return day, replace(scenario, incidents=tuple(kept), responses=tuple(live))


def _anything(rng, net, trains, day):
    if not net.ways:
        return rng.choice([with_orders, with_incidents])(rng, net, trains, day)
    if net.data["signalling"] in ("BAL", "BAPR") and rng.random() < 0.2:
        return reckless_scenario(rng, trains) | {"responses": []}
    if rng.random() < 0.3:
        return rng.choice([with_orders, closed_for_good])(rng, net, trains, day)
    incidents = random_scenario(rng, net, trains)["incidents"] * (rng.random() < 0.8)
    return {"incidents": incidents}


def _closure(rng, day):
    line = rng.choice(list(day.network.lines.values()))
    station = rng.choice(line.stations).name
    low, high = (each.position / 1000 for each in (line.stations[0], line.stations[-1]))
    km = round(rng.uniform(low + 0.01, high - 0.3), 2)
    closure = {"kind": "track_closure", "line": line.name, "km": km, "to_km": round(km + 0.2, 2)}
    track = rng.choice(day.network.berths[station]).track
    return rng.choice(
        [
            closure,
            closure | {"direction": rng.choice(["increasing", "decreasing"])},
            closure | {"track": rng.randint(1, line.tracks)},
            {"kind": "closed_platform", "station": station, "track": track},
            {"kind": "points_failure", "station": station},
        ]
    )


def closed_for_good(rng, _net, _trains, day):
    """Closures that are there from the start of the day and never end."""
    incidents = [_closure(rng, day) for _ in range(rng.randint(1, 2))]
    working = incidents[0]["kind"] == "track_closure" and rng.random() < 0.4
    return {"incidents": incidents, "responses": [{"kind": "single_line_working"}] * working}


def undisturbed(*_):
    return {"incidents": []}


def with_incidents(rng, _net, _trains, day):
    """Incidents that all end, with single-line working and orders for named trains."""
    incidents, responses = [], []
    for _ in range(rng.randint(1, 4)):
        service = rng.choice(day.timetable.services)
        start, station = service.start + rng.randint(-200, 900), rng.choice(service.calls).station
        period = {"from": clock(start), "to": clock(start + rng.choice([100, 900, 3000]))}
        line = rng.choice(list(day.network.lines))
        zone, train = {"line": line, "km": 0.5, "to_km": 1.3} | period, {"train": service.name}
        kinds = [
            _closure(rng, day) | period,
            _closure(rng, day) | period,
            {"kind": "speed_restriction", "kmh": 20} | zone,
            {"kind": "low_voltage", "voltage_percent": rng.choice([0, 60])} | zone,
            {"kind": "low_adhesion", "adhesion_percent": 70} | zone,
            {"kind": "signal_failure", "line": line, "km": 1} | period,
            {"kind": "train_failure", "at": period["from"], "duration_min": 25} | train,
            {"kind": "late_departure", "station": service.calls[0].station, "delay_min": 14}
            | train,
            {"kind": "slow_running", "speed_percent": 50} | train,
        ]
        incidents.append(rng.choice(kinds))
        orders = [
            {"kind": "cancel"},
            {"kind": "turn_short", "station": station},
            {"kind": "skip_stops", "stations": station},
            {"kind": "hold", "station": station, "until": period["to"]},
            {"kind": "reroute", "via": rng.choice(sorted(day.network.berths))},
        ]
        responses += [rng.choice(orders) | train] * (rng.random() < 0.15)
    closed = any(each["kind"] == "track_closure" for each in incidents)
    responses += [{"kind": "single_line_working"}] * (closed and rng.random() < 0.5)
    return {"incidents": incidents, "responses": responses}


def with_orders(rng, _net, _trains, day):
    """A closure and some late trains, with standing orders of every kind."""
    services = day.timetable.services
    start = rng.choice(services).start + rng.randint(-300, 600)
    period = {"from": clock(start), "to": clock(start + rng.choice([600, 1800, 7200]))}
    incidents = [_closure(rng, day) | period]
    for service in rng.sample(services, min(2, len(services))):
        station = rng.choice([c for c in service.calls[:-1] if c.stop] or service.calls).station
        late = {"kind": "late_departure", "station": station, "delay_min": rng.randint(2, 20)}
        failed = {"kind": "train_failure", "at": clock(service.start + 200), "duration_min": 9}
        incidents.append(rng.choice([late, late, failed]) | {"train": service.name})
    stops = [call.station for each in services for call in each.calls[1:-1] if call.stop] or ["?"]
    responses = []
    for _ in range(rng.randint(1, 3)):
        when = rng.choice([{"during": 1}, {"during": 1}, {"later_than_min": rng.choice([1, 5])}])
        way = {"direction": rng.choice(["increasing", "decreasing", "both"])}
        cancel = {"kind": "cancel", "spare_stock": rng.random() < 0.3}
        what = rng.choice(
            [
                {"kind": "turn_short", "station": rng.choice(stops)},
                {"kind": "turn_short", "station": rng.choice(stops)},
                {"kind": "skip_stops", "stations": rng.choices(stops, k=2)},
                cancel | ({"one_in": rng.randint(1, 3)} if "during" in when else {}),
            ]
        )
        responses.append(what | when | way)
    return {"incidents": incidents, "responses": responses}


def _plain(locking):
    *whole, claim, wake = locking
    return *whole, claim and claim.trace, wake and (wake.opens, wake.trace)


def account(histories):
    """All that was recorded of a day, as values that can be compared."""
    return [
        (
            each.service.name,
            [berth.track for berth in each.itinerary.berths],
            (each.entered, each.arrivals, each.departures, each.left, each.reason),
            (each.counts, each.causes, each.missed, each.overruns, [*map(_plain, each.lockings)]),
            [(time, event, *rest) for time, event, _, *rest in each.events],
            [(stride.start, stride.end, stride.run.xs) for stride in each.strides],
        )
        for each in histories
    ]
