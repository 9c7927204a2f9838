"""Rolling stock as entries of a stock file, one for each traction mode."""

from itertools import pairwise
from pathlib import Path

from opsim.files.dumping import Keys
from opsim.files.importing.notes import Notes
from opsim.files.importing.writing import resistance_keys
from opsim.files.railjson.schema import RollingStock
from opsim.files.text import refusal
from opsim.units import KMH, KN


def mode_name(stock: RollingStock, mode: str) -> str:
    """The name of the entry for one mode."""
    return stock.name if mode == stock.effort_curves.default_mode else f"{stock.name} {mode}"


def stock_entries(stock: RollingStock, path: Path, notes: Notes) -> list[Keys]:
    modes, default = stock.effort_curves.modes, stock.effort_curves.default_mode
    if default not in modes:
        raise refusal(path, f"{stock.name}: default_mode '{default}' is not one of its modes")
    for mode in modes:
        if mode != default:
            notes.assume("Each further traction mode is a stock of its own", mode_name(stock, mode))
    return [_entry(stock, mode, path, notes) for mode in dict.fromkeys([default, *modes])]


def _entry(stock: RollingStock, key: str, path: Path, notes: Notes) -> Keys:
    mode, name = stock.effort_curves.modes[key], mode_name(stock, key)
    speeds, efforts = mode.default_curve.speeds, mode.default_curve.max_efforts
    if len(speeds) != len(efforts) or any(a >= b for a, b in pairwise(speeds)):
        cause = "default_curve needs rising speeds, and one of max_efforts for each"
        raise refusal(path, f"{name}: {cause}")
    curve = list(zip(speeds, efforts, strict=True))
    if speeds[0] > 0 or speeds[-1] < stock.max_speed - 1e-6:
        notes.assume("Beyond the ends of its curve, the effort stays the same", name)
        curve = [(0.0, efforts[0])] * (speeds[0] > 0) + curve
        curve += [(stock.max_speed, efforts[-1])] * (speeds[-1] < stock.max_speed - 1e-6)
    if stock.gamma.type == "MAX":
        notes.assume("A gamma of type MAX is a constant deceleration", stock.name)
    notes.assume("Service and emergency braking are both the rolling stock's gamma")
    davis = stock.rolling_resistance
    return {
        "name": name,
        "mass_t": _figure(stock.mass / 1000),
        "length_m": stock.length,
        "inertia_factor": stock.inertia_coefficient,
        "max_speed_kmh": _figure(stock.max_speed / KMH),
        "traction": "electric" if mode.is_electric else "diesel",
        "resistance": resistance_keys(davis.A, _figure(davis.B * KMH), _figure(davis.C * KMH**2)),
        "braking_ms2": stock.gamma.value,
        "emergency_braking_ms2": stock.gamma.value,
        "effort": [{"kmh": _figure(v / KMH), "kn": _figure(force / KN)} for v, force in curve],
    }


def _figure(value: float) -> float:
    return float(f"{value:.9g}")
