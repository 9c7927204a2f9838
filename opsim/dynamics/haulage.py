"""The force that a train needs at each place on a track, and what its couplers bear there."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from opsim.dynamics.formation import summed
from opsim.dynamics.motion import is_neutral
from opsim.dynamics.power.drivetrains import combined
from opsim.dynamics.resistance import Davis
from opsim.dynamics.stock import Stock, Vehicle
from opsim.dynamics.track import Steps, Track
from opsim.units import G

Array = NDArray[np.float64]

_HAIR = 1e-3
"""A train is tried this many metres before and after a change of mode."""


class Task(NamedTuple):
    """A steady speed, or with no speed a start at this acceleration."""

    speed: float
    acceleration: float = 0.0


class Resistances(NamedTuple):
    """What holds a train or a vehicle back, in N, at each of several places."""

    resistance: Array
    tunnel: Array
    curve: Array
    gradient: Array
    breakaway: Array
    inertia: Array

    @property
    def total(self) -> Array:
        return np.asarray(np.sum(self, axis=0), dtype=np.float64)


@dataclass(frozen=True)
class Haulage:
    """A train whose centre goes from `start` to `end` of a track."""

    stock: Stock
    track: Track
    start: float
    end: float

    @property
    def heads(self) -> Array:
        """Places of the head, rising, between which the force on the train changes linearly."""
        track, length = self.track, self.stock.length
        changes = np.array([*track.gradient.xs, *track.curve.xs, *track.tunnel.xs])
        first, last = self.start + length / 2, self.end + length / 2
        switches = [x + side for gap in self._gaps for x in gap for side in (-_HAIR, _HAIR)]
        return np.unique(np.clip([*changes, *(changes + length), *switches, last], first, last))

    @property
    def _gaps(self) -> list[tuple[float, float]]:
        """Where a train with two modes uses its second."""
        stock, supply = self.stock, self.track.supply
        if not stock.off_wire:
            return []
        return [
            (start, end)
            for start, end, share in supply.pieces(-inf, inf)
            if not share and not (stock.in_neutral_section and is_neutral(supply, start))
        ]

    def off_wire(self, heads: Array) -> NDArray[np.bool_]:
        found = np.zeros(len(heads), dtype=np.bool_)
        for start, end in self._gaps:
            found |= (start <= heads) & (heads < end)
        return found

    def available(self, task: Task, heads: Array) -> Array:
        """The effort that the train has at each place, in the mode that it uses there."""
        other = self.stock.off_wire or self.stock
        return np.where(self.off_wire(heads), other.force(task.speed), self.stock.force(task.speed))

    def forces(self, task: Task, heads: Array) -> Resistances:
        """On the whole train, with its mass spread evenly behind each head."""
        return Resistances._make(part[0] for part in self._forces_on([self.stock], task, heads))

    def _forces_on(
        self, bodies: Sequence[Stock | Vehicle], task: Task, heads: Array
    ) -> Resistances:
        """With a row for each of some bodies that follow one another."""
        track, wind = self.track, self.stock.conditions.wind
        figures = [
            (
                body.length,
                body.mass * G,
                body.resistance(task.speed, 1.0, wind),
                body.resistance(task.speed, 2.0, wind),
                0.0 if task.speed else body.breakaway,
                body.inertial_mass * task.acceleration,
            )
            for body in bodies
        ]
        lengths, weights, in_open, doubled, breakaway, inertia = np.array(figures).T[:, :, None]
        tails = heads - np.cumsum(lengths, axis=0)
        gradient, curve, tunnel = (
            _means(steps, tails, tails + lengths)
            for steps in (track.gradient, track.curve, track.tunnel)
        )
        same = np.ones_like(tails)
        return Resistances(
            same * in_open,
            (tunnel - 1) * (doubled - in_open),
            weights * curve,
            weights * gradient,
            same * breakaway,
            same * inertia,
        )

    def margin(self, task: Task) -> float:
        """The effort to spare at the worst place."""
        heads = self.heads
        return float((self.available(task, heads) - self.forces(task, heads).total).min())

    def couplers(self, task: Task, heads: Array) -> Array:
        """The pull on the coupler behind each vehicle but the last (rows) at each place (columns).

        The powered vehicles share the effort needed in proportion to what each can give. A push is
        negative. Where the train needs no effort, each vehicle is taken to brake itself.
        """
        vehicles = self.stock.vehicles
        needed = np.cumsum(self._forces_on(vehicles, task, heads).total, axis=0)
        shares = _shares(self.stock, task.speed)
        if other := self.stock.off_wire:
            shares = np.where(self.off_wire(heads), _shares(other, task.speed), shares)
        return np.where(needed[-1] > 0, shares * needed[-1] - needed, 0.0)[:-1]


def _shares(stock: Stock, speed: float) -> Array:
    """A column with the share of the effort that each vehicle and those ahead of it give."""

    def pull(vehicle: Vehicle) -> float:
        if vehicle.effort is None:
            return 0.0
        mass, driven = vehicle.mass, vehicle.adhesive_mass
        return replace(stock, effort=vehicle.effort, mass=mass, adhesive_mass=driven).force(speed)

    given = np.cumsum([pull(vehicle) for vehicle in stock.vehicles])
    return np.asarray(given / (given[-1] or 1.0), dtype=np.float64)[:, None]


def hauled_mass(stock: Stock) -> float:
    """The mass of the vehicles that have no motors."""
    return sum(vehicle.mass for vehicle in stock.vehicles if not vehicle.powered)


def with_hauled_share(stock: Stock, share: float) -> Stock:
    """The train with `share` times as many unpowered vehicles of the same kinds."""

    def stretched(vehicle: Vehicle) -> Vehicle:
        drag = vehicle.resistance
        return Vehicle(
            vehicle.name,
            vehicle.mass * share,
            vehicle.inertial_mass * share,
            vehicle.length * share,
            Davis(drag.a * share, drag.b * share, drag.c * share),
            vehicle.breakaway * share,
        )

    return _formed(stock, [v if v.powered else stretched(v) for v in stock.vehicles])


def double_headed(stock: Stock) -> Stock:
    """A train of one locomotive, with another like it at the head."""
    (locomotive,) = (vehicle for vehicle in stock.vehicles if vehicle.powered)
    effort, drivetrain = combined([(stock.drivetrain, stock.effort)] * 2, stock.max_speed)
    return replace(
        _formed(stock, [locomotive, *stock.vehicles]),
        effort=effort,
        drivetrain=drivetrain,
        adhesive_mass=stock.adhesive_mass and 2 * stock.adhesive_mass,
    )


def _formed(stock: Stock, vehicles: Sequence[Vehicle]) -> Stock:
    return replace(stock, length=sum(vehicle.length for vehicle in vehicles), **summed(vehicles))


def _means(steps: Steps, tails: Array, heads: Array) -> Array:
    """The mean value from each tail to its head."""
    low, high = float(tails.min()), float(heads.max())
    starts, ends, values = np.array(steps.pieces(low, high)).T
    xs = np.concatenate([[low], ends])
    sums = np.concatenate([[0.0], np.cumsum((ends - starts) * values)])
    means = (np.interp(heads, xs, sums) - np.interp(tails, xs, sums)) / (heads - tails)
    return np.asarray(means, dtype=np.float64)
