"""A railtoolkit path or train, as the keys of our own files."""

from collections.abc import Sequence
from math import ceil

from opsim.dynamics.effort import TabulatedEffort
from opsim.dynamics.stock import Stock
from opsim.files.dumping import Keys
from opsim.files.importing.writing import changes, resistance_keys
from opsim.network.description import Line, Step
from opsim.units import KM, KMH, KN, PERMILLE, TONNE, G

_MOST_BRAKING = 10


def ends(stock: Stock, fleet: Sequence[Stock]) -> tuple[str, str]:
    """The stations between which a train runs. Trains of one length share them."""
    if all(each.length == stock.length for each in fleet):
        return "start", "end"
    first = next(each.name for each in fleet if each.length == stock.length)
    return f"start {first}", f"end {first}"


def network_keys(line: Line, fleet: Sequence[Stock]) -> Keys:
    """A path places a train's head, and a station its middle: half a train farther back."""
    positions = {
        name: station.position - stock.length / 2
        for stock in fleet
        for name, station in zip(ends(stock, fleet), line.stations, strict=True)
    } or {station.name: station.position for station in line.stations}
    stations = sorted(positions.items(), key=lambda station: station[1])
    entry = {
        "name": line.name,
        "stations": [{"name": name, "km": position / KM} for name, position in stations],
        "speed_limits": _table("kmh", line.speed_limits, KMH),
        "gradients": _table("permille", line.gradients, PERMILLE),
        "signals": [],
    }
    return {"name": line.name, "kvb": False, "lines": [entry]}


def _table(key: str, steps: Sequence[Step], unit: float) -> list[Keys]:
    rows = changes((step.position, step.value) for step in steps)
    return [{"km": position / KM, key: value / unit} for position, value in rows]


def stock_keys(stock: Stock, slope: float) -> Keys:
    """railtoolkit brakes alike on any gradient, so the full brake has enough over for `slope`."""
    effort, davis = stock.effort, stock.resistance
    assert isinstance(effort, TabulatedEffort)
    return {
        "name": stock.name,
        "mass_t": stock.mass / TONNE,
        "length_m": stock.length,
        "inertia_factor": stock.inertial_mass / stock.mass,
        "max_speed_kmh": stock.max_speed / KMH,
        "resistance": resistance_keys(davis.a, davis.b * KMH, davis.c * KMH**2),
        "braking_ms2": stock.braking,
        "emergency_braking_ms2": min(ceil((stock.braking + G * slope) * 100) / 100, _MOST_BRAKING),
        "kvb": False,
        "effort": [{"kmh": speed / KMH, "kn": effort(speed) / KN} for speed in effort.speeds],
    }
