"""A small railway on which trains split and join. Every leg of 5 km takes 290 s."""

from tests.support import IDEAL, line, network, run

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
