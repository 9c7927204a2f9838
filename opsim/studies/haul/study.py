"""Can this train work this line? Hauling at speed, restarting, and the couplers."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from math import floor
from typing import Any

import numpy as np

from opsim.analysis.frames import Frame, Records, frame, framed
from opsim.analysis.running_time import RunningTime, running_time
from opsim.dynamics.haulage import (
    Array,
    Haulage,
    Task,
    double_headed,
    hauled_mass,
    with_hauled_share,
)
from opsim.dynamics.roots import last_good
from opsim.dynamics.stock import MAX_LENGTH, Stock
from opsim.errors import InputError
from opsim.network.model import Network
from opsim.units import KM, KMH, KN, PERMILLE, TONNE, G

USUAL_SPEED = 40 * KMH
COUPLER_PLACES = 200
"""Couplers are checked at this many places: those where the train needs the most effort."""


def check_haul(
    network: Network,
    stock: Stock,
    origin: str | None,
    destination: str | None,
    speed: float | None,
    acceleration: float,
    coupler: float,
) -> "HaulStudy":
    """With no speed, the usual one, or less if the train or the line never reaches it."""
    if speed is not None and speed > stock.max_speed * (1 + 1e-9):
        top = stock.max_speed / KMH
        raise InputError(f"{speed / KMH:g} km/h is above the top speed of {stock.name}, {top:g}")
    alone = running_time(network, stock, origin, destination)
    (hop,), distance = alone.hops, alone.distance
    if speed is None:
        speed = min(USUAL_SPEED, max(hop.limits.motion.permitted.over(0.0, distance)))
    start = -stock.length / 2
    train = Haulage(stock, hop.course.track(stock), start, start + distance)
    return HaulStudy(alone, train, Task(speed), Task(0.0, acceleration), coupler)


@dataclass(frozen=True)
class HaulStudy:
    alone: RunningTime
    train: Haulage
    haul: Task
    restart: Task
    coupler: float
    """The most that a coupler may bear, pulled or pushed."""

    @cached_property
    def summary(self) -> dict[str, Any]:
        stock, reason = self.train.stock, self.alone.reason
        checks = {
            "haul": self._effort_check(self.haul),
            "restart": self._effort_check(self.restart),
            "couplers": self._coupler_check(),
        }
        passes = reason is None and all(check["passes"] for check in checks.values() if check)
        powered = sum(vehicle.powered for vehicle in stock.vehicles)
        hauled = hauled_mass(stock)
        wants_second = hauled and (powered > 1 or not passes)
        return {
            "stock": stock.name,
            "from": self.alone.origin,
            "to": self.alone.destination,
            "passes": passes,
            "mass_t": round(stock.mass / TONNE, 3),
            "load_t": round(hauled / TONNE, 3) if hauled else None,
            "speed_kmh": round(self.haul.speed / KMH, 3),
            "acceleration_ms2": self.restart.acceleration,
            **checks,
            "reason": reason,
            "greatest_load": self._greatest_load() if hauled else None,
            "second_locomotive": self._second_locomotive(powered == 1) if wants_second else None,
        }

    @cached_property
    @framed("line km gradient_permille haul_kn restart_kn")
    def forces(self) -> Records:
        heads, stock = self.train.heads, self.train.stock
        haul, restart = (self.train.forces(task, heads) for task in (self.haul, self.restart))
        figures = haul.gradient / (stock.mass * G) / PERMILLE, haul.total / KN, restart.total / KN
        for x, row in zip(heads, np.round(figures, 3).T + 0.0, strict=True):
            yield *self._place(x).values(), *row

    @cached_property
    def available(self) -> dict[str, list[float]]:
        """The effort that the train has at each row of `forces`, in kN, for each check."""
        tasks = {"haul": self.haul, "restart": self.restart}
        heads = self.train.heads
        return {key: list(self.train.available(task, heads) / KN) for key, task in tasks.items()}

    @cached_property
    def couplers(self) -> Frame:
        columns, vehicles = "behind vehicle haul_kn restart_kn", self.train.stock.vehicles
        if len(vehicles) < 2:
            return frame(columns, [])
        worst = [[_kn(max(row, key=abs)) for row in pulls] for pulls in self._pulls(self.train)[1]]
        names = [vehicle.name for vehicle in vehicles[:-1]]
        return frame(columns, zip(range(1, len(vehicles)), names, *worst, strict=True))

    def _place(self, x: float) -> dict[str, Any]:
        line, position = self.alone.hops[0].course.locate(float(x))
        return {"line": line.name, "km": round(position / KM, 3)}

    def _effort_check(self, task: Task) -> dict[str, Any]:
        stock, heads = self.train.stock, self.train.heads
        forces = self.train.forces(task, heads)
        has = self.train.available(task, heads)
        worst = int((forces.total.round(3) - (has - has[0])).argmax())
        if off_wire := bool(self.train.off_wire(heads)[worst]):
            stock = stock.off_wire or stock
        needed, available = float(forces.total[worst]), stock.force(task.speed)
        slips = available < stock.motors(task.speed)
        weight = (stock.adhesive_mass or 0.0) * stock.conditions.units * G
        return {
            "passes": needed <= available,
            **self._place(heads[worst]),
            "gradient_permille": round(
                float(forces.gradient[worst]) / (stock.mass * G) / PERMILLE, 2
            ),
            **{f"{name}_kn": _kn(part[worst]) for name, part in forces._asdict().items()},
            "needed_kn": _kn(needed),
            "available_kn": _kn(available),
            "limited_by": "adhesion" if slips else "motors",
            "adhesion_needed": round(max(needed, 0.0) / weight, 6) if weight else None,
            **({"off_wire": off_wire} if self.train.stock.off_wire else {}),
        }

    def _pulls(self, train: Haulage) -> tuple[Array, Array]:
        """Some places, and the pull by duty, by coupler and by place."""
        heads = train.heads
        hardest = np.argsort(-train.forces(self.haul, heads).total)[:COUPLER_PLACES]
        heads = heads[np.sort(hardest)]
        return heads, np.array([train.couplers(task, heads) for task in (self.haul, self.restart)])

    def _coupler_check(self) -> dict[str, Any] | None:
        if len(self.train.stock.vehicles) < 2:
            return None
        heads, pulls = self._pulls(self.train)
        sizes = np.abs(pulls)
        task, coupler, place = np.unravel_index(sizes.round(3).argmax(), sizes.shape)
        return {
            "passes": bool(sizes.max() <= self.coupler),
            **self._place(heads[place]),
            "behind": int(coupler) + 1,
            "pushed": bool(pulls[task, coupler, place] < 0),
            "haul_kn": _kn(sizes[0].max()),
            "restart_kn": _kn(sizes[1].max()),
            "limit_kn": _kn(self.coupler),
        }

    def _greatest_load(self) -> dict[str, Any]:
        """By each check, in whole tonnes. None where the longest train would still pass."""
        stock = self.train.stock
        hauled = hauled_mass(stock)
        length = sum(vehicle.length for vehicle in stock.vehicles if not vehicle.powered)
        longest = floor((1 + (MAX_LENGTH - stock.length) / length) * hauled / TONNE)

        def greatest(passes: Callable[[Haulage], bool]) -> int | None:
            def bears(load: int) -> bool:
                heavier = with_hauled_share(stock, load * TONNE / hauled)
                return passes(replace(self.train, stock=heavier))

            good = last_good(bears, 0, longest + 1)
            return None if good == longest else good

        loads = {
            "haul": greatest(lambda train: train.margin(self.haul) >= 0),
            "restart": greatest(lambda train: train.margin(self.restart) >= 0),
            "couplers": greatest(lambda train: np.abs(self._pulls(train)[1]).max() <= self.coupler),
        }
        binding = {name: load for name, load in loads.items() if load is not None}
        cause = min(binding, key=binding.__getitem__, default="length")
        return {"load_t": binding.get(cause, longest), "limited_by": cause} | {
            f"{name}_t": load for name, load in loads.items()
        }

    def _second_locomotive(self, added: bool) -> dict[str, Any]:
        """Try the rearmost locomotive, or a new one, behind each of the other vehicles."""
        stock = double_headed(self.train.stock) if added else self.train.stock
        others = list(stock.vehicles)
        moved = others.pop(0 if added else max(i for i, v in enumerate(others) if v.powered))
        peaks = {}
        for behind in range(1, len(others) + 1):
            order = (*others[:behind], moved, *others[behind:])
            tried = replace(self.train, stock=replace(stock, vehicles=order))
            peaks[behind] = float(np.abs(self._pulls(tried)[1]).max())
        # The first locomotive's own coupler often sets the peak. Of the places that then do as
        # well as each other, the foremost has the fewest wagons to push.
        least = min(peaks.values())
        best = min(behind for behind, peak in peaks.items() if peak <= 1.01 * least)
        sound = [behind for behind, peak in peaks.items() if peak <= self.coupler]
        if sound and best not in sound:
            best = min(sound, key=peaks.__getitem__)
        train = replace(self.train, stock=stock)
        return {
            "added": added,
            "enough_effort": min(train.margin(self.haul), train.margin(self.restart)) >= 0,
            "behind": sound,
            "best_behind": best,
            "best_coupler_kn": _kn(peaks[best]),
        }


def _kn(force: float) -> float:
    return round(float(force) / KN, 3) + 0.0
