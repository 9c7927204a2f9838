"""Random days as cases to compare. A seed always gives the same day, whatever the tree."""

import json
from random import Random

from tests.release.case import Case, call
from tests.release.random_network import random_network, some
from tests.release.random_scenario import closed_loops_scenario, random_scenario, reckless_scenario
from tests.release.random_timetable import STOCK, as_csv, random_pattern, random_trains

RULES = ["first-come", "first-come", "planned", "planned", "priority", "priority", "own"]
DRIVING = ["timetable"] * 7 + ["flat-out"] * 6 + ["eco"]
ORDERS = {
    "cap_kmh": [60, 110],
    "coast_percent": [10, 30],
    "margin_percent": [5, 20],
    "margin_min_per_100km": [4.5],
    "visa": [True],
}
DISTURBANCES = {
    "format": 1,
    "dwells": [{"probability": 0.4, "distribution": "gamma", "mean_s": 40, "sd_s": 30}],
    "driving": [
        {"probability": 0.3, "distribution": "uniform", "min_percent": 0, "max_percent": 5}
    ],
    "incidents": [{"kind": "train_failure", "probability": 0.1, "mean_min": 5}],
}
TABLES = {
    "run": "stops trains events occupations trajectories energy losses causes",
    "check": "conflicts legs buffers links too_long blocking_times moves fixed_timetable",
    "montecarlo": "trains stations stops spread replications",
    "whatif": "scenarios trains stops stations",
    "headway": "pairs kinds stairs",
    "capacity": "sections sequence hours",
}


def _call(function, *more, **options):
    files = "network.json", "timetable.csv", *more
    return call(function, *files, tables=TABLES[function].split(), stock="stock.json", **options)


def _steps(rng, disturbed):
    """The run that records no event shows only a summary, so a Monte Carlo study looks further.

    That study runs in the same way, and gives the delay at every stop.
    """
    driving, rule = {"driving": rng.choice(DRIVING)}, {"dispatch": rng.choice(RULES)}
    scenario = {"scenario": "scenario.json"} if disturbed else {}
    options = driving | rule | scenario | some(rng, 0.08, ORDERS)
    steps = {"detail": _call("run", **options)}
    if rule["dispatch"] == "own":  # a rule of one's own always records events
        rule = {"dispatch": "priority"}
    steps["quick"] = _call("run", **options | rule, detail=False) | {"tables": []}
    if rng.random() < 0.3:
        steps["check"] = _call("check", **driving, fix=rng.random() < 0.4)
    if rng.random() < 0.15:
        luck = {"disturbances": "disturbances.json", "scenarios": list(scenario.values())}
        steps["montecarlo"] = _call("montecarlo", **driving, **rule, **luck, runs=2, workers=1)
    if disturbed and rng.random() < 0.1:
        steps["whatif"] = _call("whatif", ["scenario.json"], **driving, **rule)
    for study in ("headway", "capacity"):
        if rng.random() < 0.06:
            steps[study] = _call(study, **driving)
    return steps


def _spoil(rng, net, trains):
    """Put in one fault, so that refusals are compared too."""
    rows = rng.choice(list(trains.values()))
    target, key, value = rng.choice(
        [
            (rows[-1], "station", "Nowhere"),
            (rows[0], "stock", "plane"),
            (rows[-1], "arrival", "06:00:00"),
            (rows[-1], "track", 17),
            (net.data, "overlap_m", -1),
            (net.data["lines"][0], "trakcs", 2),
        ]
    )
    target[key] = value


def day(seed):
    rng = Random(seed)
    net = random_network(rng)
    trains = random_trains(rng, net)
    documents = {"network": net.data, "stock": STOCK, "disturbances": DISTURBANCES}
    if net.data["signalling"] in ("BAL", "BAPR") and rng.random() < 0.17:
        documents["scenario"] = reckless_scenario(rng, trains)
    elif rng.random() < 0.75:
        documents["scenario"] = random_scenario(rng, net, trains)
    if rng.random() < 0.12:
        trains |= random_pattern(rng, net)
    if seed % 6 == 0 and net.data["lines"][0]["tracks"] == 1:
        documents["scenario"] = closed_loops_scenario(rng, net)
    if seed % 50 == 49:
        _spoil(rng, net, trains)
    files = {f"{name}.json": json.dumps(data, indent=1) for name, data in documents.items()}
    files["timetable.csv"] = as_csv(trains)
    encoded = {name: text.encode() for name, text in files.items()}
    return Case(str(seed), encoded, _steps(rng, "scenario" in documents), cpu_limit_s=60)


def cases(first, count):
    return [day(seed) for seed in range(first, first + count)]
