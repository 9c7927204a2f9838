"""The energy of each train, derived from its history."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from math import fsum
from typing import NamedTuple

from opsim.dynamics.energy import Energy, energy, total
from opsim.dynamics.power.charge import Flow
from opsim.dynamics.run import Run
from opsim.dynamics.stock import Drivetrain, Stock
from opsim.network.model import Network
from opsim.simulation.history import History, Stride
from opsim.units import KW, KWH

LITRE = 36e6
"""The heat of a litre of diesel fuel, in J: the customary 10 kWh."""


BATTERY_SUMS = "charging_kwh", "battery_used_kwh", "battery_recovered_kwh", "battery_net_kwh"
CHARGES = "start_charge_percent", "least_charge_percent", "end_charge_percent"


class Period(NamedTuple):
    """A time for which the auxiliaries of a train with one mode ran."""

    drivetrain: Drivetrain
    start: float
    end: float


class Account(NamedTuple):
    """One train's energy. `flows` take the place of `periods` while it has two modes."""

    stock: Stock
    energy: Energy
    periods: Sequence[Period]
    flows: Sequence[Flow] = ()

    @property
    def has_battery(self) -> bool:
        return bool(self.stock.drivetrain.battery) or any(f.after is not None for f in self.flows)

    def _flowed(self, name: str) -> float:
        return fsum(getattr(flow, name) * (flow.end - flow.start) for flow in self.flows)

    def _auxiliaries(self, diesel: bool) -> float:
        own = (
            d.auxiliaries * (end - start) for d, start, end in self.periods if d.diesel == diesel
        )
        return sum(own) + self._flowed("fuel" if diesel else "auxiliaries")

    def sums(self) -> dict[str, float]:
        """The figures that add up over trains. Fuel and electricity never share one."""
        used, auxiliaries, burnt = self.energy, self._auxiliaries(False), self._auxiliaries(True)
        drawn = max(0.0, used.drawn - used.fuel - used.from_battery)
        recovered, fuel = used.recovered - used.to_battery, used.fuel + burnt
        return {
            "traction_kwh": drawn / KWH,
            "auxiliaries_kwh": auxiliaries / KWH,
            "recovered_kwh": recovered / KWH,
            "net_kwh": (drawn + auxiliaries + self._flowed("charging") - recovered) / KWH,
            "fuel_kwh": fuel / KWH,
            "fuel_auxiliaries_kwh": burnt / KWH,
            "fuel_l": fuel / LITRE,
            "rim_kwh": used.traction / KWH,
            "resistance_kwh": used.resistance / KWH,
            "gradient_kwh": used.gradient / KWH,
            "curves_kwh": used.curve / KWH,
            "electric_brake_kwh": used.electric_brake / KWH,
            "eddy_brake_kwh": used.eddy_brake / KWH,
            "friction_brake_kwh": used.friction_brake / KWH,
            "overload_s": used.overload,
            **(self._battery_sums() if self.has_battery else {}),
        }

    def _battery_sums(self) -> dict[str, float]:
        charging, used, regained, stored = map(
            self._flowed, ("charging", "used", "regained", "stored")
        )
        figures = charging, used, regained, used - regained - stored
        return {key: joules / KWH for key, joules in zip(BATTERY_SUMS, figures, strict=True)}

    def charges(self) -> dict[str, float | None]:
        """They are None with no battery, or for a train that never ran."""
        shares = [s for flow in self.flows for s in (flow.before, flow.after) if s is not None]
        if not shares:
            return dict.fromkeys(CHARGES)
        figures = shares[0], min(shares), shares[-1]
        return {key: round(100 * share, 4) for key, share in zip(CHARGES, figures, strict=True)}

    def peaks(self) -> dict[str, float | None]:
        """There is no current for a diesel train, or where the line gives no voltage."""
        power = max([self.energy.peak_power, *(flow.peak for flow in self.flows)])
        current = max([self.energy.peak_current, *(flow.current for flow in self.flows)])
        return {"peak_power_kw": round(power / KW, 3), "peak_current_a": round(current, 3) or None}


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


def shut_down(history: History, stabling: frozenset[int]) -> Iterator[tuple[float, float]]:
    """Each time for which a train stands in a siding or a depot."""
    (since, end), leg, x = presence(history), None, 0.0
    for stride in history.strides:
        leg, x = stride.leg, reach(stride)
        if stride.start > since and leg.is_in(stabling, stride.run.xs[0]):
            yield since, stride.start
        since = stride.end
    if leg and end > since and leg.is_in(stabling, x):
        yield since, end


def _without(found: list[Period], gaps: Iterable[tuple[float, float]]) -> list[Period]:
    for low, high in gaps:
        parts = (
            (p._replace(end=min(p.end, low)), p._replace(start=max(p.start, high))) for p in found
        )
        found = [part for pair in parts for part in pair if part.end > part.start]
    return found


def periods(history: History, stabling: frozenset[int]) -> list[Period]:
    """A stock that is changed at a stop counts from the arrival there."""
    start, end = presence(history)
    runs = groupby(history.strides, lambda stride: stride.leg.stock.drivetrain)
    drives = [(drive, list(strides)) for drive, strides in runs]
    found = []
    for i, (drive, strides) in enumerate(drives or [(history.service.stock.drivetrain, [])], 1):
        until = strides[-1].end if i < len(drives) else end
        if not drive.off_wire:
            metered = (each.flow.end for each in history.readings if each.flow.end <= until)
            found.append(Period(drive, max([start, *metered]), until))
        start = until
    return _without(found, shut_down(history, stabling)) if stabling else found


def accounts(network: Network, histories: Iterable[History]) -> list[Account]:
    """Each part of a run is worked out once, however many trains make it."""
    known: dict[tuple[Run, float], Energy] = {}

    def of(stride: Stride) -> Energy:
        key = stride.run, reach(stride)
        if (found := known.get(key)) is None:
            found = known[key] = energy(stride.leg.limits.motion, *key)
        return found

    found = []
    for history in histories:
        used, flows = total(map(of, history.strides)), [each.flow for each in history.readings]
        found.append(
            Account(history.service.stock, used, periods(history, network.stabling), flows)
        )
    return found
