"""Rolling stock as entries of a stock file, one for each traction mode."""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from opsim.files.dumping import Keys
from opsim.files.importing.notes import Notes
from opsim.files.importing.writing import resistance_keys
from opsim.files.railjson.schema import Effort, RollingStock
from opsim.files.text import refusal
from opsim.units import KMH, KN

_STEP_KMH = 0.001
"""The width of a step in an effort curve, since our tables need rising speeds."""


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
    if len(mode.default_curve.speeds) != len(mode.default_curve.max_efforts):
        raise refusal(path, f"{name}: default_curve needs one of max_efforts for each speed")
    curve = _curve(mode.default_curve, stock.max_speed, name, notes)
    if stock.inertia_coefficient < 1:
        cause = "An inertia_coefficient under 1, which no train can have, is taken as 1"
        notes.assume(cause, f"{stock.name} ({stock.inertia_coefficient:g})")
    if stock.gamma.type == "MAX":
        notes.assume("A gamma of type MAX is a constant deceleration", stock.name)
    notes.assume("Service and emergency braking are both the rolling stock's gamma")
    davis = stock.rolling_resistance
    return {
        "name": name,
        "mass_t": _figure(stock.mass / 1000),
        "length_m": stock.length,
        "inertia_factor": max(stock.inertia_coefficient, 1.0),
        "max_speed_kmh": _figure(stock.max_speed / KMH),
        "traction": "electric" if mode.is_electric else "diesel",
        "resistance": resistance_keys(davis.A, _figure(davis.B * KMH), _figure(davis.C * KMH**2)),
        "braking_ms2": stock.gamma.value,
        "emergency_braking_ms2": stock.gamma.value,
        "effort": list(_rows(curve)),
    }


def _curve(effort: Effort, top: float, name: str, notes: Notes) -> list[tuple[float, float]]:
    """Speeds and forces from rest to the top speed at least. A speed that repeats is a step."""
    if any(a > b for a, b in pairwise(effort.speeds)):
        notes.assume("The points of an effort curve are put in order of speed", name)
    curve = sorted(zip(effort.speeds, effort.max_efforts, strict=True), key=lambda each: each[0])
    while len(curve) > 1 and curve[1][0] == 0:
        del curve[0]
    before = [(0.0, curve[0][1])] * (curve[0][0] > 0)
    after = [(top, curve[-1][1])] * (curve[-1][0] < top - 1e-6)
    if before or after:
        notes.assume("Beyond the ends of its curve, the effort stays the same", name)
    return before + curve + after


def _rows(curve: list[tuple[float, float]]) -> Iterator[Keys]:
    last = -1.0
    for speed, force in curve:
        kmh = _figure(speed / KMH)
        last = kmh if kmh > last else _figure(last + _STEP_KMH)
        yield {"kmh": last, "kn": _figure(force / KN)}


def _figure(value: float) -> float:
    return float(f"{value:.9g}")
