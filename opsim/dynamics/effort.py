"""Effort at the rims against speed."""

from bisect import bisect_right
from dataclasses import dataclass
from math import inf
from typing import Protocol


class Effort(Protocol):
    """The greatest force at the rims, in N, at a speed in m/s."""

    def __call__(self, speed: float, /) -> float: ...

    @property
    def corners(self) -> tuple[float, ...]:
        """The speeds, rising, at which the curve changes from one law to another."""

    def scaled(self, force: float, power: float) -> "Effort":
        """The curve with these shares of its starting force and of its power."""


@dataclass(frozen=True, slots=True)
class ZonedEffort:
    """A constant force, then a constant power, and above `weakening_speed` a force in 1/v²."""

    force: float
    power: float
    weakening_speed: float = inf

    def __call__(self, speed: float, /) -> float:
        power = self.power
        if speed > self.weakening_speed:
            power *= self.weakening_speed / speed
        return self.force if self.force * speed <= power else power / speed

    @property
    def corners(self) -> tuple[float, ...]:
        return tuple(sorted({self.power / self.force, self.weakening_speed} - {inf}))

    def scaled(self, force: float, power: float) -> "ZonedEffort":
        return ZonedEffort(self.force * force, self.power * power, self.weakening_speed)


@dataclass(frozen=True, slots=True)
class TabulatedEffort:
    """Linear between points. The first force holds below the table, and the last power above it."""

    speeds: tuple[float, ...]
    forces: tuple[float, ...]

    def __call__(self, speed: float, /) -> float:
        speeds, forces = self.speeds, self.forces
        i = bisect_right(speeds, speed)
        if i == 0:
            return forces[0]
        if i == len(speeds):
            return forces[-1] * speeds[-1] / speed
        share = (speed - speeds[i - 1]) / (speeds[i] - speeds[i - 1])
        return forces[i - 1] + share * (forces[i] - forces[i - 1])

    @property
    def corners(self) -> tuple[float, ...]:
        return self.speeds

    def scaled(self, force: float, power: float) -> "TabulatedEffort":
        return TabulatedEffort(
            tuple(speed * power / force for speed in self.speeds),
            tuple(value * force for value in self.forces),
        )


@dataclass(frozen=True, slots=True)
class CombinedEffort:
    """Several traction units pulling together."""

    units: tuple[Effort, ...]

    def __call__(self, speed: float, /) -> float:
        return sum([unit(speed) for unit in self.units])

    @property
    def corners(self) -> tuple[float, ...]:
        return tuple(sorted({corner for unit in self.units for corner in unit.corners}))

    def scaled(self, force: float, power: float) -> "CombinedEffort":
        return CombinedEffort(tuple(unit.scaled(force, power) for unit in self.units))


@dataclass(frozen=True, slots=True)
class FadingEffort:
    """An effort that is whole up to the speed `full`, and falls to nothing at `none`."""

    whole: Effort
    full: float
    none: float

    def __call__(self, speed: float, /) -> float:
        return self.whole(speed) * max(0.0, min(1.0, (self.none - speed) / (self.none - self.full)))

    @property
    def corners(self) -> tuple[float, ...]:
        return tuple(sorted({*self.whole.corners, self.full, self.none}))

    def scaled(self, force: float, power: float) -> "FadingEffort":
        return FadingEffort(self.whole.scaled(force, power), self.full, self.none)


def peak_power(effort: Effort, max_speed: float) -> float:
    """The most power that an effort curve gives up to a speed."""
    speeds = [max_speed * i / 200 for i in range(201)]
    speeds += [corner for corner in effort.corners if corner < max_speed]
    return max(effort(speed) * speed for speed in speeds)
