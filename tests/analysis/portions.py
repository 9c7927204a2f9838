"""A small railway on which trains split and join. Every leg of 5 km takes 290 s."""

import json

import opsim
from tests.support import IDEAL, line, network, run, write

HEADER = "train,stock,station,arrival,departure,turns_into,max_join_wait_s,stop"
LINE = network(
    line({name: {"km": km, "tracks": 4} for name, km in (("A", 0), ("M", 5), ("B", 10))}), kvb=False
)


def body(name, length, tonnes=None):
    tonnes = tonnes or length
    return IDEAL | {"name": name, "length_m": length, "mass_t": tonnes, "max_force_kn": tonnes / 2}


STOCK = [
    body("unit", 100),
    body("other", 100),
    body("pair", 200),
    body("short", 60),
    body("mixed", 160),
    body("electric", 20, 80),
    body("diesel", 20, 80),
    body("wired", 220, 400),
    body("unwired", 220, 400),
    {"name": "triple", "like": "unit", "coupled_units": 3},
]


def train(name, stock, way, leaves, into="", arrives="", wait=""):
    return [f"{name},{stock},{way[0]},,{leaves},{into},{wait}", f"{name},,{way[1]},{arrives}"]


def day(*trains, **options):
    return run(LINE, [row for each in trains for row in each], STOCK, HEADER, **options)


def hauled_day(folder, rows):
    """With sidings at M, and the locomotives `engine` of 20 m and `big-engine` of 32 m, which haul
    a `rake` of 90 m."""
    stations = {"A": {"km": 0, "tracks": 4}, "M": {"km": 5, "tracks": 4, "sidings": 1}}
    net = network(line(stations | {"B": {"km": 10, "tracks": 4}}), kvb=False)
    header = "train,stock,station,arrival,departure,turns_into,stable_at,track"
    *files, stock = write(folder, net, rows, header=header)
    stock.write_text(json.dumps({"vehicles": VEHICLES, "stock": HAULED}))
    return opsim.run(*files, stock=stock)


BRAKES = {key: IDEAL[key] for key in ("braking_ms2", "emergency_braking_ms2")}
MOTORS = "max_force_kn", "power_kw"
VEHICLES = [
    {key: value for key, value in body(name, length, 100).items() if key not in (*BRAKES, *without)}
    for name, length, without in (("engine", 20, ()), ("big-engine", 32, ()), ("rake", 90, MOTORS))
]
HAULED = [
    {"name": name, "formation": [{"vehicle": each} for each in vehicles.split()]} | BRAKES
    for name, vehicles in (
        ("pulled", "engine rake"),
        ("banked", "engine rake big-engine"),
        ("piloted", "big-engine engine rake"),
        ("relieved", "big-engine rake"),
    )
]
BANKED = "up,pulled,A,,08:00\nup,banked,M,,08:15\nup,,B"
STABLED = "in,pulled,A,,08:00,out,S1\nin,,M,,,,,1\nout,pulled,M,,10:00,,,2\nout,,A"


def late(name, seconds):
    return {"kind": "late_departure", "train": name, "station": "A", "delay_min": seconds / 60}


SPLIT = (
    train("both", "mixed", "AM", "08:00", "front;rear", "08:05"),
    train("front", "unit", "MB", "08:10"),
    train("rear", "short", "MA", "08:13"),
)
JOIN = (
    train("one", "unit", "AM", "09:00", "joined", "09:05"),
    train("two", "unit", "AM", "09:05", "joined", "09:12"),
    train("joined", "pair", "MB", "09:16", wait=300),
)
