"""Random days with junctions, single track, turnarounds, connections and incidents."""

import json
import tempfile
from dataclasses import replace
from pathlib import Path
from random import Random

from opsim.analysis.day import Day
from opsim.errors import InputError
from opsim.files.inputs import read_with_scenario
from opsim.network.build import build_network
from opsim.simulation.control.rules import RULES
from opsim.timetable.scenario import CancelledTrain
from tests.release.random_network import random_network
from tests.release.random_scenario import random_scenario, reckless_scenario
from tests.release.random_timetable import STOCK, as_csv, random_trains


def eventful_day(seed):
    """A day and its incidents. What makes no valid day is drawn again."""
    rng = Random(seed)
    while True:
        try:
            return _draw(rng)
        except InputError:
            continue


def _draw(rng):
    net = random_network(rng)
    trains = random_trains(rng, net)
    reckless = net.data["signalling"] in ("BAL", "BAPR") and rng.random() < 0.2
    scenario = reckless_scenario(rng, trains) if reckless else random_scenario(rng, net, trains)
    texts = {
        "network.json": json.dumps(net.data),
        "timetable.csv": as_csv(trains),
        "stock.json": json.dumps(STOCK),
        "scenario.json": json.dumps(scenario),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, text in texts.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        description, timetable, scenario = read_with_scenario(*map(Path(folder).joinpath, texts))
    incidents = tuple(each for each in scenario.incidents if not isinstance(each, CancelledTrain))
    driving, rule = rng.choice(["timetable", "flat-out"]), rng.choice(list(RULES.values()))
    day = Day(build_network(description), timetable, driving, rule=rule)
    return day, replace(scenario, incidents=incidents * (rng.random() < 0.8), responses=())


def account(histories):
    """All that was recorded of a day, as values that can be compared."""
    return [
        (
            each.service.name,
            [berth.track for berth in each.itinerary.berths],
            (each.entered, each.arrivals, each.departures, each.left, each.reason),
            (each.counts, each.causes, each.missed, each.overruns, each.lockings),
            [(time, event, *rest) for time, event, _, *rest in each.events],
            [(stride.start, stride.end, stride.run.xs) for stride in each.strides],
        )
        for each in histories
    ]
