"""One station at which trains of ideal units split and join, so that times are easy to work out."""

import tempfile

import opsim
from tests.support import IDEAL, line, network, run, write, write_scenario

FLEET = [
    IDEAL,
    {"name": "pair", "like": "ideal", "coupled_units": 2},
    {"name": "three", "like": "ideal", "coupled_units": 3},
    IDEAL | {"name": "short", "length_m": 40},
    IDEAL | {"name": "unlike", "length_m": 140},
]
HEADER = "train,stock,station,arrival,departure,turns_into,track,min_turnaround_s,max_join_wait_s"
SIGHT = 30 / 3.6


def railway(moor=None, tracks=2, **settings):
    stations = {
        "Ash": 0,
        "Moor": {"km": 5} | ({"tracks": 4} if moor is None else moor),
        "Birch": 10,
    }
    return network(line(stations, tracks=tracks), kvb=False, **settings)


def ran(rows, net=None, header=HEADER, **options):
    return run(net or railway(), rows, FLEET, header, **options)


def study(name, rows, net=None, scenario=None, header=HEADER, **options):
    with tempfile.TemporaryDirectory() as folder:
        *files, stock = write(folder, net or railway(), rows, FLEET, header)
        if scenario:
            options["scenario"] = write_scenario(folder, **{"incidents": []} | scenario)
        return getattr(opsim, name)(*files, stock=stock, **options)


def late(train, station, minutes):
    return {"kind": "late_departure", "train": train, "station": station, "delay_min": minutes}


def leg(metres):
    """From rest to rest at 20 m/s, with 0.5 m/s² each way."""
    return metres / 20 + 40


def called_on(to_signal, beyond):
    """From rest, down to the speed of running at sight at a signal, and on to a stop."""
    slowing = (20**2 - SIGHT**2) / (2 * 0.5)
    approach = 40 + (to_signal - 400 - slowing) / 20 + (20 - SIGHT) / 0.5
    return approach + (beyond - SIGHT**2) / SIGHT + SIGHT / 0.5


def split(front="08:10", rear="08:13", to=("Birch", "Birch")):
    return f"""
        both,pair,Ash,,08:00,front;rear
        both,,Moor
        front,ideal,Moor,,{front}
        front,,{to[0]}
        rear,ideal,Moor,,{rear}
        rear,,{to[1]}
    """


def join(second="Ash,,08:04", leaves="08:15", wait="", stocks=("ideal", "pair")):
    return f"""
        one,ideal,Ash,,08:00,both
        one,,Moor
        two,{stocks[0]},{second},both
        two,,Moor
        both,{stocks[1]},Moor,,{leaves},,,,{wait}
        both,,Birch
    """
