"""The energy of each train, derived from its history."""

from collections.abc import Iterable
from math import fsum
from typing import NamedTuple

from opsim.dynamics.energy import Energy, energy, total
from opsim.dynamics.run import Run
from opsim.dynamics.stock import Stock
from opsim.simulation.history import History, Stride
from opsim.units import HOUR, KW

KWH = KW * HOUR
LITRE = 36e6
"""The heat of a litre of diesel fuel, in J: the customary 10 kWh."""


class Account(NamedTuple):
    """One train's energy, over the `duration` for which its auxiliaries ran."""

    stock: Stock
    energy: Energy
    duration: float

    def sums(self) -> dict[str, float]:
        """The figures that add up over trains. Fuel and electricity never share one."""
        used, drive = self.energy, self.stock.drivetrain
        auxiliaries = drive.auxiliaries * self.duration
        electric = not drive.diesel
        fuel = (used.drawn + auxiliaries) * drive.diesel
        return {
            "traction_kwh": used.drawn * electric / KWH,
            "auxiliaries_kwh": auxiliaries * electric / KWH,
            "recovered_kwh": used.recovered / KWH,
            "net_kwh": (used.drawn + auxiliaries - used.recovered) * electric / KWH,
            "fuel_kwh": fuel / KWH,
            "fuel_auxiliaries_kwh": auxiliaries * drive.diesel / KWH,
            "fuel_l": fuel / LITRE,
            "rim_kwh": used.traction / KWH,
            "resistance_kwh": used.resistance / KWH,
            "gradient_kwh": used.gradient / KWH,
            "curves_kwh": used.curve / KWH,
            "electric_brake_kwh": used.electric_brake / KWH,
            "eddy_brake_kwh": used.eddy_brake / KWH,
            "friction_brake_kwh": used.friction_brake / KWH,
            "overload_s": used.overload,
        }

    def peaks(self) -> dict[str, float | None]:
        """There is no current for a diesel train, or where the line gives no voltage."""
        return {
            "peak_power_kw": round(self.energy.peak_power / KW, 3),
            "peak_current_a": round(self.energy.peak_current, 3) or None,
        }


def totals(accounts: Iterable[Account]) -> dict[str, float]:
    """The sums over trains, as a summary holds them."""
    columns: dict[str, list[float]] = {}
    for account in accounts:
        for key, value in account.sums().items():
            columns.setdefault(key, []).append(value)
    return {key: round(fsum(values), 4) + 0.0 for key, values in columns.items()}


def reach(stride: Stride) -> float:
    """The x at which a stride ends. Trains that leave one run at one place get the same value."""
    run, elapsed = stride.run, stride.end - stride.start
    return run.xs[-1] if elapsed > run.duration - 1e-7 else round(run.state(elapsed)[0], 5)


def presence(history: History) -> tuple[float, float]:
    """From entering the network to leaving it or, if it never does, to its last movement."""
    if history.entered is None:
        return 0.0, 0.0
    moved = history.strides[-1].end if history.strides else history.entered
    return history.entered, moved if history.left is None else history.left


def accounts(histories: Iterable[History]) -> list[Account]:
    """Each part of a run is worked out once, however many trains make it."""
    known: dict[tuple[Run, float], Energy] = {}

    def of(stride: Stride) -> Energy:
        key = stride.run, reach(stride)
        if (found := known.get(key)) is None:
            found = known[key] = energy(stride.leg.limits.motion, *key)
        return found

    found = []
    for history in histories:
        start, end = presence(history)
        used = total(map(of, history.strides))
        found.append(Account(history.service.stock, used, end - start))
    return found
