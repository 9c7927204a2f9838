"""Small railways for tests, written as the files that a user would write."""

import json
import tempfile
from pathlib import Path

import pytest

import opsim

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
needs_data = pytest.mark.skipif(
    not DATA.is_dir(), reason="the public data is not beside the checkout"
)


def stock(name, mass, length, zeta, kmh, kn, kw, abc, braking, emergency, **more):
    return {
        "name": name,
        "mass_t": mass,
        "length_m": length,
        "inertia_factor": zeta,
        "max_speed_kmh": kmh,
        "max_force_kn": kn,
        "power_kw": kw,
        "resistance": dict(zip(("a_n", "b_n_per_kmh", "c_n_per_kmh2"), abc, strict=True)),
        "braking_ms2": braking,
        "emergency_braking_ms2": emergency,
    } | more


EXPRESS = stock("express", 848, 400, 1.04, 300, 440, 17600, (5400, 64, 1.07), 0.7, 0.9)
STOPPER = stock("stopper", 424, 200, 1.04, 300, 220, 8800, (2700, 32, 0.535), 0.6, 0.9)
RAILCAR = stock("railcar", 50, 29, 1.08, 140, 60, 514, (700, 8, 0.25), 0.8, 1.0)
FREIGHT = stock("freight", 1090, 600, 1.05, 100, 300, 5600, (16105, 9, 6.55), 0.4, 0.6)
IDEAL = stock("ideal", 100, 100, 1, 200, 50, 50_000, (0, 0, 0), 0.5, 1.0)
"""It gains and loses speed at exactly 0.5 m/s², so its times can be worked out on paper."""

FLEET = [EXPRESS, STOPPER, RAILCAR, FREIGHT, IDEAL]
HEADER = "train,stock,station,arrival,departure,stop,min_dwell_s"
EIGHT = 8 * 3600


def line(stations, kmh=72, name="main", **more):
    """`stations` maps a name to its km, or to a dictionary with the km and more."""
    limits = kmh if isinstance(kmh, dict) else {0: kmh}
    return {
        "name": name,
        "stations": [
            {"name": station} | (at if isinstance(at, dict) else {"km": at})
            for station, at in stations.items()
        ],
        "speed_limits": [{"km": km, "kmh": limit} for km, limit in limits.items()],
    } | more


def network(*lines, **settings):
    return {"format": 1, "lines": list(lines)} | settings


def signals(*kms):
    return [{"km": km} for km in kms]


def gradients(steps):
    return [{"km": km, "permille": permille} for km, permille in steps.items()]


def clock(seconds):
    return f"{int(seconds // 3600):02}:{int(seconds // 60 % 60):02}:{seconds % 60:05.2f}"


def later(rows, seconds):
    def moved(text):
        hours, minutes, rest = map(float, text.split(":"))
        return clock(hours * 3600 + minutes * 60 + rest + seconds)

    return [",".join(moved(c) if ":" in c else c for c in row.split(",")) for row in rows]


def write(folder, net, rows="", fleet=FLEET, header=HEADER):
    """Write the network, the timetable and the stock. Short rows are filled with blanks."""
    rows = [row.strip() for row in (rows.splitlines() if isinstance(rows, str) else rows)]
    rows = [row + "," * (header.count(",") - row.count(",")) for row in rows if row]
    texts = {
        "network.json": json.dumps(net),
        "timetable.csv": "\n".join([header, *rows]),
        "stock.json": json.dumps({"format": 1, "stock": fleet}),
    }
    for name, text in texts.items():
        Path(folder, name).write_text(text, encoding="utf-8")
    return [Path(folder, name) for name in texts]


def write_scenario(folder, incidents, **more):
    path = Path(folder, "scenario.json")
    path.write_text(json.dumps({"format": 1, "incidents": incidents} | more))
    return path


def run(net, rows, fleet=FLEET, header=HEADER, incidents=(), **options):
    with tempfile.TemporaryDirectory() as folder:
        if incidents:
            options["scenario"] = write_scenario(folder, incidents)
        *files, stock_file = write(folder, net, rows, fleet, header)
        return opsim.run(*files, stock=stock_file, **options)


def runtime(net, train, **options):
    with tempfile.TemporaryDirectory() as folder:
        network_file, _, stock_file = write(folder, net, fleet=[train])
        return opsim.runtime(network_file, stock_file, **options)


def stop(result, train, station):
    stops = result.stops
    return stops[(stops.train == train) & (stops.station == station)].iloc[0]


def events(result, train, *kinds):
    table = result.events
    return table[(table.train == train) & table.event.isin(kinds)]


def speed_at(trajectory, km, train=None):
    """The speed in km/h at which a head, running towards rising km, reaches a place."""
    rows = trajectory if train is None else trajectory[trajectory.train == train]
    before, after = rows[rows.km < km].iloc[-1], rows[rows.km >= km].iloc[0]
    share = (km - before.km) / (after.km - before.km)
    return (before.speed_kmh**2 + share * (after.speed_kmh**2 - before.speed_kmh**2)) ** 0.5
