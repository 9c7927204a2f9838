"""The running time and the energy of one train alone, as figures and tables."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from opsim.analysis.energy import Account, Period, totals
from opsim.analysis.frames import Frame, Records, frame, framed, record
from opsim.analysis.running_time import RunningTime, Waypoint
from opsim.analysis.trajectory import points
from opsim.dynamics.energy import Energy, energy, total
from opsim.studies.runtime.effort_table import effort_table
from opsim.units import KM, KMH

_BY_STATION = ("traction_kwh", "auxiliaries_kwh", "recovered_kwh", "net_kwh", "fuel_kwh", "fuel_l")
_STATION_COLUMNS = " ".join(
    ["station line km distance_km stop arrival_s departure_s speed_kmh", *_BY_STATION]
)


@dataclass(frozen=True)
class RuntimeStudy:
    alone: RunningTime

    @cached_property
    def summary(self) -> dict[str, Any]:
        alone = self.alone
        hops, distance, orders = alone.hops, alone.distance, alone.working.orders
        time, moving = hops[-1].start + hops[-1].run.duration, sum(hop.least for hop in hops)
        least = moving + alone.working.dwell * (len(hops) - 1)
        account = self._account(total(energy(h.limits.motion, h.run) for h in hops), time)
        whole = {
            "running_time_s": round(time, 3),
            "least_time_s": round(least, 3),
            "planned_time_s": round(least + orders.margin(moving, distance), 3),
            "mean_speed_kmh": round(distance / time / KMH, 2) if time else None,
            "energy": totals([account])
            | account.peaks()
            | (account.charges() if account.has_battery else {}),
        }
        return {
            "stock": alone.stock.name,
            "from": alone.origin,
            "to": alone.destination,
            "stops": [hop.calls[-1][1].berth.station for hop in hops[:-1]],
            "driving": alone.working.driving if orders.has_margin else "flat-out",
            "distance_km": round(distance / KM, 6),
            "top_speed_kmh": round(max(max(hop.run.vs) for hop in hops) / KMH, 2),
            "kvb": any(any(hop.limits.protection.fitted.values) for hop in hops),
            "diesel": alone.stock.drivetrain.diesel,
            "traction": alone.stock.drivetrain.traction,
            "reason": alone.reason,
            **(dict.fromkeys(whole) if alone.reason else whole),
            "stations": [record(self._station_columns, row) for row in self._station_rows()],
        }

    @cached_property
    @framed("time_s line km speed_kmh")
    def trajectory(self) -> Records:
        for hop in self.alone.hops:
            end = hop.start + hop.run.duration
            for time, line, position, speed in points(hop.run, hop.course, hop.start, end):
                yield time, line.name, position / KM, speed / KMH

    @cached_property
    def forces(self) -> Frame:
        return effort_table(self.alone.hops)

    @cached_property
    def stations(self) -> Frame:
        """Those that the train reaches, with the energy from the origin to its arrival."""
        return frame(self._station_columns, self.summary["stations"])

    @property
    def _station_columns(self) -> str:
        return _STATION_COLUMNS + " charge_percent" * bool(self.alone.stock.drivetrain.battery)

    def _account(self, used: Energy, time: float) -> Account:
        """From the start to this time."""
        stock = self.alone.stock
        if not stock.off_wire:
            return Account(stock, used, [Period(stock.drivetrain, 0.0, time)])
        return Account(stock, used, [], [f.until(time) for f in self.alone.flows if f.start < time])

    def _station_rows(self) -> Records:
        stock, way, dwell = self.alone.stock, self.alone.way, self.alone.working.dwell

        def place(point: Waypoint) -> tuple[object, ...]:
            berth = point.berth
            return berth.station, berth.line.name, berth.position / KM, point.distance / KM

        battery = stock.drivetrain.battery
        charge: list[float | None] = [100 * battery.start] if battery else []
        yield (*place(way[0]), True, None, 0.0, 0.0, *[0.0] * len(_BY_STATION), *charge)
        before = used = Energy()
        for hop in self.alone.hops:
            for x, point in hop.calls:
                if x > hop.run.xs[-1]:
                    return
                time, speed = hop.run.passing(x)
                time += hop.start
                used = before.plus(energy(hop.limits.motion, hop.run, x))
                account = self._account(used, time)
                figures = list(map(account.sums().get, _BY_STATION))
                if battery:
                    figures.append(account.charges()["end_charge_percent"])
                stop = point is hop.calls[-1][1]
                leaves = None if point is way[-1] else time + dwell * stop
                yield (*place(point), stop, time, leaves, speed / KMH, *figures)
            before = used
