"""A corridor as SUMO takes it: rail signals, its Rail model, and the same trains and stops."""

import subprocess
from bisect import bisect_left
from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, parse

import numpy as np

RUN_OFF = 1000


def program(name):
    """The executable itself, so that no Python wrapper is timed with it."""
    from sumo import SUMO_HOME

    return str(Path(SUMO_HOME, "bin", name))


def _save(path, tag, children):
    root = Element(tag)
    for child, attributes, *inner in children:
        made = SubElement(root, child, {key: str(value) for key, value in attributes.items()})
        for name, values in inner:
            SubElement(made, name, {key: str(value) for key, value in values.items()})
    ElementTree(root).write(path)
    return str(path)


def _height(track, metres):
    """SUMO takes its gradients from the heights of its nodes."""
    steps = track["gradients"] or [{"km": 0, "permille": 0}]
    edges = [1000 * step["km"] for step in steps] + [1e9]
    rises = [
        (b - a) * step["permille"] / 1000
        for (a, b), step in zip(pairwise(edges), steps, strict=True)
    ]
    return round(float(np.interp(metres, edges, np.cumsum([0, *rises]))), 3)


def _type(stock):
    """With no `accel`, by which SUMO 1.29 would multiply the train's acceleration."""
    a, b, c = stock["resistance"].values()
    figures = {
        **{"id": stock["name"], "vClass": "rail", "carFollowModel": "Rail", "trainType": "custom"},
        **{"length": stock["length_m"], "mass": 1000 * stock["mass_t"], "speedDev": 0},
        **{"massFactor": stock["inertia_factor"], "maxSpeed": stock["max_speed_kmh"] / 3.6},
        **{"maxPower": stock["power_kw"], "maxTraction": stock["max_force_kn"]},
        **{"decel": stock["braking_ms2"], "emergencyDecel": stock["emergency_braking_ms2"]},
    }
    terms = {"constant": a / 1000, "linear": b * 3.6 / 1000, "quadratic": c * 3.6**2 / 1000}
    return "vType", figures | {f"resCoef_{name}": value for name, value in terms.items()}


def command(case, folder, step=1.0):
    """Write the case, build its network, and return the command that runs it."""
    (track,) = case.net["lines"]
    stations = {each["name"]: 1000 * each["km"] for each in track["stations"]}
    posts = [1000 * post["km"] for post in track["signals"]]
    places = [-RUN_OFF, *posts, max(stations.values()) + RUN_OFF]
    kinds = ["dead_end", *["rail_signal"] * len(posts), "dead_end"]
    nodes = [
        ("node", {"id": f"n{i}", "x": x, "y": 0, "z": _height(track, x), "type": kind})
        for i, (x, kind) in enumerate(zip(places, kinds, strict=True))
    ]
    speed = track["speed_limits"][0]["kmh"] / 3.6
    edges = [
        (
            "edge",
            {
                "id": f"e{i}",
                "from": f"n{i}",
                "to": f"n{i + 1}",
                "speed": speed,
                "allow": "rail",
                "length": b - a,
            },
        )
        for i, (a, b) in enumerate(pairwise(places))
    ]
    net = str(folder / "net.xml")
    inputs = (
        "-n",
        _save(folder / "n.xml", "nodes", nodes),
        "-e",
        _save(folder / "e.xml", "edges", edges),
    )
    options = "--no-internal-links", "--precision", "4", "-o", net
    subprocess.run([program("netconvert"), *inputs, *options], check=True, capture_output=True)

    def head(station, stock):
        x = stations[station] + stock["length_m"] / 2
        i = bisect_left(places, x) - 1
        return i, x - places[i]

    routes = list({stock["name"]: _type(stock) for stock, _, _ in case.trains}.values())
    for name, (stock, start, calls) in enumerate(case.trains, start=1):
        (first, at), (last, end) = head(calls[0][0], stock), head(calls[-1][0], stock)
        way = "route", {"edges": " ".join(f"e{i}" for i in range(first, last + 1))}
        stops = [
            ("stop", {"lane": f"e{i}_0", "endPos": x, "duration": dwell})
            for station, dwell in calls[1:]
            for i, x in [head(station, stock)]
        ]
        train = {
            "id": name,
            "type": stock["name"],
            "depart": start,
            "departPos": at,
            "departSpeed": 0,
            "arrivalPos": end,
        }
        routes.append(("vehicle", train, way, *stops))
    return [
        *(program("sumo"), "-n", net, "-r", _save(folder / "r.xml", "routes", routes)),
        *(
            "--begin",
            str(case.trains[0][1]),
            "--step-length",
            str(step),
            "--time-to-teleport",
            "-1",
        ),
        *("--no-step-log", "--no-warnings", "--xml-validation", "never"),
    ]


def arrivals(run, folder):
    """Run a command once more, and return when each train reached its last stop."""
    subprocess.run([*run, "--stop-output", folder / "stops.xml"], check=True, capture_output=True)
    return {
        stop.get("id"): float(stop.get("started")) for stop in parse(folder / "stops.xml").getroot()
    }
